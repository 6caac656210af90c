//! The doors of plain models.

use viewcone::glam::{DVec3, Vec3, dvec3};
use viewcone::{Camera, Cone, Cull, DrawPath, Level, Light, ObjectVerdict, Settings, Shading, TrackedEye, World};

use super::open;
use crate::gltf::author::{Gltf, door, house, panel, walls};
use crate::support::plot::{SIZE, assert_middle_depth, middle_color};
use crate::support::{Studio, run};

/// Rooms from x = 0 to 4 and from 4 to 8. The door between them has a leaf for each side.
pub(crate) fn flat(has_door: bool) -> Gltf {
    let mut file = Gltf::new();
    file.quads("kitchen", &walls([0.0, 4.0], [false, true]));
    file.quads("hall", &walls([4.0, 8.0], [true, false]));
    if has_door {
        let [a, b, c, d] = door(4.0);
        let leaves = [file.quads("east", &[[a, b, c, d]]), file.quads("west", &[[d, c, b, a]])];
        file.group("Kitchen-DOOR.001", &leaves);
    }
    file
}

fn toward_door() -> Camera {
    Camera::new(dvec3(1.0, 1.0, 0.1), dvec3(2.0, 1.0, 0.1), SIZE)
}

/// For each door, the names of its parts.
fn parts(world: &World) -> Vec<String> {
    let names = |door| {
        let objects = world.door(door).unwrap().objects.iter();
        assert!(objects.clone().all(|&object| world.door_of(object) == Some(door)));
        let mut names: Vec<_> = objects.map(|&object| world.node_name(object).unwrap()).collect();
        names.sort_unstable();
        names.dedup();
        names.join("+")
    };
    world.doors().map(names).collect()
}

fn exported(level: &mut Level) -> Level {
    open(&[("export.glb", &level.to_glb().unwrap())]).unwrap()
}

#[test]
fn names_make_doors_which_last_through_a_search_and_an_export_while_open() {
    let mut file = flat(true);
    for name in ["IfcDoor 17", "IfcDoor 17", "back-door*2", "doormat", "front-door-bell", "outdoor", "ééééé"] {
        file.quads(name, &[panel(1.0, [0.0, 0.1], [0.0, 0.1])]);
    }
    let (mut level, expected) = (file.load(), ["east+west", "IfcDoor 17", "IfcDoor 17", "back-door*2"]);
    assert!(level.has_doors());
    assert_eq!(parts(level.world()), expected);
    let first = level.world().doors().next().unwrap();
    let info = level.world().door(first).unwrap();
    assert_eq!((info.bounds.centre(), info.open), (dvec3(4.0, 1.0, 0.0), false));

    level.world_mut().set_door_open(first, true).unwrap();
    assert_eq!(parts(exported(&mut level).world()), expected);
    let found = level.cell_finder().unwrap().run().unwrap();
    level.adopt_cells(found).unwrap();
    let states = |world: &World| Vec::from_iter(world.doors().map(|door| world.door(door).unwrap().open));
    assert!(level.world().has_found_cells());
    assert_eq!(parts(level.world()), expected);
    assert_eq!(states(level.world()), [true, false, false, false]);
    let free = TrackedEye::new(level.world(), dvec3(3.0, 1.0, 0.1)).free_distance(level.world(), dvec3(5.0, 1.0, 0.1));
    assert_eq!(free, 2.0);

    let again = exported(&mut level);
    assert_eq!(parts(again.world()), expected);
    assert_eq!(states(again.world()), [false; 4]);
    assert!(flat(false).load().world_mut().set_door_open(first, true).is_err());
}

#[test]
fn an_obj_has_doors_and_a_file_with_marked_rooms_has_none() {
    let obj = b"v 0 0 0\nv 1 0 0\nv 0 1 0\no wall\nf 1 2 3\no shed-door\nf 3 2 1";
    assert_eq!(parts(open(&[("shed.obj", obj)]).unwrap().world()), ["shed-door"]);
    let (mut file, [kitchen, _]) = house();
    let leaf = file.quads("kitchen-door", &[door(4.0)]);
    file.adopt(kitchen, leaf);
    let mut level = file.load();
    assert!(!level.has_doors() && !exported(&mut level).has_doors());
}

#[test]
fn an_open_door_is_not_there_on_any_draw_path() {
    let (mut level, without, mut studio) = (flat(true).load(), flat(false).load(), Studio::new());
    let ways = [
        (DrawPath::Count, Cone::Gpu),
        (DrawPath::Fixed, Cone::Gpu),
        (DrawPath::Fixed, Cone::Cpu),
        (DrawPath::Direct, Cone::Cpu),
    ];
    for (path, cone) in ways {
        for cull in [Cull::Portal, Cull::Pvs, Cull::Frustum, Cull::None] {
            studio.renderer.set_draw_path(path);
            studio.frame.set_settings(Settings::default().with_cull(cull).with_cone(cone));
            let expected = studio.shoot(without.world(), toward_door());
            level.hold_doors(None);
            assert_middle_depth(&studio.verified(level.world(), toward_door()), 3.0);
            level.hold_doors(Some(true));
            let open = studio.verified(level.world(), toward_door());
            assert!(open.depths() == expected.depths(), "{path:?}, {cone:?}, {cull:?}");
            assert_eq!(open.report().triangles_drawn, expected.report().triangles_drawn);
        }
    }
    let (world, seen) = (level.world(), studio.frame.visibility(0));
    let leaf = world.door(world.doors().next().unwrap()).unwrap().objects[0];
    assert!(matches!(seen.explain_object(world, leaf), ObjectVerdict::OpenDoor(_)));
}

#[test]
fn kept_shadow_maps_follow_a_door() {
    let (mut file, mut studio) = (Gltf::new(), Studio::new().with(Settings::default().with_shadows(true)));
    let sheet = |y: f32, half: f32| {
        [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].map(|(x, z)| Vec3::new(x * half, y, z * half))
    };
    file.quads("floor", &[sheet(0.0, 5.0)]);
    let [a, b, c, d] = sheet(1.0, 1.0);
    file.quads("trap-door", &[[a, b, c, d], [d, c, b, a]]);
    let mut level = file.load();
    level.world_mut().add_light(Light::point(dvec3(0.0, 2.0, 0.0), Vec3::ONE, 6.0)).unwrap();
    level.world_mut().environment_mut().sun_direction = Vec3::new(0.1, 1.0, 0.1);
    studio.renderer.set_shading(Shading::Shadows);
    for is_open in [false, true, false] {
        level.hold_doors(Some(is_open));
        for is_kept in [false, true] {
            let colour = middle_color(&studio.shoot(level.world(), Camera::new(DVec3::Y * 0.3, DVec3::ZERO, [9, 9])));
            assert_eq!([colour.x > 0.5, colour.y > 0.06], [is_open; 2], "the sun and the lamp");
            assert_eq!(studio.frame.stats().shadow_views == 0, is_kept);
        }
    }
}

#[test]
fn the_flag_works_in_commands_and_suites_and_is_recorded() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, flags) = (folder.path(), "--cells marked --eye 1,1,0 --look 2,1,0 --size 48x36");
    let read = |name: &str| std::fs::read(folder.join(name)).unwrap();
    std::fs::write(folder.join("flat.glb"), flat(true).glb()).unwrap();
    std::fs::write(folder.join("without.glb"), flat(false).glb()).unwrap();
    let [level, shut, open, without] = ["flat.glb", "flat.glb --doors shut", "flat.glb --doors open", "without.glb"]
        .map(|level| {
            run(folder, &format!("render {level} {flags} --depth depth.pfm"), 0);
            read("depth.pfm")
        });
    assert!(level == shut && open == without && open != shut);
    run(folder, &format!("verify flat.glb --doors open {flags}"), 0);
    assert!(run(folder, "check without.glb --doors open", 0).errors.contains("--doors changes nothing"));

    run(folder, &format!("bench flat.glb --doors open {flags} --cpu-only --frames 2 --json report.json"), 0);
    let report: serde_json::Value = serde_json::from_slice(&read("report.json")).unwrap();
    assert_eq!(report["settings"]["doors"], "open");
    for (doors, status) in [("open", 0), ("shut", 1)] {
        let suite = format!(
            "version = 1\n[[bench]]\nname = 'flat'\nlevel = 'flat.glb'\ncells = 'marked'\ndoors = '{doors}'\nframes = 2\n\
             cpu_only = true\neye = [1.0, 1.0, 0.0]\nlook = [2.0, 1.0, 0.0]\nbudget = {{ objects_drawn = 2 }}"
        );
        std::fs::write(folder.join("suite.toml"), suite).unwrap();
        run(folder, "suite suite.toml", status);
    }
}
