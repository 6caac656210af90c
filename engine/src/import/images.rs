//! Pictures as textures.

use std::io::Cursor;

use glam::Vec4;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::Problem;
use super::guard::guarded;
use super::limits::{self, Budget};
use crate::jobs::Workers;
use crate::world::{Texture, parallel};

/// The renderer uses no more than this along a side, so more is not kept.
const KEPT_SIDE: u32 = 2048;
const KTX2: &[u8] = b"\xabKTX 20\xbb";
/// Pictures that are decoded between checks of the limit on texels.
const BATCH: usize = 32;

/// Decodes pictures side by side. One that cannot be read is no error, but too many texels are.
///
/// The files are fetched and the texels counted in order, so the outcome is the same on any number of threads.
pub(super) fn decode_all<Bytes: AsRef<[u8]> + Send>(
    mut files: impl Iterator<Item = Result<Bytes, Problem>>,
    texels: &Budget,
    workers: &Workers,
) -> Result<Vec<Result<Texture, Problem>>, Problem> {
    puffin::profile_function!();
    let mut pictures = Vec::new();
    loop {
        let fetched: Vec<_> = files.by_ref().take(BATCH).collect();
        let batch = parallel::map(workers, fetched.into_iter(), |bytes| decode(bytes?.as_ref()));
        if batch.is_empty() {
            return Ok(pictures);
        }
        batch.iter().flatten().try_for_each(|picture| texels.spend(picture.texels.len()))?;
        pictures.extend(batch);
    }
}

/// Tells the format by the content, since files are often misnamed. TGA has no signature.
pub(crate) fn decode(bytes: &[u8]) -> Result<Texture, Problem> {
    texture(guarded(|| {
        if bytes.starts_with(KTX2) {
            #[cfg(feature = "ktx2")]
            return super::ktx::decode(bytes).map(Into::into);
            #[cfg(not(feature = "ktx2"))]
            return Err(Problem::needs_feature("ktx2"));
        }
        let format = image::guess_format(bytes).unwrap_or(ImageFormat::Tga);
        let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(Problem::new)?;
        limits::check_image_size(decoder.dimensions().into())?;
        DynamicImage::from_decoder(decoder).map_err(Problem::new)
    })?)
}

pub(super) fn texture(mut picture: DynamicImage) -> Result<Texture, Problem> {
    let (width, height) = (picture.width(), picture.height());
    if width.max(height) > KEPT_SIDE && width.min(height) > 0 {
        picture = picture.thumbnail_exact(width.min(KEPT_SIDE), height.min(KEPT_SIDE));
    }
    Texture::new(picture.width(), picture.height(), &picture.into_rgba8()).map_err(Problem::new)
}

/// Decodes sRGB, as the GPU does for textures. Alpha stays.
///
/// It takes an array because Rust 1.95 can pass a `Vec4` that was just made of one misaligned.
pub(super) fn linear([red, green, blue, alpha]: [f32; 4]) -> Vec4 {
    let decode = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    Vec4::new(decode(red), decode(green), decode(blue), alpha)
}
