//! The jobs that list and flood the views of shadow maps.

use super::views::add_chain;
use crate::frame::shared::{Job, Shape, batch};
use crate::jobs::{of, of_batch};
use crate::visibility::batches::{self, CAMERAS, MIRRORS};
use crate::visibility::{AdmittedLamps, Floods, Lamps, MapCache, Shadows};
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
    for at in batches::SHADOWS {
        jobs.push(Job {
            name: "find stale maps",
            batch: batch(at),
            reads: vec![of::<World>(), of::<Lamps>(), of::<Shadows>()],
            writes: vec![of_batch::<MapCache>(at), of_batch::<Floods>(at)],
            body: |frame, access| {
                let (world, lamps, shadows) =
                    (access.read(&frame.world), access.read(&frame.lamps), access.read(&frame.shadows));
                let (at, own) = (access.batch, &frame.batches[access.batch]);
                let (mut cache, mut floods) = (access.write(&own.map_cache), access.write(&own.floods));
                if batches::SUN.contains(&at) {
                    cache.list_cascade(&world, &shadows, (at - batches::SUN.start) as u32, &mut floods, frame.workers);
                } else {
                    cache.list_faces(
                        (&world, &lamps, &shadows),
                        |row| batches::of_lamp(row) == at,
                        &mut floods,
                        frame.workers,
                    );
                }
                Ok(())
            },
        });
        jobs.push(Job {
            name: "flood shadows",
            batch: batch(at),
            reads: vec![of::<World>()],
            writes: vec![of_batch::<Floods>(at)],
            body: |frame, access| {
                let mut floods = access.write(&frame.batches[access.batch].floods);
                floods.run(&access.read(&frame.world), frame.settings, frame.workers);
                Ok(())
            },
        });
        add_chain(jobs, shape, at);
    }
    jobs.extend(batches::SUN.map(|at| Job {
        name: "fingerprint",
        batch: batch(at),
        reads: vec![of::<World>(), of::<Shadows>(), of_batch::<Floods>(at)],
        writes: vec![of_batch::<MapCache>(at)],
        body: |frame, access| {
            let (world, shadows, own) =
                (access.read(&frame.world), access.read(&frame.shadows), &frame.batches[access.batch]);
            access.write(&own.map_cache).follow_cascade_flood(
                &world,
                &shadows,
                &access.read(&own.floods),
                frame.workers,
            );
            Ok(())
        },
    }));
}
