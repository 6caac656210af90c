/// Numbers from 0, gathered into disjoint sets.
pub(crate) struct Sets(Vec<usize>);

impl Sets {
    /// Each in a set of its own.
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The member that stands for the whole set.
    pub(crate) fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Joins two sets, under the lesser of their leaders.
    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let [a, b] = [a, b].map(|member| self.leader(member));
        self.put_under(a.max(b), a.min(b));
    }

    /// Joins the sets of two leaders, under the second.
    pub(crate) fn put_under(&mut self, old: usize, new: usize) {
        self.0[old] = new;
    }
}
