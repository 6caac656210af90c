//! What a camera sees. None of this needs a GPU.
//!
//! 1. [`ViewVisibility`]: the flood lists the cells in view, each with the views that reach it.
//! 2. [`Cones`]: views become planes, and cells become spans of objects to test against them.
//! 3. The test itself runs in `cull.wgsl`, or in its twin, [`Survivors`].
//!
//! [`Apertures`] and [`Lamps`] are what the fragment shader needs to know of the same portals.
//! [`Sights`] adds a camera for each mirror in view, and [`Shadows`] some for each light.
//! Every step errs toward drawing too much, and none has a cap on depth, distance or count.

mod admitted;
mod apertures;
mod atlas;
mod camera;
mod cascades;
mod casters;
mod cones;
mod cover;
mod exact;
mod explain;
mod extras;
mod fast;
mod fingerprint;
mod lamp_maps;
pub(crate) mod lamps;
mod octagon;
mod reflections;
mod result;
mod settings;
mod shadows;
mod sight;
mod sights;
mod survivors;
mod tracking;
mod view_projection;

pub(crate) use apertures::Apertures;
pub use camera::{Camera, CameraError, Projection};
pub(crate) use cascades::{Cascade, SUN_DEPTH, SUN_REACH};
pub use casters::Casters;
pub(crate) use cones::Cones;
pub use explain::{ObjectVerdict, PortalVerdict};
pub(crate) use extras::Cost;
pub use extras::{ExtraView, ViewKind};
pub(crate) use lamps::Lamps;
pub(crate) use reflections::{MOST_REPEATS, Reflection};
pub use result::Visibility;
pub use settings::{Cone, Cull, Flood, Occlusion, Settings};
pub(crate) use shadows::{ShadowView, Shadows};
pub(crate) use sight::{ViewVisibility, root_of};
pub(crate) use sights::Sights;
pub(crate) use survivors::Survivors;
pub use tracking::{ChaseCamera, TrackedEye};
pub(crate) use view_projection::ViewProjection;
