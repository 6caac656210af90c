//! The flags that several commands share. Each group can also write itself out again, for a
//! command that repeats a frame.

mod choice;
mod culling;
mod doors;
mod flight;
mod level;

pub(crate) use choice::{choice, name_of};
pub(crate) use culling::{ConeChoice, CullChoice, CullingOptions, FloodChoice, OcclusionChoice, SamplesChoice, Switch};
pub(crate) use doors::{DoorChoice, Doors};
pub(crate) use flight::{FlightOptions, parse_point};
pub(crate) use level::{LevelOptions, UpChoice, cell_label};
