// A merge sort of the blended survivors, furthest first. Each thread finds where one entry goes by
// searching the other runs that its own is merged with, so none waits for another.

// How many passes came before.
@group(0) @binding(0) var<uniform> passes: u32;
@group(0) @binding(1) var<storage> runs: array<Blended>;

// Ids break ties, so that the order does not depend on which thread listed an object first. The
// bits are compared, which orders every float: with a NaN, two entries would take one place.
fn comes_before(a: Blended, b: Blended) -> bool {
    let bits = bitcast<vec2i>(vec2f(a.distance, b.distance));
    let order = bits ^ ((bits >> vec2u(31u)) & vec2i(0x7fffffff));
    return order.x > order.y || (order.x == order.y && a.object < b.object);
}

fn count_before(entry: Blended, first: u32, end: u32) -> u32 {
    var low = first;
    var high = end;
    while low < high {
        let middle = (low + high) / 2u;
        let is_before = comes_before(runs[middle], entry);
        low = select(low, middle + 1u, is_before);
        high = select(middle, high, is_before);
    }
    return low - first;
}

fn merged_place(at: u32, count: u32) -> u32 {
    let run = 1u << (passes * firstLeadingBit(SORT_WAYS));
    let entry = runs[at];
    var place = at - at % (run * SORT_WAYS);
    let end = min(place + run * SORT_WAYS, count);
    for (var first = place; first < end; first += run) {
        place += count_before(entry, first, min(first + run, end));
    }
    return place;
}
