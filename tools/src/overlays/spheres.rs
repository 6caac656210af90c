//! The bounding spheres of the objects in admitted cells.

use egui::Stroke;
use viewcone::{ObjectId, Visibility};

use super::canvas::Canvas;
use super::legend::Legend;
use super::palette;

/// The largest in the picture are outlined. More would hide it.
const MOST_SPHERES: usize = 400;
/// Nor is one outlined that would fill the picture: its radius over its distance is above this.
const LARGEST: f64 = 0.25;

/// `seen` must come from a frame that ran the cone test on the CPU.
pub(super) fn paint(canvas: &Canvas, seen: Visibility, occluded: &[ObjectId], legend: &mut Legend) {
    let (world, eye) = (canvas.world, canvas.camera.eye());
    let mut drawn = seen.objects().to_vec();
    let mut admitted: Vec<_> = seen.cells().flat_map(|cell| world.objects_in(cell)).collect();
    drawn.sort_unstable();
    admitted.sort_unstable();
    admitted.dedup();

    let spheres = admitted.iter().filter_map(|&id| Some((id, world.object(id)?)));
    let mut shown: Vec<_> = spheres
        .filter(|(_, object)| canvas.may_show(object.centre, object.radius))
        .map(|(id, object)| (object.radius / object.centre.distance(eye), id, object.centre, object.radius))
        .filter(|&(size, ..)| size < LARGEST)
        .collect();
    let left_out = shown.len().saturating_sub(MOST_SPHERES);
    if left_out > 0 {
        shown.select_nth_unstable_by(left_out, |a, b| a.0.total_cmp(&b.0));
    }
    for &(_, id, centre, radius) in &shown[left_out..] {
        let colour = match [occluded, &drawn].map(|list| list.binary_search(&id).is_ok()) {
            [true, _] => palette::AMBER,
            [_, true] => palette::GREEN,
            _ => palette::RED,
        };
        canvas.outline(&canvas.silhouette(centre, radius), Stroke::new(1.0, colour.gamma_multiply(0.7)));
    }
    legend.count(palette::GREEN, "objects drawn", drawn.len().saturating_sub(occluded.len()));
    if seen.culls_hidden() {
        legend.count(palette::AMBER, "objects occluded", occluded.len());
    }
    legend.count(palette::RED, "objects rejected in admitted cells", admitted.len().saturating_sub(drawn.len()));
    legend.leave_out("smaller spheres not outlined", left_out);
}
