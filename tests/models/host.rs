//! What opening a model leaves alone in the program that opens it.

use std::panic::{self, PanicHookInfo};
use std::process::Command;

use super::open;

#[test]
fn no_importer_touches_the_panic_hook() {
    const ALONE: &str = "VIEWCONE_TEST_ALONE";
    // The hook is the whole process's, so the test runs itself again in a process of its own.
    if std::env::var_os(ALONE).is_none() {
        let mut again = Command::new(std::env::current_exe().unwrap());
        let output = again.args(["--exact", "models::host::no_importer_touches_the_panic_hook"]).env(ALONE, "1");
        let report = String::from_utf8(output.output().unwrap().stdout).unwrap();
        return assert!(report.contains(" 1 passed"), "{report}");
    }
    let model = b"mtllib wall.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl paint\nf 1 2 3";
    let picture = super::png(4, [255; 4]);
    let files: [&[(&str, &[u8])]; _] = [
        &[("wall.obj", model)],
        &[("wall.obj", model), ("wall.mtl", b"newmtl paint\nmap_Kd paint.png"), ("paint.png", &picture)],
        #[cfg(feature = "ifc")]
        &[("flat.ifc", &super::ifc::flat("IFC4", ("$", 1.0), 0.0).into_bytes())],
    ];
    for files in files {
        let name = files[0].0;
        let hook: Box<dyn Fn(&PanicHookInfo) + Send + Sync> = Box::new(move |info| println!("{name}: {info}"));
        let address = &raw const *hook;
        panic::set_hook(hook);
        open(files).unwrap();
        assert!(std::ptr::addr_eq(&raw const *panic::take_hook(), address), "opening {name} replaced the hook");
    }
}
