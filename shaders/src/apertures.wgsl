// Which side a pixel's ray is on when it reaches a fragment: indoors, outdoors or in a layer of
// overlapping rooms. `apertures.rs` in the engine lists the portals between them.

struct Aperture {
    plane: vec4f,
    nearest_depth: f32,
    // The side that it leads to, or none if it is sealed, and the number of the one that it leads from.
    leads: u32,
    // A fragment that is no further than this from the plane lies in it.
    rounding: f32,
    end_edge: u32,
}

// Two rows for each aperture, and then one for each line round it, of which it has one at least.
// Some devices can bind no more buffers.
@group(0) @binding(1) var<storage> apertures: array<vec4u>;
@group(0) @binding(3) var<storage> tiles: array<u32>;

// False in a frame that sees one side only, and for objects that cannot fail the test.
override APERTURES: bool;
// Whether the world has rooms that overlap.
override OVERLAPS: bool;
// Whether the view's rays may be parallel. If not, they all start at the eye.
override PARALLEL: bool;

fn aperture_of(entry: u32) -> Aperture {
    let row = entry & ~COVERS_TILE;
    let rest = apertures[row + 1u];
    return Aperture(bitcast<vec4f>(apertures[row]), bitcast<f32>(rest.x), rest.y, bitcast<f32>(rest.z), rest.w);
}

fn side_before(aperture: Aperture) -> u32 {
    return 1u << ((aperture.leads & ~SIDES) >> FROM_SHIFT);
}

// The loops here are tested at the bottom. A software adapter runs the body of a `for` once more
// with every lane masked off, and these loops are short enough for that to cost a fifth of a frame.
fn covers(entry: u32, aperture: Aperture, pixel: vec2f) -> bool {
    var inside = true;
    if (entry & COVERS_TILE) == 0u {
        var edge = entry + 2u;
        loop {
            inside = dot(bitcast<vec3f>(apertures[edge].xyz), vec3f(pixel, 1.0)) >= 0.0;
            continuing {
                edge++;
                break if edge == aperture.end_edge || !inside;
            }
        }
    }
    return inside;
}

// Backends differ on whether a fragment's own position is that of its sample.
fn sample_place(target_pixel: vec2f, clip: vec4f) -> vec2f {
    return select(floor(target_pixel) - view.viewport.xy, pixel_of(clip), EACH_SAMPLE);
}

// What `crossing_of` gives for a ray that misses the aperture or ends before it, and for one that ends in it.
const NOT_CROSSED = -8.0;
const ENDS_IN = 2.0;
// Puts a seal that is crossed after all else, and leaves one that is not before the eye.
const SEAL_DELAY = 4.0;

// The share of the way to `position` at which its ray crosses an aperture.
fn crossing_of(entry: u32, aperture: Aperture, origin: vec3f, position: vec3f, pixel: vec2f) -> f32 {
    let beyond = -dot(aperture.plane.xyz, position) - aperture.plane.w;
    var crossing = NOT_CROSSED;
    if beyond >= -aperture.rounding {
        let before = dot(aperture.plane.xyz, origin) + aperture.plane.w;
        let share = before / (before + beyond);
        // A mirror's rays start at its clip plane.
        let has_started = !REFLECTED || past_clip_plane(mix(origin, position, share)) >= 0.0;
        if covers(entry, aperture, pixel) && has_started {
            crossing = select(share, ENDS_IN, beyond <= aperture.rounding);
        }
    }
    return crossing;
}

// Where rooms do not overlap, every aperture on the way is crossed, so the last one decides. One
// that the ray ends in counts as the last, and a seal as later still.
fn side_after_last(entries: vec2u, origin: vec3f, position: vec3f, pixel: vec2f) -> u32 {
    var side = view.start_side;
    var last = -1.0;
    var at = entries.x;
    loop {
        let aperture = aperture_of(tiles[at]);
        if aperture.nearest_depth > dot(position, view.forward) {
            break;
        }
        let crossing = crossing_of(tiles[at], aperture, origin, position, pixel);
        let leads = select(aperture.leads & SIDES, SIDES, crossing == ENDS_IN);
        let rank = select(crossing, crossing + SEAL_DELAY, leads == 0u);
        side = select(side, leads, rank > last);
        last = max(last, rank);
        continuing {
            at++;
            break if at == entries.y;
        }
    }
    return side;
}

// Where they do, the ray goes from each side by the nearest aperture that leads from there.
fn side_after_each(entries: vec2u, origin: vec3f, position: vec3f, pixel: vec2f) -> u32 {
    let depth = dot(position, view.forward);
    var side = view.start_side;
    var done = -1.0;
    for (var step = entries.x; step < entries.y && side != 0u; step++) {
        var nearest = ENDS_IN + 1.0;
        var next = side;
        for (var at = entries.x; at < entries.y; at++) {
            let aperture = aperture_of(tiles[at]);
            if aperture.nearest_depth > depth {
                break;
            }
            if side == side_before(aperture) {
                let crossing = crossing_of(tiles[at], aperture, origin, position, pixel);
                if crossing >= done && crossing < nearest {
                    nearest = crossing;
                    next = aperture.leads & SIDES;
                }
            }
        }
        if nearest >= ENDS_IN {
            return side | next;
        }
        side = next;
        // Rounding may put the second of two that meet a little before the first.
        done = nearest - 1e-4 * abs(nearest) - 1e-6;
    }
    return side;
}

// The first of the entries of a pixel's tile, and the one after the last.
fn entries_at(pixel: vec2f) -> vec2u {
    let tile_place = vec2u(min(pixel + 0.5, view.viewport.zw - 0.5)) >> vec2u(view.tile_shift);
    let tile = tile_place.y * view.tiles_across + tile_place.x;
    return vec2u(tiles[tile], tiles[tile + 1u]);
}

// Both sides for a fragment that lies in a portal, and neither behind a seal.
fn side_at(position: vec3f, pixel: vec2f) -> u32 {
    if !APERTURES {
        return view.start_side;
    }
    let entries = entries_at(pixel);
    if entries.x == entries.y {
        return view.start_side;
    }
    let is_parallel = PARALLEL && view.is_parallel != 0u;
    let origin = select(vec3f(0.0), position - view.forward * dot(position, view.forward), is_parallel);
    if OVERLAPS {
        return side_after_each(entries, origin, position, pixel);
    }
    return side_after_last(entries, origin, position, pixel);
}
