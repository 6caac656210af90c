// Makes two more levels of the Hi-Z pyramid. A texel holds the furthest depth under it, which is
// the least, since depths are reversed. Sizes are rounded up and reads are clamped, so at any size
// each texel covers every sample of its pixels.

// The level that is read.
@group(0) @binding(2) var<uniform> source: u32;
@group(0) @binding(3) var depths: Attachment;
@group(0) @binding(4) var<storage, read_write> pyramid: array<f32>;

// The first step has a pipeline of its own, which alone reads the depth buffer.
override FROM_DEPTHS: bool;

fn read(place: vec2u) -> f32 {
    let texel = min(place, level_size(source) - 1u);
    if !FROM_DEPTHS {
        return pyramid[texel_index(source, texel)];
    }
    let pixel = texel + vec2u(view.viewport.xy);
    var furthest = textureLoad(depths, pixel, 0);
    if SAMPLES > 1 {
        let second = textureLoad(depths, pixel, 1 % SAMPLES);
        furthest = min(min(furthest, second), min(textureLoad(depths, pixel, 2 % SAMPLES), textureLoad(depths, pixel, 3 % SAMPLES)));
    }
    return furthest.x;
}

fn write(level: u32, texel: vec2u, furthest: f32) -> f32 {
    if all(texel < level_size(level)) {
        pyramid[texel_index(level, texel)] = furthest;
    }
    return furthest;
}

fn reduce(texel: vec2u) -> f32 {
    let top = min(read(texel * 2u), read(texel * 2u + vec2u(1u, 0u)));
    return write(source + 1u, texel, min(top, min(read(texel * 2u + vec2u(0u, 1u)), read(texel * 2u + 1u))));
}

@compute @workgroup_size(PYRAMID_LANES, PYRAMID_LANES)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let first = thread.xy * 2u;
    let top = min(reduce(first), reduce(first + vec2u(1u, 0u)));
    write(source + 2u, thread.xy, min(top, min(reduce(first + vec2u(0u, 1u)), reduce(first + 1u))));
}
