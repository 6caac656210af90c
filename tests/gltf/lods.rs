//! Levels of detail (LOD), through found cells and exports.

use serde_json::json;
use viewcone::glam::{DAffine3, DMat3, DVec3, Vec3, dvec3};
use viewcone::{Camera, CellId, Level, Material, Mesh, Object, Settings, Space, Texture, World, WorldBuilder};

use super::author::{Gltf, open};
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
