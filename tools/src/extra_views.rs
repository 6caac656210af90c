//! A frame's mirrors and shadow maps, in words.

use viewcone::glam::DVec3;
use viewcone::{ExtraView, Frame, ViewKind, World};

use crate::terminal::count;

/// A line for the mirrors and one for the shadows, where it has any.
pub(crate) fn summary(world: &World, frame: &Frame) -> impl Iterator<Item = String> {
    let (stats, maps) =
        (frame.stats(), frame.extra_views(world).filter(|view| !matches!(view.kind, ViewKind::Mirror(_))));
    let (maps, triangles) =
        maps.fold((0, Some(0)), |(maps, sum), view| (maps + 1, sum.zip(view.triangles).map(|(sum, own)| sum + own)));
    let triangles = triangles.map(|triangles| format!(" of {} triangles", count(triangles))).unwrap_or_default();
    let mirrors = format!(
        "  mirrors    {} views, and {} left blank for want of room",
        stats.mirror_views, stats.mirrors_left_blank
    );
    let shadows = format!(
        "  shadows    {maps} maps{triangles}; {} views of {} drawn in this frame; {} of {} lamps' maps shrunk to fit",
        count(stats.shadow_views),
        count(stats.shadow_triangles_drawn),
        stats.shadow_maps_shrunk,
        stats.lamps_in_view
    );
    (stats.mirror_views > 0).then_some(mirrors).into_iter().chain(frame.settings().shadows.then_some(shadows))
}

/// A line for each.
pub(crate) fn list(world: &World, frame: &Frame) -> String {
    let lines: Vec<_> = frame.extra_views(world).map(describe).chain(summary(world, frame)).collect();
    if lines.is_empty() { "no mirror is in view, and shadows are off".into() } else { lines.join("\n") }
}

fn describe(
    ExtraView {
        kind,
        position: DVec3 { x, y, z },
        size: [width, height],
        is_fresh,
        cells,
        objects_tested,
        triangles,
        ..
    }: ExtraView,
) -> String {
    let name = match kind {
        ViewKind::Mirror(repeat) => format!("mirror, {repeat} deep,"),
        ViewKind::Sun(cascade) => format!("sun's cascade {cascade}"),
        _ => "lamp".into(),
    };
    let triangles = triangles.map(|triangles| format!(", {} triangles", count(triangles))).unwrap_or_default();
    let state = if is_fresh { "drawn in this frame" } else { "kept from before" };
    format!(
        "{name} at {x:.2},{y:.2},{z:.2}: {width}x{height}, {} cells, {} objects tested{triangles}; {state}",
        count(cells),
        count(objects_tested)
    )
}
