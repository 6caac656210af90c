//! Found cells against those that a level has of its own.

use std::time::Instant;

use serde_json::{Value, json};
use viewcone::glam::DQuat;
use viewcone::{Assets, Camera, Level, Settings, Viewpoint};

use crate::culling::{openarena_assets, total, triangles};
use crate::{SIZE, quantile};

/// The even and the odd maps are told apart, so that the finder can be tuned on one half and judged on the other.
pub(crate) fn in_openarena() {
    let Some(assets) = openarena_assets() else { return };
    let (mut names, mut halves) = (assets.levels(), [Vec::new(), Vec::new()]);
    names.sort();
    for (at, name) in names.iter().enumerate() {
        let mut level = Level::open(name, &assets).unwrap();
        let cameras: Vec<_> = level.spawns().iter().map(|spawn| spawn.in_cell(None).camera(SIZE)).collect();
        let own = total(triangles(level.world(), &cameras, Settings::default()));
        if own == 0.0 {
            continue;
        }
        let found = level.cell_finder().unwrap().run().unwrap();
        level.adopt_cells(found).unwrap();
        let ratio = total(triangles(level.world(), &cameras, Settings::default())) / own;
        println!("  {at} {name}: {ratio:.2}");
        halves[at % 2].push(ratio);
    }
    println!("  triangles at the spawn points, found cells over the map's own leaves: median (least to most)");
    for (half, ratios) in ["even", "odd"].into_iter().zip(halves).filter(|(_, ratios)| !ratios.is_empty()) {
        let [middle, least, most] = [0.5, 0.0, 1.0].map(|share| quantile(ratios.iter().copied(), share));
        println!("  {} {half} maps: {middle:.2} ({least:.2} to {most:.2})", ratios.len());
    }
}

/// An export with only its drawn nodes left, unnamed, under one turned root.
fn stripped(glb: &[u8], turn: DQuat) -> Level {
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let (mut json, binary): (Value, _) = (serde_json::from_slice(&glb[20..20 + length]).unwrap(), &glb[20 + length..]);
    let nodes = json["nodes"].as_array_mut().unwrap();
    nodes.retain(|node| node.get("mesh").is_some() && node.get("name").is_none());
    nodes.push(json!({"rotation": turn.to_array(), "children": (0..nodes.len()).collect::<Vec<_>>()}));
    json["scenes"] = json!([{"nodes": [nodes.len() - 1]}]);
    json["extras"].take();
    let text = json.to_string();
    let header = [
        *b"glTF",
        2u32.to_le_bytes(),
        ((20 + text.len() + binary.len()) as u32).to_le_bytes(),
        (text.len() as u32).to_le_bytes(),
        *b"JSON",
    ];
    let file = tempfile::Builder::new().suffix(".glb").tempfile().unwrap();
    std::fs::write(&file, [header.as_flattened(), text.as_bytes(), binary].concat()).unwrap();
    Level::open(&file, &Assets::default()).unwrap()
}

pub(crate) fn in_offices() {
    let turn = DQuat::from_rotation_y(30f64.to_radians());
    let [small, large] = [400, 4000].map(|cells| {
        let mut marked = Level::generate(&format!("offices,cells={cells},objects={}", cells * 100)).unwrap();
        let (mut level, start) = (stripped(&marked.to_glb().unwrap(), turn), Instant::now());
        let found = level.cell_finder().unwrap().run().unwrap();
        level.adopt_cells(found).unwrap();
        let (time, tour) = (start.elapsed(), marked.tour(1500));
        let [own, found] = [(&marked, DQuat::IDENTITY), (&level, turn)].map(|(level, turn)| {
            let camera = |stop: &Viewpoint| Camera::new(turn * stop.eye, turn * stop.look, SIZE);
            total(triangles(
                level.world(),
                &tour.iter().step_by(5).map(camera).collect::<Vec<_>>(),
                Settings::default(),
            ))
        });
        let found_cells = level.world().census().cells;
        println!(
            "  {cells} offices: {found_cells} cells in {time:.1?}, which draw {:.2} times the triangles",
            found / own
        );
        time
    });
    println!("  ten times the offices take {:.1} times as long", large.div_duration_f64(small));
}
