//! A camera's primary rays, worked out apart from the projection that culls and draws.

use glam::{DMat3, DVec2, DVec3};

use crate::geometry::Ray;
use crate::visibility::{Camera, Projection};
use crate::world::Space;

/// Pixel coordinates run right and down, and are whole numbers at the pixels' centres.
pub(super) struct CameraRays {
    pub(super) camera: Camera,
    /// From view space, which has x to the right, y up and z toward the viewer.
    pub(super) axes: DMat3,
    pub(super) is_parallel: bool,
    /// The picture's top left corner at a depth of 1, in view space.
    corner: DVec2,
    /// From there to its bottom right corner.
    diagonal: DVec2,
}

impl CameraRays {
    pub(super) fn new(camera: &Camera, space: Space) -> Self {
        let forward = (camera.look - camera.eye).normalize();
        let mut rights = camera.up.into_iter().chain([space.up()]).map(|up| forward.cross(up));
        // Looking straight up or down, x is to the right.
        let right = rights.find(|right| right.length() > 1e-9).map_or(DVec3::X, DVec3::normalize);

        let [width, height] = camera.size.map(f64::from);
        let centred = |top: f64| [-top * width / height, top, top * width / height, -top];
        let [left, top, right_edge, bottom] = match camera.projection {
            Projection::Perspective { fov } => centred((fov.to_radians() * 0.5).tan()),
            Projection::Asymmetric { left, right, bottom, top } => [left, top, right, bottom],
            Projection::Orthographic { height } => centred(height * 0.5),
        };
        Self {
            camera: *camera,
            axes: DMat3::from_cols(right, right.cross(forward), -forward),
            is_parallel: matches!(camera.projection, Projection::Orthographic { .. }),
            corner: DVec2::new(left, top),
            diagonal: DVec2::new(right_edge - left, bottom - top),
        }
    }

    /// Distances along it are depths.
    pub(super) fn through(&self, pixel: DVec2) -> Ray {
        let at = self.corner + self.diagonal * (pixel + 0.5) / self.size();
        let (aside, forward) = (self.axes * at.extend(0.0), -self.axes.z_axis);
        if self.is_parallel {
            Ray::new(self.camera.eye + aside, forward)
        } else {
            Ray::new(self.camera.eye, forward + aside)
        }
    }

    /// Where the rays of the picture's four corners start.
    pub(super) fn corner_origins(&self) -> [DVec3; 4] {
        [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|share| self.through(share * self.size() - 0.5).origin)
    }

    pub(super) fn to_view_space(&self, point: DVec3) -> DVec3 {
        self.axes.transpose() * (point - self.camera.eye)
    }

    /// The pixel whose ray passes through a point in view space.
    pub(super) fn pixel_of(&self, point: DVec3) -> DVec2 {
        let at = if self.is_parallel { point.truncate() } else { point.truncate() / -point.z };
        (at - self.corner) / self.diagonal * self.size() - 0.5
    }

    fn size(&self) -> DVec2 {
        self.camera.size.map(f64::from).into()
    }
}
