// A view, and positions relative to its eye. The including shader declares `view`.

struct View {
    clip_from_relative: mat4x4f,
    near: vec4f,
    // Left, right, bottom and top, at a depth of 1.
    window: vec4f,
    // The offset and the size, in pixels.
    viewport: vec4f,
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
    near_distance: f32,
    // What LODs are picked from. For a shadow map it is the camera's eye.
    lod_eye: vec3f,
    // Nothing further than this casts a shadow.
    range: f32,
    lod_eye_remainder: vec3f,
    // No compiler can know that it is.
    zero: u32,
    // Of the Hi-Z pyramid.
    top_level: u32,
    // How far from a pixel's centre its samples may lie, and a little more.
    sample_margin: f32,
    // An object is hidden only if its depth is this many times that of what is drawn before it.
    hiding_ratio: f32,
    switches: u32,
}

// Between points that are each the sum of two floats. The large halves cancel exactly, so this is as fine
// far from the origin as near it. Metal's fast math may reorder sums, which would round the small
// halves away, so the difference passes through integers that the compiler cannot see through.
fn difference(coarse: vec3f, remainder: vec3f, origin: vec3f, origin_remainder: vec3f) -> vec3f {
    let large = bitcast<vec3f>(bitcast<vec3u>(coarse - origin) | vec3u(view.zero));
    return large + (remainder - origin_remainder);
}

fn from_eye(coarse: vec3f, remainder: vec3f) -> vec3f {
    return difference(coarse, remainder, view.eye, view.eye_remainder);
}

fn offset_from_eye(object: Object) -> vec3f {
    return from_eye(coarse_translation(object), object.remainder);
}

// From the viewport's corner, with whole numbers at the pixels' centres.
fn pixel_of(clip: vec4f) -> vec2f {
    return (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * view.viewport.zw - 0.5;
}

// How far a face comes forward for each of its ranks among those in its plane. It is a little more than rounding
// can move one, since a rasteriser snaps corners to a 256th of a pixel.
fn rank_step(depth: f32) -> f32 {
    let pixel = (view.window.w - view.window.z) / view.viewport.w * select(depth, 1.0, view.is_parallel != 0u);
    return pixel / 64.0 + 1e-4 * view.metre;
}
