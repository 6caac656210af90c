//! A Bevy app that draws one glTF file into a texture, a frame at a time.

use std::any::TypeId;
use std::path::{Path, PathBuf};

use bevy::camera::RenderTarget;
use bevy::camera::visibility::VisibleEntities;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::gltf::GltfLoaderSettings;
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::prelude::*;
use bevy::render::occlusion_culling::OcclusionCulling;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{
    BufferDescriptor, BufferUsages, MapMode, PollType, TexelCopyBufferInfo, TexelCopyBufferLayout, TextureFormat,
    TextureUsages,
};
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::view::NoIndirectDrawing;
use bevy::render::{RenderApp, RenderPlugin};
use bevy::window::ExitCondition;
use bevy_viewcone::{CellRoot, SceneCells, Status, ViewconePlugin};
use viewcone::Viewpoint;

use crate::SIZE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Culling {
    /// As Bevy comes.
    Frustum,
    /// The same, with its draws made on the CPU, which a software adapter may prefer.
    Direct,
    Occlusion,
    PlugIn,
}

pub struct Host {
    pub app: App,
    camera: Entity,
    target: Handle<Image>,
}

impl Host {
    /// Returns when the scene is there, and so are its cells. Unless it `is_lit`, its shading is the cheapest that Bevy has.
    pub fn open(file: &Path, culling: Culling, is_lit: bool) -> Result<Self> {
        let (folder, name) = file.parent().zip(file.file_name()).ok_or("that is no file")?;
        let mut app = App::new();
        let plugins = DefaultPlugins
            .set(AssetPlugin { file_path: folder.display().to_string(), ..default() })
            .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
        app.add_plugins(plugins.disable::<PipelinedRenderingPlugin>().disable::<bevy::log::LogPlugin>());
        if culling == Culling::PlugIn {
            app.add_plugins(ViewconePlugin);
        }
        while app.plugins_state() == bevy::app::PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();

        let world = app.world_mut();
        // With no lights it has nothing to do, and with no clusters it fails.
        if !is_lit {
            world.resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
        }
        let mut image = Image::new_target_texture(SIZE[0], SIZE[1], TextureFormat::Rgba8UnormSrgb, None);
        image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
        let target = world.add_asset(image);
        let plain = (
            Camera3d::default(),
            Camera { is_active: false, ..default() },
            Msaa::Off,
            Tonemapping::None,
            DebandDither::Disabled,
        );
        let mut camera = world.spawn((plain, RenderTarget::from(target.clone())));
        if !is_lit {
            camera.insert(ClusterConfig::None);
        }
        let camera = match culling {
            Culling::Direct => camera.insert(NoIndirectDrawing).id(),
            Culling::Occlusion => camera.insert((DepthPrepass, OcclusionCulling)).id(),
            Culling::Frustum | Culling::PlugIn => camera.id(),
        };

        let assets = world.resource::<AssetServer>().clone();
        let meshes_alone =
            |settings: &mut GltfLoaderSettings| (settings.load_cameras, settings.load_lights) = (false, false);
        let scene = assets
            .load_builder()
            .with_settings(meshes_alone)
            .load(GltfAssetLabel::Scene(0).from_asset(PathBuf::from(name)));
        let root = world.spawn((WorldAssetRoot(scene.clone()), CellRoot::default())).id();
        loop {
            app.update();
            match (assets.load_state(&scene), app.world().get::<SceneCells>(root).map(SceneCells::status)) {
                (bevy::asset::LoadState::Failed(error), _) => return Err(error.to_string().into()),
                (_, Some(Status::Failed(error))) => return Err(error.into()),
                (_, None | Some(Status::Ready)) if app.world().get::<Children>(root).is_some() => break,
                _ => std::thread::sleep(std::time::Duration::from_millis(50)),
            }
        }
        let world = app.world_mut();
        world.resource_mut::<Assets<StandardMaterial>>().iter_mut().for_each(|(_, material)| material.unlit = !is_lit);
        world.get_mut::<Camera>(camera).ok_or("the camera is gone")?.is_active = true;
        Ok(Self { app, camera, target })
    }

    pub fn adapter(&self) -> &str {
        &self.app.world().resource::<RenderAdapterInfo>().name
    }

    /// Returns when the GPU has finished.
    pub fn draw(&mut self, Viewpoint { eye, look, fov, .. }: Viewpoint) -> Result {
        let [eye, look] = [eye, look].map(|point| Vec3::from(point.as_vec3().to_array()));
        let aspect_ratio = SIZE[0] as f32 / SIZE[1] as f32;
        let projection = PerspectiveProjection {
            fov: fov.to_radians() as f32,
            aspect_ratio,
            near: 0.05,
            near_clip_plane: vec4(0.0, 0.0, -1.0, -0.05),
            ..default()
        };
        let place = Transform::from_translation(eye).looking_at(look, Vec3::Y);
        self.app.world_mut().entity_mut(self.camera).insert((place, Projection::from(projection)));
        self.app.update();
        self.app.world().resource::<RenderDevice>().poll(PollType::wait_indefinitely())?;
        Ok(())
    }

    /// How many meshes the last frame handed to the renderer.
    pub fn meshes(&self) -> usize {
        self.app.world().get::<VisibleEntities>(self.camera).map_or(0, |list| list.len(TypeId::of::<Mesh3d>()))
    }

    /// After an error in its renderer, Bevy runs on and draws nothing.
    pub fn check_that_it_draws(&self) -> Result {
        let picture = self.picture()?;
        if picture.chunks(4).all(|pixel| pixel == &picture[..4]) {
            Err("Bevy's picture is blank".into())
        } else {
            Ok(())
        }
    }

    /// The last frame's pixels.
    pub fn picture(&self) -> Result<Vec<u8>> {
        let world = self.app.sub_app(RenderApp).world();
        let (device, image) =
            (world.resource::<RenderDevice>(), world.resource::<RenderAssets<GpuImage>>().get(&self.target));
        let (texture, usage) =
            (&image.ok_or("nothing has been drawn")?.texture, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let size = u64::from(SIZE[0] * SIZE[1] * 4);
        let buffer = device.create_buffer(&BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        let layout = TexelCopyBufferLayout { bytes_per_row: Some(SIZE[0] * 4), ..default() };
        let mut encoder = device.create_command_encoder(&default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        world.resource::<RenderQueue>().submit([encoder.finish()]);
        buffer.map_async(MapMode::Read, .., drop);
        device.poll(PollType::wait_indefinitely())?;
        Ok(buffer.get_mapped_range(..).to_vec())
    }
}
