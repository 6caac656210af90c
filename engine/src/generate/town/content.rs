//! The town's static objects, lot by lot. One function fills both a whole world and a region.

use std::ops::Range;

use glam::{DAffine3, DVec3, IVec2};

use super::scenery::Landscape;
use crate::generate::craft::{Shape, Stuff};
use crate::generate::site::Interiors;
use crate::world::{CellId, Content, MaterialId, Mesh, MeshId, Object, WorldBuilder, WorldError};

/// What is loaded and unloaded as one. Lots are small, so that none holds up a frame.
pub(super) enum Lot {
    /// A house with its shell, or a chamber of the dungeon with none.
    Rooms(Range<usize>, Vec<Object>),
    Tile(IVec2),
}

/// Where objects go.
pub(super) trait Sink {
    fn mesh(&mut self, mesh: &Mesh, material: MaterialId) -> Result<MeshId, WorldError>;
    fn object(&mut self, object: Object) -> Result<(), WorldError>;
}

impl Sink for WorldBuilder {
    fn mesh(&mut self, mesh: &Mesh, material: MaterialId) -> Result<MeshId, WorldError> {
        self.add_mesh(mesh, material)
    }

    fn object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_object(object)
    }
}

impl Sink for Content {
    fn mesh(&mut self, mesh: &Mesh, material: MaterialId) -> Result<MeshId, WorldError> {
        self.add_mesh(mesh, material)
    }

    fn object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_object(object)
    }
}

pub(super) struct Town {
    pub(super) origin: DVec3,
    pub(super) lots: Vec<Lot>,
    pub(super) landscape: Landscape,
    pub(super) interiors: Interiors,
    pub(super) grass: MaterialId,
    pub(super) cobbles: MaterialId,
}

impl Town {
    fn ground(&self, tile: IVec2) -> Vec<Shape> {
        self.landscape.land.ground(tile, &self.landscape.tiles[&tile].shadows)
    }

    /// How many objects there are outside the rooms.
    pub(super) fn outdoor_objects(&self, builder: &WorldBuilder) -> usize {
        let count = |objects: &[Object]| objects.iter().map(|object| builder.rows_for(object)).sum::<usize>();
        let in_lot = |lot: &Lot| match lot {
            Lot::Rooms(_, shell) => count(shell),
            Lot::Tile(tile) => self.ground(*tile).len() + count(&self.landscape.tiles[tile].scenery),
        };
        self.lots.iter().map(in_lot).sum()
    }

    pub(super) fn fill(&self, lot: usize, sink: &mut impl Sink) -> Result<(), WorldError> {
        let ready = match &self.lots[lot] {
            Lot::Rooms(rooms, shell) => {
                self.interiors.fill(rooms.clone(), |object| sink.object(object))?;
                shell
            }
            Lot::Tile(tile) => {
                for shape in self.ground(*tile) {
                    let mesh =
                        sink.mesh(shape.mesh(), if shape.stuff() == Stuff::Grass { self.grass } else { self.cobbles })?;
                    // All tiles share one transform, so that their edges round alike.
                    sink.object(Object::new(mesh, DAffine3::from_translation(self.origin), CellId::OUTDOORS))?;
                }
                &self.landscape.tiles[tile].scenery
            }
        };
        ready.iter().try_for_each(|&object| sink.object(object))
    }
}
