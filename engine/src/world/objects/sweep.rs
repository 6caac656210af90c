//! A sphere that moves in a straight line until something stops it.

use glam::DVec3;

use super::contact::{Contact, SphereSweep};
use super::sweeper::{SweepLists, Sweeper};
use crate::world::{ObjectId, World, WorldError, in_range};

impl World {
    /// The first thing that a moving sphere meets: either side of a triangle of a static object, a shut
    /// door or a mover, or a portal that is shut. Particles, rain and billboards block nothing.
    ///
    /// Like a pixel's ray, it meets only what belongs to the cells that it is in, so it can go down
    /// into a cellar that terrain runs through. Among found cells, or from no cell, it meets all that is in its way.
    ///
    /// A sphere that starts on or in a surface can move away from it or along it, but no deeper. It
    /// is an error if a point is not finite, or the radius not positive.
    ///
    /// ```
    /// use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
    /// use viewcone::{CellId, Material, Mesh, Object, SphereSweep, WorldBuilder};
    ///
    /// let mut builder = WorldBuilder::default();
    /// let stone = builder.add_material(Material::default())?;
    /// let wall = builder.add_mesh(&Mesh::cuboid(Vec3::new(2.5, -9.0, -9.0), Vec3::splat(9.0)), stone)?;
    /// builder.add_object(Object::new(wall, DAffine3::IDENTITY, CellId::OUTDOORS))?;
    /// let world = builder.build();
    ///
    /// let way = dvec3(4.0, 0.0, 4.0);
    /// let contact = world.sweep(SphereSweep::new(DVec3::ZERO, way, 0.5))?.unwrap();
    /// assert_eq!((contact.fraction, contact.normal), (0.5, DVec3::NEG_X));
    ///
    /// // The rest of the way slides along the wall.
    /// let stop = way * contact.fraction;
    /// let slide = (way - stop).reject_from_normalized(contact.normal);
    /// assert_eq!(world.sweep(SphereSweep::new(stop, stop + slide, 0.5))?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "collision", alias = "sphere cast")]
    pub fn sweep(&self, sphere: SphereSweep) -> Result<Option<Contact>, WorldError> {
        self.sweep_where(sphere, |_| true)
    }

    /// As [`sweep`](Self::sweep), but only the objects that `blocks` accepts stop it. That is how a
    /// character leaves its own body out.
    pub fn sweep_where(
        &self,
        sphere: SphereSweep,
        blocks: impl Fn(ObjectId) -> bool,
    ) -> Result<Option<Contact>, WorldError> {
        self.sweep_with(sphere, &blocks, &mut SweepLists::default())
    }

    /// For a frame, which keeps its lists.
    pub(crate) fn sweep_with(
        &self,
        sphere: SphereSweep,
        blocks: &dyn Fn(ObjectId) -> bool,
        lists: &mut SweepLists,
    ) -> Result<Option<Contact>, WorldError> {
        if ![sphere.from, sphere.to, DVec3::splat(sphere.radius)].into_iter().all(in_range) {
            return Err(WorldError::NotFinite("sweep"));
        }
        if sphere.radius <= 0.0 {
            return WorldError::invalid("a sweep's radius must be positive");
        }
        Ok((sphere.from != sphere.to).then(|| Sweeper { world: self, sphere, blocks }.run(lists)).flatten())
    }
}
