//! A run in a process of its own, which measures only when its parent says so.
//!
//! The child loads, warms up and writes a greeting with its number of frames. For each line with
//! a number that it then reads, it measures that many frames and answers with an empty line. After
//! the last frame it writes its report and ends. Builds of different ages talk this way, so a
//! change needs a new greeting.
//!
//! Counting pixels would disturb another child that is still being timed. So a child counts them only
//! if its parent has set [`COUNTS_VARIABLE`], and then waits for one more line first. An older one ignores both.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use viewcone_gate::Report;

use super::run::Run;
use crate::failure::{Failure, Outcome, Status};

const GREETING: &str = "viewcone paced 1, frames ";
const COUNTS_VARIABLE: &str = "VIEWCONE_PACED_COUNTS";

/// The child's side.
pub(crate) fn follow(mut run: Run) -> Outcome {
    let lost = |cause| Failure::input(format!("the pacing process has gone: {cause}"));
    let answer = |text: &str| writeln!(io::stdout(), "{text}").map_err(lost);
    answer(&format!("{GREETING}{}", run.frames()))?;
    while run.frames_left() > 0 {
        let mut line = String::new();
        io::stdin().read_line(&mut line).map_err(lost)?;
        let frames: usize = line.trim().parse().map_err(|_| Failure::input("expected a number of frames"))?;
        (0..frames.min(run.frames_left())).try_for_each(|_| run.step())?;
        run.pause()?;
        answer("")?;
    }
    let counts_pixels = std::env::var(COUNTS_VARIABLE).is_ok_and(|value| value == "true");
    if counts_pixels {
        io::stdin().read_line(&mut String::new()).map_err(lost)?;
    }
    answer(&run.into_report(counts_pixels)?.to_json()).map(|()| Status::Fine)
}

/// The parent's side. Dropping it ends the child.
pub(crate) struct Paced {
    /// What its failures start with.
    label: String,
    child: Child,
    orders: ChildStdin,
    answers: BufReader<ChildStdout>,
    /// A file, since a pipe that nobody reads would fill and stop the child.
    errors: std::fs::File,
}

impl Paced {
    /// Starts `program bench` in `folder`, and returns while it loads.
    pub(crate) fn start(
        label: String,
        program: &Path,
        folder: &Path,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
        counts_pixels: bool,
    ) -> Outcome<Self> {
        let start = || {
            let errors = tempfile::tempfile()?;
            let mut command = Command::new(program);
            command.args(["bench", "--paced"]).args(arguments).current_dir(folder);
            command.env(COUNTS_VARIABLE, counts_pixels.to_string());
            let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors.try_clone()?).spawn()?;
            io::Result::Ok((child, errors))
        };
        let (mut child, errors) =
            start().map_err(|cause| Failure::input(format!("{label}: cannot be run: {cause}")))?;
        let (orders, answers) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        Ok(Self { label, child, orders, answers: BufReader::new(answers), errors })
    }

    /// Waits until it has warmed up, and returns its number of frames.
    pub(crate) fn ready(&mut self) -> Outcome<usize> {
        let frames = self.answer()?.strip_prefix(GREETING).and_then(|frames| frames.trim().parse().ok());
        frames.ok_or_else(|| Failure::input(format!("{}: it does not answer as this viewcone does", self.label)))
    }

    /// Has it measure the next frames, and waits until they are finished.
    pub(crate) fn advance(&mut self, frames: usize) -> Outcome<()> {
        self.orders.write_all(format!("{frames}\n").as_bytes()).map_err(|_| self.failure())?;
        self.answer().map(drop)
    }

    /// Call after its last frame.
    pub(crate) fn report(&mut self) -> Outcome<Report> {
        // One that does not wait for this may have ended.
        _ = self.orders.write_all(b"\n");
        let text = io::read_to_string(&mut self.answers).ok().filter(|text| !text.is_empty());
        let report = Report::from_json(&text.ok_or_else(|| self.failure())?);
        report.map_err(|cause| Failure::input(format!("{}: its report cannot be read: {cause}", self.label)))
    }

    /// What it has written to standard error.
    pub(crate) fn remarks(&mut self) -> String {
        let mut bytes = Vec::new();
        _ = self.errors.rewind().and_then(|()| self.errors.read_to_end(&mut bytes));
        String::from_utf8_lossy(&bytes).trim().to_owned()
    }

    fn answer(&mut self) -> Outcome<String> {
        let mut line = String::new();
        match self.answers.read_line(&mut line) {
            Ok(0) => Err(self.failure()),
            Ok(_) => Ok(line),
            Err(cause) => Err(Failure::input(format!("{}: its answer cannot be read: {cause}", self.label))),
        }
    }

    /// Why it has closed its pipes.
    fn failure(&mut self) -> Failure {
        let status = self.child.wait().ok();
        let (ending, remarks) = (status.map(|status| format!(" ({status})")).unwrap_or_default(), self.remarks());
        let message = format!("{}: the run ended early{ending}\n{remarks}", self.label);
        let has_no_gpu = status.and_then(|status| status.code()) == Some(Status::NoGpu as i32);
        Failure::new(if has_no_gpu { Status::NoGpu } else { Status::BadInput }, message.trim_end())
    }
}

impl Drop for Paced {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
