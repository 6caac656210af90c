//! Found cells on real models: each `NAME.glb` that has a `NAME.path.json`, in the folder that
//! `VIEWCONE_BUILDINGS` names.

use std::path::{Path, PathBuf};
use std::time::Instant;

use viewcone::{Assets, Camera, Cull, Frame, Level, Renderer, Settings, Target, Viewpoint, World};
use viewcone_gate::CameraPath;

use crate::culling::{total, triangles};
use crate::kinds::rival;
use crate::program::Report;
use crate::{SIZE, median, micros, offscreen, quantile};

/// Every frame of a model's path is a cut. So each camera is reached in this many steps of so many
/// metres, which give occlusion the history that it has on a walk.
const STEPS: u32 = 3;
const STEP: f64 = 0.05;
const CPU_TURNS: usize = 9;

/// What is summed up over the models, each with the quantile of its worst.
const SUMMARY: [(&str, f64); 6] = [
    ("share of the frustum's triangles", 1.0),
    ("the rival's triangles over the defaults'", 0.0),
    ("the rival's frame time over the defaults'", 0.0),
    ("CPU time over the frustum's", 1.0),
    ("portal tests", 1.0),
    ("seconds to find cells", 1.0),
];

pub(crate) fn models() {
    let Some(files) = std::env::var_os("VIEWCONE_BUILDINGS").and_then(|folder| std::fs::read_dir(folder).ok()) else {
        return println!("  skipped: VIEWCONE_BUILDINGS names no folder");
    };
    let is_model =
        |file: &PathBuf| file.extension() == Some("glb".as_ref()) && file.with_extension("path.json").exists();
    let mut models: Vec<_> = files.map(|file| file.unwrap().path()).filter(is_model).collect();
    if models.is_empty() {
        return println!("  skipped: no NAME.glb in VIEWCONE_BUILDINGS has a NAME.path.json");
    }
    models.sort();
    let figures: Vec<_> = models.iter().map(|model| measure(model)).collect();
    println!("  over {} models: median, worst", models.len());
    for (at, (what, worst)) in SUMMARY.into_iter().enumerate() {
        let [middle, worst] = [0.5, worst].map(|share| quantile(figures.iter().map(|model| model[at]), share));
        println!("    {what}: {middle:.3}, {worst:.3}");
    }
}

/// Tells all of one model's figures, and returns those of [`SUMMARY`].
fn measure(model: &Path) -> [f64; SUMMARY.len()] {
    let [plain, mut found] = [(); 2].map(|()| Level::open(model, &Assets::default()).unwrap());
    let start = Instant::now();
    let cells = found.cell_finder().unwrap().run().unwrap();
    found.adopt_cells(cells).unwrap();
    let (seconds, plain, found) = (start.elapsed().as_secs_f64(), plain.world(), found.world());
    let (name, census, memory) = (model.file_stem().unwrap().display(), found.census(), memory_to_find(model));
    println!(
        "  {name}: {} cells and {} portals, found in {seconds:.2} s and {memory:.0} MiB",
        census.cells, census.portals
    );

    let (defaults, frustum) = (Settings::default(), Settings::default().with_cull(Cull::Frustum));
    let path = path_in(&model.with_extension("path.json"));
    let cameras: Vec<_> = path.iter().map(|stop| stop.camera(SIZE)).collect();
    let [left, all] = [(found, defaults), (plain, frustum)]
        .map(|(world, settings)| total(triangles(world, &cameras, settings)) / path.len() as f64);
    println!("    portals alone leave {left:.0} of the frustum's {all:.0} triangles: {:.3}", left / all);

    let mut walks = [Walk::new(found, defaults), Walk::new(plain, rival())];
    path.iter().for_each(|stop| walks.iter_mut().for_each(|walk| walk.reach(stop)));
    let [[drawn, time], [rival_drawn, rival_time]] = walks.map(|walk| walk.sums.map(|sum| sum / path.len() as f64));
    println!(
        "    along a walk the defaults draw {drawn:.0} in {time:.0} µs, and the rival {rival_drawn:.0} in {rival_time:.0} µs: {:.2} times as long",
        rival_time / time
    );

    let on_cpu = |place: &str, path: &[Viewpoint]| {
        let [[own, tests], [baseline, _]] = cpu_only([(found, defaults), (plain, frustum)], path);
        println!(
            "    {place}, on the CPU alone: {own:.0} µs against the frustum's {baseline:.0}, with {tests:.0} portal tests"
        );
        (own / baseline, tests)
    };
    let (cpu, tests) = on_cpu("inside", &path);
    let outside = model.with_extension("outside.path.json");
    if outside.exists() {
        on_cpu("outside", &path_in(&outside));
    }
    [left / all, rival_drawn / drawn, rival_time / time, cpu, tests, seconds]
}

fn path_in(file: &Path) -> Vec<Viewpoint> {
    let frames = CameraPath::from_json(&std::fs::read_to_string(file).unwrap()).unwrap().frames;
    frames.iter().map(|frame| Viewpoint::new(frame.eye.into(), frame.look.into()).with_fov(frame.fov())).collect()
}

/// The MiB that a search adds to the peak of a load.
fn memory_to_find(model: &Path) -> f64 {
    let model = model.canonicalize().unwrap().display().to_string();
    let [loaded, searched] = ["marked", "found"]
        .map(|cells| Report::of_file(&model, &format!("--cells {cells} --cpu-only --frames 1")).memory());
    searched - loaded
}

/// For each way, what `bench --cpu-only` reports: the median µs of a frame, and its mean portal tests. They take turns.
fn cpu_only(ways: [(&World, Settings); 2], path: &[Viewpoint]) -> [[f64; 2]; 2] {
    let mut runs = ways.map(|(world, settings)| {
        let mut frame = Frame::default();
        frame.set_settings(settings);
        (world, frame, Vec::new())
    });
    for _ in 0..CPU_TURNS {
        for (world, frame, stats) in &mut runs {
            stats.extend(
                path.iter().map(|stop| frame.cull(*world, &[stop.camera(SIZE)]).map(|()| frame.stats()).unwrap()),
            );
        }
    }
    runs.map(|(.., stats)| {
        let tests: u64 = stats.iter().map(|frame| frame.portal_tests).sum();
        [median(stats.iter().map(|frame| micros(frame.cpu_time))), tests as f64 / stats.len() as f64]
    })
}

/// One way of drawing a model.
struct Walk<'a> {
    world: &'a World,
    frame: Frame,
    renderer: Renderer,
    target: Target,
    /// Of the frames that arrive: their triangles, and their µs.
    sums: [f64; 2],
}

impl<'a> Walk<'a> {
    fn new(world: &'a World, settings: Settings) -> Self {
        let (mut frame, renderer, target) = offscreen(SIZE);
        frame.set_settings(settings);
        Self { world, frame, renderer, target, sums: [0.0; 2] }
    }

    /// Cuts to a place just behind a camera, and steps up to it.
    fn reach(&mut self, stop: &Viewpoint) {
        let step = (stop.look - stop.eye).normalize() * STEP * self.world.space().metre();
        let mut last = [0.0; 2];
        for left in (0..=STEPS).rev() {
            let back = step * f64::from(left);
            let camera =
                Camera::new(stop.eye - back, stop.look - back, SIZE).with_fov(stop.fov).with_cut(left == STEPS);
            let start = Instant::now();
            self.frame.draw(self.world, &[camera], &mut self.renderer, &self.target).unwrap();
            self.renderer.finish().unwrap();
            last = [self.renderer.take_reports().last().unwrap().triangles_drawn as f64, micros(start.elapsed())];
        }
        self.sums = [0, 1].map(|at| self.sums[at] + last[at]);
    }
}
