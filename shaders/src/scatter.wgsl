// Puts rows that were uploaded together in their places in a column, a word for each thread.

struct Records {
    count: u32,
    row_words: u32,
    // For each record, the number of its row and then its words.
    words: array<u32>,
}

@group(0) @binding(0) var<storage> records: Records;
@group(0) @binding(1) var<storage, read_write> column: array<u32>;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row_words = records.row_words;
    for (var at = thread.x; at < records.count * row_words; at += groups.x * LANES) {
        let record = at / row_words;
        let word = at - record * row_words;
        let start = record * (1u + row_words);
        column[records.words[start] * row_words + word] = records.words[start + 1u + word];
    }
}
