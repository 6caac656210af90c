//! What passes between a world and its loader.

use std::sync::Arc;

use super::content::{Content, FinishedContent};
use super::install::PreparedLayout;
use crate::world::objects::batches::Batch;
use crate::world::{RegionId, Texture, World, WorldError};

/// What a loader has made ready.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a box would make the frame free it")]
pub(crate) enum Delivery {
    Content(FinishedContent),
    Layout(Box<PreparedLayout>),
}

/// What the world has done with, for another thread to free.
#[derive(Debug, Default)]
pub(crate) struct Garbage {
    _delivery: Option<Delivery>,
    _textures: Vec<Texture>,
    _batches: Vec<Batch>,
}

impl World {
    /// Empty content for a region, to fill on any thread.
    pub fn content_for(&self, region: RegionId) -> Result<Content, WorldError> {
        let shared = self.shared.clone().filter(|_| region.index() < self.regions.len());
        Ok(Content::new(region, shared.ok_or(WorldError::Unknown("region"))?))
    }

    /// Puts a region's content in the world, in place of any that it had, and unseals its cells.
    pub fn load_region(&mut self, content: FinishedContent) -> Result<(), WorldError> {
        self.accept(Delivery::Content(content)).map(drop)
    }

    /// Takes a region's content out of the world, and seals the openings onto its cells. Its
    /// rows, here and on the GPU, go to the next region that is loaded.
    pub fn unload_region(&mut self, region: RegionId) {
        self.release_region(region);
    }

    pub(crate) fn accept(&mut self, mut delivery: Delivery) -> Result<Garbage, WorldError> {
        let mut garbage = Garbage::default();
        match &mut delivery {
            Delivery::Content(content) => garbage._textures = self.join_region(content)?,
            Delivery::Layout(layout) => self.install(layout),
        }
        Ok(Garbage { _delivery: Some(delivery), ..garbage })
    }

    pub(crate) fn release_region(&mut self, region: RegionId) -> Garbage {
        let _batches = self.statics.leave(region.index() + 1);
        self.set_loaded(region, false);
        Garbage { _batches, ..Garbage::default() }
    }

    /// Returns the textures that its own have displaced.
    fn join_region(&mut self, content: &mut FinishedContent) -> Result<Vec<Texture>, WorldError> {
        if !self.shared.as_ref().is_some_and(|own| Arc::ptr_eq(own, &content.shared)) {
            return Err(WorldError::Unknown("region"));
        }
        self.bounds = self.bounds.union(content.objects.bounds);
        self.statics.join(content.region.index() + 1, &mut content.objects, &mut content.meshes);
        self.set_loaded(content.region, true);
        let displaced = content.new_materials.drain(..).filter_map(|new| {
            self.materials.put(new.slot, new.material);
            self.textures.put(new.slot, new.texture)
        });
        Ok(displaced.collect())
    }
}
