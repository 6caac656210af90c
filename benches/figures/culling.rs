//! What portals save, against the baselines and against the least that could be drawn.

use viewcone::glam::DVec3;
use viewcone::{Assets, Camera, Cull, Flood, Frame, Level, Occlusion, Settings, Workers, World};

use crate::kinds::{Track, rival};
use crate::program::Report;
use crate::scaling::in_turn;
use crate::{OFFICES, SIZE, TOWN, median, micros, quantile};

fn frame(settings: Settings) -> Frame {
    let mut frame = Frame::new(Workers::new(1));
    frame.set_settings(settings);
    frame
}

/// Cameras spread along the level's tour.
fn along_tour(level: &Level, count: usize, stride: usize) -> Vec<Camera> {
    level.tour(count * stride).iter().step_by(stride).map(|viewpoint| viewpoint.camera(SIZE)).collect()
}

/// What cells and portals alone leave.
pub(crate) fn triangles(world: &World, cameras: &[Camera], settings: Settings) -> Vec<f64> {
    let mut frame = frame(settings.with_occlusion(Occlusion::Off));
    let drawn = |camera: &Camera| {
        frame.cull(world, &[*camera]).unwrap();
        frame.stats().triangles_drawn.unwrap() as f64
    };
    cameras.iter().map(drawn).collect()
}

pub(crate) fn total(values: Vec<f64>) -> f64 {
    values.iter().sum()
}

/// For the fast flood and the exact one: the median, over turns, of the µs for all the cameras.
fn flood_times(world: &World, cameras: &[Camera], turns: usize) -> [f64; 2] {
    let mut frames = [Flood::Fast, Flood::Exact].map(|flood| frame(Settings::default().with_flood(flood)));
    let pass = |frame: &mut Frame| -> f64 {
        cameras
            .iter()
            .map(|camera| frame.cull(world, &[*camera]).map(|()| micros(frame.stats().flood_time)).unwrap())
            .sum()
    };
    let turns: Vec<[f64; 2]> = (0..turns).map(|_| frames.each_mut().map(pass)).collect();
    [0, 1].map(|flood| median(turns.iter().map(|turn| turn[flood])))
}

pub(crate) fn offices() {
    let report = Report::of(OFFICES, "");
    println!(
        "  {:.1} draw calls of {:.0} indirect commands, {:.0} MiB at the peak; {}",
        report.count("draw_calls"),
        report.count("indirect_commands"),
        report.memory(),
        report.stages()
    );

    let level = Level::generate(OFFICES).unwrap();
    let frustum = Settings::default().with_cull(Cull::Frustum);
    let [own, rival_time, frustum] =
        Track::new(&level, &level.tour(300), 3).race([Settings::default(), rival(), frustum]);
    println!(
        "  {own:.0} µs: {:.1} times as fast as the rival, and {:.0} as the frustum",
        rival_time / own,
        frustum / own
    );

    let level = Level::generate("offices,cells=100000,objects=10000000").unwrap();
    let [own, rival] = Track::new(&level, &level.tour(300), 5).race([Settings::default(), rival()]);
    println!("  ten times the offices: {own:.0} µs, {:.1} times as fast as the rival", rival / own);
}

pub(crate) fn town() {
    let level = Level::generate(TOWN).unwrap();
    let is_outdoors = |camera: &Camera| level.world().cell_at(camera.eye()).is_some_and(|cell| cell.is_outdoors());
    let cameras: Vec<_> = along_tour(&level, 200, 50).into_iter().filter(is_outdoors).collect();
    let [portal, frustum] = [Cull::Portal, Cull::Frustum]
        .map(|cull| triangles(level.world(), &cameras, Settings::default().with_cull(cull)));
    let shares = || portal.iter().zip(&frustum).map(|(portal, frustum)| portal / frustum);
    println!(
        "  {} street-level frames draw {:.3} of the frustum's triangles: median {:.3}, first {:.3}, worst {:.3}",
        cameras.len(),
        portal.iter().sum::<f64>() / frustum.iter().sum::<f64>(),
        median(shares()),
        portal[0] / frustum[0],
        quantile(shares(), 1.0),
    );
    drop(level);
    for flags in ["--frames 100", "--frames 100 --occlusion off"] {
        let report = Report::of(TOWN, flags);
        println!("  {flags}: {:.0} bytes of uploads; {}", report.count("upload_bytes"), report.stages());
    }
}

pub(crate) fn openarena_assets() -> Option<Assets> {
    let folder = std::env::var("VIEWCONE_OPENARENA")
        .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/openarena").into());
    let mut assets = Assets::default();
    assets.add(folder).inspect_err(|cause| println!("  skipped: {cause}; tools/fetch-openarena gets the maps")).ok()?;
    Some(assets)
}

pub(crate) fn openarena() {
    let Some(assets) = openarena_assets() else { return };
    let measure = |name: &String| {
        let level = Level::open(name, &assets).unwrap();
        let cameras: Vec<_> = level.spawns().iter().map(|spawn| spawn.camera([1280, 720])).collect();
        let plain = Settings::default();
        let [fast, exact, pvs] = [plain, plain.with_flood(Flood::Exact), plain.with_cull(Cull::Pvs)]
            .map(|settings| total(triangles(level.world(), &cameras, settings)));
        let [fast_time, exact_time] = flood_times(level.world(), &cameras, 5);
        (!cameras.is_empty()).then_some([
            fast / pvs,
            fast / exact,
            exact_time / fast_time,
            fast_time / cameras.len() as f64,
        ])
    };
    let maps: Vec<_> = assets.levels().iter().filter_map(measure).collect();
    println!("  at the spawn points of {} maps: median (least to most)", maps.len());
    for (at, what) in [
        "triangles, portals over PVS",
        "triangles, fast flood over exact",
        "time, exact flood over fast",
        "µs of a fast flood",
    ]
    .iter()
    .enumerate()
    {
        let [middle, least, most] = [0.5, 0.0, 1.0].map(|share| quantile(maps.iter().map(|map| map[at]), share));
        println!("  {what}: {middle:.2} ({least:.2} to {most:.2})");
    }
}

pub(crate) fn halls() {
    let runs = ["--cpu-only --size 1280x720 --frames 100", "--cpu-only --size 1280x720 --frames 100 --flood exact"];
    let [fast, exact] = in_turn(3, runs.map(|flags| ("halls,cells=16384", flags)), |report| report.median("flood"));
    println!("  16384 cells, flying the tour: {fast:.0} µs, {:.0} times as fast as exact", exact / fast);
    println!("  taking turns in one process, so that each flood starts with cold caches:");
    for cells in [1024, 4096, 16384] {
        let level = Level::generate(&format!("halls,cells={cells}")).unwrap();
        let world = level.world();
        let corner = world.cell_bounds(world.cell_at(world.bounds().min + DVec3::splat(1.0)).unwrap()).unwrap();
        let across = |eye: DVec3| vec![Camera::new(eye, eye + DVec3::new(1.0, 0.0, 0.9), [1280, 720])];
        let eye = corner.centre().with_y(1.7) + DVec3::new(0.3, 0.0, 0.7);
        let places = [
            ("on the tour", along_tour(&level, 5, 60)),
            ("from a corner", across(eye)),
            ("on a portal plane", across(eye.with_x(corner.max.x))),
        ];
        for (place, cameras) in places {
            let mut counter = frame(Settings::default());
            let admitted: u64 = cameras
                .iter()
                .map(|camera| counter.cull(world, &[*camera]).map(|()| counter.stats().cells).unwrap())
                .sum();
            let [fast, exact] = flood_times(world, &cameras, 7);
            let (each, mean) = (fast * 1e3 / admitted as f64, admitted / cameras.len() as u64);
            println!(
                "  {cells} cells, {place}: {mean} admitted, {each:.0} ns each, {:.0} times as fast as exact",
                exact / fast
            );
        }
    }
}
