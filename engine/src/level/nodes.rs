//! Which node of a file each still object came from.

use std::ops::Range;
use std::sync::Arc;

/// Kept only for files whose markup decides what belongs where, so that faults can name the node.
#[derive(Debug, Default)]
pub(crate) struct Nodes(Vec<(Range<u32>, Arc<str>)>);

impl Nodes {
    /// Adds the rows of one copy of a node's mesh, which follow all others.
    pub(crate) fn push(&mut self, rows: Range<u32>, label: Arc<str>) {
        if !rows.is_empty() {
            self.0.push((rows, label));
        }
    }

    pub(crate) fn copies(&self) -> impl Iterator<Item = (Range<u32>, &str)> {
        self.0.iter().map(|(rows, label)| (rows.clone(), &**label))
    }

    pub(crate) fn label(&self, row: u32) -> Option<&str> {
        self.0.get(self.0.partition_point(|(rows, _)| rows.end <= row)).map(|(_, label)| &**label)
    }
}
