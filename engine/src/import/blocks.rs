//! Pictures that are stored in blocks of 4x4 texels.

use image::RgbaImage;

use super::Problem;

/// A codec's function, and the bytes in one of its blocks.
pub(super) type Codec = (fn(&[u8], &mut [u8], usize), usize);

pub(super) const BC1: Codec = (bcdec_rs::bc1, 8);
pub(super) const BC2: Codec = (bcdec_rs::bc2, 16);
pub(super) const BC3: Codec = (bcdec_rs::bc3, 16);

pub(super) fn decode(bytes: &[u8], [width, height]: [u32; 2], (decode, size): Codec) -> Result<RgbaImage, Problem> {
    let (across, down) = (width.div_ceil(4) as usize, height.div_ceil(4) as usize);
    let blocks = bytes.get(..across * down * size).ok_or_else(|| Problem::new("its texels are cut short"))?;
    let mut padded = RgbaImage::new(across as u32 * 4, down as u32 * 4);
    for (at, block) in blocks.chunks(size).enumerate() {
        decode(block, &mut (*padded)[(at / across * 4 * across + at % across) * 16..], across * 16);
    }
    Ok(image::imageops::crop_imm(&padded, 0, 0, width, height).to_image())
}
