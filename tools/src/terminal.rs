//! Results go to standard output; notes, errors and progress to standard error.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use parking_lot::Mutex;
use viewcone::glam::DVec3;

use crate::failure::{Failure, Outcome};

/// The warnings that have been given.
static WARNED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// Names come from other people's files, and must not steer the terminal.
fn printable(text: impl Display) -> String {
    let escape = |letter: char| {
        if letter.is_control() && letter != '\n' { letter.escape_default().collect() } else { String::from(letter) }
    };
    text.to_string().chars().map(escape).collect()
}

/// Prints a result. A reader that has left, as `head` does, is no failure: the command goes on
/// to write its files and give its status.
pub(crate) fn say(text: impl Display) -> Outcome<()> {
    match writeln!(std::io::stdout(), "{}", printable(text)) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::input(format!("standard output cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn note(text: impl Display) {
    _ = writeln!(std::io::stderr(), "{}", printable(text));
}

/// Gives a warning once, however often a command loads its level or sets up a frame.
pub(crate) fn warn(text: impl Display) {
    if WARNED.lock().insert(text.to_string()) {
        note(format!("warning: {text}"));
    }
}

/// For a flag that was given, and can have no effect.
pub(crate) fn warn_idle(flag: &str, reason: impl Display) {
    warn(format!("{flag} changes nothing, since {reason}"));
}

/// Lets each warning be given again, for a level that is opened anew.
pub(crate) fn forget_warnings() {
    WARNED.lock().clear();
}

/// Shown only on a terminal, and gone when dropped.
pub(crate) fn progress(what: &'static str, steps: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left").expect("the template is valid");
    ProgressBar::new(steps as u64).with_style(style).with_message(what).with_finish(ProgressFinish::AndClear)
}

/// The same, for work that says what share of it is done.
pub(crate) fn share_done(what: &'static str) -> impl Fn(f32) {
    const STEPS: usize = 1000;
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%").expect("the template is valid");
    let bar = progress(what, STEPS).with_style(style);
    move |share| bar.set_position((share * STEPS as f32) as u64)
}

pub(crate) fn spinner(what: impl Display) -> ProgressBar {
    let spinner = ProgressBar::new_spinner().with_message(printable(what)).with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}

/// `1,234,567`.
pub(crate) fn count(number: u64) -> impl Display {
    indicatif::HumanCount(number)
}

/// Three figures, in µs, ms or s.
pub(crate) fn time(time: Duration) -> String {
    let micros = time.as_secs_f64() * 1e6;
    let (value, unit) = [(1e6, "s"), (1e3, "ms")]
        .into_iter()
        .find(|(size, _)| micros >= *size)
        .map_or((micros, "µs"), |(size, unit)| (micros / size, unit));
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

/// As `--eye` takes it, with every digit.
pub(crate) fn point(point: DVec3) -> String {
    format!("{},{},{}", point.x, point.y, point.z)
}

/// One word of a POSIX shell command.
pub(crate) fn quoted(word: impl Display) -> String {
    let word = word.to_string();
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-+=:,./@%".contains(letter));
    if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// An adapter's name, and whether it is software.
pub(crate) fn adapter_name(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    let software = if info.device_type == wgpu::DeviceType::Cpu { ", software" } else { "" };
    format!("{} ({:?}{software})", info.name, info.backend)
}

pub(crate) fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}
