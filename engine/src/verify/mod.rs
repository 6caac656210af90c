//! The reference: what each pixel should show, worked out without any of the renderer's culling.

#[cfg(feature = "render")]
mod camera_rays;
mod caster;
mod course;
#[cfg(feature = "render")]
mod excuses;
#[cfg(feature = "render")]
mod eye_cell;
#[cfg(feature = "render")]
mod judge;
#[cfg(feature = "render")]
mod mirrors;
#[cfg(feature = "render")]
mod pixels;
#[cfg(feature = "render")]
mod shadows;
#[cfg(feature = "render")]
mod verdict;
#[cfg(feature = "render")]
mod verifier;

pub(crate) use caster::{Caster, Standing, Trace};
#[cfg(feature = "render")]
pub use shadows::ShadowVerdict;
#[cfg(feature = "render")]
pub use {
    verdict::{Excuse, PixelVerdict, Verdict},
    verifier::Verifier,
};
