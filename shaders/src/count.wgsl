// Counts the survivors of each key, and gives each its rank among them. A blended survivor gets
// its instance at once and joins the camera's list, which is sorted after the last round.

@group(0) @binding(1) var<uniform> page: Page;
@group(0) @binding(2) var<storage> objects: array<Object>;
@group(0) @binding(3) var<storage> submeshes: array<Submesh>;
@group(0) @binding(4) var<storage> materials: array<Material>;
@group(0) @binding(5) var<storage, read_write> survivors: Survivors;
@group(0) @binding(6) var<storage, read_write> tallies: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> blended_instances: array<Instance>;
@group(0) @binding(8) var<storage, read_write> blended: array<Blended>;
@group(0) @binding(9) var<storage, read_write> counters: Counters;

fn set_aside(object: Object, row: u32, key: u32) {
    let offset = offset_from_eye(object);
    let centre = offset + submeshes[object.submesh].centre * linear_rows(object.transform);
    // Distance and not depth, so that the order holds still while the camera turns.
    let distance = select(length(centre), dot(centre, view.forward), view.is_parallel != 0u);
    let instance = instance_of(object, row, submeshes[object.submesh].material);
    let at = atomicAdd(&counters.blended, 1u);
    blended_instances[at] = instance;
    blended[at] = Blended(distance, instance.object, at, key);
}

fn ranked(object: Object, survivor: Survivor) -> Survivor {
    let material = materials[submeshes[object.submesh].material];
    let bucket = select(material.bucket, material.caster_bucket, CASTERS);
    let key = survivor.key;
    if CASTERS && bucket == CASTS_NOTHING {
        return Survivor(survivor.row, NO_RANK, key, survivor.list);
    }
    let list = select(0u, survivor.list, CASTERS) + bucket + select(0u, page.buckets, needs_aperture_test(object));
    let rank = atomicAdd(&tallies[count_word(list, key)], 1u);
    if rank == 0u {
        atomicOr(&tallies[key_word(list, key)], 1u << (key % 32u));
        atomicAdd(&tallies[block_word(list, key)], 1u);
        atomicAdd(&counters.lists[list].commands, 1u);
    }
    return Survivor(survivor.row, rank, key, list);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&survivors.count);
    for (var at = thread.x; at < count; at += groups.x * LANES) {
        let survivor = survivors.rows[at];
        if survivor.rank == NO_RANK {
            continue;
        }
        let object = objects[survivor.row];
        if !CASTERS && submeshes[object.submesh].blended != 0u {
            set_aside(object, survivor.row, survivor.key);
            survivors.rows[at].rank = NO_RANK;
        } else {
            survivors.rows[at] = ranked(object, survivor);
        }
    }
}
