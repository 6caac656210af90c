// The last pass of the sort, which writes a command for each blended survivor in its place.

@group(0) @binding(2) var<uniform> page: Page;
@group(0) @binding(3) var<storage> submeshes: array<Submesh>;
@group(0) @binding(4) var<storage> lists: array<List>;
@group(0) @binding(5) var<storage, read_write> commands: array<Command>;
@group(0) @binding(6) var<storage, read_write> counters: Counters;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&counters.blended);
    let list = 2u * page.buckets;
    if thread.x == 0u {
        atomicStore(&counters.lists[list].commands, count);
    }
    for (var at = thread.x; at < count; at += groups.x * LANES) {
        let entry = runs[at];
        let command = command_for(submeshes[entry.key / 2u], entry.key, entry.instance, 1u);
        commands[lists[list].first + merged_place(at, count)] = command;
        add_to_totals(list, command);
    }
}
