//! Turns a camera's visibility into rounds.

use std::ops::Range;

use viewcone_shaders::constants::{BLOCK_KEYS, FIRST_PHASE, OBSERVED_PHASE, SECOND_PHASE};

use super::draws::{Chooser, Forecast};
use super::extras::Extras;
use super::rounds::{Batch, CameraPlan, Dispatch, GpuRound, Plan, Round, Shot, Source};
use super::view::{HiZLayout, Sabotage, View};
use crate::render::passes::in_flight::Usage;
use crate::render::passes::timing::Pass;
use crate::render::records::Page;
use crate::render::resources::resident::Resident;
use crate::render::{Gpu, RenderError};
use crate::visibility::{ViewProjection, Visibility};
use crate::world::{ObjectId, World};

/// Working lists, kept so that a steady frame allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    paged: Vec<PagedSpan>,
    records: Vec<[u32; 4]>,
    pages: Vec<Batch>,
}

#[derive(Clone, Copy, Debug)]
struct PagedSpan {
    /// The table, the page of objects and the page of members.
    pages: [u32; 3],
    /// `Span` in the shaders.
    record: [u32; 4],
}

/// What one camera is planned against.
pub(crate) struct Planner<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) world: &'a World,
    pub(crate) resident: &'a Resident,
    /// Its place among the frame's views, and how many mirrors deep it is.
    pub(crate) camera: usize,
    pub(crate) depth: usize,
    pub(crate) extras: Option<Extras>,
    pub(crate) seen: Visibility<'a>,
    pub(crate) observer: Option<ViewProjection>,
    pub(crate) chooser: Chooser<'a>,
    pub(crate) culls_on_gpu: bool,
    pub(crate) target_size: [u32; 2],
    pub(crate) sabotage: Option<Sabotage>,
    /// Of an earlier frame.
    pub(crate) usage: &'a Usage,
}

impl Planner<'_> {
    pub(crate) fn add_to(mut self, plan: &mut Plan, workspace: &mut Workspace) -> Result<(), RenderError> {
        let (camera, seen) = (self.camera, self.seen);
        let on_gpu = self.culls_on_gpu && !seen.cones.spans.is_empty();
        let shot = self.shot(plan, None);
        let shown = self.observer.as_ref().map_or(shot, |observer| self.shot(plan, Some(observer)));
        let camera_plan = CameraPlan {
            shot,
            depth: self.depth,
            extras: self.extras.map(|extras| plan.data.push(&[extras])),
            apertures: plan.add_apertures(seen.apertures)?,
            planes: if on_gpu {
                plan.data.bound("planes of view cones", &seen.cones.planes)?
            } else {
                Default::default()
            },
            pyramid: HiZLayout::over(seen.camera().size),
            blended: self.world.tally().blended.min(seen.cones.objects_tested) as u32,
        };
        plan.cameras[camera] = camera_plan;
        plan.histories.resize_with(plan.histories.len().max(camera + 1), Default::default);
        // A camera that is observed need not fit the target, and then has nowhere to draw its occluders.
        let fits =
            (0..2).all(|axis| shot.viewport[axis].saturating_add(shot.viewport[axis + 2]) <= self.target_size[axis]);
        let most_groups = self.gpu.device.limits().max_compute_workgroups_per_dimension;
        let occludes = on_gpu
            && seen.cones.occludes
            && fits
            && plan.cameras[camera].pyramid.groups(0).iter().all(|&groups| groups <= most_groups);
        let has_history = plan.histories[camera].advance(&seen.sight.projection, occludes);
        if !on_gpu {
            self.add_listed_round(plan, shown);
            return Ok(());
        }
        self.find_pages(plan, workspace, has_history)?;
        let last_phase = if self.observer.is_some() { OBSERVED_PHASE } else { SECOND_PHASE };
        if occludes {
            self.add_phase(plan, &workspace.pages, FIRST_PHASE, shot)?;
        }
        self.add_phase(plan, &workspace.pages, if occludes { last_phase } else { 0 }, shown)
    }

    fn shot(&self, plan: &mut Plan, observer: Option<&ViewProjection>) -> Shot {
        let crate::Camera { offset: [x, y], size: [width, height], .. } =
            observer.unwrap_or(&self.seen.sight.projection).camera;
        Shot {
            view: plan.data.push(&[View::new(self.world, &self.seen, observer, self.sabotage)]),
            viewport: [x, y, width, height],
        }
    }

    /// Sets the pipelines up for a phase, and returns the flags that spare an object the aperture test.
    fn aim(&mut self, phase: u32) -> u32 {
        let observer = self.observer.as_ref().filter(|_| phase != FIRST_PHASE);
        let mode = &mut self.chooser.mode;
        mode.is_parallel = observer.unwrap_or(&self.seen.sight.projection).is_parallel;
        mode.apertures =
            self.seen.apertures.are_needed && observer.is_none() && self.sabotage != Some(Sabotage::Apertures);
        if mode.apertures { self.seen.apertures.exempt } else { u32::MAX }
    }

    fn add_listed_round(&mut self, plan: &mut Plan, shot: Shot) {
        let (camera, exempt) = (self.camera, self.aim(0));
        plan.listings.resize_with(plan.listings.len().max(camera + 1), Default::default);
        let listing = &mut plan.listings[camera];
        listing.update(
            self.world,
            &self.resident.palette,
            (&self.seen.sight.projection, self.seen.sight.lod_eye),
            self.seen.objects(),
            exempt,
        );
        let source =
            Source::Cpu { instances: plan.data.push(&listing.instances), commands: plan.data.push(&listing.commands) };
        self.chooser.add_listed(plan, camera);
        push_round(plan, camera, shot, false, [], source);
    }

    fn add_phase(&mut self, plan: &mut Plan, all: &[Batch], phase: u32, shot: Shot) -> Result<(), RenderError> {
        let (camera, exempt, mut rest) = (self.camera, self.aim(phase), all);
        for number in 0.. {
            let mut candidates = 0;
            let fitting = rest.iter().take_while(|batch| {
                let fits = candidates + batch.candidates <= self.resident.paging.objects;
                candidates += if fits { batch.candidates } else { 0 };
                fits
            });
            let Some(pages) = rest.split_off(..fitting.count()).filter(|pages| !pages.is_empty()) else { break };
            let (first_batch, first_list) = (plan.batches.len(), plan.lists.len());
            for batch in pages {
                let page = Page { phase, exempt, ..batch.page };
                plan.batches.push(Batch { page, uniform: plan.data.push(&[page]), ..batch.clone() });
            }
            let is_last = rest.is_empty() && phase != FIRST_PHASE;
            let forecast = Forecast {
                submeshes: &self.resident.most_commands,
                candidates,
                has_exempt: exempt != 0,
                blended: is_last.then_some(plan.cameras[camera].blended),
                earlier: self.usage.of([camera as u32, phase, number]),
            };
            let (commands, spills) = self.chooser.add_forecast(plan, &forecast);
            let work = GpuRound {
                batches: first_batch..plan.batches.len(),
                lists: (first_list..plan.lists.len(), plan.data.bound("lists", &plan.lists[first_list..])?),
                number,
                phase,
                makes_pyramid: number == 0 && phase > FIRST_PHASE,
                is_last,
                candidates,
                commands,
                spills,
            };
            let passes = [(phase <= FIRST_PHASE, Pass::ConeTest), (phase != 0, Pass::Occlusion), (true, Pass::Compact)];
            let passes = passes.into_iter().filter_map(|(is_run, pass)| is_run.then_some(pass));
            // The occluders were drawn for the camera that culls, and an observer must not see that.
            push_round(plan, camera, shot, number == 0 && phase == OBSERVED_PHASE, passes, Source::Gpu(work));
        }
        Ok(())
    }

    /// Fills `workspace.pages` with the pages that the camera's spans name.
    fn find_pages(&self, plan: &mut Plan, workspace: &mut Workspace, has_history: bool) -> Result<(), RenderError> {
        let (Workspace { paged, records, pages }, paging) = (workspace, self.resident.paging);
        self.page_spans(paged);
        pages.clear();
        let most_spans = self.gpu.device.limits().max_compute_workgroups_per_dimension.min(paging.members / 4).max(1);
        for spans in paged.chunk_by(|a, b| a.pages[..2] == b.pages[..2]) {
            let first_dispatch = plan.dispatches.len();
            for spans in spans.chunk_by(|a, b| a.pages == b.pages).flat_map(|spans| spans.chunks(most_spans as usize)) {
                records.clear();
                records.extend(spans.iter().map(|span| span.record));
                let (member_page, groups) = (spans[0].pages[2], spans.len() as u32);
                plan.dispatches.push(Dispatch { member_page, spans: plan.data.push(records), groups });
            }
            let [table, page, _] = spans[0].pages;
            let first_object = page * paging.objects;
            let page = Page {
                first_object,
                object_count: (self.world.table(ObjectId(table)).rows.len() as u32 - first_object).min(paging.objects),
                table,
                keys: (self.world.statics.submeshes.len() as u32 * 2).next_multiple_of(BLOCK_KEYS),
                buckets: self.resident.palette.buckets.len() as u32,
                has_history: has_history.into(),
                ..Page::default()
            };
            let members: u64 = spans.iter().map(|span| u64::from(span.record[1] - span.record[0])).sum();
            let candidates = members.min(page.object_count.into()) as u32;
            let lists = plan.histories[self.camera].open(self.gpu, &page, candidates)?;
            let dispatches = first_dispatch..plan.dispatches.len();
            pages.push(Batch { page, uniform: Default::default(), dispatches, candidates, lists });
        }
        Ok(())
    }

    /// Lists each span under every page of objects that it may name, cut where its members run
    /// from one page into the next.
    fn page_spans(&self, paged: &mut Vec<PagedSpan>) {
        let paging = self.resident.paging;
        let pages = |rows: &Range<u32>, page_rows: u32| rows.start / page_rows..rows.end.div_ceil(page_rows);
        paged.clear();
        for span in &self.seen.cones.spans {
            for member_page in pages(&span.members, paging.members) {
                let first = member_page * paging.members;
                let members = [span.members.start.max(first) - first, (span.members.end - first).min(paging.members)];
                let record = [members[0], members[1], span.cones.start, span.cones.end];
                let in_page = |object_page| PagedSpan { pages: [span.table, object_page, member_page], record };
                paged.extend(pages(&span.objects, paging.objects).map(in_page));
            }
        }
        // Cones come nearest cell first, so this keeps that order within a page.
        paged.sort_unstable_by_key(|span| (span.pages, span.record[2], span.record[0]));
    }
}

/// Its draws are those that no earlier round has.
fn push_round(
    plan: &mut Plan,
    camera: usize,
    shot: Shot,
    clears: bool,
    compute: impl IntoIterator<Item = Pass>,
    source: Source,
) {
    let (first_draw, first_pass) = (plan.rounds.last().map_or(0, |round| round.draws.end), plan.passes.len());
    plan.passes.extend(compute.into_iter().chain([Pass::Draw]));
    plan.rounds.push(Round {
        camera,
        shot,
        clears: clears
            || plan.rounds.last().is_none_or(|last| plan.cameras[last.camera].depth != plan.cameras[camera].depth),
        draws: first_draw..plan.draws.len(),
        passes: first_pass..plan.passes.len(),
        source,
    });
}
