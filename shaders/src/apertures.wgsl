// Which side, indoors or outdoors, a pixel's ray is on when it reaches a fragment: the side that
// the last portal before the fragment led to. `apertures.rs` in the engine lists the portals.

struct Aperture {
    plane: vec4f,
    nearest_depth: f32,
    // 0 for an opening that is sealed.
    leads_to: u32,
    first_edge: u32,
    end_edge: u32,
}

@group(0) @binding(1) var<storage> apertures: array<Aperture>;
// The lines round the apertures. Found cells have no apertures, and keep their tree here instead,
// since some devices can bind no more buffers.
@group(0) @binding(2) var<storage> edges: array<vec4f>;
@group(0) @binding(3) var<storage> tiles: array<u32>;

// False in a frame that sees one side only, and for objects that are clear of every room.
override APERTURES: bool;

// The loops here are tested at the bottom. A software adapter runs the body of a `for` once more
// with every lane masked off, and these loops are short enough for that to cost a fifth of a frame.
fn covers(entry: u32, aperture: Aperture, pixel: vec2f) -> bool {
    var inside = true;
    var edge = aperture.first_edge;
    if (entry & COVERS_TILE) == 0u && edge < aperture.end_edge {
        loop {
            inside = dot(edges[edge].xyz, vec3f(pixel, 1.0)) >= 0.0;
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

// Both sides for a fragment that lies in a portal, and neither behind a seal.
fn side_at(position: vec3f, pixel: vec2f) -> u32 {
    var side = view.start_side;
    if !APERTURES {
        return side;
    }
    let tile_place = vec2u(clamp(pixel + 0.5, vec2f(0.0), view.viewport.zw - 1.0)) >> vec2u(view.tile_shift);
    let tile = tile_place.y * view.tiles_across + tile_place.x;
    let depth = dot(position, view.forward);
    let origin = select(vec3f(0.0), position - view.forward * depth, view.is_parallel != 0u);

    var last_crossing = -1.0;
    var at = tiles[tile];
    let end = tiles[tile + 1u];
    if at == end {
        return side;
    }
    loop {
        let entry = tiles[at];
        let aperture = apertures[entry & ~COVERS_TILE];
        if aperture.nearest_depth > depth {
            break;
        }
        let before = dot(aperture.plane.xyz, origin) + aperture.plane.w;
        let beyond = -dot(aperture.plane.xyz, position) - aperture.plane.w;
        let rounding = 3e-4 * view.metre + 2e-5 * aperture.nearest_depth;
        var is_crossed = beyond >= -rounding;
        if is_crossed {
            is_crossed = covers(entry, aperture, pixel);
        }
        if is_crossed {
            if beyond <= rounding {
                return INDOORS | OUTDOORS;
            }
            if aperture.leads_to == 0u {
                return 0u;
            }
            let crossing = before / (before + beyond);
            if crossing > last_crossing {
                last_crossing = crossing;
                side = aperture.leads_to;
            }
        }
        continuing {
            at++;
            break if at == end;
        }
    }
    return side;
}
