//! KTX2 textures: Basis Universal's, plain 8-bit ones and the BC formats. Only the finest level is read.

use std::io::Read;

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::RgbaImage;
use ktx2::{Format, Header, Reader, SupercompressionScheme};

use super::{At, Problem, blocks, limits};

pub(super) fn decode(bytes: &[u8]) -> Result<RgbaImage, Problem> {
    let reader = Reader::new(bytes).at("it is not valid KTX2")?;
    let header = reader.header();
    let size = [header.pixel_width, header.pixel_height.max(1)];
    limits::check_image_size(size)?;
    for level in reader.levels() {
        limits::at_most(level.uncompressed_byte_length, limits::IMAGE_BYTES, "bytes in one level")?;
    }
    let Some(format) = header.format else { return transcode(bytes, header, size) };

    let level = reader.levels().next().ok_or_else(|| Problem::new("it has no levels"))?;
    let mut stored = Vec::new();
    match header.supercompression_scheme {
        None => stored.extend(level.data),
        Some(SupercompressionScheme::Zstandard) => {
            let decoder = ruzstd::StreamingDecoder::new(level.data).at("its compressed data is damaged")?;
            decoder.take(limits::IMAGE_BYTES).read_to_end(&mut stored).at("its compressed data is damaged")?;
        }
        Some(scheme) => return Err(Problem::new(format!("its compression, {scheme:?}, is not read"))),
    }
    let plain = |width: usize, texel: fn(&[u8]) -> [u8; 4]| {
        let texels = stored.chunks_exact(width).take(size[0] as usize * size[1] as usize).flat_map(texel);
        RgbaImage::from_raw(size[0], size[1], texels.collect()).ok_or_else(|| Problem::new("its texels are cut short"))
    };
    match format {
        Format::R8_UNORM | Format::R8_SRGB => plain(1, |at| [at[0], at[0], at[0], 255]),
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => plain(3, |at| [at[0], at[1], at[2], 255]),
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => plain(4, |at| [at[0], at[1], at[2], at[3]]),
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => plain(4, |at| [at[2], at[1], at[0], at[3]]),
        Format::BC1_RGB_UNORM_BLOCK
        | Format::BC1_RGB_SRGB_BLOCK
        | Format::BC1_RGBA_UNORM_BLOCK
        | Format::BC1_RGBA_SRGB_BLOCK => blocks::decode(&stored, size, blocks::BC1),
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => blocks::decode(&stored, size, blocks::BC2),
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => blocks::decode(&stored, size, blocks::BC3),
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => blocks::decode(&stored, size, (bcdec_rs::bc7, 16)),
        format => Err(Problem::new(format!("its format, {format:?}, is not read"))),
    }
}

/// The transcoder refuses some valid files for what their headers say, so those are restated.
fn transcode(bytes: &[u8], header: Header, [width, height]: [u32; 2]) -> Result<RgbaImage, Problem> {
    /// Where a format descriptor has its transfer function, and the codes for linear and sRGB.
    const TRANSFER: usize = 14;
    const KNOWN: [u8; 2] = [1, 2];
    let mut restated = bytes.to_vec();
    // No levels means one, from which the reader is to make the rest.
    let counted = Header { level_count: header.level_count.max(1), ..header };
    restated[..Header::LENGTH].copy_from_slice(&counted.as_bytes());
    if let Some(transfer) = restated.get_mut(header.index.dfd_byte_offset as usize + TRANSFER) {
        *transfer = (*transfer).clamp(KNOWN[0], KNOWN[1]);
    }
    let refusal = |error| Problem::new(format!("it cannot be transcoded ({error:?})"));
    let transcoder = Transcoder::new(&restated).map_err(refusal)?;
    let texels = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(refusal)?;
    RgbaImage::from_raw(width, height, texels).ok_or_else(|| Problem::new("its texels are cut short"))
}
