use std::collections::HashMap;
use std::path::PathBuf;

use viewcone::{Assets, CellId, Cells, Fault, Level, OpenOptions, Severity, Up, Workers, World};

use super::choice::{choice, name_of};
use super::culling::CullingOptions;
use super::doors::{DoorChoice, Doors};
use crate::failure::{Failure, Outcome};
use crate::search::Search;
use crate::terminal::{quoted, spinner, warn, warn_idle};

/// Faults in the shapes of rooms and portals, which are counted and left to `check`. Every other kind is told in full.
const QUIET_FAULTS: [&str; 12] = [
    "bent-portal",
    "concave-portal",
    "duplicate-portal",
    "off-boundary-portal",
    "overlapping-rooms",
    "too-many-layers",
    "unreachable-room",
    "stray-mesh",
    "shared-mesh",
    "flat-bound",
    "flat-room",
    "empty-room",
];
/// These are about the cells that a search is going to replace.
const FAULTS_OF_CELLS: [&str; 2] = ["no-portals", "weak-cells"];
const MOST_TOLD_OF_A_KIND: usize = 5;

choice!(UpChoice for Up {
    /// Leave the model as it is
    Y,
    /// Turn it upright: its x,y,z becomes x,z,-y
    Z
});
choice!(CellsChoice for Cells {
    /// The file's own, or else found
    Auto,
    /// The file's own, or one outdoor cell if it has none
    Marked,
    /// Found from its triangles, whatever the file says
    Found
});

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct LevelOptions {
    /// A .glb, .gltf, .obj, .ifc, .ifczip, .bsp or .proc file, client_cell_1.dat, an entry of the assets such as maps/oa_dm3.bsp, or
    /// gen:KIND[,key=value...] with KIND one of offices, dungeon, halls and town
    pub(crate) level: PathBuf,
    /// A folder or .pk3 archive with maps and textures. Repeatable; later ones win
    #[arg(long, value_name = "DIR|PK3")]
    pub(crate) assets: Vec<PathBuf>,
    /// Where the cells and portals come from
    #[arg(long, value_enum, default_value = "auto")]
    pub(crate) cells: CellsChoice,
    /// How the level's doors stand
    #[arg(long, value_enum, default_value_t)]
    pub(crate) doors: DoorChoice,
    /// Which axis of an OBJ or glTF file is up [default: y, with a warning if it looks otherwise]
    #[arg(long, value_enum, ignore_case = true)]
    pub(crate) up: Option<UpChoice>,
    /// For client_cell_1.dat: the landblock to start in, in hex [default: one with buildings]
    #[arg(long, value_name = "XXYY", value_parser = parse_landblock)]
    pub(crate) landblock: Option<u16>,
    /// Whether it is to be drawn with shadows.
    #[arg(skip)]
    pub(crate) needs_lamps: bool,
}

impl LevelOptions {
    /// Reads the level with its own cells, and warns of the flags that do not apply to it.
    pub(crate) fn open(&self, workers: &Workers) -> Outcome<Level> {
        let mut assets = Assets::default();
        self.assets.iter().try_for_each(|path| assets.add(path)).map_err(Failure::input)?;
        let mut options = OpenOptions::default().with_cells(Cells::Marked).with_workers(workers.clone());
        match self.up {
            Some(up) if self.is_named(&["obj", "gltf", "glb"]) => options = options.with_up(up.into()),
            Some(_) => warn_idle("--up", "only OBJ and glTF files leave it open which axis is up"),
            None => {}
        }
        match self.landblock {
            Some(landblock) if self.is_named(&["dat"]) => options = options.with_landblock(landblock),
            Some(_) => warn_idle("--landblock", "only client_cell_1.dat has landblocks"),
            None => {}
        }
        let level = match self.level.to_str().and_then(|name| name.strip_prefix("gen:")) {
            Some(recipe) => {
                Level::generate_with(&self.lit(recipe), workers).map_err(|cause| Failure::in_file(&self.level, cause))
            }
            None => Level::open_with(&self.level, &assets, &options).map_err(Failure::input),
        }?;
        if !self.assets.is_empty() && !assets.is_used() {
            warn_idle("--assets", "the level takes no file from there");
        }
        Ok(level)
    }

    fn is_named(&self, endings: &[&str]) -> bool {
        self.level.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    }

    /// Offices and halls have no lamps unless they are asked for, and without any there would be no shadows.
    fn lit(&self, recipe: &str) -> String {
        let lower = recipe.trim().to_ascii_lowercase();
        let has_none = (lower.starts_with("offices") || lower.starts_with("halls")) && !lower.contains("lamps");
        format!("{recipe}{}", if self.needs_lamps && has_none { ",lamps=1" } else { "" })
    }

    /// Loads the level for a run that draws in this way and must repeat exactly, and tells of its faults.
    pub(crate) fn load_for(&self, culling: &CullingOptions) -> Outcome<Level> {
        let mut level = Self { needs_lamps: culling.settings().shadows, ..self.clone() }.load(culling.workers())?;
        culling.warn_of_lacks(&mut level);
        culling.warn_of_idle_flood(&mut level);
        Ok(level)
    }

    /// Starts a search for the cells of a level that has just been read, if it is to have one.
    pub(crate) fn search(&self, level: &mut Level, workers: Workers) -> Outcome<Option<Search>> {
        let is_needed = Cells::from(self.cells).needs_search(level.world());
        let finder =
            is_needed.then(|| level.cell_finder()).transpose().map_err(|cause| Failure::in_file(&self.level, cause))?;
        Ok(finder.map(|finder| Search::start(finder.with_workers(workers), &self.level)))
    }

    /// Reads the level, finds its cells and sets its doors, and shows how far that is.
    pub(crate) fn open_with_cells(&self, workers: Workers) -> Outcome<Level> {
        let spinner = spinner(format!("loading {}", self.level.display()));
        let mut level = self.open(&workers)?;
        let search = self.search(&mut level, workers)?;
        drop(spinner);
        search.map_or(Ok(()), |search| search.await_in_terminal(&mut level))?;
        Doors::new(&mut level, &self.level, self.doors);
        Ok(level)
    }

    /// Loads the level for a run that must repeat exactly, and tells of its faults.
    pub(crate) fn load(&self, workers: Workers) -> Outcome<Level> {
        let mut level = self.open_with_cells(workers)?;
        level.streamer_mut().into_iter().for_each(|streamer| streamer.set_lockstep(true));
        self.tell_faults(&level);
        Ok(level)
    }

    /// Tells of those that do not wait for the search for cells.
    pub(crate) fn tell_early_faults(&self, level: &Level) {
        self.tell_in_full(level.faults().iter().filter(|fault| !FAULTS_OF_CELLS.contains(&fault.kind)));
    }

    /// Returns those that it leaves to `check`.
    fn tell_in_full<'a>(&self, faults: impl Iterator<Item = &'a Fault>) -> Vec<&'a Fault> {
        let (mut counts, mut rest) = (HashMap::new(), Vec::new());
        for fault in faults {
            let count = counts.entry(fault.kind).and_modify(|count| *count += 1).or_insert(1);
            if QUIET_FAULTS.contains(&fault.kind) || *count > MOST_TOLD_OF_A_KIND {
                rest.push(fault);
            } else {
                let place = if fault.place.is_empty() { String::new() } else { format!("{}: ", fault.place) };
                warn(format!("{}: {place}{} [{}]", self.level.display(), fault.problem, fault.kind));
            }
        }
        rest
    }

    pub(crate) fn tell_faults(&self, level: &Level) {
        let rest = self.tell_in_full(level.faults().iter());
        if !rest.is_empty() {
            let errors = rest.iter().filter(|fault| fault.severity == Severity::Error).count();
            let faults = format!("{errors} error(s) and {} warning(s)", rest.len() - errors);
            warn(format!("the level loaded with {faults}; to list them: viewcone check {}", self.words()));
        }
    }

    pub(crate) fn words(&self) -> String {
        let assets = self.assets.iter().map(|path| format!(" --assets {}", quoted(path.display())));
        let cells = (self.cells != CellsChoice::Auto).then(|| format!(" --cells {}", name_of(&self.cells)));
        let doors = (self.doors != DoorChoice::Level).then(|| format!(" --doors {}", name_of(&self.doors)));
        let up = self.up.map(|up| format!(" --up {}", name_of(&up)));
        let landblock = self.landblock.map(|landblock| format!(" --landblock {landblock:04X}"));
        std::iter::once(quoted(self.level.display()))
            .chain(assets)
            .chain(cells)
            .chain(doors)
            .chain(up)
            .chain(landblock)
            .collect()
    }
}

fn parse_landblock(text: &str) -> Result<u16, &'static str> {
    let digits = text.trim().trim_start_matches("0x").trim_start_matches("0X");
    let is_hex = digits.len() == 4 && digits.chars().all(|digit| digit.is_ascii_hexdigit());
    u16::from_str_radix(digits, 16).ok().filter(|_| is_hex).ok_or("expected four hex digits, as in A9B4")
}

/// A cell's number, with its name if it has one.
pub(crate) fn cell_label(world: &World, cell: CellId) -> String {
    let unnamed = if world.room_of(cell).is_outdoors() { " (outdoors)" } else { "" };
    let name = world.cell_name(cell).map_or(unnamed.to_owned(), |name| format!(" {name:?}"));
    format!("cell {}{name}", cell.index())
}
