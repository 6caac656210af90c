//! Materials that come and go with the regions that use them.
//!
//! The loader keeps this. It gives each material a row of the world's table, and one for its
//! texture, and gives both to another once no region uses them. The world only ever overwrites rows.

use std::collections::HashMap;

use super::content::NewMaterial;
use crate::world::{Content, Material, MaterialId, RegionId, Texture, TextureId};

#[derive(Debug, Default)]
pub(crate) struct MaterialCache {
    slots: Vec<Slot>,
    by_key: HashMap<u64, usize>,
}

#[derive(Debug)]
struct Slot {
    key: u64,
    material: Material,
    users: Vec<RegionId>,
}

impl MaterialCache {
    /// The material that `key` stands for. It is made only if the world does not have it.
    pub(crate) fn material(
        &mut self,
        content: &mut Content,
        key: u64,
        make: impl FnOnce() -> (Material, Option<Texture>),
    ) -> MaterialId {
        let at = self.by_key.get(&key).copied().unwrap_or_else(|| self.add(content, key, make()));
        let slot = &mut self.slots[at];
        if !slot.users.contains(&content.region()) {
            slot.users.push(content.region());
        }
        content.materials.resize(content.materials.len().max(at + 1), Material::default());
        content.materials[at] = slot.material.clone();
        MaterialId(at as u32)
    }

    fn add(&mut self, content: &mut Content, key: u64, (mut material, texture): (Material, Option<Texture>)) -> usize {
        let at = self.slots.iter().position(|slot| slot.users.is_empty()).unwrap_or(self.slots.len());
        let own = texture.as_ref().map(|_| TextureId(at as u32));
        (material.texture, material.emissive_texture) = (own, own.filter(|_| material.emissive.max_element() > 0.0));
        let slot = Slot { key, material: material.clone(), users: Vec::new() };
        match self.slots.get_mut(at) {
            Some(old) => _ = self.by_key.remove(&std::mem::replace(old, slot).key),
            None => self.slots.push(slot),
        }
        self.by_key.insert(key, at);
        let texture = texture.unwrap_or(Texture { width: 1, height: 1, texels: vec![[255; 4]] });
        content.new_materials.push(NewMaterial { slot: at as u32, material, texture });
        at
    }

    /// For a region that has left the world.
    pub(crate) fn release(&mut self, region: RegionId) {
        self.slots.iter_mut().for_each(|slot| slot.users.retain(|&user| user != region));
    }
}
