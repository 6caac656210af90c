// Shades surfaces. Each switch below is fixed for a pipeline, so a plain surface runs plain code.

@group(1) @binding(0) var textures: texture_2d_array<f32>;
@group(1) @binding(1) var lightmaps: texture_2d_array<f32>;
@group(1) @binding(2) var texture_sampler: sampler;
@group(1) @binding(3) var lightmap_sampler: sampler;

override TEXTURES: bool;
override GLOW: bool;
override LIGHTMAPS: bool;
override CUTOUT: bool;
override COLOR_BY_CELL: bool;
override OVERDRAW: bool;
override COLOR_BY_LIGHTS: bool;
override COLOR_BY_LAMP_TESTS: bool;

// What a surface's material and textures give at one point.
struct Texels {
    base: vec4f,
    emissive: vec3f,
    baked: vec3f,
}

fn dome_coordinates(in: Fragment) -> vec2f {
    let direction = normalize(in.position - view.observer);
    let level = vec2f(direction.x, dot(direction, cross(lighting.world_up, vec3f(1.0, 0.0, 0.0))));
    let on_dome = level / (abs(dot(direction, lighting.world_up)) + SKY_SAG);
    // A clamped texture covers the dome once, with the horizon just inside its edges.
    return select(on_dome * 0.7, on_dome * SKY_SPREAD + 0.5, (in.ids.w & CLAMP) != 0u);
}

// Blended surfaces are one draw with one sampler, which repeats, so other wraps are done here. The
// border kept is as wide as a texel of the coarser mipmap, or the far edge would bleed in.
fn sample_wrapped(uv: vec2f, layer: u32, flags: u32) -> vec4f {
    let across = dpdx(uv);
    let down = dpdy(uv);
    let texel = max(1.0 / f32(textureDimensions(textures).x), 2.0 * max(length(across), length(down)));
    let border = vec2f(min(0.5 * texel, 0.5));
    let axes = vec2u(flags, flags >> 1u);
    let mirrored = select(uv, 1.0 - abs(fract(uv * 0.5) * 2.0 - 1.0), (axes & vec2u(MIRROR)) != vec2u(0u));
    let wrapped = select(uv, clamp(mirrored, border, 1.0 - border), (axes & vec2u(MIRROR | CLAMP)) != vec2u(0u));
    return textureSampleGrad(textures, texture_sampler, wrapped, layer, across, down);
}

fn sample_layer(in: Fragment, layer: u32) -> vec4f {
    if BLENDED {
        return sample_wrapped(in.uvs.xy, layer, in.ids.w);
    }
    var uv = in.uvs.xy;
    if SKY {
        uv = dome_coordinates(in);
    }
    return textureSample(textures, texture_sampler, uv, layer);
}

// Call this before anything is discarded, which would spoil the neighbours' derivatives.
fn texels_at(in: Fragment) -> Texels {
    let flags = in.ids.w;
    var texels = Texels(in.color, in.emissive.rgb, vec3f(1.0));
    if TEXTURES {
        texels.base *= select(vec4f(1.0), sample_layer(in, in.ids.z & 0xffffu), (flags & TEXTURED) != 0u);
    }
    if GLOW {
        texels.emissive *= select(vec3f(1.0), sample_layer(in, in.ids.z >> 16u).rgb, (flags & GLOW_TEXTURED) != 0u);
    }
    if LIGHTMAPS {
        let texel = textureSampleLevel(lightmaps, lightmap_sampler, in.uvs.zw, flags >> LIGHTMAP_SHIFT, 0.0);
        texels.baked = select(vec3f(1.0), texel.rgb, (flags & LIGHTMAPPED) != 0u);
    }
    return texels;
}

fn cell_color(cell: u32) -> vec3f {
    let hue = fract(f32(cell % 4096u) * 0.618034 + vec3f(0.0, 0.333, 0.667));
    return 0.12 + 0.7 * saturate(abs(hue * 6.0 - 3.0) - 1.0);
}

// Black for none, and then by doublings through blue, green, yellow and red to white.
fn heat_color(tests: u32) -> vec3f {
    let heat = 5.0 * log2(f32(min(tests, HOTTEST_LAMP_TESTS) + 1u)) / log2(f32(HOTTEST_LAMP_TESTS + 1u));
    let color = vec3f(heat - 2.0, min(heat - 1.0, abs(heat - 4.0)), max(1.0 - abs(heat - 1.0), heat - 4.0));
    return saturate(color) * saturate(color);
}

// Premultiplied, so that one blend state mixes, adds and darkens.
fn blend(color: vec3f, alpha: f32, flags: u32) -> vec4f {
    if (flags & MULTIPLY) != 0u {
        return vec4f(0.0, 0.0, 0.0, alpha * saturate(1.0 - dot(color, vec3f(0.2126, 0.7152, 0.0722))));
    }
    return vec4f(encoded(color) * alpha, select(alpha, 0.0, (flags & ADD) != 0u));
}

// The sides that both the fragment's ray and its object are on.
fn side_of(pixel: vec2f, position: vec3f, ids: vec4u) -> u32 {
    if !APERTURES && (ids.w & CLEAR_OF_ROOMS) != 0u {
        return OUTDOORS;
    }
    let own = (ids.w & (INDOORS | OUTDOORS)) | select(0u, ids.y & LAYERS, OVERLAPS);
    return side_at(position, sample_place(pixel, view.clip_from_relative * vec4f(position, 1.0))) & own;
}

fn shade(in: Fragment, is_front: bool, texels: Texels, side: u32) -> Output {
    let flags = in.ids.w;
    let object = unpack4x8unorm(in.ids.x);
    if OVERDRAW {
        return Output(vec4f(OVERDRAW_RED, OVERDRAW_GREEN, OVERDRAW_BLUE, 0.0), object);
    }
    if MIRRORS {
        let shown = reflection_at(in.ids.z, in.pixel.xy);
        if shown.a != 0.0 {
            return Output(vec4f(shown.rgb * in.color.a, 1.0), object);
        }
    }
    let normal = normalize(in.normal) * select(-1.0, 1.0, is_front);
    let is_outdoors = side == OUTDOORS;
    let sun = sunshine(in.position, normal, is_outdoors, (flags & (DAYLIT | UNLIT)) == DAYLIT);
    let natural = natural_light(in.position, normal, is_outdoors, (flags & DAYLIT) != 0u, sun);
    var cell = select(in.ids.y, in.ids.y & ~LAYERS, OVERLAPS);
    if LAMPS || COLOR_BY_CELL {
        cell = cell_of(in.position, normal, cell, flags);
    }
    var color = texels.base.rgb;
    if COLOR_BY_CELL {
        color = cell_color(cell) * natural;
    } else if !SKY {
        let fixed = texels.baked * select(natural, vec3f(1.0), (flags & UNLIT) != 0u);
        let lamps = lamplight(in.position, normal, in.pixel.xy, select(cell, 0u, is_outdoors && !FOUND));
        color = color * (fixed + select(lamps.color, vec3f(0.0), (flags & NO_LAMPS) != 0u)) + texels.emissive;
        // Rooms seen from afar take the haze too, or windows would stand out of it.
        let haze = select(0.0, haze(in.position), (flags & DAYLIT) != 0u);
        color = mix(color, select(lighting.horizon, vec3f(0.0), (flags & ADD) != 0u), haze);
        color = select(color, vec3f(sun, lamps.reaching * LAMP_GREEN, 0.0), COLOR_BY_LIGHTS);
        color = select(color, heat_color(lamps.tests), COLOR_BY_LAMP_TESTS);
        count_lamp_tests(lamps.tests);
    }
    if BLENDED {
        return Output(blend(color, saturate(texels.base.a), flags), object);
    }
    return Output(vec4f(encoded(color), 1.0), object);
}

// It has no `discard`, so a GPU can write depths early, and a tiler need not shade what is hidden.
@fragment
fn plain_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> Output {
    count_fragment();
    return shade(in, is_front, texels_at(in), side_of(in.pixel.xy, in.position, in.ids));
}

// lavapipe 22.3 corrects a sample's values for the perspective at its pixel's centre, which scales
// them all alike, and so moves the point along its ray.
fn rescaled(given: Fragment) -> Fragment {
    var in = given;
    if EACH_SAMPLE {
        in.position /= given.one;
        in.uvs /= given.one;
    }
    return in;
}

fn shade_or_discard(given: Fragment, is_front: bool) -> Output {
    count_fragment();
    let in = rescaled(given);
    let texels = texels_at(in);
    let side = side_of(in.pixel.xy, in.position, in.ids);
    let is_hidden_back = BLENDED && !is_front && (in.ids.w & TWO_SIDED) == 0u;
    let is_absent = (APERTURES && side == 0u) || (REFLECTED && past_clip_plane(in.position) < 0.0);
    if is_absent || (CUTOUT && texels.base.a < in.emissive.a) || is_hidden_back {
        discard;
    }
    return shade(in, is_front, texels, side);
}

@fragment
fn tested_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> Output {
    return shade_or_discard(in, is_front);
}

struct OutputWithDepth {
    @location(0) color: vec4f,
    @location(1) object: vec4f,
    @builtin(frag_depth) depth: f32,
}

// Parallel rays have no divide to give a reversed depth, and a linear one would need a far plane
// and be coarsest near the eye. So the same depth as a perspective camera's is written here.
@fragment
fn parallel_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> OutputWithDepth {
    let shaded = shade_or_discard(in, is_front);
    let depth = dot(in.position - view.observer, view.forward);
    if depth < view.near_distance {
        discard;
    }
    // A written depth skips the pipeline's bias for decals and the vertex shader's for sky.
    let bias = select(1.0, 1.0001, BLENDED || MIRRORS) * select(1.0, SKY_BIAS, SKY);
    return OutputWithDepth(shaded.color, shaded.object, bias * view.near_distance / depth);
}
