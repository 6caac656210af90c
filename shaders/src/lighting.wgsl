// The light that no lamp gives: the sky and the sun outdoors, and ambient light indoors.

struct Lighting {
    // First, so that `bin_lamps.wgsl` can bind it alone.
    clusters: Clusters,
    world_up: vec3f,
    sun_direction: vec3f,
    sun: vec3f,
    clouds: f32,
    zenith: vec3f,
    haze_density: f32,
    horizon: vec3f,
    ambient: vec3f,
    // From the origin of the tree of found cells.
    eye_in_tree: vec3f,
}

@group(0) @binding(6) var<uniform> lighting: Lighting;

// The share of the sun that reaches rooms with a way to the outdoors.
const DAYLIGHT_INDOORS = 0.25;

// How much of the sun falls straight on a surface.
fn sunshine(position: vec3f, normal: vec3f, is_outdoors: bool, is_daylit: bool) -> f32 {
    if SHADOWS && is_daylit && dot(normal, lighting.sun_direction) > 0.0 {
        return sun_shadow(position, normal, is_outdoors);
    }
    return f32(is_outdoors && !SHADOWS);
}

fn natural_light(position: vec3f, normal: vec3f, is_outdoors: bool, is_daylit: bool, sunshine: f32) -> vec3f {
    let upward = dot(normal, lighting.world_up) * 0.5 + 0.5;
    let sunward = dot(normal, lighting.sun_direction);
    let sky = mix(lighting.horizon, lighting.zenith, 0.35) * 0.62;
    // Light from the sky is the same all round, so two walls in shade would look alike. It is made
    // to come more from one side of the sun, and to fall off where a surface is seen aslant.
    let aside = dot(normal, cross(lighting.world_up, lighting.sun_direction));
    let squarely = abs(dot(normal, select(normalize(position - view.observer), view.forward, view.is_parallel != 0u)));
    let relief = 0.8 + 0.3 * aside + 0.12 * sunward + 0.4 * squarely;
    let outdoors = mix(lighting.sun * 0.16 + sky * 0.35, sky, upward) * relief;
    // The slant tells walls apart, where no other light does.
    let slant = dot(normal, vec3f(0.11, 0.06, 0.06));
    let daylight = select(0.0, DAYLIGHT_INDOORS, is_daylit) * (sunward * 0.5 + 0.5);
    let indoors = lighting.ambient * (0.7 + 0.45 * upward + slant) + lighting.sun * daylight;
    return select(indoors, outdoors, is_outdoors) + lighting.sun * (max(sunward, 0.0) * sunshine);
}

fn haze(position: vec3f) -> f32 {
    return 1.0 - exp(-distance(position, view.observer) * lighting.haze_density);
}
