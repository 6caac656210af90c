//! What could not be drawn as the file has it, gathered into one warning.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::records::Records;
use crate::level::{Fault, Severity};

const MOST_NAMED: usize = 10;

#[derive(Default)]
pub(super) struct Damage {
    /// The first cause for each element, since the later ones follow from it.
    elements: BTreeMap<u32, String>,
    others: Vec<String>,
}

impl Damage {
    pub(super) fn note(&mut self, element: u32, cause: impl Display) {
        self.elements.entry(element).or_insert_with(|| cause.to_string());
    }

    /// For things that cannot be traced to an element.
    pub(super) fn note_count(&mut self, count: u64, what: impl Display) {
        self.others.extend((count > 0).then(|| format!("{count} {what}")));
    }

    pub(super) fn note_unreadable(&mut self, records: &Records) {
        let Some(&first) = records.lost.iter().min() else { return };
        let what = format!("record(s) are malformed or share a number, the first on line {}", records.line(first));
        self.note_count(records.lost.len() as u64, what);
    }

    pub(super) fn fault(self, records: &Records) -> Option<Fault> {
        let (count, mut parts) = (self.elements.len(), Vec::new());
        let named = self.elements.iter().take(MOST_NAMED);
        parts.extend(named.map(|(&id, cause)| format!("{}: {cause}", records.label(id))));
        if let Some(first) = parts.first_mut() {
            *first = format!("{count} element(s) are missing, or not drawn in full: {first}");
        }
        parts.extend((count > MOST_NAMED).then(|| format!("and {} more", count - MOST_NAMED)));
        parts.extend(self.others);
        let remedy = "export the building again with its solids as triangles, as the Reference View does";
        (!parts.is_empty()).then(|| Fault::new(Severity::Warning, "damaged-elements", "", parts.join("; "), remedy))
    }
}
