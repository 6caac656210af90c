// What every fragment shader reads and writes.

// Whether the target takes colours as they are, and so needs them sRGB-encoded here.
override ENCODE: bool;

struct Output {
    @location(0) color: vec4f,
    // The bytes of its id. Written only where a capture has a target for it.
    @location(1) object: vec4f,
}

fn encoded(color: vec3f) -> vec3f {
    if ENCODE {
        return select(1.055 * pow(max(color, vec3f(1e-9)), vec3f(1.0 / 2.4)) - 0.055, color * 12.92, color < vec3f(0.0031308));
    }
    return color;
}
