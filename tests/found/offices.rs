//! A furnished building, whose own cells are thrown away.

use viewcone::{Cull, Level};

use super::plans::Twins;
use crate::support::unoccluded;

#[test]
fn found_cells_draw_little_of_a_furnished_building_and_keep_its_depths() {
    let [marked, mut found] = [(); 2].map(|()| Level::generate("offices,cells=24,objects=1200").unwrap());
    let cells = found.cell_finder().unwrap().run().unwrap();
    found.adopt_cells(cells).unwrap();
    assert!(found.world().has_found_cells());

    let Twins([whole, culled]) = Twins::new();
    let mut twins = Twins([whole.with(unoccluded().with_cull(Cull::Frustum)), culled.with(unoccluded())]);
    let tour = marked.tour(300).into_iter().step_by(15);
    let frames = tour.map(|stop| twins.compare(marked.world(), found.world(), stop.camera([64, 36])));
    let [all, drawn] = frames.fold([0, 0], |sums, frame| [sums[0] + frame[0], sums[1] + frame[1]]);
    assert!(drawn > 0 && drawn * 10 < all * 4, "{drawn} of {all} triangles");
}
