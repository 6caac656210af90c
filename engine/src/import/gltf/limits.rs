//! Limits on what a glTF file may ask for. They are listed in `docs/blender.md`.
//!
//! Instances, shared accessors and compression let a small file describe a great deal, so most
//! of these count what the file expands to.

use crate::import::limits::{Budget, FILE_BYTES, MODEL_TEXELS, MODEL_TRIANGLES};

/// Objects in the JSON. Each costs up to 160 bytes once parsed, however short its text.
pub(super) const JSON_OBJECTS: u64 = 12_000_000;
/// Nodes within nodes.
pub(super) const DEPTH: u64 = 1024;
/// Triangles in one portal's mesh.
pub(super) const PORTAL_TRIANGLES: u64 = 4096;

pub(super) struct Budgets {
    pub(super) bytes: Budget,
    pub(super) texels: Budget,
    pub(super) triangles: Budget,
    pub(super) objects: Budget,
    pub(super) placed_triangles: Budget,
    pub(super) posings: Budget,
    pub(super) portals: Budget,
    pub(super) measuring: Budget,
    pub(super) comparisons: Budget,
}

impl Default for Budgets {
    fn default() -> Self {
        Self {
            bytes: Budget::new(FILE_BYTES, "bytes of external and decompressed buffers"),
            texels: Budget::new(MODEL_TEXELS, "texels in all textures"),
            triangles: Budget::new(MODEL_TRIANGLES, "triangles in distinct meshes"),
            objects: Budget::new(12_000_000, "objects, counting every instance and every 128 triangles of a mesh,"),
            placed_triangles: Budget::new(2_000_000_000, "triangles, counting every instance,"),
            posings: Budget::new(100_000_000, "steps in posing skins and morph targets"),
            portals: Budget::new(1_000_000, "portals"),
            measuring: Budget::new(300_000_000, "steps in measuring portals, bounds and rooms that have no bound"),
            comparisons: Budget::new(20_000_000, "pairings of portals, rooms and listed objects"),
        }
    }
}
