//! What shadows and lamps cost.

use std::time::Instant;

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Camera, CellId, Cull, ExtraView, Frame, Level, Light, Material, Mesh, Object, Settings, ViewKind, WorldBuilder,
};

use crate::program::Report;
use crate::{OFFICES, SIZE, median, micros, offscreen};

const FRAMES: usize = 300;
/// Frames with shadows and without take turns of this many.
const TURN: usize = 5;

pub(crate) fn against_none() {
    let towns = ["town,buildings=2000,movers=2000", "town,movers=200"];
    let others = ["offices,lamps=1,movers=200", "dungeon,movers=200", "halls,lamps=1,movers=200"];
    for recipe in towns.into_iter().chain(others) {
        let mut runs = [false, true].map(|shadows| {
            let (mut frame, renderer, target) = offscreen(SIZE);
            frame.set_settings(Settings::default().with_shadows(shadows));
            (Level::generate(recipe).unwrap(), frame, renderer, target, Vec::new())
        });
        let mut triangles = 0;
        for (turn, stops) in runs[0].0.tour(FRAMES + TURN).chunks(TURN).enumerate() {
            for (level, frame, renderer, target, times) in &mut runs {
                let start = Instant::now();
                stops.iter().for_each(|stop| frame.draw(&mut *level, &[stop.camera(SIZE)], renderer, target).unwrap());
                renderer.finish().unwrap();
                let drawn: u64 = renderer.take_reports().map(|report| report.shadow_triangles_drawn).sum();
                // The first turn compiles pipelines, and draws every map.
                if turn > 0 {
                    times.push(micros(start.elapsed()));
                    triangles += drawn;
                }
            }
        }
        let [without, with] = runs.map(|(.., times)| median(times));
        println!(
            "  {recipe}: {} triangles a frame, which takes {:.2} times as long",
            triangles / FRAMES as u64,
            with / without
        );
    }
}

/// A floor 40 m wide, seen from a corner, under a grid of lamps that reach 2.5 m.
pub(crate) fn many_lamps() {
    let mut runs = [4, 32].map(|across| {
        let mut builder = WorldBuilder::default();
        builder.add_outdoors();
        let material = builder.add_material(Material::default()).unwrap();
        let floor = builder.add_mesh(&Mesh::cuboid(Vec3::NEG_Y, Vec3::new(40.0, 0.0, 40.0)), material).unwrap();
        builder.add_object(Object::new(floor, DAffine3::IDENTITY, CellId::OUTDOORS)).unwrap();
        for at in 0..across * across {
            let [x, z] = [at % across, at / across].map(|place| (f64::from(place) + 0.5) * 40.0 / f64::from(across));
            builder.add_light(Light::point(dvec3(x, 1.0, z), Vec3::ONE, 2.5)).unwrap();
        }
        (builder.build(), offscreen(SIZE))
    });
    let cameras = [Camera::new(DVec3::splat(1.7), dvec3(20.0, 0.0, 20.0), SIZE)];
    let ratio = median((0..50).map(|_| {
        let [few, many] = runs.each_mut().map(|(world, (frame, renderer, target))| {
            let start = Instant::now();
            frame.draw(&*world, &cameras, renderer, target).unwrap();
            renderer.finish().unwrap();
            micros(start.elapsed())
        });
        many / few
    }));
    println!("  1,024 lamps take {ratio:.2} times as long as 16");
}

pub(crate) fn lamps_through_portals() {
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
