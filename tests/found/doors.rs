//! Doors that shut found portals.

use viewcone::glam::{DAffine3, DVec3};
use viewcone::{Assets, Camera, Cells, Frame, Level, OpenOptions, SceneGraph, World};

use super::plans::{Plan, Twins, middle, two_sided};

/// Three rooms, with a door in each doorway.
fn house(cells: Cells) -> Level {
    let (mut plan, mut graph) = (Plan::row(3, &two_sided()), SceneGraph::default());
    let walls = plan.things.len();
    (0..2).for_each(|room| plan.shut(room, 0.0, &two_sided()));
    for (at, (mesh, ..)) in plan.things.into_iter().enumerate() {
        let mesh = graph.add_mesh(mesh, false).unwrap();
        graph.add_node(None, if at < walls { "wall" } else { "leaf-door" }, DAffine3::IDENTITY, &[mesh]).unwrap();
    }
    graph.into_level(&OpenOptions::default().with_cells(cells)).unwrap()
}

#[test]
fn a_shut_door_hides_and_an_open_one_does_not_also_after_an_export() {
    let (mut found, file) = (house(Cells::Found), tempfile::Builder::new().suffix(".glb").tempfile().unwrap());
    found.hold_doors(Some(true));
    std::fs::write(&file, found.to_glb().unwrap()).unwrap();
    let (mut plain, mut twins) = (house(Cells::Marked).into_world(), Twins::new());
    let camera = Camera::new(DVec3::new(1.0, 1.5, 0.1), middle(9), [64, 36]);
    let set = |world: &mut World, open: [bool; 2]| {
        world.doors().zip(open).for_each(|(door, open)| world.set_door_open(door, open).unwrap());
    };
    for mut world in [found, Level::open(&file, &Assets::default()).unwrap()].map(Level::into_world) {
        for open in [[false, false], [true, false], [true, true], [false, true]] {
            [&mut plain, &mut world].into_iter().for_each(|world| set(world, open));
            twins.compare(&plain, &world, camera);
            let mut frame = Frame::default();
            frame.cull(&world, &[camera]).unwrap();
            let seen = [1, 2].map(|room| frame.visibility(0).sees(world.cell_at(middle(room)).unwrap()));
            assert_eq!(seen, [open[0], open[0] && open[1]], "with {open:?}");
        }
    }
}

#[test]
fn the_doorway_of_a_door_that_an_export_has_lost_stays_open() {
    let mut glb = house(Cells::Found).to_glb().unwrap();
    // The first door's node keeps its length, and no longer has a mesh.
    let text = String::from_utf8_lossy(&glb[20..]).into_owned();
    let node = text[..text.find("\"doors\":[0]").unwrap()].rfind("\"mesh\":").unwrap();
    glb[20 + node + 1] = b'x';
    let file = tempfile::Builder::new().suffix(".glb").tempfile().unwrap();
    std::fs::write(&file, glb).unwrap();

    let (world, mut frame) = (Level::open(&file, &Assets::default()).unwrap().into_world(), Frame::default());
    frame.cull(&world, &[Camera::new(DVec3::new(1.0, 1.5, 0.1), middle(9), [64, 36])]).unwrap();
    let seen = [1, 2].map(|room| frame.visibility(0).sees(world.cell_at(middle(room)).unwrap()));
    assert_eq!((world.doors().len(), seen), (1, [true, false]));
}
