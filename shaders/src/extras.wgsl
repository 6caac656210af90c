// What a view needs to know of the frame's other views. A frame that has none binds zeros.

struct Cascade {
    // From the corner of its window, in pages.
    focus: vec2f,
    pages_a_unit: f32,
    texel: f32,
    // Of its window, and where that starts in the page table.
    size: vec2u,
    @size(8) first_entry: u32,
}

struct Sun {
    // Right, down and along its rays, each with the eye's distance that way from the cascades' focus.
    axes: array<vec4f, 3>,
    // How far each cascade reaches to either side of the focus.
    reaches: vec4f,
    cascades: array<Cascade, CASCADES>,
    // What a page holds at the focus, and how much less it does a unit further on.
    depth: f32,
    depth_a_unit: f32,
    page_texels: f32,
}

struct Extras {
    // For the view of a mirror, nothing behind this plane is there.
    clip_plane: vec4f,
    sun: Sun,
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
