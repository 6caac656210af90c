use super::rows::ObjectRow;
use crate::world::mesh::submeshes::{Meshes, Submesh};
use crate::world::{Material, ObjectId, World};

/// The objects of a world, or of one that is being built, with what they are made of.
#[derive(Clone, Copy)]
pub(crate) struct Objects<'a> {
    pub(crate) statics: &'a [ObjectRow],
    pub(crate) movers: &'a [ObjectRow],
    pub(crate) meshes: Meshes<'a>,
    pub(crate) materials: &'a [Material],
}

impl<'a> From<&'a World> for Objects<'a> {
    #[inline]
    fn from(world: &'a World) -> Self {
        let (statics, movers) = (&world.statics.objects.rows, &world.movers.objects.rows);
        Self { statics, movers, meshes: world.statics.meshes(), materials: &world.materials }
    }
}

impl<'a> Objects<'a> {
    /// An object's row, its submesh and its material.
    #[inline]
    pub(crate) fn look_up(self, object: ObjectId) -> (&'a ObjectRow, &'a Submesh, &'a Material) {
        let row = &if object.is_mover() { self.movers } else { self.statics }[object.row()];
        let submesh = &self.meshes.submeshes[row.submesh as usize];
        (row, submesh, &self.materials[submesh.material as usize])
    }

    /// Those of one table that belong to a cell. The table is named by the top bit of its ids.
    pub(crate) fn placed(self, tag: u32) -> impl Iterator<Item = ObjectId> + use<'a> {
        let rows = (0u32..).zip(if ObjectId(tag).is_mover() { self.movers } else { self.statics });
        rows.filter(|(_, row)| row.is_placed()).map(move |(at, _)| ObjectId(at | tag))
    }
}
