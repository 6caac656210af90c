//! Asheron's Call's cell file, and the portal file.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| viewcone_fuzz::open(input, "client_cell_1.dat", "client_portal.dat"));
