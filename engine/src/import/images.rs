//! Pictures as textures.

use std::io::Cursor;

use glam::Vec4;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, RgbaImage};

use super::Problem;
use super::guard::guarded;
use super::limits::{self, Budget};
use crate::jobs::Workers;
use crate::world::{Texture, parallel};

/// The renderer uses no more than this along a side, so more is not kept.
const KEPT_SIDE: u32 = 2048;
const KTX2: &[u8] = b"\xabKTX 20\xbb";
/// The renderer spends as much as this on the smallest picture.
const LEAST_TEXELS: u64 = 128 * 128;
/// What the PNG decoder may hold beside the picture and its file. A colour profile can unpack to any size.
const PNG_SPARE_BYTES: u64 = 4 << 20;

/// Decodes pictures side by side. One that cannot be read is no error, but too many texels are.
///
/// All are counted by their headers before any is decoded.
pub(super) fn decode_all<Bytes: AsRef<[u8]> + Send>(
    files: impl Iterator<Item = Result<Bytes, Problem>>,
    texels: &Budget,
    workers: &Workers,
) -> Result<Vec<Result<Texture, Problem>>, Problem> {
    puffin::profile_function!();
    let counted = files.map(|bytes| counted(bytes, texels)).collect::<Result<Vec<_>, _>>()?;
    Ok(parallel::map(workers, counted.into_iter(), |bytes| decode(bytes?.as_ref())))
}

/// Spends what decoding a file will cost. The outer error is the limit's, and the inner one the file's.
pub(super) fn counted<Bytes: AsRef<[u8]>>(
    file: Result<Bytes, Problem>,
    texels: &Budget,
) -> Result<Result<Bytes, Problem>, Problem> {
    let Ok(bytes) = &file else { return Ok(file) };
    let cost = cost(bytes.as_ref());
    texels.spend(cost.as_ref().map_or(LEAST_TEXELS, |&cost| cost.max(LEAST_TEXELS)) as usize)?;
    Ok(cost.and(file))
}

/// In texels: those that are kept, or more for a small file that takes long to unpack.
fn cost(bytes: &[u8]) -> Result<u64, Problem> {
    let ([width, height], inflated) = guarded(|| {
        #[cfg(feature = "ktx2")]
        if bytes.starts_with(KTX2) {
            return super::ktx::measure(bytes);
        }
        Ok((decoder(bytes)?.dimensions().into(), 0))
    })?;
    let work = (u64::from(width) * u64::from(height)).max(inflated);
    let kept = u64::from(width.min(KEPT_SIDE) * height.min(KEPT_SIDE));
    Ok(if work > bytes.len() as u64 * limits::EXPANSION { kept.max(work / 4) } else { kept })
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Texture, Problem> {
    texture(guarded(|| {
        #[cfg(feature = "ktx2")]
        if bytes.starts_with(KTX2) {
            return super::ktx::decode(bytes).map(Into::into);
        }
        DynamicImage::from_decoder(decoder(bytes)?).map_err(Problem::new)
    })?)
}

/// By its header. Not for KTX2.
pub(super) fn size(bytes: &[u8]) -> Result<[u32; 2], Problem> {
    guarded(|| Ok(decoder(bytes)?.dimensions().into()))
}

/// Tells the format by the content, since files are often misnamed. TGA has no signature.
fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder, Problem> {
    #[cfg(not(feature = "ktx2"))]
    if bytes.starts_with(KTX2) {
        return Err(Problem::needs_feature("ktx2"));
    }
    let format = image::guess_format(bytes).unwrap_or(ImageFormat::Tga);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    if format == ImageFormat::Png {
        let mut limits = Limits::default();
        limits.max_alloc = Some(PNG_SPARE_BYTES + 4 * bytes.len() as u64);
        reader.limits(limits);
    }
    let decoder = reader.into_decoder().map_err(Problem::new)?;
    limits::check_image_size(decoder.dimensions().into()).map(|()| decoder)
}

pub(super) fn texture(mut picture: DynamicImage) -> Result<Texture, Problem> {
    let (width, height) = (picture.width(), picture.height());
    if width.max(height) > KEPT_SIDE && width.min(height) > 0 {
        let (width, height) = (width.min(KEPT_SIDE), height.min(KEPT_SIDE));
        picture = match picture.color().has_alpha() {
            true => shrunk_by_alpha(&picture.into_rgba8(), width, height).into(),
            false => picture.thumbnail_exact(width, height),
        };
    }
    Texture::new(picture.width(), picture.height(), &picture.into_rgba8()).map_err(Problem::new)
}

/// Weighs each colour by its alpha, so that a hole's stays in the hole.
fn shrunk_by_alpha(picture: &RgbaImage, width: u32, height: u32) -> RgbaImage {
    let span = |at: u32, new: u32, old: u32| at * old / new..(at + 1) * old / new;
    RgbaImage::from_fn(width, height, |x, y| {
        let (mut colors, mut weights, mut alphas, mut count) = ([0; 3], 0, 0, 0);
        for y in span(y, height, picture.height()) {
            for x in span(x, width, picture.width()) {
                let [color @ .., alpha] = picture.get_pixel(x, y).0.map(u32::from);
                // A clear block keeps its colour, which an opaque material shows.
                let weight = alpha * 256 + 1;
                colors = std::array::from_fn(|channel| colors[channel] + color[channel] * weight);
                (weights, alphas, count) = (weights + weight, alphas + alpha, count + 1);
            }
        }
        let [red, green, blue] = colors.map(|sum| (sum + weights / 2) / weights);
        [red, green, blue, (alphas + count / 2) / count].map(|channel| channel as u8).into()
    })
}

/// Decodes sRGB, as the GPU does for textures. Alpha stays.
///
/// It takes an array because Rust 1.95 can pass a `Vec4` that was just made of one misaligned.
pub(super) fn linear([red, green, blue, alpha]: [f32; 4]) -> Vec4 {
    let decode = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    Vec4::new(decode(red), decode(green), decode(blue), alpha)
}
