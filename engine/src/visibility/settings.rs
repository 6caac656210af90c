/// What decides which cells are drawn, and through which views.
///
/// The baselines feed the same cull and draw passes as portals do, only with other views.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cull {
    /// The cells that the flood reaches, each through the openings that show it.
    #[default]
    Portal,
    /// The cells in the level's baked potentially visible set, each with the whole screen. A
    /// level without one is culled as by `Frustum`.
    Pvs,
    /// Every cell, with the whole screen.
    Frustum,
    /// Every object, on screen or not.
    None,
}

/// How the flood keeps its views.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Flood {
    /// A few merged bounds for each cell. It admits all that `Exact` does, and a little more.
    #[default]
    Fast,
    /// A polygon for each route to a cell.
    Exact,
}

/// Where objects are tested against the view cones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cone {
    /// In compute shaders, where the frame is drawn and the adapter can; otherwise as `Cpu`.
    #[default]
    Gpu,
    /// On the CPU, with SIMD.
    Cpu,
}

/// Whether what is hidden within a cell is culled too. It never changes a depth.
///
/// That drops the buildings behind large outdoor walls, and objects that cover no sample or face
/// away. Where objects are tested on the GPU, it also drops those that a depth pyramid hides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Occlusion {
    /// With [`Cull::Portal`], in the frames that have enough in view to gain by it. That is judged
    /// by counts, so runs repeat exactly.
    #[default]
    Auto,
    /// In every frame.
    On,
    /// In none.
    Off,
}

/// How a frame culls.
///
/// ```
/// use viewcone::{Cull, Frame, Level, Settings};
///
/// let level = Level::generate("offices,cells=20")?;
/// let cameras = [level.spawns()[0].camera([1280, 720])];
/// let mut frame = Frame::default();
/// frame.cull(level.world(), &cameras)?;
/// let through_portals = frame.visibility(0).objects().len();
///
/// frame.set_settings(Settings::default().with_cull(Cull::Frustum));
/// frame.cull(level.world(), &cameras)?;
/// assert!(through_portals < frame.visibility(0).objects().len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// What admits cells.
    pub cull: Cull,
    /// Which flood runs.
    pub flood: Flood,
    /// Where objects are tested.
    pub cone: Cone,
    /// Whether hidden objects are culled.
    pub occlusion: Occlusion,
    /// Whether a mesh that has coarser LODs is drawn by its distance, and not always as the finest.
    pub detail_levels: bool,
    /// Whether lamps and the sun cast shadows.
    pub shadows: bool,
}

impl Settings {
    /// With another way of admitting cells.
    #[must_use]
    pub fn with_cull(self, cull: Cull) -> Self {
        Self { cull, ..self }
    }

    /// With another flood.
    #[must_use]
    pub fn with_flood(self, flood: Flood) -> Self {
        Self { flood, ..self }
    }

    /// With another choice of when to cull what is hidden.
    #[must_use]
    pub fn with_occlusion(self, occlusion: Occlusion) -> Self {
        Self { occlusion, ..self }
    }

    /// With or without levels of detail.
    #[must_use]
    pub fn with_detail_levels(self, detail_levels: bool) -> Self {
        Self { detail_levels, ..self }
    }

    /// With or without shadows.
    #[must_use]
    pub fn with_shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    /// With objects tested elsewhere.
    #[must_use]
    pub fn with_cone(self, cone: Cone) -> Self {
        Self { cone, ..self }
    }
}
