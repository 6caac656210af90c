//! Finds the mirrors in view, a depth at a time, and packs their views into the reflection atlases.

use viewcone_shaders::constants::MOST_MIRRORS;

use super::reflection::{MOST_REPEATS, Reflection, Sighting};
use crate::jobs::Workers;
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::flood::floods::Floods;
use crate::visibility::settings::Settings;
use crate::visibility::view::{Kind, View};
use crate::visibility::view_projection::Clipper;
use crate::world::World;

/// The most reflections in a frame, for each camera.
const MOST_REFLECTIONS: usize = 48;
/// A reflection atlas is at most this wide and high. Every GPU can make one.
const MOST_SIDE: u32 = 8192;

#[derive(Debug, Default)]
pub(crate) struct Reflections {
    /// One for each view of a mirror. Those that are less deep come first.
    pub(crate) list: Vec<Reflection>,
    /// Each mirror that was left blank for want of room, after the view that it is seen in.
    pub(crate) crowded_out: Vec<(usize, u32)>,
    found: Vec<Sighting>,
    clipper: Clipper,
}

impl Reflections {
    /// Fills `mirrors` with the views of mirrors that the cameras see, and floods them.
    pub(crate) fn update(
        &mut self,
        world: &World,
        cameras: &Floods,
        mirrors: &mut Floods,
        settings: Settings,
        workers: &Workers,
    ) {
        self.list.clear();
        self.crowded_out.clear();
        mirrors.clear();
        let (cameras, mut last_depth) = (cameras.by_portals(), None);
        for depth in 1..=MOST_REPEATS {
            let first = self.list.len();
            let parents = last_depth.map_or((0, cameras), |at| (cameras.len() + at, &mirrors.by_portals()[at..]));
            self.add_seen_from(world, cameras, parents, depth);
            for &Reflection { camera, mirror, .. } in &self.list[first..] {
                mirrors.push(View::pictured(camera, Kind::Mirror { mirror, depth }, settings));
            }
            mirrors.run(world, settings, workers);
            last_depth = Some(first);
        }
    }

    /// Adds the reflections that these views see, on shelves. They come with the number of the first.
    fn add_seen_from(
        &mut self,
        world: &World,
        cameras: &[ViewVisibility],
        (first, parents): (usize, &[ViewVisibility]),
        depth: u32,
    ) {
        let width = cameras.iter().map(|camera| camera.projection.camera.size[0]).max().unwrap_or(0);
        let (mut next, mut bottom) = ([0, 0], 0);
        for (number, parent) in (first..).zip(parents) {
            parent.find_mirrors(world, &mut self.found, &mut self.clipper);
            for (rank, &sighting) in self.found.iter().enumerate() {
                let mut reflection = Reflection::new(world, (number, &parent.projection), depth, sighting);
                let [across, down] = reflection.camera.size;
                let [x, y] = if next[0] + across <= width { next } else { [0, bottom] };
                let is_full = rank >= MOST_MIRRORS as usize || self.list.len() >= MOST_REFLECTIONS * cameras.len();
                if is_full || (x + across).max(y + down) > MOST_SIDE {
                    self.crowded_out.push((number, reflection.mirror));
                    continue;
                }
                (reflection.camera.offset, next, bottom) = ([x, y], [x + across, y], bottom.max(y + down));
                self.list.push(reflection);
            }
        }
    }
}
