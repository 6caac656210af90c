use glam::DVec3;

/// An oriented plane. Its front is the side that its normal points to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub(crate) normal: DVec3,
    /// How far along the normal the plane lies from the origin.
    pub(crate) offset: f64,
}

impl Plane {
    /// The plane through `point` that faces along `normal`, which need not be of unit length.
    pub fn through(point: DVec3, normal: DVec3) -> Self {
        let normal = normal.normalize();
        Self { normal, offset: normal.dot(point) }
    }

    /// The unit normal.
    pub fn normal(&self) -> DVec3 {
        self.normal
    }

    /// How far `point` lies in front; negative behind.
    #[inline]
    pub fn distance(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    pub(crate) fn flipped(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The same plane, pushed back so that its front gains `margin`.
    pub(crate) fn loosened(self, margin: f64) -> Self {
        Self { offset: self.offset - margin, ..self }
    }

    /// Whether any point is more than `tolerance` in front, and whether any is that far behind.
    #[inline]
    pub(crate) fn sides_reached(&self, points: impl IntoIterator<Item = DVec3>, tolerance: f64) -> [bool; 2] {
        let distances = points.into_iter().map(|point| self.distance(point));
        distances.fold([false; 2], |[front, back], at| [front || at > tolerance, back || at < -tolerance])
    }

    pub(crate) fn project(&self, point: DVec3) -> DVec3 {
        point - self.normal * self.distance(point)
    }
}
