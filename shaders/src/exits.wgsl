// Which objects cannot fail the aperture test. `exits.rs` in the engine says why, and is this file's twin.

// What lies beyond each aperture that leads off the side that rays start on: a header, whose x
// counts its planes, and then the planes. A zero ends the list. It is a uniform, since some devices
// can bind no more storage.
@group(0) @binding(10) var<uniform> exits: array<vec4f, EXIT_ROWS>;

fn reaches_an_exit(box: Box) -> bool {
    var header = 0u;
    var is_beyond = false;
    while exits[header].x != 0.0 && !is_beyond {
        let end = header + 1u + u32(exits[header].x);
        // Tested at the bottom, for the reason given in `apertures.wgsl`.
        loop {
            header++;
            is_beyond = least_along(box, -exits[header].xyz) <= exits[header].w;
            continuing {
                break if header + 1u >= end || !is_beyond;
            }
        }
        header = end;
    }
    return is_beyond;
}

fn needs_aperture_test(object: Object) -> bool {
    var is_needed = (object.flags & page.exempt) == 0u;
    let sides = object.flags & SIDES;
    if !CASTERS && is_needed && select((sides & view.start_side) != 0u, sides == OUTDOORS, view.start_side == OUTDOORS) {
        is_needed = reaches_an_exit(box_of(object, submeshes[object.submesh]));
    }
    return is_needed;
}
