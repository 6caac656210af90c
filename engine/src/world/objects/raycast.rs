//! Every triangle of a world, indexed for rays. It knows nothing of cells.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{DAffine3, DMat3, DVec3, DVec4};

use super::rows::sphere_bounds;
use super::view::Objects;
use crate::geometry::{Bounds, Bvh, Ray};
use crate::world::{Cursor, ObjectId, World};

#[derive(Debug, Default)]
pub(crate) struct SceneBvh {
    /// Static objects, then movers.
    tables: [Table; 2],
    /// For each submesh, made when a ray first comes near it.
    submeshes: Vec<OnceLock<(Bvh, Vec<[DVec3; 3]>)>>,
    seen_submeshes: Cursor,
}

#[derive(Debug, Default)]
struct Table {
    bvh: Bvh,
    objects: Vec<(ObjectId, Bounds)>,
    seen: (Cursor, u64),
}

/// Where a ray meets a triangle that would be drawn for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RayHit {
    pub(crate) distance: f64,
    pub(crate) object: ObjectId,
    /// Tells the triangles of one object apart.
    pub(crate) triangle: usize,
}

/// What the shapes of objects depend on, of the camera that sees them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ViewParams {
    /// Turns billboards.
    pub(crate) facing: DMat3,
    /// Turns upright ones. It is homogeneous, since a parallel camera is infinitely far back.
    pub(crate) eye: DVec4,
    /// Picks LODs.
    pub(crate) lod_eye: Option<DVec3>,
    /// Gives every surface two sides.
    pub(crate) sees_backs: bool,
}

/// A flat box would lose rays to rounding.
fn padded(bounds: Bounds) -> Bounds {
    bounds.grown(1e-7 * (bounds.size().length() + bounds.centre().length() * 1e-3))
}

/// The transform of an upright billboard. `turned` in the vertex shader is this one's twin.
fn turned(transform: DAffine3, eye: DVec4) -> DAffine3 {
    let away = transform.matrix3.inverse() * (transform.translation * eye.w - eye.truncate());
    let away = away.with_z(0.0).normalize_or(DVec3::Y);
    transform * DAffine3::from_mat3(DMat3::from_cols(away.cross(DVec3::Z), away, DVec3::Z))
}

impl Table {
    fn index(&mut self, objects: Objects, tag: u32) {
        let bound = |object| {
            let (row, submesh, material) = objects.look_up(object);
            let sphere = sphere_bounds(row.sphere(submesh));
            (object, padded(if material.billboard { sphere } else { submesh.bounds().transformed(&row.affine()) }))
        };
        self.objects = objects.placed(tag).map(bound).collect();
        self.bvh = Bvh::build(&mut self.objects, 2, |(_, bounds)| *bounds);
    }
}

impl SceneBvh {
    /// For static objects that will not change.
    pub(crate) fn of(objects: Objects) -> Self {
        let mut new = Self::default();
        new.submeshes.resize_with(objects.meshes.submeshes.len(), OnceLock::new);
        new.tables[0].index(objects, 0);
        new
    }

    /// Catches up with a world.
    pub(crate) fn follow(&mut self, world: &World) {
        self.submeshes.resize_with(world.statics.submeshes.len(), OnceLock::new);
        for submesh in world.statics.submeshes.changes(&mut self.seen_submeshes).flatten() {
            self.submeshes[submesh as usize] = OnceLock::new();
        }
        for (table, tag) in self.tables.iter_mut().zip([0, ObjectId::MOVER]) {
            // Within a generation static rows change only by their doors, which stay in the index.
            let edits = if ObjectId(tag).is_mover() { world.movers.objects.rows.cursor() } else { Cursor::default() };
            let now = (edits, world.statics.generation());
            if std::mem::replace(&mut table.seen, now) != now {
                table.index(world.into(), tag);
            }
        }
    }

    /// Offers `meet` what the ray meets within a range of distances, in no exact order. It may
    /// lower the limit.
    pub(crate) fn along<'a>(
        &self,
        objects: impl Into<Objects<'a>>,
        ray: &Ray,
        Range { start: near, end: mut limit }: Range<f64>,
        view_params: &ViewParams,
        mut meet: impl FnMut(RayHit, &mut f64),
    ) {
        let objects = objects.into();
        for table in &self.tables {
            table.bvh.along(ray, &mut limit, |at, limit| {
                let (object, bounds) = &table.objects[at];
                if ray.enters(bounds, *limit).is_some() {
                    self.meet_object(objects, *object, ray, view_params, limit, &mut |hit, limit| {
                        if (near..=*limit).contains(&hit.distance) {
                            meet(hit, limit);
                        }
                    });
                }
            });
        }
    }

    fn meet_object(
        &self,
        objects: Objects,
        object: ObjectId,
        ray: &Ray,
        view_params: &ViewParams,
        limit: &mut f64,
        meet: &mut impl FnMut(RayHit, &mut f64),
    ) {
        let (row, _, material) = objects.look_up(object);
        if row.is_absent() {
            return;
        }
        let lod = row.select_lod(objects.meshes.submeshes, view_params.lod_eye);
        let (index, triangles) = self.submeshes[lod as usize].get_or_init(|| {
            let mut triangles: Vec<_> = objects.meshes.triangles(lod).collect();
            (Bvh::build(&mut triangles, 4, |corners| padded(Bounds::of(*corners))), triangles)
        });
        let mut transform = row.affine();
        if material.upright {
            transform = turned(transform, view_params.eye);
        } else if material.billboard {
            transform = DAffine3::from_mat3_translation(
                view_params.facing * transform.matrix3.x_axis.length(),
                transform.translation,
            );
        }
        let mut test = |ray: &Ray, triangle: usize, corners, limit: &mut f64| {
            if let Some(hit) = ray.hits(corners).filter(|hit| hit.front || material.two_sided || view_params.sees_backs)
            {
                meet(RayHit { distance: hit.distance, object, triangle }, limit);
            }
        };
        if transform.matrix3.determinant() == 0.0 {
            // A flattened object has no space of its own to take the ray into.
            for (at, corners) in triangles.iter().enumerate() {
                test(ray, at, corners.map(|corner| transform.transform_point3(corner)), limit);
            }
        } else {
            let local = ray.transformed(&transform.inverse());
            index.along(&local, limit, |at, limit| test(&local, at, triangles[at], limit));
        }
    }
}
