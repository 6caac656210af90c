// One workgroup for each list. The commands that its multi-draw has no room for become one draw of
// all their vertices in a row, which `pulled_vertex` looks up. In each of them, the number of
// instances is replaced by the vertex that it starts at.

struct Spill {
    // What an indirect draw reads.
    draw: vec4u,
    // The first command, and the end.
    commands: vec4u,
}

@group(0) @binding(0) var<storage> lists: array<List>;
@group(0) @binding(1) var<storage, read_write> commands: array<Command>;
@group(0) @binding(2) var<storage, read_write> spills: array<Spill>;
@group(0) @binding(3) var<storage, read_write> counters: Counters;

var<workgroup> vertices_by_lane: array<u32, LANES>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let list = lists[group.x];
    let end = list.first + atomicLoad(&counters.lists[group.x].commands);
    let first = min(list.first + list.room, end);
    let share = (end - first + LANES - 1u) / LANES;
    let own = min(first + vec2u(lane, lane + 1u) * share, vec2u(end));

    var vertices = 0u;
    for (var at = own.x; at < own.y; at++) {
        vertices += commands[at].index_count * commands[at].instance_count;
    }
    vertices_by_lane[lane] = vertices;
    workgroupBarrier();

    var start = 0u;
    for (var earlier = 0u; earlier < lane && first < end; earlier++) {
        start += vertices_by_lane[earlier];
    }
    for (var at = own.x; at < own.y; at++) {
        let length = commands[at].index_count * commands[at].instance_count;
        commands[at].instance_count = start;
        start += length;
    }
    if lane == LANES - 1u {
        spills[group.x] = Spill(vec4u(start, 1u, 0u, 0u), vec4u(first, end, 0u, 0u));
    }
}
