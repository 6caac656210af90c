use std::path::{Path, PathBuf};

use viewcone::{Capture, Frame, Gpu, World};

use crate::failure::{Failure, Outcome, Status};
use crate::files::write_file;
use crate::options::{CullingOptions, FlightOptions, LevelOptions, cell_label};
use crate::overlays::{OverlayOptions, Subject};
use crate::pictures::{write_pfm, write_png};
use crate::terminal::{adapter_name, count, progress, say, time, warn_idle};

const EXAMPLES: &str = "\
Examples:
  viewcone render gen:town --out town.png
  viewcone render house.glb --eye 0,1.7,4 --look 0,1.7,0 --out door.png --depth door.pfm
  viewcone render house.glb --path walk.json --out frames
  viewcone render gen:dungeon --overlay portals,map --out flood.png
  viewcone render house.glb --overlay cones,spheres --observer 0,20,10 --out above.png";

/// Draw a level without a window
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Render {
    #[command(flatten)]
    level: LevelOptions,
    /// Write the picture as a PNG. With --path or several frames, a folder for 0000.png, ...
    #[arg(long, value_name = "FILE", required_unless_present_any = ["depth", "graph"])]
    out: Option<PathBuf>,
    /// Write the depths as a PFM. With --path or several frames, a folder for 0000.pfm, ...
    #[arg(long, value_name = "FILE")]
    depth: Option<PathBuf>,
    /// Write the last frame's job graph for Graphviz
    #[arg(long, value_name = "FILE.dot")]
    graph: Option<PathBuf>,
    #[command(flatten)]
    flight: FlightOptions,
    #[command(flatten)]
    culling: CullingOptions,
    #[command(flatten)]
    overlays: OverlayOptions,
}

impl Render {
    pub(super) fn run(self) -> Outcome {
        let (given, mut overlays) = (self.flight.given()?, self.overlays.overlays()?);
        if self.out.is_none() && self.overlays.has_overlays() {
            warn_idle("--overlay", "without --out no picture is written");
        }
        let mut level = self.level.load_for(&self.culling)?;
        let stops = self.flight.stops(given, &level, 1);
        let (mut frame, mut rig) = (self.culling.frame(), self.flight.rig());
        let mut renderer = self.culling.renderer(&Gpu::open()?)?;
        renderer.set_shading(overlays.shading());
        let is_series = self.flight.path.is_some() || stops.len() > 1;

        let mut last = None;
        for (at, stop) in progress("drawing", stops.len()).wrap_iter(stops.iter().enumerate()) {
            stop.settle(&mut level)?;
            let viewpoint = stop.in_world(level.world());
            let cameras = rig.place(level.world(), viewpoint);
            let observer = self.overlays.observer(viewpoint)?;
            let observer = observer.map(|observer| observer.camera(cameras[0].size()));
            renderer.set_observer(observer);
            let mut capture = frame.capture(&mut level, cameras, &mut renderer)?;
            if stops.len() == 1 {
                // The first frame uploads the level and compiles shaders, so its times say little.
                capture = frame.capture(level.world(), cameras, &mut renderer)?;
            }
            let file =
                |place: &Path, ending| if is_series { numbered(place, at, ending) } else { Ok(place.to_owned()) };
            if let Some(out) = &self.out {
                let subject = Subject { world: level.world(), frame: &frame, renderer: &renderer, cameras, observer };
                write_png(&file(out, "png")?, capture.size(), &overlays.picture(&capture, subject)?)?;
            }
            if let Some(depth) = &self.depth {
                write_pfm(&file(depth, "pfm")?, capture.size(), capture.depths())?;
            }
            last = Some(capture);
        }
        if let Some(graph) = &self.graph {
            write_file(graph, frame.graphviz())?;
        }

        say(format!("{} on {}", self.level.level.display(), adapter_name(renderer.gpu().adapter())))?;
        if is_series {
            say(format!("{} frames; the last:", stops.len()))?;
        }
        last.map_or(Ok(()), |capture| say(summary(level.world(), &frame, &capture)))?;
        for path in [&self.out, &self.depth, &self.graph].into_iter().flatten() {
            say(format!("wrote {}", path.display()))?;
        }
        Ok(Status::Fine)
    }
}

fn numbered(folder: &Path, frame: usize, ending: &str) -> Outcome<PathBuf> {
    std::fs::create_dir_all(folder)
        .map_err(|cause| Failure::in_file(folder, format!("the folder cannot be made: {cause}")))?;
    Ok(folder.join(format!("{frame:04}.{ending}")))
}

fn summary(world: &World, frame: &Frame, capture: &Capture) -> String {
    let (census, stats, report) = (world.census(), frame.stats(), capture.report());
    let eye = frame
        .visibility(0)
        .eye_cell()
        .map_or("no cell, so every cell has the full view".into(), |cell| cell_label(world, cell));
    let gpu_times = report
        .cull_time
        .zip(report.draw_time)
        .map(|(cull, draw)| format!(", GPU cull {}, GPU draw {}", time(cull), time(draw)));
    [
        format!("  eye        in {eye}"),
        format!(
            "  cells      {} of {}, in {} views, after {} portal tests",
            count(stats.cells),
            count(census.cells),
            count(stats.views),
            count(stats.portal_tests)
        ),
        format!(
            "  objects    {} drawn, {} occluded, {} tested, of {}",
            count(report.objects_drawn),
            count(report.objects_occluded),
            count(stats.objects_tested),
            count(census.objects)
        ),
        format!(
            "  triangles  {} of {}, in {} draw calls of {} indirect commands",
            count(report.triangles_drawn),
            count(census.triangles),
            report.draw_calls,
            count(report.indirect_commands)
        ),
        format!(
            "  time       CPU {} (flood {}){}",
            time(stats.cpu_time),
            time(stats.flood_time),
            gpu_times.unwrap_or_default()
        ),
    ]
    .into_iter()
    .chain(crate::extra_views::summary(world, frame))
    .collect::<Vec<_>>()
    .join("\n")
}
