//! Cell-and-portal culling for Bevy's own renderer. What cannot be seen through the doors and
//! windows in view is left out of each camera's list, in the same frame.
//!
//! ```
//! # use bevy_app::App;
//! use bevy_viewcone::{CellRoot, ViewconePlugin};
//!
//! # let mut app = App::new();
//! app.add_plugins(ViewconePlugin);
//! // Put this beside a scene's `WorldAssetRoot`, or on any parent of meshes.
//! app.world_mut().spawn(CellRoot::default());
//! ```
//!
//! A scene's cells come from its room markup, or else are found from its walls on a background
//! task. Until they are ready nothing is hidden. `Visibility` is never written, and lights still
//! choose their own shadow casters.

mod components;
mod convert;
mod cull;
mod diagnostics;
mod doors;
mod follow;
#[cfg(feature = "gizmos")]
mod gizmos;
mod markers;
#[cfg(feature = "pbr")]
mod materials;
mod newcomers;
mod snapshot;
mod state;

use bevy_app::{App, Plugin, PostUpdate};
use bevy_camera::visibility::{VisibilitySystems, check_visibility_cpu_culling};
use bevy_ecs::prelude::*;
pub use components::{CellRoot, Door, NoPortalCulling, Wall};
pub use diagnostics::ViewconeDiagnosticsPlugin;
#[cfg(feature = "gizmos")]
pub use gizmos::PortalGizmoConfigGroup;
pub use state::{SceneCells, Status};
pub use viewcone;

/// Hides from each camera what the walls of any [`CellRoot`] keep it from seeing.
#[derive(Clone, Copy, Debug, Default)]
pub struct ViewconePlugin;

/// The plug-in's systems, which all run in `PostUpdate`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SystemSet)]
pub enum ViewconeSystems {
    /// Takes in what has moved, come or gone, and starts and ends the search for cells.
    Follow,
    /// Floods each camera's portals, and shortens its `VisibleEntities`. This is a part of
    /// `VisibilitySystems::CheckVisibility`.
    Cull,
}

impl Plugin for ViewconePlugin {
    fn build(&self, app: &mut App) {
        use VisibilitySystems::{
            CalculateBounds, CheckVisibility, MarkNewlyHiddenEntitiesInvisible, VisibilityPropagate,
        };
        let follow = ViewconeSystems::Follow.after(CalculateBounds).after(VisibilityPropagate).before(CheckVisibility);
        // Within that set, so that lights then make their casters visible again.
        let cull = ViewconeSystems::Cull.in_set(CheckVisibility).after(check_visibility_cpu_culling);
        app.register_required_components::<CellRoot, SceneCells>()
            .init_resource::<cull::Tally>()
            .configure_sets(PostUpdate, (follow, cull))
            .add_systems(
                PostUpdate,
                (markers::hide, follow::follow, snapshot::search, doors::shut).chain().in_set(ViewconeSystems::Follow),
            )
            .add_systems(PostUpdate, (cull::cull, cull::warn_of_gpu_culling).in_set(ViewconeSystems::Cull))
            .add_systems(PostUpdate, cull::mark_changes.after(MarkNewlyHiddenEntitiesInvisible));
    }

    /// Bevy's own plug-ins may have been added after this one.
    fn finish(&self, _app: &mut App) {
        #[cfg(feature = "pbr")]
        materials::add_to(_app);
        #[cfg(feature = "gizmos")]
        gizmos::add_to(_app);
    }
}
