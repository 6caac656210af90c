use glam::DVec3;

/// How many metres a room's walls, and the portals in them, may lie outside its volume.
pub(crate) const THICKEST_WALL: f64 = 0.6;

/// A level's units and up axis. The engine works in them as they are, and scales its tolerances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "units", alias = "coordinate system")]
pub struct Space {
    up: DVec3,
    metre: f64,
    near: f64,
}

impl Space {
    /// Metres with Y up, as in glTF.
    pub const METRES_Y_UP: Self = Self { up: DVec3::Y, metre: 1.0, near: 0.05 };
    /// Metres with Z up, as in Blender.
    pub const METRES_Z_UP: Self = Self { up: DVec3::Z, metre: 1.0, near: 0.05 };
    /// Forty units to the metre with Z up, as in id Software's formats.
    pub const ID_TECH: Self = Self { up: DVec3::Z, metre: 40.0, near: 2.0 };

    /// With Y up, for a model whose units were judged by its looks. One that looks large may be a
    /// city in metres after all, so its near plane is kept close.
    pub(crate) fn judged(metre: f64) -> Self {
        Self { up: DVec3::Y, metre, near: metre * if metre > 1.0 { 0.01 } else { 0.05 } }
    }

    /// The unit vector that points up.
    #[inline]
    pub fn up(&self) -> DVec3 {
        self.up
    }

    /// How many units make a metre.
    #[inline]
    pub fn metre(&self) -> f64 {
        self.metre
    }

    /// Points this close to a portal or to a cell's boundary count as on it: 0.2 mm.
    #[inline]
    pub(crate) fn rounding(&self) -> f64 {
        2e-4 * self.metre
    }

    /// What the cell finder puts down to the rounding of `f32` vertices: 0.04 mm. A triangle this
    /// close to a plane lies in it, and covers this much more of it than its own shape.
    #[inline]
    pub(crate) fn slack(&self) -> f64 {
        4e-5 * self.metre
    }

    /// Triangles this close to one plane may be taken as one flat polygon: 0.01 mm.
    pub(crate) fn flatness(&self) -> f64 {
        self.slack() / 4.0
    }

    /// A found opening that is narrower than this passes no lamplight: 3 cm.
    pub(crate) fn crack(&self) -> f64 {
        0.03 * self.metre
    }

    /// How far a mesh must reach through a portal to belong to the cell beyond: 1 cm.
    pub(crate) fn overhang(&self) -> f64 {
        0.01 * self.metre
    }

    pub(crate) fn with_near(self, near: Option<f64>) -> Self {
        Self { near: near.unwrap_or(self.near), ..self }
    }

    /// The distance to a camera's near plane: as a rule, 5 cm.
    pub(crate) fn near(&self) -> f64 {
        self.near
    }
}

impl Default for Space {
    fn default() -> Self {
        Self::METRES_Y_UP
    }
}
