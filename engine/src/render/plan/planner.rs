//! Turns the list of views into rounds.

use arrayvec::ArrayVec;
use viewcone_shaders::constants::{
    ALL_EXEMPT, BLOCK_KEYS, CLEAR_OF_ROOMS, FIRST_PHASE, OBSERVED_PHASE, ROUND_VIEWS, SECOND_PHASE,
};

use super::draws::{Chooser, Forecast};
use super::extras::Extras;
use super::rounds::{Destination, Draw, GpuRound, PageWork, Plan, Viewport};
use super::seen::Seen;
use super::spans::SpanPager;
use super::usage::{ShadowUsage, Usage, UsageKey};
use super::view::{HiZLayout, Lighting, Sabotage, ViewUniform};
use crate::render::device::{DrawPath, Gpu};
use crate::render::error::RenderError;
use crate::render::records::{COMMAND_BYTES, Page, SPILL_BYTES};
use crate::render::resources::buffers::size_limit;
use crate::render::resources::frame_data::Section;
use crate::render::resources::pipeline_key::{Content, PipelineKey, ViewKey};
use crate::render::resources::pipelines::Pipelines;
use crate::render::resources::resident::Resident;
use crate::render::resources::shadow_maps::MapTexture;
use crate::visibility::{Camera, Kind, Layer, ViewProjection, Visibility, batches};
use crate::world::CellId;

/// Each view of a round has marks and tallies of its own, which must be cleared. They take at most this together.
const MOST_TABLE_BYTES: u64 = 32 << 20;

/// Views that share their rounds. They draw into one texture, and spare the same objects the aperture test.
#[derive(Default)]
struct Group<'a> {
    views: ArrayVec<Visibility<'a>, { ROUND_VIEWS as usize }>,
    viewports: ArrayVec<Viewport, { ROUND_VIEWS as usize }>,
    /// What they take of each thing that a round has only so much of.
    load: [u64; 5],
}

/// How a group is drawn in one phase.
#[derive(Clone, Copy)]
struct Style {
    destination: Destination,
    key: ViewKey,
    /// The flags that spare an object the aperture test.
    exempt: u32,
    /// What each viewport must be filled with first, since the rest of its texture is kept.
    backdrop: Option<Content>,
}

pub(crate) struct Planner<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) seen: Seen<'a>,
    pub(crate) resident: &'a Resident,
    /// Of an earlier frame.
    pub(crate) usage: &'a Usage,
    pub(crate) shadow_usage: &'a ShadowUsage,
    /// What all the frame's pictures share.
    pub(crate) key: ViewKey,
    pub(crate) path: DrawPath,
    pub(crate) culls_on_gpu: bool,
    pub(crate) can_pull: bool,
    pub(crate) target_size: [u32; 2],
    pub(crate) observer: Option<Camera>,
    pub(crate) sabotage: Option<Sabotage>,
    pub(crate) pipelines: &'a mut Pipelines,
    pub(crate) pager: &'a mut SpanPager,
    pub(crate) plan: &'a mut Plan,
}

impl<'a> Planner<'a> {
    pub(crate) fn plan_frame(mut self) -> Result<(), RenderError> {
        let views = self.seen.views;
        self.plan.restart();
        let pictures = views.numbers(0..batches::SHADOWS.start);
        self.plan.histories.resize_with(self.plan.histories.len().max(1 + pictures.end), Default::default);
        if let Some(shadows) = self.seen.shadows {
            let (entries, section) = &mut self.plan.page_table;
            entries.extend(shadows.page_table(self.seen.world));
            *section = self.plan.data.push(entries);
            for texture in [MapTexture::Lamps, MapTexture::LampsWithMovers, MapTexture::Sun, MapTexture::SunWithMovers]
            {
                for exempt in [ALL_EXEMPT, CLEAR_OF_ROOMS, 0] {
                    self.add_shadow_maps(texture, exempt)?;
                }
            }
            if !self.key.found && self.seen.world.layout.cells.len() > 1 {
                self.add_entrances();
            }
        }
        let cameras = views.numbers(0..batches::MIRRORS);
        (cameras.end..pictures.end).rev().chain(cameras).try_for_each(|number| self.add_picture(number))?;
        self.plan.finish();
        Ok(())
    }

    /// Adds the views that draw into this texture and have these exempt flags, in as few groups as they fit in.
    fn add_shadow_maps(&mut self, texture: MapTexture, exempt: u32) -> Result<(), RenderError> {
        let (views, is_sun) = (self.seen.views, texture.is_suns());
        let key = ViewKey { apertures: exempt != ALL_EXEMPT, is_parallel: is_sun, ..self.key.for_casters() };
        let backdrop = Some(texture.still().map_or(Content::Clear, |_| Content::StillCasters));
        let style = Style { destination: Destination::ShadowMaps(texture), key, exempt, backdrop };
        let (mut group, limits) = (Group::default(), self.round_limits());
        for number in views.numbers(if is_sun { batches::SUN } else { batches::LAMPS }) {
            let seen = views.get(number);
            if (MapTexture::of(seen.flood), exempt_flags(seen)) != (texture, exempt) {
                continue;
            }
            let load = self.load_of(seen, exempt);
            if group.views.is_full() || (0..load.len()).any(|at| group.load[at] + load[at] > limits[at]) {
                self.add_casters(&mut group, style)?;
            }
            group.load = std::array::from_fn(|at| group.load[at] + load[at]);
            group.views.push(seen);
            group.viewports.push(self.viewport_of(number, seen)?);
        }
        self.add_casters(&mut group, style)
    }

    /// Adds a round for the sun's views so far. One whose rays stay outdoors may be a patch on a page that has others.
    fn add_entrances(&mut self) {
        let first = self.plan.viewports.len();
        let of_sun = self.plan.rounds.iter().filter(|round| round.destination.shadow_maps() == Some(MapTexture::Sun));
        let cleared = of_sun.filter(|round| round.gpu.as_ref().is_none_or(|work| work.number == 0));
        for at in cleared.flat_map(|round| round.viewports.clone()) {
            let viewport = self.plan.viewports[at].clone();
            let view = self.key.for_entrances(self.seen.views.get(viewport.view).apertures.are_needed);
            let draws = self.plan.draws.len()..self.plan.draws.len() + 1;
            self.plan.draws.push(Draw::fill(self.pipelines.get(self.gpu, PipelineKey::fill(view, Content::Entrances))));
            self.plan.viewports.push(Viewport { draws, ..viewport });
        }
        if self.plan.viewports.len() > first {
            self.plan.push_round(Destination::ShadowMaps(MapTexture::SunEntrances), false, None);
        }
    }

    /// Objects, bytes of planes, bytes of commands, bytes of marks and tallies, and lists.
    fn round_limits(&self) -> [u64; 5] {
        let bytes = size_limit(self.gpu, wgpu::BufferUsages::STORAGE);
        let lists = (bytes / SPILL_BYTES).min(self.gpu.device.limits().max_compute_workgroups_per_dimension.into());
        [self.resident.paging.objects.into(), bytes, bytes, bytes.min(MOST_TABLE_BYTES), lists]
    }

    /// As in [`round_limits`](Self::round_limits).
    fn load_of(&self, seen: Visibility, exempt: u32) -> [u64; 5] {
        if !self.culls_on_gpu {
            return [0; 5];
        }
        let (world, objects) = (self.seen.world, seen.cones.objects_tested);
        let rows = if seen.flood.only == Some(Layer::Moving) { &world.movers.objects } else { &world.statics.objects }
            .rows
            .len() as u32;
        let page = Page { object_count: rows.min(self.resident.paging.objects), exempt, ..self.blank_page(seen) };
        let commands: u64 = self.resident.most_commands(true).iter().map(|&most| 2 * objects.min(most.into())).sum();
        let (planes, lists) = (size_of_val(&seen.cones.planes[..]) as u64, 2 * u64::from(page.buckets) + 1);
        [objects, planes, commands * COMMAND_BYTES, page.mark_bytes() + page.tally_bytes(), lists]
    }

    /// Leaves the group empty.
    fn add_casters(&mut self, group: &mut Group<'a>, style: Style) -> Result<(), RenderError> {
        if !group.views.is_empty() {
            let work = GpuRound { views: self.push_uniforms(group), ..GpuRound::default() };
            match self.find_pages(group, work, false)? {
                Some(work) => self.add_phase(group, style, work)?,
                None => self.add_listed_round(group, style),
            }
        }
        group.views.clear();
        group.viewports.clear();
        group.load = Default::default();
        Ok(())
    }

    /// Adds a camera or a mirror.
    fn add_picture(&mut self, number: usize) -> Result<(), RenderError> {
        let (seen, world) = (self.seen.views.get(number), self.seen.world);
        let observer = self.observer.filter(|_| number == 0).map(|camera| ViewProjection::new(&camera, world.space()));
        // A reflection is of no use from elsewhere.
        let reflections = self.seen.reflections.list.iter().filter(|own| own.parent == number && observer.is_none());
        let extras = Extras::new(seen.flood, reflections, self.seen.shadows.map(|shadows| shadows.placed));
        let shown = observer.as_ref().unwrap_or(&seen.flood.projection);

        let clusters = self.plan.lamp_bins.add(self.seen, number, shown, !self.culls_on_gpu);
        let lamps = self.plan.data.push_storage("lamps in view", [&self.plan.lamp_bins.lamps[..]])?;
        let lighting = self.plan.data.push(&[Lighting::new(world, seen, clusters, self.resident.found_tree.origin)]);
        let mut group = Group::default();
        group.views.push(seen);
        group.viewports.push(Viewport {
            lighting: Some(lighting),
            lamps,
            extras: extras.map(|extras| self.plan.data.push(&[extras])),
            ..self.viewport_of(number, seen)?
        });
        let mut style = self.style_of(number, seen);

        let hi_z = HiZLayout::over(seen.camera().size);
        let occludes = self.culls_on_gpu && !seen.cones.spans.is_empty() && self.can_occlude(seen, &hi_z);
        let has_history = self.plan.histories[1 + number].cuts.advance(world, seen, occludes);
        let work = GpuRound {
            views: self.push_uniforms(&mut group),
            exits: self.plan.data.push(if self.culls_on_gpu { &seen.apertures.exits.rows[..] } else { &[] }),
            history: 1 + number,
            binning: Some(clusters.groups()).filter(|groups| !groups.contains(&0)),
            blended: seen.cones.most_blended as u32,
            hi_z: (hi_z, if occludes { self.plan.data.push(&hi_z.starts) } else { Default::default() }),
            ..GpuRound::default()
        };
        let work = self.find_pages(&group, work, has_history)?;
        if let Some(work) = work.clone().filter(|_| occludes) {
            self.add_phase(&group, style, GpuRound { phase: FIRST_PHASE, ..work })?;
            style.backdrop = None;
        }
        if let Some(observer) = &observer {
            let uniform = ViewUniform::new(seen, Some(observer), self.sabotage);
            (group.viewports[0].uniform, group.viewports[0].pixels) =
                (self.plan.data.push(&[uniform]), pixels_of(&observer.camera));
            style.key = ViewKey { apertures: false, is_parallel: observer.is_parallel, ..style.key };
            style.exempt = ALL_EXEMPT;
        }
        let Some(work) = work else {
            self.add_listed_round(&group, style);
            return Ok(());
        };
        let last_phase = if observer.is_some() { OBSERVED_PHASE } else { SECOND_PHASE };
        self.add_phase(&group, style, GpuRound { phase: if occludes { last_phase } else { 0 }, ..work })
    }

    fn style_of(&self, number: usize, seen: Visibility) -> Style {
        let depth = if let Kind::Mirror { depth, .. } = seen.flood.kind { depth as usize } else { 0 };
        let exempt = if self.sabotage == Some(Sabotage::Apertures) { ALL_EXEMPT } else { exempt_flags(seen) };
        let is_parallel = seen.flood.projection.is_parallel;
        let key = ViewKey { apertures: exempt != ALL_EXEMPT, is_parallel, is_reflected: depth > 0, ..self.key };
        // A camera that is inset over an earlier one must not meet its colours or its depths.
        let shown = |at: usize| self.observer.filter(|_| at == 0).unwrap_or(*self.seen.views.get(at).camera());
        let is_inset = depth == 0 && (0..number).any(|earlier| overlap(&shown(earlier), seen.camera()));
        Style { destination: Destination::Picture { depth }, key, exempt, backdrop: is_inset.then_some(Content::Clear) }
    }

    fn can_occlude(&self, seen: Visibility, hi_z: &HiZLayout) -> bool {
        let (&Camera { offset, size, .. }, limits) = (seen.camera(), self.gpu.device.limits());
        // A camera that is observed need not fit the target, and then has nowhere to draw its occluders.
        let fits = seen.flood.kind != Kind::Camera
            || (0..2).all(|axis| offset[axis].saturating_add(size[axis]) <= self.target_size[axis]);
        seen.cones.occludes
            && fits
            && hi_z.groups(0).iter().all(|&groups| groups <= limits.max_compute_workgroups_per_dimension)
    }

    /// With no uniform yet.
    fn viewport_of(&mut self, number: usize, seen: Visibility) -> Result<Viewport, RenderError> {
        let (data, apertures) = (&mut self.plan.data, seen.apertures);
        let apertures = [
            data.push_storage("edges of openings in view", [&apertures.rows[..]])?,
            data.push_storage("openings in tiles", [&apertures.tiles[..]])?,
        ];
        let scissor = seen.flood.kind.casts().then(|| seen.flood.scissor());
        Ok(Viewport { view: number, pixels: pixels_of(seen.camera()), scissor, apertures, ..Viewport::default() })
    }

    /// They lie in a row, so that a dispatch can bind them all and a draw any one. Returns where that starts.
    fn push_uniforms(&mut self, group: &mut Group) -> Section {
        for (&seen, viewport) in group.views.iter().zip(&mut group.viewports) {
            viewport.uniform = self.plan.data.push(&[ViewUniform::new(seen, None, self.sabotage)]);
        }
        group.viewports[0].uniform
    }

    /// What all the pages of a round of such views share.
    fn blank_page(&self, seen: Visibility) -> Page {
        let (world, buckets) = (self.seen.world, self.resident.palette.buckets(seen.flood.kind.casts()));
        // No mover has a region's mesh.
        let submeshes = if seen.flood.only == Some(Layer::Moving) {
            world.shared_submeshes
        } else {
            world.statics.submeshes.len() as u32
        };
        Page {
            keys: (submeshes * 2).next_multiple_of(BLOCK_KEYS),
            buckets: buckets.opaque.len() as u32,
            ..Page::default()
        }
    }

    /// Leaves the group's pages in the pager. `None` if the GPU has nothing to cull.
    fn find_pages(
        &mut self,
        group: &Group,
        work: GpuRound,
        has_history: bool,
    ) -> Result<Option<GpuRound>, RenderError> {
        if !self.culls_on_gpu || group.views.iter().all(|seen| seen.cones.spans.is_empty()) {
            return Ok(None);
        }
        let planes = group.views.iter().map(|seen| &seen.cones.planes[..]);
        let planes = self.plan.data.push_storage("planes of view cones", planes)?;
        let page = Page { has_history: has_history.into(), ..self.blank_page(group.views[0]) };
        let tables = (self.gpu, self.seen.world, self.resident.paging);
        self.pager.page(tables, &group.views, (page, work.history), self.plan)?;
        Ok(Some(GpuRound { planes, ..work }))
    }

    fn chooser(&mut self, seen: Visibility, style: Style) -> Chooser<'_> {
        let has_sky =
            seen.sees(CellId::OUTDOORS) && seen.eye_cell().is_none_or(|cell| self.seen.world.is_seen_outside(cell));
        Chooser {
            gpu: self.gpu,
            pipelines: self.pipelines,
            plan: self.plan,
            buckets: self.resident.palette.buckets(style.key.casts),
            path: self.path,
            can_pull: self.can_pull,
            key: style.key,
            backdrop: style.backdrop,
            has_sky,
        }
    }

    fn add_listed_round(&mut self, group: &Group, style: Style) {
        for (&seen, viewport) in group.views.iter().zip(&group.viewports) {
            self.plan.listing.add(self.seen.world, &self.resident.palette, seen, style.exempt);
            let draws = self.chooser(seen, style).add_listed();
            self.plan.viewports.push(Viewport { draws, ..viewport.clone() });
        }
        self.plan.push_round(style.destination, false, None);
    }

    /// Adds as many rounds as the pager's pages need.
    fn add_phase(&mut self, group: &Group, mut style: Style, work: GpuRound) -> Result<(), RenderError> {
        let (mut work, mut done) = (work, 0);
        while done < self.pager.pages.len() {
            let (first_page, first_list) = (self.plan.pages.len(), self.plan.lists.len());
            (work.candidates, work.commands, work.spills) = (0, 0, false);
            for next in &self.pager.pages[done..] {
                if work.candidates + next.candidates > self.resident.paging.objects {
                    break;
                }
                let page = Page { phase: work.phase, exempt: style.exempt, ..next.page };
                self.plan.pages.push(PageWork { page, uniform: self.plan.data.push(&[page]), ..next.clone() });
                (work.candidates, done) = (work.candidates + next.candidates, done + 1);
            }
            work.is_last = done == self.pager.pages.len() && work.phase != FIRST_PHASE;
            for (&seen, viewport) in group.views.iter().zip(&group.viewports) {
                let key = UsageKey::new(style.destination, viewport, work.phase, work.number);
                let forecast = Forecast {
                    most_commands: self.resident.most_commands(style.key.casts),
                    candidates: seen.cones.objects_tested.min(work.candidates.into()) as u32,
                    blended_in_level: self.seen.world.tally().blended,
                    has_exempt: style.exempt != 0 || !style.key.casts,
                    earlier: if style.key.casts { self.shadow_usage.of(key) } else { self.usage.of(key) },
                    first_list: self.plan.lists.len() - first_list,
                };
                let draws = self.chooser(seen, style).add_forecast(&forecast, &mut work);
                self.plan.viewports.push(Viewport { draws, ..viewport.clone() });
            }
            let lists = self.plan.data.push_storage("lists", [&self.plan.lists[first_list..]])?;
            (work.pages, work.lists) = (first_page..self.plan.pages.len(), (first_list..self.plan.lists.len(), lists));
            // The occluders were drawn for the camera that culls, and an observer must not see that.
            let clears = work.number == 0 && work.phase == OBSERVED_PHASE;
            self.plan.push_round(style.destination, clears, Some(work.clone()));
            (work.number, style.backdrop) = (work.number + 1, None);
        }
        Ok(())
    }
}

fn exempt_flags(seen: Visibility) -> u32 {
    match seen.flood.only {
        _ if !seen.apertures.are_needed => ALL_EXEMPT,
        // No mover is known to be clear of the rooms.
        Some(Layer::Moving) => 0,
        _ => seen.apertures.exempt,
    }
}

fn pixels_of(&Camera { offset: [x, y], size: [width, height], .. }: &Camera) -> [u32; 4] {
    [x, y, width, height]
}

fn overlap(a: &Camera, b: &Camera) -> bool {
    let ends_after = |a: &Camera, b: &Camera, axis: usize| a.offset[axis].saturating_add(a.size[axis]) > b.offset[axis];
    (0..2).all(|axis| ends_after(a, b, axis) && ends_after(b, a, axis))
}
