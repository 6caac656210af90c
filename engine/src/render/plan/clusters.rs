//! Clustered lighting: bins a view's lamps by tile of the screen, by slice of depth and by cell.
//!
//! A bin is a bit for each lamp, and a fragment tests the lamps that are in all three of its own. So no list can
//! overflow, and there is no cap on lamps. They are sorted by depth, so a slice or a cell has few words that are not zero,
//! and only those are kept and read. `bin_lamps.wgsl` fills the tiles, or for a view that the CPU culls, its twin here.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles, uvec2};
use viewcone_shaders::constants::{BIN_WORDS, CELL_HASH, LAMP_SLICES, LANES};

use super::seen::Seen;
use crate::visibility::ViewProjection;
use crate::world::{CellId, Light};

/// Tiles are 16 pixels wide, or wider where there would be more of them than this, or more words.
const MOST_TILES: u32 = 4096;
const MOST_TILE_WORDS: u64 = 4 << 20;
/// In metres: all that is nearer is in the first slice.
const NEAREST_SLICE: f64 = 0.5;
/// A lamp's sphere grows by this share of its distance and its radius, for rounding.
const PADDING: f64 = 1e-4;

/// `Lamp` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Lamp {
    /// From the eye.
    position: Vec3,
    range: f32,
    color: Vec3,
    /// With `axis`, gives a spot light's fade from the cosine of the angle off its axis.
    fade_offset: f32,
    axis: Vec3,
    /// Where its shadow map lies, or 0.
    shadow: u32,
    /// Round all that it lights: to the right, up and forward of where the picture is taken from, and the radius.
    sphere: Vec4,
}

/// `Clusters` in the shaders.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Clusters {
    /// Left, top, right and bottom, at a depth of 1.
    window: Vec4,
    tile_share: Vec2,
    tiles: UVec2,
    slice_scale: f32,
    slice_bias: f32,
    tile_shift: u32,
    is_parallel: u32,
    first_slice: u32,
    first_cell: u32,
    first_tile: u32,
    cell_shift: u32,
    lamp_count: u32,
    words: u32,
    padding: [u32; 2],
}

/// The header of a slice's or a cell's bin.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct Bin {
    /// One more than its cell's number, or 0 in a free place.
    key: u32,
    /// Where its first word would lie, if it kept them all.
    origin: u32,
    first: u32,
    end: u32,
}

const _: () = assert!(size_of::<Bin>() == 4 * BIN_WORDS as usize);

/// Those of all a frame's views.
#[derive(Debug, Default)]
pub(crate) struct LampBins {
    /// The words that the CPU fills.
    pub(crate) words: Vec<u32>,
    /// Runs of those, each with where it starts in the GPU's buffer, which has room for the tiles in between.
    pub(crate) runs: Vec<(u32, Range<usize>)>,
    pub(crate) buffer_words: u64,
    /// Of the last view, nearest first, and the row of each in the world.
    pub(super) lamps: Vec<Lamp>,
    order: Vec<(f64, u32)>,
    /// Those that its lamps reach.
    cells: Vec<CellId>,
    headers: Vec<Bin>,
    /// Each lamp with each of its slices and cells, as a place in `headers`.
    entries: Vec<(u32, u32)>,
}

impl LampBins {
    pub(super) fn clear(&mut self) {
        self.words.clear();
        self.runs.clear();
        self.buffer_words = 0;
    }

    /// Adds a camera or a mirror, whose picture is taken through `shown`.
    pub(super) fn add(&mut self, frame: Seen, view: usize, shown: &ViewProjection, fills_tiles: bool) -> Clusters {
        let (Seen { world, shadows, .. }, seen) = (frame, frame.views.get(view));
        let light_of = |row: u32| world.lights[row as usize].light.as_ref();
        let depth_of = |light: &Light| shown.forward.dot(light.position - shown.eye());
        self.order.clear();
        self.order.extend(frame.admitted_lamps.of_view(view).iter().map(|own| (depth_of(own.light(world)), own.row)));
        self.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.lamps.clear();
        self.lamps.extend(self.order.iter().filter_map(|&(_, row)| {
            let shadow = shadows.map_or(0, |shadows| shadows.lamp_code(row));
            Some(Lamp::new(light_of(row)?, seen.camera().eye, shown, shadow))
        }));
        if self.lamps.is_empty() {
            return Clusters::default();
        }

        let cells_of = |&(_, row): &(f64, u32)| seen.lamps.cells_of(row);
        self.cells.clear();
        self.cells.extend(self.order.iter().flat_map(cells_of));
        self.cells.sort_unstable();
        self.cells.dedup();
        let places = (2 * self.cells.len()).next_power_of_two().max(2);
        let (first_word, first_slice) = (self.words.len(), self.buffer_words as u32);
        let mut clusters = Clusters {
            first_slice,
            first_cell: first_slice + LAMP_SLICES * BIN_WORDS,
            cell_shift: 32 - places.ilog2(),
            ..Clusters::over(shown, &self.lamps)
        };
        self.headers.clear();
        self.headers.resize(LAMP_SLICES as usize + places, Bin::default());
        self.entries.clear();
        for (at, (lamp, own)) in (0..).zip(self.lamps.iter().zip(&self.order)) {
            let [near, far] = [-1.0, 1.0].map(|side| clusters.slice_at(lamp.sphere.z + side * lamp.sphere.w));
            self.entries.extend((near..=far).map(|slice| (at, slice)));
            let table = &mut self.headers[LAMP_SLICES as usize..];
            self.entries
                .extend(cells_of(own).iter().map(|cell| (at, LAMP_SLICES + clusters.place_cell(table, cell.0))));
        }
        self.push_bins(first_slice);

        clusters.first_tile = first_slice + (self.words.len() - first_word) as u32;
        self.buffer_words =
            u64::from(clusters.first_tile) + u64::from(clusters.tiles.element_product() * clusters.words);
        if fills_tiles {
            self.push_tiles(&clusters);
        }
        self.runs.push((first_slice, first_word..self.words.len()));
        clusters
    }

    /// Adds the headers and then their words, which will lie from `start` on.
    fn push_bins(&mut self, start: u32) {
        for &(lamp, place) in &self.entries {
            let bin = &mut self.headers[place as usize];
            (bin.first, bin.end) = (if bin.end == 0 { lamp / 32 } else { bin.first }, lamp / 32 + 1);
        }
        let (first_word, mut end) = (self.words.len(), start + self.headers.len() as u32 * BIN_WORDS);
        for bin in &mut self.headers {
            bin.origin = end.wrapping_sub(bin.first);
            end += bin.end - bin.first;
        }
        self.words.extend(bytemuck::cast_slice::<Bin, u32>(&self.headers));
        self.words.resize(first_word + (end - start) as usize, 0);
        for &(lamp, place) in &self.entries {
            let word = self.headers[place as usize].origin.wrapping_add(lamp / 32) - start;
            self.words[first_word + word as usize] |= 1 << (lamp % 32);
        }
    }

    fn push_tiles(&mut self, clusters: &Clusters) {
        for tile in (0..clusters.tiles.y).flat_map(|y| (0..clusters.tiles.x).map(move |x| uvec2(x, y))) {
            let beam = Beam::through(clusters, tile);
            let word =
                |lamps: &[Lamp]| lamps.iter().rfold(0, |bits, lamp| bits << 1 | u32::from(beam.touches(lamp.sphere)));
            self.words.extend(self.lamps.chunks(32).map(word));
        }
    }
}

impl Lamp {
    fn new(light: &Light, eye: DVec3, shown: &ViewProjection, shadow: u32) -> Self {
        let (axis, fade_offset) = light.spot.map_or((DVec3::ZERO, 1.0), |spot| {
            let steepness = (spot.inner.cos() - spot.outer.cos()).max(1e-3).recip();
            (spot.direction * steepness, -spot.outer.cos() * steepness)
        });
        let (centre, radius) = light.sphere();
        let centre = DVec3::from([shown.right, shown.up, shown.forward].map(|axis| axis.dot(centre - shown.eye())));
        Self {
            position: (light.position - eye).as_vec3(),
            range: light.range as f32,
            color: light.color,
            fade_offset: fade_offset as f32,
            axis: axis.as_vec3(),
            shadow,
            sphere: centre.extend(radius + (radius + centre.length()) * PADDING).as_vec4(),
        }
    }
}

impl Clusters {
    /// With no places in the buffer yet.
    fn over(shown: &ViewProjection, lamps: &[Lamp]) -> Self {
        let (size, words) = (UVec2::from(shown.camera.size), lamps.len().div_ceil(32) as u32);
        let tiles_at = |shift: u32| size.map(|side| side.div_ceil(1 << shift));
        let fits = |tiles: u32| tiles <= MOST_TILES && u64::from(tiles) * u64::from(words) <= MOST_TILE_WORDS;
        let tile_shift = (4..16).find(|&shift| fits(tiles_at(shift).element_product())).unwrap_or(16);
        let nearest = (NEAREST_SLICE * shown.space.metre()) as f32;
        let furthest = lamps.iter().map(|lamp| lamp.sphere.z + lamp.sphere.w).fold(2.0 * nearest, f32::max);
        // The last slice is for what lies beyond every lamp.
        let slice_scale = (LAMP_SLICES as f32 - 1.1) / (furthest / nearest).log2();
        let [left, right, bottom, top] = shown.window.map(|edge| edge as f32);
        Self {
            window: Vec4::new(left, top, right, bottom),
            tile_share: (1u32 << tile_shift) as f32 / size.as_vec2(),
            tiles: tiles_at(tile_shift),
            slice_scale,
            slice_bias: -nearest.log2() * slice_scale,
            tile_shift,
            is_parallel: shown.is_parallel.into(),
            lamp_count: lamps.len() as u32,
            words,
            ..Self::default()
        }
    }

    /// The workgroups of `bin_lamps.wgsl`.
    pub(super) fn groups(&self) -> [u32; 2] {
        [self.tiles.element_product().div_ceil(LANES), self.words]
    }

    fn slice_at(&self, depth: f32) -> u32 {
        ((depth.max(f32::MIN_POSITIVE).log2() * self.slice_scale + self.slice_bias) as u32).min(LAMP_SLICES - 1)
    }

    /// Finds or claims a cell's place in a hash table that is at most half full.
    fn place_cell(&self, table: &mut [Bin], cell: u32) -> u32 {
        let mut place = (cell.wrapping_mul(CELL_HASH) >> self.cell_shift) as usize;
        while ![0, cell + 1].contains(&table[place].key) {
            place = (place + 1) % table.len();
        }
        table[place].key = cell + 1;
        place as u32
    }
}

/// A round cone that holds a tile's rays, or for parallel rays a cylinder.
struct Beam {
    origin: Vec3,
    axis: Vec3,
    radius: f32,
    sine: f32,
    cosine: f32,
}

impl Beam {
    fn through(clusters: &Clusters, tile: UVec2) -> Self {
        let Clusters { window, tile_share, .. } = *clusters;
        let [low, high] = [tile, tile + 1]
            .map(|corner| window.xy() + (window.zw() - window.xy()) * (corner.as_vec2() * tile_share).min(Vec2::ONE));
        if clusters.is_parallel != 0 {
            let (origin, radius) = (low.midpoint(high).extend(0.0), 0.5 * low.distance(high));
            return Self { origin, axis: Vec3::Z, radius, sine: 0.0, cosine: 1.0 };
        }
        let rays = [low, high, low.with_y(high.y), high.with_y(low.y)].map(|corner| corner.extend(1.0).normalize());
        let axis = rays.iter().sum::<Vec3>().normalize();
        let sine = rays.iter().map(|&ray| axis.cross(ray).length()).fold(0.0, f32::max);
        let cosine = rays.iter().map(|&ray| axis.dot(ray)).fold(1.0, f32::min);
        Self { origin: Vec3::ZERO, axis, radius: 0.0, sine, cosine }
    }

    fn touches(&self, sphere: Vec4) -> bool {
        let centre = sphere.xyz() - self.origin;
        let beyond = self.cosine * self.axis.cross(centre).length() - self.sine * self.axis.dot(centre);
        beyond <= sphere.w + self.radius || self.cosine <= 0.0
    }
}
