//! From a viewpoint to the cameras of a frame.

use viewcone::{Camera, ChaseCamera, Projection, TrackedEye, Viewpoint, World};

/// All in metres.
const BETWEEN_EYES: f64 = 0.064;
const BOOM: f64 = 3.0;
/// An orthographic picture shows what a perspective one would at this distance.
const ORTHOGRAPHIC_DISTANCE: f64 = 1.5;
/// A headset's picture reaches this much further on the outer side than on the side of the nose.
const STEREO_SKEW: f64 = 0.15;
const FRAME_SECONDS: f64 = 1.0 / 60.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum RigKind {
    /// One perspective camera
    #[default]
    Perspective,
    /// Parallel rays; `--fov` gives the height that it would at 1.5 m
    Orthographic,
    /// Two eyes side by side, with asymmetric projections
    Stereo,
    /// Ahead in the top half and behind in the bottom half
    Split,
    /// On a boom 3 m behind the viewpoint, stopped by walls
    Chase,
}

#[derive(Debug)]
pub(crate) struct Rig {
    kind: RigKind,
    size: [u32; 2],
    chase: Option<(TrackedEye, ChaseCamera)>,
    cameras: Vec<Camera>,
}

impl Rig {
    pub(crate) fn new(kind: RigKind, size: [u32; 2]) -> Self {
        Self { kind, size, chase: None, cameras: Vec::new() }
    }

    /// The cameras of the next frame.
    pub(crate) fn place(&mut self, world: &World, viewpoint: Viewpoint) -> &[Camera] {
        let (Viewpoint { eye, look, fov, .. }, [width, height], metre) = (viewpoint, self.size, world.space().metre());
        let start = || TrackedEye::in_cell(world, eye, viewpoint.cell);
        let (ahead, top) = (look - eye, (fov.to_radians() * 0.5).tan());
        self.cameras.clear();
        match self.kind {
            RigKind::Perspective => self.cameras.push(viewpoint.camera(self.size)),
            RigKind::Orthographic => {
                let projection = Projection::Orthographic { height: 2.0 * top * ORTHOGRAPHIC_DISTANCE * metre };
                self.cameras.push(viewpoint.camera(self.size).with_projection(projection));
            }
            RigKind::Stereo => {
                let (right, half) = (ahead.cross(world.space().up()).normalize_or(viewcone::glam::DVec3::X), width / 2);
                self.cameras.extend([(-1.0, 0, half), (1.0, half, width - half)].map(|(side, x, width)| {
                    let (shift, reach) =
                        (right * side * BETWEEN_EYES * 0.5 * metre, top * f64::from(width) / f64::from(height));
                    let [left, right] = [-1.0, 1.0].map(|edge| reach * (edge + side * STEREO_SKEW));
                    let projection = Projection::Asymmetric { left, right, bottom: -top, top };
                    let own = viewpoint.cell.and_then(|_| {
                        let mut own = start();
                        own.move_to(world, eye + shift);
                        own.cell()
                    });
                    Camera::new(eye + shift, look + shift, [width, height])
                        .in_cell(own)
                        .with_projection(projection)
                        .with_offset([x, 0])
                }));
            }
            RigKind::Split => {
                let halves = [(look, 0, height / 2), (eye - ahead, height / 2, height - height / 2)];
                self.cameras.extend(halves.map(|(look, y, height)| {
                    Camera::new(eye, look, [width, height]).with_fov(fov).with_offset([0, y]).in_cell(viewpoint.cell)
                }));
            }
            RigKind::Chase => {
                self.chase.take_if(|_| viewpoint.cut);
                let (head, boom) = self.chase.get_or_insert_with(|| (start(), ChaseCamera::new(BOOM * metre)));
                // Frames may jump, and one that names no cell is where its position says.
                let is_step = viewpoint.cell.is_none() && head.position().distance(eye) < metre;
                if is_step {
                    head.move_to(world, eye)
                } else {
                    *head = start()
                }
                let behind = boom.follow(world, head, ahead, FRAME_SECONDS);
                self.cameras.push(Camera::new(behind.position(), look, self.size).with_fov(fov).in_cell(behind.cell()));
            }
        }
        self.cameras.iter_mut().for_each(|camera| *camera = camera.with_cut(viewpoint.cut));
        &self.cameras
    }
}
