use glam::{DVec3, Vec4};

use crate::world::{MoverId, World, WorldError, in_range};

/// A source of [`Particles`](super::Particles). Lengths are in the world's units, and times in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Emitter {
    anchor: Option<MoverId>,
    /// In the anchor's space, if there is one.
    offset: DVec3,
    pub(super) drift: DVec3,
    pub(super) scatter: f64,
    pub(super) life: f64,
    pub(super) radii: [f64; 2],
    pub(super) color: Vec4,
}

impl Emitter {
    /// One that stays at a point. Its pale puffs spread slowly every way, and last four seconds.
    pub fn at(position: DVec3) -> Self {
        let color = Vec4::new(0.85, 0.85, 0.87, 0.55);
        Self { anchor: None, offset: position, drift: DVec3::ZERO, scatter: 0.2, life: 4.0, radii: [0.15, 0.6], color }
    }

    /// One that is carried by a mover, at a point of the mover's own space. It stops if the
    /// mover is removed.
    pub fn on(mover: MoverId, offset: DVec3) -> Self {
        Self { anchor: Some(mover), ..Self::at(offset) }
    }

    /// With this velocity for its particles, give or take `scatter` along each axis.
    #[must_use]
    pub fn with_drift(self, drift: DVec3, scatter: f64) -> Self {
        Self { drift, scatter, ..self }
    }

    /// With particles that last this long.
    #[must_use]
    pub fn with_life(self, life: f64) -> Self {
        Self { life, ..self }
    }

    /// With particles that grow from one radius to the other.
    #[must_use]
    pub fn with_radii(self, first: f64, last: f64) -> Self {
        Self { radii: [first, last], ..self }
    }

    /// With particles of this linear colour and alpha, which fade as they age.
    #[must_use]
    pub fn with_color(self, color: Vec4) -> Self {
        Self { color, ..self }
    }

    pub(super) fn check(&self) -> Result<(), WorldError> {
        let sizes = DVec3::new(self.life, self.radii[0], self.radii[1]);
        let finite =
            [self.offset, (self.drift.abs() + self.scatter.abs()) * self.life, sizes].into_iter().all(in_range);
        if finite && sizes.min_element() > 0.0 && self.color.is_finite() {
            Ok(())
        } else {
            Err(WorldError::NotFinite("emitter"))
        }
    }

    pub(super) fn position(&self, world: &World) -> Option<DVec3> {
        self.anchor.map_or(Some(self.offset), |mover| Some(world.transform(mover).ok()?.transform_point3(self.offset)))
    }

    /// How large its particles look from the eye.
    pub(super) fn size_from(&self, world: &World, eye: DVec3) -> f64 {
        let radius = self.radii[0].max(self.radii[1]);
        self.position(world).map_or(0.0, |position| radius / (radius + position.distance(eye)))
    }
}
