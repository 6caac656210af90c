// The light on a surface: the sky and the sun outdoors, ambient light indoors, and the lamps
// that the flood found to reach its cell.

struct Lighting {
    // Each gives a coordinate on the outdoor grid of lights.
    grid: array<vec4f, 2>,
    world_up: vec3f,
    first_square: u32,
    sun_direction: vec3f,
    grid_side: u32,
    sun: vec3f,
    clouds: f32,
    zenith: vec3f,
    haze_density: f32,
    horizon: vec3f,
    lamp_lists: u32,
    ambient: vec3f,
    // From the origin of the tree of found cells.
    eye_in_tree: vec3f,
}

struct Lamp {
    // In world coordinates.
    position: vec3f,
    range: f32,
    color: vec3f,
    fade_offset: f32,
    axis: vec3f,
    // Where its shadow map lies, or 0.
    shadow: u32,
}

struct LampList {
    first: u32,
    count: u32,
    room: u32,
}

@group(0) @binding(4) var<storage> lamps: array<Lamp>;
// One for each cell, then one for each square of the outdoor grid.
@group(0) @binding(5) var<storage> lamp_lists: array<LampList>;
@group(0) @binding(6) var<storage> listed_lamps: array<u32>;
@group(0) @binding(11) var<uniform> lighting: Lighting;

// False in a world with no lamps.
override LAMPS: bool;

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

fn square_at(position: vec3f) -> u32 {
    let place = vec2f(dot(lighting.grid[0], vec4f(position, 1.0)), dot(lighting.grid[1], vec4f(position, 1.0)));
    let square = vec2u(vec2i(floor(place))) & vec2u(lighting.grid_side - 1u);
    return lighting.first_square + square.y * lighting.grid_side + square.x;
}

// With how many lamps reach the point. `cell` is 0 outdoors.
fn lamplight(position: vec3f, normal: vec3f, cell: u32) -> vec4f {
    var light = vec4f(0.0);
    let list = select(cell, square_at(position), cell == 0u);
    if !LAMPS || list >= lighting.lamp_lists {
        return light;
    }
    var at = lamp_lists[list].first;
    let end = at + lamp_lists[list].count;
    if at == end {
        return light;
    }
    // Tested at the bottom, for the reason given in `apertures.wgsl`.
    loop {
        let lamp = lamps[listed_lamps[at]];
        let to_lamp = from_eye(lamp.position, vec3f(0.0)) - position;
        let squared = max(dot(to_lamp, to_lamp), 1e-12);
        let direction = to_lamp * inverseSqrt(squared);
        let reach = squared / (lamp.range * lamp.range);
        let window = saturate(1.0 - reach * reach);
        let cone = saturate(lamp.fade_offset - dot(lamp.axis, direction));
        // Inverse square, softened so that it stays finite at the lamp and is 1 at a metre.
        let falloff = 1.5 / (squared / (view.metre * view.metre) + 0.5);
        let strength = falloff * window * window * cone * cone * max(dot(normal, direction), 0.0);
        var unshaded = f32(strength > 0.0);
        if SHADOWS && strength > 0.0 && lamp.shadow != 0u {
            unshaded = lamp_shadow(lamp.shadow, -to_lamp, normal);
        }
        light += vec4f(lamp.color * strength, 1.0) * select(1.0, unshaded, SHADOWS);
        continuing {
            at++;
            break if at == end;
        }
    }
    return light;
}

fn haze(position: vec3f) -> f32 {
    return 1.0 - exp(-distance(position, view.observer) * lighting.haze_density);
}
