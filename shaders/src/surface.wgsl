// Draws instances. Each switch below is fixed for a pipeline, so a plain surface runs plain code.

@group(1) @binding(0) var textures: texture_2d_array<f32>;
@group(1) @binding(1) var lightmaps: texture_2d_array<f32>;
@group(1) @binding(2) var repeating: sampler;
@group(1) @binding(3) var clamping: sampler;

override TEXTURES: bool;
override GLOW: bool;
override LIGHTMAPS: bool;
override CUTOUT: bool;
override SKY: bool;
override BLENDED: bool;
override COLOR_BY_CELL: bool;
override OVERDRAW: bool;

// Scales a sky face's depth. Maps put sky in the planes of walls, and the walls must win.
const SKY_BIAS = 0.9995;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec4f,
    @location(2) uv: vec2f,
    @location(3) lightmap_uv: vec2f,
    @location(4) color: vec4f,
    // An `Instance`.
    @location(5) row_x: vec4f,
    @location(6) row_y: vec4f,
    @location(7) row_z: vec4f,
    @location(8) instance_color: vec4f,
    @location(9) emissive: vec4f,
    @location(10) ids: vec4u,
}

struct Fragment {
    @builtin(position) pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) color: vec4f,
    @location(4) @interpolate(flat) emissive: vec4f,
    // The object, its cell, its layers and its flags.
    @location(5) @interpolate(flat) ids: vec4u,
}

@vertex
fn surface_vertex(in: Vertex) -> Fragment {
    let rows = mat3x3f(in.row_x.xyz, in.row_y.xyz, in.row_z.xyz);
    // Cofactors carry normals through any transform, but turn them round under a mirror.
    let cofactors = mat3x3f(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    var normal = normalize(in.normal.xyz * cofactors * sign(dot(rows[0], cofactors[0])) + 1e-18);
    var position = in.position * rows;
    if BLENDED && (in.ids.w & BILLBOARD) != 0u {
        let scale = length(vec3f(1.0, 0.0, 0.0) * rows);
        position = (view.right * in.position.x + view.up * in.position.y) * scale;
        normal = view.world_up;
    }
    position += vec3f(in.row_x.w, in.row_y.w, in.row_z.w);
    let color = in.instance_color * vec4f(in.color.rgb * in.color.rgb, in.color.a);
    var pixel = view.clip_from_relative * vec4f(position, 1.0);
    pixel.z *= select(1.0, SKY_BIAS, SKY);
    return Fragment(pixel, position, normal, vec4f(in.uv, in.lightmap_uv), color, in.emissive, in.ids);
}

fn texture_coordinates(in: Fragment) -> vec2f {
    if SKY {
        let direction = normalize(in.position - view.observer);
        let level = vec2f(direction.x, dot(direction, cross(view.world_up, vec3f(1.0, 0.0, 0.0))));
        let on_dome = level / (abs(dot(direction, view.world_up)) + 0.35);
        // A clamped texture covers the dome once, with the horizon just inside its edges.
        return select(on_dome * 0.7, on_dome * 0.17 + 0.5, (in.ids.w & CLAMP.x) != 0u);
    }
    let flags = vec2u(in.ids.w);
    let uv = select(in.uvs.xy, 1.0 - abs(fract(in.uvs.xy * 0.5) * 2.0 - 1.0), (flags & MIRROR) != vec2u(0u));
    let border = 0.5 / vec2f(textureDimensions(textures));
    return select(uv, clamp(uv, border, 1.0 - border), (flags & (MIRROR | CLAMP)) != vec2u(0u));
}

fn linear_if(is_present: bool, texel: vec4f) -> vec4f {
    return select(vec4f(1.0), vec4f(decoded(texel.rgb), texel.a), is_present);
}

fn cell_color(cell: u32) -> vec3f {
    let hue = fract(f32(cell % 4096u) * 0.618034 + vec3f(0.0, 0.333, 0.667));
    return 0.12 + 0.7 * saturate(abs(hue * 6.0 - 3.0) - 1.0);
}

// Premultiplied, so that one blend state mixes, adds and darkens.
fn blend(color: vec3f, alpha: f32, flags: u32) -> vec4f {
    if (flags & MULTIPLY) != 0u {
        return vec4f(0.0, 0.0, 0.0, alpha * saturate(1.0 - dot(color, vec3f(0.2126, 0.7152, 0.0722))));
    }
    return vec4f(encoded(color) * alpha, select(alpha, 0.0, (flags & ADD) != 0u));
}

fn shade(in: Fragment, is_front: bool) -> Output {
    let flags = in.ids.w;
    // Sampled before anything is discarded, which would spoil the neighbours' derivatives.
    var base = in.color;
    var emissive = in.emissive.rgb;
    var baked = vec3f(1.0);
    if TEXTURES {
        let uv = texture_coordinates(in);
        base *= linear_if((flags & TEXTURED) != 0u, textureSample(textures, repeating, uv, in.ids.z & 0xffffu));
        if GLOW {
            let glow = textureSample(textures, repeating, uv, in.ids.z >> 16u);
            emissive *= linear_if((flags & GLOW_TEXTURED) != 0u, glow).rgb;
        }
    }
    if LIGHTMAPS {
        let texel = textureSampleLevel(lightmaps, clamping, in.uvs.zw, flags >> 16u, 0.0);
        baked = linear_if((flags & LIGHTMAPPED) != 0u, texel).rgb;
    }

    let side = side_at(in.position, in.pixel.xy) & flags;
    let is_hidden_back = BLENDED && !is_front && (flags & TWO_SIDED) == 0u;
    if (APERTURES && side == 0u) || (CUTOUT && base.a < in.emissive.a) || is_hidden_back {
        discard;
    }
    if OVERDRAW {
        return Output(vec4f(0.1, 0.03, 0.008, 0.0), in.ids.x);
    }

    let normal = normalize(in.normal) * select(-1.0, 1.0, is_front);
    let is_outdoors = side == OUTDOORS;
    let natural = natural_light(in.position, normal, is_outdoors, (flags & DAYLIT) != 0u);
    var cell = in.ids.y;
    if LAMPS || COLOR_BY_CELL {
        cell = cell_of(in.position, normal, cell, flags);
    }
    var color = base.rgb;
    if COLOR_BY_CELL {
        color = cell_color(cell) * natural;
    } else if !SKY {
        let fixed = baked * select(natural, vec3f(1.0), (flags & UNLIT) != 0u);
        color = color * (fixed + lamplight(in.position, normal, select(cell, 0u, is_outdoors && !FOUND))) + emissive;
        // Rooms seen from afar take the haze too, or windows would stand out of it.
        let haze = select(0.0, haze(in.position), (flags & DAYLIT) != 0u);
        color = mix(color, select(view.horizon, vec3f(0.0), (flags & ADD) != 0u), haze);
    }
    if BLENDED {
        return Output(blend(color, saturate(base.a), flags), in.ids.x);
    }
    return Output(vec4f(encoded(color), 1.0), in.ids.x);
}

@fragment
fn surface_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> Output {
    return shade(in, is_front);
}

struct OutputWithDepth {
    @location(0) color: vec4f,
    @location(1) object: u32,
    @builtin(frag_depth) depth: f32,
}

// Parallel rays have no divide to give a reversed depth, and a linear one would need a far plane
// and be coarsest near the eye. So the same depth as a perspective camera's is written here.
@fragment
fn parallel_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> OutputWithDepth {
    let shaded = shade(in, is_front);
    let depth = dot(in.position - view.observer, view.forward);
    if depth < view.near_distance {
        discard;
    }
    // A written depth skips the pipeline's bias for decals and the vertex shader's for sky.
    let bias = select(1.0, 1.0001, BLENDED) * select(1.0, SKY_BIAS, SKY);
    return OutputWithDepth(shaded.color, shaded.object, bias * view.near_distance / depth);
}
