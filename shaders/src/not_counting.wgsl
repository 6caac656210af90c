// Stands in for `counting.wgsl`, whose writes would cost a GPU its early depth test.

override COUNTS: bool;

fn count_fragment() {}

fn count_lamp_tests(tests: u32) {}
