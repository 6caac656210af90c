//! The names that a world keeps of its scene. The markup has been read from the whole ones by then.

use super::limits::{NAME_CHARACTERS, shortened};
use crate::level::{Fault, Severity};
use crate::world::{MaterialId, Names};

/// How much of a name a message quotes.
const QUOTED: usize = 32;

/// Gathers names, and cuts those that are too long.
#[derive(Default)]
pub(super) struct Naming {
    pub(super) names: Names,
    /// The start of the first that was cut, and how many were.
    cut: Option<(String, usize)>,
}

impl Naming {
    /// Returns its number.
    pub(super) fn add_node(&mut self, name: &str, class: &str) -> usize {
        let (name, class) = (self.keep(name), self.keep(class));
        self.names.add_node(name, class)
    }

    pub(super) fn name_material(&mut self, material: MaterialId, name: &str) {
        let name = self.keep(name);
        self.names.name_material(material, name.into());
    }

    fn keep<'a>(&mut self, name: &'a str) -> &'a str {
        let kept = shortened(name);
        if kept.len() < name.len() {
            self.cut.get_or_insert_with(|| (name.chars().take(QUOTED).collect(), 0)).1 += 1;
        }
        kept
    }

    /// Gives one warning for all that were cut.
    pub(super) fn finish(self, faults: &mut Vec<Fault>) -> Names {
        faults.extend(self.cut.map(|(first, count)| {
            let problem =
                format!("{count} name(s) were cut to {NAME_CHARACTERS} characters (the first starts {first:?})");
            Fault::new(Severity::Warning, "long-names", "", problem, "shorten them")
        }));
        self.names
    }
}
