//! Drawing with wgpu.
//!
//! The world lives on the GPU ([`resident`]). A frame uploads what changed and each camera's
//! cones and spans ([`planning`]). Compute passes find the survivors ([`culling`]) and turn them
//! into indirect commands ([`compaction`]), which one multi-draw for each bucket of materials then
//! draws ([`drawing`]). No frame waits for anything to be read back.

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
pub use plan::view::Sabotage;
pub use renderer::Renderer;
pub use resources::pipelines::Shading;
pub use resources::target::{Samples, Target};
pub(crate) use submission::{Encoded, Request};
