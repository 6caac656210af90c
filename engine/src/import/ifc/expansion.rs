//! What the references of a file expand to, counted before the library follows them.
//!
//! The library copies a record's triangles for every use of it, and cannot be stopped within an element. A step
//! here is about one corner of a triangle, or as much other work.

use foldhash::HashMap;
use ifc_lite_core::IfcType;

use super::damage::Damage;
use super::elements::{Element, PLACEMENT, SHAPE};
use super::records::Records;
use crate::import::{At, Problem, limits};

/// Steps for each item of a representation, which becomes a mesh and a node.
const ITEM: u64 = 200;
/// For the corners of a block.
const BLOCK: u64 = 72;
/// For a curve, and for a curved surface, that the library divides as it sees fit.
const CURVE: u64 = 32;
const SURFACE: u64 = 6000;
/// For each value of a profile that is extruded, and of one that is turned or of a pipe's path.
const EXTRUDED: u64 = 6;
const TURNED: u64 = 48;
/// For a Boolean operation, and for each corner that goes into one.
const OPERATION: u64 = 2000;
const OPERAND: u64 = 20;
/// For each pair of solids in one opening, which are joined before they cut.
const PAIR: u64 = 400;

/// Places of the two sides among the attributes of a relation.
const RELATING: usize = 4;
const RELATED: usize = 5;

/// Refuses a cycle and too much work, and notes the elements that refer to what is not there.
pub(super) fn check(records: &Records, elements: &[Element], bytes: usize, damage: &mut Damage) -> Result<(), Problem> {
    let mut walk = Walk { records, states: vec![State::Unseen; records.len()], references: Vec::new() };
    let mut costs = HashMap::default();
    for element in elements {
        costs.insert(element.id, walk.sum(element.id, &element.sources)?);
    }
    for (host, cuts) in openings(&mut walk)? {
        if let Some(cost) = costs.get_mut(&host) {
            // Each cut goes through the whole of its host.
            *cost = cost.times(cuts.count + 1).plus(cuts.cost);
        }
    }
    for element in elements.iter().filter(|element| !element.is_space) {
        if let Some(id) = costs[&element.id].missing {
            damage.note(element.id, format_args!("#{id} is not in the file"));
        }
    }
    let Some(dearest) = elements.iter().max_by_key(|element| costs[&element.id].steps) else { return Ok(()) };
    let total = costs.values().copied().fold(Cost::default(), Cost::plus).steps;
    let limit = limits::IFC_FREE_STEPS + limits::IFC_STEPS_PER_BYTE * bytes as u64;
    limits::at_most(total, limit, "steps, counting every use of a mapped item, an operand or a list of points,")
        .map_err(|cause| {
            Problem::new(format!("its shapes expand too far, most of all {}: {cause}", records.label(dearest.id)))
        })
}

#[derive(Clone, Copy, Default)]
struct Cuts {
    count: u64,
    cost: Cost,
}

/// By the element that they are cut from. Those of a whole are cut from each of its parts too.
fn openings(walk: &mut Walk) -> Result<Vec<(u32, Cuts)>, Problem> {
    let (records, mut hosts) = (walk.records, HashMap::<u32, Cuts>::default());
    for id in records.of_kind(IfcType::IfcRelVoidsElement) {
        let Some(relation) = records.decode(id)? else { continue };
        let (Some(host), Some(opening)) = (relation.get_ref(RELATING), relation.get_ref(RELATED)) else { continue };
        let cost = match records.decode(opening)? {
            Some(it) => {
                walk.sum(opening, &Vec::from_iter([PLACEMENT, SHAPE].iter().filter_map(|&at| it.get_ref(at))))?
            }
            None => Cost::missing(opening),
        };
        let cuts = hosts.entry(host).or_default();
        let cost = cost.operated().with_work(cost.items.saturating_pow(2).saturating_mul(PAIR));
        *cuts = Cuts { count: cuts.count + 1, cost: cuts.cost.plus(cost) };
    }
    let mut all: Vec<_> = hosts.iter().map(|(&host, &cuts)| (host, cuts)).collect();
    for id in records.of_kind(IfcType::IfcRelAggregates) {
        let Some(relation) = records.decode(id)? else { continue };
        let Some(&cuts) = relation.get_ref(RELATING).and_then(|whole| hosts.get(&whole)) else { continue };
        all.extend(relation.get_refs(RELATED).into_iter().flatten().map(|part| (part, cuts)));
    }
    Ok(all)
}

#[derive(Clone, Copy, Default)]
struct Cost {
    steps: u64,
    /// Those of the steps that are corners, and so are work again for each operation on them.
    corners: u64,
    items: u64,
    /// A record that is referred to, and is not in the file.
    missing: Option<u32>,
}

impl Cost {
    fn missing(id: u32) -> Self {
        Self { missing: Some(id), ..Self::default() }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            steps: self.steps.saturating_add(other.steps),
            corners: self.corners.saturating_add(other.corners),
            items: self.items.saturating_add(other.items),
            missing: self.missing.or(other.missing),
        }
    }

    fn and(self, corners: u64) -> Self {
        self.plus(Self { steps: corners, corners, ..Self::default() })
    }

    fn with_work(self, steps: u64) -> Self {
        self.plus(Self { steps, ..Self::default() })
    }

    fn operated(self) -> Self {
        self.with_work(OPERATION).with_work(self.corners.saturating_mul(OPERAND))
    }

    fn times(self, factor: u64) -> Self {
        Self { steps: self.steps.saturating_mul(factor), corners: self.corners.saturating_mul(factor), ..self }
    }
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    /// It is on the way to the record in hand.
    Open,
    Counted(Cost),
}

/// A record whose references are being counted.
struct Visit {
    row: usize,
    values: u64,
    /// Places in the walk's references: its first, and the next to follow.
    first: usize,
    next: usize,
}

struct Walk<'a> {
    records: &'a Records<'a>,
    states: Vec<State>,
    /// Those of every open record, the innermost last.
    references: Vec<u32>,
}

impl Walk<'_> {
    fn sum(&mut self, element: u32, sources: &[u32]) -> Result<Cost, Problem> {
        let mut sum = Cost::default();
        for &id in sources {
            if let Err(cause) = self.count(id) {
                return Err(cause).at(self.records.label(element));
            }
            sum = sum.plus(self.cost(id));
        }
        Ok(sum)
    }

    /// Without recursion, since a chain may be as long as the file.
    fn count(&mut self, id: u32) -> Result<(), Problem> {
        let mut path = Vec::from_iter(self.enter(id)?);
        while let Some(visit) = path.last_mut() {
            if let Some(&id) = self.references.get(visit.next) {
                visit.next += 1;
                path.extend(self.enter(id)?);
            } else {
                self.states[visit.row] = State::Counted(self.weigh(visit));
                self.references.truncate(visit.first);
                path.pop();
            }
        }
        Ok(())
    }

    fn enter(&mut self, id: u32) -> Result<Option<Visit>, Problem> {
        let Some(row) = self.records.row(id) else { return Ok(None) };
        let record = &self.records.all[row];
        match self.states[row] {
            State::Counted(_) => Ok(None),
            State::Open => {
                let (line, label) = (self.records.line(record.span.start), self.records.label(id));
                Err(Problem::new(format!("line {line}: the references are cyclic: {label} leads back to itself")))
            }
            // Most records are these, and the reference to one stands for it.
            State::Unseen
                if matches!(self.records.kind(record), IfcType::IfcCartesianPoint | IfcType::IfcDirection) =>
            {
                self.states[row] = State::Counted(Cost::default());
                Ok(None)
            }
            State::Unseen => {
                self.states[row] = State::Open;
                let first = self.references.len();
                let values = self.records.references(record, &mut self.references);
                Ok(Some(Visit { row, values, first, next: first }))
            }
        }
    }

    fn cost(&self, id: u32) -> Cost {
        match self.records.row(id).map(|row| self.states[row]) {
            Some(State::Counted(cost)) => cost,
            _ => Cost::missing(id),
        }
    }

    /// The cost of a record whose references have all been counted.
    fn weigh(&self, visit: &Visit) -> Cost {
        use IfcType::*;
        let references = &self.references[visit.first..];
        let kind_of = |id: u32| self.records.get(id).map(|record| self.records.kind(record));
        let own = Cost::default().and(visit.values);
        let all = references.iter().fold(own, |sum, &id| sum.plus(self.cost(id)));
        match self.records.kind(&self.records.all[visit.row]) {
            // No triangle depends on it.
            IfcGeometricRepresentationContext | IfcGeometricRepresentationSubContext => Cost::default(),
            IfcShapeRepresentation | IfcTopologyRepresentation => {
                // The first reference is to its context.
                let items = references.iter().skip(1).filter(|&&id| kind_of(id) != Some(&IfcMappedItem)).count() as u64;
                all.plus(Cost { steps: ITEM * items, items, ..Cost::default() })
            }
            IfcBooleanResult | IfcBooleanClippingResult => all.operated(),
            IfcBlock => all.and(BLOCK),
            IfcExtrudedAreaSolid | IfcExtrudedAreaSolidTapered => all.times(EXTRUDED),
            IfcRevolvedAreaSolid | IfcRevolvedAreaSolidTapered | IfcSweptDiskSolid | IfcSweptDiskSolidPolygonal => {
                all.times(TURNED)
            }
            IfcSurfaceCurveSweptAreaSolid | IfcFixedReferenceSweptAreaSolid | IfcSectionedSolidHorizontal => {
                // A copy of the first, which is a profile or a path, at each point of the others.
                let first = references.first().map_or(0, |&id| self.cost(id).steps);
                all.and(first.saturating_mul(all.steps - first))
            }
            IfcCircle | IfcEllipse | IfcCircleProfileDef | IfcCircleHollowProfileDef | IfcEllipseProfileDef => {
                all.and(CURVE)
            }
            IfcSphere | IfcBSplineSurfaceWithKnots | IfcRationalBSplineSurfaceWithKnots => all.and(SURFACE),
            _ => all,
        }
    }
}
