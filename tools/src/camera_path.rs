//! Camera paths: a viewpoint for each frame, as JSON.

use std::path::Path;

use serde::{Deserialize, Serialize};
use viewcone::Viewpoint;

use crate::failure::{Failure, Outcome};
use crate::files::{read_text, write_file};
use crate::stop::Stop;

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(expecting = "a camera path: an object with a version and frames")]
struct Versioned {
    /// Some scripts write every number with a point.
    version: f64,
}

#[derive(Deserialize)]
struct File {
    frames: Vec<Entry>,
}

#[derive(Deserialize, Serialize)]
struct Entry {
    eye: [f64; 3],
    look: [f64; 3],
    fov: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<String>,
}

/// Never empty.
pub(crate) fn read(path: &Path) -> Outcome<Vec<Stop>> {
    parse(&read_text(path)?).map_err(|cause| Failure::in_file(path, cause))
}

fn parse(text: &str) -> Result<Vec<Stop>, String> {
    // The version first, since a later one may have any shape.
    let Versioned { version } = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
    if version != f64::from(VERSION) {
        return Err(format!("this viewcone reads camera paths of version {VERSION}, and this is version {version}"));
    }
    let File { frames } = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
    if frames.is_empty() {
        return Err("the path has no frames".into());
    }
    let stop = |(at, Entry { eye, look, fov, cell })| {
        let plain = Viewpoint::new(eye.into(), look.into());
        let viewpoint = fov.map_or(plain, |fov| plain.with_fov(fov));
        viewpoint
            .camera([1, 1])
            .check()
            .map(|()| Stop { viewpoint, cell: cell.map(Into::into) })
            .map_err(|cause| format!("frame {at}: {cause}"))
    };
    frames.into_iter().enumerate().map(stop).collect()
}

/// With a line for each frame, so that two paths can be compared.
pub(crate) fn write(path: &Path, stops: &[Stop]) -> Outcome<()> {
    let line = |Stop { viewpoint, cell }: &Stop| {
        serde_json::to_string(&Entry {
            eye: viewpoint.eye.into(),
            look: viewpoint.look.into(),
            fov: Some(viewpoint.fov),
            cell: cell.as_deref().map(Into::into),
        })
    };
    let lines = stops.iter().map(line).collect::<Result<Vec<_>, _>>().map_err(|cause| Failure::in_file(path, cause))?;
    write_file(path, format!("{{\"version\": {VERSION}, \"frames\": [\n{}\n]}}\n", lines.join(",\n")))
}
