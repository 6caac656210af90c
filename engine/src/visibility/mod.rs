//! What a camera sees. None of this needs a GPU.
//!
//! 1. [`ViewVisibility`]: the flood lists the cells in view, each with the views that reach it.
//! 2. [`Cones`]: views become planes, and cells become spans of objects to test against them.
//! 3. The test itself runs in `cull.wgsl`, or in its twin, [`Survivors`].
//!
//! [`Apertures`] and [`Lamps`] are what the fragment shader needs to know of the same portals.
//! [`Sights`] adds a camera for each mirror in view, and [`Shadows`] some for each light.
//! Every step errs toward drawing too much, and none has a cap on depth, distance or count.

mod camera;
mod casters;
mod cull;
mod explain;
mod extras;
mod flood;
mod lights;
mod octagon;
mod reflections;
mod result;
mod settings;
mod shadows;
mod sights;
mod tracking;
mod view_projection;

pub use camera::{Camera, CameraError, Projection};
pub use casters::Casters;
pub(crate) use cull::apertures::Apertures;
pub(crate) use cull::cones::Cones;
pub(crate) use cull::survivors::Survivors;
pub use explain::{ObjectVerdict, PortalVerdict};
pub(crate) use extras::Cost;
pub use extras::{ExtraView, ViewKind};
pub(crate) use flood::driver::ViewVisibility;
pub(crate) use lights::lamps::{GRID_PITCH, GRID_SIDE, Lamps, grid_axes};
pub(crate) use reflections::{MOST_REPEATS, Reflection};
pub use result::Visibility;
pub use settings::{Cone, Cull, Flood, Occlusion, Settings};
pub(crate) use shadows::cascades::{Cascade, SUN_DEPTH, SUN_REACH};
pub(crate) use shadows::maps::{ShadowView, Shadows};
pub(crate) use sights::Sights;
pub use tracking::{ChaseCamera, TrackedEye};
pub(crate) use view_projection::ViewProjection;
