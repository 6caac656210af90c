//! Chooses the draw calls of a round, and how much room each list of commands gets.
//!
//! The fixed path runs every command that a list has room for, and on Metal wgpu loops over them on
//! the CPU. So a list gets only a little more room than it needed two frames ago. Whatever does not
//! fit is still drawn, in the same frame, by one draw that pulls its own vertices. Blended objects,
//! which would each be a command, are all drawn that way.

use std::ops::Range;

use super::rounds::{Call, Draw, Plan};
use crate::render::records::List;
use crate::render::resources::palette::Palette;
use crate::render::resources::pipelines::{PipelineKey, Pipelines, Shading, ViewKey};
use crate::render::{DrawPath, Gpu};

/// A list that can have no more commands than this always has room for all.
const FEW_COMMANDS: u32 = 8;

pub(crate) struct Chooser<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) pipelines: &'a mut Pipelines,
    pub(crate) palette: &'a Palette,
    pub(crate) path: DrawPath,
    pub(crate) can_pull: bool,
    /// With `apertures` if any object needs that test.
    pub(crate) mode: ViewKey,
    pub(crate) has_sky: bool,
}

/// What the CPU knows of a round on the GPU.
pub(crate) struct Forecast<'a> {
    /// For each bucket, the most commands that its submeshes can make.
    pub(crate) submeshes: &'a [u32],
    pub(crate) candidates: u32,
    /// Whether any object can be drawn without the aperture test.
    pub(crate) has_exempt: bool,
    /// The most blended objects, in a camera's last round.
    pub(crate) blended: Option<u32>,
    /// The commands that each of its lists had in an earlier frame, if that is known.
    pub(crate) earlier: &'a [u32],
}

impl Chooser<'_> {
    /// For commands that the CPU has listed.
    pub(crate) fn add_listed(&mut self, plan: &mut Plan, camera: usize) {
        for list in 0..=self.palette.blended_list() {
            self.add_sky_before(plan, list);
            let commands = plan.listings[camera].lists[list].clone();
            if !commands.is_empty() {
                self.add(
                    plan,
                    list,
                    if self.path == DrawPath::Direct { Call::Direct(commands) } else { Call::Fixed(commands) },
                );
            }
        }
    }

    /// For commands that the GPU will write. Adds the round's lists too, and returns how many
    /// commands they can hold and whether any can spill.
    pub(crate) fn add_forecast(&mut self, plan: &mut Plan, forecast: &Forecast) -> (u32, bool) {
        let (buckets, mut first, mut spills) = (self.palette.buckets.len(), 0, false);
        for list in 0..=self.palette.blended_list() {
            let is_blended = list == self.palette.blended_list();
            let most = match is_blended {
                true => forecast.blended.unwrap_or(0),
                false if list < buckets && !forecast.has_exempt || list >= buckets && !self.mode.apertures => 0,
                false => forecast.submeshes[list % buckets].min(forecast.candidates),
            };
            let earlier = forecast.earlier.get(list).copied().unwrap_or(0);
            let room = match self.path {
                _ if !self.can_pull || most <= FEW_COMMANDS => most,
                _ if is_blended => 0,
                DrawPath::Count => most,
                _ => most.min(earlier + earlier / 3 + earlier.min(FEW_COMMANDS)),
            };
            if forecast.blended.is_some() {
                self.add_sky_before(plan, list);
            }
            let commands: Range<u32> = first..first + room;
            if room > 0 {
                self.add(
                    plan,
                    list,
                    if self.path == DrawPath::Count { Call::Counted(commands) } else { Call::Fixed(commands) },
                );
            }
            if room < most {
                self.add(plan, list, Call::Spill);
            }
            plan.lists.push(List { first, room });
            (first, spills) = (first + most, spills || room < most);
        }
        (first, spills)
    }

    fn add_sky_before(&mut self, plan: &mut Plan, list: usize) {
        if self.has_sky && list == self.palette.blended_list() && self.mode.shading != Shading::Overdraw {
            let pipeline = self
                .pipelines
                .get(self.gpu, PipelineKey { mode: self.mode, surface: None, pulls: false, depth_only: false });
            plan.draws.push(Draw { pipeline, textures: self.palette.blended.textures, list, call: Call::Sky });
        }
    }

    fn add(&mut self, plan: &mut Plan, list: usize, call: Call) {
        let (bucket, is_tested) = self.palette.bucket_of(list);
        let mode = ViewKey { apertures: self.mode.apertures && is_tested, ..self.mode };
        // A picture of overdraw ignores depths, but the pyramid and a capture still need them.
        let needs_depths = mode.shading == Shading::Overdraw && !bucket.traits.blended;
        for depth_only in [false, true].into_iter().take(1 + usize::from(needs_depths)) {
            let key =
                PipelineKey { mode, surface: Some(bucket.traits), pulls: matches!(call, Call::Spill), depth_only };
            let pipeline = self.pipelines.get(self.gpu, key);
            plan.draws.push(Draw { pipeline, textures: bucket.textures, list, call: call.clone() });
        }
    }
}
