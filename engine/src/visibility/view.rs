//! A view: a camera, and what its rays are for. Every view goes through the same flood, cone test and passes.

use glam::DVec3;

use super::camera::Camera;
use super::octagon::Octagon;
use super::settings::{Cull, Occlusion, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub(crate) camera: Camera,
    pub(crate) kind: Kind,
    /// The one layer of objects that it sees, if not both.
    pub(crate) only: Option<Layer>,
    /// The part of its picture that is drawn, if not all.
    pub(crate) scissor: Option<Octagon>,
    /// What LODs are picked from, if they are. A shadow takes the camera's, so that it fits the shape that is drawn.
    pub(crate) lod_eye: Option<DVec3>,
}

/// Shadow maps keep these apart, so that a mover draws no static object again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Layer {
    Still,
    Moving,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Camera,
    /// Its eye is behind the mirror, and its rays start where they cross that. It is `depth` mirrors deep, from 1.
    Mirror {
        mirror: u32,
        depth: u32,
    },
    /// A face of a lamp's shadow map.
    LampFace {
        range: f64,
    },
    /// A page of the sun's shadow map. Its rays start outdoors.
    SunPage,
    /// It only finds the cells that a lamp lights, and is never drawn.
    LampReach {
        range: f64,
    },
}

impl View {
    pub(crate) fn new(camera: Camera, kind: Kind) -> Self {
        Self { camera, kind, only: None, scissor: None, lod_eye: None }
    }

    /// One that picks LODs from its own eye, if any view does.
    pub(crate) fn pictured(camera: Camera, kind: Kind, settings: Settings) -> Self {
        Self { lod_eye: settings.detail_levels.then_some(camera.eye), ..Self::new(camera, kind) }
    }
}

impl Kind {
    /// Whether it draws only the depths of what casts shadows.
    pub(crate) fn casts(self) -> bool {
        matches!(self, Self::LampFace { .. } | Self::SunPage)
    }

    /// Whether the backs of one-sided surfaces stop its rays. A ceiling that faces only down must keep the sun
    /// out, while a lamp must shine out of its fitting.
    pub(crate) fn sees_backs(self) -> bool {
        self == Self::SunPage
    }

    /// Nothing further from its eye than this matters.
    pub(crate) fn range(self) -> Option<f64> {
        if let Self::LampFace { range } | Self::LampReach { range } = self { Some(range) } else { None }
    }

    /// How it culls in a frame with these settings. A light has no baked PVS, and no use for exact views.
    pub(super) fn settings(self, frame: Settings) -> Settings {
        if matches!(self, Self::Camera | Self::Mirror { .. }) {
            return frame;
        }
        let cull = if frame.cull == Cull::Pvs { Cull::Frustum } else { frame.cull };
        Settings::default().with_cull(cull).with_occlusion(Occlusion::Off)
    }
}
