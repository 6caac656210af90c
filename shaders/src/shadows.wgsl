// How much of a light reaches a point, by its shadow map. Depths are reversed, and 0 is nothing.
//
// The sun's rays keep the ray rule, so one that passes over a room without going in lights nothing
// there. The last bit of a texel's depth says whether its ray ended indoors. A sampler could not
// compare that, so texels are read one by one.

override SHADOWS: bool;

// A point is moved this many texels off its surface, so that those round it do not shade it.
const LIFT = 1.7;

fn reaches(stored: f32, depth: f32, needs_bit: u32) -> f32 {
    return f32(stored <= depth && (bitcast<u32>(stored) & needs_bit) == needs_bit);
}

fn row_reaches(maps: texture_2d<f32>, texel: vec2i, depth: f32, needs_bit: u32) -> vec3f {
    return vec3f(
        reaches(textureLoad(maps, texel - vec2i(1, 0), 0).x, depth, needs_bit),
        reaches(textureLoad(maps, texel, 0).x, depth, needs_bit),
        reaches(textureLoad(maps, texel + vec2i(1, 0), 0).x, depth, needs_bit),
    );
}

// A quadratic B-spline over three texels.
fn weights(off_centre: f32) -> vec3f {
    return vec3f(0.5 * (0.5 - off_centre) * (0.5 - off_centre), 0.75 - off_centre * off_centre, 0.5 * (0.5 + off_centre) * (0.5 + off_centre));
}

// Percentage-closer filtering (PCF). `place` runs from -1 to 1 across a square of the texture.
fn filtered(maps: texture_2d<f32>, corner: vec2u, side: f32, place: vec2f, depth: f32, needs_bit: u32) -> f32 {
    let within = clamp((place * vec2f(0.5, -0.5) + 0.5) * side, vec2f(1.0), vec2f(side - 1.01));
    let texel = vec2i(corner) + vec2i(within);
    let rows = mat3x3f(
        row_reaches(maps, texel - vec2i(0, 1), depth, needs_bit),
        row_reaches(maps, texel, depth, needs_bit),
        row_reaches(maps, texel + vec2i(0, 1), depth, needs_bit),
    );
    return dot(weights(fract(within.x) - 0.5), rows * weights(fract(within.y) - 0.5));
}

// `tile` is as `atlas.rs` in the engine codes it, and the faces are those of `faces.rs`.
fn lamp_shadow(tile: u32, from_lamp: vec3f, normal: vec3f) -> f32 {
    let side = tile >> 16u;
    let slope = f32(side) / f32(side - 2u * SHADOW_BORDER);
    let size = abs(from_lamp);
    let point = from_lamp + normal * (LIFT * 2.0 * slope / f32(side) * max(size.x, max(size.y, size.z)));
    let reach = abs(point);
    let axis = select(select(2u, 1u, reach.y >= reach.z), 0u, reach.x >= max(reach.y, reach.z));
    let forward = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u)) * sign(point);
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 1u);
    let face = 2u * axis + u32(dot(forward, vec3f(1.0)) < 0.0);
    let depth = dot(point, forward);
    let place = vec2f(dot(point, cross(forward, up)), dot(point, up)) / (depth * slope);
    let corner = vec2u(3u * (tile & 0xffu), 2u * ((tile >> 8u) & 0xffu)) * LEAST_SHADOW_SIDE + vec2u(face % 3u, face / 3u) * side;
    return filtered(lamp_maps, corner, f32(side), place, view.near_distance / depth * 1.001, 0u);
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
    let lifted = point + cascade.xyz + along_sun(vec4f(normal * (LIFT * texel), 0.0));
    let depth = 1.0 - (lifted.z - 0.25 * texel) / extras.sun_depth;
    let lit = filtered(sun_maps, vec2u(at % 2u, at / 2u) * side, f32(side), lifted.xy / cascade.w, depth, u32(!is_outdoors));
    return mix(lit, f32(is_outdoors), select(0.0, smoothstep(0.8, 1.0, aside / cascade.w), at == CASCADES - 1u));
}
