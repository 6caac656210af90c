// Adds a command to its list's totals. The including shader declares `counters`.

fn add_to_totals(list: u32, command: Command) {
    atomicAdd(&counters.lists[list].objects, command.instance_count);
    // A 64-bit product and sum, from 16-bit halves.
    let a = vec2u(command.instance_count & 0xffffu, command.instance_count >> 16u);
    let b = vec2u((command.index_count / 3u) & 0xffffu, (command.index_count / 3u) >> 16u);
    let middle = a.x * b.y + a.y * b.x + ((a.x * b.x) >> 16u);
    let low = command.instance_count * (command.index_count / 3u);
    let carry = u32(atomicAdd(&counters.lists[list].triangles[0], low) + low < low);
    let high = a.y * b.y + (middle >> 16u) + carry;
    if high != 0u {
        atomicAdd(&counters.lists[list].triangles[1], high);
    }
}
