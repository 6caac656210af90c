//! Meshes that have come or been replaced since a search began. They count once they have settled.

use bevy_ecs::entity::{EntityHashMap, EntityHashSet};
use bevy_ecs::prelude::*;

/// In frames. One that still moves or changes in the second half of this never counts.
const SETTLING: u32 = 30;

/// How many frames each has been there.
#[derive(Debug, Default)]
pub(crate) struct Newcomers(EntityHashMap<u32>);

impl Newcomers {
    pub(crate) fn add(&mut self, entity: Entity) {
        self.0.entry(entity).or_insert(0);
    }

    pub(crate) fn remove(&mut self, entity: Entity) {
        self.0.remove(&entity);
    }

    pub(crate) fn contains(&self, entity: Entity) -> bool {
        self.0.contains_key(&entity)
    }

    /// Counts a frame, and hands over those that have not come to rest.
    pub(crate) fn age(&mut self, has_stirred: impl Fn(Entity) -> bool, restless: &mut EntityHashSet) {
        let stirring = self.0.extract_if(|&entity, age| {
            *age = SETTLING.min(*age + 1);
            *age > SETTLING / 2 && has_stirred(entity)
        });
        restless.extend(stirring.map(|(entity, _)| entity));
    }

    pub(crate) fn have_all_settled(&self) -> bool {
        self.0.values().all(|&age| age == SETTLING)
    }

    pub(crate) fn has_any_settled(&self) -> bool {
        self.0.values().any(|&age| age == SETTLING)
    }

    pub(crate) fn take_settled(&mut self) -> Vec<Entity> {
        self.0.extract_if(|_, age| *age == SETTLING).map(|(entity, _)| entity).collect()
    }
}
