//! Small worlds whose right answers can be worked out by hand.
//!
//! Rooms stand in a row along -z. Each is 4 m wide, 3 m high and 4 m deep, and may have a doorway
//! in its front and in its back. A camera on the line x = 0, y = 1 looks through them all.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4};
use viewcone::{Camera, Capture, CellId, Material, Mesh, MeshId, Object, PortalId, Surface, Volume, WorldBuilder};

/// Odd, so that one pixel is in the very middle.
pub(crate) const SIZE: [u32; 2] = [49, 37];

#[derive(Default)]
pub(crate) struct Plot {
    pub(crate) builder: WorldBuilder,
}

/// An opening in a wall at this z, as its corners.
pub(crate) fn doorway(z: f64) -> [DVec3; 4] {
    opening(z, 0.5)
}

pub(crate) fn opening(z: f64, half_width: f64) -> [DVec3; 4] {
    [(-half_width, 0.0), (half_width, 0.0), (half_width, 2.0), (-half_width, 2.0)].map(|(x, y)| DVec3::new(x, y, z))
}

/// On the line through the doorways.
pub(crate) fn on_line(z: f64) -> DVec3 {
    DVec3::new(0.0, 1.0, z)
}

pub(crate) fn looking_in(z: f64) -> Camera {
    Camera::new(on_line(z), on_line(z - 1.0), SIZE)
}

pub(crate) fn looking_out(z: f64) -> Camera {
    Camera::new(on_line(z), on_line(z + 1.0), SIZE)
}

#[track_caller]
pub(crate) fn assert_middle_depth(capture: &Capture, expected: f32) {
    let depth = capture.depths()[capture.depths().len() / 2];
    assert!(depth == expected || (depth - expected).abs() < 1e-3, "the middle is {depth} deep and not {expected}");
}

/// In linear light.
pub(crate) fn middle_color(capture: &Capture) -> Vec3 {
    let [r, g, b, _] = capture.rgba().as_chunks().0[capture.depths().len() / 2];
    let linear = |byte: u8| {
        if byte < 11 { f32::from(byte) / 255.0 / 12.92 } else { ((f32::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4) }
    };
    Vec3::from([r, g, b].map(linear))
}

/// A room's box as seen from outside, with holes for the doorways.
pub(crate) fn walls(front: f32, doors: [bool; 2]) -> Mesh {
    let (whole, mut mesh) =
        (Mesh::cuboid(Vec3::new(-2.0, 0.0, front - 4.0), Vec3::new(2.0, 3.0, front)), Mesh::default());
    for face in whole.positions.chunks(4) {
        let end = [front, front - 4.0].iter().position(|&z| face.iter().all(|corner| corner.z == z));
        if end.is_some_and(|end| doors[end]) {
            // The face, squeezed onto each side of the hole and above it.
            for (left, right, bottom) in [(-2.0, -0.5, 0.0), (0.5, 2.0, 0.0), (-0.5, 0.5, 2.0)] {
                let squeezed = |corner: &Vec3| Vec3::new(corner.x.clamp(left, right), corner.y.max(bottom), corner.z);
                mesh.add_polygon(&face.iter().map(squeezed).collect::<Vec<_>>());
            }
        } else {
            mesh.add_polygon(face);
        }
    }
    mesh
}

impl Plot {
    pub(crate) fn mesh(&mut self, mesh: &Mesh, material: Material) -> MeshId {
        let material = self.builder.add_material(material).unwrap();
        self.builder.add_mesh(mesh, material).unwrap()
    }

    pub(crate) fn put(&mut self, cell: CellId, mesh: &Mesh, material: Material) {
        let mesh = self.mesh(mesh, material);
        self.builder.add_object(Object::new(mesh, DAffine3::IDENTITY, cell)).unwrap();
    }

    /// A room whose front is at this z, with holes in its front and back walls and no portals.
    pub(crate) fn room(&mut self, front: f64, doors: [bool; 2]) -> CellId {
        let room = self
            .builder
            .add_cell(Volume::cuboid(DVec3::new(-2.0, 0.0, front - 4.0), DVec3::new(2.0, 3.0, front)))
            .unwrap();
        let mut inside = walls(front as f32, doors);
        inside.indices.reverse();
        self.put(room, &inside, Material::new(Vec3::splat(0.5)));
        room
    }

    /// Rooms from z = 0 on, each joined to the next.
    pub(crate) fn suite<const N: usize>(&mut self) -> ([CellId; N], Vec<PortalId>) {
        let rooms: [CellId; N] = std::array::from_fn(|at| self.room(-4.0 * at as f64, [at > 0, at + 1 < N]));
        let join = |at: usize| self.builder.add_portal(rooms[at - 1], rooms[at], &doorway(-4.0 * at as f64)).unwrap();
        (rooms, (1..N).map(join).collect())
    }

    /// A room with a shell round it, and no portals.
    pub(crate) fn shelled(&mut self, front: f64, doors: [bool; 2]) -> CellId {
        self.put(CellId::OUTDOORS, &walls(front as f32, doors), Material::new(Vec3::new(0.6, 0.3, 0.2)));
        self.room(front, doors)
    }

    /// The same, with its doorways open to the outdoors.
    pub(crate) fn house(&mut self, front: f64, doors: [bool; 2]) -> CellId {
        let room = self.shelled(front, doors);
        for (z, _) in [front, front - 4.0].into_iter().zip(doors).filter(|(_, is_open)| *is_open) {
            self.builder.add_portal(room, CellId::OUTDOORS, &doorway(z)).unwrap();
        }
        room
    }

    /// A box across the line, from one z back to another.
    pub(crate) fn block(&mut self, cell: CellId, front: f32, back: f32, half_width: f32) {
        let block = Mesh::cuboid(
            Vec3::new(-half_width, 1.0 - half_width, back),
            Vec3::new(half_width, 1.0 + half_width, front),
        );
        self.put(cell, &block, Material::new(Vec3::new(0.2, 0.5, 0.2)));
    }

    /// A small unlit sheet across the line.
    pub(crate) fn pane(&mut self, cell: CellId, z: f32, color: Vec4, surface: Surface) {
        let (mut mesh, mut material) = (Mesh::default(), Material::default());
        mesh.add_polygon(&[(-0.3, 0.7), (0.3, 0.7), (0.3, 1.3), (-0.3, 1.3)].map(|(x, y)| Vec3::new(x, y, z)));
        (material.color, material.surface, material.unlit, material.two_sided) = (color, surface, true, true);
        self.put(cell, &mesh, material);
    }
}
