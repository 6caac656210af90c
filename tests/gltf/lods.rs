//! Levels of detail (LOD), through found cells and exports.

use serde_json::json;
use viewcone::glam::{DAffine3, DMat3, DVec3, Vec3, dvec3};
use viewcone::{Camera, CellId, Level, Material, Mesh, Object, Settings, Space, Texture, World, WorldBuilder};

use super::author::{Gltf, door, open, walls};
use crate::support::Studio;

/// Three objects along x, at 0, 10 and 20 m. The first two are cubes of half a metre, then of 1 m from 10 m
/// away, and vanish at 20 m; the second is sheared. The third appears only at 10 m.
pub(super) fn cubes(space: Space) -> Level {
    let (mut world, metre) = (WorldBuilder::new(space), space.metre());
    let mut material = Material::default();
    material.texture = Some(world.add_texture(Texture::new(1, 1, &[255; 4]).unwrap()));
    let material = world.add_material(material).unwrap();
    let cube = |half: f64| Mesh::cuboid(Vec3::splat((-half * metre) as f32), Vec3::splat((half * metre) as f32));
    let lods = [(10.0 * metre, cube(1.0)), (20.0 * metre, Mesh::default())];
    let [near, late] =
        [cube(0.5), Mesh::default()].map(|finest| world.add_mesh_with_levels(&finest, &lods, material).unwrap());
    let shear = DMat3::from_cols(DVec3::X, dvec3(0.1, 1.0, 0.0), DVec3::Z);
    for (mesh, linear, x) in [(near, DMat3::IDENTITY, 0.0), (near, shear, 10.0), (late, DMat3::IDENTITY, 20.0)] {
        let place = DAffine3::from_mat3_translation(linear, DVec3::X * x * metre);
        world.add_object(Object::new(mesh, place, CellId::OUTDOORS)).unwrap();
    }
    world.build().into()
}

fn studio() -> Studio {
    Studio::new().with(Settings::default().with_detail_levels(true))
}

/// The depth in the middle of a picture that the ray caster agrees with, to the centimetre.
fn depth(studio: &mut Studio, world: &World, eye: DVec3, way: DVec3) -> f32 {
    (studio.verified(world, Camera::new(eye, eye + way, [1, 1]).with_fov(1.0)).depths()[0] * 100.0).round() / 100.0
}

#[test]
fn an_export_keeps_them_with_their_distances_in_metres() {
    const NOTHING: f32 = f32::INFINITY;
    let mut studio = studio();
    for space in [Space::METRES_Y_UP, Space::ID_TECH] {
        let mut level = cubes(space);
        for _ in 0..2 {
            level = open("export.glb", &level.to_glb().unwrap()).unwrap();
            let mut seen = |x, z| depth(&mut studio, level.world(), dvec3(x, 0.0, z), DVec3::NEG_Z);
            let depths = [0.0, 10.0, 20.0].map(|x| [9.9, 10.1, 20.1].map(|z| seen(x, z)));
            assert_eq!(depths, [[9.4, 9.1, NOTHING], [9.4, 9.1, NOTHING], [NOTHING, 9.1, NOTHING]]);
            assert_eq!(level.world().census().triangles, 24);
        }
    }
}

#[test]
fn found_cells_keep_them_and_hide_nothing_that_a_coarser_one_shows() {
    let mut world = WorldBuilder::default();
    let material = world.add_material(Material::default()).unwrap();
    let flat = |quads: &[[Vec3; 4]]| {
        let mut mesh = Mesh::default();
        quads.iter().for_each(|quad| mesh.add_polygon(quad));
        mesh
    };
    let cube = |half: f32| Mesh::cuboid(Vec3::splat(-half), Vec3::splat(half));
    let leaf = door(0.0);
    // Two rooms. From 2 m away the leaf of the door between them vanishes, and a crate swells through their wall.
    for (finest, coarser, place) in [
        (flat(&walls([0.0, 4.0], [false, true])), None, DVec3::ZERO),
        (flat(&walls([4.0, 8.0], [true, false])), None, DVec3::ZERO),
        (flat(&[leaf, [3, 2, 1, 0].map(|at| leaf[at])]), Some(Mesh::default()), DVec3::X * 4.0),
        (cube(0.1), Some(cube(0.6)), dvec3(3.7, 1.0, 1.3)),
    ] {
        let lods = Vec::from_iter(coarser.map(|mesh| (2.0, mesh)));
        let mesh = world.add_mesh_with_levels(&finest, &lods, material).unwrap();
        world.add_object(Object::new(mesh, DAffine3::from_translation(place), CellId::OUTDOORS)).unwrap();
    }
    let mut level = Level::from(world.build());
    let found = level.cell_finder().unwrap().run().unwrap();
    level.adopt_cells(found).unwrap();
    let (copy, mut studio) = (open("export.glb", &level.to_glb().unwrap()).unwrap(), studio());
    for world in [level.world(), copy.world()] {
        assert_ne!(world.cell_at(dvec3(1.0, 1.0, 0.0)), world.cell_at(dvec3(7.0, 1.0, 0.0)));
        let views = [(3.0, 0.0, DVec3::X), (1.0, 0.0, DVec3::X), (5.0, 1.3, DVec3::NEG_X), (7.0, 1.3, DVec3::NEG_X)];
        let depths = views.map(|(x, z, way)| depth(&mut studio, world, dvec3(x, 1.0, z), way));
        assert_eq!(depths, [1.0, 7.0, 1.0, 2.7]);
    }
}

#[test]
fn damaged_ones_are_refused_by_their_place() {
    for (lods, cause) in [
        (json!([{"from": 1, "mesh": 99}]), "primitive 0: LOD 0: mesh 99 is out of range"),
        (json!([{"from": 2, "mesh": 0}, {"from": 1, "mesh": null}]), "distances that rise"),
        (json!([{"from": 0, "mesh": null}]), "no whole triangles"),
        (json!(vec![json!({"from": 1, "mesh": 0}); 17]), "17 detail levels"),
    ] {
        let mut file = Gltf::from_glb(&cubes(Space::METRES_Y_UP).to_glb().unwrap());
        for mesh in file.json["meshes"].as_array_mut().unwrap() {
            mesh["primitives"][0]["extras"] = json!({"viewcone": {"lods": lods}});
        }
        let message = file.refusal();
        assert!(message.contains("level.glb: node ") && message.contains(cause), "{message}");
    }
}
