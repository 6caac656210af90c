//! The half of a frame that feeds the GPU.

use super::Frame;
use super::error::FrameError;
use super::scene::Scene;
use super::shared::{Output, Shape};
use crate::jobs::Slot;
use crate::render::{Capture, DrawPath, ErrorTrap, Renderer, Request, Samples, Target};
use crate::visibility::{Camera, Cone};
use crate::world::{ObjectId, World};

#[derive(Clone, Copy)]
enum Purpose<'a> {
    Draw,
    DrawOnly(&'a [ObjectId]),
    Capture,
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
        let capture = renderer.read_capture(&scene.world, &self.results.views(), &self.results.reflections);
        let capture = trap.check().and(capture)?;
        self.stats.shadow_triangles_drawn = capture.report().shadow_triangles_drawn;
        self.record_shadow_costs(|number, seen| Some(seen.survivors.triangles + renderer.triangles_of_view(number)));
        Ok(capture)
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
        let (mut encoded, mut sampled) = (std::mem::take(&mut self.encoded), std::mem::take(&mut self.sampled));
        sampled.clear();
        let multisampled = renderer.samples() != Samples::One;
        sampled.extend(cameras.iter().map(|&camera| Camera {
            multisampled: multisampled || camera.multisampled,
            near: None,
            ..camera
        }));
        let late_shadow_triangles =
            if culls_on_gpu && self.settings.shadows { renderer.late_shadow_triangles() } else { 0 };
        let output = Output {
            only,
            request: Request { target, captures: matches!(purpose, Purpose::Capture), culls_on_gpu },
            renderer: Slot::new(&mut *renderer),
            encoded: Slot::new(&mut encoded),
        };
        let (shape, trap) =
            (Shape { tests_on_cpu: !culls_on_gpu, draws: true, ..Shape::default() }, ErrorTrap::set(gpu.device()));

        let ran = self.run(scene, &sampled, shape, Some(&output));
        let result = trap.check().map_err(FrameError::from).and(ran);
        self.stats.shadow_triangles_drawn += late_shadow_triangles;
        // After a failure it may still hold the host's target.
        encoded.clear();
        (self.encoded, self.sampled) = (encoded, sampled);
        if matches!(result, Err(FrameError::Render(_))) {
            let trap = ErrorTrap::set(gpu.device());
            renderer.forget();
            // Whatever went wrong here too, the first failure is the one to report.
            _ = trap.check();
        }
        result
    }
}
