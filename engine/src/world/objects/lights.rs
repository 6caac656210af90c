//! Lamps, the sun and the sky. Which cells a lamp reaches is visibility's business.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec3, Vec3};

use crate::world::error::in_range;
use crate::world::{LightId, World, WorldError};

/// A point light or a spot light. It lights only the cells that it has a line of sight into, and
/// casts shadows in frames that have them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub(crate) position: DVec3,
    pub(crate) color: Vec3,
    pub(crate) range: f64,
    pub(crate) spot: Option<Spot>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub(crate) direction: DVec3,
    /// Radians from the axis at which the light starts to fade, and ends.
    pub(crate) inner: f64,
    pub(crate) outer: f64,
}

impl Light {
    /// A light that shines every way. `color` is what it adds to a white surface that faces it
    /// a metre away; it falls with the square of the distance, and to nothing at `range`.
    pub fn point(position: DVec3, color: Vec3, range: f64) -> Self {
        Self { position, color, range, spot: None }
    }

    /// Narrows it to a cone, which fades between `inner` and `outer` radians from its axis.
    #[must_use]
    pub fn spot(self, direction: DVec3, inner: f64, outer: f64) -> Self {
        Self { spot: Some(Spot { direction: direction.normalize(), inner, outer }), ..self }
    }

    /// The centre and the radius of the least sphere that holds all that it lights.
    pub(crate) fn sphere(&self) -> (DVec3, f64) {
        let Some(spot) = self.spot.filter(|spot| (0.0..FRAC_PI_2).contains(&spot.outer)) else {
            return (self.position, self.range);
        };
        let (sine, cosine) = spot.outer.sin_cos();
        let (along, radius) = if sine < cosine { (0.5 / cosine, 0.5 / cosine) } else { (cosine, sine) };
        (self.position + spot.direction * (along * self.range), radius * self.range)
    }

    pub(crate) fn check(&self) -> Result<(), WorldError> {
        let spot_is_finite =
            self.spot.is_none_or(|spot| spot.direction.is_finite() && (spot.inner + spot.outer).is_finite());
        let finite = in_range(self.position) && in_range(DVec3::splat(self.range)) && self.color.is_finite();
        if finite && spot_is_finite && self.range > 0.0 { Ok(()) } else { Err(WorldError::NotFinite("light")) }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LightSlot {
    pub(crate) light: Option<Light>,
    pub(crate) generation: u32,
}

/// The light that no lamp gives. The sun shines outdoors, and more weakly in cells that portals
/// join to the outdoors; a sealed cell has only `ambient`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// Toward the sun.
    pub sun_direction: Vec3,
    /// What the sun adds to a white surface that faces it.
    pub sun: Vec3,
    /// The sky straight up.
    pub zenith: Vec3,
    /// The sky at the horizon, and the haze.
    pub horizon: Vec3,
    /// How much of the sky is cloud, from 0 to 1.
    pub clouds: f32,
    /// The distance in metres at which haze takes about two thirds of an outdoor colour.
    pub haze_distance: f32,
    /// The light that fills every room.
    pub ambient: Vec3,
}

impl Environment {
    /// A fair afternoon.
    pub(crate) fn new(up: Vec3) -> Self {
        let sideways = if up == Vec3::Y { Vec3::new(0.55, 0.0, 0.4) } else { Vec3::new(0.55, -0.4, 0.0) };
        Self {
            sun_direction: (sideways + up * 0.7).normalize(),
            sun: Vec3::new(0.95, 0.86, 0.7),
            zenith: Vec3::new(0.12, 0.3, 0.72),
            horizon: Vec3::new(0.62, 0.74, 0.88),
            clouds: 0.45,
            haze_distance: 1500.0,
            ambient: Vec3::splat(0.55),
        }
    }

    /// For a model with Y up that is lit as outdoors throughout. Under the afternoon's sun, its
    /// floors are as bright as the walls that face that.
    pub(crate) fn raise_sun(&mut self) {
        (self.sun_direction, self.sun) = (Vec3::new(0.42, 0.9, 0.16).normalize(), self.sun * 0.75);
    }
}

impl World {
    /// Adds a light.
    pub fn add_light(&mut self, light: Light) -> Result<LightId, WorldError> {
        light.check()?;
        let slot = self.free_lights.pop().unwrap_or_else(|| {
            self.lights.push(LightSlot { light: None, generation: 0 });
            self.lights.len() as u32 - 1
        });
        self.lights.at_mut(slot).light = Some(light);
        Ok(LightId { slot, generation: self.lights[slot as usize].generation })
    }

    /// Moves or changes a light.
    pub fn set_light(&mut self, id: LightId, light: Light) -> Result<(), WorldError> {
        light.check()?;
        self.light_slot(id)?.light = Some(light);
        Ok(())
    }

    /// Removes a light, and makes its handle stale.
    pub fn remove_light(&mut self, id: LightId) -> Result<(), WorldError> {
        *self.light_slot(id)? = LightSlot { light: None, generation: id.generation.wrapping_add(1) };
        self.free_lights.push(id.slot);
        Ok(())
    }

    fn light_slot(&mut self, id: LightId) -> Result<&mut LightSlot, WorldError> {
        match self.lights.get(id.slot as usize) {
            Some(slot) if slot.generation == id.generation => Ok(self.lights.at_mut(id.slot)),
            Some(_) => Err(WorldError::Stale("light")),
            None => Err(WorldError::Unknown("light")),
        }
    }

    /// The sun, the sky and the ambient light.
    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    /// The sun, the sky and the ambient light, to change.
    pub fn environment_mut(&mut self) -> &mut Environment {
        &mut self.environment
    }
}
