//! The jobs that list and flood the views of shadow maps.

use super::views::add_chain;
use crate::frame::error::FrameError;
use crate::frame::shared::{Job, Shape, Shared, batch};
use crate::jobs::{Access, of, of_batch};
use crate::visibility::batches::{self, CAMERAS, MIRRORS};
use crate::visibility::{AdmittedLamps, FaceCache, Floods, Lamps, PageCache, Shadows};
use crate::world::World;

const FIND_STALE: &str = "find stale maps";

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
        let listing = |name, body| Job {
            name,
            batch: batch(at),
            reads: vec![of::<World>(), of::<Shadows>()],
            writes: vec![of_batch::<PageCache>(at), of_batch::<Floods>(at)],
            body,
        };
        jobs.push(listing(FIND_STALE, |frame, access| list_pages(frame, access, PageCache::list_still)));
        jobs.push(flood(at));
        jobs.push(listing("find moved casters", |frame, access| list_pages(frame, access, PageCache::list_moving)));
        jobs.push(flood(at));
        add_chain(jobs, shape, at);
    }
    for at in batches::LAMPS.filter(|_| shape.has_lamps) {
        jobs.push(Job {
            name: FIND_STALE,
            batch: batch(at),
            reads: vec![of::<World>(), of::<Lamps>(), of::<Shadows>()],
            writes: vec![of_batch::<FaceCache>(at), of_batch::<Floods>(at)],
            body: |frame, access| {
                let (world, lamps, shadows) =
                    (access.read(&frame.world), access.read(&frame.lamps), access.read(&frame.shadows));
                let (own, mut floods) =
                    (access.batch - batches::LAMPS.start, access.write(&frame.batches[access.batch].floods));
                access.write(&frame.face_caches[own]).list(&world, &lamps, &shadows, own, &mut floods);
                Ok(())
            },
        });
        jobs.push(flood(at));
        add_chain(jobs, shape, at);
    }
}

fn list_pages(
    frame: &Shared,
    access: Access,
    list: fn(&mut PageCache, &World, &Shadows, usize, &mut Floods),
) -> Result<(), FrameError> {
    let (cascade, mut floods) = (access.batch - batches::SUN.start, access.write(&frame.batches[access.batch].floods));
    let (world, shadows) = (access.read(&frame.world), access.read(&frame.shadows));
    list(&mut access.write(&frame.page_caches[cascade]), &world, &shadows, cascade, &mut floods);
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
