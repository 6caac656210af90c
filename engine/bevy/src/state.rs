//! What the plug-in keeps for each scene.

use bevy_asset::AssetId;
use bevy_camera::visibility::RenderLayers;
use bevy_ecs::entity::{EntityHashMap, EntityHashSet};
use bevy_ecs::prelude::*;
use bevy_mesh::Mesh;
use bevy_tasks::Task;
use viewcone::glam::DAffine3;
use viewcone::{CellId, Frame, ImportError, Occlusion, PortalId, Progress, Settings, Workers, World};

use crate::newcomers::Newcomers;

/// How far a scene's cells have come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// It has no meshes yet, or some are still loading or settling.
    Waiting,
    /// They are being worked out, and this share of that is done.
    Searching(f32),
    /// They hide things.
    Ready,
    /// They cannot be worked out, so nothing is hidden until its meshes change.
    Failed(ImportError),
}

/// The cells of a [`CellRoot`](crate::CellRoot), which brings this with it.
#[derive(Component, Debug, Default)]
pub struct SceneCells {
    pub(crate) stage: Stage,
    /// What the cells were made of.
    pub(crate) sources: Sources,
    /// Those that have moved or changed, and so never count as walls again.
    pub(crate) restless: EntityHashSet,
    pub(crate) newcomers: Newcomers,
}

#[derive(Debug, Default)]
pub(crate) enum Stage {
    #[default]
    Waiting,
    Searching(Search),
    Ready(Box<Ready>),
    Failed(ImportError),
}

/// Dropping it cancels it.
#[derive(Debug)]
pub(crate) struct Search {
    pub(crate) task: Task<Result<World, ImportError>>,
    pub(crate) progress: Progress,
}

#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub(crate) meshes: EntityHashMap<Source>,
    /// A camera that does not draw each of these sees through some walls.
    pub(crate) layers: Vec<RenderLayers>,
    /// The walls that have changed since, and have yet to be looked at.
    pub(crate) disturbed: Vec<Source>,
}

/// A wall or a marker, as it was.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    /// Its box, in the root's space.
    pub(crate) shape: DAffine3,
    pub(crate) mesh: AssetId<Mesh>,
    pub(crate) is_marker: bool,
}

#[derive(Debug)]
pub(crate) struct Ready {
    pub(crate) world: World,
    pub(crate) frame: Frame,
    /// The cameras of its last frame.
    pub(crate) cameras: Vec<Entity>,
    /// Where entities are, each worked out when a camera first might see it, and again after it moves.
    pub(crate) places: EntityHashMap<Place>,
    /// `None` until the doors have been looked at.
    pub(crate) shut: Option<Vec<PortalId>>,
    /// For cells that take in new walls too. More walls only hide more, so these serve until then.
    pub(crate) next: Option<Search>,
}

#[derive(Debug)]
pub(crate) enum Place {
    /// Its box in the root's space, and its cells.
    In(DAffine3, Box<[CellId]>),
    /// No wall hides it.
    Anywhere,
}

impl Drop for Search {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl Sources {
    pub(crate) fn extend(&mut self, Self { meshes, mut layers, .. }: Self) {
        self.meshes.extend(meshes);
        layers.retain(|layers| !self.layers.contains(layers));
        self.layers.extend(layers);
    }
}

impl Ready {
    pub(crate) fn new(world: World) -> Self {
        // A flood takes microseconds. Walls that hide windows would have to be followed as they move.
        let mut frame = Frame::new(Workers::new(1));
        frame.set_settings(Settings::default().with_occlusion(Occlusion::Off));
        Self { world, frame, cameras: Vec::new(), places: EntityHashMap::default(), shut: None, next: None }
    }
}

impl SceneCells {
    /// How far they have come.
    pub fn status(&self) -> Status {
        match &self.stage {
            Stage::Waiting => Status::Waiting,
            Stage::Searching(search) => Status::Searching(search.progress.fraction()),
            Stage::Ready(_) => Status::Ready,
            Stage::Failed(error) => Status::Failed(error.clone()),
        }
    }

    /// The cells and portals, in the root's own space, once they are ready.
    pub fn world(&self) -> Option<&World> {
        self.ready().map(|ready| &ready.world)
    }

    /// The cells that a camera saw in the last frame, if it was culled for.
    pub fn visibility(&self, camera: Entity) -> Option<viewcone::Visibility<'_>> {
        let ready = self.ready()?;
        ready.cameras.iter().position(|&other| other == camera).map(|at| ready.frame.visibility(at))
    }

    fn ready(&self) -> Option<&Ready> {
        if let Stage::Ready(ready) = &self.stage { Some(ready) } else { None }
    }

    pub(crate) fn restart(&mut self) {
        (self.stage, self.sources) = Default::default();
    }
}
