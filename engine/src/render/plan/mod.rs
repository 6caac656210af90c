pub(super) mod draws;
pub(super) mod extras;
pub(super) mod listing;
pub(super) mod planner;
pub(super) mod rounds;
pub(super) mod view;
