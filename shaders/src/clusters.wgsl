// A view's lamps, and where their bins are. `clusters.rs` in the engine lays both out.

struct Lamp {
    position: vec3f,
    range: f32,
    color: vec3f,
    fade_offset: f32,
    axis: vec3f,
    // Where its shadow map lies, or 0.
    shadow: u32,
    // Round all that it lights: to the right, up and forward of the observer, and the radius.
    sphere: vec4f,
}

struct Clusters {
    // Left, top, right and bottom, at a depth of 1.
    window: vec4f,
    // Of the picture's width and height.
    tile_share: vec2f,
    tiles: vec2u,
    // These give a slice from the logarithm of a depth.
    slice_scale: f32,
    slice_bias: f32,
    tile_shift: u32,
    is_parallel: u32,
    // Where the slices' headers, the cells' headers and the tiles' words start.
    first_slice: u32,
    first_cell: u32,
    first_tile: u32,
    // This leaves as many bits of a hash as the cells' table needs.
    cell_shift: u32,
    lamp_count: u32,
    // Of a whole bin, which has a bit for each lamp.
    words: u32,
}
