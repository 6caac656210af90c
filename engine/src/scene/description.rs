//! A scene as its source gives it, before it has cells.

use glam::DAffine3;

use super::hierarchy::{Hierarchy, Node};
use super::model::{Model, Primitive};
use super::stored;
use super::up::Up;
use crate::level::{Fault, NamedSpace};
use crate::world::{Material, Space, Texture, TextureId, WorldError};

/// What no drawn node uses does not reach the world.
#[derive(Debug, Default)]
pub(crate) struct Description {
    pub(crate) hierarchy: Hierarchy,
    pub(super) models: Vec<Model>,
    /// Each with its name, which may be empty. Their textures are rows of `textures`.
    pub(super) materials: Vec<(Box<str>, Material)>,
    pub(super) textures: Vec<Texture>,
    /// Its units, if the format settles them. Otherwise they are judged by its looks.
    pub(crate) space: Option<Space>,
    /// Which axis is up, if the caller says. Otherwise, and wherever `space` is settled, Y is.
    pub(super) up: Option<Up>,
    /// What an architect drew as rooms, which name the cells that are found.
    pub(crate) spaces: Vec<NamedSpace>,
    /// Present if `viewcone export` wrote it. Nothing is then inferred from the geometry.
    pub(crate) stored: Option<stored::Level>,
    /// What the importer left out or mended.
    pub(crate) faults: Vec<Fault>,
}

impl Description {
    pub(crate) fn with_up(self, up: Option<Up>) -> Self {
        Self { up, ..self }
    }

    pub(crate) fn add_texture(&mut self, texture: Texture) -> TextureId {
        self.textures.push(texture);
        TextureId(self.textures.len() as u32 - 1)
    }

    /// Returns the number for a [`Primitive`] to name it by.
    pub(crate) fn add_material(&mut self, name: &str, material: Material) -> Result<usize, WorldError> {
        if !material.color.is_finite() || !material.emissive.is_finite() {
            return Err(WorldError::NotFinite("material"));
        }
        self.materials.push((name.into(), material));
        Ok(self.materials.len() - 1)
    }

    /// Returns the number for a [`Node`] to name it by.
    pub(crate) fn add_model(&mut self, primitives: Vec<Primitive>) -> usize {
        self.models.push(Model { primitives });
        self.models.len() - 1
    }

    /// Adds a node with a model of its own, for a format that has no hierarchy and no markup.
    pub(crate) fn add_element(
        &mut self,
        name: &str,
        class: &str,
        transform: DAffine3,
        primitives: Vec<Primitive>,
    ) -> &mut Node {
        let model = Some(self.add_model(primitives));
        self.hierarchy.nodes.push(Node { name: name.into(), class: class.into(), transform, model, ..Node::default() });
        self.hierarchy.nodes.last_mut().expect("one was just added")
    }
}
