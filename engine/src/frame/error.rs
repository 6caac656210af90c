use crate::visibility::CameraError;
use crate::world::WorldError;

/// Why a frame did not run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// It was given no camera.
    #[error("a frame needs a camera")]
    NoCamera,
    /// A camera describes no picture.
    #[error("bad camera: {0}")]
    Camera(#[from] CameraError),
    /// A camera's picture does not fit the target.
    #[error("a camera's picture reaches outside the target")]
    OutsideTarget,
    /// A region could not be streamed in.
    #[error("a region failed to load: {0}")]
    Streaming(#[from] WorldError),
    /// The GPU failed.
    #[cfg(feature = "render")]
    #[error(transparent)]
    Render(#[from] crate::render::RenderError),
}
