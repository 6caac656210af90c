// One pass of the merge sort, other than the last.

@group(0) @binding(2) var<storage, read_write> merged: array<Blended>;
@group(0) @binding(3) var<storage, read_write> counters: Counters;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&counters.blended);
    for (var at = thread.x; at < count; at += groups.x * LANES) {
        merged[merged_place(at, count)] = runs[at];
    }
}
