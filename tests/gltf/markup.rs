//! Room markup as people write it.

use serde_json::json;
use viewcone::glam::{DVec3, Vec3};
use viewcone::{CellId, Level, Severity};

use super::author::{Gltf, door, house, links, panel, room_at, walls};

fn kinds(level: &Level) -> Vec<&str> {
    level.faults().iter().map(|fault| fault.kind).collect()
}

#[test]
fn a_portal_declared_by_both_rooms_is_one_portal() {
    let level = house().0.load();
    assert_eq!(links(&level), ["hall>outside", "kitchen>hall"]);
    assert_eq!([1.0, 5.0, 9.0].map(|x| room_at(&level, [x, 1.0, 0.0])), ["kitchen", "hall", "outside"]);
    assert_eq!(level.world().census().objects, 2, "bounds and portals are not drawn");
    assert_eq!(level.faults(), []);
}

#[test]
fn blender_names_groups_and_mirrors_change_nothing() {
    let mut file = Gltf::new();
    let kitchen = file.room("Kitchen-Room.001", [0.0, 4.0], &[("outside-portal.003", 0.0)]);
    // A room that is a mesh itself, with its portal two groups down.
    let hall = file.quads("HALL-room", &walls([4.0, 8.0], [true, false]));
    let portal = file.quads("kitchen*2-portal", &[door(4.0)]);
    let inner = file.group("markup", &[portal]);
    let outer = file.group("", &[inner]);
    file.node(hall)["children"] = json!([outer]);
    let whole = file.group("house", &[kitchen, hall]);
    file.node(whole)["scale"] = json!([-1, 1, 2]);

    let level = file.load();
    assert_eq!(links(&level), ["HALL>Kitchen.001", "Kitchen.001>outside"]);
    assert_eq!([-1.0, -5.0, 1.0].map(|x| room_at(&level, [x, 1.0, 3.5])), ["Kitchen.001", "HALL", "outside"]);
    assert_eq!(level.faults(), []);
}

#[test]
fn an_ambiguous_name_means_the_room_beyond_the_portal() {
    let mut file = Gltf::new();
    for at in [2, 0, 3, 1] {
        let east = at as f32 * 4.0 + 4.0;
        let portal = if at == 3 { "outside-portal" } else { "cell-portal" };
        file.room(&format!("cell-room.00{at}"), [east - 4.0, east], &[(portal, east)]);
    }
    let expected = ["cell.000>cell.001", "cell.001>cell.002", "cell.002>cell.003", "cell.003>outside"];
    assert_eq!(links(&file.load()), expected);
}

#[test]
fn a_portal_with_no_destination_leads_to_what_lies_beyond() {
    let mut file = Gltf::new();
    file.room("a-room", [0.0, 4.0], &[("-portal", 0.0), ("-portal.001", 4.0)]);
    file.room("b-room", [4.3, 8.0], &[("*2-portal", 8.0)]);
    file.room("over_the_road-room", [11.0, 15.0], &[]);
    assert_eq!(links(&file.load()), ["a>b", "a>outside", "b>outside"]);
}

#[test]
fn a_fan_about_a_centre_vertex_is_its_rim() {
    let (mut file, [kitchen, _]) = house();
    let rim =
        |at: i32| Vec3::new(0.0, 1.5 + (at as f32 * 30.0).to_radians().sin(), (at as f32 * 30.0).to_radians().cos());
    let fan: Vec<_> =
        (0..12).flat_map(|at| [Vec3::new(0.0, 1.5, 0.0), rim(at + at % 2), rim(at + 1 - at % 2)]).collect();
    let window = file.triangles("outside-portal", &fan);
    file.adopt(kitchen, window);
    let level = file.load();
    let corners = level.world().portals().map(|portal| level.world().portal(portal).unwrap().corners.len());
    assert_eq!((corners.max(), level.faults()), (Some(12), &[][..]));
}

#[test]
fn twins_that_differ_pass_what_they_share() {
    let mut file = Gltf::new();
    file.room("a-room", [0.0, 4.0], &[("b-portal", 4.0)]);
    let b = file.room("b-room", [4.0, 8.0], &[]);
    let twin = file.quads("a-portal", &[panel(4.002, [1.0, 2.5], [0.0, 1.5])]);
    file.adopt(b, twin);
    let level = file.load();
    let portals: Vec<_> = level.world().portals().map(|portal| level.world().portal(portal).unwrap()).collect();
    let bounds = viewcone::Bounds::of(portals[0].corners.iter().copied());
    assert_eq!(portals.len(), 1);
    assert!(
        bounds.min.abs_diff_eq(DVec3::new(4.0, 1.0, 0.0), 1e-6)
            && bounds.max.abs_diff_eq(DVec3::new(4.0, 2.0, 0.5), 1e-6)
    );
}

#[test]
fn an_eye_in_a_doorway_is_on_its_own_side_of_the_portal() {
    let mut file = Gltf::new();
    // One portal is in the middle of a thick wall, and the other a little inside its room.
    file.room("a-room", [0.0, 4.0], &[("b-portal", 4.1), ("outside-portal", 0.1)]);
    file.room("b-room", [4.3, 8.0], &[]);
    let level = file.load();
    let rooms = [0.05, 0.15, 4.05, 4.15, 4.35].map(|x| room_at(&level, [x, 1.0, 0.0]));
    assert_eq!(rooms, ["outside", "a", "a", "b", "b"]);
    assert_eq!([0.05, 4.05].map(|x| room_at(&level, [x, 1.0, 1.0])), ["a", "outside"], "beside the doors");
}

#[test]
fn a_room_with_no_bound_is_its_hull_less_what_pokes_out() {
    let mut file = Gltf::new();
    let pole = [[3.0, 1.0], [6.0, 1.0], [6.0, 1.1], [3.0, 1.1]].map(|[x, y]| Vec3::new(x, y, 0.0));
    let children = [
        file.quads("walls", &walls([0.0, 4.0], [false, true])),
        file.quads("pole", &[pole]),
        file.quads("outside-portal", &[door(4.0)]),
    ];
    file.group("a-room", &children);
    let level = file.load();
    assert_eq!([-0.1, 0.1, 3.9, 4.2].map(|x| room_at(&level, [x, 1.0, 1.0])), ["outside", "a", "a", "outside"]);
    assert_eq!(level.world().objects_in(CellId::OUTDOORS).len(), 1, "the pole belongs outdoors too");
}

#[test]
fn flat_and_empty_rooms_load_with_a_warning() {
    let mut file = Gltf::new();
    file.quads("yard-room", &[walls([0.0, 4.0], [false; 2])[3]]);
    file.group("nothing-room", &[]);
    let children = [file.quads("floor-bound", &[door(12.0)]), file.quads("walls", &walls([10.0, 14.0], [false; 2]))];
    file.group("shed-room", &children);
    let level = file.load();
    assert_eq!(kinds(&level), ["flat-room", "empty-room", "flat-bound"]);
    assert_eq!(
        [[2.0, 1.7, 0.0], [2.0, -1.0, 0.0], [11.0, 1.0, 1.0]].map(|at| room_at(&level, at)),
        ["yard", "nowhere", "shed"]
    );
}

#[test]
fn a_file_with_no_rooms_says_so() {
    let mut file = Gltf::new();
    file.quads("magic-portal", &[door(0.0)]);
    let level = file.load();
    assert_eq!(kinds(&level), ["stray-markup", "no-portals"]);
    assert!(level.faults().iter().all(|fault| fault.severity == Severity::Warning));
    assert_eq!(level.world().objects_in(CellId::OUTDOORS).len(), 1);
}

#[test]
fn the_primitives_of_a_node_share_their_cells() {
    let (mut file, [kitchen, _]) = house();
    let (near, through) = (file.quads("", &[door(1.0)]), file.quads("", &[panel(4.5, [0.5, 1.0], [-0.2, 0.2])]));
    let mesh = file.node(through).as_object_mut().unwrap().remove("mesh").unwrap().as_u64().unwrap() as usize;
    let second = file.json["meshes"][mesh]["primitives"][0].clone();
    file.json["meshes"][mesh - 1]["primitives"].as_array_mut().unwrap().push(second);
    file.adopt(kitchen, near);
    let level = file.load();
    let hall = level.world().cell_at(DVec3::new(6.0, 1.0, 0.0)).unwrap();
    assert_eq!(level.world().objects_in(hall).len(), 3);
}

#[test]
fn a_flat_mesh_named_mirror_reflects_on_its_front_and_any_other_is_a_prop() {
    use super::author::{house, panel, walls};
    let (mut file, [kitchen, _]) = house();
    let [glass, cabinet] = [
        file.quads("Wall-Mirror.001", &[panel(0.0, [1.0, 2.0], [-1.0, 1.0])]),
        file.quads("car-mirror", &walls([1.0, 1.1], [false; 2])[..2]),
    ];
    [glass, cabinet].into_iter().for_each(|node| file.adopt(kitchen, node));
    let (level, mut studio) = (file.load(), crate::support::Studio::new());
    assert_eq!(level.faults().iter().map(|fault| fault.kind).collect::<Vec<_>>(), ["not-a-mirror"]);
    studio.verified(level.world(), viewcone::Camera::new([0.5, 1.5, 0.0].into(), [0.0, 1.5, 0.0].into(), [32, 24]));
    assert_eq!([0, 1].map(|view| studio.frame.visibility(view).cells().len()), [1, 3]);
}
