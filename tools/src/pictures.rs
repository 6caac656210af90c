//! PNG and PFM files.

use std::path::Path;

use image::ImageEncoder;

use crate::failure::{Failure, Outcome};
use crate::files::write_file;

/// Takes four bytes a pixel, top row first.
pub(crate) fn write_png(path: &Path, [width, height]: [u32; 2], rgba: &[u8]) -> Outcome<()> {
    let rgb: Vec<u8> = rgba.as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut bytes = Vec::new();
    let encoder = image::codecs::png::PngEncoder::new(&mut bytes);
    encoder
        .write_image(&rgb, width, height, image::ExtendedColorType::Rgb8)
        .map_err(|cause| Failure::in_file(path, cause))?;
    write_file(path, bytes)
}

/// Takes the top row first. The format has the bottom row first, and a negative scale for
/// little-endian numbers.
pub(crate) fn write_pfm(path: &Path, [width, height]: [u32; 2], depths: &[f32]) -> Outcome<()> {
    let mut bytes = format!("Pf\n{width} {height}\n-1.0\n").into_bytes();
    bytes.extend(depths.chunks(width as usize).rev().flatten().flat_map(|depth| depth.to_le_bytes()));
    write_file(path, bytes)
}
