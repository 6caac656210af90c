//! Which cells each light reaches, found by the same flood that finds what a camera sees.
//!
//! The result is kept from frame to frame. A light is flooded again only when it changes, or a
//! door in one of its cells does.

use glam::{DVec3, Vec4};

use crate::geometry::{Bounds, rows};
use crate::visibility::camera::Camera;
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::settings::Settings;
use crate::visibility::view::{Kind, View};
use crate::world::{CellId, Cursor, Light, Lists, Members, World, sphere_bounds};

/// The pixels along a side of a light's views. Any touch of a pixel counts, so fewer would only
/// admit more.
const RESOLUTION: u32 = 512;

#[derive(Debug, Default)]
pub(crate) struct Lamps {
    /// For each cell, rows of the world's lights.
    in_cells: Members,
    /// For each light, the cells that it reaches, in order, and a sphere that holds its range.
    cells: Lists<CellId>,
    spheres: Vec<Vec4>,
    layout_generation: u64,
    seen_lights: Cursor,
    seen_doors: Cursor,
    stale: Vec<u32>,
    reached: Vec<CellId>,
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
            let (owner, around) = (world.layout.portals.owners[row], world.layout.portals.bounds(row));
            let is_near = |bounds: &Bounds| bounds.overlaps(&around);
            visit(&self.in_cells, owner, is_near, |row| {
                self.stale.extend(is_near(&sphere_bounds(self.spheres[row as usize])).then_some(row));
            });
        }
        self.stale.sort_unstable();
        self.stale.dedup();
        for at in 0..self.stale.len() {
            self.assign(world, self.stale[at]);
        }
    }

    /// The cells that the light in this row of the world's table reaches, in order.
    pub(crate) fn cells_of(&self, light: u32) -> &[CellId] {
        self.cells.get(light)
    }

    /// Visits the rows of the lights that reach a cell. Where those are many, only the groups whose boxes are `wanted`.
    pub(super) fn visit_in(&self, cell: CellId, wanted: impl FnMut(&Bounds) -> bool, each: impl FnMut(u32)) {
        visit(&self.in_cells, cell, wanted, each);
    }

    fn assign(&mut self, world: &World, row: u32) {
        self.reached.clear();
        self.spheres.resize(world.lights.len(), Vec4::ZERO);
        if let Some(light) = &world.lights[row as usize].light {
            let centre = light.position.as_vec3();
            let radius = light.range + centre.as_dvec3().distance(light.position);
            self.spheres[row as usize] = centre.extend((radius as f32).next_up());
            self.flood_from(world, light);
        }
        self.reached.sort_unstable();
        self.reached.dedup();
        if self.cells.get(row) != self.reached || self.in_cells.clearance(row, self.spheres[row as usize]) < 0.0 {
            self.in_cells.place(row, &self.reached, &self.spheres, |_| {});
            self.cells.clear(row);
            self.reached.iter().for_each(|&cell| self.cells.push(row, cell));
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
            let view = View::new(camera, Kind::LampReach { range: light.range });
            self.flood.update(world, &view, Settings::default());

            self.reached.extend(self.flood.admitted.cells.iter().map(|admission| layout.cells.room_of(admission.cell)));
        }
        self.reached.sort_unstable();
        self.reached.dedup();
        if !layout.cells.parts.is_empty() {
            // It lights whole rooms, or the borders between the cells of one would show.
            let near = layout.rooms_overlapping(Bounds::around(light.position, DVec3::splat(light.range)));
            let is_lit = |cell: &CellId| self.reached.binary_search(&layout.cells.room_of(*cell)).is_ok();
            self.reached.extend(near.filter(is_lit).collect::<Vec<_>>());
        }
    }
}

fn visit(lamps: &Members, cell: CellId, wanted: impl FnMut(&Bounds) -> bool, mut each: impl FnMut(u32)) {
    lamps.visit_runs(cell, wanted, |run, _| lamps.items[rows(&run)].iter().copied().for_each(&mut each));
}
