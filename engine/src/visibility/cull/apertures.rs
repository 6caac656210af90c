//! Where rays pass between indoors and outdoors, for the fragment shader to follow.
//!
//! Terrain runs through cellars and boulders poke through walls, so a depth buffer alone cannot
//! keep the ray rule. The classic cure draws portals depth-only, in painter's order, and stops
//! after two crossings. Here the portals in view are listed for each tile of the screen instead,
//! and a fragment survives if the last one that its ray crossed led to its side. That needs no
//! order among draws, has no limit on crossings, and does not care about the near plane.
//!
//! Rooms that overlap lie in layers, which are further sides. A ray may then pass where a portal of
//! another layer lies, so it takes only those that lead from the side that it is on.
//!
//! An opening onto an unloaded cell is listed too, as leading to neither side. That seals it.

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, DVec4, Vec4, Vec4Swizzles};
use viewcone_shaders::constants::{CLEAR_OF_ROOMS, COVERS_TILE, FROM_SHIFT, OUTDOORS, SIDES};

use super::exits::{Exit, Exits};
use crate::geometry::{Bounds, polygon};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::octagon::Octagon;
use crate::visibility::view_projection::{Clipper, ViewProjection};
use crate::world::{CellId, World};

/// Edges are pushed out by this many pixels, which is more than a rasteriser snaps the wall
/// round them. No ray then slips between the two.
const OVERLAP: f64 = 1.0 / 64.0;
/// But by at most this share of their distance from the centre. A portal that is seen edge-on
/// would otherwise grow far past its wall, and swallow rays that miss the building.
const MOST_GROWTH: f64 = 1.0 / 16.0;
/// Tiles are 16 pixels wide, or wider where there would be more of them than this.
const MOST_TILES: u32 = 4096;

/// `Aperture` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Aperture {
    /// Relative to the eye, and facing it.
    plane: Vec4,
    nearest_depth: f32,
    /// The bit of the side that it leads to, or none if it is sealed. The bits that stand for no
    /// side hold the number of the bit that it leads from.
    leads: u32,
    /// A fragment that is no further than this from the plane lies in it.
    rounding: f32,
    end_edge: u32,
}

const APERTURE_ROWS: usize = size_of::<Aperture>() / size_of::<Vec4>();

fn aperture_at(rows: &[Vec4], at: u32) -> &Aperture {
    &bytemuck::cast_slice(&rows[at as usize..][..APERTURE_ROWS])[0]
}

fn edges_at(rows: &[Vec4], at: u32) -> &[Vec4] {
    &rows[at as usize + APERTURE_ROWS..aperture_at(rows, at).end_edge as usize]
}

#[derive(Debug, Default)]
pub(crate) struct Apertures {
    /// The side that rays start on, as an object's flags.
    pub(crate) start_side: u32,
    /// Whether any fragment can be on the wrong side. If not, the shader skips all this.
    pub(crate) are_needed: bool,
    /// The flags that spare an object the test. A seal hides what is clear of every room too.
    pub(crate) exempt: u32,
    /// These spare more, in a picture.
    pub(crate) exits: Exits,
    /// Each [`Aperture`], followed by its edges: screen lines that are positive inside.
    pub(crate) rows: Vec<Vec4>,
    /// For each tile and one more, where its entries start; then the entries, nearest first.
    pub(crate) tiles: Vec<u32>,
    pub(crate) tile_shift: u32,
    pub(crate) tiles_across: u32,
    /// For each aperture: its depth's bits, its first row and its bound.
    order: Vec<(u32, u32, Octagon)>,
    /// Tiles with their entries.
    binned: Vec<(u32, u32)>,
    clipper: Clipper,
}

impl Apertures {
    pub(crate) fn update(&mut self, world: &World, flood: &ViewVisibility) {
        let (layout, projection) = (&*world.layout, &flood.projection);
        self.rows.clear();
        self.tiles.clear();
        self.order.clear();
        self.exits.rows.clear();
        if layout.index.only_culls() {
            // They do not overlap, so a plain depth buffer is right.
            (self.start_side, self.are_needed) = (OUTDOORS, false);
            return;
        }
        self.start_side = flood.root.map_or(SIDES, |root| layout.side_of(root));
        let sees_both_sides = match layout.has_overlaps() {
            true => flood.admitted.cells.iter().any(|admission| layout.side_of(admission.cell) != self.start_side),
            false => flood.sees(CellId::OUTDOORS) && flood.admitted.cells.len() > 1,
        };
        self.are_needed = flood.root.is_some() && sees_both_sides;
        let Some(root) = flood.root.filter(|_| sees_both_sides || !world.regions.is_empty()) else { return };
        let present = world.entrances.present.union(world.cell_bounds(root).unwrap_or(Bounds::EMPTY));

        for (place, admission) in flood.admitted.cells.iter().enumerate() {
            let view = flood.bound(place);
            let cone: ArrayVec<Vec4, 8> =
                if admission.cell.is_outdoors() { projection.planes_of(view).collect() } else { ArrayVec::new() };
            let consider = |row: usize| {
                let beyond = layout.portals.beyond[row];
                let is_sealed = world.is_sealed(row, flood.root);
                let is_there = world.loaded[beyond.index()] || beyond == root;
                let matters = is_sealed || (layout.is_aperture(row) && is_there && flood.sees(beyond));
                if matters && world.open[row] && projection.faces(layout, row) {
                    let bound = projection.bound_portal(layout, row, &mut self.clipper).intersection(view);
                    let is_hidden = || {
                        admission.cell.is_outdoors()
                            && flood.occlusion_buffer.hides_portal(layout, projection, row, bound)
                    };
                    if !(bound.is_empty() || is_hidden()) {
                        self.add(world, projection, row, bound, if is_sealed { 0 } else { layout.side_of(beyond) });
                    }
                }
            };
            let in_view = |building: &_| {
                present.overlaps(building)
                    && flood.is_in_range(building)
                    && projection.box_touches(building, &cone)
                    && !flood.occlusion_buffer.hides_box(projection, building)
            };
            layout.visit_portals(admission.cell, in_view, consider);
        }
        // Nothing is known to be clear of the rooms that have no way outdoors.
        let is_shut_in = !layout.cells.reaches_outdoors[root.index()];
        let has_seals = self.order.iter().any(|&(_, at, _)| aperture_at(&self.rows, at).leads & SIDES == 0);
        self.exempt = if is_shut_in || has_seals { 0 } else { CLEAR_OF_ROOMS };
        self.are_needed |= !self.order.is_empty();
        if self.are_needed {
            self.bin(projection.camera.size);
            if !flood.kind.casts() {
                self.list_exits(projection);
            }
        }
    }

    fn list_exits(&mut self, projection: &ViewProjection) {
        let exits = self.order.iter().filter_map(|&(_, at, _)| {
            let &Aperture { plane, nearest_depth, leads, rounding, .. } = aperture_at(&self.rows, at);
            let exit = Exit { plane, nearest_depth, rounding, edges: edges_at(&self.rows, at) };
            (leads & SIDES != self.start_side).then_some(exit)
        });
        self.exits.update(projection, self.start_side, exits);
    }

    pub(crate) fn count(&self) -> usize {
        self.order.len()
    }

    fn add(&mut self, world: &World, projection: &ViewProjection, row: usize, bound: Octagon, leads_to: u32) {
        let (plane, corners) = (world.layout.portals.planes[row], world.layout.portals.polygon(row));
        let mut distance = plane.distance(projection.eye());
        self.clipper.corners.clear();
        if projection.is_parallel {
            projection.project(corners, &mut self.clipper);
        } else if projection.stands_in(&world.layout, row) {
            // Every ray that heads through crosses at once. The only edge is the plane's horizon.
            let (across, along) = plane.normal.any_orthonormal_pair();
            self.clipper
                .corners
                .extend([across, along, -across, -along].map(|direction| projection.homogeneous(direction)));
            distance = 0.0;
        } else if distance > 0.0 {
            // Edges in homogeneous form need no clipping, even where they run behind the eye.
            self.clipper
                .corners
                .extend(corners.iter().map(|&corner| projection.homogeneous(corner - projection.eye())));
        }
        if self.clipper.corners.len() < 3 {
            return;
        }

        let at = self.rows.len();
        self.rows.extend([Vec4::ZERO; APERTURE_ROWS]);
        let centre = self.clipper.corners.iter().sum::<DVec4>() / self.clipper.corners.len() as f64;
        let centre = (centre.z > projection.space.near()).then(|| centre.xyw() / centre.w);
        for (a, b) in polygon::edges(&self.clipper.corners) {
            let line = b.xyw().cross(a.xyw());
            let slope = line.x.abs() + line.y.abs();
            let scale = slope.max(line.z.abs() * 1e-9);
            if scale > 0.0 {
                let most = centre.map_or(f64::INFINITY, |centre| line.dot(centre).max(0.0) * MOST_GROWTH);
                self.rows.push(((line + DVec3::Z * most.min(slope * OVERLAP)) / scale).as_vec3().extend(0.0));
            }
        }
        if self.rows.len() == at + APERTURE_ROWS {
            // It has shrunk to a point.
            return self.rows.truncate(at);
        }
        let nearest = self.clipper.corners.iter().map(|corner| corner.z).fold(f64::INFINITY, f64::min);
        // Early enough for a fragment that lies in the portal's plane to get as far as this one.
        let nearest_depth = (nearest * 0.99 - projection.space.overhang()).max(0.0) as f32;
        self.order.push((nearest_depth.to_bits(), at as u32, bound));
        let plane = plane.normal.extend(distance).as_vec4();
        let leads = leads_to | world.layout.side_of(world.layout.portals.owners[row]).ilog2() << FROM_SHIFT;
        let rounding = 3e-4 * projection.space.metre() as f32 + 2e-5 * nearest_depth;
        let aperture = Aperture { plane, nearest_depth, leads, rounding, end_edge: self.rows.len() as u32 };
        self.rows[at..][..APERTURE_ROWS].copy_from_slice(bytemuck::cast_slice(&[aperture]));
    }

    fn bin(&mut self, size: [u32; 2]) {
        let tiles_at = |shift: u32| size.map(|side| side.div_ceil(1 << shift));
        let shift = (4..).find(|&shift| tiles_at(shift).iter().product::<u32>() <= MOST_TILES).unwrap_or(4);
        let [across, down] = tiles_at(shift);
        (self.tile_shift, self.tiles_across) = (shift, across);
        let half = ((1 << shift) - 1) as f32 * 0.5;

        self.order.sort_unstable_by_key(|&(depth, at, _)| (depth, at));
        self.binned.clear();
        self.tiles.resize((across * down + 1) as usize, 0);
        for &(_, at, bound) in &self.order {
            let edges = edges_at(&self.rows, at);
            let [right, bottom, _, _, left, top, ..] =
                bound.extents().map(|extent| u32::from(extent.unsigned_abs()) >> shift);
            for (x, y) in (top..=bottom).flat_map(|y| (left..=right).map(move |x| (x, y))) {
                let centre = Vec4::new((x << shift) as f32 + half, (y << shift) as f32 + half, 1.0, 0.0);
                // Lines are scaled so that this is in pixels along the axes.
                let inside = edges.iter().map(|edge| edge.dot(centre)).fold(f32::INFINITY, f32::min);
                if inside >= -half - 0.5 {
                    self.binned.push((y * across + x, at | if inside > half + 0.5 { COVERS_TILE } else { 0 }));
                    self.tiles[(y * across + x) as usize] += 1;
                }
            }
        }

        // A counting sort: each tile's number runs down from its end to its start.
        let mut end = self.tiles.len() as u32;
        for tile in &mut self.tiles {
            end += *tile;
            *tile = end;
        }
        self.tiles.resize(end as usize, 0);
        for &(tile, entry) in self.binned.iter().rev() {
            self.tiles[tile as usize] -= 1;
            let at = self.tiles[tile as usize];
            self.tiles[at as usize] = entry;
        }
    }
}
