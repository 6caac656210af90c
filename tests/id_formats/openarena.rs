//! A sample of real maps, from the folder that `VIEWCONE_OPENARENA` names.

use viewcone::Level;

use super::{Folder, assert_says, assets_at};
use crate::support::external::openarena;

/// Between them they have patches, doors, fog, sky boxes, meshes and thousands of leaves.
const SAMPLE: [&str; 4] = ["maps/oa_dm3.bsp", "maps/oa_dm1.bsp", "maps/am_galmevish.bsp", "maps/oa_minia.bsp"];

#[test]
#[ignore = "needs the maps that tools/fetch-openarena gets"]
fn maps_pass_verify() {
    let folder = openarena();
    for name in SAMPLE {
        let report = Folder::new().run(&format!("verify {name} --frames 50 --size 96x54 --assets"), &[&folder]);
        assert_says(&report, &[" 0 of 50 frames wrong"]);
    }
}

#[test]
#[ignore = "needs the maps that tools/fetch-openarena gets"]
fn maps_load_with_all_their_textures_and_portals_where_the_tree_has_openings() {
    let (assets, mut random) = (assets_at(openarena()), fastrand::Rng::with_seed(3));
    assert!(assets.levels().len() >= 85);
    for name in SAMPLE {
        let level = Level::open(name, &assets).unwrap();
        let world = level.world();
        assert_eq!(level.faults(), [], "{name}");
        assert!(world.has_pvs() && !level.spawns().is_empty(), "{name}");

        // A walk in straight lines, which halves each step until it finds where the cell changes.
        let (mut from, mut crossings) = (level.spawns()[0].eye, 0);
        while crossings < 2000 {
            let mut to = from + (viewcone::glam::DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5) * 400.0;
            if world.cell_at(to) == world.cell_at(from) {
                continue;
            }
            let (end, mut last) = (to, from);
            while last.distance(to) > 1e-7 {
                let middle = last.midpoint(to);
                *(if world.cell_at(middle) == world.cell_at(from) { &mut last } else { &mut to }) = middle;
            }
            if let Some(beyond) = world.cell_at(to) {
                let here = world.cell_at(from).unwrap();
                assert!(world.portals_of(here).any(|(_, cell)| cell == beyond), "{name}: no portal at {to}");
                from = if world.cell_at(end).is_some() { end } else { from };
                crossings += 1;
            }
        }
    }
}
