//! Each kind of scene with the defaults, against occlusion on and off, against the rival, and
//! against the least that could be drawn.

use std::time::Instant;

use viewcone::{
    Camera, Capture, Cull, DrawPath, Frame, Level, Occlusion, Renderer, Settings, Shading, Target, Verifier, Viewpoint,
    Workers, World,
};

use crate::{OFFICES, SIZE, TOWN, median, micros, offscreen};

/// So many short runs of frames are spread along a path.
const RUNS: usize = 10;
/// A run's first frames only give it a history.
const WARM: usize = 2;
const TIMED: usize = 3;

/// What a modern GPU-driven engine does.
pub(crate) fn rival() -> Settings {
    Settings::default().with_cull(Cull::Frustum).with_occlusion(Occlusion::On)
}

pub(crate) struct Track<'a> {
    world: &'a World,
    runs: Vec<Vec<Camera>>,
    frame: Frame,
    renderer: Renderer,
    target: Target,
}

impl<'a> Track<'a> {
    pub(crate) fn new(level: &'a Level, path: &[Viewpoint], runs: usize) -> Self {
        let run = |stops: &[Viewpoint]| stops[..WARM + TIMED].iter().map(|stop| stop.camera(SIZE)).collect();
        let (frame, renderer, target) = offscreen(SIZE);
        let runs = path.chunks_exact((path.len() / runs).max(WARM + TIMED)).map(run).collect();
        Self { world: level.world(), runs, frame, renderer, target }
    }

    /// The median µs of a run's frames.
    fn time(&mut self, run: usize, mut draw: impl FnMut(&mut Self, Camera)) -> f64 {
        let cameras = self.runs[run].clone();
        let time = |camera| {
            let start = Instant::now();
            draw(self, camera);
            self.renderer.finish().unwrap();
            micros(start.elapsed())
        };
        median(cameras.into_iter().map(time).collect::<Vec<_>>().split_off(WARM))
    }

    fn time_with(&mut self, run: usize, settings: Settings) -> f64 {
        self.frame.set_settings(settings);
        self.time(run, |track, camera| {
            track.frame.draw(track.world, &[camera], &mut track.renderer, &track.target).unwrap();
        })
    }

    /// The mean µs of a frame for each of these, which take turns.
    pub(crate) fn race<const N: usize>(&mut self, ways: [Settings; N]) -> [f64; N] {
        let runs: Vec<_> = (0..self.runs.len()).map(|run| ways.map(|way| self.time_with(run, way))).collect();
        std::array::from_fn(|way| runs.iter().map(|run| run[way]).sum::<f64>() / runs.len() as f64)
    }

    /// A run's last frame, after its others or with no history.
    fn capture(&mut self, run: usize, settings: Settings, has_history: bool) -> Capture {
        self.frame.set_settings(settings);
        self.renderer.forget_history();
        let cameras = self.runs[run][if has_history { TIMED - 1 } else { WARM + TIMED - 1 }..].chunks(1);
        cameras.fold(None, |_, camera| self.frame.capture(self.world, camera, &mut self.renderer).ok()).unwrap()
    }

    fn tell_waste(&mut self) {
        let (mut verifier, plain, mut sums) = (Verifier::new(Workers::default()), Settings::default(), [0.0; 7]);
        for run in 0..self.runs.len() {
            let [first, off, steady] = [(plain, false), (plain.with_occlusion(Occlusion::Off), false), (plain, true)]
                .map(|(settings, has_history)| self.capture(run, settings, has_history));
            let last = self.runs[run][WARM + TIMED - 1];
            let shown = verifier.verify(self.world, &[last], &steady).remove(0).shown;
            let ideal = self.time(run, |track, _| {
                track.frame.draw_only(track.world, &last, &shown, &mut track.renderer, &track.target).unwrap();
            });
            let [drawn, drawn_first, shown] = [steady.drawn(0), first.drawn(0), &shown].map(|list| list.len() as f64);
            let [triangles, without] = [steady, off].map(|capture| capture.report().triangles_drawn as f64);
            let terms = [drawn, drawn_first, shown, triangles, without, self.time_with(run, plain), ideal];
            sums = std::array::from_fn(|at| sums[at] + terms[at]);
        }
        let [drawn, drawn_first, shown, triangles, without, time, ideal] = sums;
        println!(
            "    {:.2} drawn for each shown, {:.2} with no history; {:.3} of the triangles of off; {:.2} times the ideal frame",
            drawn / shown,
            drawn_first / shown,
            triangles / without,
            time / ideal
        );
    }

    fn tell_all(mut self, name: &str) {
        let with = |occlusion| Settings::default().with_occlusion(occlusion);
        let [auto, on, off, rival] =
            self.race([with(Occlusion::Auto), with(Occlusion::On), with(Occlusion::Off), rival()]);
        let [on, off, rival] = [on, off, rival].map(|time| time / auto);
        println!("  {name}: {auto:.0} µs; on takes {on:.2} times that, off {off:.2}, and the rival {rival:.2}");
        self.tell_waste();
    }
}

pub(crate) fn generated() {
    for recipe in [OFFICES, "dungeon", "halls,cells=4096", "town", TOWN] {
        let level = Level::generate(recipe).unwrap();
        Track::new(&level, &level.tour(300), RUNS).tell_all(recipe);
    }
}

/// The mean number of surfaces behind a pixel.
fn overdraw(capture: &Capture) -> f64 {
    let linear = |byte: u8| ((f64::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4);
    let surfaces = |pixel: &[u8]| (linear(pixel[1]) / f64::from(Shading::OVERDRAW_STEP[1])).round();
    capture.rgba().chunks(4).map(surfaces).sum::<f64>() / capture.depths().len() as f64
}

/// What costs more on hardware than on a software adapter.
pub(crate) fn for_hardware() {
    for recipe in [OFFICES, "town", TOWN] {
        let level = Level::generate(recipe).unwrap();
        let (mut track, mut sums) = (Track::new(&level, &level.tour(300), RUNS), [0.0; 5]);
        track.renderer.set_draw_path(DrawPath::Fixed);
        track.renderer.set_shading(Shading::Overdraw);
        for run in 0..RUNS {
            let capture = track.capture(run, Settings::default(), true);
            // Each list is drawn twice for this shading, so commands are counted in a lit frame.
            track.renderer.set_shading(Shading::Lit);
            let lit = track.capture(run, Settings::default(), true).report();
            track.renderer.set_shading(Shading::Overdraw);
            let [a, b, c, d] =
                [lit.indirect_commands, lit.needed_commands, lit.aperture_triangles, lit.triangles_drawn]
                    .map(|n| n as f64);
            sums = std::array::from_fn(|at| sums[at] + [a, b, c, d, overdraw(&capture)][at] / RUNS as f64);
        }
        let [run, needed, tested, triangles, overdraw] = sums;
        println!(
            "  {recipe}: the fixed path runs {run:.0} commands for {needed:.0}; overdraw {overdraw:.2}; {:.2} of the triangles take the aperture test",
            tested / triangles
        );
    }
}
