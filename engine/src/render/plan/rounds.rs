//! A frame laid out: what it uploads, which dispatches it runs and what it draws.
//!
//! A camera is drawn in rounds, each of which culls some pages of objects, compacts their survivors
//! and draws what is opaque. The last also draws the sky and all that is blended. One round takes as
//! many pages as fit its lists, which is nearly always all of them. With occlusion culling the
//! rounds are gone through twice, with the depth pyramid made in between.
//!
//! The view of a mirror is one more camera. The deepest are drawn first, since the others show them.

use std::ops::Range;

use super::buffers::{FrameData, Section};
use super::extras::ExtraTargets;
use super::history::{History, PageLists};
use super::listing::Listing;
use super::mirror::GpuColumn;
use super::records::{List, Page};
use super::resident::{Resident, ResidentObjects};
use super::target::Attachments;
use super::timing::{Pass, Timer};
use super::view::HiZLayout;
use super::{Gpu, RenderError};
use crate::visibility::Apertures;

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) data: FrameData,
    pub(super) cameras: Vec<CameraPlan>,
    pub(super) rounds: Vec<Round>,
    pub(super) batches: Vec<Batch>,
    pub(super) dispatches: Vec<Dispatch>,
    pub(super) draws: Vec<Draw>,
    /// Those of every round on the GPU, one round after another.
    pub(super) lists: Vec<List>,
    /// Every pass, in order.
    pub(super) passes: Vec<Pass>,
    /// These two have a row for each camera, and outlast the frame.
    pub(super) listings: Vec<Listing>,
    pub(super) histories: Vec<History>,
    pub(super) has_found_cells: bool,
}

/// A view, and the part of the target that it draws into.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shot {
    pub(super) view: Section,
    pub(super) viewport: [u32; 4],
}

#[derive(Debug, Default)]
pub(super) struct CameraPlan {
    /// How many mirrors deep it is.
    pub(super) depth: usize,
    pub(super) extras: Option<Section>,
    /// The camera that culls.
    pub(super) shot: Shot,
    /// The apertures, their edges and the tiles.
    pub(super) apertures: [Section; 3],
    pub(super) planes: Section,
    pub(super) pyramid: HiZLayout,
    /// The most blended objects that can survive.
    pub(super) blended: u32,
}

#[derive(Debug)]
pub(super) struct Round {
    pub(super) camera: usize,
    pub(super) shot: Shot,
    pub(super) clears: bool,
    /// Of [`Plan::draws`].
    pub(super) draws: Range<usize>,
    /// Of [`Plan::passes`]. The last is its render pass.
    pub(super) passes: Range<usize>,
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
    /// Of [`Plan::batches`].
    pub(super) batches: Range<usize>,
    /// Of [`Plan::lists`], and the same as uploaded.
    pub(super) lists: (Range<usize>, Section),
    /// 0 without occlusion culling.
    pub(super) phase: u32,
    /// Its place among the rounds of its phase.
    pub(super) number: u32,
    pub(super) makes_pyramid: bool,
    /// Whether it is its camera's last.
    pub(super) is_last: bool,
    /// The most objects that can survive, and the most commands in all its lists.
    pub(super) candidates: u32,
    pub(super) commands: u32,
    /// Whether any list may have more commands than room.
    pub(super) spills: bool,
}

/// One page in one round.
#[derive(Clone, Debug)]
pub(super) struct Batch {
    pub(super) page: Page,
    pub(super) uniform: Section,
    /// Of [`Plan::dispatches`].
    pub(super) dispatches: Range<usize>,
    /// The most objects that can survive.
    pub(super) candidates: u32,
    /// Which of its camera's [`History::pages`] it uses.
    pub(super) lists: usize,
}

/// Spans whose members lie in one page, few enough for one dispatch.
#[derive(Debug)]
pub(super) struct Dispatch {
    pub(super) member_page: u32,
    pub(super) spans: Section,
    pub(super) groups: u32,
}

#[derive(Debug)]
pub(super) struct Draw {
    pub(super) pipeline: wgpu::RenderPipeline,
    /// Which of the palette's bind groups it samples.
    pub(super) textures: usize,
    pub(super) list: usize,
    pub(super) call: Call,
}

#[derive(Clone, Debug)]
pub(super) enum Call {
    /// A draw for each of these commands of the camera's listing.
    Direct(Range<u32>),
    /// One multi-draw of these commands, empty ones included.
    Fixed(Range<u32>),
    /// One multi-draw of as many of these as the list has.
    Counted(Range<u32>),
    /// One draw of whatever the list has no room for.
    Spill,
    Sky,
}

impl Plan {
    pub(super) fn new(gpu: &Gpu, can_draw_indirect: bool) -> Self {
        Self {
            data: FrameData::new(gpu, can_draw_indirect),
            cameras: Vec::new(),
            rounds: Vec::new(),
            batches: Vec::new(),
            dispatches: Vec::new(),
            draws: Vec::new(),
            lists: Vec::new(),
            passes: Vec::new(),
            listings: Vec::new(),
            histories: Vec::new(),
            has_found_cells: false,
        }
    }

    pub(super) fn restart(&mut self, cameras: usize, has_found_cells: bool) {
        self.data.clear();
        self.cameras.clear();
        self.cameras.resize_with(cameras, Default::default);
        self.rounds.clear();
        self.batches.clear();
        self.dispatches.clear();
        self.draws.clear();
        self.lists.clear();
        self.passes.clear();
        self.has_found_cells = has_found_cells;
    }

    pub(super) fn add_apertures(&mut self, apertures: &Apertures) -> Result<[Section; 3], RenderError> {
        Ok([
            self.data.bound("openings in view", &apertures.list)?,
            self.data.bound("edges of openings in view", &apertures.edges)?,
            self.data.bound("openings in tiles", &apertures.tiles)?,
        ])
    }

    pub(super) fn gpu_rounds(&self) -> impl Iterator<Item = (&Round, &GpuRound)> {
        self.rounds
            .iter()
            .filter_map(|round| if let Source::Gpu(work) = &round.source { Some((round, work)) } else { None })
    }

    /// The calls made to wgpu, and the indirect commands that are known before the GPU has run.
    pub(super) fn calls_and_commands(&self) -> (u64, u64) {
        self.draws.iter().fold((0, 0), |(calls, commands), draw| match &draw.call {
            Call::Direct(range) => (calls + range.len() as u64, commands),
            Call::Fixed(range) => (calls + 1, commands + range.len() as u64),
            Call::Spill => (calls + 1, commands + 1),
            Call::Counted(_) | Call::Sky => (calls + 1, commands),
        })
    }
}

/// What encoding reads.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) plan: &'a Plan,
    pub(super) resident: &'a Resident,
    pub(super) attachments: &'a Attachments,
    pub(super) extras: &'a ExtraTargets,
    pub(super) timer: &'a Timer,
}

impl Stage<'_> {
    pub(super) fn compute_pass<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        round: &Round,
        pass: Pass,
    ) -> wgpu::ComputePass<'e> {
        let number =
            round.passes.clone().find(|&number| self.plan.passes[number] == pass).expect("the pass was planned");
        encoder.begin_compute_pass(&self.timer.compute_pass(number, pass))
    }

    /// All that a view binds, from the first four. `depth` is as for [`ExtraTargets::textures`].
    pub(super) fn view_resources<'a>(
        &'a self,
        [view, list, edges, tiles]: [wgpu::BindingResource<'a>; 4],
        extras: Option<Section>,
        depth: Option<usize>,
    ) -> [wgpu::BindingResource<'a>; 11] {
        let [lamps, lists, listed] = self.resident.lamps.each_ref().map(GpuColumn::binding);
        let extras = extras.map_or(self.extras.zeros.as_entire_binding(), |section| self.plan.data.binding(section));
        let [lamp_maps, sun_maps, reflections] = self.extras.textures(depth);
        [view, list, edges, tiles, lamps, lists, listed, extras, lamp_maps, sun_maps, reflections]
    }

    pub(super) fn lists_of(&self, round: &Round, batch: &Batch) -> &PageLists {
        &self.plan.histories[round.camera].pages[batch.lists]
    }

    /// The batch's page of one of its table's columns.
    pub(super) fn page(&self, batch: &Batch, column: fn(&ResidentObjects) -> &GpuColumn) -> wgpu::BindingResource<'_> {
        let table = &self.resident.objects[usize::from(batch.page.table != 0)];
        column(table).page(batch.page.first_object / self.resident.paging.objects).as_entire_binding()
    }
}
