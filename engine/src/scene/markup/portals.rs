//! Where each portal leads.

use super::carving::is_within;
use super::declarations::Declared;
use super::marks::{self, OUTSIDE};
use super::rooms::{Room, Rooms};
use crate::geometry::Bounds;
use crate::level::{Fault, Outline, Severity};
use crate::scene::hierarchy::Label;
use crate::scene::limits::Budgets;
use crate::scene::problem::{At, Problem};
use crate::scene::stored;
use crate::world::{Space, THICKEST_WALL, Volume, volume};

/// Finding the nearest name reads every room's, so it is done for only so many portals.
const SUGGESTIONS: usize = 100;

/// A portal between two known cells. Its outline faces `from`.
pub(crate) struct Opening<'a> {
    pub(super) label: Label<'a>,
    pub(super) from: &'a Room<'a>,
    /// `None` for the outdoors.
    pub(super) to: Option<&'a Room<'a>>,
    pub(super) outline: Outline,
    pub(super) stored: Option<stored::Portal>,
}

/// Finds the cell beyond each portal. One whose room is missing leads to whatever lies beyond it.
pub(crate) fn resolve<'a>(
    portals: Vec<Declared<'a>>,
    rooms: &'a Rooms<'a>,
    space: Space,
    budgets: &Budgets,
    faults: &mut Vec<Fault>,
) -> Result<Vec<Opening<'a>>, Problem> {
    let (mut openings, mut missing, wall) = (Vec::new(), 0, THICKEST_WALL * space.metre());
    for Declared { label, room, destination, mut outline, stored } in portals {
        let Some(from) = rooms.get(room) else { continue };
        if faces_away(&outline, &from.volume, stored.is_some()) {
            outline.corners.reverse();
            outline.plane = outline.plane.flipped();
        }
        let key = marks::key(destination);
        let others = |found: &mut dyn Iterator<Item = &'a Room<'a>>| {
            let found: Vec<_> = found.filter(|room| room.cell != from.cell).collect();
            budgets.comparisons.spend(found.len()).at(label).map(|()| found)
        };
        let near = || others(&mut rooms.near(Bounds::of(outline.corners.iter().copied()).grown(wall)));
        let to = match key.as_str() {
            OUTSIDE if rooms.are_stored => None,
            // What is outside a booth is the hall that it stands in.
            OUTSIDE => {
                let is_around =
                    |room: &&Room| !room.volume.notches.is_empty() && is_within(&from.volume, &room.volume, wall);
                room_beyond(&outline, near()?.into_iter().filter(is_around), wall)
            }
            "" => room_beyond(&outline, near()?, wall),
            key => {
                let mut named = if rooms.named(key).nth(1).is_some() { near()? } else { Vec::new() };
                named.retain(|room| room.key == key);
                if named.is_empty() {
                    named = others(&mut rooms.named(key))?;
                }
                let nearest = || named.iter().copied().min_by(|a, b| gap(&outline, a).total_cmp(&gap(&outline, b)));
                match room_beyond(&outline, named.iter().copied(), wall).or_else(nearest) {
                    Some(room) => Some(room),
                    None => {
                        let beyond = room_beyond(&outline, near()?, wall);
                        missing += 1;
                        let suggestion = (missing <= SUGGESTIONS).then(|| nearest_name(key, from, rooms));
                        faults.push(missing_room(label, destination, from, beyond, suggestion).at(outline.centre()));
                        beyond
                    }
                }
            }
        };
        openings.push(Opening { label, from, to, outline, stored });
    }
    Ok(openings)
}

/// Whether the room lies behind the portal. An export winds its portals rightly.
fn faces_away(portal: &Outline, room: &Volume, is_stored: bool) -> bool {
    let by_centre = !room.planes.is_empty() && portal.plane.distance(room.centre) < 0.0;
    if room.notches.is_empty() {
        return by_centre;
    }
    let gap = |way| room.extent().entry(portal.centre(), way).map(f64::abs);
    !is_stored
        && gap(-portal.plane.normal).zip(gap(portal.plane.normal)).map_or(by_centre, |(back, front)| back < front)
}

/// The room that is entered first on stepping through the portal, within a wall's thickness.
fn room_beyond<'a>(portal: &Outline, rooms: impl IntoIterator<Item = &'a Room<'a>>, wall: f64) -> Option<&'a Room<'a>> {
    let entries = |room: &'a Room<'a>| {
        let spans = room.volume.extent().spans(portal.centre(), -portal.plane.normal).into_iter();
        // It must lie mostly beyond: a neighbour on this side may overlap the portal a little.
        spans
            .filter(move |&(entry, exit)| entry <= wall && entry + exit > 0.0)
            .map(move |(entry, _)| (room, entry.abs()))
    };
    rooms.into_iter().flat_map(entries).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(room, _)| room)
}

fn gap(portal: &Outline, room: &Room) -> f64 {
    let centre = portal.centre();
    room.volume.bounds.distance_squared(centre).sqrt().max(-volume::depth(&room.volume.planes, centre))
}

fn nearest_name<'a>(key: &str, from: &Room, rooms: &'a Rooms) -> &'a str {
    // Comparing takes the product of the lengths.
    let start = |name: &str| name.chars().take(64).collect::<String>();
    let names = rooms.all().filter(|room| room.key != from.key).map(|room| (room.name, room.key.as_str()));
    let distance = |&(_, other): &(&str, &str)| strsim::osa_distance(&start(key), &start(other));
    names.chain([(OUTSIDE, OUTSIDE)]).min_by_key(distance).map_or(OUTSIDE, |(name, _)| name)
}

fn missing_room(label: Label, destination: &str, from: &Room, beyond: Option<&Room>, nearest: Option<&str>) -> Fault {
    let cause = if marks::key(destination) == from.key {
        "it names its own room".into()
    } else {
        format!("there is no room {destination:?}")
    };
    let used = beyond.map_or("outdoors".into(), |room| format!("to {:?}, which lies beyond it", room.name));
    let hint = nearest.map_or(String::new(), |name| format!("; the nearest name is {name:?}"));
    let remedy = format!("name it after the room that it leads to{hint}");
    Fault::new(Severity::Error, "missing-room", label.to_string(), format!("{cause}, so it leads {used}"), remedy)
}
