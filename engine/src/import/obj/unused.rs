//! Statements that are neither drawn nor used.

use crate::level::{Fault, Severity};

/// Keywords that are told apart. The rest are only counted.
const MOST_NAMED: usize = 12;
/// A line of rubbish can be one long word.
const KEYWORD_CHARACTERS: usize = 24;

#[derive(Default)]
pub(super) struct Unused {
    /// Each keyword, where it first is, and how many times.
    named: Vec<(String, String, usize)>,
    others: usize,
}

impl Unused {
    pub(super) fn add(&mut self, keyword: &str, place: impl FnOnce() -> String) {
        let keyword = keyword.char_indices().nth(KEYWORD_CHARACTERS).map_or(keyword, |(end, _)| &keyword[..end]);
        match self.named.iter().position(|(known, ..)| known == keyword) {
            Some(at) => self.named[at].2 += 1,
            None if self.named.len() < MOST_NAMED => self.named.push((keyword.to_owned(), place(), 1)),
            None => self.others += 1,
        }
    }

    /// One warning for them all.
    pub(super) fn fault(&self) -> Option<Fault> {
        let named = self.named.iter().map(|(keyword, place, count)| format!("{count} {keyword:?} (from {place})"));
        let list: Vec<_> = named.chain((self.others > 0).then(|| format!("{} more", self.others))).collect();
        let problem = format!("these statements are not drawn or used: {}", list.join(", "));
        let remedy = "export free-form surfaces as polygons, and bake other maps into map_Kd, if they should show";
        (!list.is_empty()).then(|| Fault::new(Severity::Warning, "unused-statements", "", problem, remedy))
    }
}
