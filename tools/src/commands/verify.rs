use std::collections::BTreeMap;
use std::path::PathBuf;

use viewcone::{Camera, Capture, Excuse, Gpu, Level, PixelVerdict, Shading, Verdict, Verifier, Viewpoint};

use crate::failure::{Failure, Outcome, Status};
use crate::options::{CullingOptions, FlightOptions, LevelOptions};
use crate::pictures::write_png;
use crate::rig::RigKind;
use crate::stop::{Stop, camera_flags};
use crate::terminal::{count, progress, quoted, say, warn_idle};

const DEFAULT_SEED: u64 = 1;
const DEFAULT_FRAMES: usize = 50;
/// A static level's tour is sampled this sparsely, so that few frames cover much of it.
const TOUR_STRIDE: usize = 20;
/// Further wrong frames are only counted.
const REPORTED_FRAMES: u64 = 5;
const NAMED_NODES: usize = 20;
/// Of the pixels whose shadows are compared in a run, the share that must agree with their rays.
const LEAST_AGREEING_PERCENT: u64 = 97;
/// The same in any one frame, where a fine grating can take up much of the picture.
const LEAST_PERCENT_IN_A_FRAME: u64 = 75;
/// With fewer, a few pixels at one contact would decide the share.
const LEAST_COMPARED: u64 = 1000;

const EXCUSES: [(Excuse, &str); 7] = [
    (Excuse::Edge, "on edges"),
    (Excuse::Sliver, "on slivers"),
    (Excuse::NearPlane, "in the near plane"),
    (Excuse::Doorway, "along a doorway"),
    (Excuse::Cutout, "through cutouts"),
    (Excuse::AtWall, "from within a wall"),
    (Excuse::Unloaded, "in unloaded rooms"),
];

const EXAMPLES: &str = "\
Every pixel is checked by a ray caster on the CPU, so small pictures are much quicker.
With neither --eye nor --path, a third of the frames follow the tour and the rest are awkward:
in a portal's plane, 0.1 mm to either side of it, on its corner, and looking along it.

It exits with 1 if any pixel is wrong. With --shadows on it also does if fewer than 97% of the run's
compared pixels agree with their shadow rays, or 75% of a frame's, where at least 1,000 were compared.

Examples:
  viewcone verify gen:town --frames 1000 --size 320x180
  viewcone verify house.glb --eye 0,1.7,4 --look 0,1.7,0";

/// Check frames against the ray rule, pixel by pixel
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Verify {
    #[command(flatten)]
    level: LevelOptions,
    /// The folder for the difference pictures of wrong frames
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Chooses the awkward cameras
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
    /// Follow the tour frame by frame, with no awkward cameras
    #[arg(long, conflicts_with_all = ["eye", "path"])]
    tour: bool,
    /// Also picture the frames that have leaks or strays
    #[arg(long)]
    leaks: bool,
    /// Run the frames before this one unchecked, check it and stop
    #[arg(long, value_name = "FRAME")]
    only: Option<usize>,
    #[command(flatten)]
    flight: FlightOptions,
    #[command(flatten)]
    culling: CullingOptions,
}

#[derive(Default)]
struct Totals {
    frames: u64,
    wrong_frames: u64,
    cameras_in_no_cell: u64,
    pixels: u64,
    lost: u64,
    wrong: u64,
    leaks: u64,
    strays: u64,
    drawn: u64,
    shown: u64,
    excused: BTreeMap<Excuse, u64>,
    /// The pixels whose shadows were compared, and those that disagreed.
    shadows: Option<[u64; 2]>,
    frames_with_wrong_shadows: u64,
    /// By the node's label.
    vanished: BTreeMap<String, u64>,
}

impl Verify {
    pub(super) fn run(self) -> Outcome {
        let given = self.flight.given()?;
        if self.seed != DEFAULT_SEED && (given.is_some() || self.tour) {
            warn_idle("--seed", "--eye, --path and --tour leave no awkward cameras to choose");
        }
        let mut level = self.level.load_for(&self.culling)?;
        let stops = self.stops(given, &level);
        if self.only.is_some_and(|only| only >= stops.len()) {
            return Err(Failure::input(format!("--only names no frame: there are {}, from 0", stops.len())));
        }
        let (mut frame, mut rig) = (self.culling.frame(), self.flight.rig());
        let mut renderer = self.culling.renderer(&Gpu::open()?)?;
        let (mut verifier, mut totals) = (Verifier::new(frame.workers().clone()), Totals::default());

        let mut reported = 0;
        let bar = progress("verifying", self.only.map_or(stops.len(), |only| only + 1));
        for (at, stop) in stops.iter().enumerate().take(bar.length().unwrap_or(0) as usize) {
            // After a jump, every other frame waits for its regions. The rest look at seals.
            let has_jumped =
                at == 0 || stops[at - 1].viewpoint.eye.distance(stop.viewpoint.eye) > level.world().space().metre();
            if has_jumped && at % 2 == 0 {
                stop.settle(&mut level)?;
            }
            let viewpoint = stop.in_world(level.world());
            let cameras = rig.place(level.world(), viewpoint);
            bar.inc(1);
            if self.only.is_some_and(|only| at < only) {
                frame.cull(&mut level, cameras)?;
                continue;
            }
            let capture = frame.capture(&mut level, cameras, &mut renderer)?;
            let verdicts = verifier.verify(level.world(), cameras, &capture);
            let is_wrong = totals.add(&level, &capture, &verdicts);
            if frame.settings().shadows {
                renderer.set_shading(Shading::Shadows);
                let lights = frame.capture(level.world(), cameras, &mut renderer)?;
                renderer.set_shading(Shading::Lit);
                let verdict = verifier.verify_shadows(level.world(), &cameras[0], &lights);
                let [compared, disagreeing] = totals.shadows.get_or_insert_default();
                (*compared, *disagreeing) = (*compared + verdict.compared, *disagreeing + verdict.disagreeing);
                let is_wrong = falls_short([verdict.compared, verdict.disagreeing], LEAST_PERCENT_IN_A_FRAME);
                totals.frames_with_wrong_shadows += u64::from(is_wrong);
            }
            let is_marked = || verdicts.iter().flat_map(|verdict| &verdict.pixels).any(|&pixel| mark(pixel).is_some());
            if (is_wrong || (self.leaks && is_marked())) && reported < REPORTED_FRAMES {
                reported += 1;
                let command = self.reproduction(&level, viewpoint, at, stops.len());
                bar.suspend(|| self.report(at, cameras, &capture, &verdicts, &command))?;
            }
        }
        drop(bar);
        say(format!("{}: {}", self.level.level.display(), totals.summary()))?;
        let has_wrong_shadows = totals.shadows.is_some_and(|pixels| falls_short(pixels, LEAST_AGREEING_PERCENT));
        Ok(Status::finding_if(totals.wrong_frames + totals.frames_with_wrong_shadows > 0 || has_wrong_shadows))
    }

    fn stops(&self, given: Option<Vec<Stop>>, level: &Level) -> Vec<Stop> {
        if given.is_some() || self.tour {
            return self.flight.stops(given, level, DEFAULT_FRAMES);
        }
        let frames = self.flight.frames.map_or(DEFAULT_FRAMES, |frames| frames as usize);
        let (toured, stride) = (frames.div_ceil(3), if level.is_alive() { 4 } else { TOUR_STRIDE });
        let tour = level.tour(toured * stride).into_iter().step_by(stride);
        tour.chain(level.probes(frames - toured, self.seed))
            .map(|viewpoint| self.flight.with_fov(viewpoint).into())
            .collect()
    }

    /// A frame of a level that moves depends on all those before it.
    fn reproduction(&self, level: &Level, viewpoint: Viewpoint, at: usize, frames: usize) -> String {
        let flight = &self.flight;
        let has_history = level.is_alive() || flight.camera == RigKind::Chase;
        let source = match &flight.path {
            Some(path) => format!("--path {}", quoted(path.display())),
            None if !flight.is_tour() => camera_flags(level.world(), viewpoint),
            None if self.tour => "--tour".into(),
            None => format!("--seed {}", self.seed),
        };
        let fov = flight.fov.filter(|_| flight.eye.is_none()).map(|fov| format!(" --fov {fov}")).unwrap_or_default();
        let place = if has_history {
            format!("{source}{fov} --frames {frames} --only {at}")
        } else {
            camera_flags(level.world(), viewpoint)
        };
        format!("viewcone verify {} {place} {} {}", self.level.words(), flight.picture_words(), self.culling.words())
    }

    fn report(
        &self,
        at: usize,
        cameras: &[Camera],
        capture: &Capture,
        verdicts: &[Verdict],
        command: &str,
    ) -> Outcome<()> {
        let width = capture.size()[0] as usize;
        let mut picture: Vec<u8> = capture.rgba().iter().map(|channel| channel / 2).collect();
        let mut first = None;
        for (camera, verdict) in cameras.iter().zip(verdicts) {
            let ([left, top], across) = (camera.offset().map(|side| side as usize), camera.size()[0] as usize);
            for (pixel, &verdict) in verdict.pixels.iter().enumerate() {
                let (x, y) = (left + pixel % across, top + pixel / across);
                first = first.or(verdict.is_error().then_some((x, y, verdict)));
                if let Some(color) = mark(verdict) {
                    picture[(y * width + x) * 4..][..3].copy_from_slice(&color);
                }
            }
        }
        std::fs::create_dir_all(&self.out).map_err(|cause| Failure::in_file(&self.out, cause))?;
        let path = self.out.join(format!("verify-{at:04}.png"));
        write_png(&path, capture.size(), &picture)?;

        let example = match first {
            Some((x, y, PixelVerdict::Lost(object))) => format!("; at {x},{y} object {object} was culled"),
            Some((x, y, _)) => {
                let (object, depth) = (capture.objects()[y * width + x], capture.depths()[y * width + x]);
                let shown = object.map_or("nothing".into(), |object| format!("object {object} at a depth of {depth}"));
                format!("; {x},{y} wrongly shows {shown}")
            }
            None => String::new(),
        };
        say(format!("frame {at}: {} wrong pixels{example}", verdicts.iter().map(Verdict::errors).sum::<usize>()))?;
        say(format!("  {} (red: lost, magenta: wrong, blue: leak, yellow: stray)\n  {command}", path.display()))
    }
}

fn mark(verdict: PixelVerdict) -> Option<[u8; 3]> {
    match verdict {
        PixelVerdict::Right => None,
        PixelVerdict::Leak => Some([0, 96, 255]),
        PixelVerdict::Stray => Some([255, 255, 0]),
        PixelVerdict::Lost(_) => Some([255, 0, 0]),
        _ => Some([255, 0, 255]),
    }
}

impl Totals {
    /// Returns whether the frame is wrong.
    fn add(&mut self, level: &Level, capture: &Capture, verdicts: &[Verdict]) -> bool {
        let errors_before = self.lost + self.wrong;
        for (camera, verdict) in verdicts.iter().enumerate() {
            self.pixels += verdict.pixels.len() as u64;
            self.cameras_in_no_cell += u64::from(verdict.eye_cell.is_none());
            self.drawn += capture.drawn(camera).len() as u64;
            self.shown += verdict.shown.len() as u64;
            verdict.excused.iter().for_each(|(&excuse, count)| *self.excused.entry(excuse).or_default() += count);
            for (node, count) in
                verdict.vanished.iter().filter_map(|(&object, count)| Some((level.node_of(object)?, count)))
            {
                *self.vanished.entry(node.into()).or_default() += count;
            }
            for pixel in &verdict.pixels {
                match pixel {
                    PixelVerdict::Right => {}
                    PixelVerdict::Leak => self.leaks += 1,
                    PixelVerdict::Stray => self.strays += 1,
                    PixelVerdict::Lost(_) => self.lost += 1,
                    _ => self.wrong += 1,
                }
            }
        }
        let is_wrong = self.lost + self.wrong > errors_before;
        self.frames += 1;
        self.wrong_frames += u64::from(is_wrong);
        is_wrong
    }

    fn summary(&self) -> String {
        let ratio = self.drawn as f64 / self.shown.max(1) as f64;
        let mut lines = vec![
            format!("{} of {} frames wrong, in {} pixels checked", self.wrong_frames, self.frames, count(self.pixels)),
            format!("  renderer  {} pixels lost to culling, {} wrong otherwise", count(self.lost), count(self.wrong)),
            format!(
                "  level     {} pixels look out through leaks, {} at strays from other rooms",
                count(self.leaks),
                count(self.strays)
            ),
            format!("  objects   {ratio:.2} drawn for each one that shows a pixel"),
        ];
        let excused =
            EXCUSES.map(|(excuse, words)| format!("{} {words}", count(*self.excused.get(&excuse).unwrap_or(&0))));
        lines.push(format!("  excused   {}", excused.join(", ")));
        lines.extend(self.shadows.map(|[compared, disagreeing]| {
            let share = 100.0 - 100.0 * disagreeing as f64 / compared.max(1) as f64;
            let verdict = if falls_short([compared, disagreeing], LEAST_AGREEING_PERCENT) {
                format!("; FAILED: at least {LEAST_AGREEING_PERCENT}% must")
            } else if self.frames_with_wrong_shadows > 0 {
                format!("; FAILED: under {LEAST_PERCENT_IN_A_FRAME}% do in {} frames", self.frames_with_wrong_shadows)
            } else if compared < LEAST_COMPARED {
                format!("; fewer than {} are not judged", count(LEAST_COMPARED))
            } else {
                String::new()
            };
            format!(
                "  shadows   {share:.2}% of {} pixels away from edges agree with their shadow rays{verdict}",
                count(compared)
            )
        }));
        let mut vanished = Vec::from_iter(&self.vanished);
        vanished.sort_by_key(|&(_, &pixels)| std::cmp::Reverse(pixels));
        lines.extend(vanished.iter().take(NAMED_NODES).map(|&(node, &pixels)| {
            format!("  markup    hides {node} in {} pixels where a plain drawing shows it", count(pixels))
        }));
        if vanished.len() > NAMED_NODES {
            lines.push(format!(
                "  markup    hides {} more; `viewcone check --all` lists them",
                vanished.len() - NAMED_NODES
            ));
        }
        if self.cameras_in_no_cell > 0 {
            lines.push(format!(
                "  {} cameras were in no cell, so every cell had the full view",
                self.cameras_in_no_cell
            ));
        }
        lines.join("\n")
    }
}

fn falls_short([compared, disagreeing]: [u64; 2], percent: u64) -> bool {
    compared >= LEAST_COMPARED && (compared - disagreeing) * 100 < compared * percent
}
