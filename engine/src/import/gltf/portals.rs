//! Where each portal leads.

use super::declarations::Declared;
use super::extras;
use super::file::File;
use super::markup::{self, OUTSIDE};
use super::rooms::{Room, Rooms};
use super::scene::Label;
use crate::check::{Outline, THICKEST_WALL};
use crate::geometry::Bounds;
use crate::import::{At, Problem};
use crate::level::{Fault, Severity};
use crate::world::volume;

/// Finding the nearest name reads every room's, so it is done for only so many portals.
const SUGGESTIONS: usize = 100;

/// A portal between two known cells. Its outline faces `from`.
pub(super) struct Opening<'a> {
    pub(super) label: Label<'a>,
    pub(super) from: &'a Room<'a>,
    /// `None` for the outdoors.
    pub(super) to: Option<&'a Room<'a>>,
    pub(super) outline: Outline,
    pub(super) exported: Option<extras::Portal>,
}

/// Finds the cell beyond each portal. One whose room is missing leads to whatever lies beyond it.
pub(super) fn resolve<'a>(
    file: &File,
    portals: Vec<Declared<'a>>,
    rooms: &'a Rooms<'a>,
    faults: &mut Vec<Fault>,
) -> Result<Vec<Opening<'a>>, Problem> {
    let (mut openings, mut missing) = (Vec::new(), 0);
    for Declared { label, room, destination, mut outline, exported } in portals {
        let Some(from) = rooms.get(room) else { continue };
        if !from.volume.planes.is_empty() && outline.plane.distance(from.volume.centre) < 0.0 {
            outline.corners.reverse();
            outline.plane = outline.plane.flipped();
        }
        let key = markup::key(destination);
        let others = |found: &mut dyn Iterator<Item = &'a Room<'a>>| {
            let found: Vec<_> = found.filter(|room| room.cell != from.cell).collect();
            file.budgets.comparisons.spend(found.len()).at(label).map(|()| found)
        };
        let near = || others(&mut rooms.near(Bounds::of(outline.corners.iter().copied()).grown(THICKEST_WALL)));
        let to = match key.as_str() {
            OUTSIDE => None,
            "" => room_beyond(&outline, near()?),
            key => {
                let mut named = if rooms.named(key).nth(1).is_some() { near()? } else { Vec::new() };
                named.retain(|room| room.key == key);
                if named.is_empty() {
                    named = others(&mut rooms.named(key))?;
                }
                let nearest = || named.iter().copied().min_by(|a, b| gap(&outline, a).total_cmp(&gap(&outline, b)));
                match room_beyond(&outline, named.iter().copied()).or_else(nearest) {
                    Some(room) => Some(room),
                    None => {
                        let beyond = room_beyond(&outline, near()?);
                        missing += 1;
                        let suggestion = (missing <= SUGGESTIONS).then(|| nearest_name(key, from, rooms));
                        faults.push(missing_room(label, destination, from, beyond, suggestion).at(outline.centre()));
                        beyond
                    }
                }
            }
        };
        openings.push(Opening { label, from, to, outline, exported });
    }
    Ok(openings)
}

/// The room that is entered first on stepping through the portal, within a wall's thickness.
fn room_beyond<'a>(portal: &Outline, rooms: impl IntoIterator<Item = &'a Room<'a>>) -> Option<&'a Room<'a>> {
    let entry = |room: &'a Room<'a>| {
        let (entry, exit) = volume::span(&room.volume.planes, portal.centre(), -portal.plane.normal)?;
        // It must lie mostly beyond: a neighbour on this side may overlap the portal a little.
        (entry <= THICKEST_WALL && entry + exit > 0.0).then_some((room, entry.abs()))
    };
    rooms.into_iter().filter_map(entry).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(room, _)| room)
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
    let cause = if markup::key(destination) == from.key {
        "it names its own room".into()
    } else {
        format!("there is no room {destination:?}")
    };
    let used = beyond.map_or("outdoors".into(), |room| format!("to {:?}, which lies beyond it", room.name));
    let hint = nearest.map_or(String::new(), |name| format!("; the nearest name is {name:?}"));
    let remedy = format!("name it after the room that it leads to{hint}");
    Fault::new(Severity::Error, "missing-room", label.to_string(), format!("{cause}, so it leads {used}"), remedy)
}
