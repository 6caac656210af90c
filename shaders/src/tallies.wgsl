// Where things are in `tallies`, which the including shader declares. Each view has its own. In
// those, each list has a bit for each key and a count of those bits for each block of keys. After
// all the lists, each key has a count of survivors without the aperture test, and one with it if any has it.

fn list_words() -> u32 {
    return page.keys / 32u + page.keys / BLOCK_KEYS;
}

fn view_word(list: u32) -> u32 {
    return view_of(list) * (2u * page.buckets * list_words() + select(2u, 1u, page.exempt == ALL_EXEMPT) * page.keys);
}

fn key_word(list: u32, key: u32) -> u32 {
    return view_word(list) + place_in_view(list) * list_words() + key / 32u;
}

fn block_word(list: u32, key: u32) -> u32 {
    return key_word(list, page.keys) + key / BLOCK_KEYS;
}

fn count_word(list: u32, key: u32) -> u32 {
    return view_word(list) + 2u * page.buckets * list_words() + select(0u, page.keys, place_in_view(list) >= page.buckets) + key;
}
