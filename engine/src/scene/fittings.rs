//! Lights and start points.

use glam::{DVec3, Vec3};

use super::hierarchy::{Camera, LampKind};
use super::markup::roles::Placed;
use super::problem::{At, Problem};
use crate::level::Viewpoint;
use crate::world::{Light, WorldBuilder};

/// Files disagree on units by a factor of thousands, and there is no exposure control. So all
/// lamps are scaled alike until the brightest adds this much to a surface a metre away.
const BRIGHTEST_LAMP: [f32; 2] = [2.0, 25.0];
/// The same for the sun.
const SUN: [f32; 2] = [0.5, 1.2];
/// A lamp with no range ends where it adds this little.
const FAINTEST: f32 = 0.02;

/// Adds the point and spot lights. Those of an export keep their brightness.
pub(super) fn add_lamps(nodes: &[Placed], is_stored: bool, world: &mut WorldBuilder) -> Result<(), Problem> {
    let lights = nodes.iter().filter_map(|placed| Some((placed, placed.node.lamp.as_deref()?)));
    let lamps = lights.filter(|(_, lamp)| lamp.kind != LampKind::Directional);
    let brightest = lamps.clone().map(|(_, lamp)| lamp.color.max_element()).fold(0.0, f32::max);
    let gain = if is_stored { 1.0 } else { exposure(brightest, BRIGHTEST_LAMP) };
    for (placed, lamp) in lamps {
        let color = lamp.color * gain;
        let metres = f64::from(color.max_element() / FAINTEST).sqrt();
        let point =
            Light::point(placed.transform.translation, color, lamp.range.unwrap_or(metres * world.space().metre()));
        let light = match lamp.kind {
            LampKind::Spot([inner, outer]) => point.spot(forward(placed), inner, outer),
            _ => point,
        };
        world.add_light(light).at(placed.label)?;
    }
    Ok(())
}

/// The direction toward the first directional light, and its colour.
pub(super) fn sun(nodes: &[Placed]) -> Option<(Vec3, Vec3)> {
    let mut lights = nodes.iter().filter_map(|placed| Some((placed, placed.node.lamp.as_deref()?)));
    let (placed, sun) = lights.find(|(_, lamp)| lamp.kind == LampKind::Directional)?;
    let color = sun.color * exposure(sun.color.max_element(), SUN);
    color.is_finite().then(|| (-forward(placed).as_vec3(), color))
}

/// The cameras, without their roll. An orthographic one gets the default perspective.
pub(super) fn viewpoints(nodes: &[Placed]) -> Vec<Viewpoint> {
    let viewpoint = |placed: &Placed| {
        let (Camera { fov }, eye) = (placed.node.camera?, placed.transform.translation);
        let viewpoint = Viewpoint::new(eye, eye + forward(placed));
        Some(fov.filter(|fov| (0.1..179.0).contains(fov)).map_or(viewpoint, |fov| viewpoint.with_fov(fov)))
    };
    nodes.iter().filter_map(viewpoint).collect()
}

fn exposure(brightest: f32, [least, most]: [f32; 2]) -> f32 {
    brightest.clamp(least, most) / brightest
}

fn forward(placed: &Placed) -> DVec3 {
    (-placed.transform.matrix3.z_axis).normalize_or(DVec3::NEG_Z)
}
