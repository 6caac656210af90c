//! The floods of a frame: one for each camera, and then one for each mirror that those see.

use viewcone_shaders::constants::MOST_MIRRORS;

use super::flood::driver::{Start, ViewVisibility};
use super::reflections::{MOST_REPEATS, Reflection, Sighting};
use super::view_projection::Clipper;
use super::{Camera, Cull, Settings};
use crate::jobs::Workers;
use crate::world::World;

/// The most reflections in a frame, for each camera.
const MOST_REFLECTIONS: usize = 48;
/// The picture of all that are equally deep is at most this wide and high. Every GPU can make one.
const MOST_SIDE: u32 = 8192;

#[derive(Debug, Default)]
pub(crate) struct Sights {
    /// It never shrinks, so that a mirror that comes and goes allocates nothing.
    own: Vec<ViewVisibility>,
    /// A baseline admits cells that cannot be seen. Which mirrors and lamps get a view must not
    /// depend on that, so there these flood the portals.
    scouts: Vec<ViewVisibility>,
    is_scouted: bool,
    pub(crate) cameras: usize,
    /// Those that are less deep come first.
    pub(crate) reflections: Vec<Reflection>,
    /// Each mirror that was left blank for want of room, after the view that it is seen in.
    pub(crate) crowded_out: Vec<(usize, u32)>,
    found: Vec<Sighting>,
    clipper: Clipper,
}

impl Sights {
    /// The cameras', and then the reflections'.
    pub(crate) fn all(&self) -> &[ViewVisibility] {
        &self.own[..self.cameras + self.reflections.len()]
    }

    /// The same, with no cell that the portals do not show.
    pub(super) fn by_portals(&self) -> &[ViewVisibility] {
        if self.is_scouted { &self.scouts[..self.all().len()] } else { self.all() }
    }

    pub(crate) fn update(&mut self, world: &World, cameras: &[Camera], settings: Settings, workers: &Workers) {
        let has_mirrors = world.has_mirrors();
        self.is_scouted = settings.cull != Cull::Portal && (has_mirrors || settings.shadows);
        self.cameras = cameras.len();
        self.crowded_out.clear();
        self.reflections.clear();
        let mut done = 0;
        for repeat in 1.. {
            let views = done..cameras.len() + self.reflections.len();
            let scouts = Some((&mut self.scouts, settings.with_cull(Cull::Portal))).filter(|_| self.is_scouted);
            for (sights, settings) in [(&mut self.own, settings)].into_iter().chain(scouts) {
                sights.resize_with(sights.len().max(views.end), ViewVisibility::default);
                workers.for_each(sights[views.clone()].iter_mut().zip(views.clone()), |(sight, view)| {
                    let Some(Reflection { mirror, camera, .. }) =
                        view.checked_sub(cameras.len()).map(|at| self.reflections[at])
                    else {
                        return sight.update(world, &cameras[view], settings, Start::Eye);
                    };
                    puffin::profile_scope!("flood mirror");
                    let clip_plane = world.mirrors.list[mirror as usize].threshold(&world.layout);
                    sight.update(world, &camera, settings, Start::Beyond(world.mirrors.shown.get(mirror), clip_plane));
                });
            }
            done = views.end;
            if !has_mirrors || repeat > MOST_REPEATS || !self.reflect(world, views, repeat) {
                break;
            }
        }
    }

    /// Adds the reflections that these views see, on shelves. Returns whether there are any.
    fn reflect(&mut self, world: &World, views: std::ops::Range<usize>, repeat: u32) -> bool {
        let sights = if self.is_scouted { &self.scouts } else { &self.own };
        let width = sights[..self.cameras].iter().map(|sight| sight.projection.camera.size[0]).max().unwrap_or(0);
        let (before, mut next, mut bottom) = (self.reflections.len(), [0, 0], 0);
        for parent in views {
            sights[parent].find_mirrors(world, &mut self.found, &mut self.clipper);
            for (rank, &sighting) in self.found.iter().enumerate() {
                let mut reflection = Reflection::new(world, (parent, &sights[parent].projection), repeat, sighting);
                let [across, down] = reflection.camera.size;
                let [x, y] = if next[0] + across <= width { next } else { [0, bottom] };
                let is_full =
                    rank >= MOST_MIRRORS as usize || self.reflections.len() >= MOST_REFLECTIONS * self.cameras;
                if is_full || (x + across).max(y + down) > MOST_SIDE {
                    self.crowded_out.push((parent, reflection.mirror));
                    continue;
                }
                (reflection.camera.offset, next, bottom) = ([x, y], [x + across, y], bottom.max(y + down));
                self.reflections.push(reflection);
            }
        }
        self.reflections.len() > before
    }
}
