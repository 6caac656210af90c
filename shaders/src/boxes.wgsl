// An object's oriented box, and where that lies on the screen.

struct Box {
    centre: vec3f,
    // A row for each half axis.
    half_axes: mat3x3f,
}

struct Footprint {
    // The first and last pixels that it may cover a sample of.
    low: vec2f,
    high: vec2f,
    // Less than the near plane's distance if that cuts it. It then covers every pixel.
    nearest: f32,
}

fn box_of(object: Object, submesh: Submesh) -> Box {
    let rows = linear_rows(object.transform);
    let half_axes = mat3x3f(rows[0] * submesh.half, rows[1] * submesh.half, rows[2] * submesh.half);
    return Box(offset_from_eye(object) + submesh.centre * rows, half_axes);
}

fn least_along(box: Box, direction: vec3f) -> f32 {
    return dot(direction, box.centre) - dot(abs(box.half_axes * direction), vec3f(1.0));
}

// Of the corners of one face: the least pixel, and the greatest negated.
fn face_extent(middle: vec4f, across: vec4f, down: vec4f) -> vec4f {
    let a = pixel_of(middle - across - down);
    let b = pixel_of(middle - across + down);
    let c = pixel_of(middle + across - down);
    let d = pixel_of(middle + across + down);
    return vec4f(min(min(a, b), min(c, d)), -max(max(a, b), max(c, d)));
}

fn footprint_of(box: Box) -> Footprint {
    let last = view.viewport.zw - 1.0;
    let nearest = least_along(box, view.forward);
    if nearest < view.near_distance {
        return Footprint(vec2f(0.0), last, nearest);
    }
    let axes = transpose(box.half_axes);
    let middle = view.clip_from_relative * vec4f(box.centre, 1.0);
    let x = view.clip_from_relative * vec4f(axes[0], 0.0);
    let y = view.clip_from_relative * vec4f(axes[1], 0.0);
    let z = view.clip_from_relative * vec4f(axes[2], 0.0);
    let extent = ceil(min(face_extent(middle - z, x, y), face_extent(middle + z, x, y)) - view.sample_margin);
    return Footprint(max(extent.xy, vec2f(0.0)), min(-extent.zw, last), nearest);
}
