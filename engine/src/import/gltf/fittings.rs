//! Lights and cameras.

use glam::{DVec3, Vec3};

use super::file::File;
use super::scene::Placed;
use super::schema::{self, item};
use crate::import::{At, Problem};
use crate::level::Viewpoint;
use crate::world::{Light, WorldBuilder};

/// The candelas, or lux, that show a white surface as white: 683 lumens to the watt, and π for
/// a matt surface.
pub(crate) const WHITE: f32 = 683.0 * std::f32::consts::PI;
/// Files disagree on units by a factor of thousands, and there is no exposure control. So all
/// lamps are scaled alike until the brightest adds this much to a surface a metre away.
const BRIGHTEST_LAMP: [f32; 2] = [2.0, 25.0];
/// The same for the sun.
const SUN: [f32; 2] = [0.5, 1.2];
/// A lamp with no range ends where it adds this little.
const FAINTEST: f32 = 0.02;

/// The direction toward the sun, and its colour.
pub(super) type Sun = (Vec3, Vec3);

/// Adds the lamps. The first directional light is returned as the sun.
pub(super) fn add_lights(file: &File, nodes: &[Placed], world: &mut WorldBuilder) -> Result<Option<Sun>, Problem> {
    let mut lights = Vec::new();
    for placed in nodes {
        if let Some(index) = placed.node.extensions.as_ref().and_then(|extensions| extensions.punctual.light) {
            lights.push((placed, item(&file.json.extensions.punctual.lights, index, "light").at(placed.label)?));
        }
    }
    lights.retain(|(_, light)| color(light).max_element() > 0.0);
    let (suns, lamps): (Vec<_>, Vec<_>) = lights.into_iter().partition(|(_, light)| light.kind == "directional");
    let exposure = |brightest: f32, [least, most]: [f32; 2]| {
        if file.exported.is_some() { 1.0 } else { brightest.clamp(least, most) / brightest }
    };

    let brightest = lamps.iter().map(|(_, lamp)| color(lamp).max_element()).fold(0.0, f32::max);
    for (placed, json) in lamps {
        let color = color(json) * exposure(brightest, BRIGHTEST_LAMP);
        let metres = f64::from(color.max_element() / FAINTEST).sqrt();
        let range = json.range.filter(|&range| range > 0.0).unwrap_or(metres * world.space().metre());
        let point = Light::point(placed.transform.translation, color, range);
        let outer = json.spot.outer_cone_angle.unwrap_or(std::f64::consts::FRAC_PI_4);
        let light = match json.kind.as_str() {
            "point" => point,
            "spot" => point.spot(forward(placed), json.spot.inner_cone_angle.min(outer), outer),
            kind => return Err(format!("{kind:?} is not a type of light")).at(placed.label),
        };
        world.add_light(light).at(placed.label)?;
    }
    let sun = suns.first().map(|(placed, sun)| (-forward(placed).as_vec3(), color(sun)));
    let sun = sun.map(|(direction, color)| (direction, color * exposure(color.max_element(), SUN)));
    Ok(sun.filter(|(_, color)| color.is_finite()))
}

fn color(light: &schema::Light) -> Vec3 {
    (light.color.map_or(Vec3::ONE, Vec3::from) * (light.intensity.unwrap_or(1.0) / WHITE)).max(Vec3::ZERO)
}

fn forward(placed: &Placed) -> DVec3 {
    (-placed.transform.matrix3.z_axis).normalize_or(DVec3::NEG_Z)
}

/// The cameras, without their roll. An orthographic one gets the default perspective.
pub(super) fn viewpoints(file: &File, nodes: &[Placed]) -> Result<Vec<Viewpoint>, Problem> {
    let viewpoint = |(placed, index): (&Placed, usize)| {
        let camera = item(&file.json.cameras, index, "camera").at(placed.label)?;
        let eye = placed.transform.translation;
        let viewpoint = Viewpoint::new(eye, eye + forward(placed));
        let fov = camera.perspective.as_ref().map(|lens| lens.yfov.to_degrees());
        Ok(fov.filter(|fov| (0.1..179.0).contains(fov)).map_or(viewpoint, |fov| viewpoint.with_fov(fov)))
    };
    nodes.iter().filter_map(|placed| Some((placed, placed.node.camera?))).map(viewpoint).collect()
}
