//! The shader gate: what AMD's compiler makes of every pipeline that frames use.
//!
//! Mesa's Radeon driver compiles with no GPU, but has no memory to draw with. So real frames are
//! drawn on lavapipe ([`scenes`]), and each pipeline that wgpu makes for them is made on the Radeon
//! driver too ([`tee`]). Nothing here knows a shader's name, constants or bindings.

mod drivers;
mod scenes;
mod statistics;
mod tee;
mod verdict;

pub(crate) use self::drivers::FAMILY_VARIABLE;
pub(crate) use self::scenes::Scene;
pub(crate) use self::statistics::Statistics;
pub(crate) use self::verdict::Verdict;
use crate::failure::Outcome;

/// For the family that this process was started with, since the driver reads that from the environment.
pub(crate) fn measure(family: &str, scenes: &[Scene], edits: &[[String; 2]]) -> Outcome<Statistics> {
    let mut drivers = drivers::Drivers::open()?;
    edits.iter().for_each(|[old, new]| drivers.gpu.edit_shaders(old, new));
    scenes::draw(&drivers.gpu, scenes)?;
    let mut statistics = Statistics::new(&drivers.version);
    for (shader, cost) in drivers.costs()? {
        statistics.note(family, shader, cost);
    }
    Ok(statistics)
}
