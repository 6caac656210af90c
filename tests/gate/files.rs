//! The fixtures are files of version 1, which every release must read. Never edit them.

use viewcone_gate::{Comparison, Limits, Report, Suite, output};

use super::{Folder, PATH, REPORT, SUITE};

const FLY: &str = "bench gen:halls,cells=1,objects=1 --cpu-only --threads 1 --path p.json --json r.json";

fn damaged(text: &str, seed: u64) -> Vec<u8> {
    const WORDS: [&str; 10] = ["-", "0", "1e308", "1e-320", "nan", "null", "[", "}", "\"", "99999999999"];
    let (mut rng, mut bytes) = (fastrand::Rng::with_seed(seed), text.as_bytes().to_vec());
    let at = rng.usize(..bytes.len());
    // A changed number gets past the parser, to the code behind it.
    let start = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(at);
    let digits = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
    match rng.u8(..6) {
        0 => bytes.truncate(at),
        1 => bytes[at] = rng.u8(..),
        2 => _ = bytes.drain(at..(at + rng.usize(1..20)).min(bytes.len())),
        _ => _ = bytes.splice(start..start + digits, WORDS[rng.usize(..WORDS.len())].bytes()),
    }
    bytes
}

#[test]
fn a_report_reads_back_as_it_was_written() {
    let report = Report::from_json(REPORT).unwrap();
    assert_eq!((report.frames, report.size), (20, Some([160.0, 90.0])));
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
}

#[test]
fn a_path_is_the_same_however_it_was_saved() {
    let utf16 = format!("\u{feff}{}", PATH.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new();
    let hashes = [PATH.as_bytes().to_vec(), utf16].map(|bytes| {
        folder.write("p.json", bytes);
        folder.run(FLY, 0, "3 frames");
        folder.json("r.json")["path_hash"].clone()
    });
    // Reports that users have kept hold these hashes.
    assert_eq!(hashes, ["19ad1e0bf165869c"; 2]);
}

#[test]
fn damaged_reports_and_suites_give_a_result_or_a_message() {
    let (sound, limits) = (Report::from_json(REPORT).unwrap(), Limits { tolerance: 1.0, max_slowdown: Some(10.0) });
    let (mut reports, mut suites) = (0, 0);
    for seed in 0..1000 {
        let [report, suite] = [REPORT, SUITE].map(|text| String::from_utf8_lossy(&damaged(text, seed)).into_owned());
        suites += usize::from(Suite::from_toml(&suite).is_ok());
        let Ok(report) = Report::from_json(&report) else { continue };
        reports += 1;
        let both =
            [(&sound, &report), (&report, &sound)].map(|(a, b)| Comparison::of_runs(a.clone(), b.clone(), limits));
        assert!(!output::html(&both.into_iter().flatten().collect::<Vec<_>>()).contains("NaN"), "seed {seed}");
    }
    assert!((50..950).contains(&reports) && (50..950).contains(&suites), "{reports} and {suites} were read");
}

#[test]
fn damaged_paths_give_a_result_or_a_message_that_names_the_file() {
    let folder = Folder::new();
    for seed in 0..100 {
        folder.write("p.json", damaged(PATH, seed));
        let (status, printed) = folder.try_run(FLY);
        assert!(status == Some(0) || (status == Some(2) && printed.contains("p.json")), "seed {seed}: {printed}");
    }
}
