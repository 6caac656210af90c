//! Drawing with wgpu.
//!
//! The world lives on the GPU ([`resources`]). A frame uploads what changed, and each view's cones
//! and spans ([`plan`]). Compute passes find the survivors and turn them into indirect commands,
//! which one multi-draw for each bucket of materials then draws ([`passes`]). Cameras, mirrors and
//! shadow maps all go this way, and no frame waits for anything to be read back.

mod capture;
mod device;
mod error;
mod passes;
mod plan;
mod records;
mod renderer;
mod resources;
mod submission;

pub use capture::Capture;
pub use device::{DrawPath, Gpu};
pub(crate) use error::ErrorTrap;
pub use error::RenderError;
pub use passes::in_flight::DrawReport;
pub(crate) use plan::seen::Seen;
pub(crate) use plan::shadows::SeenShadows;
pub use plan::view::Sabotage;
pub use renderer::Renderer;
pub use resources::pipeline_key::Shading;
pub use resources::target::{Samples, Target};
pub(crate) use submission::{Encoded, Request};
