//! An IFC file, plain or zipped.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| viewcone_fuzz::open(input, "level.ifc", "unused"));
