//! Which axis of a model is up.

use glam::{DAffine3, DMat3, DVec3};

/// Which axis of an OBJ or glTF file is up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Up {
    /// The model is left as it is.
    Y,
    /// The model is turned to have Y up: its `x, y, z` becomes `x, z, -y`.
    Z,
}

impl Up {
    /// From the file's axes to the world's. It is exact, so surfaces that met still do.
    pub(super) fn to_world(self) -> DAffine3 {
        match self {
            Self::Y => DAffine3::IDENTITY,
            Self::Z => DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y)),
        }
    }
}
