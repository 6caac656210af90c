//! Holds an adapter's pictures to the ray rule.

use std::fmt;

use serde::Serialize;
use viewcone::{
    DrawPath, Frame, Level, Occlusion, PixelVerdict, Projection, Renderer, Samples, Settings, Verifier, Viewpoint,
};

use super::{Attempt, path_name};

/// Odd, as a depth pyramid likes least.
const SIZE: [u32; 2] = [127, 73];
/// Frames in a row, which have a history.
const STEPS: usize = 4;
/// Then it cuts from place to place along the tour. `verify`'s awkward cameras are for the flood,
/// which is the same on every GPU.
const TOUR: usize = 300;
const STRIDE: usize = 37;

#[derive(Clone, Copy, PartialEq)]
enum Twist {
    None,
    FoundCells,
    FourSamples,
    ParallelRays,
}

#[derive(Clone, Copy)]
pub(super) struct Scene {
    pub(super) name: &'static str,
    recipe: &'static str,
    twist: Twist,
}

pub(super) const SCENES: [Scene; 8] = [
    Scene { name: "offices", recipe: "offices,cells=30,movers=60", twist: Twist::None },
    Scene { name: "dungeon", recipe: "dungeon,cells=30,movers=20", twist: Twist::None },
    Scene { name: "halls", recipe: "halls,cells=64,movers=40", twist: Twist::None },
    Scene { name: "town", recipe: "town,buildings=8,movers=40", twist: Twist::None },
    Scene { name: "1,000 km out", recipe: "offices,cells=30,origin=1000000", twist: Twist::None },
    Scene { name: "found cells", recipe: "offices,cells=10", twist: Twist::FoundCells },
    Scene { name: "4 samples", recipe: "town,buildings=4", twist: Twist::FourSamples },
    Scene { name: "parallel rays", recipe: "halls,cells=16", twist: Twist::ParallelRays },
];

/// One scene on one draw path.
#[derive(Debug, Default, Serialize)]
pub(super) struct Check {
    scene: &'static str,
    recipe: &'static str,
    draw_path: String,
    samples: u32,
    frames: usize,
    objects_occluded: u64,
    lost_pixels: usize,
    wrong_pixels: usize,
    first_wrong_camera: Option<String>,
}

impl Check {
    pub(super) fn passed(&self) -> bool {
        self.lost_pixels + self.wrong_pixels == 0
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:14} {:7} ", self.scene, self.draw_path)?;
        match self.passed() {
            true => write!(out, "right in {} frames", self.frames),
            false => write!(out, "FAILED: {} pixels lost, and {} wrong", self.lost_pixels, self.wrong_pixels),
        }
    }
}

impl Scene {
    pub(super) fn check(self, renderer: &mut Renderer, best: DrawPath) -> Attempt<Check> {
        let mut level = Level::generate(self.recipe)?;
        let stops: Vec<Viewpoint> =
            level.tour(STEPS).into_iter().chain(level.tour(TOUR).into_iter().step_by(STRIDE).skip(1)).collect();
        if self.twist == Twist::FoundCells {
            let found = level.cell_finder()?.run()?;
            level.adopt_cells(found)?;
        }
        let mut frame = Frame::default();
        frame.set_settings(Settings::default().with_occlusion(Occlusion::On));
        renderer.set_samples(if self.twist == Twist::FourSamples { Samples::Four } else { Samples::One });
        if self.twist == Twist::FourSamples && renderer.samples() == Samples::One {
            return Ok(Vec::new());
        }
        let mut verifier = Verifier::new(frame.workers().clone());

        let paths = [DrawPath::Count, DrawPath::Fixed, DrawPath::Direct].into_iter().filter(|&path| path <= best);
        let check = |path| {
            renderer.set_draw_path(path);
            renderer.forget_history();
            let (Self { name: scene, recipe, .. }, samples) = (self, renderer.samples().count());
            let mut check = Check { scene, recipe, draw_path: path_name(path), samples, ..Check::default() };
            for stop in &stops {
                let cameras = [match self.twist {
                    Twist::ParallelRays => stop.camera(SIZE).with_projection(Projection::Orthographic { height: 1.5 }),
                    _ => stop.camera(SIZE),
                }];
                let capture = frame.capture(&mut level, &cameras, renderer)?;
                let verdict = verifier.verify(level.world(), &cameras, &capture).remove(0);
                let lost = verdict.pixels.iter().filter(|pixel| matches!(pixel, PixelVerdict::Lost(_))).count();
                check.frames += 1;
                check.objects_occluded += capture.report().objects_occluded;
                check.lost_pixels += lost;
                check.wrong_pixels += verdict.errors() - lost;
                if !check.passed() {
                    check.first_wrong_camera.get_or_insert_with(|| crate::stop::camera_flags(level.world(), *stop));
                }
            }
            Ok(check)
        };
        paths.map(check).collect()
    }
}
