//! Chooses the draw calls of a round, and how much room each list of commands gets.
//!
//! The fixed path runs every command that a list has room for, and on Metal wgpu loops over them on
//! the CPU. So a list gets only a little more room than it needed two frames ago. Whatever does not
//! fit is still drawn, in the same frame, by one draw that pulls its own vertices. Blended objects,
//! which would each be a command, are all drawn that way.

use std::ops::Range;

use super::rounds::{Call, Draw, GpuRound, Plan};
use crate::render::device::{DrawPath, Gpu};
use crate::render::records::List;
use crate::render::resources::palette::{Bucket, Buckets};
use crate::render::resources::pipeline_key::{Content, PipelineKey, Shading, SurfaceKey, ViewKey};
use crate::render::resources::pipelines::Pipelines;

/// A list that can have no more commands than this always has room for all.
const FEW_COMMANDS: u32 = 8;

/// For one view of one round.
pub(super) struct Chooser<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) pipelines: &'a mut Pipelines,
    pub(super) plan: &'a mut Plan,
    pub(super) buckets: &'a Buckets,
    pub(super) path: DrawPath,
    pub(super) can_pull: bool,
    /// With `apertures` if any object needs that test.
    pub(super) key: ViewKey,
    /// What it fills its viewport with first.
    pub(super) backdrop: Option<Content>,
    pub(super) has_sky: bool,
}

/// What the CPU knows of a view that the GPU will cull.
pub(super) struct Forecast<'a> {
    /// For each bucket, the most commands that its submeshes can make.
    pub(super) most_commands: &'a [u32],
    pub(super) candidates: u32,
    pub(super) blended_in_level: u64,
    /// Whether any object can be drawn without the aperture test.
    pub(super) has_exempt: bool,
    /// The commands that each of its lists had in an earlier frame, if that is known.
    pub(super) earlier: &'a [u32],
    /// How many lists the round's earlier views have.
    pub(super) first_list: usize,
}

impl Chooser<'_> {
    /// For the view that the CPU listed last. Returns its draws.
    pub(super) fn add_listed(mut self) -> Range<usize> {
        let first = self.begin();
        for list in 0..=self.buckets.blended_list() {
            self.add_sky_before(list);
            match self.plan.listing.lists[list].clone() {
                commands if commands.is_empty() => {}
                commands if self.path == DrawPath::Direct => self.add(0, list, Call::Direct(commands)),
                commands => self.add(0, list, Call::Fixed(commands)),
            }
        }
        first..self.plan.draws.len()
    }

    /// For commands that the GPU will write. Adds the view's lists to the round too, and returns its draws.
    pub(super) fn add_forecast(mut self, forecast: &Forecast, work: &mut GpuRound) -> Range<usize> {
        let (first, buckets) = (self.begin(), self.buckets.opaque.len());
        for list in 0..=self.buckets.blended_list() {
            let is_blended = list == self.buckets.blended_list();
            let most = match is_blended {
                true => work.blended * u32::from(work.is_last),
                false if list < buckets && !forecast.has_exempt || list >= buckets && !self.key.apertures => 0,
                false => forecast.most_commands[list % buckets].min(forecast.candidates),
            };
            let earlier = forecast.earlier.get(list).copied().unwrap_or(0);
            let room = match self.path {
                _ if !self.can_pull => most,
                // By the level and not the view, so that a surface is drawn one way from everywhere.
                _ if is_blended && forecast.blended_in_level > FEW_COMMANDS.into() => 0,
                _ if is_blended || most <= FEW_COMMANDS => most,
                DrawPath::Count => most,
                _ => most.min(earlier + earlier / 3 + earlier.min(FEW_COMMANDS)),
            };
            if work.is_last {
                self.add_sky_before(list);
            }
            match work.commands..work.commands + room {
                commands if commands.is_empty() => {}
                commands if self.path == DrawPath::Count => {
                    self.add(forecast.first_list, list, Call::Counted(commands))
                }
                commands => self.add(forecast.first_list, list, Call::Fixed(commands)),
            }
            if room < most {
                self.add(forecast.first_list, list, Call::Spill);
            }
            self.plan.lists.push(List { first: work.commands, room });
            work.commands += most;
            work.spills |= room < most;
        }
        first..self.plan.draws.len()
    }

    /// Returns where the view's draws start.
    fn begin(&mut self) -> usize {
        let first = self.plan.draws.len();
        if let Some(content) = self.backdrop {
            self.add_fill(content);
        }
        first
    }

    fn add_sky_before(&mut self, list: usize) {
        if self.has_sky && list == self.buckets.blended_list() && self.key.can_have_sky() {
            self.add_fill(Content::Sky);
        }
    }

    fn add_fill(&mut self, content: Content) {
        let pipeline = self.pipelines.get(self.gpu, PipelineKey::fill(self.key, content));
        self.plan.draws.push(Draw::fill(pipeline));
    }

    fn add(&mut self, first_list: usize, list: usize, call: Call) {
        let (&Bucket { surface, textures }, is_tested) = self.buckets.of_list(list);
        let view = ViewKey { apertures: self.key.apertures && is_tested, ..self.key };
        for key in surface_keys(view, surface, matches!(call, Call::Spill)) {
            let (pipeline, list) = (self.pipelines.get(self.gpu, key), first_list + list);
            self.plan.draws.push(Draw { pipeline, textures, list, is_blended: surface.blended, call: call.clone() });
        }
    }
}

/// The pipelines that draw a list. A picture of overdraw ignores depths, but the pyramid and a capture still need them.
pub(super) fn surface_keys(view: ViewKey, surface: SurfaceKey, pulls: bool) -> impl Iterator<Item = PipelineKey> {
    let needs_depths = view.shading == Shading::Overdraw && !surface.blended;
    let key = move |depth_only| PipelineKey { view, content: Content::Surface(surface), pulls, depth_only };
    [false, true].into_iter().take(1 + usize::from(needs_depths)).map(key)
}
