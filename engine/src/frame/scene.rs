use crate::level::Level;
use crate::sim::Simulation;
use crate::world::World;

/// What a [`Frame`](super::Frame) runs on. It is made from a `&World`, which is shown as it is,
/// or from a `&mut Level`, which first moves on by a sixtieth of a second: regions stream, doors
/// swing and movers walk.
#[derive(Debug)]
pub struct Scene<'a> {
    pub(super) world: Held<'a>,
    pub(super) simulation: Option<&'a mut Simulation>,
}

#[derive(Debug)]
pub(super) enum Held<'a> {
    Borrowed(&'a World),
    Live(&'a mut World),
}

impl std::ops::Deref for Held<'_> {
    type Target = World;

    fn deref(&self) -> &World {
        match self {
            Self::Borrowed(world) => world,
            Self::Live(world) => world,
        }
    }
}

impl<'a> From<&'a World> for Scene<'a> {
    fn from(world: &'a World) -> Self {
        Self { world: Held::Borrowed(world), simulation: None }
    }
}

impl<'a> From<&'a mut Level> for Scene<'a> {
    fn from(level: &'a mut Level) -> Self {
        Self { world: Held::Live(&mut level.world), simulation: Some(&mut level.simulation) }
    }
}

impl Scene<'_> {
    pub(super) fn reborrow(&mut self) -> Scene<'_> {
        let world = match &mut self.world {
            Held::Borrowed(world) => Held::Borrowed(world),
            Held::Live(world) => Held::Live(world),
        };
        Scene { world, simulation: self.simulation.as_deref_mut() }
    }
}
