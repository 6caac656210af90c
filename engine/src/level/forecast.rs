//! What found cells may be expected to cull, by flooding them from places where a person might stand.
//! Lengths here are in metres.

use std::f64::consts::TAU;
use std::slice;

use glam::{DQuat, DVec3};

use super::stops::{self, REACH};
use super::{EYE_HEIGHT, Fault, Level, Severity, Viewpoint};
use crate::jobs::Workers;
use crate::visibility::{ConeTest, Cones, Cull, Kind, Occlusion, Settings, Survivors, View, ViewVisibility};
use crate::world::{ObjectId, World};

const VIEWS: usize = 48;
const MOST_TRIES: usize = 40 * VIEWS;
const SIZE: [u32; 2] = [640, 360];
/// Places are tried this far round objects, since that is where there is something to see.
const NEAR_OBJECTS: f64 = 3.0;
/// With no floor this near below, a place is taken at its own height.
const DEEPEST_FLOOR: f64 = 4.0;
/// Culling less than this share is worth a warning, if a view has this many triangles to cull.
const POOR: f64 = 0.5;
const LEAST_TRIANGLES: u64 = 2000;

/// Sums over the views.
#[derive(Default)]
struct Forecast {
    views: usize,
    /// With the cells, and with the frustum alone.
    triangles: [u64; 2],
    /// The views with nothing overhead, with nothing underfoot, and whose own cell has most of what they draw.
    roofless: usize,
    floorless: usize,
    in_the_open: usize,
    /// The one that drew most, and how many.
    worst: Option<(u64, Viewpoint)>,
}

impl Level {
    /// Of the triangles in a frustum, the share that its found cells may be expected to cull, from 0 to 1. `None` if
    /// it has no found cells, or nowhere in them to stand.
    ///
    /// It is the mean of 48 seeded views from inside, with the doors as they are and no occlusion culling.
    pub fn culled_share(&self) -> Option<f64> {
        Forecast::of(&self.world).map(|forecast| forecast.share())
    }

    /// Adds a fault if that is poor.
    pub(crate) fn judge_found_cells(&mut self) {
        self.faults.retain(|fault| fault.kind != "weak-cells");
        self.faults.extend(Forecast::of(&self.world).and_then(|forecast| forecast.warning()));
    }
}

impl Forecast {
    fn of(world: &World) -> Option<Self> {
        puffin::profile_function!();
        let rows = Some(world.statics.objects.rows.len() as u32).filter(|&rows| rows > 0 && world.has_found_cells())?;
        let (mut random, mut forecast, mut counter) =
            (fastrand::Rng::with_seed(0), Self::default(), Counter::default());
        let places = (0..MOST_TRIES).filter_map(|_| stand_near(world, ObjectId(random.u32(..rows)), &mut random));
        for (viewpoint, [has_floor, has_roof]) in places.take(VIEWS) {
            let all = counter.triangles(world, viewpoint, Cull::Frustum);
            let drawn = counter.triangles(world, viewpoint, Cull::Portal);
            forecast.views += 1;
            forecast.triangles = [forecast.triangles[0] + drawn, forecast.triangles[1] + all];
            forecast.roofless += usize::from(!has_roof);
            forecast.floorless += usize::from(!has_floor);
            forecast.in_the_open += usize::from(2 * counter.triangles_in_room(world) > drawn);
            forecast.worst = forecast.worst.filter(|&(most, _)| most >= drawn).or(Some((drawn, viewpoint)));
        }
        (forecast.triangles[1] > 0).then_some(forecast)
    }

    fn share(&self) -> f64 {
        (1.0 - self.triangles[0] as f64 / self.triangles[1] as f64).max(0.0)
    }

    fn warning(&self) -> Option<Fault> {
        if self.share() >= POOR || self.triangles[1] < LEAST_TRIANGLES * self.views as u64 {
            return None;
        }
        let causes = [
            (
                self.roofless,
                "its rooms have no ceilings, so they are seen over their walls",
                "add its ceilings or roofs",
            ),
            (self.floorless, "its rooms have no floors, so they are seen under their walls", "add its floors"),
            (
                self.in_the_open,
                "most of what it draws is in one open space",
                "nothing; occlusion culling works within a room",
            ),
        ];
        let (cause, remedy) = causes.into_iter().find(|&(views, ..)| 2 * views > self.views).map_or(
            (
                "its rooms see each other through wide openings, glass, gaps or the backs of walls",
                "close its gaps, and make its walls opaque and two-sided",
            ),
            |(_, cause, remedy)| (cause, remedy),
        );
        let problem =
            format!("its cells cull only about {:.0}% of the triangles in view: {cause}", 100.0 * self.share());
        Some(Fault {
            camera: self.worst.map(|(_, view)| view),
            ..Fault::new(Severity::Warning, "weak-cells", "", problem, remedy)
        })
    }
}

/// A level view from some place indoors near an object, and whether that has a floor and a roof.
fn stand_near(world: &World, object: ObjectId, random: &mut fastrand::Rng) -> Option<(Viewpoint, [bool; 2])> {
    let (up, metre) = (world.space().up(), world.space().metre());
    let aside = DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0)) * NEAR_OBJECTS * metre;
    let (place, turn) = (world.object(object)?.centre + aside, random.f64() * TAU);
    let cell = world.cell_at(place)?;
    let drop = stops::free(world, cell, place, -up);
    let eye = if drop < DEEPEST_FLOOR { place + up * (EYE_HEIGHT - drop) * metre } else { place };
    let cell = world.cell_at(eye).filter(|&own| world.room_of(own) == world.room_of(cell))?;
    let is_indoors = world.is_room(cell) || world.room_of(cell).is_outdoors() && stops::is_walled_in(world, cell, eye);
    let viewpoint = Viewpoint::new(eye, eye + DQuat::from_axis_angle(up, turn) * DVec3::X * metre);
    is_indoors.then(|| (viewpoint, [-up, up].map(|way| stops::free(world, cell, eye, way) < REACH)))
}

/// The stages of a frame that say what one camera draws.
#[derive(Default)]
struct Counter {
    flood: ViewVisibility,
    cones: Cones,
    test: ConeTest,
    survivors: Survivors,
}

impl Counter {
    fn triangles(&mut self, world: &World, viewpoint: Viewpoint, cull: Cull) -> u64 {
        let Self { flood, cones, test, survivors } = self;
        let settings = Settings::default().with_cull(cull).with_occlusion(Occlusion::Off);
        flood.update(world, &View::pictured(viewpoint.camera(SIZE), Kind::Camera, settings), settings);
        cones.update(world, flood);
        test.run(world, (slice::from_ref(flood), slice::from_ref(cones)), slice::from_mut(survivors), &Workers::new(1));
        survivors.triangles
    }

    /// Of the last view's, those whose own cell is of the eye's room.
    fn triangles_in_room(&self, world: &World) -> u64 {
        let objects = self.survivors.objects.iter().filter_map(|&object| world.object(object));
        let room = self.flood.root.map(|cell| world.room_of(cell));
        objects.filter(|object| Some(world.room_of(object.cell)) == room).map(|object| object.triangles).sum()
    }
}
