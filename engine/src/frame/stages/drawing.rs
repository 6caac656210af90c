//! The jobs that feed the GPU.

use super::AWAIT_QUEUE;
use crate::frame::shared::{Job, Output, Shared};
use crate::jobs::of;
use crate::render::{Encoded, Renderer, Seen, SeenShadows};
use crate::visibility::{
    AdmittedLamps, Apertures, Cones, Floods, Lamps, PageCache, Reflections, Shadows, Survivors, ViewBatch, ViewList,
};
use crate::world::World;

fn output<'a, 'b>(frame: &Shared<'a, 'b>) -> &'a Output<'b> {
    frame.output.as_ref().expect("only a frame that draws has these jobs")
}

pub(super) fn add_jobs(jobs: &mut Vec<Job>) {
    jobs.push(Job {
        name: "upload changes",
        batch: None,
        reads: vec![of::<World>()],
        writes: vec![of::<Renderer>()],
        body: |frame, access| {
            let Output { renderer, request, .. } = output(frame);
            Ok(access.write(renderer).upload(&access.read(&frame.world), *request, frame.workers)?)
        },
    });
    jobs.push(Job {
        name: "prepare passes",
        batch: None,
        reads: vec![
            of::<World>(),
            of::<Lamps>(),
            of::<AdmittedLamps>(),
            of::<Reflections>(),
            of::<Shadows>(),
            of::<PageCache>(),
            of::<Floods>(),
            of::<Cones>(),
            of::<Apertures>(),
            of::<Survivors>(),
        ],
        writes: vec![of::<Renderer>()],
        body: |frame, access| {
            let (lamps, shadows) = (access.read(&frame.lamps), access.read(&frame.shadows));
            let batches = frame.batches.each_ref().map(|own| {
                let (floods, cones) = (access.read(&own.floods), access.read(&own.cones));
                (floods, cones, access.read(&own.apertures), access.read(&own.survivors))
            });
            let batches = batches.each_ref().map(|(floods, cones, apertures, survivors)| ViewBatch {
                floods,
                cones,
                apertures,
                survivors,
                lamps: &lamps,
            });
            let pages = frame.page_caches.each_ref().map(|own| access.read(own));
            let pages = pages.each_ref().map(|own| &***own);
            let seen = Seen {
                world: &access.read(&frame.world),
                views: &ViewList(batches),
                admitted_lamps: &access.read(&frame.admitted_lamps),
                reflections: &access.read(&frame.reflections),
                shadows: frame.settings.shadows.then_some(SeenShadows { placed: &shadows, pages: &pages }),
            };
            let Output { renderer, request, .. } = output(frame);
            Ok(access.write(renderer).prepare(seen, *request, frame.workers)?)
        },
    });
    jobs.push(Job {
        name: "encode passes",
        batch: None,
        reads: vec![of::<Renderer>()],
        writes: vec![of::<Encoded>()],
        body: |frame, access| {
            let Output { renderer, request, encoded, .. } = output(frame);
            access.read(renderer).encode(request.target, &mut access.write(encoded), frame.workers);
            Ok(())
        },
    });
    jobs.push(Job {
        name: AWAIT_QUEUE,
        batch: None,
        reads: vec![],
        writes: vec![of::<Renderer>()],
        body: |frame, access| Ok(access.write(&output(frame).renderer).await_queue()?),
    });
    jobs.push(Job {
        name: "submit",
        batch: None,
        reads: vec![],
        writes: vec![of::<Renderer>(), of::<Encoded>()],
        body: |frame, access| {
            let Output { renderer, encoded, .. } = output(frame);
            access.write(renderer).submit(&mut access.write(encoded));
            Ok(())
        },
    });
}
