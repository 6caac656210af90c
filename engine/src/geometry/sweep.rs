//! A moving sphere against one triangle, after Ericson's *Real-Time Collision Detection*.

use glam::DVec3;

use super::polygon;

/// Motion whose cosine against a surface is smaller than this runs along it, so that a slide survives rounding.
const PARALLEL: f64 = 1e-7;
/// As a share of the radius. A sphere that is this near to touching may be judged clear by one test and not by the next.
const ROUNDING: f64 = 1e-6;

/// Where a sphere meets a triangle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    /// In multiples of the sphere's motion.
    pub(crate) time: f64,
    pub(crate) point: DVec3,
    /// From the point toward the sphere's centre.
    pub(crate) normal: DVec3,
}

/// Whether this motion goes into a surface with this normal.
pub(crate) fn approaches(motion: DVec3, normal: DVec3) -> bool {
    motion.dot(normal) < -PARALLEL * motion.length()
}

/// The point of a triangle that is nearest to the origin. The triangle need have no area.
pub(crate) fn nearest_to_origin(triangle: [DVec3; 3]) -> DVec3 {
    if let Some(normal) = normal_of(triangle).filter(|&normal| polygon::surrounds(&triangle, normal, DVec3::ZERO, 0.0))
    {
        return normal * normal.dot(triangle[0]);
    }
    let on_edge = |(a, b): (DVec3, DVec3)| {
        a.lerp(b, (a.dot(a - b) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
    };
    let nearer = |best: DVec3, next: DVec3| if next.length_squared() < best.length_squared() { next } else { best };
    polygon::edges(&triangle).map(on_edge).fold(triangle[0], nearer)
}

/// `None` for a triangle so thin that rounding would choose it. Its edges then stand for it.
pub(crate) fn normal_of([a, b, c]: [DVec3; 3]) -> Option<DVec3> {
    let normal = (b - a).cross(c - a);
    normal.try_normalize().filter(|_| normal.length_squared() > 1e-20 * a.distance_squared(b) * a.distance_squared(c))
}

/// The first touch of a sphere that starts at the origin, however late. One that starts in the
/// triangle is stopped at once if it goes deeper, and otherwise never, since their distance is convex in time.
pub(crate) fn first_touch(radius: f64, motion: DVec3, triangle: [DVec3; 3]) -> Option<Touch> {
    let nearest = nearest_to_origin(triangle);
    let away = (-nearest).try_normalize().filter(|&away| approaches(motion, away))?;
    if nearest.length() <= radius {
        return Some(Touch { time: 0.0, point: nearest, normal: away });
    }
    if let Some(touch) = on_face(radius, motion, triangle) {
        return Some(touch);
    }
    let on_edge = |(a, b): (DVec3, DVec3)| {
        let axis = (b - a).try_normalize()?;
        let time = time_to_reach(radius, motion.reject_from_normalized(axis), a.reject_from_normalized(axis))?;
        let along = axis.dot(motion * time - a);
        (0.0..=a.distance(b)).contains(&along).then_some((time, a + axis * along))
    };
    let on_corner = |corner: DVec3| Some((time_to_reach(radius, motion, corner)?, corner));
    let touches = polygon::edges(&triangle).filter_map(on_edge).chain(triangle.into_iter().filter_map(on_corner));
    let (time, point) = touches.min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Touch { time, point, normal: (motion * time - point).normalize_or(away) })
}

fn on_face(radius: f64, motion: DVec3, triangle: [DVec3; 3]) -> Option<Touch> {
    let front = normal_of(triangle)?;
    let normal = if front.dot(triangle[0]) > 0.0 { -front } else { front };
    let (gap, speed) = (-normal.dot(triangle[0]) - radius, -normal.dot(motion));
    // A sphere that already cuts the plane meets the rim first.
    let time = (speed > 0.0 && gap >= -ROUNDING * radius).then(|| gap.max(0.0) / speed)?;
    let point = motion * time - normal * radius;
    polygon::surrounds(&triangle, front, point, 0.0).then_some(Touch { time, point, normal })
}

/// When a point that leaves the origin first comes within `radius` of `target`, if it is not yet.
fn time_to_reach(radius: f64, motion: DVec3, target: DVec3) -> Option<f64> {
    let (closing, gap) = (motion.dot(target), target.length_squared() - radius * radius);
    // By the cross product, which keeps its digits when the target is many radii away.
    let discriminant = radius * radius * motion.length_squared() - motion.cross(target).length_squared();
    (closing > 0.0 && discriminant >= 0.0 && gap >= -ROUNDING * radius * radius)
        .then(|| gap.max(0.0) / (closing + discriminant.sqrt()))
}
