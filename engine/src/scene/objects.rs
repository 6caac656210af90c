//! The models that are drawn: each is added to the world once, and placed by transform.

use std::collections::HashSet;

use glam::{DAffine3, DMat3};

use super::doors::DoorParts;
use super::limits::Budgets;
use super::markup::roles::Placed;
use super::markup::rooms::Rooms;
use super::model::{Model, Primitive};
use super::naming::Naming;
use super::problem::{At, Problem};
use crate::world::{
    CLUSTER_TRIANGLES, CellId, Material, MaterialId, MeshId, Object, Texture, TextureId, WorldBuilder, WorldError,
};

/// A node whose model is drawn, and that model's number.
pub(super) type Drawn<'a> = (&'a Placed<'a>, usize);

/// Counts what the nodes expand to before any of it is made, so that a refusal is quick.
pub(super) fn count(drawn: &[Drawn], models: &[Model], budgets: &Budgets) -> Result<(), Problem> {
    let clusters = |part: &Primitive| part.mesh.indices.len().div_ceil(3 * CLUSTER_TRIANGLES);
    for &(placed, model) in drawn {
        let (copies, model) = (placed.copies().len(), &models[model]);
        let clusters = model.primitives.iter().map(clusters).sum::<usize>().max(1);
        budgets.objects.spend(copies.saturating_mul(clusters)).at(placed.label)?;
        budgets.placed_triangles.spend(copies.saturating_mul(model.triangle_count())).at(placed.label)?;
    }
    Ok(())
}

/// Every copy of every primitive, with its transform.
pub(super) fn all<'a>(
    drawn: &'a [Drawn],
    models: &'a [Model],
) -> impl Iterator<Item = (&'a Primitive, DAffine3)> + Clone {
    drawn.iter().flat_map(move |&(placed, model)| {
        let primitives = &models[model].primitives;
        placed.copies().flat_map(move |(copy, _)| primitives.iter().map(move |part| (part, part.place(copy))))
    })
}

/// The description's models, materials and textures. Each moves into the world when it is first
/// needed, so that a large scene is not held twice.
pub(super) struct Library {
    /// Each with the mesh of each of its primitives, once it has been added.
    models: Vec<(Model, Vec<MeshId>)>,
    materials: Vec<Slot<(Box<str>, Material), MaterialId>>,
    textures: Vec<Slot<Texture, TextureId>>,
    naming: Naming,
}

/// Something on its way into the world, and then its id there.
struct Slot<T, Id>(Option<T>, Option<Id>);

impl<T, Id: Copy> Slot<T, Id> {
    fn new(value: T) -> Self {
        Self(Some(value), None)
    }

    fn id(&mut self, add: impl FnOnce(T) -> Result<Id, WorldError>) -> Result<Id, WorldError> {
        if let Some(value) = self.0.take() {
            self.1 = Some(add(value)?);
        }
        Ok(self.1.expect("a build ends at its first error"))
    }
}

impl Library {
    pub(super) fn new(models: Vec<Model>, materials: Vec<(Box<str>, Material)>, textures: Vec<Texture>) -> Self {
        Self {
            models: models.into_iter().map(|model| (model, Vec::new())).collect(),
            materials: materials.into_iter().map(Slot::new).collect(),
            textures: textures.into_iter().map(Slot::new).collect(),
            naming: Naming::default(),
        }
    }

    /// Adds the objects of each node in turn. Returns the names of the materials and of the nodes. Those are
    /// numbered as in `drawn`, but for an export whose copies have names of their own.
    pub(super) fn place(
        mut self,
        drawn: &[Drawn],
        rooms: &Rooms,
        budgets: &Budgets,
        doors: &mut DoorParts,
        world: &mut WorldBuilder,
    ) -> Result<Naming, Problem> {
        for &(placed, model) in drawn {
            self.add_model(model, world).at(placed.label)?;
            self.add_copies((placed, model), rooms, budgets, doors, world).at(placed.label)?;
        }
        Ok(self.naming)
    }

    fn add_model(&mut self, index: usize, world: &mut WorldBuilder) -> Result<(), WorldError> {
        let Self { models, materials, textures, naming } = self;
        let (model, meshes) = &mut models[index];
        for primitive in &mut model.primitives[meshes.len()..] {
            let material = materials[primitive.material].id(|(name, mut material)| {
                let used = [&mut material.texture, &mut material.emissive_texture, &mut material.lightmap];
                for texture in used.into_iter().flatten() {
                    *texture = textures[texture.index()].id(|texture| Ok(world.add_texture(texture)))?;
                }
                world.add_material(material).inspect(|&material| naming.name_material(material, &name))
            })?;
            let (finest, coarser) = (std::mem::take(&mut primitive.mesh), std::mem::take(&mut primitive.lods));
            meshes.push(world.add_mesh_with_levels(&finest, &coarser, material)?);
        }
        Ok(())
    }

    fn add_copies(
        &mut self,
        (placed, model): Drawn,
        rooms: &Rooms,
        budgets: &Budgets,
        doors: &mut DoorParts,
        world: &mut WorldBuilder,
    ) -> Result<(), Problem> {
        let (model, meshes) = &self.models[model];
        let home = placed.room.and_then(|room| rooms.cell_of(room)).unwrap_or(CellId::OUTDOORS);
        let names = placed.node.stored.iter().flat_map(|stored| &stored.cells);
        let mut listed = names.map(|name| rooms.cell_named(name)).collect::<Result<Vec<_>, _>>()?;
        let mut seen = HashSet::new();
        listed.retain(|&cell| seen.insert(cell));
        budgets.comparisons.spend(placed.copies().len().saturating_mul(listed.len() * meshes.len()))?;

        let node = self.naming.add_node(&placed.node.name, &placed.node.class);
        // A scale of zero is how an exporter hides a node.
        for (copy, (transform, tint)) in placed.copies().enumerate().filter(|(_, (at, _))| at.matrix3 != DMat3::ZERO) {
            let (first, parts) = (world.next_row(), model.primitives.iter().zip(meshes));
            let mut objects = parts.map(|(part, &mesh)| Object::new(mesh, part.place(transform), home).tinted(tint));
            match listed[..] {
                [] => world.add_group(objects),
                [cell, ..] => objects.try_for_each(|object| world.add_object_to(Object { cell, ..object }, &listed)),
            }
            .map_err(Problem::new)?;
            let node = placed.node.names_of_copy(copy).map_or(node, |[name, class]| self.naming.add_node(name, class));
            self.naming.names.add_copy(first..world.next_row(), node);
            doors.add_copy(first..world.next_row(), placed, copy);
        }
        Ok(())
    }
}
