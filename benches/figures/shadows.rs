//! What portals save of the triangles that lamps draw.

use viewcone::{Camera, Cull, ExtraView, Frame, Level, Settings, ViewKind};

use crate::program::Report;
use crate::{OFFICES, SIZE};

pub(crate) fn lamps() {
    for recipe in ["offices,cells=1000,objects=100000", OFFICES] {
        let level = Level::generate(&format!("{recipe},lamps=1")).unwrap();
        let maps = |camera: Camera, cull| -> Vec<ExtraView> {
            let mut frame = Frame::default();
            frame.set_settings(Settings::default().with_shadows(true).with_cull(cull));
            frame.cull(level.world(), &[camera]).unwrap();
            frame.extra_views(level.world()).filter(|view| view.kind == ViewKind::Lamp).collect()
        };
        // The frustum has far more lamps in view, so only those that both have are compared.
        let (mut triangles, mut lamps) = ([0; 2], 0);
        for stop in level.tour(300).iter().step_by(30) {
            let [ours, theirs] = [Cull::Portal, Cull::Frustum].map(|cull| maps(stop.camera(SIZE), cull));
            for own in ours {
                let Some(other) = theirs.iter().find(|other| other.position == own.position) else { continue };
                triangles = [triangles[0] + own.triangles.unwrap(), triangles[1] + other.triangles.unwrap()];
                lamps += 1;
            }
        }
        let report = Report::of(recipe, "--shadows on --cpu-only");
        println!(
            "  {recipe}: {lamps} lamps draw {:.3} of the triangles in range; the tour draws {:.0} a frame for shadows, in {:.0} µs of CPU",
            triangles[0] as f64 / triangles[1] as f64,
            report.count("shadow_triangles_drawn"),
            report.median("cpu")
        );
    }
}
