//! What jobs share, and the check that each keeps to what it declared.

use std::any::TypeId;
use std::marker::PhantomData;

use parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Something that jobs share, known by a type. It lives in the [`Slot`] for that type, or in one for each batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resource {
    id: TypeId,
    path: fn() -> &'static str,
    /// `None` for all of them.
    batch: Option<usize>,
}

/// The whole of a resource: that of every batch, if each has one.
pub(crate) fn of<Kind: 'static>() -> Resource {
    Resource { id: TypeId::of::<Kind>(), path: std::any::type_name::<Kind>, batch: None }
}

/// One batch's share of a resource.
pub(crate) fn of_batch<Kind: 'static>(batch: usize) -> Resource {
    Resource { batch: Some(batch), ..of::<Kind>() }
}

impl Resource {
    pub(super) fn name(self) -> &'static str {
        (self.path)().rsplit("::").next().unwrap_or_default()
    }

    pub(super) fn overlaps_any(self, others: &[Self]) -> bool {
        others.iter().any(|other| self.id == other.id && self.batch.zip(other.batch).is_none_or(|(a, b)| a == b))
    }
}

/// Holds the resource `Kind` as a `T`. The lock is never contended; it proves that to the compiler.
pub(crate) struct Slot<Kind, T> {
    value: RwLock<T>,
    batch: usize,
    kind: PhantomData<fn() -> Kind>,
}

impl<Kind, T> Slot<Kind, T> {
    pub(crate) fn new(value: T) -> Self {
        Self::of_batch(0, value)
    }

    pub(crate) fn of_batch(batch: usize, value: T) -> Self {
        Self { value: RwLock::new(value), batch, kind: PhantomData }
    }
}

/// A running job's key to the resources that it declared.
#[derive(Clone, Copy)]
pub(crate) struct Access<'a> {
    pub(super) job: &'static str,
    /// The batch that the job works on, or 0.
    pub(crate) batch: usize,
    pub(super) reads: &'a [Resource],
    pub(super) writes: &'a [Resource],
}

impl Access<'_> {
    pub(crate) fn read<Kind: 'static, T>(self, slot: &Slot<Kind, T>) -> RwLockReadGuard<'_, T> {
        let wanted = of_batch::<Kind>(slot.batch);
        assert!(wanted.overlaps_any(self.reads), "`{}` did not declare that it reads `{}`", self.job, wanted.name());
        slot.value.try_read().expect("the graph keeps writers apart from readers")
    }

    pub(crate) fn write<Kind: 'static, T>(self, slot: &Slot<Kind, T>) -> RwLockWriteGuard<'_, T> {
        let wanted = of_batch::<Kind>(slot.batch);
        assert!(wanted.overlaps_any(self.writes), "`{}` did not declare that it writes `{}`", self.job, wanted.name());
        slot.value.try_write().expect("the graph gives a writer sole access")
    }
}
