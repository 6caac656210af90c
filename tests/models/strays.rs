//! The first view of a model that has a stray object.

use super::open;

#[test]
fn a_stray_within_the_same_mesh_does_not_move_the_first_view() {
    let tent = "v 0 0 0\nv 9 0 0\nv 0 0 9\nv 3 6 3\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    let view = |text: &str| open(&[("a.obj", text.as_bytes())]).unwrap().tour(1)[0];
    for x in [30, 500, 40_000] {
        let found = view(&format!("{tent}v {x} 0 0\nv {x} 1 0\nv {x} 0 1\nf 5 6 7\n"));
        assert!(found.eye.distance(view(tent).eye) < 5.0, "{found:?} with a stray at {x}");
    }
}
