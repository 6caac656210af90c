//! Finds cells and portals in plain triangles. `docs/found-cells.md` has the method in full.
//!
//! | Stage | Gives |
//! |---|---|
//! | [`model`] | a copy of the world's triangles |
//! | [`facets`], [`walls`] | the [panels](panel) that make up walls, floors, ceilings and vaults |
//! | [`cutting`] | convex leaves, cut along the panels' [planes] |
//! | [`faces`] | how open each face between two leaves is |
//! | [`rooms`] | blocks of leaves, and the room of each |
//! | [`sightlines`], [`merging`] | [cells]: the blocks of a room, less the borders that cost more than they cull |
//! | [`portals`] | boxes round the [gaps] between cells |
//! | [`membership`] | the cells that see each object |
//!
//! Any division of space gives the right picture, so long as the last two stages are exact.
//! Everything before them only chooses well, and gives that up when the work runs out.

mod border;
mod boxes;
mod cells;
mod cutting;
mod estimate;
mod faces;
mod facets;
mod gaps;
mod membership;
mod merging;
mod model;
mod outline;
mod panel;
mod planes;
mod portals;
mod progress;
mod rooms;
mod seams;
mod sightlines;
mod subtraction;
mod touching;
mod walls;
mod zones;

use cells::{Cells, Kind};
use cutting::Leaves;
use faces::Faces;

use model::Model;
pub use progress::{Cancelled, Progress};
use progress::{Halt, Task};
use touching::Borders;
use zones::Zones;

use crate::jobs::Workers;
use crate::world::{BspTree, CellId, PortalId, Repartition, Volume, World, WorldBuilder, WorldError};

/// The most leaves: this many, and more for each of the model's triangles.
const LEAVES: usize = 300_000;
const TRIANGLES_PER_LEAF: usize = 2;
/// When a stage runs out of steps, the search starts again with this many times fewer leaves.
const COARSENING: usize = 16;

/// Finds rooms, and the openings between them, from a world's triangles and materials alone.
///
/// The cells that it finds change nothing in the picture, except that lamps stop at walls. They
/// are the same on any number of threads.
///
/// ```
/// use viewcone::glam::{DAffine3, DVec3, Vec3};
/// use viewcone::{CellFinder, Material, Mesh, Object, WorldBuilder};
///
/// let mut builder = WorldBuilder::default();
/// let mut plaster = Material::default();
/// plaster.two_sided = true;
/// let plaster = builder.add_material(plaster)?;
/// let hut = builder.add_mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::new(4.0, 3.0, 4.0)), plaster)?;
/// let outdoors = builder.add_outdoors();
/// builder.add_object(Object::new(hut, DAffine3::IDENTITY, outdoors))?;
/// let mut world = builder.build();
///
/// // The finder has its own copy of the triangles, so it can run on another thread.
/// let found = CellFinder::new(&world).run()?;
/// world.adopt_cells(found)?;
/// assert!(world.is_room(world.cell_at(DVec3::ONE).unwrap()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[doc(alias = "portalization", alias = "BSP")]
pub struct CellFinder {
    model: Model,
    workers: Option<Workers>,
    progress: Progress,
}

/// What a [`CellFinder`] found, ready for [`World::adopt_cells`].
#[derive(Debug)]
pub struct FoundCells {
    /// Of the static objects that it was found in.
    generation: u64,
    pub(crate) repartition: Repartition,
    rooms: usize,
    is_coarse: bool,
}

impl FoundCells {
    /// How many rooms there are. With none, the world is left as one outdoor cell.
    pub fn rooms(&self) -> usize {
        self.rooms
    }

    /// Whether the model was too much work, so that the cells cull less well than they might.
    pub fn is_coarse(&self) -> bool {
        self.is_coarse
    }
}

impl CellFinder {
    /// Copies the static objects that are loaded. Their cells and the movers play no part.
    pub fn new(world: &World) -> Self {
        Self { model: Model::of(world), workers: None, progress: Progress::default() }
    }

    /// On these threads, and not on one for each core. Adopting the cells runs on them too.
    #[must_use]
    pub fn with_workers(self, workers: Workers) -> Self {
        Self { workers: Some(workers), ..self }
    }

    /// Tells how far it has come through `progress`, which can also cancel it.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Does the search, which takes some seconds for a million triangles.
    pub fn run(self) -> Result<FoundCells, Cancelled> {
        puffin::profile_function!();
        let (model, workers) = (&self.model, self.workers.unwrap_or_default());
        let task = Task::new(&workers, &self.progress, model.placed_triangles);
        let (mut most_leaves, mut gave_up) = (LEAVES + model.placed_triangles / TRIANGLES_PER_LEAF, false);
        loop {
            match search(model, most_leaves, task) {
                Ok(mut found) => {
                    found.repartition.cells = found.repartition.cells.with_workers(workers.clone());
                    self.progress.reach(1.0);
                    return Ok(FoundCells { is_coarse: found.is_coarse || gave_up, ..found });
                }
                Err(Halt::Cancelled) => return Err(Cancelled),
                Err(Halt::OutOfSteps { leaves }) => {
                    (most_leaves, gave_up) = (leaves.min(most_leaves) / COARSENING, true)
                }
            }
        }
    }
}

fn search(model: &Model, most_leaves: usize, task: Task) -> Result<FoundCells, Halt> {
    let nothing = |is_coarse| {
        let mut cells = WorldBuilder::new(model.space);
        cells.add_outdoors();
        let repartition = Repartition { cells, memberships: membership::outdoors(model), door_portals: Vec::new() };
        Ok(FoundCells { generation: model.generation, repartition, rooms: 0, is_coarse })
    };
    if most_leaves == 0 {
        return nothing(true);
    }
    let panels = walls::of(model, task.part(0.0, 0.2))?;
    if panels.is_empty() {
        return nothing(false);
    }
    let leaves = Leaves::cut(&panels, model.space, most_leaves, task.part(0.2, 0.4))?;
    let (faces, task) = (Faces::new(&leaves, &panels), task.with_leaves(leaves.list.len()));
    let links = faces.measure(task.part(0.4, 0.6))?;

    let mut blocks = Zones::of_leaves(&leaves, &links);
    rooms::join_into_blocks(&mut blocks);
    let (rooms, room_count) = rooms::of_blocks(&blocks, model.space.metre() as f32);
    if room_count == 0 {
        return nothing(leaves.is_coarse);
    }
    let tree = leaves.tree.bsp.map(|leaf| blocks.of_first[leaf]).pruned();
    membership::count_triangles(model, &tree, &mut blocks, task.part(0.65, 0.67))?;
    let sightlines = sightlines::cast(&leaves, &tree, &blocks, &rooms, task.part(0.67, 0.7))?;
    let cells = Cells::of(&leaves, &merging::by_cost(blocks, rooms, sightlines, task.part(0.7, 0.78))?);

    let portals = portals::between(&cells, model.space, &faces, &links, task.part(0.78, 0.87))?;
    let (tree, borders) = (leaves.tree.bsp.map(|leaf| cells.of_leaf[leaf]).pruned(), Borders::of(&leaves, &panels));
    let memberships = membership::in_tree(model, &tree, &borders, &cells, task.part(0.87, 1.0))?;
    // Only a model at the very edge of what a world can hold is refused.
    let Ok(cells) = build(model, &cells, (tree, borders.roughness), &portals) else { return nothing(true) };
    let door_portals = (0..).map(PortalId).zip(&portals).filter_map(|(id, portal)| Some((id, portal.door?))).collect();
    let repartition = Repartition { cells, memberships, door_portals };
    Ok(FoundCells { generation: model.generation, repartition, rooms: room_count, is_coarse: leaves.is_coarse })
}

fn build(
    model: &Model,
    cells: &Cells,
    (tree, margin): (BspTree, f64),
    portals: &[portals::Portal],
) -> Result<WorldBuilder, WorldError> {
    let (mut builder, mut cavities) = (WorldBuilder::new(model.space), Vec::new());
    builder.add_outdoors();
    for found in &cells.list[1..] {
        let cell = builder.add_cell(Volume::in_tree(found.bounds, found.inside))?;
        match found.kind {
            Kind::Of(room) if room != cell => builder.add_to_room(cell, room),
            Kind::Of(CellId(room)) => builder.name_cell(cell, &format!("room {room}")),
            Kind::Walls(CellId::OUTDOORS) | Kind::Backs(CellId::OUTDOORS) => builder.name_cell(cell, "inside walls"),
            Kind::Walls(CellId(room)) => builder.name_cell(cell, &format!("walls of room {room}")),
            Kind::Backs(CellId(room)) => builder.name_cell(cell, &format!("behind the walls of room {room}")),
        }?;
        cavities.extend(cells.is_cavity(cell).then_some(cell));
    }
    for portals::Portal { cells: [from, to], corners, fit, two_way, .. } in portals {
        if *two_way {
            builder.add_portal(*from, *to, corners)
        } else {
            builder.add_one_way_portal(*from, *to, corners)
        }?;
        builder.fit_last_portal(*fit)?;
    }
    builder.set_found_bsp(tree, margin, &cavities)?;
    Ok(builder)
}

impl World {
    /// Replaces its cells and portals with those that were found in it.
    ///
    /// The ids of cells, portals and static objects change; those of meshes, movers and lights do
    /// not. Regions cease to be, and what they had loaded stays. It is refused if `found` is from
    /// another world, or if regions have come or gone since.
    pub fn adopt_cells(&mut self, found: FoundCells) -> Result<(), WorldError> {
        if found.generation != self.statics.generation() {
            return WorldError::invalid("the cells were found in another world, or before its regions changed");
        }
        let is_plain = self.layout.has_outdoors && self.layout.cells.len() == 1 && self.regions.is_empty();
        if found.rooms > 0 || !is_plain {
            self.repartition(found.repartition);
        }
        Ok(())
    }
}
