//! Markers: the nodes whose models only outline a portal, a bound or a mirror, and are not drawn.
//!
//! An importer asks for them before it reads materials, so that nothing but its shape can be wrong with one.

use std::collections::HashSet;

use super::description::Description;
use super::hierarchy::Reached;
use super::limits::Budgets;
use super::markup::mirrors::{self, Mirrors};
use super::markup::roles::{Placed, Role, Roles};
use super::markup::shapes::Shapes;
use super::problem::Problem;

impl Description {
    /// The nodes that are named as markers. Every node that is to have a model must have one, which may be empty.
    pub(crate) fn named_as_markers(&self, reached: &[Reached]) -> HashSet<usize> {
        let roles = self.roles(reached);
        let marked = roles.nodes.iter().filter(|placed| placed.role != Role::Drawn);
        marked.chain(mirrors::named(&self.hierarchy, &roles)).map(|placed| placed.label.index).collect()
    }

    /// The portals and the bounds among them, which show nothing in any case.
    pub(crate) fn outlines(&self, reached: &[Reached]) -> HashSet<usize> {
        let roles = self.roles(reached);
        roles.nodes.iter().filter(|placed| placed.role != Role::Drawn).map(|placed| placed.label.index).collect()
    }

    /// The named nodes that are markers, once they have their shapes: a mirror that is not flat is drawn.
    pub(crate) fn markers(&self, reached: &[Reached]) -> Result<HashSet<usize>, Problem> {
        let (roles, shapes) = (self.roles(reached), Shapes { models: &self.models, budgets: &Budgets::default() });
        // The build finds the same faults.
        let mirrors = Mirrors::find(&self.hierarchy, &roles, shapes, &mut Vec::new())?;
        let is_marker = |placed: &&Placed| placed.role != Role::Drawn || mirrors.has(placed);
        Ok(roles.nodes.iter().filter(is_marker).map(|placed| placed.label.index).collect())
    }

    /// A room that has a portal or a bound is never found to be false, so a marker here is one in the build.
    fn roles(&self, reached: &[Reached]) -> Roles<'_> {
        Roles::assign(&self.hierarchy, reached, &HashSet::new())
    }
}
