use super::cutting::Leaves;
use super::faces::{self, Link};
use super::merging::Merged;
use super::panels::Panel;
use super::progress::{Halt, Task};
use crate::world::Space;

/// Space as one set of panels divides it.
pub(super) struct Survey {
    pub(super) leaves: Leaves,
    pub(super) links: Vec<Link>,
    pub(super) merged: Merged,
}

impl Survey {
    pub(super) fn of(panels: &[Panel], space: Space, most_leaves: usize, task: Task) -> Result<Self, Halt> {
        let leaves = Leaves::cut(panels, space, most_leaves, task.part(0.0, 0.35))?;
        let links = faces::measure(&leaves, panels, task.with_leaves(leaves.list.len()).part(0.35, 0.7))?;
        let merged = Merged::of(&leaves, &links);
        Ok(Self { leaves, links, merged })
    }
}
