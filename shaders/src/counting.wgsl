// Counts fragments and their tests of lamps. A shader that writes to a buffer runs for hidden
// fragments too, so the counts do not depend on the order of drawing.

// Each is 64 bits wide, low half first.
@group(0) @binding(15) var<storage, read_write> pixel_counts: array<atomic<u32>, 4>;

// False for a second drawing of the same surfaces.
override COUNTS: bool;

fn add_to_count(low: u32, amount: u32) {
    if COUNTS && amount != 0u {
        if atomicAdd(&pixel_counts[low], amount) + amount < amount {
            atomicAdd(&pixel_counts[low + 1u], 1u);
        }
    }
}

fn count_fragment() {
    add_to_count(0u, 1u);
}

fn count_lamp_tests(tests: u32) {
    add_to_count(2u, tests);
}
