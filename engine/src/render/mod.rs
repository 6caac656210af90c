//! Drawing with wgpu.
//!
//! The world lives on the GPU ([`resident`]). A frame uploads what changed and each camera's
//! cones and spans ([`planning`]). Compute passes find the survivors ([`culling`]) and turn them
//! into indirect commands ([`compaction`]), which one multi-draw for each bucket of materials then
//! draws ([`drawing`]). No frame waits for anything to be read back.

mod buffers;
mod capture;
mod casting;
mod compaction;
mod culling;
mod device;
mod drawing;
mod draws;
mod error;
mod extras;
mod flight;
mod history;
mod kernel;
mod listing;
mod mirror;
mod palette;
mod pipelines;
mod plan;
mod planning;
mod records;
mod renderer;
mod resampling;
mod resident;
mod submission;
mod target;
mod textures;
mod timing;
mod view;

pub use capture::Capture;
pub use device::{DrawPath, Gpu};
pub(crate) use error::ErrorTrap;
pub use error::RenderError;
pub use flight::DrawReport;
pub use pipelines::Shading;
pub use renderer::Renderer;
pub(crate) use submission::{Encoded, Request};
pub use target::{Samples, Target};
pub use view::Sabotage;
