//! The frames whose pipelines are judged. Between them they turn on every switch that a shader has.

use viewcone::glam::{DAffine3, DVec3, Vec3};
use viewcone::{
    Camera, DrawPath, Frame, Gpu, Level, Material, Mesh, Object, Projection, Renderer, Samples, Settings, Shading,
    Surface, Target, Texture, Volume, World, WorldBuilder, WorldError,
};

use crate::failure::{Failure, Outcome};

/// The first frame of a level compiles all that the level can need, whatever is in view.
const SIZE: [u32; 2] = [16, 16];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Scene {
    /// Offices with no lamps
    Plain,
    /// A town, on the fixed path
    Town,
    /// A town with shadows
    Shadows,
    /// Offices with mirrors
    Mirrors,
    /// Offices with lamps, in found cells
    Found,
    /// A town with four samples
    Samples,
    /// A town through an orthographic camera
    Parallel,
    /// Rooms that overlap, with the materials that only files have
    Materials,
    /// Offices with lamps, while fragments are counted
    Counting,
    /// The pictures that overlays show, and a capture
    Overlays,
}

pub(super) fn draw(gpu: &Gpu, scenes: &[Scene]) -> Outcome<()> {
    // They share a renderer, so that no pipeline is compiled twice.
    let (mut renderer, target) = (Renderer::new(gpu)?, Target::offscreen(gpu, SIZE)?);
    for scene in scenes {
        scene.shadows().iter().try_for_each(|&has_shadows| scene.draw(has_shadows, &mut renderer, &target))?;
    }
    Ok(renderer.finish()?)
}

impl Scene {
    /// Whether it has shadows, each time that it is drawn.
    fn shadows(self) -> &'static [bool] {
        match self {
            Self::Plain | Self::Town | Self::Counting => &[false],
            Self::Shadows | Self::Overlays => &[true],
            Self::Mirrors | Self::Found | Self::Samples | Self::Parallel | Self::Materials => &[false, true],
        }
    }

    fn draw(self, has_shadows: bool, renderer: &mut Renderer, target: &Target) -> Outcome<()> {
        renderer.set_draw_path(if self == Self::Town { DrawPath::Fixed } else { DrawPath::Count });
        renderer.set_samples(if self == Self::Samples { Samples::Four } else { Samples::One });
        renderer.set_shading(Shading::Lit);
        renderer.set_counting(self == Self::Counting);
        let mut frame = Frame::default();
        frame.set_settings(Settings::default().with_shadows(has_shadows));
        let recipe = match self {
            Self::Plain | Self::Overlays => "offices,cells=10",
            Self::Town | Self::Shadows | Self::Samples | Self::Parallel => "town,buildings=2,movers=2",
            Self::Mirrors => "offices,cells=20,mirrors=1",
            Self::Found | Self::Counting => "offices,cells=4,lamps=1",
            Self::Materials => {
                let world = overlapping_rooms().map_err(Failure::input)?;
                return Ok(frame.draw(&world, &[Camera::new(DVec3::ONE, DVec3::ZERO, SIZE)], renderer, target)?);
            }
        };
        let mut level = Level::generate(recipe).map_err(Failure::input)?;
        let mut camera = level.tour(1)[0].camera(SIZE);
        match self {
            Self::Found => {
                let found = level.cell_finder().map_err(Failure::input)?.run().map_err(Failure::input)?;
                level.adopt_cells(found).map_err(Failure::input)?;
                camera = camera.in_cell(None);
            }
            Self::Parallel => camera = camera.with_projection(Projection::Orthographic { height: 1.5 }),
            Self::Overlays => {
                for shading in [Shading::Cells, Shading::Overdraw, Shading::Shadows, Shading::LampTests] {
                    renderer.set_shading(shading);
                    frame.capture(&mut level, &[camera], renderer)?;
                }
                return Ok(());
            }
            _ => {}
        }
        // The second camera must clear its viewport.
        Ok(frame.draw(&mut level, &[camera; 2][..1 + usize::from(self == Self::Plain)], renderer, target)?)
    }
}

fn overlapping_rooms() -> Result<World, WorldError> {
    let mut builder = WorldBuilder::default();
    let room = builder.add_cell(Volume::cuboid(DVec3::ZERO, DVec3::splat(2.0)))?;
    builder.add_cell(Volume::cuboid(DVec3::splat(1.5), DVec3::splat(3.0)))?;
    let texture = Some(builder.add_texture(Texture::new(1, 1, &[255; 4])?));
    for surface in [Surface::Opaque, Surface::Cutout(0.5), Surface::Blend, Surface::Sky] {
        let mut material = Material::default();
        (material.surface, material.texture) = (surface, texture);
        if surface != Surface::Sky {
            (material.emissive_texture, material.lightmap) = (texture, texture);
        }
        let material = builder.add_material(material)?;
        let mesh = builder.add_mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::splat(0.5)), material)?;
        builder.add_object(Object::new(mesh, DAffine3::IDENTITY, room))?;
    }
    let upright = builder.add_material(Material::default().turning_upright())?;
    let card = builder.add_mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::splat(0.5)), upright)?;
    builder.add_object(Object::new(card, DAffine3::IDENTITY, room))?;
    Ok(builder.build())
}
