// What a view needs to know of the frame's other views. A frame that has none binds zeros.

struct Extras {
    // For the view of a mirror, nothing behind this plane is there.
    clip_plane: vec4f,
    // The sun's right, up and forward, each with the eye's distance along it from the cascades' focus.
    sun_axes: array<vec4f, 3>,
    // Where the focus is from a cascade's own eye, along those axes, and its half width.
    cascades: array<vec4f, CASCADES>,
    cascade_count: u32,
    // A bit for each cascade whose rays go indoors.
    enters_rooms: u32,
    sun_depth: f32,
    mirror_count: u32,
    // A mirror's number, what to add to a pixel to find it in `reflections`, and -1 if x is negated first.
    mirrors: array<vec4i, MOST_MIRRORS>,
}

@group(0) @binding(7) var<uniform> extras: Extras;
// The pictures of the views that are one mirror deeper than this.
@group(0) @binding(8) var reflections: texture_2d<f32>;

// Whether this is the view of a mirror.
override REFLECTED: bool;

fn past_clip_plane(position: vec3f) -> f32 {
    return dot(extras.clip_plane, vec4f(position, 1.0));
}

// What a mirror shows at a pixel of the target, with an alpha of 0 if it has no view.
fn reflection_at(mirror: u32, pixel: vec2f) -> vec4f {
    for (var at = 0u; at < extras.mirror_count; at++) {
        let entry = extras.mirrors[at];
        if entry.x == i32(mirror) {
            return vec4f(textureLoad(reflections, vec2i(pixel) * vec2i(entry.w, 1) + entry.yz, 0).rgb, 1.0);
        }
    }
    return vec4f(0.0);
}
