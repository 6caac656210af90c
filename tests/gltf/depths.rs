//! One house in each form that a modeller may give it, drawn by the program along a path, against
//! depths that are worked out here from its faces.

use std::collections::BTreeSet;

use serde_json::json;
use viewcone::glam::{DVec3, dvec3};
use viewcone::{Assets, Level, Mesh, OpenOptions, Viewpoint};

use super::author::{Gltf, Quad, door, walls};
use super::camera::wrong_depths;
use crate::support::run;

const SIZE: [usize; 2] = [96, 54];
/// Each room's name, and where it starts and ends. A door leads out of each toward +x.
const ROOMS: [(&str, [f32; 2]); 3] = [("pantry", [0.0, 4.0]), ("kitchen", [4.0, 8.0]), ("hall", [8.0, 12.0])];

fn cuboid(min: [f32; 3], max: [f32; 3]) -> Vec<Quad> {
    Mesh::cuboid(min.into(), max.into()).positions.as_chunks().0.to_vec()
}

/// The walls and the table of a room.
fn inside(room: usize) -> [Vec<Quad>; 2] {
    let [west, east] = ROOMS[room].1;
    [walls([west, east], [room > 0, true]), cuboid([west + 1.0, 0.0, -1.4], [west + 2.5, 0.8, -0.1])]
}

/// The house's shell, the ground and a shed.
fn outside() -> [Vec<Quad>; 3] {
    let shell = walls([0.0, 12.0], [false, true]).into_iter().map(|[a, b, c, d]| [d, c, b, a]).collect();
    [shell, cuboid([-30.0, -1.0, -30.0], [40.0, -0.05, 30.0]), cuboid([17.0, 0.0, -1.0], [19.0, 1.5, 0.3])]
}

fn meshes() -> Vec<Vec<Quad>> {
    (0..ROOMS.len()).flat_map(inside).chain(outside()).collect()
}

/// With `is_sparse`, it has no bounds, and one name for all the rooms.
fn marked(is_sparse: bool) -> Vec<u8> {
    let mut file = Gltf::new();
    let name = |room: usize| match ROOMS.get(room) {
        Some(_) if is_sparse => "Cell",
        Some(&(name, _)) => name,
        None => "outside",
    };
    for (room, (_, [west, east])) in ROOMS.into_iter().enumerate() {
        let mut children = inside(room).map(|quads| file.quads("thing", &quads)).to_vec();
        children.push(file.quads(&format!("{}-portal", name(room + 1)), &[door(east)]));
        if !is_sparse {
            children.push(file.quads("box-bound", &walls([west, east], [false; 2])));
        }
        file.group(&format!("{}-room.{room:03}", name(room)), &children);
    }
    outside().iter().for_each(|quads| _ = file.quads("thing", quads));
    file.glb()
}

fn plain() -> Vec<u8> {
    let mut file = Gltf::new();
    meshes().iter().for_each(|quads| _ = file.quads("thing", quads));
    file.glb()
}

fn obj() -> Vec<u8> {
    let face = |quad: &Quad| quad.map(|at| format!("v {} {} {}\n", at.x, at.y, at.z)).concat() + "f -4 -3 -2 -1\n";
    let object =
        |(at, quads): (usize, &Vec<Quad>)| format!("o thing{at}\n{}", String::from_iter(quads.iter().map(face)));
    String::from_iter(meshes().iter().enumerate().map(object)).into_bytes()
}

/// From the garden to the far end of the house, looking in and looking back.
fn path() -> Vec<Viewpoint> {
    let eyes = (0..9).map(|step| dvec3(16.3 - 1.9 * f64::from(step), 1.6, 0.2));
    let ways = [dvec3(-1.0, -0.15, -0.1), dvec3(1.0, -0.1, 0.07)];
    eyes.flat_map(|eye| ways.map(|way| Viewpoint::new(eye, eye + way).with_fov(70.0))).collect()
}

/// The depth of the nearest face that each pixel's ray meets from the front, bottom row first as in a PFM.
fn cast(faces: &[Quad], Viewpoint { eye, look, fov, .. }: Viewpoint) -> Vec<f32> {
    let forward = (look - eye).normalize();
    let right = forward.cross(DVec3::Y).normalize();
    let pitch = 2.0 * (fov.to_radians() / 2.0).tan() / SIZE[1] as f64;
    let depth = |pixel: usize| {
        let aside = |at: usize, side: usize| (at as f64 + 0.5 - side as f64 / 2.0) * pitch;
        let way =
            forward + right * aside(pixel % SIZE[0], SIZE[0]) + right.cross(forward) * aside(pixel / SIZE[0], SIZE[1]);
        let meets = |face: &Quad| {
            let corners = face.map(|corner| corner.as_dvec3() - eye);
            let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
            let is_within = (0..4).all(|at| corners[at].cross(corners[(at + 1) % 4]).dot(way) <= 0.0);
            Some(normal.dot(corners[0]) / normal.dot(way)).filter(|&depth| is_within && depth > 0.0)
        };
        faces.iter().filter_map(meets).fold(f64::INFINITY, f64::min) as f32
    };
    (0..SIZE[0] * SIZE[1]).map(depth).collect()
}

#[test]
fn a_house_has_the_depths_of_its_faces_however_it_is_marked_or_saved() {
    let (folder, path, faces) = (tempfile::tempdir().unwrap(), path(), meshes().concat());
    let folder = folder.path();
    let frames = path.iter().map(|at| json!({"eye": at.eye.to_array(), "look": at.look.to_array(), "fov": at.fov}));
    let text = json!({"version": 1, "frames": Vec::from_iter(frames)}).to_string();
    std::fs::write(folder.join("path.json"), text).unwrap();
    let expected: Vec<_> = path.into_iter().map(|viewpoint| cast(&faces, viewpoint)).collect();

    for (name, bytes) in
        [("marked.glb", marked(false)), ("sparse.glb", marked(true)), ("plain.glb", plain()), ("plain.obj", obj())]
    {
        std::fs::write(folder.join(name), bytes).unwrap();
        run(folder, &format!("check {name}"), 0);
        let level = Level::open_with(folder.join(name), &Assets::default(), &OpenOptions::default()).unwrap();
        let middles = ROOMS.map(|(_, [west, _])| level.world().cell_at(dvec3(f64::from(west) + 2.0, 1.5, 0.0)));
        let rooms = BTreeSet::from_iter(middles.into_iter().flatten().filter(|&cell| level.world().is_room(cell)));
        assert_eq!(rooms.len(), ROOMS.len(), "{name}");
        run(folder, &format!("render {name} --size {}x{} --path path.json --depth {name}.d", SIZE[0], SIZE[1]), 0);
        for (frame, expected) in expected.iter().enumerate() {
            let bytes = std::fs::read(folder.join(format!("{name}.d/{frame:04}.pfm"))).unwrap();
            let found: Vec<f32> = bytemuck::pod_collect_to_vec(&bytes[bytes.len() - expected.len() * 4..]);
            assert_eq!(wrong_depths(&found, expected, SIZE[0] as u32, 1e-3), 0, "{name}, frame {frame}");
        }
    }
}
