//! Building a world on several threads.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Bounds, Camera, CellFinder, CellId, Level, Material, Mesh, Object, Streamer, Volume, Workers, WorldBuilder,
};

use crate::support::Studio;

/// Rough ground of 2 × `side`² triangles, 100 m across.
fn ground(side: u32, random: &mut fastrand::Rng) -> Mesh {
    let (row, step) = (side + 1, 100.0 / side as f32);
    let corner = |at: u32| Vec3::new((at % row) as f32 * step, random.f32() * 0.3 - 0.5, (at / row) as f32 * step);
    let squares = (0..side * row).filter(|at| at % row < side);
    let indices = squares.flat_map(|at| [at, at + row, at + 1, at + 1, at + row, at + row + 1]);
    let mut mesh = Mesh::new((0..row * row).map(corner).collect(), indices.collect());
    mesh.normals = vec![Vec3::Y; mesh.positions.len()];
    mesh
}

/// Huts on rough ground, with crates in them, in their doorways and between them. There is enough of
/// each to be cut into several pieces of work.
fn village(threads: usize) -> Level {
    let (mut builder, mut random) =
        (WorldBuilder::default().with_workers(Workers::new(threads)), fastrand::Rng::with_seed(1));
    let material = builder.add_material(Material::default()).unwrap();
    let meshes = [
        ground(100, &mut random),
        Mesh::cuboid(Vec3::splat(-0.2), Vec3::splat(0.2)),
        Mesh::cuboid(Vec3::ZERO, Vec3::new(3.0, 2.0, 0.1)),
    ];
    let [ground, cube, fence] = meshes.map(|mesh| builder.add_mesh(&mesh, material).unwrap());
    let outdoors = builder.add_outdoors();
    for hut in 0..400 {
        let corner = dvec3(f64::from(hut % 20), 0.0, f64::from(hut / 20)) * 5.0;
        let room = builder.add_cell(Volume::cuboid(corner, corner + 3.0)).unwrap();
        let doorway = [(0.5, 0.0), (2.5, 0.0), (2.5, 2.5), (0.5, 2.5)].map(|(x, y)| corner + dvec3(x, y, 0.0));
        builder.add_portal(room, outdoors, &doorway).unwrap();
        let mut put = |mesh, at: DVec3, cell| {
            builder.add_object(Object::new(mesh, DAffine3::from_translation(corner + at), cell)).unwrap();
        };
        for (z, cell) in [(0.1, room), (1.0, room), (2.0, room), (-1.0, outdoors)] {
            put(cube, dvec3(1.0 + random.f64(), 1.0 + random.f64(), z), cell);
        }
        put(fence, dvec3(0.0, 0.0, 3.2), outdoors);
        if hut == 100 {
            put(ground, -corner, outdoors);
        }
    }
    builder.build().into()
}

#[test]
fn a_world_comes_out_the_same_on_any_number_of_threads() {
    let contents = |level: &mut Level| {
        let (glb, world) = (level.to_glb().unwrap(), level.world());
        let objects = Vec::from_iter(world.objects().map(|object| format!("{:?}", world.object(object))));
        (objects, Vec::from_iter(world.cells().map(|cell| world.objects_in(cell))), glb)
    };
    let (mut alone, mut together) = (village(1), village(5));
    assert!(contents(&mut alone) == contents(&mut together));

    let world = together.world();
    assert_eq!(world.census().triangles, 20_000 + 400 * 5 * 12);
    assert_eq!(world.objects_in(CellId::OUTDOORS).len(), 256 + 400 * 3, "clusters, and crates in doorways too");
    assert!(world.cells().skip(1).all(|hut| world.objects_in(hut).len() == 3));
    Studio::new().verified(world, Camera::new(dvec3(48.0, 9.0, -9.0), dvec3(50.0, 0.0, 20.0), [96, 64]));
}

#[test]
fn what_builds_and_streams_a_world_may_cross_threads_and_unwinding() {
    fn kept<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(value: T) -> T {
        std::thread::scope(|scope| scope.spawn(|| value).join().unwrap())
    }
    let mut builder = kept(WorldBuilder::default().with_workers(Workers::new(2)));
    let region = builder.add_region(Bounds::new(DVec3::ZERO, DVec3::ONE), &[]).unwrap();
    let mut world = kept(builder.build());
    kept(Streamer::new(1.0, |_| Ok(()))).settle(&mut world, DVec3::ZERO).unwrap();
    assert!(world.is_region_loaded(region));
    let found = kept(CellFinder::new(&world).run().unwrap());
    assert_eq!(world.adopt_cells(found), Ok(()));
}
