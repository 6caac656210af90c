//! Limits on what a glTF file may ask for. They are listed in `docs/blender.md`.
//!
//! Shared accessors and compression let a small file describe a great deal, so most
//! of these count what the file expands to.

use crate::import::limits::{Budget, FILE_BYTES, MODEL_TEXELS, MODEL_TRIANGLES};

/// Objects in the JSON. Each costs up to 160 bytes once parsed, however short its text.
pub(super) const JSON_OBJECTS: u64 = 12_000_000;

pub(super) struct Budgets {
    pub(super) bytes: Budget,
    pub(super) viewed: Budget,
    pub(super) texels: Budget,
    pub(super) triangles: Budget,
    pub(super) posings: Budget,
}

impl Default for Budgets {
    fn default() -> Self {
        Self {
            bytes: Budget::new(FILE_BYTES, "bytes of external and decompressed buffers"),
            viewed: Budget::new(FILE_BYTES, "bytes in the buffer views of images"),
            texels: Budget::new(MODEL_TEXELS, "texels in all textures"),
            triangles: Budget::new(MODEL_TRIANGLES, "triangles in distinct meshes"),
            posings: Budget::new(100_000_000, "steps in posing skins and morph targets"),
        }
    }
}
