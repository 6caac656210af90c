//! Levels written and read back.

use std::process::Command;

use viewcone::glam::{DAffine3, DMat3, DQuat, DVec3, Vec2, Vec3, Vec4};
use viewcone::{
    CellId, Level, Light, Material, Mesh, Object, Space, Surface, Texture, Viewpoint, Volume, World, WorldBuilder, Wrap,
};

use super::author::{Gltf, door, links, open, walls};
use super::camera::{Studio, wrong_depths};

/// A small world with one of everything that markup cannot say.
pub(super) fn everything() -> Level {
    let mut world = WorldBuilder::new(Space::METRES_Y_UP);
    let picture = world.add_texture(Texture::new(2, 1, &[255, 0, 0, 255, 0, 0, 255, 40]).unwrap());
    let plain = world.add_material(Material::new(Vec3::splat(0.6))).unwrap();
    let rooms = [(0.0, "Outside"), (4.0, "a*b")].map(|(west, name)| {
        let cell =
            world.add_cell(Volume::cuboid(DVec3::new(west, 0.0, -2.0), DVec3::new(west + 4.0, 3.0, 2.0))).unwrap();
        world.name_cell(cell, name).unwrap();
        let mut shell = Mesh::default();
        walls([0.0, 4.0], [true; 2]).iter().for_each(|quad| shell.add_polygon(quad));
        let shell = world.add_mesh(&shell, plain).unwrap();
        world.add_object(Object::new(shell, DAffine3::from_translation(DVec3::X * west), cell)).unwrap();
        cell
    });
    let opening = |x| door(x).map(|corner| corner.as_dvec3());
    let shut = world.add_portal(CellId::OUTDOORS, rooms[0], &opening(0.0)).unwrap();
    world.add_twin_portals((rooms[0], &opening(4.0)), (rooms[1], &opening(4.05))).unwrap();
    world.add_one_way_portal(CellId::OUTDOORS, rooms[1], &opening(8.0)).unwrap();

    let mut cube = Mesh::cuboid(Vec3::ZERO, Vec3::new(0.3, 0.2, 0.1));
    cube.uvs = cube.positions.iter().map(|corner| corner.truncate() * 7.0).collect();
    cube.lightmap_uvs = cube.uvs.iter().map(|uv| uv.min(Vec2::ONE)).collect();
    cube.colors = cube.positions.iter().map(|corner| (corner + 0.6).extend(1.0)).collect();
    let surfaces =
        [Surface::Opaque, Surface::Cutout(0.7), Surface::Blend, Surface::Add, Surface::Multiply, Surface::Sky];
    for (at, surface) in surfaces.into_iter().enumerate() {
        let mut material = Material::new(Vec3::new(1.5, 0.8, 0.8));
        (material.surface, material.texture, material.wrap) = (surface, Some(picture), [Wrap::Mirror, Wrap::Clamp]);
        (material.lightmap, material.emissive, material.unlit) = (Some(picture), Vec3::Y * at as f32 * 0.3, at == 1);
        let material = world.add_material(material).unwrap();
        let mesh = world.add_mesh(&cube, material).unwrap();
        let turn = DMat3::from_quat(DQuat::from_scaled_axis(DVec3::new(0.3, at as f64, 0.5)));
        let [mirror, stretch] = [DVec3::new(1.0, -1.0, 1.0), DVec3::new(1.0, 2.0, 0.5)].map(DMat3::from_diagonal);
        for (row, linear) in
            [turn, turn * stretch, turn * mirror, mirror, stretch * turn * mirror].into_iter().enumerate()
        {
            let place = DVec3::new(3.0, 0.4 + row as f64 * 0.5, at as f64 * 0.6 - 1.6);
            let object = Object::new(mesh, DAffine3::from_mat3_translation(linear, place), rooms[0]);
            world.add_object(object.tinted(Vec4::new(1.0, 1.0 - row as f32 * 0.2, 1.0, 1.0))).unwrap();
        }
    }
    let prop = world.add_mesh(&Mesh::cuboid(Vec3::splat(-0.2), Vec3::splat(0.2)), plain).unwrap();
    let in_doorway = |x, y, cell| Object::new(prop, DAffine3::from_translation(DVec3::new(x, y, 0.0)), cell);
    world.add_object(in_doorway(4.0, 0.3, rooms[0])).unwrap();
    world.add_object(in_doorway(4.0, 1.5, rooms[0]).confined()).unwrap();
    world.add_light(Light::point(DVec3::new(1.0, 2.0, 0.0), Vec3::X * 40.0, 6.0).spot(DVec3::NEG_Y, 0.5, 0.5)).unwrap();

    let mut world = world.build();
    world.add_mover(in_doorway(8.1, 1.0, CellId::OUTDOORS)).unwrap();
    world.set_portal_open(shut, false).unwrap();
    world.environment_mut().clouds = 0.9;
    world.into()
}

fn read_back(level: &mut Level) -> Level {
    open("export.glb", &level.to_glb().unwrap()).unwrap()
}

#[test]
fn what_markup_cannot_say_survives() {
    let mut level = everything();
    let copy = read_back(&mut level);
    let members = |world: &World| world.cells().map(|cell| world.objects_in(cell).len()).collect::<Vec<_>>();
    let states = |world: &World| {
        let portals = world.portals().map(|portal| world.portal(portal).unwrap());
        portals.map(|portal| (portal.two_way, portal.open)).collect::<Vec<_>>()
    };
    assert_eq!(copy.world().census(), level.world().census());
    assert_eq!(members(copy.world()), members(level.world()));
    assert_eq!(states(copy.world()), [(true, false), (true, true), (false, true)]);
    assert_eq!(links(&copy), ["Outside>a*b", "Outside>outside", "outside>a*b"]);
    assert_eq!((copy.world().environment(), copy.faults()), (level.world().environment(), &[][..]));
}

#[test]
fn instances_far_from_the_origin_stay_small_and_in_place() {
    let mut world = WorldBuilder::new(Space::ID_TECH);
    let material = world.add_material(Material::default()).unwrap();
    let mesh = world.add_mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::splat(40.0)), material).unwrap();
    let place = |at: u32| DVec3::new(f64::from(at) * 7.001, 800_000.0, 80.0);
    for at in 0..10_000 {
        let transform = DAffine3::from_rotation_translation(DQuat::from_rotation_z(at.into()), place(at));
        world.add_object(Object::new(mesh, transform, CellId::OUTDOORS)).unwrap();
    }
    let glb = Level::from(world.build()).to_glb().unwrap();
    assert!(glb.len() < 10_000 * 45, "{} bytes", glb.len());
    assert_eq!(Gltf::from_glb(&glb).json["meshes"].as_array().unwrap().len(), 1);
    let copy = open("export.glb", &glb).unwrap().into_world();
    for (at, object) in (0..).zip(copy.objects()) {
        let expected = DVec3::new(place(at).x / 40.0, 2.0, -20_000.0);
        assert!(copy.object(object).unwrap().transform.translation.abs_diff_eq(expected, 2e-5));
    }
    assert_eq!(copy.census().objects, 10_000);
}

#[test]
fn every_kind_of_surface_and_transform_looks_the_same() {
    let (mut level, mut studio) = (everything(), Studio::new());
    let copy = read_back(&mut level);
    for (eye, look) in
        [([0.5, 1.5, 0.0], [3.0, 1.4, 0.0]), ([6.0, 1.0, 0.3], [3.0, 1.0, 0.0]), ([11.0, 1.0, 0.0], [0.0; 3])]
    {
        let [before, after] = [&level, &copy].map(|level| studio.shoot(level, Viewpoint::new(eye.into(), look.into())));
        let changed = before.rgba().iter().zip(after.rgba()).filter(|(a, b)| a.abs_diff(**b) > 3).count();
        assert!(changed <= 12, "{changed} channels differ from {eye:?}");
    }
}

const RECIPES: [&str; 4] = [
    "offices,cells=30,objects=1500,movers=20",
    "dungeon,cells=25",
    "halls,cells=16",
    "town,buildings=4,stream=40,doors=1",
];

#[test]
fn generated_scenes_read_back_with_the_same_depths_near_and_far() {
    let mut studio = Studio::new();
    for recipe in RECIPES.iter().flat_map(|recipe| [0, 20_000].map(|origin| format!("{recipe},origin={origin}"))) {
        let mut level = Level::generate(&recipe).unwrap();
        let copy = read_back(&mut level);
        assert_eq!((links_by_id(copy.world()), copy.faults()), (links_by_id(level.world()), &[][..]), "{recipe}");
        // Probes that stand in a portal's very plane could be rounded to either side of it.
        let probes = level.probes(28, 1).into_iter().step_by(7).chain(level.tour(900).into_iter().step_by(150));
        let viewpoints: Vec<_> = probes.collect();
        let [before, after] =
            [&level, &copy].map(|level| viewpoints.iter().map(|&at| studio.shoot(level, at)).collect::<Vec<_>>());
        for ((before, after), viewpoint) in before.iter().zip(&after).zip(&viewpoints) {
            let wrong = wrong_depths(after.depths(), before.depths(), after.size()[0], 1e-3);
            assert!(wrong <= 2, "{recipe}: {wrong} depths differ from {viewpoint:?}");
        }
    }
}

fn links_by_id(world: &World) -> Vec<(CellId, CellId, bool)> {
    let portals = world.portals().map(|portal| world.portal(portal).unwrap());
    portals.map(|portal| (portal.from.min(portal.to), portal.from.max(portal.to), portal.open)).collect()
}

#[test]
#[ignore = "needs the Khronos glTF validator, which tools/test installs"]
fn exports_pass_the_khronos_validator() {
    const SCRIPT: &str = "
        const bytes = new Uint8Array(require('fs').readFileSync(process.argv[1]));
        require('gltf-validator').validateBytes(bytes, {maxIssues: 0}).then(({issues}) =>
            console.log(JSON.stringify(issues.messages.filter(issue => issue.severity < 2).slice(0, 5))));";
    let modules = crate::support::external::gltf_validator();
    let folder = tempfile::tempdir().unwrap();
    let [own, named, lods, empty, out] =
        ["own.glb", "named.glb", "lods.glb", "empty.glb", "out.glb"].map(|name| folder.path().join(name));
    std::fs::write(&own, everything().to_glb().unwrap()).unwrap();
    std::fs::write(&named, super::names::obj().to_glb().unwrap()).unwrap();
    std::fs::write(&lods, super::lods::cubes(Space::ID_TECH).to_glb().unwrap()).unwrap();
    std::fs::write(&empty, Gltf::new().text(None)).unwrap();
    for level in RECIPES.map(|recipe| format!("gen:{recipe}").into()).into_iter().chain([own, named, lods, empty]) {
        let export =
            Command::new(env!("CARGO_BIN_EXE_viewcone")).arg("export").arg(&level).arg("--out").arg(&out).output();
        assert!(export.as_ref().unwrap().status.success(), "{export:?}");
        let report = Command::new("node").current_dir(&modules).args(["-e", SCRIPT]).arg(&out).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&report.stdout).trim(), "[]", "{level:?}: {report:?}");
    }
}

#[test]
fn an_export_does_not_replace_its_source() {
    let (folder, bytes) = (tempfile::tempdir().unwrap(), super::author::house().0.glb());
    std::fs::write(folder.path().join("house.glb"), &bytes).unwrap();
    for out in ["./house.glb", "house.gltf"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_viewcone"));
        let output = command.current_dir(&folder).args(["export", "house.glb", "--out", out]).output().unwrap();
        assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains(out), "{output:?}");
    }
    assert_eq!(std::fs::read(folder.path().join("house.glb")).unwrap(), bytes);
}
