use bevy_app::{App, Plugin, PostUpdate};
use bevy_diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic};
use bevy_ecs::prelude::*;

use crate::ViewconeSystems;
use crate::cull::Tally;

/// Adds diagnostics of what [`ViewconePlugin`](crate::ViewconePlugin) does.
#[derive(Clone, Copy, Debug, Default)]
pub struct ViewconeDiagnosticsPlugin;

impl ViewconeDiagnosticsPlugin {
    /// The cells in view, summed over the cameras.
    pub const CELLS_SEEN: DiagnosticPath = DiagnosticPath::const_new("viewcone/cells_seen");
    /// The meshes in a camera's frustum that were hidden from it, summed over the cameras.
    pub const MESHES_HIDDEN: DiagnosticPath = DiagnosticPath::const_new("viewcone/meshes_hidden");
}

impl Plugin for ViewconeDiagnosticsPlugin {
    fn build(&self, app: &mut App) {
        app.register_diagnostic(Diagnostic::new(Self::CELLS_SEEN))
            .register_diagnostic(Diagnostic::new(Self::MESHES_HIDDEN))
            .add_systems(PostUpdate, measure.after(ViewconeSystems::Cull));
    }
}

fn measure(mut diagnostics: Diagnostics, tally: Res<Tally>) {
    diagnostics.add_measurement(&ViewconeDiagnosticsPlugin::CELLS_SEEN, || tally.cells_seen as f64);
    diagnostics.add_measurement(&ViewconeDiagnosticsPlugin::MESHES_HIDDEN, || tally.hidden.len() as f64);
}
