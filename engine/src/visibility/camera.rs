use glam::DVec3;

use crate::geometry::{Bounds, Ray};
use crate::world::{CellId, in_range};

/// How a camera maps what is before it onto its picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// A symmetric perspective.
    Perspective {
        /// The vertical field of view, in degrees.
        fov: f64,
    },
    /// An off-centre perspective, as a headset reports for each eye. Each value is the tangent
    /// of the angle from the view direction to that edge; left and bottom are usually negative.
    Asymmetric {
        /// The left edge.
        left: f64,
        /// The right edge.
        right: f64,
        /// The bottom edge.
        bottom: f64,
        /// The top edge.
        top: f64,
    },
    /// Parallel rays, which start on a rectangle about the eye. Portals cull only while that
    /// rectangle lies in one cell; otherwise the eye counts as being in none.
    Orthographic {
        /// The rectangle's height.
        height: f64,
    },
}

/// An eye, a projection, and the rectangle of pixels that it fills.
///
/// The near plane is 5 cm from the eye. There is no far plane.
///
/// ```
/// use viewcone::Camera;
/// use viewcone::glam::{DVec3, dvec3};
///
/// // Two players, side by side in a target of 1280 by 720.
/// let left = Camera::new(dvec3(0.0, 1.7, 5.0), DVec3::Y, [640, 720]).with_fov(75.0);
/// let right = Camera::new(dvec3(4.0, 1.7, 0.0), DVec3::Y, [640, 720]).with_offset([640, 0]);
/// left.check()?;
/// assert!(right.with_fov(180.0).check().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub(crate) eye: DVec3,
    pub(crate) look: DVec3,
    pub(crate) up: Option<DVec3>,
    pub(crate) projection: Projection,
    pub(crate) size: [u32; 2],
    pub(crate) offset: [u32; 2],
    pub(crate) cell: Option<CellId>,
    pub(crate) multisampled: bool,
    pub(crate) near: Option<f64>,
    pub(crate) is_cut: bool,
}

/// Why a camera sees nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CameraError(&'static str);

impl Camera {
    /// The most pixels along a side. Sums of two coordinates then fit the flood's 16-bit lanes.
    pub const MAX_SIZE: u32 = 16_384;

    /// A camera at `eye` with `look` in the middle of a picture of `size`, width by height. It
    /// has a vertical field of view of 60° and no roll.
    pub fn new(eye: DVec3, look: DVec3, size: [u32; 2]) -> Self {
        let projection = Projection::Perspective { fov: 60.0 };
        Self {
            eye,
            look,
            up: None,
            projection,
            size,
            offset: [0; 2],
            cell: None,
            multisampled: false,
            near: None,
            is_cut: false,
        }
    }

    /// With a symmetric perspective of this vertical field of view, in degrees.
    #[must_use]
    pub fn with_fov(self, fov: f64) -> Self {
        self.with_projection(Projection::Perspective { fov })
    }

    /// With another projection.
    #[must_use]
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Rolled so that `up`, and not the world's up, points to the top of the picture.
    #[must_use]
    pub fn with_up(self, up: DVec3) -> Self {
        Self { up: Some(up), ..self }
    }

    /// With its top left corner at this pixel of the target, for split screen and stereo.
    #[must_use]
    pub fn with_offset(self, offset: [u32; 2]) -> Self {
        Self { offset, ..self }
    }

    /// For a renderer of your own that multisamples or jitters. An opening then counts if it
    /// touches any part of a pixel; otherwise it must cover a pixel's centre.
    #[must_use]
    pub fn multisampled(self) -> Self {
        Self { multisampled: true, ..self }
    }

    /// For a renderer of your own whose near plane is this far from the eye. A frame that draws
    /// ignores it.
    #[must_use]
    pub fn with_near_plane(self, distance: f64) -> Self {
        Self { near: Some(distance), ..self }
    }

    /// With the eye's cell given, as by a [`TrackedEye`](crate::TrackedEye), and not looked up.
    /// A room that does not hold the eye is ignored.
    #[must_use]
    pub fn in_cell(self, cell: Option<CellId>) -> Self {
        Self { cell, ..self }
    }

    /// Says whether this frame starts another shot. If so its occluders are chosen afresh, and not from what showed
    /// in the last. A camera that jumps, turns far or passes a wall is noticed without this, and a
    /// cut that is missed costs time and never a pixel.
    ///
    /// ```
    /// use viewcone::{Camera, glam::DVec3};
    ///
    /// # let has_respawned = true;
    /// let camera = Camera::new(DVec3::Y, DVec3::ONE, [1280, 720]).with_cut(has_respawned);
    /// ```
    #[must_use]
    #[doc(alias = "teleport")]
    pub fn with_cut(self, is_cut: bool) -> Self {
        Self { is_cut, ..self }
    }

    /// Where it is.
    pub fn eye(&self) -> DVec3 {
        self.eye
    }

    /// The point that it looks at.
    pub fn look(&self) -> DVec3 {
        self.look
    }

    /// Where the detail of a level with these bounds matters most. A parallel camera may stand any way back from it.
    pub(crate) fn focus(&self, bounds: &Bounds) -> DVec3 {
        let axis = Ray::new(self.eye, (self.look - self.eye).normalize());
        let is_parallel = matches!(self.projection, Projection::Orthographic { .. });
        axis.at(axis.enters(bounds, f64::INFINITY).filter(|_| is_parallel && !bounds.is_empty()).unwrap_or(0.0))
    }

    /// Its projection.
    pub fn projection(&self) -> Projection {
        self.projection
    }

    /// The width and height of its picture.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The target's pixel at its picture's top left corner.
    pub fn offset(&self) -> [u32; 2] {
        self.offset
    }

    /// Whether it describes a picture at all. A frame checks each of its cameras.
    pub fn check(&self) -> Result<(), CameraError> {
        let within = |value: f64, most: f64| (1e-9..most).contains(&value);
        let (has_extent, needs) = match self.projection {
            Projection::Perspective { fov } => {
                (within(fov, 180.0), "the field of view must be between 0 and 180 degrees")
            }
            Projection::Asymmetric { left, right, bottom, top } => (
                within(right - left, 1e9) && within(top - bottom, 1e9),
                "left must be less than right, and bottom less than top",
            ),
            Projection::Orthographic { height } => (within(height, 1e12), "an orthographic height must be positive"),
        };
        let rules = [
            (
                [self.eye, self.look].into_iter().chain(self.up).all(in_range),
                "a coordinate is not finite, or is beyond 1e12",
            ),
            ((self.look - self.eye).try_normalize().is_some(), "the eye and the point that it looks at are the same"),
            (
                self.size.iter().all(|side| (1..=Self::MAX_SIZE).contains(side)),
                "a picture's sides must be 1 to 16384 pixels",
            ),
            (has_extent, needs),
            (self.near.is_none_or(|near| within(near, 1e12)), "the near plane must lie before the eye"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(CameraError(rule)))
    }
}
