//! Which cells each light reaches, found by the same flood that finds what a camera sees.
//!
//! The result is kept from frame to frame. A light is flooded again only when it changes, or a
//! door in one of its cells does.

use std::sync::{Arc, Weak};

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use crate::geometry::{Bounds, polygon};
use crate::visibility::Camera;
use crate::visibility::flood::admitted::Admitted;
use crate::visibility::flood::fast::{Entrances, FastFlood};
use crate::visibility::flood::occlusion_buffer::OcclusionBuffer;
use crate::visibility::view_projection::ViewProjection;
use crate::world::{CellId, Column, Cursor, Layout, Light, Lists, Space, World};

/// The pixels along a side of a light's views. Any touch of a pixel counts, so fewer would only
/// admit more.
const RESOLUTION: u32 = 512;

/// A found portal narrower than this, in metres, passes no light.
const CRACK: f64 = 0.03;
/// The outdoors is too large for one list of lights, so it has a grid of them, this many along a
/// side. The grid repeats, which at worst lists a light that is out of range.
pub(crate) const GRID_SIDE: u32 = 64;
/// The side of a square of that grid, in metres.
pub(crate) const GRID_PITCH: f64 = 8.0;

/// `Lamp` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Lamp {
    position: Vec3,
    range: f32,
    color: Vec3,
    /// With `axis`, gives a spot light's fade from the cosine of the angle off its axis.
    fade_offset: f32,
    axis: Vec3,
    /// Where its shadow map lies, or 0.
    shadow: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Lamps {
    /// For each light of the world.
    pub(crate) table: Column<Lamp>,
    /// Rows of `table`: a list for each cell, then one for each square of the outdoor grid.
    pub(crate) lists: Lists<u32>,
    /// For each light, the lists that name it.
    listed_in: Lists<u32>,
    layout: Weak<Layout>,
    seen_lights: Cursor,
    seen_doors: Cursor,
    stale: Vec<u32>,
    reached: Vec<u32>,
    roots: Vec<CellId>,
    flood: FastFlood,
    admitted: Admitted,
}

/// The two level axes along which the outdoor grid runs.
pub(crate) fn grid_axes(space: &Space) -> [DVec3; 2] {
    [DVec3::X, space.up().cross(DVec3::X)]
}

impl Lamps {
    pub(crate) fn update(&mut self, world: &World) {
        if !std::ptr::eq(self.layout.as_ptr(), Arc::as_ptr(&world.layout)) {
            *self = Self { layout: Arc::downgrade(&world.layout), seen_doors: world.open.cursor(), ..Self::default() };
        }
        self.stale.clear();
        self.stale.extend(world.lights.changes(&mut self.seen_lights).flatten());
        for row in world.open.changes(&mut self.seen_doors).flatten().map(|row| row as usize) {
            let (owner, corners) = (world.layout.portals.owners[row], world.layout.portals.polygon(row));
            if owner.is_outdoors() {
                let around = crate::geometry::Bounds::of(corners.iter().copied());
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
        let first_square = world.layout.cells.len() as u32;
        self.listed_in
            .get(light)
            .iter()
            .any(|&list| if cell.is_outdoors() { list >= first_square } else { list == cell.0 })
    }

    /// The cells that the light in this row reaches.
    pub(crate) fn cells_of(&self, world: &World, light: u32) -> impl Iterator<Item = CellId> {
        let lists = self.listed_in.get(light);
        let (rooms, squares) = lists.split_at(lists.partition_point(|&list| list < world.layout.cells.len() as u32));
        rooms.iter().map(|&room| CellId(room)).chain(squares.first().map(|_| CellId::OUTDOORS))
    }

    /// Visits the lights that reach a cell, each with its row.
    pub(crate) fn visit_in(&self, world: &World, cell: CellId, mut visit: impl FnMut(u32, &Light)) {
        let visit = |row: u32| world.lights[row as usize].light.iter().for_each(|light| visit(row, light));
        if cell.is_outdoors() {
            (0..world.lights.len() as u32).filter(|&row| self.reaches(world, row, cell)).for_each(visit);
        } else {
            self.lists.get(cell.0).iter().copied().for_each(visit);
        }
    }

    pub(crate) fn set_shadow(&mut self, light: u32, shadow: u32) {
        if self.table[light as usize].shadow != shadow {
            self.table.at_mut(light).shadow = shadow;
        }
    }

    fn assign(&mut self, world: &World, row: u32) {
        self.reached.clear();
        self.table.grow(row + 1, Lamp::zeroed());
        if let Some(light) = &world.lights[row as usize].light {
            *self.table.at_mut(row) = Lamp::from(light);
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
        let Some(root) = layout.locate(light.position) else { return };
        let cube = [DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_Z];
        let narrow = light.spot.filter(|spot| spot.outer.to_degrees() < 80.0);
        let (directions, fov) = narrow.as_ref().map_or((&cube[..], 90.0), |spot| {
            (std::slice::from_ref(&spot.direction), (2.0 * spot.outer.to_degrees()).max(0.01))
        });
        let mut gets_outdoors = false;
        for &direction in directions {
            let camera =
                Camera::new(light.position, light.position + direction, [RESOLUTION; 2]).with_fov(fov).multisampled();
            // Unloaded cells count, so that streaming never has to flood a light again.
            let passes = |row: usize| {
                world.open[row] && layout.portals.is_within(row, light.position, light.range) && !is_crack(layout, row)
            };
            let projection = ViewProjection::new(&camera, layout.space);
            projection.find_roots(layout, root, &mut self.roots);
            self.admitted.restart(layout);
            let reach = Bounds::around(light.position, DVec3::splat(light.range));
            self.flood.run(
                layout,
                &projection,
                &self.roots,
                &mut self.admitted,
                Entrances { within: &reach, occlusion_buffer: &OcclusionBuffer::default() },
                passes,
            );
            gets_outdoors |= self.admitted.place_of(CellId::OUTDOORS).is_some();
            self.reached.extend(self.admitted.cells.iter().map(|admission| admission.cell.0).filter(|&cell| cell != 0));
        }
        if gets_outdoors {
            self.reached.extend(grid_squares(layout, light.position, light.range));
        }
    }
}

/// A lamp lights all of each cell that it reaches, which is too much for a crack to let through.
fn is_crack(layout: &Layout, row: usize) -> bool {
    let is_short = |(from, to): (DVec3, DVec3)| from.distance(to) < CRACK * layout.space.metre();
    layout.is_found && polygon::edges(layout.portals.polygon(row)).any(is_short)
}

/// The lists of the squares within `reach` of a point.
fn grid_squares(layout: &Layout, point: DVec3, reach: f64) -> impl Iterator<Item = u32> + use<> {
    let (pitch, first) = (GRID_PITCH * layout.space.metre(), layout.cells.len() as u32);
    let [columns, rows] = grid_axes(&layout.space).map(|axis| {
        let [low, high] = [-reach, reach].map(|offset| ((point.dot(axis) + offset) / pitch).floor() as i64);
        (low..=high).take(GRID_SIDE as usize).map(|square| square.rem_euclid(GRID_SIDE.into()) as u32)
    });
    rows.flat_map(move |row| columns.clone().map(move |column| first + row * GRID_SIDE + column))
}

impl From<&Light> for Lamp {
    fn from(light: &Light) -> Self {
        let (axis, fade_offset) = light.spot.map_or((DVec3::ZERO, 1.0), |spot| {
            let steepness = (spot.inner.cos() - spot.outer.cos()).max(1e-3).recip();
            (spot.direction * steepness, -spot.outer.cos() * steepness)
        });
        let (position, range) = (light.position.as_vec3(), light.range as f32);
        Self { position, range, color: light.color, fade_offset: fade_offset as f32, axis: axis.as_vec3(), shadow: 0 }
    }
}
