//! The floods of the cameras, the mirrors and the lamps, and the chain that follows the flood of any batch of views.

use super::FLOOD;
use crate::frame::shared::{Job, Shape, batch};
use crate::jobs::{of, of_batch};
use crate::visibility::batches::{CAMERAS, MIRRORS};
use crate::visibility::{
    Apertures, ConeTest, Cones, Floods, Kind, Lamps, Reflections, Survivors, View, ViewVisibility,
};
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
            rows_for(&mut access.write(&own.cones), &access.read(&own.floods))
                .for_each(|(cones, flood)| cones.update(&world, flood));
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
                for ((survivors, flood), cones) in rows_for(&mut survivors, &floods).zip(cones.iter()) {
                    match (frame.output.and_then(|output| output.only), flood.kind) {
                        (Some(only), Kind::Camera) => survivors.replace(&world, only),
                        (Some(_), Kind::Mirror { .. }) => survivors.clear(),
                        _ => test.run(&world, (flood, cones), survivors, frame.workers),
                    }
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
                rows_for(&mut access.write(&own.apertures), &access.read(&own.floods))
                    .for_each(|(apertures, flood)| apertures.update(&world, flood));
                Ok(())
            },
        });
    }
}

/// Each view's flood, with its row of a column.
fn rows_for<'a, T: Default>(
    column: &'a mut Vec<T>,
    floods: &'a Floods,
) -> impl Iterator<Item = (&'a mut T, &'a ViewVisibility)> {
    column.resize_with(column.len().max(floods.all().len()), T::default);
    column.iter_mut().zip(floods.all())
}
