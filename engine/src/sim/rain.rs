//! Rain, as a few boxes of streaks that fall through a fixed lattice round the eye.

use fastrand::Rng;
use glam::{DAffine3, DMat3, DQuat, DVec3, Vec3, Vec4};

use super::STEP;
use crate::world::{CellId, Material, Mesh, MeshId, MoverId, Object, Surface, World, WorldBuilder, WorldError};

/// The side of a box, in metres.
const BOX: f64 = 10.0;
const STREAKS_PER_BOX: usize = 220;
/// In metres a second.
const FALL: f64 = 8.0;

/// Rain that follows the eye. It belongs to the outdoors alone, so no room has any and it is
/// seen from indoors only through openings. It stops while the eye is in a room that was said
/// not to be seen from outside.
///
/// ```
/// use viewcone::glam::dvec3;
/// use viewcone::{Rain, WorldBuilder};
///
/// let mut builder = WorldBuilder::default();
/// builder.add_outdoors();
/// let drops = Rain::mesh(&mut builder)?;
/// let mut world = builder.build();
///
/// let eye = dvec3(0.0, 1.7, 0.0);
/// let mut rain = Rain::new(&mut world, drops, eye)?;
/// rain.step(&mut world, eye)?; // Once a frame.
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Rain {
    mesh: MeshId,
    boxes: Vec<MoverId>,
    is_hidden: bool,
    /// How far the lattice has fallen, in boxes.
    fallen: f64,
}

impl Rain {
    /// Three boxes wide and deep, and two high.
    pub(crate) const MOVERS: usize = 18;

    /// Adds the streaks that [`Rain::new`] needs, and gives the world an outdoors.
    pub fn mesh(builder: &mut WorldBuilder) -> Result<MeshId, WorldError> {
        builder.add_outdoors();
        let (color, surface) = (Vec4::new(0.75, 0.8, 0.88, 0.4), Surface::Blend);
        let material =
            builder.add_material(Material { color, surface, two_sided: true, unlit: true, ..Material::default() })?;
        let (mut mesh, mut rng) = (Mesh::default(), Rng::with_seed(1));
        for _ in 0..STREAKS_PER_BOX {
            let foot = Vec3::new(rng.f32(), rng.f32(), rng.f32()) * BOX as f32;
            // Two blades at right angles, so that it shows from every side.
            for across in [Vec3::X, Vec3::Z].map(|axis| axis * 0.006) {
                mesh.add_polygon(&[foot - across, foot + across, foot + Vec3::Y * 0.6]);
            }
        }
        builder.add_mesh(&mesh, material)
    }

    /// Starts the rain about an eye.
    pub fn new(world: &mut World, mesh: MeshId, eye: DVec3) -> Result<Self, WorldError> {
        let add = |at| world.add_mover(drops(mesh, place(world, eye, 0.0, at)));
        Ok(Self { mesh, boxes: (0..Self::MOVERS).map(add).collect::<Result<_, _>>()?, is_hidden: false, fallen: 0.0 })
    }

    /// Lets it fall for a sixtieth of a second.
    pub fn step(&mut self, world: &mut World, eye: DVec3) -> Result<(), WorldError> {
        self.fallen = (self.fallen + FALL * STEP / BOX).fract();
        let said = &world.layout.cells.seen_outside;
        let is_hidden = !said.is_empty() && world.cell_at(eye).is_some_and(|cell| said.get(&cell) == Some(&false));
        let was_hidden = std::mem::replace(&mut self.is_hidden, is_hidden);
        self.boxes.iter().enumerate().try_for_each(|(at, &mover)| {
            let place = place(world, eye, self.fallen, at);
            match (was_hidden, is_hidden) {
                (_, true) => world.hide_mover(mover),
                (true, _) => world.replace_mover(mover, drops(self.mesh, place)),
                _ => world.set_transform(mover, place),
            }
        })
    }
}

fn drops(mesh: MeshId, place: DAffine3) -> Object {
    Object::new(mesh, place, CellId::OUTDOORS).confined().intangible()
}

fn place(world: &World, eye: DVec3, fallen: f64, at: usize) -> DAffine3 {
    let to_world = DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Y, world.space().up())) * world.space().metre();
    let (eye, sunk) = (to_world.inverse() * eye / BOX, DVec3::Y * fallen);
    // The lowest corner lies a box to each side of the eye's, and at least 4 m below the eye.
    let first = (eye + sunk - DVec3::new(1.0, 0.4, 1.0)).floor() - sunk;
    let corner = first + DVec3::new((at % 3) as f64, (at / 9) as f64, (at / 3 % 3) as f64);
    DAffine3::from_mat3_translation(to_world, to_world * corner * BOX)
}
