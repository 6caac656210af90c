//! A cell-and-portal renderer. It draws huge, dense interiors and the outdoors around them at a
//! cost that follows what is visible, and never loses a pixel.
//!
//! ```
//! use viewcone::glam::{DVec3, dvec3};
//! use viewcone::{Camera, Frame, Volume, WorldBuilder};
//!
//! let mut builder = WorldBuilder::default();
//! let hall = builder.add_cell(Volume::cuboid(DVec3::ZERO, dvec3(4.0, 3.0, 4.0)))?;
//! let study = builder.add_cell(Volume::cuboid(dvec3(4.0, 0.0, 0.0), dvec3(8.0, 3.0, 4.0)))?;
//! let corners = [(0.0, 1.5), (0.0, 2.5), (2.0, 2.5), (2.0, 1.5)].map(|(y, z)| dvec3(4.0, y, z));
//! let door = builder.add_portal(hall, study, &corners)?;
//! let mut world = builder.build();
//!
//! let cameras = [Camera::new(dvec3(1.0, 1.6, 2.0), dvec3(4.0, 1.6, 2.0), [1280, 720])];
//! let mut frame = Frame::default();
//! frame.cull(&world, &cameras)?;
//! assert!(frame.visibility(0).sees(study));
//!
//! world.set_portal_open(door, false)?;
//! frame.cull(&world, &cameras)?;
//! assert!(frame.visibility(0).left().eq([study]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Everything keeps to one rule: a pixel's ray starts in the cell that holds the eye, meets only
//! what belongs to that cell, and moves to the next whenever it crosses an open portal. The
//! outdoors is a cell like any other.
//!
//! - A [`World`] holds cells, portals and objects. Make one with a [`WorldBuilder`], or take one
//!   from a [`Level`] that was opened or generated.
//! - A [`CellFinder`] finds the cells and portals of a world that has none, from its triangles.
//! - A [`Frame`] runs the jobs for some [`Camera`]s, and keeps each one's [`Visibility`].
//! - With the `render` feature, a `Renderer` holds the world on a GPU for the frame to draw, and a
//!   `Verifier` checks the picture. Without it there is no wgpu in the build.
//! - The `import` feature reads glTF, OBJ, Quake 3 and id Tech 4 levels, and writes glTF. The
//!   `draco`, `ktx2` and `ifc` features add those formats, whose decoders are slow to build.

// The tables have columns that only the renderer or the importers read. The full build, which has
// both, is the one that finds dead code.
#![cfg_attr(not(all(feature = "import", feature = "render")), allow(dead_code, unused_imports))]

mod check;
#[cfg(feature = "import")]
mod export;
#[cfg(feature = "import")]
mod files;
mod finder;
mod frame;
mod generate;
mod geometry;
#[cfg(feature = "import")]
mod import;
mod jobs;
mod level;
mod profile;
#[cfg(feature = "render")]
mod render;
#[cfg(feature = "import")]
mod scene;
mod sim;
mod verify;
mod visibility;
mod world;

pub use glam;
#[cfg(feature = "render")]
pub use wgpu;

#[cfg(feature = "import")]
pub use self::{
    export::ExportError,
    files::read_text,
    import::{Assets, ImportError, OpenOptions, SceneGraph, is_in_decoder},
    scene::Up,
};
pub use self::{
    finder::{Cancelled, CellFinder, FoundCells, Progress},
    frame::{Frame, FrameError, FrameStats, Scene},
    generate::RecipeError,
    geometry::{Bounds, Plane},
    jobs::{JobPiece, JobTime, Workers},
    level::{Cells, Fault, Level, Severity, Viewpoint},
    sim::{Emitter, EmitterId, Particles, Rain, Streamer},
    visibility::{
        Camera, CameraError, Casters, ChaseCamera, Cone, Cull, ExtraView, Flood, ObjectVerdict, Occlusion,
        PortalVerdict, Projection, Settings, TrackedEye, ViewKind, Visibility,
    },
    world::{
        CellId, Census, Contact, Content, DoorId, DoorInfo, Environment, Filter, FinishedContent, Light, LightId,
        Material, MaterialId, Mesh, MeshId, MoverId, Object, ObjectId, ObjectInfo, PortalId, PortalInfo, RegionId,
        Space, SphereSweep, Surface, Texture, TextureId, Volume, World, WorldBuilder, WorldError, Wrap,
    },
};
#[cfg(feature = "render")]
pub use self::{
    render::{Capture, DrawPath, DrawReport, Gpu, RenderError, Renderer, Sabotage, Samples, Shading, Target},
    verify::{Excuse, PixelVerdict, ShadowVerdict, Verdict, Verifier},
};

#[cfg(all(doctest, feature = "render"))]
#[doc = include_str!("../../README.md")]
struct ReadmeExample;
