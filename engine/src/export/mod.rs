//! Any level as a GLB file with room markup. `docs/blender.md` describes what is written.

mod document;
mod fittings;
mod meshes;
mod objects;
mod rooms;

use document::Document;
use glam::{DAffine3, DMat3, DVec3};
use rooms::Names;
use serde_json::{Value, json};

use crate::geometry::Plane;
use crate::import::gltf::extras;
use crate::level::Level;
use crate::scene::stored;
use crate::world::{Space, WorldError};

/// Why a level could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// A GLB's lengths have 32 bits.
    #[error("it would take {0} bytes, and a GLB file holds at most 4 GiB")]
    TooLarge(u64),
    /// A region of a streamed level failed to load.
    #[error("a region could not be loaded: {0}")]
    Region(#[from] WorldError),
    /// A texture could not be encoded.
    #[error("a texture could not be written as PNG: {0}")]
    Texture(String),
}

impl Level {
    /// The level as it stands, as a binary glTF file with Y up. [`Level::open`] reads
    /// it back with the same cells, membership and portals, but for any narrower than 0.02 mm.
    ///
    /// Movers are written where they are, particles are left out, and a plain model's doors are
    /// written shut. A streamed level first loads every region, which is why this needs `&mut self`.
    pub fn to_glb(&mut self) -> Result<Vec<u8>, ExportError> {
        self.write_glb(true)
    }

    /// The same with a node for each object, and no tints, for a reader that lacks
    /// `EXT_mesh_gpu_instancing`, as Bevy does.
    pub fn to_glb_without_instancing(&mut self) -> Result<Vec<u8>, ExportError> {
        self.write_glb(false)
    }

    fn write_glb(&mut self, instancing: bool) -> Result<Vec<u8>, ExportError> {
        puffin::profile_function!();
        self.load_all()?;
        let world = &self.world;
        let (names, basis, mut out) = (Names::new(world), Basis::new(world.space()), Document::default());

        let mut children = objects::write(world, &names, basis, instancing, &mut out)?;
        rooms::write_mirrors(world, &names, basis, &mut children, &mut out);
        let mut roots = std::mem::take(&mut children[0]);
        roots.extend(rooms::write(world, &names, basis, children, &mut out));
        let lights = fittings::write(self, basis, &mut roots, &mut out);

        let mut environment = *world.environment();
        environment.sun_direction = basis.direction(environment.sun_direction.as_dvec3()).as_vec3();
        let (outdoors, tree) = (world.layout.has_outdoors, rooms::tree(world, &names, basis));
        let metre = Some(world.space().metre() / basis.metre).filter(|&metre| metre != 1.0);
        let cells = &world.layout.cells;
        let is_marked_up = metre.is_some() || !cells.notches.is_empty() || !cells.seen_outside.is_empty();
        let version = match () {
            () if world.has_found_cells() => 3,
            () if is_marked_up || world.has_mirrors() => 2,
            () => 1,
        };
        let mut root = json!({
            "asset": {"version": "2.0", "generator": concat!("viewcone ", env!("CARGO_PKG_VERSION"))},
            "scene": 0,
            "scenes": [if roots.is_empty() { json!({}) } else { json!({"nodes": roots}) }],
            "extras": ours(extras::Root { version, level: stored::Level { outdoors, environment, tree, metre } }),
        });
        if !lights.is_empty() {
            root["extensions"][out.using("KHR_lights_punctual")] = json!({"lights": lights});
        }
        out.into_glb(root)
    }
}

/// An `extras` object with something of ours in it.
fn ours(value: impl serde::Serialize) -> Value {
    json!({extras::KEY: value})
}

/// From a level's units and axes to glTF's.
#[derive(Clone, Copy, Debug)]
struct Basis {
    turn: DMat3,
    metre: f64,
}

impl Basis {
    fn new(space: Space) -> Self {
        let z_up = DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y);
        // A model with Y up keeps its own units, which were only judged by its looks.
        let (turn, metre) = if space.up() == DVec3::Y { (DMat3::IDENTITY, 1.0) } else { (z_up, space.metre()) };
        Self { turn, metre }
    }

    fn plane(self, plane: &Plane) -> [f64; 4] {
        self.direction(plane.normal).extend(plane.offset / self.metre).into()
    }

    fn direction(self, direction: DVec3) -> DVec3 {
        self.turn * direction
    }

    fn point(self, point: DVec3) -> DVec3 {
        self.turn * point / self.metre
    }

    /// Meshes keep their own coordinates, so that no vertex is rounded again.
    fn transform(self, transform: DAffine3) -> DAffine3 {
        DAffine3::from_mat3(self.turn / self.metre) * transform
    }
}
