//! What found cells save, and what finding them costs.

use std::path::Path;
use std::time::Instant;

use serde_json::{Value, json};
use viewcone::glam::DQuat;
use viewcone::{Assets, Camera, Level, Settings, Viewpoint};

use crate::SIZE;
use crate::culling::{total, triangles};
use crate::program::Report;

/// Each `NAME.glb` that has a `NAME.path.json`, in the folder that `VIEWCONE_BUILDINGS` names.
pub(crate) fn buildings() -> Vec<(String, String)> {
    let Some(files) = std::env::var_os("VIEWCONE_BUILDINGS").and_then(|folder| std::fs::read_dir(folder).ok()) else {
        println!("  buildings skipped: VIEWCONE_BUILDINGS names no folder");
        return Vec::new();
    };
    let mut paths: Vec<_> =
        files.map(|file| file.unwrap().path().canonicalize().unwrap().display().to_string()).collect();
    paths.sort();
    let with_model = |path: String| Some((format!("{}.glb", path.strip_suffix(".path.json")?), path));
    paths.into_iter().filter_map(with_model).filter(|(model, _)| Path::new(model).exists()).collect()
}

pub(crate) fn in_buildings() {
    for (model, path) in buildings() {
        let run = |flags: &str| Report::of_file(&model, &format!("--path {path} --occlusion off {flags}"));
        let [plain, found] = ["--cells marked --cull frustum", "--cells found"].map(run);
        let [loaded, searched] = ["--cells marked --cpu-only", "--cells found --cpu-only"].map(run);
        println!(
            "  {model}: {} cells; {:.3} of the triangles, {:.2} times as fast; finding takes {:.1} loads and {:.0} MiB",
            found.get("/scene/cells"),
            found.count("triangles_drawn") / plain.count("triangles_drawn"),
            plain.median("frame") / found.median("frame"),
            searched.get("/load_us") / loaded.get("/load_us") - 1.0,
            searched.memory() - loaded.memory(),
        );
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
