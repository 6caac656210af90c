//! Regions that come and go.

use std::time::{Duration, Instant};

use viewcone::glam::{DAffine3, DVec3, Vec3};
use viewcone::{
    Bounds, CellFinder, CellId, Content, Cull, Material, MaterialId, Mesh, Object, Settings, Streamer, Volume,
    WorldBuilder, WorldError,
};

use crate::support::Studio;
use crate::support::plot::{Plot, assert_middle_depth, doorway, looking_in, middle_color, on_line};

/// A box across the line whose front is at this z.
fn fill(content: &mut Content, material: MaterialId, cell: CellId, z: f32) -> Result<(), WorldError> {
    let mesh = content.add_mesh(&Mesh::cuboid(Vec3::new(-0.5, 0.5, z - 0.5), Vec3::new(0.5, 1.5, z)), material)?;
    content.add_object(Object::new(mesh, DAffine3::IDENTITY, cell))
}

#[test]
fn an_opening_onto_an_unloaded_region_is_sealed_and_its_rows_are_reused() {
    let mut plot = Plot::default();
    let volume = Bounds::new(DVec3::new(-2.0, 0.0, -4.0), DVec3::new(2.0, 3.0, 0.0));
    let room = plot.builder.add_cell(Volume::cuboid(volume.min, volume.max)).unwrap();
    plot.builder.add_portal(room, CellId::OUTDOORS, &doorway(0.0)).unwrap();
    plot.block(CellId::OUTDOORS, -1.0, -1.5, 0.2);
    let (region, material) =
        (plot.builder.add_region(volume, &[room]).unwrap(), plot.builder.add_material(Material::default()).unwrap());
    let cube = plot.mesh(&Mesh::cuboid(Vec3::splat(-0.1), Vec3::splat(0.1)), Material::default());
    let (mut world, mut studio) = (plot.builder.build(), Studio::new());

    // An eye in the opening is in the unloaded room, which must not be sealed against it.
    let lodger = world.add_mover(Object::new(cube, DAffine3::from_translation(on_line(-2.0)), room)).unwrap();
    assert_middle_depth(&studio.verified(&world, looking_in(0.0)), 1.9);
    world.remove_mover(lodger).unwrap();

    let mut ids = Vec::new();
    for z in [-2.0, -3.0] {
        let sealed = studio.verified(&world, looking_in(3.0));
        assert_middle_depth(&sealed, f32::INFINITY);
        assert_eq!(middle_color(&sealed), Vec3::ZERO, "neither the boulder nor the sky shows");
        assert!(!world.are_connected(CellId::OUTDOORS, room));

        let mut content = world.content_for(region).unwrap();
        fill(&mut content, material, room, z).unwrap();
        world.load_region(content.finish()).unwrap();
        assert_middle_depth(&studio.verified(&world, looking_in(3.0)), 3.0 - z);
        ids.push(world.objects_in(room));
        world.unload_region(region);
    }
    assert_eq!(ids[0], ids[1]);
}

#[test]
fn a_building_that_is_unloaded_with_its_shell_leaves_no_seal() {
    let mut plot = Plot::default();
    let volume = Bounds::new(DVec3::new(-2.0, 0.0, -4.0), DVec3::new(2.0, 3.0, 0.0));
    let room = plot.builder.add_cell(Volume::cuboid(volume.min, volume.max)).unwrap();
    plot.builder.add_portal(room, CellId::OUTDOORS, &doorway(0.0)).unwrap();
    plot.builder.add_building_region(volume, &[room]).unwrap();
    plot.block(CellId::OUTDOORS, -7.0, -8.0, 0.2);
    let (world, mut studio) = (plot.builder.build(), Studio::new());
    for cull in [Cull::Frustum, Cull::Portal] {
        studio.frame.set_settings(Settings::default().with_cull(cull));
        assert_middle_depth(&studio.verified(&world, looking_in(3.0)), 10.0);
    }
    assert_eq!(studio.frame.stats().portal_tests, 0, "nor does it cost anything");
}

#[test]
fn a_streamer_follows_the_eye_and_drops_the_landscape_underground() {
    let mut plot = Plot::default();
    plot.builder.add_outdoors();
    plot.room(-20.0, [false, false]);
    let material = plot.builder.add_material(Material::default()).unwrap();
    let tile = |z: f64| plot.builder.add_region(Bounds::new(on_line(z), on_line(z - 1.0)), &[]).unwrap();
    let tiles = [0.0, -100.0].map(tile);
    let mut world = plot.builder.build();
    let mut streamer = Streamer::new(50.0, move |content| {
        fill(content, material, CellId::OUTDOORS, content.region().index() as f32 * -100.0)
    });
    streamer.set_lockstep(true);
    for (z, loaded) in [
        (5.0, [true, false]),
        (-55.0, [true, true]),
        (-90.0, [false, true]),
        (-22.0, [false, false]),
        (-30.0, [true, false]),
    ] {
        (0..10).for_each(|_| streamer.update(&mut world, on_line(z)).unwrap());
        assert_eq!(tiles.map(|tile| world.is_region_loaded(tile)), loaded, "at {z}");
    }

    let mut failing = Streamer::new(500.0, |_| Err(WorldError::Invalid("the disk is gone".into())));
    assert_eq!(failing.settle(&mut world, on_line(5.0)), Err(WorldError::Invalid("the disk is gone".into())));
}

#[test]
fn a_loader_that_panics_is_an_error_of_every_later_update_that_needs_it() {
    let mut builder = WorldBuilder::default();
    builder.add_outdoors();
    let region = builder.add_region(Bounds::new(DVec3::ZERO, DVec3::ONE), &[]).unwrap();
    let mut world = builder.build();
    for lockstep in [false, true] {
        let mut streamer = Streamer::new(50.0, |content| panic!("region {} is cursed", content.region().index()));
        streamer.set_lockstep(lockstep);
        let start = Instant::now();
        let updates = std::iter::repeat_with(|| {
            std::thread::sleep(Duration::from_millis(1));
            streamer.update(&mut world, DVec3::ZERO)
        });
        let in_time = updates.take_while(|_| start.elapsed() < Duration::from_secs(20));
        let errors: Vec<_> = in_time.filter_map(Result::err).take(10).map(|error| error.to_string()).collect();
        assert_eq!(errors, ["the loader panicked, and loads no more: region 0 is cursed"; 10]);
        assert!(streamer.settle(&mut world, DVec3::ZERO).is_err() && !world.is_region_loaded(region));
    }
}

#[test]
fn cells_that_were_found_before_a_region_came_are_refused() {
    let mut plot = Plot::default();
    let cube = plot.mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::ONE), Material::default());
    let outdoors = plot.builder.add_outdoors();
    let region = plot.builder.add_region(Bounds::new(DVec3::ZERO, DVec3::ONE), &[]).unwrap();
    let mut world = plot.builder.build();
    let found = CellFinder::new(&world).run().unwrap();
    // It brings no mesh of its own.
    let mut content = world.content_for(region).unwrap();
    content.add_object(Object::new(cube, DAffine3::IDENTITY, outdoors)).unwrap();
    world.load_region(content.finish()).unwrap();
    assert!(world.adopt_cells(found).is_err());
    assert_eq!(world.census().objects, 1);
}
