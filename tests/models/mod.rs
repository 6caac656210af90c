//! OBJ and IFC, on small files written here.

pub(crate) mod doors;
mod flush;
mod host;
#[cfg(feature = "ifc")]
pub(crate) mod ifc;
#[cfg(feature = "ifc")]
mod ifc_shapes;
mod obj;
mod obj_limits;
mod strays;
mod up;
mod warnings;
mod workers;

use viewcone::{Assets, ImportError, Level};

/// Opens the first of these files.
pub(crate) fn open(files: &[(&str, &[u8])]) -> Result<Level, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    for (path, bytes) in files.iter().map(|(name, bytes)| (folder.path().join(name), bytes)) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    Level::open(folder.path().join(files[0].0), &Assets::default())
}

/// A square picture of one colour.
fn png(side: u32, color: [u8; 4]) -> Vec<u8> {
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_pixel(side, side, color.into()).write_to(&mut png, image::ImageFormat::Png).unwrap();
    png.into_inner()
}

/// With a few words or marks swapped for troublesome ones, or else cut short.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    const TROUBLE: [&str; 12] =
        ["", "0", "-1", "1e308", "nan", "99999999999999999999", "$", "/", "#1", "\\\n", "(", "1e-30"];
    let mut words: Vec<_> = text.split_inclusive(|letter: char| !letter.is_alphanumeric()).map(str::to_owned).collect();
    for _ in 0..random.u8(1..4) {
        let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
        let mark = words[at].chars().last().unwrap_or(' ');
        match random.u8(..12) {
            0 => words.truncate(at + 1),
            1..4 => words[at] = words[other].clone(),
            _ => words[at] = format!("{}{mark}", random.choice(TROUBLE).unwrap()),
        }
    }
    words.concat()
}

/// Requires that an outside model gives the depths of its `.glb` twin.
fn assert_like_twin(name: &str) {
    let (model, folder) =
        (crate::support::external::outside_model("buildings").join(name), tempfile::tempdir().unwrap());
    let [found, expected] = [model.clone(), model.with_extension("glb")].map(|level| {
        let mut command = crate::support::program(folder.path(), "render --size 96x54 --depth depths --path");
        assert!(command.arg(model.with_extension("path.json")).arg(level).output().unwrap().status.success());
        let frame = |at| std::fs::read(folder.path().join(format!("depths/{at:04}.pfm"))).unwrap();
        let depths = |bytes: Vec<u8>| bytemuck::pod_collect_to_vec::<_, f32>(&bytes[bytes.len() - 96 * 54 * 4..]);
        (0..40).map(frame).flat_map(depths).collect::<Vec<_>>()
    });
    let wrong = crate::gltf::camera::wrong_depths(&found, &expected, 96, 0.01);
    assert!(wrong * 100 < found.len(), "{wrong} of {} depths differ", found.len());
}
