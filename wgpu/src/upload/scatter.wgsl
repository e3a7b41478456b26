// Copies rows to their places in a world's table.

struct Changes {
    row_words: u32,
    count: u32,
    // For each row, its index and then its words.
    rows: array<u32>,
}

@group(0) @binding(0) var<storage, read> changes: Changes;
@group(0) @binding(1) var<storage, read_write> table: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= changes.count {
        return;
    }
    let source = id.x * (1 + changes.row_words);
    let destination = changes.rows[source] * changes.row_words;
    for (var word = 0u; word < changes.row_words; word++) {
        table[destination + word] = changes.rows[source + 1 + word];
    }
}
