//! Opens a glTF file, culled by its portals and lit by a lamp that the camera carries. The right mouse
//! button looks, W, A, S and D fly, and P shows the portals.

use bevy::camera_controller::free_camera::{FreeCamera, FreeCameraPlugin};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::diagnostic::LogDiagnosticsPlugin;
use bevy::prelude::*;
use bevy_viewcone::{CellRoot, PortalGizmoConfigGroup, ViewconeDiagnosticsPlugin, ViewconePlugin};

fn main() -> Result<AppExit> {
    let file = std::fs::canonicalize(std::env::args().nth(1).ok_or("name a .glb or .gltf file")?)?;
    let (folder, name) = file.parent().zip(file.file_name()).ok_or("that is no file")?;
    let scene = GltfAssetLabel::Scene(0).from_asset(std::path::PathBuf::from(name));
    let spawn = move |mut commands: Commands, assets: Res<AssetServer>| {
        commands.spawn((WorldAssetRoot(assets.load(scene.clone())), CellRoot::default()));
        // It is drawn over any camera that the file has.
        let camera = (Camera3d::default(), Camera { order: 1, ..default() }, Tonemapping::None);
        let lamp = PointLight { intensity: 200_000.0, shadow_maps_enabled: true, ..default() };
        commands
            .spawn((camera, FreeCamera::default(), Transform::from_xyz(0.0, 1.7, 0.0)))
            .with_child((lamp, Transform::from_xyz(0.4, 0.3, 0.0)));
        commands.spawn((
            DirectionalLight { illuminance: 2000.0, ..default() },
            Transform::default().looking_to(vec3(-1.0, -3.0, -2.0), Vec3::Y),
        ));
    };
    Ok(App::new()
        .add_plugins(DefaultPlugins.set(AssetPlugin { file_path: folder.display().to_string(), ..default() }))
        .add_plugins((ViewconePlugin, ViewconeDiagnosticsPlugin, LogDiagnosticsPlugin::default(), FreeCameraPlugin))
        .insert_resource(GlobalAmbientLight { brightness: 400.0, ..default() })
        .add_systems(Startup, spawn)
        .add_systems(Update, toggle_portals)
        .run())
}

fn toggle_portals(keys: Res<ButtonInput<KeyCode>>, mut store: ResMut<GizmoConfigStore>) {
    store.config_mut::<PortalGizmoConfigGroup>().1.draw_all ^= keys.just_pressed(KeyCode::KeyP);
}
