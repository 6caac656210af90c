// Draws into shadow maps. Most casters need no fragment shader at all.

fn side_or_discard(in: Fragment) -> u32 {
    let alpha = texels_at(in).base.a;
    let side = side_of(in);
    if (APERTURES && side == 0u) || (CUTOUT && alpha < in.emissive.a) {
        discard;
    }
    return side;
}

@fragment
fn tested_caster(in: Fragment) {
    _ = side_or_discard(in);
}

// For the sun, where its rays go indoors. `shadows.wgsl` reads the last bit.
@fragment
fn sided_caster(in: Fragment) -> @builtin(frag_depth) f32 {
    let is_indoors = (side_or_discard(in) & ~OUTDOORS) != 0u;
    return bitcast<f32>((bitcast<u32>(in.pixel.z) & ~1u) | u32(is_indoors));
}
