//! The floods of the cameras, the mirrors and the lamps, and the chain that follows the flood of any batch of views.

use super::FLOOD;
use crate::frame::shared::{Job, Shape, batch};
use crate::jobs::{of, of_batch};
use crate::visibility::batches::{CAMERAS, MIRRORS};
use crate::visibility::{AdmittedLamps, Apertures, ConeTest, Cones, Floods, Kind, Lamps, Reflections, Survivors, View};
use crate::world::World;

pub(super) fn add_jobs(jobs: &mut Vec<Job>, shape: Shape) {
    jobs.push(Job {
        name: FLOOD,
        batch: batch(CAMERAS),
        reads: vec![of::<World>()],
        writes: vec![of_batch::<Floods>(CAMERAS)],
        body: |frame, access| {
            let mut floods = access.write(&frame.batches[CAMERAS].floods);
            floods.clear();
            frame.cameras.iter().for_each(|&camera| floods.push(View::pictured(camera, Kind::Camera, frame.settings)));
            floods.run(&access.read(&frame.world), frame.settings, frame.workers);
            Ok(())
        },
    });
    add_chain(jobs, shape, CAMERAS);
    if shape.has_mirrors {
        jobs.push(Job {
            name: FLOOD,
            batch: batch(MIRRORS),
            reads: vec![of::<World>(), of_batch::<Floods>(CAMERAS)],
            writes: vec![of::<Reflections>(), of_batch::<Floods>(MIRRORS)],
            body: |frame, access| {
                let (world, cameras) = (access.read(&frame.world), access.read(&frame.batches[CAMERAS].floods));
                let mut mirrors = access.write(&frame.batches[MIRRORS].floods);
                access.write(&frame.reflections).update(&world, &cameras, &mut mirrors, frame.settings, frame.workers);
                Ok(())
            },
        });
        add_chain(jobs, shape, MIRRORS);
    }
    jobs.push(Job {
        name: "flood lights",
        batch: None,
        reads: vec![of::<World>()],
        writes: vec![of::<Lamps>()],
        body: |frame, access| {
            access.write(&frame.lamps).update(&access.read(&frame.world));
            Ok(())
        },
    });
    if shape.has_lamps && (shape.draws || shape.has_shadows) {
        jobs.push(Job {
            name: "admit lamps",
            batch: None,
            reads: vec![of::<World>(), of::<Lamps>(), of_batch::<Floods>(CAMERAS), of_batch::<Floods>(MIRRORS)],
            writes: vec![of::<AdmittedLamps>()],
            body: |frame, access| {
                let (world, lamps) = (access.read(&frame.world), access.read(&frame.lamps));
                let [cameras, mirrors] = [CAMERAS, MIRRORS].map(|at| access.read(&frame.batches[at].floods));
                access.write(&frame.admitted_lamps).update(&world, &lamps, [&cameras, &mirrors]);
                Ok(())
            },
        });
    }
}

/// What follows a batch's flood.
pub(super) fn add_chain(jobs: &mut Vec<Job>, shape: Shape, at: usize) {
    jobs.push(Job {
        name: "cones",
        batch: batch(at),
        reads: vec![of::<World>(), of_batch::<Floods>(at)],
        writes: vec![of_batch::<Cones>(at)],
        body: |frame, access| {
            let (world, own) = (access.read(&frame.world), &frame.batches[access.batch]);
            let (floods, mut cones) = (access.read(&own.floods), access.write(&own.cones));
            rows_for(&mut cones, &floods)
                .iter_mut()
                .zip(floods.all())
                .for_each(|(row, flood)| row.update(&world, flood));
            Ok(())
        },
    });
    if shape.tests_on_cpu {
        jobs.push(Job {
            name: "cone test",
            batch: batch(at),
            reads: vec![of::<World>(), of_batch::<Floods>(at), of_batch::<Cones>(at)],
            writes: vec![of_batch::<Survivors>(at), of_batch::<ConeTest>(at)],
            body: |frame, access| {
                let (world, own) = (access.read(&frame.world), &frame.batches[access.batch]);
                let (floods, cones) = (access.read(&own.floods), access.read(&own.cones));
                let (mut survivors, mut test) = (access.write(&own.survivors), access.write(&own.cone_test));
                let rows = rows_for(&mut survivors, &floods);
                match (frame.output.and_then(|output| output.only), access.batch) {
                    (Some(only), CAMERAS) => rows[0].replace(&world, only),
                    (Some(_), MIRRORS) => rows.iter_mut().for_each(Survivors::clear),
                    _ => test.run(&world, (floods.all(), &cones), rows, frame.workers),
                }
                Ok(())
            },
        });
    }
    if shape.draws {
        jobs.push(Job {
            name: "apertures",
            batch: batch(at),
            reads: vec![of::<World>(), of_batch::<Floods>(at)],
            writes: vec![of_batch::<Apertures>(at)],
            body: |frame, access| {
                let (world, own) = (access.read(&frame.world), &frame.batches[access.batch]);
                let (floods, mut apertures) = (access.read(&own.floods), access.write(&own.apertures));
                for (row, flood) in rows_for(&mut apertures, &floods).iter_mut().zip(floods.all()) {
                    row.update(&world, flood);
                }
                Ok(())
            },
        });
    }
}

/// A row of a column for each view that was flooded.
fn rows_for<'a, T: Default>(column: &'a mut Vec<T>, floods: &Floods) -> &'a mut [T] {
    let views = floods.all().len();
    column.resize_with(column.len().max(views), T::default);
    &mut column[..views]
}
