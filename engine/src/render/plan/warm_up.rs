//! Lists every pipeline that a level can need, so that none is compiled when a door opens on new kinds of surface.

use super::draws::surface_keys;
use crate::render::device::DrawPath;
use crate::render::resources::palette::Palette;
use crate::render::resources::pipeline_key::{Content, PipelineKey, ViewKey};
use crate::visibility::{Camera, Projection, Visibility};
use crate::world::{Cursor, World};

/// All that the list depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Needs {
    key: ViewKey,
    materials: Cursor,
    /// Whether a camera or the observer is perspective, and whether one is parallel.
    projections: [bool; 2],
    has_several_cameras: bool,
    has_mirrors: bool,
    has_outdoors: bool,
    has_apertures: bool,
    /// The path, if any list can spill.
    spills: Option<DrawPath>,
}

impl Needs {
    pub(crate) fn new<'a>(
        world: &World,
        key: ViewKey,
        cameras: impl Iterator<Item = Visibility<'a>> + Clone,
        observer: Option<Camera>,
        spills: Option<DrawPath>,
    ) -> Self {
        let (layout, shown) = (&*world.layout, cameras.clone().map(|seen| *seen.camera()).chain(observer));
        let is_parallel = |camera: Camera| matches!(camera.projection(), Projection::Orthographic { .. });
        let has_two_sides = key.overlaps || layout.has_outdoors && layout.cells.len() > 1;
        Self {
            key,
            materials: world.materials.cursor(),
            projections: [!shown.clone().all(is_parallel), shown.clone().any(is_parallel)],
            has_several_cameras: cameras.count() > 1,
            has_mirrors: world.has_mirrors(),
            has_outdoors: layout.has_outdoors,
            has_apertures: !key.found && (has_two_sides || !world.regions.is_empty()),
            spills,
        }
    }

    pub(crate) fn pipelines(&self, palette: &Palette) -> Vec<PipelineKey> {
        let mut keys = Vec::new();
        for view in self.views() {
            let buckets = palette.buckets(view.casts);
            for bucket in buckets.opaque.iter().chain(buckets.has_blended.then_some(&buckets.blended)) {
                let spills = self.spills.is_some_and(|path| path == DrawPath::Fixed || bucket.surface.blended);
                keys.extend(either(spills).flat_map(|pulls| surface_keys(view, bucket.surface, pulls)));
            }
            keys.extend((self.has_outdoors && view.can_have_sky()).then(|| PipelineKey::fill(view, Content::Sky)));
            keys.extend((view.casts || self.has_several_cameras).then(|| PipelineKey::fill(view, Content::Clear)));
            keys.extend(view.casts.then(|| PipelineKey::fill(view, Content::StillCasters)));
        }
        let sun_enters_rooms = self.key.shadows && self.has_outdoors && self.has_apertures;
        let entrances = either(true).filter(|_| sun_enters_rooms).map(|apertures| self.key.for_entrances(apertures));
        keys.extend(entrances.map(|view| PipelineKey::fill(view, Content::Entrances)));
        keys
    }

    fn views(self) -> impl Iterator<Item = ViewKey> {
        let projections = |wanted: [bool; 2]| [false, true].into_iter().filter(move |&kind| wanted[usize::from(kind)]);
        let pictures = projections(self.projections).flat_map(move |is_parallel| {
            either(self.has_mirrors).map(move |is_reflected| ViewKey { is_parallel, is_reflected, ..self.key })
        });
        let casters = projections([self.key.lamps, self.has_outdoors].map(|is_lit| is_lit && self.key.shadows))
            .map(move |is_parallel| ViewKey { is_parallel, ..self.key.for_casters() });
        pictures
            .chain(casters)
            .flat_map(move |key| either(self.has_apertures).map(move |apertures| ViewKey { apertures, ..key }))
    }
}

/// False, and true too if it may be.
fn either(may_be: bool) -> impl Iterator<Item = bool> {
    [false, true].into_iter().take(1 + usize::from(may_be))
}
