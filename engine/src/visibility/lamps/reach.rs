//! Which cells each light reaches, found by the same flood that finds what a camera sees.
//!
//! The result is kept from frame to frame. A light is flooded again only when it changes, or a
//! door in one of its cells does.

use glam::DVec3;

use crate::geometry::Bounds;
use crate::visibility::camera::Camera;
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::settings::Settings;
use crate::visibility::view::{Kind, View};
use crate::world::{CellId, Cursor, Layout, Light, Lists, World};

/// The pixels along a side of a light's views. Any touch of a pixel counts, so fewer would only
/// admit more.
const RESOLUTION: u32 = 512;

/// So that a door need not look at every outdoor light, those are also listed in a grid of this many
/// squares along a side. The grid repeats, which at worst lists a light that is out of range.
const GRID_SIDE: u32 = 64;
/// The side of a square of that grid, in metres.
const GRID_PITCH: f64 = 8.0;

#[derive(Debug, Default)]
pub(crate) struct Lamps {
    /// Rows of the world's lights: a list for each cell, then one for each square of the outdoor grid.
    lists: Lists<u32>,
    /// For each light, the lists that name it.
    listed_in: Lists<u32>,
    layout_generation: u64,
    seen_lights: Cursor,
    seen_doors: Cursor,
    stale: Vec<u32>,
    reached: Vec<u32>,
    flood: ViewVisibility,
}

impl Lamps {
    pub(crate) fn update(&mut self, world: &World) {
        if self.layout_generation != world.layout_generation {
            *self =
                Self { layout_generation: world.layout_generation, seen_doors: world.open.cursor(), ..Self::default() };
        }
        self.stale.clear();
        self.stale.extend(world.lights.changes(&mut self.seen_lights).flatten());
        for row in world.open.changes(&mut self.seen_doors).flatten().map(|row| row as usize) {
            let (owner, corners) = (world.layout.portals.owners[row], world.layout.portals.polygon(row));
            if owner.is_outdoors() {
                let around = Bounds::of(corners.iter().copied());
                let squares = grid_squares(&world.layout, around.centre(), around.size().length() * 0.5);
                self.stale.extend(squares.flat_map(|square| self.lists.get(square)));
            } else {
                self.stale.extend(self.lists.get(owner.0));
            }
        }
        self.stale.sort_unstable();
        self.stale.dedup();
        for at in 0..self.stale.len() {
            self.assign(world, self.stale[at]);
        }
    }

    /// Whether the light in this row of the world's table reaches a cell.
    pub(crate) fn reaches(&self, world: &World, light: u32, cell: CellId) -> bool {
        self.cells_of(world, light).any(|lit| lit == cell)
    }

    /// The cells that the light in this row reaches.
    pub(crate) fn cells_of(&self, world: &World, light: u32) -> impl Iterator<Item = CellId> + Clone {
        let cells = world.layout.cells.len() as u32;
        self.listed_in.get(light).iter().take_while(move |&&list| list < cells).map(|&cell| CellId(cell))
    }

    /// The lights that reach a cell, each with its row.
    pub(super) fn in_cell<'a>(&'a self, world: &'a World, cell: CellId) -> impl Iterator<Item = (u32, &'a Light)> {
        self.lists.get(cell.0).iter().filter_map(|&row| Some((row, world.lights[row as usize].light.as_ref()?)))
    }

    fn assign(&mut self, world: &World, row: u32) {
        self.reached.clear();

        if let Some(light) = &world.lights[row as usize].light {
            self.flood_from(world, light);
        }
        self.reached.sort_unstable();
        self.reached.dedup();
        if self.listed_in.get(row) != self.reached {
            self.listed_in.get(row).iter().for_each(|&list| self.lists.remove(list, |&listed| listed == row));
            self.listed_in.clear(row);
            for &list in &self.reached {
                self.lists.push(list, row);
                self.listed_in.push(row, list);
            }
        }
    }

    fn flood_from(&mut self, world: &World, light: &Light) {
        let layout = &*world.layout;
        if layout.locate(light.position).is_none() {
            return;
        }
        let cube = [DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_Z];
        let narrow = light.spot.filter(|spot| spot.outer.to_degrees() < 80.0);
        let (directions, fov) = narrow.as_ref().map_or((&cube[..], 90.0), |spot| {
            (std::slice::from_ref(&spot.direction), (2.0 * spot.outer.to_degrees()).max(0.01))
        });

        for &direction in directions {
            let camera =
                Camera::new(light.position, light.position + direction, [RESOLUTION; 2]).with_fov(fov).multisampled();
            let view = View { camera, kind: Kind::LampReach { range: light.range }, lod_eye: None };
            self.flood.update(world, &view, Settings::default());

            self.reached
                .extend(self.flood.admitted.cells.iter().map(|admission| layout.cells.room_of(admission.cell).0));
        }
        self.reached.sort_unstable();
        self.reached.dedup();
        if !layout.cells.parts.is_empty() {
            // It lights whole rooms, or the borders between the cells of one would show.
            let near = layout.rooms_overlapping(Bounds::around(light.position, DVec3::splat(light.range)));
            let is_lit = |cell: &CellId| self.reached.binary_search(&layout.cells.room_of(*cell).0).is_ok();
            self.reached.extend(near.filter(is_lit).map(|cell| cell.0).collect::<Vec<_>>());
        }
        if self.reached.first() == Some(&CellId::OUTDOORS.0) {
            self.reached.extend(grid_squares(layout, light.position, light.range));
        }
    }
}

/// The lists of the squares within `reach` of a point.
fn grid_squares(layout: &Layout, point: DVec3, reach: f64) -> impl Iterator<Item = u32> + use<> {
    let (pitch, first) = (GRID_PITCH * layout.space.metre(), layout.cells.len() as u32);
    let [columns, rows] = [DVec3::X, layout.space.up().cross(DVec3::X)].map(|axis| {
        let [low, high] = [-reach, reach].map(|offset| ((point.dot(axis) + offset) / pitch).floor() as i64);
        (low..=high).take(GRID_SIDE as usize).map(|square| square.rem_euclid(GRID_SIDE.into()) as u32)
    });
    rows.flat_map(move |row| columns.clone().map(move |column| first + row * GRID_SIDE + column))
}
