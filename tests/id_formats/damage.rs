//! Damaged files end in a level, or in a message that names the file.

use viewcone::glam::DVec3;
use viewcone::{Assets, Level};

use super::bsp::pane;
use super::plan::Plan;
use super::write_bsp::Bsp;
use super::write_proc::{Style, proc};
use super::{Folder, assert_says, picture, pk3};

const SCRIPT: &str = "// Each kind of stage.
textures/test/wall
{
    cull none
    { map $lightmap }
    { clampmap a.tga
      blendFunc GL_DST_COLOR GL_ZERO
      tcMod scale 2 0.5 }
    { animMap 10 b.tga a.tga
      blendFunc add
      rgbGen wave sin 0.5 0.5 0 1 }
}
glass { polygonOffset { map b.tga
    blendFunc blend
    alphaFunc GE128
    rgbGen const ( 1 0.5 0.25 )
    alphaGen const 0.5 } }
sky { skyParms env/day 512 -
    { map a.tga tcGen environment } }
";

fn map() -> Vec<u8> {
    let mut map = Bsp::of(&Plan::new("AB A#"));
    map.add_quad("sky", pane(100.0));
    let control = |at: u8| DVec3::new((at % 3).into(), (at / 3).into(), (at % 2).into()) * 40.0;
    map.add_patch(&(0..9).map(control).collect::<Vec<_>>(), [3, 3]);
    map.add_model();
    map.add_quad("glass", pane(0.0));
    map.entities += r#"{ "classname" "func_door" "model" "*1" "origin" "50 0 0" }
        { "classname" "info_player_start" "origin" "30 40 24" "angle" "90" }"#;
    map.visibility = vec![2, 0, 0, 0, 1, 0, 0, 0, 3, 3];
    // Without these, most damage would fall on texels.
    map.lightmaps.clear();
    map.bytes()
}

/// A thousand copies, each harmed in up to four places.
fn damaged(sound: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    const WORDS: [u32; 7] = [0, 1, u32::MAX, 0x7fff_ffff, 0x8000_0000, 0x7fc0_0000, 0x7f7f_ffff];
    const TOKENS: [&str; 12] = ["{", "}", "(", ")", "\"", "/*", "nan", "-1", "0", "1e38", "4294967295", "é"];
    (0..1000).map(move |seed| {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), sound.to_vec());
        for _ in 0..random.usize(1..=4) {
            let at = random.usize(..bytes.len().max(1)).min(bytes.len());
            let upto = |length: usize| at..(at + length).min(bytes.len());
            let (range, new) = match random.u8(..16) {
                0 => (at..bytes.len(), Vec::new()),
                1 => (upto(random.usize(..64)), Vec::new()),
                2 => (at..at, bytes[upto(random.usize(..64))].to_vec()),
                3..8 => (upto(1), vec![random.u8(..)]),
                _ if sound.is_ascii() => (upto(1), TOKENS[random.usize(..TOKENS.len())].into()),
                _ => (upto(4), WORDS[random.usize(..WORDS.len())].to_le_bytes().into()),
            };
            bytes.splice(range, new);
        }
        bytes
    })
}

/// Both outcomes must be common, or the damage is not reaching the parser.
fn survive(sound: &[u8], is_unharmed: impl Fn(Vec<u8>) -> bool) {
    assert!(is_unharmed(sound.to_vec()));
    let unharmed = damaged(sound).map(is_unharmed).filter(|&unharmed| unharmed).count();
    assert!((20..980).contains(&unharmed), "{unharmed} of 1000 went unnoticed");
}

fn loads(folder: &Folder, name: &str, bytes: Vec<u8>) -> bool {
    folder.open(name, bytes).inspect_err(|message| assert_says(message, &[name])).is_ok()
}

#[test]
fn maps() {
    let folder = Folder::new();
    survive(&map(), |bytes| loads(&folder, "harmed.bsp", bytes));
}

#[test]
fn proc_files() {
    let folder = Folder::new();
    let text = proc(&Plan::new("AB C#"), Style { quake_4: true, ..Style::default() });
    survive(text.as_bytes(), |bytes| loads(&folder, "harmed.proc", bytes));
}

#[test]
fn a_small_map_cannot_ask_for_a_great_deal() {
    let refusal = |change: &dyn Fn(&mut Bsp, &Folder)| {
        let (folder, mut map) = (Folder::new(), Bsp::of(&Plan::new("A")));
        change(&mut map, &folder);
        folder.open("m.bsp", map.bytes()).unwrap_err()
    };
    let keys = |map: &mut Bsp, _: &Folder| map.entities += &format!("{{ {} }}", "a b ".repeat(20_000));
    assert_says(&refusal(&keys), &["keys of an entity"]);

    // Each is the header of a TGA of 8192x8192, and no texels.
    let pictures = |map: &mut Bsp, folder: &Folder| {
        for name in (0..13).map(|at| format!("blank{at}")) {
            folder.put(&format!("{name}.tga"), [0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 32, 0, 32, 24, 0]);
            map.add_quad(&name, pane(0.0));
        }
    };
    assert_says(&refusal(&pictures), &["texels in the map's textures"]);
}

#[test]
fn archives() {
    let folder = Folder::new();
    let picture = picture("tga", [90; 4]);
    let archive = pk3(&[("maps/m.bsp", &map()), ("scripts/s.shader", SCRIPT.as_bytes()), ("a.tga", &picture)]);
    survive(&archive, |bytes| {
        let mut assets = Assets::default();
        if let Err(error) = assets.add(folder.put("harmed.pk3", bytes)) {
            assert_says(&error.to_string(), &["harmed.pk3"]);
            return false;
        }
        Level::open("maps/m.bsp", &assets).inspect_err(|error| assert_says(&error.to_string(), &["maps/m.bsp"])).is_ok()
    });
}

#[test]
fn shader_scripts() {
    let folder = Folder::new();
    let path = folder.put("m.bsp", map());
    folder.put("a.tga", picture("tga", [90; 4]));
    folder.put("b.png", picture("png", [200; 4]));
    survive(SCRIPT.as_bytes(), |bytes| {
        folder.put("scripts/harmed.shader", bytes);
        let level = Level::open(&path, &Assets::default()).unwrap();
        let fault = level.faults().iter().find(|fault| fault.kind == "damaged-script");
        fault.inspect(|fault| assert_eq!(fault.place, "scripts/harmed.shader")).is_none()
    });
}
