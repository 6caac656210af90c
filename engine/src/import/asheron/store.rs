//! Records by their ids, from whichever file holds them. One that cannot be had becomes a fault.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;

use crossbeam::channel::Sender;

use super::container::Container;
use super::reader::{Placed, Reader};
use super::shapes::{self, Environment};
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};
use crate::level::{Fault, Severity};

/// Further faults are not told.
const MOST_FAULTS: usize = 1000;
/// Neighbouring cells share so few that it is enough to keep this many.
const CACHED_ENVIRONMENTS: usize = 32;

/// Which file a record is in, and whether it opens with its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Id {
    Cell(u32),
    Portal(u32),
    /// It does not.
    Surface(u32),
    /// It may be in the file of sharper pictures.
    Picture(u32),
}

pub(super) struct Store {
    pub(super) cells: Container,
    portal: Container,
    pictures: Option<Container>,
    environments: HashMap<u32, Option<Arc<Environment>>>,
    /// What it took to read them.
    environment_bytes: u64,
    budget: Budget,
    faults: Sender<Fault>,
    told: HashSet<String>,
}

fn budget() -> Budget {
    Budget::new(limits::LANDBLOCK_BYTES, "bytes for one landblock")
}

impl Store {
    pub(super) fn new(cells: Container, portal: Container, pictures: Option<Container>, faults: Sender<Fault>) -> Self {
        Self {
            cells,
            portal,
            pictures,
            environments: HashMap::new(),
            environment_bytes: 0,
            budget: budget(),
            faults,
            told: HashSet::new(),
        }
    }

    /// Starts on another landblock or cell.
    pub(super) fn renew_budget(&mut self) {
        self.budget = budget();
    }

    /// Counts bytes that were made of a record.
    pub(super) fn spend(&self, bytes: usize) -> Result<(), Problem> {
        self.budget.spend(bytes)
    }

    pub(super) fn label(&self, id: Id) -> String {
        match id {
            Id::Cell(id) => format!("record {id:08X} of {}", self.cells.name),
            Id::Portal(id) | Id::Surface(id) | Id::Picture(id) => format!("record {id:08X} of {}", self.portal.name),
        }
    }

    /// `None` if there is no such record.
    pub(super) fn read<T>(
        &mut self,
        id: Id,
        parse: impl FnOnce(&mut Reader) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        let budget = &self.budget;
        let bytes = match (id, &mut self.pictures) {
            (Id::Cell(id), _) => self.cells.read(id, budget)?,
            (Id::Picture(id), Some(pictures)) => match self.portal.read(id, budget)? {
                None => pictures.read(id, budget).at(pictures.name.clone())?,
                found => found,
            },
            (Id::Portal(id) | Id::Surface(id) | Id::Picture(id), _) => self.portal.read(id, budget)?,
        };
        let Some(bytes) = bytes else { return Ok(None) };
        let mut from = Reader::new(&bytes);
        if let Id::Cell(id) | Id::Portal(id) | Id::Picture(id) = id
            && let own = from.u32()?
            && own != id
        {
            return Err(Problem::new(format!("it opens with the id {own:08X}")));
        }
        parse(&mut from).map(Some)
    }

    /// For a record that may be absent.
    pub(super) fn find<T>(&mut self, id: Id, parse: impl FnOnce(&mut Reader) -> Result<T, Problem>) -> Option<T> {
        let read = self.read(id, parse);
        self.accept(id, read).flatten()
    }

    /// For one that another has named.
    pub(super) fn get<T>(&mut self, id: Id, parse: impl FnOnce(&mut Reader) -> Result<T, Problem>) -> Option<T> {
        let read = self.read(id, parse);
        self.accept(id, read)?.or_else(|| self.miss(id))
    }

    pub(super) fn miss<T>(&mut self, id: Id) -> Option<T> {
        self.tell(id, "missing-record", "there is no such record");
        None
    }

    /// Makes an error into a fault of this record's.
    pub(super) fn accept<T>(&mut self, id: Id, outcome: Result<T, impl Display>) -> Option<T> {
        outcome.inspect_err(|cause| self.tell(id, "damaged-record", cause)).ok()
    }

    fn tell(&mut self, id: Id, kind: &'static str, cause: impl Display) {
        let (problem, remedy) =
            (format!("{cause}, so something is left out"), "use whole files of one version of the game");
        self.tell_once(Fault::new(Severity::Error, kind, self.label(id), problem, remedy));
    }

    /// A place is read again each time that the eye comes back, and only its first fault is told.
    pub(super) fn tell_once(&mut self, fault: Fault) {
        if self.told.len() < MOST_FAULTS && self.told.insert(fault.place.clone()) {
            _ = self.faults.send(fault);
        }
    }

    pub(super) fn environment(&mut self, id: u32) -> Option<Arc<Environment>> {
        if !self.environments.contains_key(&id) {
            if self.environments.len() == CACHED_ENVIRONMENTS || self.environment_bytes > limits::RECORD_BYTES {
                (self.environments, self.environment_bytes) = Default::default();
            }
            let before = self.budget.left();
            let environment = self.get(Id::Portal(id), shapes::environment).map(Arc::new);
            self.environment_bytes += before - self.budget.left();
            self.environments.insert(id, environment);
        }
        self.environments[&id].clone()
    }

    /// The gfx objects of a gfx object or a setup, each where it stands.
    pub(super) fn parts(&mut self, whole: Placed) -> Vec<Placed> {
        if whole.id >> 24 != 2 {
            return vec![whole];
        }
        let parts = self.get(Id::Portal(whole.id), shapes::setup).unwrap_or_default();
        let spent = self.spend(size_of_val(&*parts)).map(|()| parts);
        let parts = self.accept(Id::Portal(whole.id), spent).unwrap_or_default();
        parts.into_iter().map(|part| Placed { frame: whole.frame * part.frame, ..part }).collect()
    }
}
