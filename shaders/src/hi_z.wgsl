// Where the texels of the Hi-Z pyramid lie in its buffer.

// For each level, where it starts.
@group(0) @binding(1) var<uniform> levels: array<vec4u, 4>;

// Level 0 is the depth buffer itself.
fn level_size(level: u32) -> vec2u {
    return ((vec2u(view.viewport.zw) - 1u) >> vec2u(level)) + 1u;
}

fn texel_index(level: u32, texel: vec2u) -> u32 {
    return levels[level / 4u][level % 4u] + texel.y * level_size(level).x + texel.x;
}
