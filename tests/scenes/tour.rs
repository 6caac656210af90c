use std::collections::HashSet;

use viewcone::glam::{DAffine3, DVec3, Vec3};
use viewcone::{CellId, Level, Material, Mesh, Object, Viewpoint, WorldBuilder};

use super::{KINDS, generate, portals_crossed};

/// Checks that a tour is smooth, and changes cell only by open portals. Returns each frame's cell.
fn walk(level: &Level, tour: &[Viewpoint]) -> Vec<CellId> {
    let world = level.world();
    let cells: Vec<_> = tour.iter().map(|view| world.cell_at(view.eye).expect("the eye is in a cell")).collect();
    for (frame, pair) in tour.windows(2).enumerate() {
        let turn = (pair[0].look - pair[0].eye).angle_between(pair[1].look - pair[1].eye);
        assert!(pair[0].eye.distance(pair[1].eye) < 0.5 && turn < 0.15, "frame {frame} jumps");
        if cells[frame] != cells[frame + 1] {
            let crossed = portals_crossed(world, pair[0].eye, pair[1].eye);
            assert!(!crossed.is_empty() && !crossed.contains(&false), "frame {frame} goes through a wall");
        }
    }
    cells
}

#[test]
fn generated_tours_start_at_the_spawn_point_and_keep_to_open_portals() {
    for kind in KINDS {
        let level = generate(&format!("{kind},objects=0"));
        let tour = level.tour(4000);
        assert_eq!(tour[0], level.spawns()[0]);
        assert_eq!(tour[..300], level.tour(300));
        assert!(walk(&level, &tour).iter().collect::<HashSet<_>>().len() >= 10, "{kind}");
    }
}

#[test]
fn the_first_300_frames_climb_the_offices_and_visit_a_cellar_of_the_town() {
    let offices = generate("offices,objects=0").tour(300);
    assert!(offices.iter().any(|view| view.eye.y > offices[0].eye.y + 3.0));

    let town = generate("town,objects=0");
    let mut cells = walk(&town, &town.tour(300));
    cells.dedup();
    let names: Vec<_> = cells.iter().map(|&cell| town.world().cell_name(cell).unwrap()).collect();
    assert_eq!(names, ["outside", "hall 1-0", "cellar 1", "hall 1-0", "outside"]);
}

#[test]
fn a_level_with_no_route_is_explored_through_its_doors() {
    for recipe in ["offices,cells=60", "dungeon,cells=40", "town,buildings=8"] {
        // The world alone has neither the route nor the spawn points.
        let level = Level::from(generate(recipe).into_world());
        let tour = level.tour(1000);
        assert_eq!(tour[..200], level.tour(200));
        let visited: HashSet<_> = walk(&level, &tour).into_iter().collect();
        assert!(visited.len() >= 5, "{recipe}: {} cells", visited.len());
    }
}

#[test]
fn a_model_with_no_rooms_is_circled_and_kept_in_view() {
    let mut builder = WorldBuilder::default();
    let material = builder.add_material(Material::default()).unwrap();
    let half = Vec3::new(2.0, 3.0, 1.0);
    let mesh = builder.add_mesh(&Mesh::cuboid(-half, half), material).unwrap();
    let centre = DVec3::new(100.0, 5.0, -40.0);
    builder.add_object(Object::new(mesh, DAffine3::from_translation(centre), CellId::OUTDOORS)).unwrap();
    let level = Level::from(builder.build());
    let tour = level.tour(300);
    for view in &tour {
        let ends = [centre - half.as_dvec3(), centre + half.as_dvec3()];
        let pixels = view.camera([160, 90]).project_segment(level.world(), ends).unwrap();
        let is_in_view = pixels.iter().all(|pixel| (0.0..160.0).contains(&pixel.x) && (0.0..90.0).contains(&pixel.y));
        assert!(is_in_view && view.eye.distance(centre) < 10.0, "{view:?}");
    }
    assert!(tour[0].eye.distance(tour[150].eye) > 10.0);
    assert_eq!(Level::from(WorldBuilder::default().build()).tour(3).len(), 3);
}
