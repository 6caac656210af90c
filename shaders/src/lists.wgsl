// The lists of a round's commands: those of one view, and then of the next. The including shader declares `page`.

// Whether the views are of shadow maps. If not, there is only one.
override CASTERS: bool;

// One for each bucket, another for its objects that need the aperture test, and the blended one.
fn lists_per_view() -> u32 {
    return 2u * page.buckets + 1u;
}

fn view_of(list: u32) -> u32 {
    return select(0u, list / lists_per_view(), CASTERS);
}

fn place_in_view(list: u32) -> u32 {
    return list - view_of(list) * lists_per_view();
}
