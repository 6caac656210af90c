//! `--cells`, and real buildings.

use viewcone::{Assets, Level, OpenOptions};

use super::plans::{Plan, Twins, two_sided};
use crate::support::run;

#[test]
fn every_command_finds_cells_unless_it_is_told_not_to() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, glb) = (folder.path(), Level::from(Plan::row(3, &two_sided()).plain()).to_glb().unwrap());
    std::fs::write(folder.join("row.glb"), glb).unwrap();
    assert!(run(folder, "check row.glb", 0).out.contains("found 3 room(s)"));
    assert!(run(folder, "check row.glb --cells marked", 0).out.contains("[no-portals]"));
    assert!(
        run(folder, "explain row.glb --eye 2,1.5,0 --look 3,1.5,0 --cell 2", 0).out.contains("\"room 2\" is in view")
    );
    run(folder, "verify row.glb --size 48x27 --frames 30", 0);
    run(folder, "export row.glb --out found.glb", 0);
    assert!(run(folder, "check found.glb --cells marked --json", 0).out.contains("\"rooms\": 3"));

    let suite = "version = 1\n[defaults]\nlevel = 'row.glb'\ncpu_only = true\nframes = 3\n\
                 [[bench]]\nname = 'plain'\ncells = 'marked'\n[[bench]]\nname = 'found'";
    std::fs::write(folder.join("suite.toml"), suite).unwrap();
    run(folder, "suite suite.toml --reports .", 0);
    let portals = ["plain", "found"].map(|name| {
        let text = std::fs::read_to_string(folder.join(format!("{name}.json"))).unwrap();
        viewcone_gate::Report::from_json(&text).unwrap().scene.portals
    });
    assert_eq!(portals, [0.0, 2.0]);
}

#[test]
#[ignore = "needs the outside models"]
fn an_outside_model_of_a_real_building_draws_little_and_keeps_its_depths() {
    let path = crate::support::external::outside_model("buildings/duplex.glb");
    let plain = Level::open(&path, &Assets::default()).unwrap();
    let found = Level::open_with(&path, &Assets::default(), &OpenOptions::default()).unwrap();
    let (mut twins, tour) = (Twins::new(), found.tour(300));
    twins.0 = twins.0.map(|studio| studio.with(crate::support::unoccluded()));
    let frames =
        tour.iter().skip(1).step_by(10).map(|stop| twins.compare(plain.world(), found.world(), stop.camera([96, 54])));
    let [all, drawn] = frames.fold([0, 0], |sums, frame| [sums[0] + frame[0], sums[1] + frame[1]]);
    assert!(drawn * 10 < all * 4, "{drawn} of {all} triangles");
}
