use super::{Fault, Severity};
use crate::world::{Layout, MAX_LAYERED_CELLS, MAX_LAYERS};

impl Fault {
    pub(super) const TOO_MANY_LAYERS: &str = "too-many-layers";

    /// One for each room that overlaps others, and found no layer free.
    pub(crate) fn of_crowded_rooms(layout: &Layout) -> impl Iterator<Item = Self> {
        layout.cells.crowded.iter().map(|&room| {
            let limit = match layout.cells.len() < MAX_LAYERED_CELLS {
                true => format!("the rooms that it overlaps take all {MAX_LAYERS} layers that keep such rooms apart"),
                false => format!("it overlaps another, which only a level of fewer than {MAX_LAYERED_CELLS} cells may"),
            };
            let problem = format!("{limit}, so what is in one may show in another");
            let remedy = "move it, or join some of the rooms that overlap into one";
            Self::new(Severity::Error, Self::TOO_MANY_LAYERS, layout.label(room), problem, remedy)
                .at(layout.cells.centres[room.index()])
        })
    }
}
