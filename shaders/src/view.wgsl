// The camera, and positions relative to its eye.

struct View {
    clip_from_relative: mat4x4f,
    near: vec4f,
    // In world coordinates, as the sum of two floats.
    eye: vec3f,
    metre: f32,
    eye_remainder: vec3f,
    is_parallel: u32,
    right: vec3f,
    start_side: u32,
    up: vec3f,
    tile_shift: u32,
    forward: vec3f,
    tiles_across: u32,
    // Where the picture is taken from: zero, unless culling is frozen elsewhere.
    observer: vec3f,
    lamp_lists: u32,
    // Left, right, bottom and top, at a depth of 1.
    window: vec4f,
    // The offset and the size, in pixels.
    viewport: vec4f,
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
    near_distance: f32,
    ambient: vec3f,
    // No compiler can know that it is.
    zero: u32,
    // For each level of the depth pyramid, where it starts.
    levels: array<vec4u, 4>,
    top_level: u32,
    // How far from a pixel's centre its samples may lie, and a little more.
    sample_margin: f32,
    // An object is hidden only if its depth is this many times that of what is drawn before it.
    hiding_ratio: f32,
    switches: u32,
}

@group(0) @binding(0) var<uniform> view: View;

// For a point that is the sum of two floats. The large halves cancel exactly, so this is as fine far
// from the origin as near it. Metal's fast math may reorder sums, which would round the small
// halves away, so the difference passes through integers that the compiler cannot see through.
fn from_eye(coarse: vec3f, remainder: vec3f) -> vec3f {
    let large = bitcast<vec3f>(bitcast<vec3u>(coarse - view.eye) | vec3u(view.zero));
    return large + (remainder - view.eye_remainder);
}

fn offset_from_eye(object: Object) -> vec3f {
    return from_eye(vec3f(object.transform[0].w, object.transform[1].w, object.transform[2].w), object.remainder);
}

// From the viewport's corner, with whole numbers at the pixels' centres.
fn pixel_of(clip: vec4f) -> vec2f {
    return (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * view.viewport.zw - 0.5;
}

// Level 0 is the depth buffer itself.
fn level_size(level: u32) -> vec2u {
    return ((vec2u(view.viewport.zw) - 1u) >> vec2u(level)) + 1u;
}

fn texel_index(level: u32, texel: vec2u) -> u32 {
    return view.levels[level / 4u][level % 4u] + texel.y * level_size(level).x + texel.x;
}
