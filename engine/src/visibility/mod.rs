//! What each view sees. None of this needs a GPU.
//!
//! A frame has one [`list`] of views: its cameras, the [`mirrors`] that they see, and the lamps'
//! faces and the sun's pages whose [`shadows`] must be drawn. Each goes the same way:
//!
//! 1. The [`flood`] lists the cells in view, each with the screen bounds that reach it.
//! 2. [`cull`] turns those into cones, and tests the cells' objects against them.
//!
//! [`lamps`] uses the same flood to find the cells that each light reaches. Every step errs toward
//! drawing too much, and none has a cap on depth, distance or count.

mod camera;
mod casters;
mod cull;
mod explain;
mod extras;
mod flood;
mod lamps;
mod list;
mod mirrors;
mod octagon;
mod result;
mod settings;
mod shadows;
mod tracking;
mod view;
mod view_projection;

pub use camera::{Camera, CameraError, Projection};
pub use casters::Casters;
pub(crate) use cull::apertures::Apertures;
pub(crate) use cull::cones::Cones;
pub(crate) use cull::exits::ExitRows;
pub(crate) use cull::survivors::{ConeTest, Survivors};
pub use explain::{ObjectVerdict, PortalVerdict};
pub(crate) use extras::Cost;
pub use extras::{ExtraView, ViewKind};
pub(crate) use flood::driver::ViewVisibility;
pub(crate) use flood::floods::Floods;
pub(crate) use lamps::admitted::AdmittedLamps;
pub(crate) use lamps::reach::Lamps;
pub(crate) use list::{ViewBatch, ViewList, batches};
pub(crate) use mirrors::listing::Reflections;
pub(crate) use mirrors::reflection::{MOST_REPEATS, Reflection};
pub use result::Visibility;
pub use settings::{Cone, Cull, Flood, Occlusion, Settings};
pub(crate) use shadows::cascades::SUN_REACH;
pub(crate) use shadows::contents::MapCache;
pub(crate) use shadows::face_cache::FaceCache;
pub(crate) use shadows::page_cache::PageCache;
pub(crate) use shadows::placement::Shadows;
pub(crate) use shadows::sun::SUN_DEPTH;
pub use tracking::{ChaseCamera, TrackedEye};
pub(crate) use view::{Kind, Layer, View};
pub(crate) use view_projection::ViewProjection;
