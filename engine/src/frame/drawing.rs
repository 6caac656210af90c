//! The half of a frame that feeds the GPU.

use super::scene::Held;
use super::steps::{GpuStep, Shared, Step, rows_for};
use super::{Frame, FrameError, Scene};
use crate::jobs::{Access, Job, Slot, of};
use crate::render::{Capture, DrawPath, Encoded, ErrorTrap, Renderer, Request, Samples, Target};
use crate::visibility::{Apertures, Camera, Cone, Cones, Lamps, Shadows, Sights, Survivors, Visibility};
use crate::world::{ObjectId, World};

/// The command buffers that the two encoding jobs fill.
struct CullingPasses;
struct DrawingPasses;

fn jobs() -> [Job<Step>; 7] {
    [
        Job {
            name: "apertures",
            reads: vec![of::<World>(), of::<Sights>()],
            writes: vec![of::<Apertures>()],
            batch: None,
            body: Step::Apertures,
        },
        Job {
            name: "upload changes",
            reads: vec![of::<World>(), of::<Lamps>()],
            writes: vec![of::<Renderer>()],
            batch: None,
            body: Step::Gpu(GpuStep::Upload),
        },
        Job {
            name: "prepare passes",
            reads: vec![
                of::<World>(),
                of::<Lamps>(),
                of::<Sights>(),
                of::<Cones>(),
                of::<Apertures>(),
                of::<Survivors>(),
                of::<Shadows>(),
            ],
            writes: vec![of::<Renderer>()],
            batch: None,
            body: Step::Gpu(GpuStep::Prepare),
        },
        Job {
            name: "encode culling",
            reads: vec![of::<Renderer>()],
            writes: vec![of::<CullingPasses>()],
            batch: None,
            body: Step::Gpu(GpuStep::EncodeCulling),
        },
        Job {
            name: "encode drawing",
            reads: vec![of::<Renderer>()],
            writes: vec![of::<DrawingPasses>()],
            batch: None,
            body: Step::Gpu(GpuStep::EncodeDrawing),
        },
        Job {
            name: "await queue",
            reads: vec![],
            writes: vec![of::<Renderer>()],
            batch: None,
            body: Step::Gpu(GpuStep::AwaitQueue),
        },
        Job {
            name: "submit",
            reads: vec![],
            writes: vec![of::<Renderer>(), of::<CullingPasses>(), of::<DrawingPasses>()],
            batch: None,
            body: Step::Gpu(GpuStep::Submit),
        },
    ]
}

#[derive(Clone, Copy)]
enum Purpose<'a> {
    Draw,
    DrawOnly(&'a [ObjectId]),
    Capture,
}

/// What those jobs share besides.
struct Outlet<'a> {
    request: Request<'a>,
    /// Stands in for the cone test's result.
    only: Option<&'a [ObjectId]>,
    renderer: Slot<Renderer, &'a mut Renderer>,
    culling: Slot<CullingPasses, &'a mut Encoded>,
    drawing: Slot<DrawingPasses, &'a mut Encoded>,
}

impl Outlet<'_> {
    fn perform(&self, shared: &Shared, step: Step, access: Access) -> Result<(), FrameError> {
        if let (Step::ConeTest, Some(only)) = (step, self.only) {
            let (world, sights) = (access.read(&shared.world), access.read(&shared.sights));
            for (view, (survivors, _)) in rows_for(&mut access.write(&shared.survivors), &sights).enumerate() {
                survivors.replace(&world, if view == 0 { only } else { &[] });
            }
            return Ok(());
        }
        let Step::Gpu(step) = step else { return shared.perform(step, access) };
        match step {
            GpuStep::Upload => access.write(&self.renderer).upload(
                &access.read(&shared.world),
                &access.read(&shared.lamps),
                self.request,
            )?,
            GpuStep::Prepare => {
                let (lamps, sights, cones) =
                    (access.read(&shared.lamps), access.read(&shared.sights), access.read(&shared.cones));
                let (apertures, survivors) = (access.read(&shared.apertures), access.read(&shared.survivors));
                let seen = |view| Visibility::of(view, &sights, &cones, &apertures, &survivors, &lamps);
                let (world, shadows) = (access.read(&shared.world), access.read(&shared.shadows));
                let shadows = Some(&**shadows).filter(|_| shared.settings.shadows);
                access.write(&self.renderer).prepare(&world, &sights, seen, shadows, self.request)?;
            }
            GpuStep::EncodeCulling => access.read(&self.renderer).encode_culling(&mut access.write(&self.culling)),
            GpuStep::EncodeDrawing => {
                access.read(&self.renderer).encode_drawing(self.request.target, &mut access.write(&self.drawing))
            }
            GpuStep::AwaitQueue => access.write(&self.renderer).await_queue()?,
            GpuStep::Submit => {
                access.write(&self.renderer).submit(&mut access.write(&self.culling), &mut access.write(&self.drawing))
            }
        }
        Ok(())
    }
}

impl Frame {
    /// Finds what each camera sees and draws it into `target`.
    ///
    /// It returns once the work is submitted, so the next frame's CPU jobs overlap this frame's
    /// drawing. It waits first if two frames are still unfinished.
    pub fn draw<'a>(
        &mut self,
        scene: impl Into<Scene<'a>>,
        cameras: &[Camera],
        renderer: &mut Renderer,
        target: &Target,
    ) -> Result<(), FrameError> {
        self.submit(scene.into(), cameras, renderer, target, Purpose::Draw)
    }

    /// Draws just these objects, in place of those that would pass the cone test. For a host that
    /// culls further by its own means, and for timing the least that a frame could draw.
    pub fn draw_only(
        &mut self,
        world: &World,
        camera: &Camera,
        objects: &[ObjectId],
        renderer: &mut Renderer,
        target: &Target,
    ) -> Result<(), FrameError> {
        self.submit(world.into(), &[*camera], renderer, target, Purpose::DrawOnly(objects))
    }

    /// Draws a picture just large enough for the cameras, waits for it and reads it back.
    pub fn capture<'a>(
        &mut self,
        scene: impl Into<Scene<'a>>,
        cameras: &[Camera],
        renderer: &mut Renderer,
    ) -> Result<Capture, FrameError> {
        let mut scene = scene.into();
        renderer.shown(cameras).try_for_each(Camera::check)?;
        let target = renderer.capture_target(cameras)?;
        self.submit(scene.reborrow(), cameras, renderer, &target, Purpose::Capture)?;
        let gpu = renderer.gpu().clone();
        let trap = ErrorTrap::set(gpu.device());
        let capture = renderer.read_capture(&scene.world, &self.results.sights, |view| self.visibility(view));
        Ok(trap.check().and(capture)?)
    }

    fn submit(
        &mut self,
        scene: Scene,
        cameras: &[Camera],
        renderer: &mut Renderer,
        target: &Target,
        purpose: Purpose,
    ) -> Result<(), FrameError> {
        for camera in renderer.shown(cameras) {
            camera.check()?;
            if (0..2).any(|axis| camera.offset[axis].saturating_add(camera.size[axis]) > target.size()[axis]) {
                return Err(FrameError::OutsideTarget);
            }
        }
        let gpu = renderer.gpu().clone();
        renderer.wait_for_room()?;

        if !renderer.has_shadows_of(&self.results.shadows) {
            self.results.shadows.forget();
        }
        let only = if let Purpose::DrawOnly(objects) = purpose { Some(objects) } else { None };
        let culls_on_gpu = only.is_none() && self.settings.cone == Cone::Gpu && renderer.draw_path() > DrawPath::Direct;
        let [mut culling, mut drawing] = std::mem::take(&mut self.encoded);
        let mut sampled = std::mem::take(&mut self.sampled);
        sampled.clear();
        let multisampled = renderer.samples() != Samples::One;
        sampled.extend(cameras.iter().map(|&camera| Camera {
            multisampled: multisampled || camera.multisampled,
            near: None,
            ..camera
        }));
        let outlet = Outlet {
            request: Request { target, captures: matches!(purpose, Purpose::Capture), culls_on_gpu },
            only,
            renderer: Slot::new(&mut *renderer),
            culling: Slot::new(&mut culling),
            drawing: Slot::new(&mut drawing),
        };
        let trap = ErrorTrap::set(gpu.device());
        let ran = self.run(
            scene,
            &sampled,
            !culls_on_gpu,
            true,
            || jobs().into(),
            |shared, step, access| outlet.perform(shared, step, access),
        );
        self.sampled = sampled;
        let waited = self.graph.time_of(|job| job.body == Step::Gpu(GpuStep::AwaitQueue));
        self.stats.cpu_time = self.stats.cpu_time.saturating_sub(waited);
        let result = trap.check().map_err(FrameError::from).and(ran);
        // After a failure they may still hold the host's target.
        [&mut culling, &mut drawing].into_iter().for_each(Vec::clear);
        self.encoded = [culling, drawing];
        if matches!(result, Err(FrameError::Render(_))) {
            let trap = ErrorTrap::set(gpu.device());
            renderer.forget();
            // Whatever went wrong here too, the first failure is the one to report.
            _ = trap.check();
        }
        result
    }
}

impl Scene<'_> {
    fn reborrow(&mut self) -> Scene<'_> {
        let world = match &mut self.world {
            Held::Still(world) => Held::Still(world),
            Held::Live(world) => Held::Live(world),
        };
        Scene { world, simulation: self.simulation.as_deref_mut() }
    }
}
