// Where things are in `tallies`, which the including shader declares along with `page`. Each list
// has a bit for each key and a count of those bits for each block of keys. After all the lists,
// each key has a count of survivors without the aperture test, and one with it.

fn list_words() -> u32 {
    return page.keys / 32u + page.keys / BLOCK_KEYS;
}

fn key_word(list: u32, key: u32) -> u32 {
    return list * list_words() + key / 32u;
}

fn block_word(list: u32, key: u32) -> u32 {
    return list * list_words() + page.keys / 32u + key / BLOCK_KEYS;
}

fn count_word(list: u32, key: u32) -> u32 {
    return 2u * page.buckets * list_words() + list / page.buckets * page.keys + key;
}
