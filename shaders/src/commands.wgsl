// The first survivor of each key writes its command. Its place in its list is the number of
// lesser keys that have survivors, so the order never depends on timing, and surfaces in one plane
// do not flicker. No thread waits for another, and submeshes that are out of view cost nothing.

@group(0) @binding(0) var<uniform> page: Page;
@group(0) @binding(1) var<storage> submeshes: array<Submesh>;
@group(0) @binding(2) var<storage> lists: array<List>;
@group(0) @binding(3) var<storage, read_write> survivors: Survivors;
@group(0) @binding(4) var<storage, read_write> tallies: array<u32>;
@group(0) @binding(5) var<storage, read_write> commands: array<Command>;
@group(0) @binding(6) var<storage, read_write> counters: Counters;

fn keys_before(list: u32, key: u32) -> u32 {
    var before = countOneBits(tallies[key_word(list, key)] & ((1u << (key % 32u)) - 1u));
    for (var word = key_word(list, key - key % BLOCK_KEYS); word < key_word(list, key); word++) {
        before += countOneBits(tallies[word]);
    }
    for (var word = block_word(list, 0u); word < block_word(list, key); word++) {
        before += tallies[word];
    }
    return before;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&survivors.count);
    for (var at = thread.x; at < count; at += groups.x * LANES) {
        let survivor = survivors.rows[at];
        if survivor.rank == 0u {
            let tally = count_word(survivor.list, survivor.key);
            let instances = tallies[tally];
            let command = command_for(submeshes[survivor.key / 2u], survivor.key, atomicAdd(&counters.instances, instances), instances);
            // The count has served; `place.wgsl` needs to know where the instances go.
            tallies[tally] = command.first_instance;
            commands[lists[survivor.list].first + keys_before(survivor.list, survivor.key)] = command;
            add_to_totals(survivor.list, command);
        }
    }
}
