// How much of a light reaches a point, by its shadow maps. Depths are reversed, and 0 is nothing.

@group(0) @binding(9) var shadow_sampler: sampler_comparison;
@group(0) @binding(10) var lamp_maps: texture_depth_2d;
@group(0) @binding(11) var sun_maps: texture_depth_2d;
// 0 where the sun's ray enters a room, and else 1. One that passes over a room lights nothing there.
@group(0) @binding(12) var sun_entrances: texture_depth_2d;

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

// `place` runs from -1 to 1 across a square of the texture.
fn texel_in(corner: vec2u, side: f32, place: vec2f) -> vec2f {
    return vec2f(corner) + clamp((place * vec2f(0.5, -0.5) + 0.5) * side, vec2f(1.5), vec2f(side - 1.5));
}

// Wider than the filter, so that it takes little from the edge of a window's light.
fn share_indoors(texel: vec2f) -> f32 {
    return 4.0 * textureSampleCompareLevel(sun_entrances, shadow_sampler, texel / vec2f(textureDimensions(sun_entrances)), 0.5);
}

// `tile` is as `atlas.rs` in the engine codes it, and the faces are those of `faces.rs`.
fn lamp_shadow(tile: u32, from_lamp: vec3f, normal: vec3f) -> f32 {
    let side = tile >> 16u;
    let slope = f32(side) / f32(side - 2u * SHADOW_BORDER);
    let size = abs(from_lamp);
    let point = from_lamp + normal * (SHADOW_LIFT * 2.0 * slope / f32(side) * max(size.x, max(size.y, size.z)));
    let reach = abs(point);
    let axis = select(select(2u, 1u, reach.y >= reach.z), 0u, reach.x >= max(reach.y, reach.z));
    let forward = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u)) * sign(point);
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 1u);
    let face = 2u * axis + u32(dot(forward, vec3f(1.0)) < 0.0);
    let depth = dot(point, forward);
    let place = vec2f(dot(point, cross(forward, up)), dot(point, up)) / (depth * slope);
    let corner = vec2u(3u * (tile & 0xffu), 2u * ((tile >> 8u) & 0xffu)) * LEAST_SHADOW_SIDE + vec2u(face % 3u, face / 3u) * side;
    let taps = taps_about(texel_in(corner, f32(side), place), textureDimensions(lamp_maps));
    return filtered(lamp_maps, taps, view.near_distance / depth * 1.001);
}

fn along_sun(position: vec4f) -> vec3f {
    return vec3f(dot(extras.sun_axes[0], position), dot(extras.sun_axes[1], position), dot(extras.sun_axes[2], position));
}

// Beyond the cascades the outdoors is in the sun, and rooms are not.
fn sun_shadow(position: vec3f, normal: vec3f, is_outdoors: bool) -> f32 {
    let point = along_sun(vec4f(position, 1.0));
    let aside = max(abs(point.x), abs(point.y)) / CASCADE_SHARE;
    let halves = vec4f(extras.cascades[0].w, extras.cascades[1].w, extras.cascades[2].w, extras.cascades[3].w);
    let at = u32(dot(vec4f(vec4f(aside) >= halves), vec4f(1.0)));
    if at >= extras.cascade_count || !(is_outdoors || ((extras.enters_rooms >> at) & 1u) != 0u) {
        return f32(is_outdoors);
    }
    let cascade = extras.cascades[at];
    let side = textureDimensions(sun_maps).x / 2u;
    let texel = 2.0 * cascade.w / f32(side);
    let lifted = point + cascade.xyz + along_sun(vec4f(normal * (SHADOW_LIFT * texel), 0.0));
    let depth = 1.0 - (lifted.z - 0.25 * texel) / extras.sun_depth;
    let place = texel_in(vec2u(at % 2u, at / 2u) * side, f32(side), lifted.xy / cascade.w);
    var lit = filtered(sun_maps, taps_about(place, textureDimensions(sun_maps)), depth);
    if !is_outdoors {
        lit = min(lit, share_indoors(place));
    }
    return mix(lit, f32(is_outdoors), select(0.0, smoothstep(0.8, 1.0, aside / cascade.w), at == CASCADES - 1u));
}
