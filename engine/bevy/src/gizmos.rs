use bevy_app::{App, PostUpdate};
use bevy_camera::Camera;
use bevy_color::Color;
use bevy_ecs::prelude::*;
use bevy_gizmos::prelude::*;
use bevy_reflect::prelude::*;
use bevy_transform::components::GlobalTransform;

use crate::{SceneCells, ViewconeSystems};

/// Outlines the portals of the cells in view.
#[derive(Clone, Debug, GizmoConfigGroup, Reflect)]
#[reflect(Clone, Default)]
#[non_exhaustive]
pub struct PortalGizmoConfigGroup {
    /// Whether they are drawn. They are not by default.
    pub draw_all: bool,
    /// For those that lead to a cell in view.
    pub seen_color: Color,
    /// For the rest.
    pub unseen_color: Color,
}

impl Default for PortalGizmoConfigGroup {
    fn default() -> Self {
        Self { draw_all: false, seen_color: Color::srgb(0.2, 0.9, 0.3), unseen_color: Color::srgb(0.9, 0.3, 0.2) }
    }
}

pub(crate) fn add_to(app: &mut App) {
    if app.is_plugin_added::<bevy_gizmos::GizmoPlugin>() {
        let is_on = |store: Res<GizmoConfigStore>| store.config::<PortalGizmoConfigGroup>().1.draw_all;
        app.init_gizmo_group::<PortalGizmoConfigGroup>()
            .add_systems(PostUpdate, draw.run_if(is_on).after(ViewconeSystems::Cull));
    }
}

fn draw(
    roots: Query<(&GlobalTransform, &SceneCells)>,
    cameras: Query<Entity, With<Camera>>,
    mut gizmos: Gizmos<PortalGizmoConfigGroup>,
) {
    for (root, cells) in &roots {
        for (world, seen) in cameras.iter().filter_map(|camera| cells.world().zip(cells.visibility(camera))) {
            for (portal, beyond) in seen.cells().flat_map(|cell| world.portals_of(cell)) {
                let color =
                    if seen.sees(beyond) { gizmos.config_ext.seen_color } else { gizmos.config_ext.unseen_color };
                let corners = world.portal(portal).map_or(&[][..], |portal| portal.corners);
                let outline = corners.iter().chain(corners.first());
                gizmos.linestrip(outline.map(|corner| root.transform_point(corner.as_vec3().to_array().into())), color);
            }
        }
    }
}
