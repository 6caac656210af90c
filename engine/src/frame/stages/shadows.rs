//! The jobs that list and flood the views of shadow maps.

use super::views::add_chain;
use crate::frame::error::FrameError;
use crate::frame::shared::{Job, Shape, Shared, batch};
use crate::jobs::{Access, Slot, of, of_batch};
use crate::visibility::batches::{self, CAMERAS, MIRRORS};
use crate::visibility::{AdmittedLamps, FaceCache, Floods, MapCache, PageCache, Shadows};
use crate::world::World;

pub(super) fn add_jobs(jobs: &mut Vec<Job>, shape: Shape) {
    jobs.push(Job {
        name: "place shadow maps",
        batch: None,
        reads: vec![of::<World>(), of::<AdmittedLamps>(), of_batch::<Floods>(CAMERAS), of_batch::<Floods>(MIRRORS)],
        writes: vec![of::<Shadows>()],
        body: |frame, access| {
            let (world, lamps) = (access.read(&frame.world), access.read(&frame.admitted_lamps));
            let [cameras, mirrors] = [CAMERAS, MIRRORS].map(|at| access.read(&frame.batches[at].floods));
            access.write(&frame.shadows).update(&world, [&cameras, &mirrors], &lamps, frame.settings);
            Ok(())
        },
    });
    for at in batches::SUN {
        add_batch::<PageCache>(jobs, shape, at);
    }
    for at in batches::LAMPS.filter(|_| shape.has_lamps) {
        add_batch::<FaceCache>(jobs, shape, at);
    }
}

/// Where a frame keeps the caches of one kind, and the batch that has the first.
trait Kept: MapCache + Sized + 'static {
    const FIRST_BATCH: usize;

    fn all<'a, 'b>(frame: &'a Shared<'b, '_>) -> &'a [Slot<Self, &'b mut Self>];
}

impl Kept for PageCache {
    const FIRST_BATCH: usize = batches::SUN.start;

    fn all<'a, 'b>(frame: &'a Shared<'b, '_>) -> &'a [Slot<Self, &'b mut Self>] {
        &frame.page_caches
    }
}

impl Kept for FaceCache {
    const FIRST_BATCH: usize = batches::LAMPS.start;

    fn all<'a, 'b>(frame: &'a Shared<'b, '_>) -> &'a [Slot<Self, &'b mut Self>] {
        &frame.face_caches
    }
}

fn add_batch<Cache: Kept>(jobs: &mut Vec<Job>, shape: Shape, at: usize) {
    let listing = |name, body| Job {
        name,
        batch: batch(at),
        reads: vec![of::<World>(), of::<Shadows>()],
        writes: vec![of_batch::<Cache>(at), of_batch::<Floods>(at)],
        body,
    };
    jobs.push(listing("find stale maps", |frame, access| list(frame, access, Cache::list_still)));
    jobs.push(flood(at));
    jobs.push(listing("find moved casters", |frame, access| list(frame, access, Cache::list_moving)));
    jobs.push(flood(at));
    add_chain(jobs, shape, at);
}

fn list<Cache: Kept>(
    frame: &Shared,
    access: Access,
    list: fn(&mut Cache, &World, &Shadows, usize, &mut Floods),
) -> Result<(), FrameError> {
    let (number, mut floods) = (access.batch - Cache::FIRST_BATCH, access.write(&frame.batches[access.batch].floods));
    let (world, shadows) = (access.read(&frame.world), access.read(&frame.shadows));
    list(&mut access.write(&Cache::all(frame)[number]), &world, &shadows, number, &mut floods);
    Ok(())
}

/// Floods the views that the batch has listed since the last time.
fn flood(at: usize) -> Job {
    Job {
        name: "flood shadows",
        batch: batch(at),
        reads: vec![of::<World>()],
        writes: vec![of_batch::<Floods>(at)],
        body: |frame, access| {
            let mut floods = access.write(&frame.batches[access.batch].floods);
            floods.run(&access.read(&frame.world), frame.settings, frame.workers);
            Ok(())
        },
    }
}
