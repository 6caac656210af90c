//! Which shadow maps a frame needs, and where each lies in its texture.

use glam::{DVec3, Vec3Swizzles};
use viewcone_shaders::constants::{CASCADE_PAGES, CASCADES};

use super::atlas::Atlas;
use super::cascades::{Cascade, Demand};
use super::fingerprint::Changes;
use super::lamp_maps::LampMaps;
use super::receivers::{Footprint, add_footprints};
use super::sun::Sun;
use crate::visibility::flood::floods::Floods;
use crate::visibility::lamps::admitted::AdmittedLamps;
use crate::visibility::settings::{Cull, Settings};
use crate::world::{World, next_generation};

#[derive(Debug, Default)]
pub(crate) struct Shadows {
    /// Unique to each update. A renderer that has not drawn the last one lacks some maps.
    pub(crate) edition: u64,
    /// The edition since which the maps have been kept.
    pub(super) generation: u64,
    /// What they were made for: the layout's generation, the culling, and the side of a page, and the level of the atlas.
    made_for: (u64, Cull, [u32; 2]),
    pub(super) changes: Changes,
    /// A world that has none needs only the still layer of each map.
    pub(crate) has_movers: bool,
    pub(crate) lamps: LampMaps,
    /// `None` in a world that has none.
    pub(crate) sun: Option<Sun>,
    pub(crate) cascades: [Cascade; CASCADES as usize],
    receivers: Vec<Footprint>,
    /// The first camera's, which the cascades are about.
    pub(crate) focus: DVec3,
    /// Its eye, where casters have LODs and they are in use.
    pub(super) lod_eye: Option<DVec3>,
}

impl Shadows {
    /// Of each of the lamps' textures.
    pub(crate) fn atlas_size(&self) -> [u32; 2] {
        self.lamps.atlas_size()
    }

    /// Of each of the sun's.
    pub(crate) fn sun_size(&self) -> [u32; 2] {
        [2 * CASCADE_PAGES * self.made_for.2[0]; 2]
    }

    /// Makes the next frame draw every map.
    pub(crate) fn forget(&mut self) {
        (self.lamps, self.sun, self.made_for) = Default::default();
    }

    /// For what the cameras and the mirrors see.
    pub(crate) fn update(&mut self, world: &World, floods: [&Floods; 2], lamps: &AdmittedLamps, settings: Settings) {
        let (first, views) = (&floods[0].all()[0], floods.into_iter().flat_map(Floods::by_portals));
        let bounds = world.statics.bounds();
        (self.edition, self.focus) = (next_generation(), first.projection.camera.focus(&bounds));

        let [width, height] = first.projection.camera.size;
        let sides = [if width.max(height) < 1280 { 128 } else { 256 }, if height <= 1200 { 6 } else { 7 }];
        let made_for = (world.layout_generation, settings.cull, sides);
        if std::mem::replace(&mut self.made_for, made_for) != made_for {
            (self.generation, self.lamps) = (self.edition, LampMaps::new(Atlas::new(sides[1])));
        }
        self.changes.follow(world);
        self.has_movers = world.movers.tally.objects > 0;
        self.lod_eye = first.lod_eye.filter(|_| self.changes.has_lods(world));
        self.lamps.update(world, views.clone().zip(lamps.by_portals()), settings.cull == Cull::Portal);

        self.sun = Sun::new(world, self.focus, sides[0]);
        self.receivers.clear();
        if let Some(sun) = &self.sun {
            views.for_each(|view| add_footprints(world, sun, view, &mut self.receivers));
        }
        let Some(sun) = self.sun.as_ref().filter(|_| !self.receivers.is_empty()) else {
            return self.cascades.iter_mut().for_each(Cascade::clear);
        };
        let demand = Demand {
            sun,
            focus: sun.coordinates(self.focus).xy(),
            metre: world.space().metre(),
            parallel_view: Footprint::of_view(sun, first, &bounds).filter(|_| first.projection.is_parallel),
            receivers: &self.receivers,
            unculled: (settings.cull != Cull::Portal).then(|| sun.rect_of(&world.bounds())),
        };
        demand.fit(&mut self.cascades);
    }
}
