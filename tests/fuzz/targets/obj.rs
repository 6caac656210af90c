//! An OBJ file, and its materials.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| viewcone_fuzz::open(input, "level.obj", "level.mtl"));
