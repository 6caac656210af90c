use std::net::{Ipv4Addr, TcpListener};

use viewcone::glam::{DVec3, Vec3};

use super::desktop::Desktop;
use super::house::{self, CAMERA, FAR_WALL, LANDING};
use super::{assert_has, printed, viewcone};

fn is_red([red, green, blue]: [u8; 3]) -> bool {
    red > 60 && green < 30 && blue < 30
}

/// Drags the picture by half a turn, letting a frame pass between the steps.
fn turn_about(desktop: &Desktop) {
    for step in ["mousemove 10 100", "mousedown 1", "mousemove 795 100", "mouseup 1"] {
        desktop.xdotool(step);
        desktop.press("c", "copied");
    }
}

#[test]
fn the_window_moves_freezes_profiles_records_resizes_and_quits() {
    let folder = house::folder();
    let desktop = Desktop::open(folder.path(), &format!("house.glb {CAMERA} --size 800x500 --bare"), 1);
    assert_eq!(desktop.flag("--eye"), DVec3::new(0.0, 1.6, 3.0));

    desktop.xdotool("key w");
    let eye = desktop.flag("--eye");
    assert!(eye.z < 3.0 && eye.with_z(0.0).abs_diff_eq(DVec3::Y * 1.6, 1e-9), "W led to {eye}");

    // Frozen, the camera stays, and the wall behind it stays culled when the observer turns to it.
    desktop.press("f", "freeze on");
    desktop.xdotool("key w");
    turn_about(&desktop);
    assert_eq!(desktop.flag("--eye"), eye);
    let observer = desktop.flag("--observer");
    assert!(observer.z < eye.z && desktop.flag("--observer-look").z > observer.z + 0.99);
    assert!(!is_red(desktop.pixel(430, 200)));
    desktop.press("f", "freeze off");
    turn_about(&desktop);
    desktop.until("the back wall is drawn", || is_red(desktop.pixel(430, 200)));

    let before = desktop.pixel(400, 497);
    desktop.press("F5", "panel profiler on");
    desktop.until("the profiler covers the picture", || desktop.pixel(400, 497) != before);
    for _ in 0..4 {
        desktop.press("c", "copied");
    }
    desktop.press("ctrl+s", "viewcone-profile-1.puffin");
    let profile = std::fs::read(folder.path().join("viewcone-profile-1.puffin")).unwrap();
    let profile = puffin::FrameView::read(&mut &*profile).unwrap();
    let frame = profile.latest_frame().unwrap().unpacked().unwrap();
    assert!(frame.thread_streams.keys().any(|thread| thread.name == "GPU"));
    assert!(["flood", "gpu draw"].iter().all(|name| profile.scope_collection().fetch_by_name(name).is_some()));
    desktop.press("F5", "panel profiler off");
    desktop.press("h", "panels off");
    desktop.press("k", "switched to --cull frustum");
    desktop.press("b", "switched to --cull portal");

    desktop.press("r", "recording on");
    desktop.xdotool("key s");
    let end = desktop.flag("--eye");
    desktop.press("r", "viewcone-path-1.json");
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    let path: serde_json::Value = serde_json::from_slice(&read("viewcone-path-1.json")).unwrap();
    let eyes: Vec<_> =
        path["frames"].as_array().unwrap().iter().map(|frame| frame["eye"][2].as_f64().unwrap()).collect();
    assert!(eyes[0] == eye.z && eyes[eyes.len() - 1] == end.z && end.z < eye.z, "it recorded {eyes:?}");
    desktop.press("l", "replay on");
    desktop.until("the replay is at its start", || desktop.flag("--eye") == eye);

    desktop.xdotool("windowsize WINDOW 900 360");
    desktop.expect("size 900x360");
    desktop.until("the picture fills the new width", || desktop.pixel(890, 150) != [0; 3]);
    desktop.press("F12", "viewcone-screenshot-1.png");
    let screenshot = image::load_from_memory(&read("viewcone-screenshot-1.png")).unwrap().into_rgb8();
    assert!(screenshot.dimensions() == (900, 360) && is_red(screenshot[(450, 150)].0));
    assert_eq!(desktop.quit(), Some(0));

    let bench = "bench house.glb --path viewcone-path-1.json --size 64x36 --json report.json --profile bench.puffin";
    printed(&mut viewcone(folder.path(), bench), 0);
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&read("report.json")).unwrap()["frames"], eyes.len());
    let desktop = Desktop::open(folder.path(), "house.glb --size 400x300 --bare", 1);
    desktop.press("o", "panel open on");
    desktop.xdotool("type bench.puffin");
    desktop.press("Return", &format!("opened bench.puffin: {} frames", eyes.len()));
    assert_eq!(desktop.quit(), Some(0));
}

#[test]
fn a_changed_level_is_reloaded_and_a_broken_one_leaves_the_old() {
    let folder = house::folder();
    let desktop = Desktop::open(folder.path(), "house.glb --eye 0,1.6,0 --look 0,1.6,3 --size 320x240 --bare", 2);
    assert_has(&desktop.press("c", "copied"), "--size 640x480");
    desktop.until("the wall is red", || is_red(desktop.pixel(320, 330)));

    std::fs::write(folder.path().join("house.glb"), "glTF, or so it says").unwrap();
    desktop.expect("error: house.glb");
    desktop.press("c", "copied");
    assert!(is_red(desktop.pixel(320, 330)));

    std::fs::write(folder.path().join("house.glb"), house::glb(Vec3::Z)).unwrap();
    desktop.expect("loaded house.glb");
    desktop.until("the wall is blue", || matches!(desktop.pixel(320, 200), [0..30, 0..30, 60..=255]));
    assert_eq!(desktop.flag("--eye"), DVec3::new(0.0, 1.6, 0.0));

    // As when it is minimised and brought back.
    desktop.xdotool("windowunmap --sync WINDOW");
    desktop.xdotool("windowmap --sync WINDOW windowfocus --sync WINDOW");
    desktop.until("the wall is back", || matches!(desktop.pixel(320, 200), [0..30, 0..30, 60..=255]));

    // At two pixels a point, a click must still find what `explain` does at that pixel.
    desktop.xdotool("mousemove 320 470 click 1");
    let explain = "explain house.glb --eye 0,1.6,0 --look 0,1.6,3 --size 640x480 --pixel 320,470";
    for line in printed(&mut viewcone(folder.path(), explain), 0).lines() {
        assert_eq!(desktop.expect(line), line);
    }
    assert_eq!(desktop.quit(), Some(0));
}

#[test]
fn a_walker_climbs_the_stairs_and_stops_at_the_wall() {
    let folder = house::folder();
    let desktop = Desktop::open(folder.path(), "house.glb --eye 0,3,0 --look 0,3,-1 --size 160x120 --bare --walk", 1);
    // The camera looks at a point a metre before the walker's head, which is 1.5 m up.
    let feet = || desktop.flag("--look") + DVec3::new(0.0, -1.5, 1.0);
    desktop.until("it has fallen to the floor", || feet().y.abs() < 1e-3);

    desktop.xdotool("keydown w");
    desktop.until("it reaches the wall", || feet().z < FAR_WALL + 0.3);
    for _ in 0..10 {
        let feet = feet();
        assert!(feet.z > FAR_WALL + 0.2 && (feet.y - LANDING).abs() < 1e-3, "it is at {feet}");
    }
    desktop.xdotool("keyup w");
    assert!((desktop.flag("--eye").z - feet().z - 3.0).abs() < 0.2, "the camera follows on its boom");
    assert_eq!(desktop.quit(), Some(0));
}

#[test]
fn a_walker_slides_along_a_wall_and_opens_a_door_unless_it_is_held_shut() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("flat.glb"), crate::models::doors::flat(true).glb()).unwrap();
    // It heads aslant for the door, and ends in the corner of one room or the other.
    for (doors, end) in [("shut", DVec3::new(3.75, 1.5, 1.75)), ("level", DVec3::new(7.75, 1.5, 1.75))] {
        let flags = format!(
            "flat.glb --cells marked --doors {doors} --eye 3,1.5,-0.6 --look 3.8,1.5,0 --size 160x120 --bare --walk"
        );
        let desktop = Desktop::open(folder.path(), &flags, 1);
        desktop.xdotool("keydown w");
        let head = || desktop.flag("--look") - DVec3::new(0.8, 0.0, 0.6);
        desktop.until("it is in the corner", || head().distance(end) < 0.01);
        desktop.xdotool("keyup w");
        assert_eq!(desktop.quit(), Some(0));
    }
}

#[test]
fn the_profile_is_served_on_loopback_when_asked() {
    let folder = house::folder();
    let taken = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = taken.local_addr().unwrap();
    let arguments = format!("house.glb --size 160x120 --bare --serve={}", address.port());
    let mut refused = viewcone(folder.path(), &format!("view {arguments}"));
    assert_has(&printed(&mut refused, 2), &format!("--serve: {address}"));

    drop(taken);
    let desktop = Desktop::open(folder.path(), &arguments, 1);
    let client = puffin_http::Client::new(address.to_string());
    desktop.until("frames arrive", || client.frame_view().scope_collection().fetch_by_name("flood").is_some());
    assert_eq!(desktop.quit(), Some(0));
}

#[test]
fn with_no_display_view_points_to_render() {
    let folder = house::folder();
    let mut view = viewcone(folder.path(), "view house.glb");
    let message = printed(view.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET"), 2);
    assert_has(&message, "no display");
    assert_has(&message, "viewcone render house.glb --out");
}

#[test]
fn a_damaged_profile_is_refused_by_name() {
    let folder = house::folder();
    for contents in ["", "PUF0", "PUF0PFD4\x05\0\0\0ab", "{}"] {
        std::fs::write(folder.path().join("bad.puffin"), contents).unwrap();
        assert_has(&printed(&mut viewcone(folder.path(), "view --capture bad.puffin"), 2), "error: bad.puffin: ");
    }
}
