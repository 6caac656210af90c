// Each thread tests 32 lamps against one tile of the screen. `clusters.rs` in the engine has this shader's twin.

@group(0) @binding(0) var<uniform> clusters: Clusters;
@group(0) @binding(1) var<storage> lamps: array<Lamp>;
@group(0) @binding(2) var<storage, read_write> bins: array<u32>;

// A round cone that holds a tile's rays, or for parallel rays a cylinder.
struct Beam {
    origin: vec3f,
    axis: vec3f,
    radius: f32,
    sine: f32,
    cosine: f32,
}

fn corner_of(tile: vec2u) -> vec2f {
    return mix(clusters.window.xy, clusters.window.zw, min(vec2f(tile) * clusters.tile_share, vec2f(1.0)));
}

fn beam_through(tile: vec2u) -> Beam {
    let low = corner_of(tile);
    let high = corner_of(tile + 1u);
    if clusters.is_parallel != 0u {
        return Beam(vec3f(0.5 * (low + high), 0.0), vec3f(0.0, 0.0, 1.0), 0.5 * distance(low, high), 0.0, 1.0);
    }
    let a = normalize(vec3f(low, 1.0));
    let b = normalize(vec3f(high, 1.0));
    let c = normalize(vec3f(low.x, high.y, 1.0));
    let d = normalize(vec3f(high.x, low.y, 1.0));
    let axis = normalize(a + b + c + d);
    let sine = max(max(length(cross(axis, a)), length(cross(axis, b))), max(length(cross(axis, c)), length(cross(axis, d))));
    return Beam(vec3f(0.0), axis, 0.0, sine, min(min(dot(axis, a), dot(axis, b)), min(dot(axis, c), dot(axis, d))));
}

fn touches(beam: Beam, sphere: vec4f) -> bool {
    let centre = sphere.xyz - beam.origin;
    let beyond = beam.cosine * length(cross(beam.axis, centre)) - beam.sine * dot(beam.axis, centre);
    return beyond <= sphere.w + beam.radius || beam.cosine <= 0.0;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(workgroup_id) group: vec3u) {
    if thread.x >= clusters.tiles.x * clusters.tiles.y {
        return;
    }
    let beam = beam_through(vec2u(thread.x % clusters.tiles.x, thread.x / clusters.tiles.x));
    var bits = 0u;
    // A whole workgroup reads the same lamps.
    for (var at = 32u * group.y; at < min(32u * group.y + 32u, clusters.lamp_count); at++) {
        bits |= u32(touches(beam, lamps[at].sphere)) << (at % 32u);
    }
    bins[clusters.first_tile + thread.x * clusters.words + group.y] = bits;
}
