//! Meshes and pictures that other people's encoders compressed.

use serde_json::json;
use viewcone::glam::DVec3;
use viewcone::{Level, Viewpoint};

use super::author::{Gltf, open};
use super::camera::{MIDDLE, Studio, wrong_depths};
use super::frames::swatch;

const PLAIN: &[u8] = include_bytes!("../fixtures/formats/waves.glb");
const DRACO: &[u8] = include_bytes!("../fixtures/formats/waves-draco.glb");

/// A KTX2 file of 2x2 texels, in this Vulkan format.
fn plain_ktx2(format: u32, texels: &[u8]) -> Vec<u8> {
    let (descriptor, length) = ([28, 0, 2 | 24 << 16, 1 | 1 << 8 | 2 << 16, 0, 4, 0], texels.len() as u32);
    let header = [format, 1, 2, 2, 0, 0, 1, 0, 0, 104, 28, 0, 0, 0, 0, 0, 0, 132, 0, length, 0, length, 0];
    [b"\xabKTX 20\xbb\r\n\x1a\n", bytemuck::cast_slice(&header), bytemuck::cast_slice::<u32, _>(&descriptor), texels]
        .concat()
}

fn pictures() -> Vec<(&'static str, Vec<u8>)> {
    let mut uncounted = include_bytes!("../fixtures/formats/uastc.ktx2").to_vec();
    uncounted[40] = 0;
    vec![
        ("EXT_texture_webp", include_bytes!("../fixtures/formats/lossy.webp").into()),
        ("KHR_texture_basisu", include_bytes!("../fixtures/formats/etc1s.ktx2").into()),
        ("KHR_texture_basisu", include_bytes!("../fixtures/formats/uastc.ktx2").into()),
        ("KHR_texture_basisu", uncounted),
        ("KHR_texture_basisu", plain_ktx2(43, &[255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 0, 0, 0, 0])),
        // One block of BC1, between red and green.
        ("KHR_texture_basisu", plain_ktx2(134, &[0x00, 0xf8, 0xe0, 0x07, 0b0100, 0b0100, 0, 0])),
    ]
}

fn pictured(extension: &str, bytes: &[u8], set: u32) -> Gltf {
    let mut file = swatch(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": set}}}));
    file.json["images"] = json!([{"bufferView": file.view(bytes)}]);
    file.json["textures"] = json!([{"extensions": {extension: {"source": 0}}}]);
    file.json["extensionsRequired"] = json!([extension]);
    file
}

/// With a Zstandard stream of so many runs of 128 KiB, which is said to give `stated` bytes.
fn inflating_ktx2(format: u32, runs: usize, stated: u32) -> Vec<u8> {
    let run = |at: usize| [2 | u8::from(at + 1 == runs), 0, 0x10, 7];
    let stream: Vec<u8> = [0x28, 0xb5, 0x2f, 0xfd, 0, 0x80].into_iter().chain((0..runs).flat_map(run)).collect();
    let mut bytes = plain_ktx2(format, &stream);
    bytes[44] = 2;
    bytes[96..100].copy_from_slice(&stated.to_le_bytes());
    bytes
}

/// So many materials, each with an image of this picture. They have a view each, unless it is `shared`.
fn gallery(picture: &[u8], count: usize, shared: bool) -> Gltf {
    let mut file = pictured("KHR_texture_basisu", picture, 0);
    for at in 1..count {
        let view = if shared { file.json["images"][0]["bufferView"].clone() } else { file.view(picture).into() };
        file.push("images", json!({"bufferView": view}));
        file.push("textures", json!({"source": at}));
        file.push("materials", json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": at}}}));
        let mut primitive = file.json["meshes"][0]["primitives"][0].clone();
        primitive["material"] = at.into();
        file.primitive("", primitive);
    }
    file
}

#[test]
fn pictures_are_counted_before_they_are_unpacked_and_shared_ones_once() {
    for format in [43, 0] {
        let level = gallery(&inflating_ktx2(format, 2048, 16), 200, false).load();
        let problem = &level.faults()[0].problem;
        assert!(problem.starts_with("200 textures") && problem.contains("more than the 16 bytes"), "{problem}");
    }
    let padded = inflating_ktx2(43, 64, 8 << 20);
    assert!(gallery(&padded, 200, false).refusal().contains("texels in all textures"));
    assert!(gallery(&padded, 200, true).load().faults().iter().all(|fault| fault.kind != "missing-textures"));

    // The header of a TGA of 8192x8192, and no texels.
    let header = [0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 32, 0, 32, 24, 0];
    assert!(gallery(&header, 17, false).refusal().contains("texels in all textures"));
}

#[test]
fn a_picture_that_is_scaled_down_keeps_the_colour_of_its_holes_out() {
    let texel = |x: u32, _| [[255, 0, 0, 255], [0, 255, 0, 0]][x as usize % 2].into();
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_fn(4096, 2, texel).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let mut file = pictured("EXT_texture_webp", png.get_ref(), 0);
    file.json["materials"][0]["alphaMode"] = "MASK".into();
    file.json["materials"][0]["alphaCutoff"] = 0.25.into();
    assert_eq!(Studio::new().hue(&file), "red");
}

#[test]
fn a_draco_mesh_is_drawn_as_its_source_is() {
    let (mut studio, viewpoint) = (Studio::new(), Viewpoint::new(DVec3::new(2.0, 0.3, 0.4), DVec3::ZERO));
    let [plain, packed] = [PLAIN, DRACO].map(|bytes| studio.shoot(&open("a.glb", bytes).unwrap(), viewpoint));
    assert_eq!(wrong_depths(packed.depths(), plain.depths(), plain.size()[0], 1e-3), 0);
    let [red, _, blue, _] = packed.rgba().as_chunks().0[MIDDLE];
    assert!(packed.depths()[MIDDLE] < 3.0 && red < 20 && blue.abs_diff(plain.rgba()[MIDDLE * 4 + 2]) < 3);
}

#[test]
fn webp_and_ktx2_textures_show_their_colours() {
    let mut studio = Studio::new();
    for (at, (extension, bytes)) in pictures().into_iter().enumerate() {
        let files = [0, 1].map(|set| pictured(extension, &bytes, set));
        assert_eq!(
            files.each_ref().map(|file| studio.hue(file)),
            ["red", "green"],
            "{at}: {:?}",
            files[0].load().faults()
        );
    }
}

#[test]
fn damaged_streams_end_in_a_message_or_a_warning() {
    let (mut random, mut noticed) = (fastrand::Rng::with_seed(1), [0; 2]);
    let mut damaged = |mut bytes: Vec<u8>| {
        for _ in 0..random.u8(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = [random.u8(..), 0xff, 0][random.usize(..3)];
        }
        bytes
    };
    let is_plain = |level: Level| level.faults().iter().any(|fault| fault.kind == "missing-textures");
    for _ in 0..150 {
        let mut file = Gltf::from_glb(DRACO);
        file.binary = damaged(file.binary);
        noticed[0] +=
            usize::from(open("bad.glb", &file.glb()).is_err_and(|error| error.to_string().contains("bad.glb: node 0")));
        for (extension, bytes) in pictures() {
            noticed[1] += usize::from(is_plain(pictured(extension, &damaged(bytes), 0).load()));
        }
    }
    assert!(noticed[0] > 20 && noticed[1] > 100, "{noticed:?}");
}
