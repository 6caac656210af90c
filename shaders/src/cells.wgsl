// Which cell a fragment lies in, for its lamps. `found_tree.rs` in the engine packs the tree.

@group(0) @binding(2) var<storage> tree: array<vec4f>;

// Whether the world's cells were found from its triangles.
override FOUND: bool;

fn cell_at(point: vec3f) -> u32 {
    var branch = tree[0].x;
    while branch > 0.0 {
        let children = tree[u32(branch) + 1u];
        branch = select(children.y, children.x, dot(tree[u32(branch)], vec4f(point, 1.0)) > 0.0);
    }
    return u32(-1.0 - branch);
}

// A floor may run through many found cells, and each part of it takes the lamps of its own.
fn cell_of(position: vec3f, normal: vec3f, home: u32, flags: u32) -> u32 {
    if FOUND && (flags & STRADDLES) != 0u {
        return cell_at(lighting.eye_in_tree + position + normal * (STANDOFF * view.metre));
    }
    return home;
}
