//! Lights and cameras.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat3, DQuat, DVec3, Vec3};
use serde_json::{Value, json};

use super::Basis;
use super::document::Document;
use crate::import::gltf::nodes::WHITE;
use crate::level::Level;

/// Adds a node to `roots` for each light and camera. Returns the lights that those nodes name.
pub(super) fn write(level: &Level, basis: Basis, roots: &mut Vec<usize>, out: &mut Document) -> Vec<Value> {
    let (world, mut lights) = (&level.world, Vec::new());
    let mut add = |mut light: Value, color: Vec3, position: DVec3, forward: Option<DVec3>| {
        let strength = color.max_element();
        if strength > 0.0 {
            light["color"] = json!((color.max(Vec3::ZERO) / strength).to_array());
            light["intensity"] = (strength * WHITE).into();
            let mut node = aimed(position, forward, basis);
            node["extensions"]["KHR_lights_punctual"]["light"] = lights.len().into();
            roots.push(out.push("nodes", &node));
            lights.push(light);
        }
    };
    for lamp in world.lights.iter().filter_map(|slot| slot.light) {
        let mut light = json!({"type": "point", "range": lamp.range / basis.metre});
        if let Some(spot) = lamp.spot {
            // glTF wants the inner angle below the outer, and that at most a right angle.
            let outer = spot.outer.clamp(1e-3, FRAC_PI_2 - 1e-7);
            light["type"] = "spot".into();
            light["spot"] = json!({"innerConeAngle": spot.inner.clamp(0.0, outer - 1e-4), "outerConeAngle": outer});
        }
        add(light, lamp.color, lamp.position, lamp.spot.map(|spot| spot.direction));
    }
    if world.layout.has_outdoors {
        let environment = world.environment();
        add(json!({"type": "directional"}), environment.sun, DVec3::ZERO, Some(-environment.sun_direction.as_dvec3()));
    }

    for spawn in &level.spawns {
        let lens = json!({"yfov": spawn.fov.to_radians(), "znear": world.space().near() / basis.metre});
        let mut node = aimed(spawn.eye, Some(spawn.look - spawn.eye), basis);
        node["camera"] = out.share("cameras", &json!({"type": "perspective", "perspective": lens})).into();
        roots.push(out.push("nodes", &node));
    }
    lights
}

/// A node that looks along `forward` with no roll.
fn aimed(position: DVec3, forward: Option<DVec3>, basis: Basis) -> Value {
    let mut node = json!({"translation": basis.point(position).to_array()});
    if let Some(back) = forward.and_then(|forward| basis.direction(-forward).try_normalize()) {
        let right = DVec3::Y.cross(back).normalize_or(DVec3::X);
        let rotation = DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back));
        node["rotation"] = json!(rotation.normalize().to_array());
    }
    node
}
