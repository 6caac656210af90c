//! Why a cell or an object is drawn, or which test rejected it, in words.

use std::collections::VecDeque;
use std::fmt::Display;

use viewcone::glam::DVec3;
use viewcone::{
    Camera, Capture, CellId, Cull, ObjectId, ObjectVerdict, PortalId, PortalVerdict, Settings, Visibility, World,
};

use crate::failure::{Failure, Outcome};
use crate::options::cell_label;
use crate::stop::find_cell;
use crate::terminal::count;

/// The outdoors can have thousands of portals that stopped the flood.
const MOST_OBSTACLES: usize = 8;

/// What is asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    Cell(CellId),
    Object(ObjectId),
}

impl Topic {
    /// By its number, or else by its name in any letter case.
    pub(crate) fn cell(world: &World, text: &str) -> Outcome<Self> {
        // A number with a zero before it is a name, such as Asheron's Call's 01900103.
        let number = text.trim().parse().ok().filter(|number: &usize| number.to_string() == text.trim());
        number
            .and_then(|number| world.cell_numbered(number))
            .or_else(|| find_cell(world, text))
            .map(Self::Cell)
            .ok_or_else(|| {
                let last = world.cells().last().map_or(0, CellId::index);
                Failure::input(format!("the level has no cell of the number or name {text:?}; the last is cell {last}"))
            })
    }

    pub(crate) fn object(world: &World, text: &str) -> Outcome<Self> {
        let id = text.trim().parse().ok().filter(|&id| world.object(id).is_some());
        let missing = || format!("the level has no object {text:?} loaded; an id is like 17, or m17 for a mover");
        id.map(Self::Object).ok_or_else(|| Failure::input(missing()))
    }
}

/// The object that a pixel shows, and which of the cameras drew it.
pub(crate) fn pick(capture: &Capture, cameras: &[Camera], [x, y]: [u32; 2]) -> Option<(Topic, usize)> {
    let [width, height] = capture.size();
    let object = (x < width && y < height).then(|| capture.objects()[y as usize * width as usize + x as usize])??;
    let camera = cameras.iter().rposition(|camera| camera.offset()[0] <= x && camera.offset()[1] <= y)?;
    Some((Topic::Object(object), camera))
}

#[derive(Debug)]
pub(crate) struct Explanation {
    pub(crate) is_drawn: bool,
    pub(crate) headline: String,
    pub(crate) lines: Vec<Line>,
}

#[derive(Debug)]
pub(crate) struct Line {
    pub(crate) text: String,
    /// The portal that it tells of.
    pub(crate) portal: Option<(PortalId, PortalVerdict)>,
}

impl Display for Explanation {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.headline)?;
        let indent = |line: &Line| if line.portal.is_some() { "    " } else { "  " };
        self.lines.iter().try_for_each(|line| write!(out, "\n{}{}", indent(line), line.text))
    }
}

/// `seen` comes from a frame that ran on `world` with `settings`, and found these objects hidden.
pub(crate) fn explain(
    world: &World,
    seen: Visibility,
    settings: Settings,
    occluded: &[ObjectId],
    topic: Topic,
) -> Explanation {
    let mut inquiry = Inquiry { world, seen, settings, lines: Vec::new() };
    let (is_drawn, headline) = match topic {
        Topic::Cell(cell) => inquiry.cell(cell),
        Topic::Object(object) => inquiry.object(object, occluded.binary_search(&object).is_ok()),
    };
    Explanation { is_drawn, headline, lines: inquiry.lines }
}

struct Inquiry<'a> {
    world: &'a World,
    seen: Visibility<'a>,
    settings: Settings,
    lines: Vec<Line>,
}

impl Inquiry<'_> {
    fn say(&mut self, text: impl Into<String>) {
        self.lines.push(Line { text: text.into(), portal: None });
    }

    fn label(&self, cell: CellId) -> String {
        cell_label(self.world, cell)
    }

    fn cell(&mut self, asked: CellId) -> (bool, String) {
        // A found room's first cell stands for it, so that is explained by the first of its cells that the flood reached.
        let cell = self.seen.cells().find(|&cell| self.world.room_of(cell) == asked).unwrap_or(asked);
        let parts = || self.world.cells().filter(|&cell| self.world.room_of(cell) == asked);
        let (all, in_view) = (parts().count(), parts().filter(|&cell| self.seen.sees(cell)).count());
        if all > 1 {
            self.say(format!(
                "It is {all} cells, of which {in_view} are in view. This is about cell {}.",
                cell.index()
            ));
        }
        let objects = count(self.world.objects_in(cell).len() as u64);
        let views = self.seen.views(cell, self.world.space().metre()).len();
        let portals = self.world.portals_of(cell).count();
        self.say(format!("It has {objects} object(s), {portals} portal(s) and {views} view(s)."));
        self.account_for(cell);
        let is_seen = self.seen.sees(cell);
        (is_seen, format!("{} is {}", self.label(asked), if is_seen { "in view" } else { "not in view" }))
    }

    fn object(&mut self, id: ObjectId, is_occluded: bool) -> (bool, String) {
        let Some(object) = self.world.object(id) else { return (false, format!("object {id} has left the world")) };
        let DVec3 { x, y, z } = object.centre;
        let (triangles, radius) = (count(object.triangles), object.radius);
        self.say(format!("It has {triangles} triangle(s), in a sphere of radius {radius:.2} at {x:.2},{y:.2},{z:.2}."));
        let verdict = self.seen.explain_object(self.world, id);
        let (cell, reason) = match verdict {
            ObjectVerdict::Drawn(cell) if is_occluded => {
                (cell, "Occlusion rejected it: nearer surfaces cover all of its box, though it passed a view cone of")
            }
            ObjectVerdict::Drawn(cell) => (cell, "It passed a view cone of"),
            ObjectVerdict::CoversNoSample(cell) => {
                (cell, "It is too small to cover a sample, though it passed a view cone of")
            }
            ObjectVerdict::FacesAway(cell) => (cell, "All its triangles face away, though it passed a view cone of"),
            ObjectVerdict::BoxOutside(cell) => {
                (cell, "The box test rejected it: only its sphere reaches a view cone of")
            }
            ObjectVerdict::SphereOutside(cell) => {
                (cell, "The sphere test rejected it: it is outside every view cone of")
            }
            ObjectVerdict::NothingAtThisDistance(cell) => {
                (cell, "Its level of detail is empty at this distance. It stands in")
            }
            ObjectVerdict::OpenDoor(cell) => (cell, "It is part of a door that is open, in"),
            ObjectVerdict::BehindEye(cell) => (cell, "The near plane rejected it: it lies behind the eye, in"),
            _ => (object.cell, "It was never tested, since none of its cells is in view. It stands in"),
        };
        self.say(format!("{reason} {}.", self.label(cell)));
        self.account_for(cell);
        let is_drawn = matches!(verdict, ObjectVerdict::Drawn(_)) && !is_occluded;
        (is_drawn, format!("object {id} is {}", if is_drawn { "drawn" } else { "not drawn" }))
    }

    /// Why a cell was admitted, or why not.
    fn account_for(&mut self, cell: CellId) {
        let Some(root) = self.seen.eye_cell() else {
            return self.say("The eye is in no cell, so every cell has the full view.");
        };
        match self.settings.cull {
            Cull::Portal if self.seen.gave_up() => {
                self.say("So much is in view that the flood gave up, and every cell is admitted.")
            }
            Cull::Portal if cell == root => self.say("The eye is in that cell."),
            Cull::Portal if self.seen.sees(cell) => self.chain(root, cell),
            Cull::Portal => self.obstacles(root, cell),
            Cull::Pvs if self.world.has_pvs() => {
                let listed = if self.seen.sees(cell) { "lists" } else { "does not list" };
                self.say(format!("The baked PVS of the eye's {} {listed} that cell.", self.label(root)));
            }
            _ => self.say("Portal culling is off, so every cell is admitted."),
        }
    }

    fn chain(&mut self, root: CellId, cell: CellId) {
        let route = self.seen.route(self.world, cell).unwrap_or_default();
        if route.is_empty() {
            return self.say(format!("The eye is in {}.", self.label(root)));
        }
        self.say(format!("The flood came from the eye's {} through {} portal(s):", self.label(root), route.len()));
        for (portal, beyond) in route {
            let text = format!("portal {} to {}", portal.index(), self.label(beyond));
            self.lines.push(Line { text, portal: Some((portal, PortalVerdict::Passed)) });
        }
    }

    /// Where the flood stopped on its way to a cell.
    fn obstacles(&mut self, root: CellId, cell: CellId) {
        let Some((gate, further)) = self.first_unseen_toward(cell) else {
            return self.say(format!("No chain of portals leads there from the eye's {}.", self.label(root)));
        };
        self.say(match further {
            0 => "The flood stopped at that cell's own portals:".to_owned(),
            _ => format!("The flood came nearest at {}, {further} portal(s) short, and stopped:", self.label(gate)),
        });
        let (world, seen) = (self.world, self.seen);
        let into_gate = |from: CellId| {
            let portals = world.portals_of(from).filter(move |&(_, beyond)| beyond == gate);
            portals.map(move |(portal, _)| (seen.explain_portal(world, portal, from), portal, from))
        };
        let mut stops: Vec<_> = seen.cells().flat_map(into_gate).collect();
        stops.sort_by_key(|&(verdict, ..)| std::cmp::Reverse(verdict));
        for &(verdict, portal, from) in stops.iter().take(MOST_OBSTACLES) {
            let text = format!("portal {} from {} {}", portal.index(), self.label(from), in_words(verdict));
            self.lines.push(Line { text, portal: Some((portal, verdict)) });
        }
        if stops.len() > MOST_OBSTACLES {
            self.say(format!("{} more got no further.", stops.len() - MOST_OBSTACLES));
        }
    }

    /// On the shortest chain of portals from any cell in view to `goal`, the first cell that is
    /// not in view, and how many portals are left from there.
    fn first_unseen_toward(&self, goal: CellId) -> Option<(CellId, usize)> {
        let mut reached = vec![false; self.world.cells().last()?.index() + 1];
        self.seen.cells().for_each(|cell| reached[cell.index()] = true);
        let mut waiting: VecDeque<_> = self.seen.cells().map(|cell| (cell, None)).collect();
        while let Some((cell, gate)) = waiting.pop_front() {
            if cell == goal {
                return gate;
            }
            for (_, beyond) in self.world.portals_of(cell) {
                if !std::mem::replace(&mut reached[beyond.index()], true) {
                    waiting.push_back((beyond, Some(gate.map_or((beyond, 0), |(gate, further)| (gate, further + 1)))));
                }
            }
        }
        None
    }
}

fn in_words(verdict: PortalVerdict) -> &'static str {
    match verdict {
        PortalVerdict::FacesAway => "faces away from the eye",
        PortalVerdict::OffScreen => "is off screen",
        PortalVerdict::OutsideViews => "is outside every view of that cell",
        PortalVerdict::Hidden => "is hidden by a nearer wall",
        PortalVerdict::Shut => "is shut",
        PortalVerdict::Unloaded => "leads to a cell that is not loaded",
        PortalVerdict::Passed => "was passed",
        _ => "was not reached",
    }
}
