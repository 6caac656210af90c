use glam::DVec3;

/// One of `count` directions that a golden spiral spreads evenly.
pub(crate) fn spiral(at: usize, count: usize) -> DVec3 {
    let height = 1.0 - (2 * at + 1) as f64 / count as f64;
    let around = glam::DVec2::from_angle(at as f64 * std::f64::consts::PI * (3.0 - 5f64.sqrt()));
    (around * (1.0 - height * height).sqrt()).extend(height)
}
