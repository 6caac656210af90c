//! The cone test on the CPU: the twin of `cull.wgsl`, and its reference.
//!
//! Spheres are tested eight at a time. The few that pass a cone are tested again by their boxes,
//! since a wall or a floor fills little of its sphere.

use std::ops::Range;

use glam::{DVec3, Mat3A, Vec3A, Vec4};

use super::cones::{Cones, each_cone};
use crate::geometry::rows;
use crate::jobs::Workers;
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::view_projection::ViewProjection;
use crate::world::{ObjectId, World, unpack_normal_cone};

const LANES: usize = 8;
/// About 200 µs of work where all of them pass.
const MEMBERS_PER_PIECE: usize = 8192;

/// The objects that pass a cone, each once, nearest cell first.
#[derive(Debug, Default)]
pub(crate) struct Survivors {
    pub(crate) objects: Vec<ObjectId>,
    pub(crate) triangles: u64,
}

/// The working lists of the test, which the views of a batch share.
#[derive(Debug, Default)]
pub(crate) struct ConeTest {
    pieces: Vec<Piece>,
    /// A bit for each static object and for each mover. All clear between views.
    listed: [Vec<u64>; 2],
}

#[derive(Debug, Default)]
struct Piece {
    /// Its first span and the one after its last, each as a view and a span of that.
    start: (usize, usize),
    end: (usize, usize),
    passed: Vec<Passed>,
}

#[derive(Clone, Copy, Debug)]
struct Passed {
    view: u32,
    object: ObjectId,
    /// Of its LOD.
    triangles: u32,
}

impl Survivors {
    pub(crate) fn clear(&mut self) {
        self.objects.clear();
        self.triangles = 0;
    }

    /// An object that belongs to several cells may have passed in each.
    fn add_unlisted(&mut self, passed: &[Passed], listed: &mut [Vec<u64>; 2]) {
        for &Passed { object, triangles, .. } in passed {
            let (word, bit) =
                (&mut listed[usize::from(object.is_mover())][object.row() / 64], 1 << (object.row() % 64));
            if *word & bit == 0 {
                *word |= bit;
                self.objects.push(object);
                self.triangles += u64::from(triangles);
            }
        }
    }

    /// Takes these, less any that the world does not have, as if they had passed.
    pub(crate) fn replace(&mut self, world: &World, objects: &[ObjectId]) {
        self.clear();
        self.objects.extend(objects.iter().filter(|&&object| {
            world.table(object).rows.get(object.row()).is_some_and(|row| row.is_placed() && !row.is_absent())
        }));
        self.triangles = self.objects.iter().map(|&object| world.look_up(object).1.triangle_count()).sum();
    }
}

impl ConeTest {
    /// Tests a batch of views, which have a row in each of these columns.
    #[inline(never)] // benches/stages.rs counts its instructions by name.
    pub(crate) fn run(
        &mut self,
        world: &World,
        (floods, cones): (&[ViewVisibility], &[Cones]),
        survivors: &mut [Survivors],
        workers: &Workers,
    ) {
        let count = self.cut_into_pieces(&cones[..floods.len()]);
        let Self { pieces, listed } = self;
        workers.for_each(pieces[..count].iter_mut(), |piece| {
            puffin::profile_scope!("test spans");
            // A local, since neighbouring pieces share a cache line.
            let (mut passed, Piece { start, end, .. }) = (std::mem::take(&mut piece.passed), &*piece);
            passed.clear();
            for view in start.0..=end.0 {
                let first = if view == start.0 { start.1 } else { 0 };
                let spans = first..if view == end.0 { end.1 } else { cones[view].spans.len() };
                test_spans(world, (view as u32, &floods[view], &cones[view]), spans, &mut passed);
            }
            piece.passed = passed;
        });

        listed[0].resize(world.statics.objects.rows.len().div_ceil(64), 0);
        listed[1].resize(world.movers.objects.rows.len().div_ceil(64), 0);
        let mut runs =
            pieces[..count].iter().flat_map(|piece| piece.passed.chunk_by(|a, b| a.view == b.view)).peekable();
        for (view, survivors) in (0..).zip(&mut survivors[..floods.len()]) {
            survivors.clear();
            while let Some(run) = runs.next_if(|run| run[0].view == view) {
                survivors.add_unlisted(run, listed);
            }
            for object in &survivors.objects {
                listed[usize::from(object.is_mover())][object.row() / 64] = 0;
            }
        }
    }

    /// By members, so that a large view makes many pieces and small ones share one. Returns how many there are.
    fn cut_into_pieces(&mut self, cones: &[Cones]) -> usize {
        let (mut count, mut start, mut members) = (0, (0, 0), 0);
        let mut cut = |end: (usize, usize)| {
            self.pieces.resize_with(self.pieces.len().max(count + 1), Piece::default);
            (self.pieces[count].start, self.pieces[count].end) = (std::mem::replace(&mut start, end), end);
            count += 1;
        };
        for (view, own) in cones.iter().enumerate() {
            for (at, span) in own.spans.iter().enumerate() {
                if members >= MEMBERS_PER_PIECE {
                    cut((view, at));
                    members = 0;
                }
                members += span.members.len();
            }
        }
        if let Some(last) = cones.last().filter(|_| members > 0) {
            cut((cones.len() - 1, last.spans.len()));
        }
        count
    }
}

/// Whether a sphere comes within `range` of a point.
#[inline]
pub(crate) fn is_within(sphere: Vec4, point: DVec3, range: f64) -> bool {
    sphere.truncate().as_dvec3().distance_squared(point) <= (range + f64::from(sphere.w)).powi(2)
}

/// An object's oriented box, relative to the eye.
pub(crate) struct OrientedBox {
    centre: Vec3A,
    /// A row for each half axis.
    axes: Mat3A,
}

impl OrientedBox {
    #[inline]
    pub(crate) fn new(shape: &glam::DAffine3, projection: &ViewProjection) -> Self {
        Self {
            centre: (shape.translation - projection.eye()).as_vec3a(),
            axes: shape.matrix3.transpose().as_mat3().into(),
        }
    }

    #[inline(always)]
    pub(crate) fn of(world: &World, object: ObjectId, projection: &ViewProjection) -> Self {
        let row = &world.table(object).rows[object.row()];
        let submesh = &world.statics.submeshes[row.submesh as usize];
        let [x, y, z] = row.transform.map(|axis| Vec3A::from_vec4(axis) * Vec3A::from(submesh.half));
        Self { centre: (row.centre(submesh) - projection.eye()).as_vec3a(), axes: Mat3A::from_cols(x, y, z) }
    }

    #[inline(always)]
    pub(crate) fn reaches(&self, plane: Vec4) -> bool {
        let normal = Vec3A::from_vec4(plane);
        normal.dot(self.centre) + plane.w >= -(self.axes * normal).abs().element_sum()
    }

    #[inline(always)]
    pub(crate) fn covers_a_sample(&self, projection: &ViewProjection) -> bool {
        !projection.bound_box(self.centre.into(), self.axes.transpose().into()).is_empty()
    }

    /// Whether every triangle of its object does. That survives any transform, so it is worked out
    /// in the mesh's own space, with all lengths scaled by the transform's determinant.
    #[inline(always)]
    pub(crate) fn faces_away(&self, world: &World, object: ObjectId, projection: &ViewProjection) -> bool {
        let (row, submesh, _) = world.look_up(object);
        let normal_cone = unpack_normal_cone(submesh.normal_cone);
        if normal_cone.w >= 1.0 {
            return false;
        }
        let ([x, y, z], axis) = (row.transform.map(Vec3A::from_vec4), Vec3A::from_vec4(normal_cone));
        let (adjugate, volume) = (Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y)), x.dot(y.cross(z)));
        let (ray, scale) =
            if projection.is_parallel { (projection.forward.as_vec3a(), 0.0) } else { (self.centre, volume.abs()) };
        let ray = adjugate * ray * if volume == 0.0 { 0.0 } else { volume.signum() };
        ray.dot(axis) - axis.abs().dot(submesh.half.into()) * scale
            > normal_cone.w * (ray.length() + submesh.radius * scale)
    }
}

/// Eight spheres relative to the eye, as x, y, z and radius.
pub(crate) struct Spheres([[f32; LANES]; 4]);

impl Spheres {
    #[inline(always)]
    pub(crate) fn gather(spheres: &[Vec4], members: &[u32], projection: &ViewProjection) -> Self {
        let [coarse, fine] = <[_; 2]>::from(projection.split_eye()).map(|half| half.extend(0.0));
        let mut gathered = [Vec4::ZERO; LANES];
        for (sphere, &row) in gathered.iter_mut().zip(members) {
            *sphere = spheres[row as usize] - coarse - fine;
        }
        Self(std::array::from_fn(|axis| gathered.map(|sphere| sphere[axis])))
    }

    /// A bit for each sphere that reaches the inner side of every plane.
    #[inline(always)]
    pub(crate) fn reaching(&self, planes: &[Vec4]) -> u32 {
        let [x, y, z, radius] = &self.0;
        let mut least = [f32::INFINITY; LANES];
        for plane in planes {
            for at in 0..LANES {
                let reach = plane.x * x[at] + plane.y * y[at] + plane.z * z[at] + (plane.w + radius[at]);
                least[at] = if reach < least[at] { reach } else { least[at] };
            }
        }
        (0..LANES).fold(0, |bits, at| bits | u32::from(least[at] >= 0.0) << at)
    }
}

/// Those of the LOD that the view picks. An open door has none, and nor in a shadow map has what casts no shadow
/// or is out of range.
#[inline(always)]
fn triangles_drawn(world: &World, flood: &ViewVisibility, object: ObjectId) -> u32 {
    let (table, eye) = (world.table(object), flood.projection.eye());
    let row = &table.rows[object.row()];
    let lod = &world.statics.submeshes[world.select_lod(row, flood.lod_eye) as usize];
    let casts = || {
        world.materials[lod.material as usize].casts_shadows()
            && flood.kind.range().is_none_or(|range| is_within(table.spheres[object.row()], eye, range))
    };
    if !row.is_absent() && (!flood.kind.casts() || casts()) { lod.index_count / 3 } else { 0 }
}

#[multiversion::multiversion(targets("x86_64+avx+avx2"))]
fn test_spans(world: &World, of_view: (u32, &ViewVisibility, &Cones), spans: Range<usize>, passed: &mut Vec<Passed>) {
    let (view, flood, cones) = of_view;
    let projection = &flood.projection;
    for span in &cones.spans[spans] {
        let members = if span.table == 0 { &world.statics.members } else { &world.movers.members.items };
        for members in members[rows(&span.members)].chunks(LANES) {
            let spheres = Spheres::gather(&world.table(ObjectId(span.table)).spheres, members, projection);
            let mut undecided = spheres.reaching(&[cones.near]) & ((1 << members.len()) - 1);
            for cone in each_cone(&cones.planes[rows(&span.cones)]) {
                let mut candidates = undecided & spheres.reaching(cone);
                while candidates != 0 {
                    let lane = candidates.trailing_zeros();
                    candidates &= candidates - 1;
                    let object = ObjectId(members[lane as usize] | span.table);
                    let shape = OrientedBox::of(world, object, projection);
                    if shape.reaches(cones.near) && cone.iter().all(|&plane| shape.reaches(plane)) {
                        undecided &= !(1 << lane);
                        if !cones.occludes
                            || shape.covers_a_sample(projection)
                                && (flood.kind.sees_backs() || !shape.faces_away(world, object, projection))
                        {
                            let triangles = triangles_drawn(world, flood, object);
                            if triangles > 0 {
                                passed.push(Passed { view, object, triangles });
                            }
                        }
                    }
                }
            }
        }
    }
}
