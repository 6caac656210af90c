//! Camera paths in files, as the stops that the commands fly through.

use std::path::Path;

use viewcone::Viewpoint;
use viewcone_gate::{CameraPath, PathFrame};

use crate::failure::{Failure, Outcome};
use crate::files::{read_text, write_file};
use crate::stop::Stop;

/// Never empty.
pub(crate) fn read(path: &Path) -> Outcome<Vec<Stop>> {
    let frames = CameraPath::from_json(&read_text(path)?).map_err(|cause| Failure::in_file(path, cause))?.frames;
    let stop = |(at, frame): (usize, PathFrame)| {
        let viewpoint = Viewpoint::new(frame.eye.into(), frame.look.into()).with_fov(frame.fov()).with_cut(frame.cut);
        viewpoint.camera([1, 1]).check().map_err(|cause| Failure::in_file(path, format!("frame {at}: {cause}")))?;
        Ok(Stop { viewpoint, cell: frame.cell.map(Into::into) })
    };
    frames.into_iter().enumerate().map(stop).collect()
}

pub(crate) fn write(path: &Path, stops: &[Stop]) -> Outcome<()> {
    let frame = |Stop { viewpoint, cell }: &Stop| {
        let mut frame =
            PathFrame::new(viewpoint.eye.into(), viewpoint.look.into(), viewpoint.fov, cell.as_deref().map(Into::into));
        frame.cut = viewpoint.cut;
        frame
    };
    write_file(path, CameraPath { frames: stops.iter().map(frame).collect() }.to_json())
}
