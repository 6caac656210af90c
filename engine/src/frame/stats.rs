//! A frame's counts.

use std::time::Duration;

use super::shared::Results;
use crate::visibility::Visibility;

/// The CPU's work in the last frame, summed over its cameras and their reflections. Counts repeat exactly from run to
/// run, on any number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Cells admitted.
    pub cells: u64,
    /// Their views.
    pub views: u64,
    /// How many times a view was tested against a portal.
    pub portal_tests: u64,
    /// Objects handed to the cone test. One in several admitted cells counts in each.
    pub objects_tested: u64,
    /// Objects that passed it, if it ran on the CPU.
    pub objects_drawn: Option<u64>,
    /// Their triangles.
    pub triangles_drawn: Option<u64>,
    /// The views of mirrors, and of portals that lead elsewhere.
    pub mirror_views: u64,
    /// Mirrors in view that were left blank, since there were too many.
    pub mirrors_left_blank: u64,
    /// The pages of the sun's map and the faces of lamps' that were drawn again. Each counts once for what stands still,
    /// and once for what moves.
    pub shadow_views: u64,
    /// Their triangles. Where the GPU culls the casters, its count comes back late: a capture has its own, and a
    /// frame that is drawn has that of the frame two before it. Each frame's `DrawReport` has its own.
    pub shadow_triangles_drawn: u64,
    /// The lamps that light something in view, in a frame with shadows.
    pub lamps_in_view: u64,
    /// Those of them whose maps are smaller than they should be, or missing, for want of room.
    pub shadow_maps_shrunk: u64,
    /// Wall time for all jobs, less any wait for the GPU or for a streamer in lockstep.
    pub cpu_time: Duration,
    /// The part of that spent in the cameras' floods.
    pub flood_time: Duration,
}

impl FrameStats {
    /// With no times.
    pub(super) fn count(results: &Results, tests_on_cpu: bool) -> Self {
        let (views, mut stats) = (results.views(), Self::default());
        let (mut objects, mut triangles) = (0, 0);
        for Visibility { flood, cones, survivors, .. } in views.pictures() {
            stats.cells += flood.admitted.cells.len() as u64;
            stats.views += cones.views;
            stats.portal_tests += flood.portal_tests;
            stats.objects_tested += cones.objects_tested;
            objects += survivors.objects.len() as u64;
            triangles += survivors.triangles;
        }
        for seen in views.shadows() {
            stats.shadow_views += 1;
            stats.shadow_triangles_drawn += seen.survivors.triangles;
        }
        Self {
            objects_drawn: tests_on_cpu.then_some(objects),
            triangles_drawn: tests_on_cpu.then_some(triangles),
            mirror_views: results.reflections.list.len() as u64,
            mirrors_left_blank: results.reflections.crowded_out.len() as u64,
            lamps_in_view: results.shadows.lamps.in_view().len() as u64,
            shadow_maps_shrunk: results.shadows.lamps.shrunk,
            ..stats
        }
    }
}
