use viewcone::Gpu;

use crate::explanation::{Topic, explain, pick};
use crate::failure::{Failure, Outcome, Status};
use crate::options::{CullingOptions, FlightOptions, LevelOptions};
use crate::terminal::{say, warn};

const EXAMPLES: &str = "\
With --path or --frames it explains the last frame. Only --pixel needs a GPU; --object
uses one, if there is one, to see whether the object is occluded.

Examples:
  viewcone explain gen:offices --pixel 640,360
  viewcone explain house.glb --eye 0,1.7,4 --look 0,1.7,0 --cell kitchen
  viewcone explain gen:town,doors=1 --object 1207 --doors shut";

/// Say why an object or a cell is drawn, or which test rejected it
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Explain {
    #[command(flatten)]
    level: LevelOptions,
    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    flight: FlightOptions,
    #[command(flatten)]
    culling: CullingOptions,
}

#[derive(Debug, clap::Args)]
#[group(required = true, multiple = false)]
struct Question {
    /// The object that this pixel shows, counted from 0,0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = parse_pixel)]
    pixel: Option<[u32; 2]>,
    /// An object, by the id that --pixel and the viewer give
    #[arg(long, value_name = "ID")]
    object: Option<String>,
    /// A cell, by its number or name
    #[arg(long, value_name = "N|NAME")]
    cell: Option<String>,
    /// The views of mirrors and lights, and what each costs
    #[arg(long)]
    views: bool,
}

impl Explain {
    pub(super) fn run(self) -> Outcome {
        let (given, [width, height]) = (self.flight.given()?, self.flight.size);
        if let Some([x, y]) = self.question.pixel.filter(|&[x, y]| x >= width || y >= height) {
            return Err(Failure::input(format!("--pixel {x},{y} is outside a picture of {width}x{height}")));
        }
        if self.question.views || self.question.cell.is_some() {
            self.culling.warn_of_idle_drawing("this question is answered without drawing");
        }
        let mut level = self.level.load_for(&self.culling)?;

        let (mut frame, mut rig) = (self.culling.frame(), self.flight.rig());
        let mut cameras = Vec::new();
        for stop in self.flight.stops(given, &level, 1) {
            stop.settle(&mut level)?;
            cameras = rig.place(level.world(), stop.in_world(level.world())).to_vec();
            frame.cull(&mut level, &cameras)?;
        }

        let world = level.world();
        if self.question.views {
            return say(crate::extra_views::list(world, &frame)).map(|()| Status::Fine);
        }
        // Only the GPU knows what its pyramid hides. The first frame gives the second its occluders.
        let may_be_hidden = self.question.object.is_some() && frame.visibility(0).culls_hidden();
        let gpu = match self.question.pixel {
            Some(_) => Some(Gpu::open()?),
            None if may_be_hidden => {
                Gpu::open().inspect_err(|cause| warn(format!("occlusion is left out: {cause}"))).ok()
            }
            None => None,
        };
        let mut capture = None;
        if let Some(mut renderer) = gpu.map(|gpu| self.culling.renderer(&gpu)).transpose()? {
            frame.capture(world, &cameras, &mut renderer)?;
            capture = Some(frame.capture(world, &cameras, &mut renderer)?);
        }
        let (topic, camera) = match self.question {
            Question { pixel: Some(pixel), .. } => {
                let Some(picked) = capture.as_ref().and_then(|capture| pick(capture, &cameras, pixel)) else {
                    return say(format!("pixel {},{} shows no object", pixel[0], pixel[1])).map(|()| Status::Fine);
                };
                picked
            }
            Question { object: Some(id), .. } => (Topic::object(world, &id)?, 0),
            Question { cell, .. } => (Topic::cell(world, &cell.unwrap_or_default())?, 0),
        };
        let occluded = capture.as_ref().map_or(&[][..], |capture| capture.occluded(camera));
        say(explain(world, frame.visibility(camera), frame.settings(), occluded, topic)).map(|()| Status::Fine)
    }
}

fn parse_pixel(text: &str) -> Result<[u32; 2], &'static str> {
    let pixel = text.split_once(',').and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
    pixel.ok_or("expected two whole numbers, as in 640,360")
}
