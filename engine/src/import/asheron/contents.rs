//! Which landblocks a cell file has, for someone who has not named one.

use std::cmp::Reverse;

use super::dungeons::is_dungeon;
use super::places::{self, INFO, Landblock, TERRAIN};
use super::store::{Id, Store};
use crate::import::Problem;

/// So many of each kind are named.
const NAMED: usize = 12;

/// Each list has the landblock with the most cells first.
pub(super) struct Contents {
    all: Vec<Landblock>,
    towns: Vec<Landblock>,
    dungeons: Vec<Landblock>,
}

impl Contents {
    /// This reads the whole directory, and each landblock's info.
    pub(super) fn read(store: &mut Store) -> Result<Self, Problem> {
        let (mut all, mut with_info) = (Vec::new(), Vec::new());
        store.cells.visit_ids(|id| match (Landblock::at(Landblock((id >> 16) as u16).square()), id as u16) {
            (Some(landblock), TERRAIN) => all.push(landblock),
            (Some(landblock), INFO) => with_info.push(landblock),
            _ => {}
        })?;
        all.sort_unstable();
        with_info.sort_unstable();
        with_info.dedup();
        let (mut towns, mut dungeons) = (Vec::new(), Vec::new());
        for landblock in with_info {
            // What is damaged is told of if it is ever loaded.
            let Ok(Some(info)) = store.read(Id::Cell(landblock.id(INFO)), places::info) else { continue };
            let terrain = store.read(Id::Cell(landblock.id(TERRAIN)), places::terrain).ok().flatten();
            if !info.buildings.is_empty() {
                towns.push((Reverse(info.cells), landblock));
            } else if is_dungeon(store, landblock, terrain.as_ref(), &info) {
                dungeons.push((Reverse(info.cells), landblock));
            }
        }
        let [towns, dungeons] = [towns, dungeons].map(|mut list| {
            list.sort_unstable();
            list.into_iter().map(|(_, landblock)| landblock).collect()
        });
        store.renew_budget();
        Ok(Self { all, towns, dungeons })
    }

    pub(super) fn best(&self) -> Option<Landblock> {
        self.towns.iter().chain(&self.dungeons).chain(&self.all).next().copied()
    }
}

impl std::fmt::Display for Contents {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let named = |list: &[Landblock]| {
            let names =
                list.iter().take(NAMED).map(Landblock::to_string).chain((list.len() > NAMED).then(|| "...".into()));
            if list.is_empty() { String::new() } else { format!(" ({})", names.collect::<Vec<_>>().join(" ")) }
        };
        let Self { all, towns, dungeons } = self;
        write!(out, "it has {} landblock(s){}: ", all.len(), named(all))?;
        write!(
            out,
            "{} with buildings{} and {} dungeon(s){}",
            towns.len(),
            named(towns),
            dungeons.len(),
            named(dungeons)
        )
    }
}
