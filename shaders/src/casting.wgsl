// Draws into shadow maps. Most casters need no fragment shader at all.

@group(0) @binding(14) var still_maps: texture_2d<f32>;

// Fills a viewport that movers are then drawn into.
@fragment
fn still_casters(in: SkyCorner) -> @builtin(frag_depth) f32 {
    return textureLoad(still_maps, vec2u(in.pixel.xy), 0).x;
}

// What a caster that is no cutout needs of a `Fragment`. Not every driver drops the rest by itself.
struct Caster {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    @location(5) @interpolate(flat, either) ids: vec4u,
}

@vertex
fn caster_vertex(in: Vertex) -> Caster {
    var unranked = in;
    unranked.normal = vec4f(0.0);
    let all = placed(unranked);
    return Caster(all.pixel, all.position, all.ids);
}

@fragment
fn sided_caster(in: Caster) {
    if side_of(in.pixel.xy, in.position, in.ids) == 0u {
        discard;
    }
}

@fragment
fn cutout_caster(in: Fragment) {
    let alpha = texels_at(in).base.a;
    if (APERTURES && side_of(in.pixel.xy, in.position, in.ids) == 0u) || alpha < in.emissive.a {
        discard;
    }
}

fn enters_a_room(pixel: vec2f) -> bool {
    if !APERTURES {
        return false;
    }
    let entries = entries_at(pixel);
    for (var at = entries.x; at < entries.y; at++) {
        let aperture = aperture_of(tiles[at]);
        if side_before(aperture) == OUTDOORS && (aperture.leads & SIDES) != 0u {
            if covers(tiles[at], aperture, pixel) {
                return true;
            }
        }
    }
    return false;
}

// Fills a viewport of `sun_entrances`.
@fragment
fn entrance_fragment(in: SkyCorner) -> @builtin(frag_depth) f32 {
    return f32(!enters_a_room(floor(in.pixel.xy) - view.viewport.xy));
}
