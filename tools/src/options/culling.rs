use viewcone::{Cone, Cull, DrawPath, Flood, Frame, Gpu, Level, Occlusion, Renderer, Samples, Settings, Workers};

use super::choice::{choice, name_of};
use crate::failure::Outcome;
use crate::terminal::{warn, warn_idle};

choice!(CullChoice for Cull {
    /// Flood through the portals
    Portal,
    /// The level's baked PVS, and the frustum
    Pvs,
    /// The frustum alone
    Frustum,
    /// Draw everything
    None
});
choice!(FloodChoice for Flood {
    /// A few merged bounds for each cell
    Fast,
    /// A polygon for each route to a cell
    Exact
});
choice!(ConeChoice for Cone {
    /// In compute shaders
    Gpu,
    /// On the CPU, with SIMD
    Cpu
});
choice!(OcclusionChoice for Occlusion {
    /// With portals, in the frames that have enough in view
    Auto,
    /// In every frame
    On,
    /// In none
    Off
});

choice!(SamplesChoice for Samples {
    #[value(name = "1")]
    One,
    #[value(name = "4")]
    Four
});

choice!(PathChoice for DrawPath {
    /// Multi-draws whose counts the GPU writes
    Count,
    /// Multi-draws of fixed length
    Fixed,
    /// A draw for each mesh, culled on the CPU
    Direct
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Switch {
    On,
    Off,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Culling")]
pub(crate) struct CullingOptions {
    /// What decides which cells are drawn
    #[arg(long, value_enum, default_value = "portal")]
    pub(crate) cull: CullChoice,
    /// How the flood keeps its views
    #[arg(long, value_enum, default_value = "fast")]
    pub(crate) flood: FloodChoice,
    /// Where objects are tested against the view cones
    #[arg(long, value_enum, default_value = "gpu")]
    pub(crate) cone: ConeChoice,
    /// Whether what is hidden within a cell is culled too
    #[arg(long, value_enum, default_value = "auto")]
    pub(crate) occlusion: OcclusionChoice,
    /// Whether meshes that have coarser versions are drawn by their distance
    #[arg(long, value_enum, default_value = "off")]
    pub(crate) detail_levels: Switch,
    /// Whether lamps and the sun cast shadows [default: off, but on in the viewer on a hardware GPU]
    #[arg(long, value_enum)]
    pub(crate) shadows: Option<Switch>,
    /// Samples in each pixel
    #[arg(long, value_enum, default_value = "1")]
    pub(crate) samples: SamplesChoice,
    /// The most samples of a texture that is seen aslant [default: 16, or 1 on a software adapter]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=16))]
    pub(crate) anisotropy: Option<u16>,
    /// How draws reach the GPU [default: the best that the adapter has]
    #[arg(long, value_name = "PATH", value_enum)]
    pub(crate) draw_path: Option<PathChoice>,
    /// Threads for the frame's jobs, the calling one included [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub(crate) threads: Option<u16>,
}

impl CullingOptions {
    pub(crate) fn settings(&self) -> Settings {
        Settings::default()
            .with_cull(self.cull.into())
            .with_flood(self.flood.into())
            .with_cone(self.cone.into())
            .with_occlusion(self.occlusion.into())
            .with_detail_levels(self.detail_levels == Switch::On)
            .with_shadows(self.shadows == Some(Switch::On))
    }

    pub(crate) fn workers(&self) -> Workers {
        self.threads.map_or_else(Workers::default, |threads| Workers::new(threads.into()))
    }

    /// Warns of the flags that ask for what this level lacks.
    pub(crate) fn warn_of_lacks(&self, level: &mut Level) {
        if self.cull == CullChoice::Pvs && !level.world().has_pvs() {
            warn("the level has no baked PVS, so --cull pvs is the same as --cull frustum");
        }
        // What streams may bring some later.
        if self.detail_levels == Switch::On && level.streamer_mut().is_none() && !level.world().has_detail_levels() {
            warn_idle("--detail-levels on", "no mesh of this level has coarser versions");
        }
    }

    /// Warns of `--flood` where none runs. The level must have its cells.
    pub(crate) fn warn_of_idle_flood(&self, level: &mut Level) {
        if self.flood != FloodChoice::Exact {
            return;
        }
        // The baselines still flood to find mirrors and lamps.
        if self.cull != CullChoice::Portal && !self.settings().shadows && !level.world().has_mirrors() {
            warn_idle("--flood exact", format!("--cull {} floods no portals", name_of(&self.cull)));
        } else if level.streamer_mut().is_none() && level.world().census().portals == 0 {
            warn_idle("--flood exact", "the level has no portals");
        }
    }

    /// Warns of the flags for drawing, in a run that draws nothing for this reason.
    pub(crate) fn warn_of_idle_drawing(&self, reason: &str) {
        let flags = [
            ("--samples", self.samples != SamplesChoice::One),
            ("--anisotropy", self.anisotropy.is_some()),
            ("--draw-path", self.draw_path.is_some()),
        ];
        flags.into_iter().filter(|&(_, is_given)| is_given).for_each(|(flag, _)| warn_idle(flag, reason));
    }

    pub(crate) fn frame(&self) -> Frame {
        let mut frame = Frame::new(self.workers());
        frame.set_settings(self.settings());
        frame
    }

    pub(crate) fn renderer(&self, gpu: &Gpu) -> Outcome<Renderer> {
        let mut renderer = Renderer::new(gpu)?;
        self.anisotropy.into_iter().for_each(|anisotropy| renderer.set_anisotropy(anisotropy));
        renderer.set_samples(self.samples.into());
        if renderer.samples() != self.samples.into() {
            warn("the adapter cannot multisample rightly, so each pixel has one sample");
        }
        if let Some(path) = self.draw_path {
            renderer.set_draw_path(path.into());
            if renderer.draw_path() != path.into() {
                warn(format!("the adapter has no {} path, and draws by {:?}", name_of(&path), renderer.draw_path()));
            }
        }
        Ok(renderer)
    }

    pub(crate) fn words(&self) -> String {
        let path = self.draw_path.map(|path| format!(" --draw-path {}", name_of(&path))).unwrap_or_default();
        let (cull, flood, cone) = (name_of(&self.cull), name_of(&self.flood), name_of(&self.cone));
        let (occlusion, samples) = (name_of(&self.occlusion), name_of(&self.samples));
        let detail = if self.detail_levels == Switch::On { " --detail-levels on" } else { "" };
        let shadows = if self.shadows == Some(Switch::On) { " --shadows on" } else { "" };
        format!(
            "--cull {cull} --flood {flood} --cone {cone} --occlusion {occlusion} --samples {samples}{detail}{shadows}{path}"
        )
    }
}
