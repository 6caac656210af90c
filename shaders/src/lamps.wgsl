// The light of lamps. A fragment tests those that are in the bins of its tile, its slice of depth and its cell.

@group(0) @binding(4) var<storage> lamps: array<Lamp>;
@group(0) @binding(5) var<storage> bins: array<u32>;

// False in a world with no lamps.
override LAMPS: bool;

struct Lamplight {
    color: vec3f,
    // How many lamps reach the point, and how many were tested.
    reaching: f32,
    tests: u32,
}

// Only its words from `first` to `end` are kept. The rest are zero.
struct Bin {
    origin: u32,
    first: u32,
    end: u32,
}

fn bin_at(header: u32) -> Bin {
    return Bin(bins[header + 1u], bins[header + 2u], bins[header + 3u]);
}

fn bin_of_depth(position: vec3f) -> Bin {
    let depth = max(dot(position - view.observer, view.forward), 1e-30);
    let slice = log2(depth) * lighting.clusters.slice_scale + lighting.clusters.slice_bias;
    return bin_at(lighting.clusters.first_slice + u32(clamp(slice, 0.0, f32(LAMP_SLICES - 1u))) * BIN_WORDS);
}

// A cell that no lamp reaches comes to a free place of the hash table, whose bin is empty.
fn bin_of_cell(cell: u32) -> Bin {
    var place = ((cell * CELL_HASH) >> lighting.clusters.cell_shift) - 1u;
    loop {
        place = (place + 1u) & (0xffffffffu >> lighting.clusters.cell_shift);
        let key = bins[lighting.clusters.first_cell + place * BIN_WORDS];
        continuing {
            break if key == cell + 1u || key == 0u;
        }
    }
    return bin_at(lighting.clusters.first_cell + place * BIN_WORDS);
}

fn first_word_of_tile(target_pixel: vec2f) -> u32 {
    let tiles = lighting.clusters.tiles;
    let tile = min(vec2u(target_pixel - view.viewport.xy) >> vec2u(lighting.clusters.tile_shift), tiles - 1u);
    return lighting.clusters.first_tile + (tile.y * tiles.x + tile.x) * lighting.clusters.words;
}

// With 1 if the lamp reaches the point.
fn light_of(at: u32, position: vec3f, normal: vec3f) -> vec4f {
    let to_lamp = lamps[at].position - position;
    let squared = max(dot(to_lamp, to_lamp), 1e-12);
    let reach = squared / (lamps[at].range * lamps[at].range);
    if reach >= 1.0 || dot(normal, to_lamp) <= 0.0 {
        return vec4f(0.0);
    }
    let direction = to_lamp * inverseSqrt(squared);
    let window = 1.0 - reach * reach;
    let cone = saturate(lamps[at].fade_offset - dot(lamps[at].axis, direction));
    // Inverse square, softened so that it stays finite at the lamp and is 1 at a metre.
    let falloff = 1.5 / (squared / (view.metre * view.metre) + 0.5);
    var unshaded = f32(cone > 0.0);
    if SHADOWS && cone > 0.0 && lamps[at].shadow != 0u {
        unshaded = lamp_shadow(lamps[at].shadow, -to_lamp, normal);
    }
    return vec4f(lamps[at].color * (falloff * window * window * cone * cone * dot(normal, direction)), 1.0) * unshaded;
}

// `cell` is 0 outdoors. The loops are tested at the bottom, for the reason given in `apertures.wgsl`.
fn lamplight(position: vec3f, normal: vec3f, target_pixel: vec2f, cell: u32) -> Lamplight {
    var light = vec4f(0.0);
    var tests = 0u;
    if !LAMPS || lighting.clusters.lamp_count == 0u {
        return Lamplight();
    }
    let of_depth = bin_of_depth(position);
    let of_cell = bin_of_cell(cell);
    let of_tile = first_word_of_tile(target_pixel);
    let end = min(of_depth.end, of_cell.end);
    var word = max(of_depth.first, of_cell.first);
    if word >= end {
        return Lamplight();
    }
    loop {
        var bits = bins[of_tile + word] & bins[of_depth.origin + word] & bins[of_cell.origin + word];
        tests += countOneBits(bits);
        if bits != 0u {
            loop {
                light += light_of(32u * word + firstTrailingBit(bits), position, normal);
                continuing {
                    bits &= bits - 1u;
                    break if bits == 0u;
                }
            }
        }
        continuing {
            word++;
            break if word == end;
        }
    }
    return Lamplight(light.rgb, light.a, tests);
}
