//! A frame laid out.
//!
//! It is drawn in rounds, each of which culls some pages of objects, compacts their survivors and
//! draws what is opaque. One round takes as many pages as fit its lists, which is nearly always all
//! of them. A view's last round also draws the sky and all that is blended. With occlusion culling
//! the rounds are gone through twice, with the Hi-Z pyramid made in between.
//!
//! A camera or a mirror has its rounds to itself. The views of shadow maps share theirs, since
//! there may be thousands. Shadows are drawn first and then the deepest mirrors, since the rest show them.

use std::ops::Range;

use super::clusters::LampBins;
use super::listing::Listing;
use super::view::HiZLayout;
use crate::render::device::Gpu;
use crate::render::records::{List, Page};
use crate::render::resources::frame_data::{FrameData, Section};
use crate::render::resources::history::History;
use crate::render::resources::shadow_maps::MapTexture;

/// Encoding a round's compute passes costs about as much as this many draws.
const DRAWS_PER_GPU_ROUND: usize = 40;
/// About 150 µs of encoding, which is worth a command buffer of its own and a worker's wake-up.
const DRAWS_PER_PIECE: usize = 64;

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) data: FrameData,
    pub(crate) rounds: Vec<Round>,
    pub(crate) viewports: Vec<Viewport>,
    pub(crate) draws: Vec<Draw>,
    pub(crate) pages: Vec<PageWork>,
    pub(crate) dispatches: Vec<Dispatch>,
    /// Those of every round on the GPU, one round after another.
    pub(crate) lists: Vec<List>,
    /// Every pass, in order.
    pub(crate) passes: Vec<Pass>,
    /// Runs of rounds, each of which is encoded on its own.
    pub(crate) pieces: Vec<Range<usize>>,
    /// The instances and the commands of all the rounds that the CPU culled, and where they were uploaded.
    pub(crate) listing: Listing,
    pub(crate) listed: [Section; 2],
    pub(crate) lamp_bins: LampBins,
    /// The sun's page table, and where it was uploaded.
    pub(crate) page_table: (Vec<u32>, Section),
    /// These outlast the frame. The first is for shadow maps, and then each camera and mirror has one.
    pub(crate) histories: Vec<History>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    /// The next four in one.
    Cull,
    BinLamps,
    ConeTest,
    Occlusion,
    Compact,
    Draw,
    Shadows,
}

/// The texture that a round draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Destination {
    /// The host's target at a depth of 0, or the reflection atlas of the views so many mirrors deep.
    Picture {
        depth: usize,
    },
    ShadowMaps(MapTexture),
}

impl Destination {
    pub(crate) fn casts(self) -> bool {
        self.shadow_maps().is_some()
    }

    pub(crate) fn shadow_maps(self) -> Option<MapTexture> {
        if let Self::ShadowMaps(texture) = self { Some(texture) } else { None }
    }
}

#[derive(Debug)]
pub(crate) struct Round {
    pub(crate) destination: Destination,
    /// Whether it clears all of that first.
    pub(crate) clears: bool,
    /// Of [`Plan::viewports`], one for each of its views.
    pub(crate) viewports: Range<usize>,
    /// Of [`Plan::passes`]. The last is its render pass.
    pub(crate) passes: Range<usize>,
    /// `None` if its instances and commands are in the [`Listing`].
    pub(crate) gpu: Option<GpuRound>,
}

/// What a round draws of one view.
#[derive(Clone, Debug, Default)]
pub(crate) struct Viewport {
    /// Its number in the list of views.
    pub(crate) view: usize,
    /// Its offset and its size.
    pub(crate) pixels: [u32; 4],
    /// The part of that which is drawn, in a shadow map.
    pub(crate) scissor: Option<[u32; 4]>,
    pub(crate) uniform: Section,
    pub(crate) lamps: Section,
    /// These two are zeros where there are none.
    pub(crate) lighting: Option<Section>,
    pub(crate) extras: Option<Section>,
    /// The apertures and the tiles.
    pub(crate) apertures: [Section; 2],
    /// Of [`Plan::draws`].
    pub(crate) draws: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct GpuRound {
    /// Its place among the frame's rounds on the GPU.
    pub(crate) index: usize,
    /// The uniforms of the views that cull, and the planes of all their cones.
    pub(crate) views: Section,
    pub(crate) planes: Section,
    /// A picture's `ExitRows`, if any of its objects needs the aperture test.
    pub(crate) exits: Section,
    /// Of [`Plan::histories`].
    pub(crate) history: usize,
    /// The most blended objects that can survive in all its view's rounds.
    pub(crate) blended: u32,
    /// With where its levels were uploaded. Only a round with a phase has one.
    pub(crate) hi_z: (HiZLayout, Section),
    /// The workgroups that bin its view's lamps by tile, if that has any.
    pub(crate) binning: Option<[u32; 2]>,
    /// Of [`Plan::pages`].
    pub(crate) pages: Range<usize>,
    /// Of [`Plan::lists`], and the same as uploaded.
    pub(crate) lists: (Range<usize>, Section),
    /// 0 without occlusion culling.
    pub(crate) phase: u32,
    /// Its place among the rounds of its phase.
    pub(crate) number: u32,
    /// Whether it is its views' last.
    pub(crate) is_last: bool,
    /// The most objects that can survive, and the most commands in all its lists.
    pub(crate) candidates: u32,
    pub(crate) commands: u32,
    /// Whether any list may have more commands than room.
    pub(crate) spills: bool,
}

/// One page of objects in one round.
#[derive(Clone, Debug)]
pub(crate) struct PageWork {
    pub(crate) page: Page,
    pub(crate) uniform: Section,
    /// Of [`Plan::dispatches`].
    pub(crate) dispatches: Range<usize>,
    /// The most objects that can survive, in all the round's views together.
    pub(crate) candidates: u32,
    /// Which of its [`History::pages`] it uses.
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
    /// Among the lists of all its round's views.
    pub(crate) list: usize,
    pub(crate) is_blended: bool,
    pub(crate) call: Call,
}

#[derive(Clone, Debug)]
pub(crate) enum Call {
    /// A draw for each of these commands of the listing.
    Direct(Range<u32>),
    /// One multi-draw of these commands, empty ones included.
    Fixed(Range<u32>),
    /// One multi-draw of as many of these as the list has.
    Counted(Range<u32>),
    /// One draw of whatever the list has no room for.
    Spill,
    /// One triangle over the whole viewport: the sky, the sun's entrances, or its backdrop.
    Fill,
}

impl Draw {
    pub(super) fn fill(pipeline: wgpu::RenderPipeline) -> Self {
        Self { pipeline, textures: 0, list: 0, is_blended: false, call: Call::Fill }
    }
}

impl Plan {
    pub(crate) fn new(gpu: &Gpu, can_draw_indirect: bool) -> Self {
        let (rounds, viewports, draws, pages, dispatches, lists) = Default::default();
        let (passes, pieces, listing, listed, lamp_bins, page_table, histories) = Default::default();
        let data = FrameData::new(gpu, can_draw_indirect);
        Self {
            data,
            rounds,
            viewports,
            draws,
            pages,
            dispatches,
            lists,
            passes,
            pieces,
            listing,
            listed,
            lamp_bins,
            page_table,
            histories,
        }
    }

    pub(super) fn restart(&mut self) {
        self.data.clear();
        self.rounds.clear();
        self.viewports.clear();
        self.draws.clear();
        self.pages.clear();
        self.dispatches.clear();
        self.lists.clear();
        self.passes.clear();
        self.pieces.clear();
        self.listing.clear();
        self.lamp_bins.clear();
        self.page_table.0.clear();
        self.page_table.1 = Section::default();
    }

    /// Its viewports are those that no earlier round has. A picture's first round clears it.
    pub(super) fn push_round(&mut self, destination: Destination, clears: bool, mut gpu: Option<GpuRound>) {
        let (last, first_pass) = (self.rounds.last(), self.passes.len());
        if let Some(work) = &mut gpu {
            work.index = self.rounds.iter().rev().find_map(|round| round.gpu.as_ref()).map_or(0, |last| last.index + 1);
            // Each pass costs the CPU as much as several dispatches, so the steps get one each only to be profiled.
            if puffin::are_scopes_on() { self.passes.extend(work.steps()) } else { self.passes.push(Pass::Cull) }
        }
        self.passes.push(if destination.casts() { Pass::Shadows } else { Pass::Draw });
        self.rounds.push(Round {
            destination,
            clears: clears || !destination.casts() && last.is_none_or(|last| last.destination != destination),
            viewports: last.map_or(0, |last| last.viewports.end)..self.viewports.len(),
            passes: first_pass..self.passes.len(),
            gpu,
        });
    }

    /// Call after the last round.
    pub(super) fn finish(&mut self) {
        if !self.listing.commands.is_empty() {
            self.listed = [self.data.push(&self.listing.instances), self.data.push(&self.listing.commands)];
        }
        let (mut first, mut draws) = (0, 0);
        for (end, round) in (1..).zip(&self.rounds) {
            draws += self.viewports[round.viewports.clone()].iter().map(|own| own.draws.len()).sum::<usize>();
            draws += round.gpu.as_ref().map_or(0, |_| DRAWS_PER_GPU_ROUND);
            if draws >= DRAWS_PER_PIECE || end == self.rounds.len() {
                self.pieces.push(first..end);
                (first, draws) = (end, 0);
            }
        }
    }

    pub(crate) fn gpu_rounds(&self) -> impl Iterator<Item = (&Round, &GpuRound)> {
        self.rounds.iter().filter_map(|round| Some((round, round.gpu.as_ref()?)))
    }

    /// The calls made to wgpu, and the indirect commands that are known before the GPU has run.
    pub(crate) fn calls_and_commands(&self) -> (u64, u64) {
        self.draws.iter().fold((0, 0), |(calls, commands), draw| match &draw.call {
            Call::Direct(range) => (calls + range.len() as u64, commands),
            Call::Fixed(range) => (calls + 1, commands + range.len() as u64),
            Call::Spill => (calls + 1, commands + 1),
            Call::Counted(_) | Call::Fill => (calls + 1, commands),
        })
    }
}

impl GpuRound {
    pub(crate) fn steps(&self) -> impl Iterator<Item = Pass> {
        let bins_lamps = self.binning.is_some() && self.number == 0 && self.tests_cones();
        let steps = [
            (bins_lamps, Pass::BinLamps),
            (self.tests_cones(), Pass::ConeTest),
            (self.phase != 0, Pass::Occlusion),
            (true, Pass::Compact),
        ];
        steps.into_iter().filter_map(|(is_run, step)| is_run.then_some(step))
    }

    /// The second phase has the survivors of the first.
    pub(crate) fn tests_cones(&self) -> bool {
        self.phase <= viewcone_shaders::constants::FIRST_PHASE
    }

    pub(crate) fn makes_pyramid(&self) -> bool {
        self.number == 0 && !self.tests_cones()
    }
}
