//! A frame laid out: what it uploads, which dispatches it runs and what it draws.
//!
//! A camera is drawn in rounds, each of which culls some pages of objects, compacts their survivors
//! and draws what is opaque. The last also draws the sky and all that is blended. One round takes as
//! many pages as fit its lists, which is nearly always all of them. With occlusion culling the
//! rounds are gone through twice, with the depth pyramid made in between.
//!
//! The view of a mirror is one more camera. The deepest are drawn first, since the others show them.

use std::ops::Range;

use super::extras::ExtraTargets;
use super::listing::Listing;
use super::view::HiZLayout;
use crate::render::passes::timing::{Pass, Timer};
use crate::render::records::{List, Page};
use crate::render::resources::buffers::{FrameData, Section};
use crate::render::resources::column::GpuColumn;
use crate::render::resources::history::{History, PageLists};
use crate::render::resources::resident::{Resident, ResidentObjects};
use crate::render::resources::target::Attachments;
use crate::render::{Gpu, RenderError};
use crate::visibility::Apertures;

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) data: FrameData,
    pub(crate) cameras: Vec<CameraPlan>,
    pub(crate) rounds: Vec<Round>,
    pub(crate) batches: Vec<Batch>,
    pub(crate) dispatches: Vec<Dispatch>,
    pub(crate) draws: Vec<Draw>,
    /// Those of every round on the GPU, one round after another.
    pub(crate) lists: Vec<List>,
    /// Every pass, in order.
    pub(crate) passes: Vec<Pass>,
    /// These two have a row for each camera, and outlast the frame.
    pub(crate) listings: Vec<Listing>,
    pub(crate) histories: Vec<History>,
    pub(crate) has_found_cells: bool,
}

/// A view, and the part of the target that it draws into.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shot {
    pub(crate) view: Section,
    pub(crate) viewport: [u32; 4],
}

#[derive(Debug, Default)]
pub(crate) struct CameraPlan {
    /// How many mirrors deep it is.
    pub(crate) depth: usize,
    pub(crate) extras: Option<Section>,
    /// The camera that culls.
    pub(crate) shot: Shot,
    /// The apertures, their edges and the tiles.
    pub(crate) apertures: [Section; 3],
    pub(crate) planes: Section,
    pub(crate) pyramid: HiZLayout,
    /// The most blended objects that can survive.
    pub(crate) blended: u32,
}

#[derive(Debug)]
pub(crate) struct Round {
    pub(crate) camera: usize,
    pub(crate) shot: Shot,
    pub(crate) clears: bool,
    /// Of [`Plan::draws`].
    pub(crate) draws: Range<usize>,
    /// Of [`Plan::passes`]. The last is its render pass.
    pub(crate) passes: Range<usize>,
    pub(crate) source: Source,
}

/// Who writes a round's instances and commands.
#[derive(Debug)]
pub(crate) enum Source {
    Gpu(GpuRound),
    /// They are the camera's [`Listing`].
    Cpu {
        instances: Section,
        commands: Section,
    },
}

#[derive(Debug)]
pub(crate) struct GpuRound {
    /// Of [`Plan::batches`].
    pub(crate) batches: Range<usize>,
    /// Of [`Plan::lists`], and the same as uploaded.
    pub(crate) lists: (Range<usize>, Section),
    /// 0 without occlusion culling.
    pub(crate) phase: u32,
    /// Its place among the rounds of its phase.
    pub(crate) number: u32,
    pub(crate) makes_pyramid: bool,
    /// Whether it is its camera's last.
    pub(crate) is_last: bool,
    /// The most objects that can survive, and the most commands in all its lists.
    pub(crate) candidates: u32,
    pub(crate) commands: u32,
    /// Whether any list may have more commands than room.
    pub(crate) spills: bool,
}

/// One page in one round.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub(crate) page: Page,
    pub(crate) uniform: Section,
    /// Of [`Plan::dispatches`].
    pub(crate) dispatches: Range<usize>,
    /// The most objects that can survive.
    pub(crate) candidates: u32,
    /// Which of its camera's [`History::pages`] it uses.
    pub(crate) lists: usize,
}

/// Spans whose members lie in one page, few enough for one dispatch.
#[derive(Debug)]
pub(crate) struct Dispatch {
    pub(crate) member_page: u32,
    pub(crate) spans: Section,
    pub(crate) groups: u32,
}

#[derive(Debug)]
pub(crate) struct Draw {
    pub(crate) pipeline: wgpu::RenderPipeline,
    /// Which of the palette's bind groups it samples.
    pub(crate) textures: usize,
    pub(crate) list: usize,
    pub(crate) call: Call,
}

#[derive(Clone, Debug)]
pub(crate) enum Call {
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
    pub(crate) fn new(gpu: &Gpu, can_draw_indirect: bool) -> Self {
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

    pub(crate) fn restart(&mut self, cameras: usize, has_found_cells: bool) {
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

    pub(crate) fn add_apertures(&mut self, apertures: &Apertures) -> Result<[Section; 3], RenderError> {
        Ok([
            self.data.bound("openings in view", &apertures.list)?,
            self.data.bound("edges of openings in view", &apertures.edges)?,
            self.data.bound("openings in tiles", &apertures.tiles)?,
        ])
    }

    pub(crate) fn gpu_rounds(&self) -> impl Iterator<Item = (&Round, &GpuRound)> {
        self.rounds
            .iter()
            .filter_map(|round| if let Source::Gpu(work) = &round.source { Some((round, work)) } else { None })
    }

    /// The calls made to wgpu, and the indirect commands that are known before the GPU has run.
    pub(crate) fn calls_and_commands(&self) -> (u64, u64) {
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
pub(crate) struct Stage<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) plan: &'a Plan,
    pub(crate) resident: &'a Resident,
    pub(crate) attachments: &'a Attachments,
    pub(crate) extras: &'a ExtraTargets,
    pub(crate) timer: &'a Timer,
}

impl Stage<'_> {
    pub(crate) fn compute_pass<'e>(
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
    pub(crate) fn view_resources<'a>(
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

    pub(crate) fn lists_of(&self, round: &Round, batch: &Batch) -> &PageLists {
        &self.plan.histories[round.camera].pages[batch.lists]
    }

    /// The batch's page of one of its table's columns.
    pub(crate) fn page(&self, batch: &Batch, column: fn(&ResidentObjects) -> &GpuColumn) -> wgpu::BindingResource<'_> {
        let table = &self.resident.objects[usize::from(batch.page.table != 0)];
        column(table).page(batch.page.first_object / self.resident.paging.objects).as_entire_binding()
    }
}
