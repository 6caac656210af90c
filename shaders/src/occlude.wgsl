// Chooses which survivors of the cone test each phase draws. The first draws likely occluders. The
// second tests every survivor against the depths that those left, and draws the rest of what may
// show. So history only picks the occluders: if it is stale, that costs time and never a pixel.

@group(0) @binding(2) var<uniform> page: Page;
@group(0) @binding(3) var<storage> objects: array<Object>;
@group(0) @binding(4) var<storage> submeshes: array<Submesh>;
@group(0) @binding(5) var<storage> pyramid: array<f32>;
@group(0) @binding(6) var<storage> old_marks: array<u32>;
@group(0) @binding(7) var<storage, read_write> marks: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> survivors: Survivors;
@group(0) @binding(9) var<storage, read_write> counters: Counters;

// An object with no history is an occluder if its box takes this share of the picture, and this
// many pixels for each of its triangles.
const LARGE = 1.0 / 48.0;
const PIXELS_A_TRIANGLE = 16.0;

fn was(row: u32, kind: u32) -> bool {
    return page.has_history != 0u && (old_marks[mark_word(row, kind)] & mark_bit(row)) != 0u;
}

fn is_occluder(row: u32, submesh: Submesh, footprint: Footprint) -> bool {
    let size = footprint.high - footprint.low + 1.0;
    let least = max(LARGE * view.viewport.z * view.viewport.w, PIXELS_A_TRIANGLE * f32(submesh.index_count / 3u));
    return submesh.blended == 0u && select(size.x * size.y >= least, was(row, SHOWED), was(row, LISTED));
}

fn is_behind(level: u32, low: vec2u, high: vec2u, depth: f32) -> bool {
    let first = low >> vec2u(level);
    let last = high >> vec2u(level);
    let start = texel_index(level, vec2u(0u));
    let width = level_size(level).x;
    var texel = first;
    var is_hidden = true;
    loop {
        is_hidden = pyramid[start + texel.y * width + texel.x] > depth;
        continuing {
            texel = select(texel + vec2u(1u, 0u), vec2u(first.x, texel.y + 1u), texel.x >= last.x);
            break if !is_hidden || texel.y > last.y;
        }
    }
    return is_hidden;
}

// A coarse level settles most of what is hidden in a few reads, and a fine one the rest.
fn is_occluded(footprint: Footprint) -> bool {
    let nearest = footprint.nearest - f32(TOP_RANK) * rank_step(footprint.nearest);
    if nearest < view.near_distance {
        return false;
    }
    let low = vec2u(min(footprint.low, view.viewport.zw - 1.0));
    let high = max(vec2u(max(footprint.high, vec2f(0.0))), low);
    let depth = view.near_distance / nearest * view.hiding_ratio;
    let spans = max(high.x - low.x, high.y - low.y) / PYRAMID_SPAN;
    let fine = min(firstLeadingBit(spans | 1u) + 1u, view.top_level);
    if is_behind(min(fine + 2u, view.top_level), low, high, depth) {
        return true;
    }
    return is_behind(fine, low, high, depth);
}

fn mark(row: u32, kind: u32) -> bool {
    return (atomicOr(&marks[mark_word(row, kind)], mark_bit(row)) & mark_bit(row)) == 0u;
}

fn is_drawn(row: u32) -> bool {
    let object = objects[row];
    let submesh = submeshes[object.submesh];
    let footprint = footprint_of(box_of(object, submesh));
    if page.phase == FIRST_PHASE {
        if is_occluder(row, submesh, footprint) {
            return mark(row, DRAWN);
        }
        return false;
    }
    if !is_occluded(footprint) {
        mark(row, SHOWED);
        return mark(row, DRAWN) || page.phase == OBSERVED_PHASE;
    }
    let was_drawn = (atomicLoad(&marks[mark_word(row, DRAWN)]) & mark_bit(row)) != 0u;
    if !was_drawn {
        atomicAdd(&counters.occluded, 1u);
    }
    return was_drawn && page.phase == OBSERVED_PHASE;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&survivors.count);
    for (var at = thread.x; at < count; at += groups.x * LANES) {
        survivors.rows[at].rank = select(NO_RANK, 0u, is_drawn(survivors.rows[at].row));
    }
}
