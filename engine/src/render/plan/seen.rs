//! What a frame's plan is made from.

use super::shadows::SeenShadows;
use crate::visibility::{AdmittedLamps, Reflections, ViewList};
use crate::world::World;

/// All that the CPU found in a frame.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'a> {
    pub(crate) world: &'a World,
    pub(crate) views: &'a ViewList<'a>,
    pub(crate) admitted_lamps: &'a AdmittedLamps,
    pub(crate) reflections: &'a Reflections,
    pub(crate) shadows: Option<SeenShadows<'a>>,
}
