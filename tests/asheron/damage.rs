//! Damaged files give an error or a named fault.

use viewcone::glam::Vec3;

use super::invented::{CORNER, DUNGEON, Files, PICTURE, PILLAR};
use super::write::Record;
use super::{open, open_in};

const TERRAIN: u32 = (CORNER as u32) << 16 | 0xffff;

/// The error after a change to the cell file.
fn refusal(change: impl FnOnce(&mut Vec<u8>)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = Files::new(3).write(folder.path());
    let mut bytes = std::fs::read(&path).unwrap();
    change(&mut bytes);
    std::fs::write(path, bytes).unwrap();
    open_in(folder.path(), CORNER).unwrap_err().to_string()
}

fn root(bytes: &[u8]) -> [u8; 4] {
    bytes[0x160..0x164].try_into().unwrap()
}

#[test]
fn a_broken_container_is_refused_with_its_cause() {
    let at = |offset: [u8; 4]| u32::from_le_bytes(offset) as usize;
    let refusals = [
        (refusal(|bytes| bytes.truncate(bytes.len() / 2)), "it is cut off: it has"),
        (refusal(|bytes| bytes.truncate(100)), "cut off before the end of its header"),
        (refusal(|bytes| bytes[0x140] = 0), "no data file of Asheron's Call"),
        (refusal(|bytes| bytes[0x14c] = 1), "it is a portal file"),
        (
            refusal(|bytes| {
                let root = root(bytes);
                bytes[at(root)..][..4].copy_from_slice(&root)
            }),
            "its chain of blocks loops",
        ),
        (
            refusal(|bytes| {
                let root = root(bytes);
                bytes[at(root) + 4..][..248].copy_from_slice(&root.repeat(62))
            }),
            "the directory loops",
        ),
    ];
    for (error, cause) in refusals {
        assert!(error.contains("client_cell_1.dat") && error.contains(cause), "{error}");
    }
}

#[test]
fn the_portal_file_may_lie_in_the_assets_and_is_missed_by_name() {
    let (folder, assets) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let path = Files::new(1).write(folder.path());
    std::fs::rename(folder.path().join("client_portal.dat"), assets.path().join("CLIENT_PORTAL.DAT")).unwrap();
    assert!(
        open_in(folder.path(), CORNER).unwrap_err().to_string().contains("there is no client_portal.dat beside it")
    );
    let mut found = viewcone::Assets::default();
    found.add(assets.path()).unwrap();
    assert_eq!(viewcone::Level::open(path, &found).unwrap().world().census().cells, 2);
}

#[test]
fn a_missing_or_short_record_is_a_named_fault_and_the_rest_is_loaded() {
    let faults = |change: &dyn Fn(&mut Files), landblock| {
        let mut files = Files::new(2);
        change(&mut files);
        let mut opened = open(&files, landblock);
        opened.level.load_all().unwrap();
        assert!(opened.level.world().census().triangles > 100);
        opened.level.faults().iter().map(|fault| format!("{} {}", fault.kind, fault.place)).collect::<Vec<_>>()
    };
    assert_eq!(
        faults(&|files| _ = files.portal.remove(&PILLAR), DUNGEON),
        ["missing-record record 01000001 of client_portal.dat"]
    );
    assert_eq!(
        faults(&|files| _ = files.portal.remove(&PICTURE), CORNER),
        ["missing-record record 06000002 of client_portal.dat"]
    );
    assert_eq!(
        faults(&|files| _ = files.cells.remove(&0x0190_0110), DUNGEON)[0],
        "missing-record record 01900110 of client_cell_1.dat"
    );
    let shorten = |files: &mut Files| files.cells.get_mut(&(TERRAIN + 0x10000)).unwrap().0.truncate(50);
    assert_eq!(faults(&shorten, CORNER), ["damaged-record record 1021FFFF of client_cell_1.dat"]);
}

#[test]
fn what_is_over_a_limit_is_left_out_with_that_as_its_cause() {
    let assert_told = |change: &dyn Fn(&mut Files), landblock, cause: &str| {
        let mut files = Files::new(1);
        change(&mut files);
        let level = open(&files, landblock).level;
        assert!(
            level.faults().iter().any(|fault| fault.problem.contains(cause)),
            "{cause}: {:?}",
            level.faults().first()
        );
    };
    assert_told(
        &|files| files.put(0x0200_0001, |out| out.words([0, 5000]).zeros(20_100)),
        CORNER,
        "5000 parts are more",
    );
    assert_told(&|files| files.put_cell(CORNER, 0x100, |out| out.zeros(1 << 20)), CORNER, "limit of 1048576");
    // A search for what is not there counts too.
    let search = |out: Record| out.zeros(5).words([3 << 20]).words(0x0610_0000..0x0640_0000);
    assert_told(&|files| files.put(0x0500_0002, search), CORNER, "bytes for one landblock");
    // A chain of cells, far past the count, that each have many ways to the next.
    let chain = |files: &mut Files| {
        for number in 0x101..0x400 {
            files.put_room(DUNGEON, number, 2, Vec3::X * 6.0 * f32::from(number), &[[number + 1, 0]; 255], None);
        }
    };
    assert_told(&chain, DUNGEON, "bytes for the cells and portals");
}

#[test]
fn random_damage_ends_in_a_level_or_an_error() {
    let (sound, folder, mut faults) = (Files::new(1), tempfile::tempdir().unwrap(), 0);
    for seed in 0..400 {
        let (mut files, mut random) = (sound.clone(), fastrand::Rng::with_seed(seed));
        let spoil = |bytes: &mut Vec<u8>, random: &mut fastrand::Rng| {
            let (at, value) = (random.usize(..bytes.len()), random.choice([0, 1, 0x7f, 0x80, 0xff]).unwrap());
            bytes[at..].iter_mut().take(random.usize(1..5)).for_each(|byte| *byte = value);
        };
        for _ in 0..4 {
            let records = if random.bool() { &mut files.cells } else { &mut files.portal };
            let at = random.usize(..records.len());
            spoil(&mut records.values_mut().nth(at).unwrap().0, &mut random);
        }
        let path = files.write(folder.path());
        let mut bytes = std::fs::read(&path).unwrap();
        (0..seed % 4 * 4).for_each(|_| spoil(&mut bytes, &mut random));
        std::fs::write(path, bytes).unwrap();
        match open_in(folder.path(), if seed % 2 == 0 { CORNER } else { DUNGEON }) {
            Ok(mut level) => {
                level.load_all().unwrap_or_else(|cause| panic!("seed {seed}: {cause}"));
                assert!(level.tour(3).iter().all(|stop| stop.eye.is_finite() && stop.look.is_finite()), "seed {seed}");
                faults += level.faults().len();
            }
            Err(error) => assert!(!error.to_string().contains("loader has stopped"), "seed {seed}: {error}"),
        }
    }
    assert!(faults > 100);
}
