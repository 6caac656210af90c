pub(super) mod casting;
pub(super) mod compaction;
pub(super) mod culling;
pub(super) mod drawing;
pub(super) mod in_flight;
pub(super) mod timing;
