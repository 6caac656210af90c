//! Changes to the text of a STEP file, which leave each record its number and its line.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};
use std::ops::Range;

use super::records::Records;

pub(super) struct Edits<'a> {
    records: &'a Records<'a>,
    /// By where each starts.
    changes: BTreeMap<usize, (usize, String)>,
    added: String,
    last_id: u32,
}

impl<'a> Edits<'a> {
    pub(super) fn new(records: &'a Records<'a>) -> Self {
        // From the top down, so that a reference to a missing record does not find a new one.
        Self { records, changes: BTreeMap::new(), added: String::new(), last_id: u32::MAX }
    }

    /// Adds a record ahead of all the file's own, and gives its number.
    pub(super) fn add(&mut self, entity: impl Display) -> u32 {
        self.last_id -= 1;
        while self.records.row(self.last_id).is_some() {
            self.last_id -= 1;
        }
        _ = write!(self.added, "#{}={entity};", self.last_id);
        self.last_id
    }

    pub(super) fn replace(&mut self, id: u32, entity: &str) {
        self.change(self.records.get(id).map(|record| record.span.clone()), format!("#{id}={entity};"));
    }

    /// Makes an attribute a list of these records.
    pub(super) fn set_list(&mut self, id: u32, attribute: usize, members: &[u32]) {
        let span = self.records.get(id).and_then(|record| self.records.attribute(record, attribute));
        self.change(span, references(members));
    }

    fn change(&mut self, span: Option<Range<usize>>, text: String) {
        self.changes.extend(span.map(|span| (span.start, (span.end, text))));
    }

    /// `None` if nothing has changed.
    pub(super) fn apply(self) -> Option<String> {
        let is_changed = !self.changes.is_empty() || !self.added.is_empty();
        let (old, mut done) = (self.records.text, self.records.all.first().filter(|_| is_changed)?.span.start);
        let mut new = [&old[..done], &self.added].concat();
        for (start, (end, text)) in self.changes {
            new.extend([&old[done..start], &text]);
            new.extend(old[start..end].matches('\n'));
            done = end;
        }
        Some(new + &old[done..])
    }
}

pub(super) fn list(members: impl IntoIterator<Item = impl Display>) -> String {
    format!("({})", members.into_iter().map(|member| member.to_string()).collect::<Vec<_>>().join(","))
}

pub(super) fn references(ids: &[u32]) -> String {
    list(ids.iter().map(|id| format!("#{id}")))
}

/// With the point that STEP requires, and every digit.
pub(super) fn real(value: f64) -> String {
    format!("{value:.16E}")
}
