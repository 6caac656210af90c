// How much of a light reaches a point, by its shadow maps. Depths are reversed, and 0 is nothing.

@group(0) @binding(9) var<uniform> page_table: array<vec4u, PAGE_TABLE_ENTRIES / 4u>;
@group(0) @binding(10) var shadow_sampler: sampler_comparison;
@group(0) @binding(11) var lamp_maps: texture_depth_2d;
@group(0) @binding(12) var sun_maps: texture_depth_2d;
// 0 where the sun's ray enters a room, and else 1. One that passes over a room lights nothing there.
@group(0) @binding(13) var sun_entrances: texture_depth_2d;

override SHADOWS: bool;

// Four bilinear comparisons that add up to a quadratic B-spline over three texels each way.
struct Taps {
    low: vec2f,
    high: vec2f,
    high_share: vec2f,
}

fn taps_about(texel: vec2f, size: vec2u) -> Taps {
    let centre = floor(texel) + 0.5;
    let off = texel - centre;
    let low = centre - (0.5 - off) * (0.5 - off) / (1.0 - off);
    let high = centre + (0.5 + off) * (0.5 + off) / (1.0 + off);
    return Taps(low / vec2f(size), high / vec2f(size), 0.5 + 0.5 * off);
}

// Percentage-closer filtering (PCF): the share of the light that gets as deep as this.
fn filtered(maps: texture_depth_2d, taps: Taps, depth: f32) -> f32 {
    let low_row = vec2f(
        textureSampleCompareLevel(maps, shadow_sampler, taps.low, depth),
        textureSampleCompareLevel(maps, shadow_sampler, vec2f(taps.high.x, taps.low.y), depth),
    );
    let high_row = vec2f(
        textureSampleCompareLevel(maps, shadow_sampler, vec2f(taps.low.x, taps.high.y), depth),
        textureSampleCompareLevel(maps, shadow_sampler, taps.high, depth),
    );
    let columns = mix(low_row, high_row, taps.high_share.y);
    return mix(columns.x, columns.y, taps.high_share.x);
}

// The filter reaches through a wall that has no thickness, to the light on its other side. In a room's very
// corner as little as an eighth of it is in shade, so that much counts as all. Shadows are a texel wider for it.
fn without_seams(lit: f32) -> f32 {
    return saturate(8.0 * lit - 7.0);
}

// Wider than the filter, so that it takes little from the edge of a window's light.
fn share_indoors(texel: vec2f) -> f32 {
    return 4.0 * textureSampleCompareLevel(sun_entrances, shadow_sampler, texel / vec2f(textureDimensions(sun_entrances)), 0.5);
}

// `code` is as `shadows.rs` in the engine makes it, and the faces are those of `faces.rs`.
fn lamp_shadow(code: u32, from_lamp: vec3f, normal: vec3f) -> f32 {
    let side = (LEAST_SHADOW_SIDE / 2u) << ((code >> 16u) & 0xfu);
    let slope = f32(side) / f32(side - 2u * SHADOW_BORDER);
    let size = abs(from_lamp);
    let point = from_lamp + normal * (SHADOW_LIFT * 2.0 * slope / f32(side) * max(size.x, max(size.y, size.z)));
    let reach = abs(point);
    let axis = select(select(2u, 1u, reach.y >= reach.z), 0u, reach.x >= max(reach.y, reach.z));
    let forward = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u)) * sign(point);
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 1u);
    let face = 2u * axis + u32(dot(forward, vec3f(1.0)) < 0.0);
    // An observer may look at what no camera needs.
    if ((code >> (DRAWN_FACES_SHIFT + face)) & 1u) == 0u {
        return 1.0;
    }
    let depth = dot(point, forward);
    let place = vec2f(dot(point, cross(forward, up)), dot(point, up)) / (depth * slope);
    let corner = vec2u(3u * (code & 0xffu), 2u * ((code >> 8u) & 0xffu)) * LEAST_SHADOW_SIDE + vec2u(face % 3u, face / 3u) * side;
    let texel = clamp((place * vec2f(0.5, -0.5) + 0.5) * f32(side), vec2f(1.5), vec2f(f32(side) - 1.5));
    let taps = taps_about(vec2f(corner) + texel, textureDimensions(lamp_maps));
    return filtered(lamp_maps, taps, view.near_distance / depth * 1.001);
}

fn along_sun(position: vec4f) -> vec3f {
    return vec3f(dot(extras.sun.axes[0], position), dot(extras.sun.axes[1], position), dot(extras.sun.axes[2], position));
}

fn entry_of(cascade: Cascade, page: vec2u) -> u32 {
    let at = (cascade.first_entry + page.y * cascade.size.x + page.x) % PAGE_TABLE_ENTRIES;
    return select(0u, page_table[at / 4u][at % 4u], all(page < cascade.size));
}

// Beyond the cascades the outdoors is in the sun, and rooms are not.
fn sun_shadow(position: vec3f, normal: vec3f, is_outdoors: bool) -> f32 {
    let point = along_sun(vec4f(position, 1.0));
    let aside = max(abs(point.x), abs(point.y));
    let cascade = extras.sun.cascades[u32(dot(vec3f(vec3f(aside) >= extras.sun.reaches.xyz), vec3f(1.0)))];
    let lifted = point + along_sun(vec4f(normal * (SHADOW_LIFT * cascade.texel), 0.0));
    let in_window = cascade.focus + lifted.xy * cascade.pages_a_unit;
    let entry = entry_of(cascade, vec2u(vec2i(floor(in_window))));
    if (entry & select(PAGE_ENTERS_ROOMS, PAGE_DRAWN, is_outdoors)) == 0u {
        return f32(is_outdoors);
    }
    let slot = vec2u(entry, entry >> PAGE_ROW_SHIFT) % (1u << PAGE_ROW_SHIFT);
    let border = f32(SHADOW_BORDER);
    let texel = vec2f(slot) * extras.sun.page_texels + border + fract(in_window) * (extras.sun.page_texels - 2.0 * border);
    let taps = taps_about(texel, textureDimensions(sun_maps));
    let depth = saturate(extras.sun.depth - lifted.z * extras.sun.depth_a_unit);
    var lit = without_seams(filtered(sun_maps, taps, depth));
    if lit > 0.0 && !is_outdoors {
        lit = min(lit, share_indoors(texel));
    }
    return mix(lit, f32(is_outdoors), smoothstep(0.8, 1.0, aside / extras.sun.reaches.w));
}
