//! Camera paths: a viewpoint for each frame, as JSON.

use serde::{Deserialize, Serialize};

/// Where the camera is in each frame of a run.
#[derive(Clone, Debug, Deserialize, PartialEq)]
pub struct CameraPath {
    /// Never empty in one that was read.
    pub frames: Vec<PathFrame>,
}

/// The camera of one frame.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct PathFrame {
    /// Where the eye is.
    pub eye: [f64; 3],
    /// The point that it looks at.
    pub look: [f64; 3],
    fov: Option<f64>,
    /// The name of the eye's cell, where cells overlap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
    /// Whether it starts another shot, so that occlusion forgets its history.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cut: bool,
}

#[derive(Deserialize)]
#[serde(expecting = "a camera path: an object with a version and frames")]
struct Versioned {
    /// Some scripts write every number with a point.
    version: f64,
}

impl CameraPath {
    const VERSION: u32 = 1;

    /// Reads one, or says what is wrong with it and where.
    pub fn from_json(text: &str) -> Result<Self, String> {
        // The version first, since a later one may have any shape.
        let Versioned { version } = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
        if version != f64::from(Self::VERSION) {
            return Err(format!(
                "this viewcone reads camera paths of version {}, and this is version {version}",
                Self::VERSION
            ));
        }
        let path: Self = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
        if path.frames.is_empty() { Err("the path has no frames".into()) } else { Ok(path) }
    }

    /// With a line for each frame, so that two paths can be compared.
    pub fn to_json(&self) -> String {
        let line = |frame| serde_json::to_string(frame).expect("every key is text");
        let lines: Vec<_> = self.frames.iter().map(line).collect();
        format!("{{\"version\": {}, \"frames\": [\n{}\n]}}\n", Self::VERSION, lines.join(",\n"))
    }
}

impl PathFrame {
    const DEFAULT_FOV: f64 = 60.0;

    /// A frame with this vertical field of view, in degrees.
    pub fn new(eye: [f64; 3], look: [f64; 3], fov: f64, cell: Option<String>) -> Self {
        Self { eye, look, fov: Some(fov), cell, cut: false }
    }

    /// The vertical field of view, in degrees.
    pub fn fov(&self) -> f64 {
        self.fov.unwrap_or(Self::DEFAULT_FOV)
    }
}
