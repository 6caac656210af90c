//! KTX2 textures: Basis Universal's, plain 8-bit ones and the BC formats. Only the finest level is read.

use std::borrow::Cow;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use image::RgbaImage;
use ktx2::{Format, Header, Level, LevelIndex, Reader, SupercompressionScheme};
use ruzstd::{BlockDecodingStrategy, FrameDecoder};

use super::{At, Problem, blocks, limits};

/// Its size, and the bytes that its level is said to inflate to.
pub(super) fn measure(bytes: &[u8]) -> Result<([u32; 2], u64), Problem> {
    let reader = Reader::new(bytes).at("it is not valid KTX2")?;
    let (size, level) = finest(&reader)?;
    Ok((size, level.uncompressed_byte_length))
}

fn finest<'a>(reader: &'a Reader<&[u8]>) -> Result<([u32; 2], Level<'a>), Problem> {
    let size = [reader.header().pixel_width, reader.header().pixel_height.max(1)];
    limits::check_image_size(size)?;
    let level = reader.levels().next().ok_or_else(|| Problem::new("it has no levels"))?;
    limits::at_most(level.uncompressed_byte_length, limits::IMAGE_BYTES, "bytes in one level")?;
    Ok((size, level))
}

/// Stops at the stated length. Reading it as a stream would first fill a window of any size that it asks for.
fn inflate(level: &Level) -> Result<Vec<u8>, Problem> {
    const DAMAGED: &str = "its compressed data is damaged";
    let (mut decoder, mut data, stated) = (FrameDecoder::new(), level.data, level.uncompressed_byte_length as usize);
    decoder.init(&mut data).at(DAMAGED)?;
    let is_whole = decoder.decode_blocks(&mut data, BlockDecodingStrategy::UptoBytes(stated + 1)).at(DAMAGED)?;
    let inflated = decoder.collect().filter(|inflated| is_whole && inflated.len() <= stated);
    inflated.ok_or_else(|| {
        Problem::new(format!("its compressed data expands to more than the {stated} bytes that it states"))
    })
}

pub(super) fn decode(bytes: &[u8]) -> Result<RgbaImage, Problem> {
    let reader = Reader::new(bytes).at("it is not valid KTX2")?;
    let (header, (size, level)) = (reader.header(), finest(&reader)?);
    let is_deflated = header.supercompression_scheme == Some(SupercompressionScheme::Zstandard);
    let inflated = is_deflated.then(|| inflate(&level)).transpose()?;
    let Some(format) = header.format else { return transcode(bytes, header, inflated, size) };

    let stored = match (inflated, header.supercompression_scheme) {
        (Some(inflated), _) => Cow::from(inflated),
        (None, None) => level.data.into(),
        (None, Some(scheme)) => return Err(Problem::new(format!("its compression, {scheme:?}, is not read"))),
    };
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

/// The transcoder refuses some valid files for what their headers say, so those are restated. It is given the
/// level `inflated`, since it would do that with no bound.
fn transcode(
    bytes: &[u8],
    header: Header,
    inflated: Option<Vec<u8>>,
    [width, height]: [u32; 2],
) -> Result<RgbaImage, Problem> {
    /// Where a format descriptor has its transfer function, and the codes for linear and sRGB.
    const TRANSFER: usize = 14;
    const KNOWN: [u8; 2] = [1, 2];
    let mut restated = bytes.to_vec();
    // No levels means one, from which the reader is to make the rest.
    let mut counted = Header { level_count: header.level_count.max(1), ..header };
    if let Some(level) = inflated {
        let (byte_offset, byte_length) = (restated.len() as u64, level.len() as u64);
        let index = LevelIndex { byte_offset, byte_length, uncompressed_byte_length: byte_length };
        restated[Header::LENGTH..][..LevelIndex::LENGTH].copy_from_slice(&index.as_bytes());
        restated.extend(level);
        (counted.level_count, counted.supercompression_scheme) = (1, None);
    }
    restated[..Header::LENGTH].copy_from_slice(&counted.as_bytes());
    if let Some(transfer) = restated.get_mut(header.index.dfd_byte_offset as usize + TRANSFER) {
        *transfer = (*transfer).clamp(KNOWN[0], KNOWN[1]);
    }
    let refusal = |error| Problem::new(format!("it cannot be transcoded ({error:?})"));
    let transcoder = Transcoder::new(&restated).map_err(refusal)?;
    if matches!(transcoder.source_format(), SourceFormat::XuastcLdr(_)) {
        // It holds streams of its own, each of which may ask the transcoder for 2 GiB.
        return Err(Problem::new("its format, XUASTC, is not read"));
    }
    let texels = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(refusal)?;
    RgbaImage::from_raw(width, height, texels).ok_or_else(|| Problem::new("its texels are cut short"))
}
