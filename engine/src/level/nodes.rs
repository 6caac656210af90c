//! The nodes of a marked file, as messages speak of them.

/// Numbered as in the world's names. Kept only for files whose markup decides what belongs where,
/// so that faults can name the node.
#[derive(Debug, Default)]
pub(crate) struct Nodes(Vec<String>);

impl Nodes {
    pub(crate) fn label(&self, node: usize) -> Option<&str> {
        self.0.get(node).map(String::as_str)
    }
}

impl FromIterator<String> for Nodes {
    fn from_iter<T: IntoIterator<Item = String>>(labels: T) -> Self {
        Self(labels.into_iter().collect())
    }
}
