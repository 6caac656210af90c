//! Runs `viewcone bench` in a process of its own, where peak memory means something.

use serde_json::Value;

pub(crate) struct Report(Value);

impl Report {
    pub(crate) fn of(recipe: &str, flags: &str) -> Self {
        Self::of_file(&format!("gen:{recipe}"), flags)
    }

    pub(crate) fn of_file(level: &str, flags: &str) -> Self {
        let counts = if flags.contains("--pixel-counts") { "" } else { "--pixel-counts=off" };
        Self::run(env!("CARGO_BIN_EXE_viewcone"), level, &format!("{flags} {counts}"))
    }

    /// By another build of the program.
    pub(crate) fn by(program: &str, recipe: &str, flags: &str) -> Self {
        Self::run(program, &format!("gen:{recipe}"), flags)
    }

    fn run(program: &str, level: &str, flags: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut program = std::process::Command::new(program);
        program.current_dir(&folder).args(["bench", level, "--json", "report.json"]);
        program.args((!flags.contains("--size")).then_some("--size=640x360"));
        let output = program.args(flags.split_whitespace()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self(serde_json::from_slice(&std::fs::read(folder.path().join("report.json")).unwrap()).unwrap())
    }

    /// The number at a JSON pointer.
    pub(crate) fn get(&self, pointer: &str) -> f64 {
        self.0.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }

    pub(crate) fn median(&self, time: &str) -> f64 {
        self.get(&format!("/times_us/{time}/median"))
    }

    pub(crate) fn count(&self, count: &str) -> f64 {
        self.get(&format!("/counts/{count}"))
    }

    pub(crate) fn memory(&self) -> f64 {
        self.get("/peak_memory_mib")
    }

    /// Where the frame's time goes.
    pub(crate) fn stages(&self) -> String {
        let stages = ["frame", "cpu", "flood", "gpu_cull", "gpu_draw", "unaccounted"]
            .map(|stage| format!("{stage} {:.0}", self.median(stage)));
        format!("median µs: {}", stages.join(", "))
    }
}
