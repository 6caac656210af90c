//! The one way that a world is given a layout: when it is built, when its cells are found, and when
//! tiles come and go.

use std::mem::swap;
use std::sync::Arc;

use super::content::SharedTables;
use super::regions::{Entrances, Region};
use crate::geometry::Bounds;
use crate::world::mesh::submeshes::MeshTables;
use crate::world::objects::batches::SortedObjects;
use crate::world::objects::mirrors::Mirrors;
use crate::world::table::generation::next_generation;
use crate::world::{Column, Environment, Layout, Material, RegionId, Space, World};

/// A layout, with all that a world keeps for each of its rows. It can be made on any thread.
#[derive(Debug)]
pub(crate) struct PreparedLayout {
    layout: Arc<Layout>,
    shared: Option<Arc<SharedTables>>,
    regions: Vec<Region>,
    entrances: Entrances,
    open: Column<bool>,
    loaded: Column<bool>,
    bounds: Bounds,
    change: Change,
}

/// How a layout stands to the one before.
#[derive(Debug)]
pub(crate) enum Change {
    /// Its cells are others altogether, and these are all the static objects and meshes in them.
    Replaced(Box<SortedObjects>, MeshTables),
    /// The cells and regions that stay keep their numbers, and what is loaded in them. The numbers
    /// of those that are gone may be in use again. The world must have no movers or mirrors.
    Shifted { gone: Vec<RegionId> },
}

impl PreparedLayout {
    /// The world's bounds become `bounds`, with those of any regions' content that stays. Regions
    /// may use `materials`, and the meshes that come with the change.
    pub(crate) fn new(
        layout: Layout,
        regions: Vec<Region>,
        materials: &[Material],
        bounds: Bounds,
        change: Change,
    ) -> Self {
        let layout = Arc::new(layout);
        let share = || {
            let meshes = if let Change::Replaced(_, meshes) = &change { meshes.clone() } else { MeshTables::default() };
            Arc::new(SharedTables { layout: layout.clone(), meshes, materials: materials.to_vec() })
        };
        Self {
            entrances: Entrances::new(&layout, &regions),
            open: vec![true; layout.portals.len()].into(),
            loaded: Vec::from_iter(layout.cells.regions.iter().map(Option::is_none)).into(),
            shared: (!regions.is_empty()).then(share),
            layout,
            regions,
            bounds,
            change,
        }
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The regions of the last layout that this one lacks.
    pub(crate) fn gone(&self) -> &[RegionId] {
        match &self.change {
            Change::Replaced(..) => &[],
            Change::Shifted { gone } => gone,
        }
    }
}

impl World {
    /// With no cells, for a layout to be installed in.
    pub(crate) fn vacant(space: Space) -> Self {
        Self {
            layout: Arc::new(Layout::new(space)),
            layout_generation: 0,
            open: Column::default(),
            loaded: Column::default(),
            statics: Default::default(),
            doors: Default::default(),
            movers: Default::default(),
            names: Default::default(),
            materials: Column::default(),
            textures: Column::default(),
            mirrors: Mirrors::default(),
            lights: Column::default(),
            regions: Vec::new(),
            entrances: Entrances::NONE,
            environment: Environment::new(space.up().as_vec3()),
            bounds: Bounds::EMPTY,
            shared: None,
            shared_submeshes: 0,
            free_lights: Vec::new(),
        }
    }

    /// Takes other cells and portals, and leaves the old ones in `prepared` for another thread to free.
    pub(crate) fn install(&mut self, prepared: &mut PreparedLayout) {
        puffin::profile_function!();
        let PreparedLayout { layout, shared, regions, entrances, open, loaded, bounds, change } = prepared;
        swap(&mut self.layout, layout);
        swap(&mut self.shared, shared);
        swap(&mut self.regions, regions);
        swap(&mut self.entrances, entrances);
        swap(&mut self.open, open);
        swap(&mut self.loaded, loaded);
        (self.bounds, self.layout_generation) = (*bounds, next_generation());
        match change {
            Change::Replaced(objects, meshes) => {
                (self.statics, self.shared_submeshes) = (Default::default(), meshes.submeshes.len() as u32);
                self.statics.join(0, objects, meshes);
                self.mirrors.relocate(&self.layout);
                self.relocate_movers();
            }
            Change::Shifted { gone } => {
                gone.iter().for_each(|region| _ = self.statics.leave(region.index() + 1));
                self.bounds = self.bounds.union(self.statics.bounds());
                self.movers.clear_anchors();
                self.unseal_loaded_regions();
                self.shut_again(layout, open);
            }
        }
        self.find_entrances();
    }

    fn unseal_loaded_regions(&mut self) {
        // The column is new, so its readers take all of it.
        let loaded = self.loaded.unmarked_mut();
        for (_, region) in (1..).zip(&self.regions).filter(|&(allocation, _)| self.statics.has(allocation)) {
            region.cells.iter().for_each(|cell| loaded[cell.index()] = true);
        }
    }

    /// Portals are numbered afresh, so those that were shut are known by their shapes.
    fn shut_again(&mut self, old: &Layout, was_open: &[bool]) {
        for shut in (0..was_open.len()).filter(|&row| !was_open[row]) {
            let mut rows = self.layout.portals_of(old.portals.owners[shut]);
            if let Some(row) = rows.find(|&row| self.layout.portals.polygon(row) == old.portals.polygon(shut)) {
                *self.open.at_mut(row as u32) = false;
            }
        }
    }
}
