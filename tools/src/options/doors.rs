use std::path::Path;

use viewcone::{Level, PortalId};

use crate::terminal::warn_idle;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DoorChoice {
    /// As the level has them
    #[default]
    Level,
    /// All held open
    Open,
    /// All held shut
    Shut,
}

/// The doors of one level: those that swing, a plain model's, or else the portals that its file has shut.
#[derive(Debug)]
pub(crate) struct Doors {
    shut_in_file: Vec<PortalId>,
    recipe_with_doors: Option<String>,
}

impl Doors {
    /// Takes the level as it was loaded, and sets its doors.
    pub(crate) fn new(level: &mut Level, source: &Path, choice: DoorChoice) -> Self {
        let (world, recipe) = (level.world(), source.to_str().filter(|name| name.starts_with("gen:")));
        // A generated scene's shut portals have leaves in them, which could not follow.
        let may_open = recipe.is_none() && !level.has_doors();
        let is_shut = |&portal: &PortalId| may_open && world.portal(portal).is_some_and(|portal| !portal.open);
        let lacks_doors = |recipe: &&str| !level.has_doors() && !recipe.contains("doors=");
        let doors = Self {
            shut_in_file: world.portals().filter(is_shut).collect(),
            recipe_with_doors: recipe.filter(lacks_doors).map(|recipe| format!("{recipe},doors=1")),
        };
        if choice != DoorChoice::Level {
            doors.set(level, choice);
            if !doors.exist(level) {
                let hint = doors.recipe_with_doors().map(|recipe| format!("; try {recipe}")).unwrap_or_default();
                warn_idle("--doors", format!("no door of this level moves{hint}"));
            }
        }
        doors
    }

    /// For a generated scene whose doors are fixed, the same scene with ones that move.
    pub(crate) fn recipe_with_doors(&self) -> Option<&str> {
        self.recipe_with_doors.as_deref()
    }

    pub(crate) fn exist(&self, level: &Level) -> bool {
        level.has_doors() || !self.shut_in_file.is_empty()
    }

    pub(crate) fn set(&self, level: &mut Level, choice: DoorChoice) {
        let open = choice == DoorChoice::Open;
        level.hold_doors((choice != DoorChoice::Level).then_some(open));
        for &portal in &self.shut_in_file {
            level.world_mut().set_portal_open(portal, open).expect("the portal is this level's");
        }
    }
}
