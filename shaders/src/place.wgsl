// Writes each opaque survivor's instance into the run that its command draws.

@group(0) @binding(1) var<uniform> page: Page;
@group(0) @binding(2) var<storage> objects: array<Object>;
@group(0) @binding(3) var<storage> submeshes: array<Submesh>;
@group(0) @binding(4) var<storage> materials: array<Material>;
@group(0) @binding(5) var<storage, read_write> survivors: Survivors;
@group(0) @binding(6) var<storage> tallies: array<u32>;
@group(0) @binding(7) var<storage, read_write> instances: array<Instance>;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&survivors.count);
    for (var at = thread.x; at < count; at += groups.x * LANES) {
        let survivor = survivors.rows[at];
        if survivor.rank != NO_RANK {
            view = views[view_of(survivor.list)];
            let object = objects[survivor.row];
            let place = tallies[count_word(survivor.list, survivor.key)] + survivor.rank;
            instances[place] = instance_of(object, survivor.row, submeshes[object.submesh].material);
        }
    }
}
