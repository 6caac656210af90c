use std::collections::BTreeMap;

use serde_json::Value;
use viewcone::Level;

use super::{KINDS, generate, transforms};

#[test]
fn counts_are_met_or_slightly_exceeded() {
    for kind in KINDS {
        for (cells, objects, movers) in [(150, 3_000, 0), (301, 60_000, 25)] {
            let recipe = format!("{kind},cells={cells},objects={objects},movers={movers}");
            let census = generate(&recipe).world().census();
            assert!((cells..=cells * 105 / 100).contains(&census.cells), "{recipe}: {census:?}");
            assert_eq!(census.objects, objects + movers, "{recipe}");
        }
    }
}

#[test]
fn the_smallest_scenes_have_walls_and_spawn_points_in_cells() {
    for kind in KINDS {
        for cells in [1, 2, 5, 13] {
            let level = generate(&format!("{kind},cells={cells},objects=0,movers=2"));
            let census = level.world().census();
            assert!(census.cells >= cells && census.objects > census.cells, "{kind}: {census:?}");
            let mut views = level.spawns().iter().copied().chain(level.tour(100));
            assert!(views.all(|view| level.world().cell_at(view.eye).is_some()), "{kind},cells={cells}");
        }
    }
}

#[test]
fn halls_are_a_fully_open_grid_on_round_coordinates() {
    let world = generate("halls,cells=64").into_world();
    assert_eq!((world.census().cells, world.census().portals), (64, 2 * 8 * 7));
    for portal in world.portals().filter_map(|portal| world.portal(portal)) {
        let room = world.cell_bounds(portal.from).unwrap();
        assert!(portal.open && portal.corners.len() == 4);
        for corner in portal.corners {
            assert!((corner.cmpeq(room.min) | corner.cmpeq(room.max)).all(), "{corner}");
            assert_eq!((corner.x % 8.0, corner.z % 8.0), (0.0, 0.0));
        }
    }
}

#[test]
fn each_room_has_as_many_lamps_as_were_asked_for_inside_it() {
    let folder = tempfile::tempdir().unwrap();
    for kind in KINDS {
        let recipe = format!("{kind},cells=12,objects=0,lamps=7");
        crate::support::run(folder.path(), &format!("export gen:{recipe} --out a.glb"), 0);
        let bytes = std::fs::read(folder.path().join("a.glb")).unwrap();
        // The JSON follows the headers of the file and of its first chunk.
        let file: Value = serde_json::Deserializer::from_slice(&bytes[20..]).into_iter().next().unwrap().unwrap();
        let (world, mut lamps) = (generate(&recipe).into_world(), BTreeMap::new());
        for node in file["nodes"].as_array().unwrap() {
            let light = node.pointer("/extensions/KHR_lights_punctual/light").and_then(Value::as_u64);
            if light
                .is_some_and(|at| file["extensions"]["KHR_lights_punctual"]["lights"][at as usize]["type"] == "point")
            {
                let position: [f64; 3] = serde_json::from_value(node["translation"].clone()).unwrap();
                *lamps.entry(world.cell_at(position.into()).unwrap()).or_insert(0) += 1;
            }
        }
        assert!(world.rooms().all(|room| lamps.get(&room) == Some(&7)), "{recipe}: {lamps:?}");
    }
}

#[test]
fn bad_recipes_name_their_fault() {
    for (recipe, expected) in [
        ("", "the kinds are offices, dungeon, halls and town"),
        ("castle", "unknown kind of scene `castle`"),
        ("offices,cels=3", "`cels=3`: unknown key"),
        ("offices,cells", "expected key=value"),
        ("offices,cells=0", "from 1 to 500000"),
        ("offices,cells=-4", "whole number"),
        ("halls,objects=99999999999999999999999", "from 0 to 50000000"),
        ("halls,seed=1,seed=2", "given twice"),
        ("dungeon,rain=1", "only the town"),
        ("dungeon,lamps=0", "always has lamps"),
        ("halls,lamps=5000", "from 0 to 4096"),
        ("halls,cells=900,lamps=4000", "more than 2000000 in all"),
        ("town,origin=nan", "expected metres"),
        ("town,stream=1", "from 20"),
        ("town,doors=maybe", "0 or 1"),
        ("town,\x1b[2J=1", "\\u{1b}[2J"),
    ] {
        let message = Level::generate(recipe).unwrap_err().to_string();
        assert!(message.contains(expected), "{recipe}: {message}");
    }
}

#[test]
fn the_seed_chooses_the_scene_and_the_origin_only_shifts_it() {
    for kind in KINDS {
        let objects = |more: &str| transforms(generate(&format!("{kind},cells=30{more}")).world());
        let here = objects("");
        assert!(here == objects(",seed=1") && here != objects(",seed=2"), "{kind}");
        let far = objects(",origin=20000");
        assert_eq!(here.len(), far.len(), "{kind}");
        let shift = viewcone::glam::dvec3(20_000.0, 0.0, 20_000.0);
        assert!(here.iter().zip(far).all(|(a, b)| (a.translation + shift).distance(b.translation) < 1e-4), "{kind}");
    }
}

#[test]
fn large_offices_share_a_bounded_number_of_meshes() {
    let meshes = |cells: u32| {
        let world = generate(&format!("offices,cells={cells},objects={}", cells * 40)).into_world();
        world.objects().map(|id| world.object(id).unwrap().mesh).collect::<std::collections::HashSet<_>>().len()
    };
    let (few, many) = (meshes(2_000), meshes(8_000));
    assert!(few > 48 && many < few * 5 / 4, "{few} and {many} meshes");
}

#[test]
fn the_dungeon_has_loops_arches_and_twin_openings() {
    let world = generate("dungeon").into_world();
    let portals: Vec<_> = world.portals().map(|id| world.portal(id).unwrap()).collect();
    let pairs: std::collections::HashSet<_> = portals.iter().map(|portal| (portal.from, portal.to)).collect();
    assert!(pairs.len() > world.cells().len() && pairs.len() < portals.len());
    assert!(portals.iter().any(|portal| portal.corners.len() > 8));
}

#[test]
fn the_town_has_spawn_points_in_the_street_a_cellar_and_a_sealed_dungeon() {
    let level = generate("town,buildings=5");
    let world = level.world();
    let cells: Vec<_> = level.spawns().iter().map(|spawn| world.cell_at(spawn.eye).unwrap()).collect();
    let is_cellar = |cell: &_| world.cell_name(*cell).unwrap().starts_with("cellar");
    assert!(cells[0].is_outdoors() && cells.iter().any(is_cellar));
    assert!(cells.iter().any(|&cell| !world.reaches_outdoors(cell)));
    assert_eq!(world.cells().filter(is_cellar).count(), 5);
}
