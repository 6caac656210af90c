//! Slips that artists make in markup. Each is judged by a plain drawing of the same triangles, at
//! several sizes and angles.

use serde_json::json;
use viewcone::glam::{DAffine3, DQuat, DVec3, Vec3};
use viewcone::{Level, Mesh, Viewpoint};

use super::author::{Gltf, Quad, door, house, links, open, panel, room_at, walls};
use super::camera::{Studio, wrong_depths};
use crate::support::run;

fn cuboid(min: [f32; 3], max: [f32; 3]) -> Vec<Quad> {
    Mesh::cuboid(min.into(), max.into()).positions.as_chunks().0.to_vec()
}

fn flipped(quads: Vec<Quad>) -> Vec<Quad> {
    quads.into_iter().map(|[a, b, c, d]| [d, c, b, a]).collect()
}

/// Rectangles between the corners of a floor plan, facing into it.
fn upright(plan: &[[f32; 2]]) -> Vec<Quad> {
    let wall = |ends: &[[f32; 2]]| {
        [(0, 0.0), (1, 0.0), (1, 3.0), (0, 3.0)].map(|(end, y)| Vec3::new(ends[end][0], y, ends[end][1]))
    };
    plan.windows(2).map(wall).collect()
}

impl Gltf {
    fn two_sided(&mut self, name: &str, quads: &[Quad]) -> usize {
        let node = self.quads(name, quads);
        let (mesh, material) =
            (self.node(node)["mesh"].as_u64().unwrap(), self.push("materials", json!({"doubleSided": true})));
        self.json["meshes"][mesh as usize]["primitives"][0]["material"] = material.into();
        node
    }

    /// Adds the ground, and the outside of a [`house`].
    fn with_shell(mut self) -> Self {
        self.quads("shell", &flipped(walls([0.0, 8.0], [false, true])));
        self.quads("ground", &cuboid([-20.0, -1.0, -20.0], [20.0, -0.03, 20.0]));
        self
    }

    fn placed(&self, place: DAffine3) -> Self {
        let (mut file, nodes) = (self.clone(), self.json["nodes"].as_array().unwrap());
        let children: Vec<_> = nodes.iter().filter_map(|node| node["children"].as_array()).flatten().collect();
        let roots: Vec<_> = (0..nodes.len()).filter(|&node| !children.contains(&&json!(node))).collect();
        let root = file.group("", &roots);
        file.node(root)["matrix"] = json!(viewcone::glam::DMat4::from(place).to_cols_array());
        file
    }

    /// With no markup, and without the nodes that are to stay hidden.
    fn plain(&self, hidden: &str) -> Self {
        let mut file = self.clone();
        for node in file.json["nodes"].as_array_mut().unwrap() {
            let name = node["name"].take();
            if ["-portal", "-bound", hidden].iter().any(|mark| name.as_str().unwrap().contains(mark)) {
                *node = json!({});
            }
            node["name"] = "".into();
        }
        file
    }
}

/// Each view is an eye and the point that it looks at. A node called `boulder` must not show.
#[track_caller]
fn assert_drawn_plainly(file: &Gltf, views: &[[[f64; 3]; 2]]) {
    let mut studio = Studio::new();
    for (scale, angle) in [(1.0, 0.0), (0.01, 0.7), (1000.0, 2.3)] {
        let shift = DVec3::new(17.0, 2.0, -9.0) * scale;
        let place =
            DAffine3::from_scale_rotation_translation(DVec3::splat(scale), DQuat::from_rotation_y(angle), shift);
        let mut marked = file.placed(place).load();
        let (exported, plain) =
            (open("a.glb", &marked.to_glb().unwrap()).unwrap(), file.plain("boulder").placed(place).load());
        assert_eq!(marked.world().space().metre(), scale);
        for (view, level) in views.iter().flat_map(|view| [(view, &marked), (view, &exported)]) {
            let [eye, look] = view.map(|point| place.transform_point3(point.into()));
            let viewpoint = Viewpoint::new(eye, look).with_fov(80.0);
            let [found, expected] = [level, &plain].map(|level| studio.shoot(level, viewpoint));
            let wrong = wrong_depths(found.depths(), expected.depths(), found.size()[0], 0.001);
            assert!(wrong <= 2, "{wrong} pixels from {view:?} at a scale of {scale}");
            assert!(!studio.judge(level, viewpoint).iter().any(|pixel| pixel.is_error()), "from {view:?}");
        }
    }
}

fn named(level: &Level, kind: &str) -> String {
    level.check().iter().filter(|fault| fault.kind == kind).map(|fault| format!("{}; ", fault.place)).collect()
}

#[test]
fn furniture_in_no_room_shows_and_a_boulder_through_the_wall_does_not() {
    let mut file = house().0.with_shell();
    file.quads("table", &cuboid([1.0, -0.02, -1.0], [2.0, 0.8, 0.0]));
    file.quads("cupboard", &cuboid([5.0, 0.0, 1.5], [6.5, 2.0, 2.0]));
    file.quads("boulder", &cuboid([0.5, 0.2, 1.5], [1.5, 1.2, 2.4]));
    assert_drawn_plainly(&file, &[[[3.5, 1.6, 0.0], [0.0, 0.5, 0.5]], [[5.0, 1.6, -1.5], [6.0, 1.0, 2.0]]]);
    let level = file.load();
    let (strays, hidden) = (named(&level, "stray-mesh"), named(&level, "hidden-mesh"));
    assert!(strays.contains("table") && strays.contains("cupboard") && !strays.contains("boulder"), "{strays}");
    assert!(hidden.contains("boulder") && hidden.matches(';').count() == 1, "{hidden}");
}

#[test]
fn a_door_leaf_is_solid_from_both_sides_wherever_it_hangs() {
    let views = [[[6.0, 1.5, 0.4], [8.0, 1.0, 0.0]], [[10.0, 1.5, -0.4], [8.0, 1.0, 0.0]]];
    for (west, east, is_parented) in
        [(7.97, 8.03, false), (7.99, 7.994, false), (7.96, 8.006, true), (8.006, 8.006, true)]
    {
        let (mut file, [_, hall]) = house();
        let leaf = file.two_sided("leaf", &cuboid([west, 0.0, -0.5], [east, 2.0, 0.5]));
        if is_parented {
            file.adopt(hall, leaf);
        }
        assert_drawn_plainly(&file.with_shell(), &views);
    }
}

#[test]
fn a_floor_or_a_wall_that_rooms_share_shows_in_each() {
    let (mut file, mut kitchen) = (Gltf::new(), walls([0.0, 4.0], [false, true]));
    let (mut hall, party) = (walls([4.0, 8.0], [true, true]), kitchen.split_off(5));
    hall.drain(4..7);
    kitchen.remove(3);
    hall.remove(3);
    let children = [file.quads("", &kitchen), file.two_sided("party", &party), file.quads("hall-portal", &[door(4.0)])];
    file.group("kitchen-room", &children);
    let children = [file.quads("", &hall), file.quads("outside-portal", &[door(8.0)])];
    file.group("hall-room", &children);
    file.quads("slab", &cuboid([-1.0, -0.2, -3.0], [9.0, 0.0, 3.0]));
    let file = file.with_shell();
    assert_drawn_plainly(&file, &[[[3.0, 1.6, 1.0], [0.0, 0.0, 1.0]], [[4.8, 1.6, 1.2], [4.0, 0.9, 2.0]]]);
    let level = file.load();
    let shared = named(&level, "shared-mesh");
    assert!(shared.contains("slab") && shared.contains("party") && !shared.contains("ground"), "{shared}");
    assert_eq!(named(&level, "leak"), "");
}

#[test]
fn the_yard_of_an_l_shaped_room_is_outdoors() {
    for is_two_sided in [false, true] {
        let mut file = Gltf::new();
        let mut inside = upright(&[[3.0, 9.0], [0.0, 9.0], [0.0, 0.0], [9.0, 0.0], [9.0, 3.0], [3.0, 3.0], [3.0, 5.0]]);
        inside.extend(upright(&[[3.0, 6.0], [3.0, 9.0]]));
        for wing in [cuboid([0.0; 3], [9.0, 3.0, 3.0]), cuboid([0.0, 0.0, 3.0], [3.0, 3.0, 9.0])] {
            inside.extend(flipped(wing[2..4].to_vec()));
        }
        let walls = if is_two_sided { file.two_sided("walls", &inside) } else { file.quads("walls", &inside) };
        if !is_two_sided {
            file.quads("shell", &flipped(inside));
        }
        let portal = file.quads("outside-portal", &upright(&[[3.0, 5.0], [3.0, 6.0]]));
        file.group("lounge-room", &[walls, portal]);
        file.quads("ground", &cuboid([-20.0, -1.0, -20.0], [20.0, -0.03, 20.0]));
        file.quads("table", &cuboid([4.5, 0.0, 4.5], [5.5, 0.8, 5.5]));
        let level = file.load();
        assert_eq!(
            [[4.0, 4.0], [1.0, 8.0], [8.0, 1.0]].map(|[x, z]| room_at(&level, [x, 1.5, z])),
            ["outside", "lounge", "lounge"]
        );
        assert!(level.check().iter().all(|fault| fault.severity == viewcone::Severity::Warning));
        assert_drawn_plainly(&file, &[[[5.0, 1.6, 6.0], [3.0, 1.0, 5.0]], [[1.0, 1.6, 5.7], [5.0, 0.5, 5.0]]]);
    }
}

#[test]
fn a_bound_that_runs_into_the_next_room_ends_at_the_wall() {
    for reach in [4.2, 5.5, 9.0] {
        let (mut file, [kitchen, _]) = house();
        let bound = file.quads("more-bound", &[panel(reach, [0.0, 3.0], [-2.0, 2.0])]);
        file.adopt(kitchen, bound);
        let level = file.load();
        assert_eq!([3.9, 4.06, 4.5].map(|x| room_at(&level, [x, 1.0, 1.2])), ["kitchen", "hall", "hall"]);
        assert_eq!(named(&level, "overlapping-rooms").contains("kitchen"), reach > 4.3);
        assert_drawn_plainly(&file.with_shell(), &[[[4.1, 1.6, 1.2], [8.0, 1.0, 0.0]]]);
    }
}

#[test]
fn a_booth_in_a_hall_opens_onto_the_hall() {
    for name in ["-portal", "outside-portal", "hall-portal"] {
        let mut file = Gltf::new();
        let children = [
            file.quads("", &flipped(cuboid([-3.0, 0.0, -6.0], [14.0, 5.0, 6.0]))),
            file.quads("", &flipped(walls([0.0, 4.0], [true, false]))),
        ];
        file.group("hall-room", &children);
        file.room("booth-room", [0.0, 4.0], &[(name, 0.0)]);
        let level = file.load();
        assert_eq!((links(&level), level.check()), (vec!["booth>hall".into()], vec![]));
        assert_drawn_plainly(&file, &[[[3.0, 1.6, 0.3], [0.0, 1.0, 0.0]], [[-2.0, 1.6, 0.3], [2.0, 1.0, 0.0]]]);
    }
}

#[test]
fn each_opening_of_one_portal_mesh_is_a_portal() {
    // Apart on two walls, and then meeting at a corner.
    for window in [[[1.0, 2.0], [2.0, 2.0]], [[0.0, 2.0], [1.0, 2.0]]] {
        let (mut file, [kitchen, _]) = house();
        let portal = file.quads("outside-portal", &[upright(&[[0.0, 1.0], [0.0, 2.0]])[0], upright(&window)[0]]);
        file.adopt(kitchen, portal);
        let level = file.load();
        assert_eq!(links(&level), ["hall>outside", "kitchen>hall", "kitchen>outside", "kitchen>outside"]);
        assert_eq!(level.faults(), []);
    }
}

#[test]
fn furniture_that_is_called_a_room_is_furniture() {
    let (mut marked, [kitchen, _]) = house();
    let mut plain = marked.plain("boulder");
    for file in [&mut marked, &mut plain] {
        let furniture = [[0.2, -1.8], [3.0, -1.8], [1.5, 1.2]]
            .map(|[x, z]| file.quads("", &cuboid([x, 0.0, z], [x + 0.6, 1.9, z + 0.6])));
        let group = file.group("living-room", &furniture);
        file.adopt(kitchen, group);
        assert!(named(&file.load(), "not-a-room").contains("living-room"));
        assert_drawn_plainly(file, &[[[1.8, 1.0, -0.5], [1.8, 1.0, 2.0]], [[3.8, 1.6, 1.0], [0.0, 1.0, -1.0]]]);
    }
}

#[test]
fn rooms_with_no_shell_are_named_by_check_and_by_verify() {
    let (folder, mut file) = (tempfile::tempdir().unwrap(), house().0);
    file.quads("lawn", &cuboid([-9.0, -2.0, -9.0], [9.0, -1.5, 9.0]));
    assert!(named(&file.load(), "hidden-mesh").contains("of room \"kitchen\""));
    std::fs::write(folder.path().join("bare.glb"), file.glb()).unwrap();
    file = file.with_shell();
    assert_eq!(file.load().check(), []);
    std::fs::write(folder.path().join("clad.glb"), file.glb()).unwrap();
    let verify =
        |name: &str| run(folder.path(), &format!("verify {name} --eye=-1,1.5,0 --look 2,1,0 --size 64x36"), 0).out;
    assert!(verify("bare.glb").contains("hides node 0 \"walls\" of room \"kitchen\""));
    assert!(!verify("clad.glb").contains("hides"));
}

#[test]
fn haze_and_the_first_camera_suit_any_size() {
    let mut studio = Studio::new();
    let mut first_look = |scale: f64| {
        let level = house().0.with_shell().plain("boulder").placed(DAffine3::from_scale(DVec3::splat(scale))).load();
        studio.shoot(&level, level.tour(1)[0]).rgba().to_vec()
    };
    let expected = first_look(1.0);
    for scale in [0.001, 0.01, 100.0, 1000.0] {
        let off =
            first_look(scale).iter().zip(&expected).filter(|(found, expected)| found.abs_diff(**expected) > 8).count();
        assert!(off * 100 < expected.len(), "{off} channels differ at a scale of {scale}");
    }
}

#[test]
fn mountains_and_detailed_towers_are_in_metres() {
    let (mut mountain, mut tower) = (Gltf::new(), Gltf::new());
    mountain.triangles("", &[[0.0, 900.0, 0.0], [-2e3, 0.0, 2e3], [2e3, 0.0, 2e3]].map(Vec3::from));
    tower.quads("", &[cuboid([0.0; 3], [40.0, 300.0, 40.0]), cuboid([0.0; 3], [0.05, 1.0, 0.05])].concat());
    assert_eq!([mountain, tower].map(|file| file.load().world().space().metre()), [1.0; 2]);
}
