//! A landblock's portals, and its lists of visible cells.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};

use super::places::{Building, INFO, OUTDOORS, Portal};
use super::shapes::{self, Shape};
use super::site::{ROW_BYTES, Room, Site};
use super::store::{Id, Store};
use crate::import::{At, Problem};
use crate::world::{CellId, PortalSide, Pvs, WorldBuilder};

/// A cell that has portals and no list is taken to see so many of the cells nearest to it.
const UNLISTED_REACH: usize = 64;

impl Site {
    fn cell(&self, number: u16) -> Result<CellId, Problem> {
        let room = self.rooms.get(&number).map(|room| room.cell).or((number == OUTDOORS).then_some(CellId::OUTDOORS));
        room.ok_or_else(|| Problem::new(format!("it leads to {:08X}, which is not there", self.landblock.id(number))))
    }

    /// `frame` places the shape in the landblock.
    fn outline(&self, shape: &Shape, polygon: u16, frame: DAffine3) -> Result<Vec<DVec3>, Problem> {
        let corners = shape.outline(polygon, &(self.frame * frame))?;
        self.kept.spend(ROW_BYTES + 3 * size_of_val(&*corners)).map(|()| corners)
    }

    fn opening(&self, owner: CellId, portal: &Portal, mut corners: Vec<DVec3>) -> Result<PortalSide, Problem> {
        if !portal.faces_owner {
            corners.reverse();
        }
        Ok(PortalSide { owner, beyond: self.cell(portal.beyond)?, corners, is_exact: portal.is_exact })
    }

    pub(super) fn add_portals(&self, store: &mut Store, builder: &mut WorldBuilder) {
        // By cell and place in its list.
        let mut unpaired = BTreeMap::new();
        for (&number, Room { cell, record }) in &self.rooms {
            let Some(environment) = store.environment(record.environment) else { continue };
            let Some(shape) = environment.get(&record.key).map(|found| &found.shape) else { continue };
            for (at, (portal, polygon)) in record.portals.iter().enumerate() {
                let corners = self.outline(shape, *polygon, record.frame);
                let opening = corners.and_then(|corners| self.opening(*cell, portal, corners));
                let opening = store.accept(self.id(number), opening.at(format_args!("portal {at}")));
                unpaired.extend(opening.map(|opening| ((number, at), (*portal, opening))));
            }
        }
        for building in &self.info.buildings {
            self.add_entrances(building, &mut unpaired, store, builder);
        }
        while let Some(((number, at), (portal, there))) = unpaired.pop_first() {
            let leads_back = |(twin, _): &(Portal, PortalSide)| twin.beyond == number && twin.twin == at;
            let twin = (portal.beyond, portal.twin);
            let back = unpaired.get(&twin).is_some_and(leads_back).then(|| unpaired.remove(&twin)).flatten();
            let added = builder.add_portal_sides(&there, back.as_ref().map(|(_, back)| back));
            store.accept(self.id(number), added.at(format_args!("portal {at}")));
        }
    }

    /// A building's portal has its shell's polygons, or else its twin's.
    fn add_entrances(
        &self,
        building: &Building,
        unpaired: &mut BTreeMap<(u16, usize), (Portal, PortalSide)>,
        store: &mut Store,
        builder: &mut WorldBuilder,
    ) {
        let mut outlines = BTreeMap::<usize, Vec<_>>::new();
        for part in store.parts(building.shell) {
            let Some(shell) = store.get(Id::Portal(part.id), shapes::gfx_object) else { continue };
            for (polygon, portal) in BTreeSet::from_iter(shell.openings) {
                let corners = store.accept(Id::Portal(part.id), self.outline(&shell.shape, polygon, part.frame));
                outlines.entry(portal.into()).or_default().extend(corners);
            }
        }
        for (at, (portal, _)) in building.portals.iter().enumerate() {
            let (twin, outlines) = ((portal.beyond, portal.twin), outlines.remove(&at).unwrap_or_default());
            let leads_back = unpaired.get(&twin).is_some_and(|(twin, _)| twin.beyond == OUTDOORS);
            let mut back = leads_back.then(|| unpaired.remove(&twin)).flatten().map(|(_, back)| back);
            let add = || {
                let pieces = outlines.into_iter().map(|corners| self.opening(CellId::OUTDOORS, portal, corners));
                let mut pieces = pieces.collect::<Result<Vec<_>, _>>()?;
                if let Some(back) = &mut back {
                    // No one piece is all that may be seen through.
                    back.is_exact |= pieces.len() > 1;
                    pieces.extend(pieces.is_empty().then(|| back.reversed()));
                }
                let mut add =
                    |piece| builder.add_portal_sides(piece, back.take().as_ref()).map(drop).map_err(Problem::new);
                pieces.iter().try_for_each(&mut add)
            };
            let added = add();
            store.accept(self.id(INFO), added.at(format_args!("portal {at} of building {:08X}", building.shell.id)));
        }
    }

    /// The numbers of the cells that portals lead to from `start`, nearest first. The outdoors is not gone through.
    pub(super) fn spread(&self, start: impl IntoIterator<Item = u16>, most: usize) -> Vec<u16> {
        let mut seen = BTreeSet::new();
        let (mut found, mut done) = (Vec::from_iter(start.into_iter().filter(|&number| seen.insert(number))), 0);
        while let Some(number) = found.get(done).filter(|_| found.len() < most) {
            let portals = self.rooms.get(number).into_iter().flat_map(|room| &room.record.portals);
            found.extend(portals.map(|(portal, _)| portal.beyond).filter(|&beyond| seen.insert(beyond)));
            done += 1;
        }
        found
    }

    pub(super) fn pvs(&self) -> Pvs {
        let list = |numbers: &mut dyn Iterator<Item = u16>| {
            BTreeSet::from_iter(numbers.filter_map(|number| self.cell(number).ok())).into_iter().collect()
        };
        let entrances = self.info.buildings.iter().flat_map(|building| &building.portals);
        let outdoors =
            list(&mut entrances.flat_map(|(portal, visible)| visible.iter().copied().chain([portal.beyond])));
        let rooms = self.rooms.iter().map(|(&number, Room { record, .. })| {
            let near = self.spread([number], if record.visible.is_empty() { UNLISTED_REACH } else { 2 });
            list(&mut record.visible.iter().copied().chain(near).chain(record.is_seen_outside.then_some(OUTDOORS)))
        });
        Pvs::Lists([outdoors].into_iter().chain(rooms).collect())
    }
}
