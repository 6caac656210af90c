//! Seeded stress scenes.
//!
//! Each kind of scene draws a plan of rooms and openings on a [`site::Site`], which turns it into
//! cells, portals, walls and furniture. `craft` makes the meshes and textures, and `props` is the
//! catalogue of furniture.

mod craft;
mod dungeon;
mod halls;
mod offices;
mod props;
mod recipe;
mod site;
mod town;

pub use recipe::RecipeError;
use recipe::{Kind, Recipe};

use crate::jobs::Workers;
use crate::level::Level;
use crate::world::WorldBuilder;

impl Level {
    /// Generates the scene that `KIND[,key=value...]` describes. The same recipe always gives
    /// the same scene. A large one is built on a thread for each core; [`Level::generate_with`] takes others.
    ///
    /// The kinds are `offices`, `dungeon`, `halls` and `town`.
    ///
    /// | Key | Meaning |
    /// |---|---|
    /// | `cells`, `objects` | totals, met or slightly exceeded |
    /// | `movers` | how many people walk about, on top of `objects` |
    /// | `seed` | chooses among scenes of one size |
    /// | `origin` | metres by which the scene is shifted along x and z |
    /// | `doors` | 1 if doors swing on their own, which is the default when there are movers |
    /// | `mirrors` | 1 for a mirror in some of the rooms, on top of `objects` |
    /// | `lamps` | how many lamps each room has; without it the offices and halls have ambient light alone |
    /// | `buildings` | the town's houses |
    /// | `stream` | the radius in metres within which the town is kept loaded |
    /// | `rain` | 1 for rain in the town |
    ///
    /// ```
    /// let level = viewcone::Level::generate("offices,cells=40,objects=2000")?;
    /// assert_eq!(level.world().census().objects, 2000);
    /// # Ok::<(), viewcone::RecipeError>(())
    /// ```
    pub fn generate(recipe: &str) -> Result<Self, RecipeError> {
        Self::generate_into(recipe, WorldBuilder::default())
    }

    /// As [`Level::generate`], on these threads and no others. The scene is the same on any number.
    pub fn generate_with(recipe: &str, workers: &Workers) -> Result<Self, RecipeError> {
        Self::generate_into(recipe, WorldBuilder::default().with_workers(workers.clone()))
    }

    fn generate_into(recipe: &str, builder: WorldBuilder) -> Result<Self, RecipeError> {
        puffin::profile_function!();
        let recipe = Recipe::parse(recipe)?;
        Ok(match recipe.kind {
            Kind::Offices => offices::generate(&recipe, builder),
            Kind::Dungeon => dungeon::generate(&recipe, builder),
            Kind::Town => town::generate(&recipe, builder),
            Kind::Halls => halls::generate(&recipe, builder),
        }?)
    }
}

/// One of several things, at random.
fn pick<T: Copy>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
    // Drawing a `usize` would make the scene depend on the machine's word size.
    choices[rng.u32(..choices.len() as u32) as usize]
}

/// A random number from `low` to `high`.
fn between(rng: &mut fastrand::Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}
