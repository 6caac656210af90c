//! What is loaded follows the eye.

use std::collections::BTreeSet;

use viewcone::glam::{DVec3, dvec3};
use viewcone::{CellId, Frame, TrackedEye, Workers, World};

use super::invented::{CORNER, DUNGEON, Files, HOUSE, ROW};
use super::{Opened, looking, open};
use crate::support::Studio;
use crate::support::plot::middle_color;

fn loaded_rooms(world: &World) -> Vec<&str> {
    let rooms = world.cells().filter(|&cell| world.is_room(cell) && !world.objects_in(cell).is_empty());
    rooms.filter_map(|cell| world.cell_name(cell)).collect()
}

#[test]
fn a_walk_across_the_land_keeps_the_same_amount_loaded_and_reuses_its_rows() {
    const SIDE: u16 = 20;
    let (Opened { mut level, folder: _folder }, mut frame) =
        (open(&Files::new(SIDE), CORNER), Frame::new(Workers::new(1)));
    let (mut studio, mut seen) = (Studio::new(), BTreeSet::new());
    for step in 0..i32::from(SIDE - 1) * 96 + 1 {
        let house = HOUSE.as_dvec3() + dvec3(2.0, 2.0, 0.0) * f64::from(step);
        let camera = looking(house + dvec3(-9.0, 2.0, 2.0), DVec3::X);
        frame.cull(&mut level, &[camera]).unwrap();
        let world = level.world();
        if step % 96 == 0 {
            // Each house has a colour of its own, in a layer that others have had.
            let at = step / 96 * i32::from(SIDE + 1) % 256;
            let colour = middle_color(&studio.verified(world, camera));
            assert_eq!(colour.x > colour.y, at > 170, "house {at} is {colour}");
            assert!(loaded_rooms(world).len() <= 25 && world.census().cells <= 50);
        }
        let materials = world.objects().filter_map(|object| Some(world.object(object)?.material.index()));
        assert!(materials.chain(world.cells().map(CellId::index)).all(|row| row < 64));
        seen.extend(loaded_rooms(world).into_iter().map(str::to_owned));
    }
    assert!(seen.len() > 130 && seen.contains("23330100"), "{}", seen.len());
    assert_eq!(level.world().cell_named("10200100"), None);
    assert_eq!(level.faults(), []);
}

#[test]
fn a_shut_door_stays_shut_while_other_landblocks_come_and_go() {
    let Opened { mut level, folder: _folder } = open(&Files::new(6), CORNER + 0x202);
    let door = |world: &World| world.portals_of(world.cell_named("14220100").unwrap()).next().unwrap().0;
    let (room, before) = (level.world().cell_named("14220100"), door(level.world()));
    level.world_mut().set_portal_open(before, false).unwrap();
    level.settle(dvec3(700.0, 0.0, 20.0)).unwrap();
    let world = level.world();
    let shut: Vec<_> = world.portals().filter(|&portal| !world.portal(portal).unwrap().open).collect();
    assert_eq!((world.cell_named("14220100"), shut), (room, vec![door(world)]));
    assert_ne!(door(world), before);
}

#[test]
fn a_dungeon_is_loaded_by_its_lists_and_its_tour_never_meets_a_seal() {
    let (Opened { mut level, folder: _folder }, mut frame) =
        (open(&Files::new(0), DUNGEON), Frame::new(Workers::new(1)));
    assert_eq!(loaded_rooms(level.world()), ["01900100", "01900101", "01900102", "01900103"]);
    let mut visited = BTreeSet::new();
    for viewpoint in level.tour(900) {
        frame.cull(&mut level, &[viewpoint.camera([64, 36])]).unwrap();
        let (world, cell) = (level.world(), frame.visibility(0).eye_cell().unwrap());
        assert_eq!(Some(cell), viewpoint.cell);
        assert!(world.portals_of(cell).all(|(_, next)| !world.objects_in(next).is_empty()));
        assert!(loaded_rooms(world).len() <= 9);
        visited.insert(cell);
    }
    assert_eq!(visited.len(), usize::from(ROW) + 2);
}

#[test]
fn an_eye_keeps_the_room_that_it_came_into() {
    let Opened { level, .. } = open(&Files::new(0), DUNGEON);
    let (world, door) = (level.world(), 6.0 * f64::from(ROW) - 3.0);
    for (y, name) in [(-1.5, "01900114"), (1.5, "01900115")] {
        let mut eye = TrackedEye::new(world, dvec3(door - 1.0, y, 1.0));
        for place in [dvec3(door + 1.0, y, 1.0), dvec3(door + 5.0, -0.9 * y, 1.0)] {
            eye.move_to(world, place);
            assert_eq!(eye.cell(), world.cell_named(name));
        }
    }
}

#[test]
fn a_landblock_with_too_many_rooms_in_one_place_is_a_fault_once_when_it_comes() {
    let mut files = Files::new(6);
    files.pile_up(CORNER + 0x500, 13);
    let Opened { mut level, folder: _folder } = open(&files, CORNER);
    assert_eq!(level.faults(), []);
    for x in [700.0, 900.0] {
        level.settle(dvec3(x, 0.0, 20.0)).unwrap();
    }
    let faults: Vec<_> = level.faults().iter().map(|fault| (fault.kind, &*fault.place)).collect();
    assert_eq!(faults, [("too-many-layers", "room \"1520010C\"")]);
}
