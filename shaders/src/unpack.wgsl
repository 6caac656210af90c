// Copies one sample of each pixel into plain textures. Neither a multisampled texture nor, on
// OpenGL, a depth texture can be copied to a buffer.

@group(0) @binding(0) var depths: Attachment;
@group(0) @binding(1) var objects: Attachment;

struct Corner {
    @builtin(position) pixel: vec4f,
    @location(0) @interpolate(flat, either) index: i32,
}

struct Unpacked {
    @location(0) depth: vec4f,
    @location(1) object: vec4f,
}

// Which triangle is drawn says which sample is wanted.
@vertex
fn vertex(@builtin(vertex_index) number: u32) -> Corner {
    let corner = number % 3u;
    return Corner(vec4f(vec2f(vec2u(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0), i32(number / 3u));
}

@fragment
fn fragment(in: Corner) -> Unpacked {
    let pixel = vec2u(in.pixel.xy);
    return Unpacked(unpack4x8unorm(bitcast<u32>(textureLoad(depths, pixel, in.index).x)), textureLoad(objects, pixel, in.index));
}
