//! The keyboard and the mouse.

use std::collections::BTreeSet;
use std::time::Instant;

use egui::{Event, Key, Response};
use viewcone::glam::{DVec2, DVec3};

use super::action::Action;
use super::layout::Panel;
use super::pilot::Steering;
use crate::overlays::Overlay;

/// These go by their place on the keyboard, whatever its layout. In pairs, each with its opposite.
const AXES: [[Key; 2]; 5] = [
    [Key::D, Key::A],
    [Key::E, Key::Q],
    [Key::W, Key::S],
    [Key::ArrowRight, Key::ArrowLeft],
    [Key::ArrowDown, Key::ArrowUp],
];

const COMMANDS: [(Key, Action); 29] = [
    (Key::F1, Action::Panel(Panel::Help)),
    (Key::F2, Action::Panel(Panel::Controls)),
    (Key::F3, Action::Panel(Panel::Figures)),
    (Key::F4, Action::Panel(Panel::Why)),
    (Key::F5, Action::Panel(Panel::Profiler)),
    (Key::F6, Action::Panel(Panel::Jobs)),
    (Key::O, Action::Panel(Panel::Open)),
    (Key::H, Action::HidePanels),
    (Key::Escape, Action::Dismiss),
    (Key::Num1, Action::Overlay(Overlay::Portals)),
    (Key::Num2, Action::Overlay(Overlay::Views)),
    (Key::Num3, Action::Overlay(Overlay::Cones)),
    (Key::Num4, Action::Overlay(Overlay::Spheres)),
    (Key::Num5, Action::Overlay(Overlay::Cells)),
    (Key::Num6, Action::Overlay(Overlay::Overdraw)),
    (Key::Num7, Action::Overlay(Overlay::Map)),
    (Key::Num8, Action::Overlay(Overlay::Extras)),
    (Key::Num9, Action::Overlay(Overlay::LampTests)),
    (Key::K, Action::NextCull),
    (Key::B, Action::SwitchBack),
    (Key::F, Action::Freeze),
    (Key::P, Action::Pause),
    (Key::G, Action::Walk),
    (Key::T, Action::Tour),
    (Key::N, Action::NextSpawn),
    (Key::R, Action::Record),
    (Key::L, Action::Replay),
    (Key::C, Action::CopyCamera),
    (Key::F12, Action::Screenshot),
];
const SAVE_PROFILE: Key = Key::S;
const QUIT: Key = Key::Q;

/// In radians: for each point that the mouse is dragged, and for each second of an arrow key.
const DRAG_TURN: f64 = 0.004;
const KEY_TURN: f64 = 1.6;
const SHIFT_PACE: f64 = 4.0;
/// The wheel doubles the pace in this many points, within these limits.
const WHEEL_DOUBLING: f64 = 150.0;
const PACES: [f64; 2] = [1.0 / 64.0, 64.0];
/// A frame that took longer moves the camera only this many seconds' worth.
const LONGEST_FRAME: f64 = 0.25;

/// The key that asks for an action, for a label.
pub(super) fn key_of(action: &Action) -> Option<&'static str> {
    COMMANDS.iter().find(|(_, other)| other == action).map(|(key, _)| key.name())
}

#[derive(Debug)]
pub(super) struct Keys {
    held: BTreeSet<Key>,
    pace: f64,
    last_read: Instant,
}

impl Keys {
    pub(super) fn new() -> Self {
        Self { held: BTreeSet::new(), pace: 1.0, last_read: Instant::now() }
    }

    /// `picture` is the part of the window that no panel covers.
    pub(super) fn read(
        &mut self,
        context: &egui::Context,
        picture: Option<Response>,
        actions: &mut Vec<Action>,
    ) -> Steering {
        let seconds = std::mem::replace(&mut self.last_read, Instant::now()).elapsed().as_secs_f64().min(LONGEST_FRAME);
        let is_typing = context.wants_keyboard_input();
        let (is_hovered, drag) = picture.map_or_else(Default::default, |picture| {
            actions.extend(picture.interact_pointer_pos().filter(|_| picture.clicked()).map(Action::Click));
            (picture.hovered(), picture.drag_delta())
        });
        context.input(|input| {
            actions.extend(input.raw.dropped_files.iter().filter_map(|file| file.path.clone()).map(Action::Open));
            // A tap counts for a frame, even if a slow frame saw it both begin and end.
            let mut active: BTreeSet<_> =
                input.events.iter().filter_map(|event| self.hear(event, is_typing, actions)).collect();
            active.extend(&self.held);
            let [right, up, forward, yaw, pitch] =
                AXES.map(|pair| pair.map(|key| f64::from(active.contains(&key)))).map(|[more, less]| more - less);
            if is_hovered {
                let doublings = f64::from(input.raw_scroll_delta.y) / WHEEL_DOUBLING;
                self.pace = (self.pace * doublings.exp2()).clamp(PACES[0], PACES[1]);
            }
            Steering {
                motion: DVec3::new(right, up, forward),
                turn: DVec2::new(yaw, pitch) * KEY_TURN * seconds
                    + DVec2::new(drag.x.into(), drag.y.into()) * DRAG_TURN,
                pace: self.pace * if input.modifiers.shift { SHIFT_PACE } else { 1.0 },
                seconds,
            }
        })
    }

    /// Returns a steering key that has just gone down.
    fn hear(&mut self, event: &Event, is_typing: bool, actions: &mut Vec<Action>) -> Option<Key> {
        if *event == Event::WindowFocused(false) {
            self.held.clear();
        }
        let Event::Key { key, physical_key, pressed, repeat: false, modifiers } = *event else { return None };
        let place = physical_key.unwrap_or(key);
        if !pressed {
            self.held.remove(&place);
        } else if modifiers.command {
            actions
                .extend((key == SAVE_PROFILE).then_some(Action::SaveProfile).or((key == QUIT).then_some(Action::Quit)));
        } else if is_typing || modifiers.alt {
            // The key is meant for a text box, or for the system.
        } else if AXES.as_flattened().contains(&place) {
            self.held.insert(place);
            return Some(place);
        } else {
            actions.extend(COMMANDS.into_iter().find(|(other, _)| *other == key).map(|(_, action)| action));
        }
        None
    }
}
