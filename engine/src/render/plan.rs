//! Lays a frame out: what it uploads, which dispatches it runs and what it draws.
//!
//! A camera is drawn in rounds, one for each page of objects that it sees. A round culls and
//! compacts its page and draws what is opaque; the last also draws the sky and all that is
//! blended. Most frames have one round, or two if there are movers.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::buffers::{FrameData, Section};
use super::listing::Listing;
use super::pipelines::{Mode, Pipelines};
use super::resident::{Paging, Resident};
use super::view::View;
use super::{Gpu, RenderError};
use crate::visibility::{Lens, Visibility};
use crate::world::{CellId, World};

/// `Round` in the shaders.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Page {
    pub(super) first_object: u32,
    pub(super) object_count: u32,
    pub(super) table: u32,
    pub(super) keys: u32,
}

#[derive(Debug)]
pub(super) struct CameraPlan {
    pub(super) viewport: [u32; 4],
    pub(super) view: Section,
    /// The apertures, their edges and the tiles.
    pub(super) apertures: [Section; 3],
    pub(super) has_found_cells: bool,
    pub(super) planes: Section,
    /// Of [`Plan::pipelines`]: one for each opaque bucket, then the blended one.
    pub(super) pipelines: Range<usize>,
    pub(super) sky: Option<wgpu::RenderPipeline>,
    /// The most blended objects that can survive.
    pub(super) blended: u32,
}

#[derive(Debug)]
pub(super) struct Round {
    pub(super) camera: usize,
    pub(super) is_first: bool,
    pub(super) is_last: bool,
    pub(super) source: Source,
}

/// Who writes a round's instances and commands.
#[derive(Debug)]
pub(super) enum Source {
    Gpu(GpuRound),
    /// They are the camera's [`Listing`].
    Cpu {
        instances: Section,
        commands: Section,
    },
}

#[derive(Debug)]
pub(super) struct GpuRound {
    pub(super) page: Page,
    pub(super) uniform: Section,
    /// Of [`Plan::dispatches`].
    pub(super) dispatches: Range<usize>,
    /// The most objects that can survive.
    pub(super) candidates: u32,
}

/// Spans whose members lie in one page, few enough for one dispatch.
#[derive(Debug)]
pub(super) struct Dispatch {
    pub(super) member_page: u32,
    pub(super) spans: Section,
    pub(super) groups: u32,
}

#[derive(Clone, Copy, Debug)]
struct PagedSpan {
    /// The table, the page of objects and the page of members.
    pages: [u32; 3],
    /// `Span` in the shaders.
    record: [u32; 4],
}

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) data: FrameData,
    pub(super) cameras: Vec<CameraPlan>,
    pub(super) rounds: Vec<Round>,
    pub(super) dispatches: Vec<Dispatch>,
    pub(super) pipelines: Vec<wgpu::RenderPipeline>,
    /// One for each camera, when the CPU culls.
    pub(super) listings: Vec<Listing>,
    pub(super) first_commands: Section,
    paging: Paging,
    spans_per_dispatch: usize,
    paged: Vec<PagedSpan>,
    records: Vec<[u32; 4]>,
}

/// What a camera is planned against.
pub(super) struct Setting<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) world: &'a World,
    pub(super) resident: &'a Resident,
    pub(super) pipelines: &'a mut Pipelines,
    pub(super) mode: Mode,
    pub(super) culls_on_gpu: bool,
}

impl Plan {
    pub(super) fn new(gpu: &Gpu, can_draw_indirect: bool) -> Self {
        let paging = Paging::of(gpu);
        Self {
            data: FrameData::new(gpu, can_draw_indirect),
            cameras: Vec::new(),
            rounds: Vec::new(),
            dispatches: Vec::new(),
            pipelines: Vec::new(),
            listings: Vec::new(),
            first_commands: Section::default(),
            paging,
            spans_per_dispatch: gpu.device.limits().max_compute_workgroups_per_dimension.min(paging.members / 4).max(1)
                as usize,
            paged: Vec::new(),
            records: Vec::new(),
        }
    }

    pub(super) fn restart(&mut self, resident: &Resident) -> Result<(), RenderError> {
        self.data.clear();
        self.cameras.clear();
        self.rounds.clear();
        self.dispatches.clear();
        self.pipelines.clear();
        self.first_commands = self.data.bound("buckets", &resident.first_commands)?;
        Ok(())
    }

    pub(super) fn add_camera(
        &mut self,
        setting: &mut Setting,
        seen: &Visibility,
        observer: Option<&Lens>,
    ) -> Result<(), RenderError> {
        let (camera, first_round, first_pipeline) = (self.cameras.len(), self.rounds.len(), self.pipelines.len());
        let Setting { gpu, world, resident, .. } = *setting;
        let mut planes = Section::default();
        if setting.culls_on_gpu && !seen.cones.spans.is_empty() {
            planes = self.data.bound("planes of view cones", &seen.cones.planes)?;
            self.add_gpu_rounds(world, seen);
        } else {
            self.listings.resize_with(self.listings.len().max(camera + 1), Listing::default);
            let listing = &mut self.listings[camera];
            listing.update(world, &resident.palette, &seen.sight.lens, seen.objects());
            let source = Source::Cpu {
                instances: self.data.push(&listing.instances),
                commands: self.data.push(&listing.commands),
            };
            self.rounds.push(Round { camera, is_first: false, is_last: false, source });
        }
        self.rounds[first_round].is_first = true;
        self.rounds.iter_mut().rev().take(1).for_each(|round| round.is_last = true);

        let lens = observer.unwrap_or(&seen.sight.lens);
        let apertures = seen.apertures.are_needed && observer.is_none();
        let mode = Mode { apertures, is_parallel: lens.is_parallel, ..setting.mode };
        let buckets = resident.palette.buckets.iter().chain([&resident.palette.blended]);
        self.pipelines.extend(buckets.map(|bucket| setting.pipelines.get(gpu, mode, Some(bucket.traits))));
        let has_sky = seen.sees(CellId::OUTDOORS) && mode.shading != super::Shading::Overdraw;
        let crate::Camera { offset: [x, y], size: [width, height], .. } = lens.camera;
        self.cameras.push(CameraPlan {
            viewport: [x, y, width, height],
            view: self.data.push(&[View::new(world, seen, observer)]),
            apertures: [
                self.data.bound("openings in view", &seen.apertures.list)?,
                self.data.bound("edges of openings in view", &seen.apertures.edges)?,
                self.data.bound("openings in tiles", &seen.apertures.tiles)?,
            ],
            has_found_cells: mode.found,
            planes,
            pipelines: first_pipeline..self.pipelines.len(),
            sky: has_sky.then(|| setting.pipelines.get(gpu, mode, None)),
            blended: world.tally().blended.min(seen.cones.objects_tested) as u32,
        });
        Ok(())
    }

    fn add_gpu_rounds(&mut self, world: &World, seen: &Visibility) {
        self.page_spans(seen);
        for round in self.paged.chunk_by(|a, b| a.pages[..2] == b.pages[..2]) {
            let first_dispatch = self.dispatches.len();
            for spans in
                round.chunk_by(|a, b| a.pages == b.pages).flat_map(|spans| spans.chunks(self.spans_per_dispatch))
            {
                self.records.clear();
                self.records.extend(spans.iter().map(|span| span.record));
                self.dispatches.push(Dispatch {
                    member_page: spans[0].pages[2],
                    spans: self.data.push(&self.records),
                    groups: spans.len() as u32,
                });
            }
            let [table, page, _] = round[0].pages;
            let first_object = page * self.paging.objects;
            let rows = world.table(crate::world::ObjectId(table)).rows.len() as u32;
            let keys = (world.stills.parts.len() as u32 * 2).next_multiple_of(32);
            let page = Page { first_object, object_count: (rows - first_object).min(self.paging.objects), table, keys };
            let members: u64 = round.iter().map(|span| u64::from(span.record[1] - span.record[0])).sum();
            let source = Source::Gpu(GpuRound {
                page,
                uniform: self.data.push(&[page]),
                dispatches: first_dispatch..self.dispatches.len(),
                candidates: members.min(page.object_count.into()) as u32,
            });
            self.rounds.push(Round { camera: self.cameras.len(), is_first: false, is_last: false, source });
        }
    }

    /// Lists each span under every page of objects that it may name, cut where its members run
    /// from one page into the next.
    fn page_spans(&mut self, seen: &Visibility) {
        let pages = |rows: &Range<u32>, page_rows: u32| rows.start / page_rows..rows.end.div_ceil(page_rows);
        self.paged.clear();
        for span in &seen.cones.spans {
            for member_page in pages(&span.members, self.paging.members) {
                let first = member_page * self.paging.members;
                let members =
                    [span.members.start.max(first) - first, (span.members.end - first).min(self.paging.members)];
                let record = [members[0], members[1], span.cones.start, span.cones.end];
                let paged = |object_page| PagedSpan { pages: [span.table, object_page, member_page], record };
                self.paged.extend(pages(&span.objects, self.paging.objects).map(paged));
            }
        }
        // Cones come nearest cell first, so this keeps that order within a page.
        self.paged.sort_unstable_by_key(|span| (span.pages, span.record[2], span.record[0]));
    }
}
