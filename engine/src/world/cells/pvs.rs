use crate::world::CellId;

/// A level's baked potentially visible set.
#[derive(Clone, Debug)]
pub(crate) enum Pvs {
    /// Which clusters of cells can see which.
    Clusters {
        /// For each cell, the outdoors included. A cell in no cluster sees, and is seen by, all.
        clusters: Vec<Option<u32>>,
        /// A row of `row_bytes` for each cluster, with a bit for each cluster.
        bits: Vec<u8>,
        row_bytes: usize,
    },
    /// For each cell, those that it sees, in order. One that lists the outdoors also sees what that does.
    Lists(Vec<Box<[CellId]>>),
}

impl Pvs {
    pub(crate) fn sees(&self, from: CellId, to: CellId) -> bool {
        match self {
            Self::Clusters { clusters, bits, row_bytes } => {
                let cluster = |cell: CellId| clusters.get(cell.index()).copied().flatten();
                let (Some(from), Some(to)) = (cluster(from), cluster(to)) else { return true };
                bits.get(from as usize * row_bytes + to as usize / 8).is_none_or(|byte| byte >> (to % 8) & 1 != 0)
            }
            Self::Lists(_) => {
                let lists = |from: CellId, to: CellId| self.list(from).binary_search(&to).is_ok();
                from == to || lists(from, to) || lists(from, CellId::OUTDOORS) && lists(CellId::OUTDOORS, to)
            }
        }
    }

    /// Empty for clusters.
    pub(crate) fn list(&self, from: CellId) -> &[CellId] {
        match self {
            Self::Clusters { .. } => &[],
            Self::Lists(lists) => lists.get(from.index()).map_or(&[], |list| list),
        }
    }
}
