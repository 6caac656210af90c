use viewcone::{Frame, Renderer, Settings, Workers};

use crate::options::{
    ConeChoice, CullChoice, DoorChoice, FloodChoice, OcclusionChoice, SamplesChoice, Switch, name_of,
};

/// The settings that can be compared, one against the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Switches {
    pub(super) cull: CullChoice,
    pub(super) flood: FloodChoice,
    pub(super) cone: ConeChoice,
    pub(super) occlusion: OcclusionChoice,
    pub(super) detail_levels: Switch,
    pub(super) shadows: Switch,
    pub(super) samples: SamplesChoice,
    pub(super) threads: usize,
    pub(super) doors: DoorChoice,
}

impl Switches {
    /// All but the doors, which are the level's.
    pub(super) fn apply(self, frame: &mut Frame, renderer: &mut Renderer) {
        renderer.set_samples(self.samples.into());
        let settings = Settings::default().with_cull(self.cull.into()).with_occlusion(self.occlusion.into());
        let settings =
            settings.with_detail_levels(self.detail_levels == Switch::On).with_shadows(self.shadows == Switch::On);
        frame.set_settings(settings.with_flood(self.flood.into()).with_cone(self.cone.into()));
        if frame.workers().threads() != self.threads {
            frame.set_workers(Workers::new(self.threads));
        }
    }

    /// The flags for those that are not as in `other`.
    pub(super) fn unlike(self, other: Self) -> String {
        let flags = self.flags().into_iter().zip(other.flags()).filter(|(own, other)| own != other);
        flags.map(|(own, _)| own).collect::<Vec<_>>().join(" ")
    }

    fn flags(self) -> [String; 9] {
        [
            format!("--cull {}", name_of(&self.cull)),
            format!("--flood {}", name_of(&self.flood)),
            format!("--cone {}", name_of(&self.cone)),
            format!("--occlusion {}", name_of(&self.occlusion)),
            format!("--detail-levels {}", name_of(&self.detail_levels)),
            format!("--shadows {}", name_of(&self.shadows)),
            format!("--samples {}", name_of(&self.samples)),
            format!("--threads {}", self.threads),
            format!("--doors {}", name_of(&self.doors)),
        ]
    }
}
