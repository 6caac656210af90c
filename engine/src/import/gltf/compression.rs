//! `EXT_meshopt_compression`, and `KHR_meshopt_compression`, which adds a version of the codec and a filter.
//!
//! The `meshopt` crate decodes attributes and triangles. It has no safe interface to index
//! sequences or to the filters, so those follow the extension's specification here.

use glam::{Vec3, Vec4};

use super::schema::Compressed;
use crate::import::{At, Problem};

const DAMAGED: &str = "its compressed data is damaged";
/// No stream expands by more: a run of zeros still takes two bits for 256 bytes.
const EXPANSION: usize = 1024;

/// The library asserts on a stride or a count that it does not expect, so both are checked here.
pub(super) fn decode(view: &Compressed, bytes: &[u8]) -> Result<Vec<u8>, Problem> {
    let Compressed { count, byte_stride: stride, .. } = *view;
    if view.unpacked_bytes() / EXPANSION > bytes.len() {
        return Err(format!("{} bytes cannot hold {count} elements of {stride} bytes", bytes.len())).at(DAMAGED);
    }
    let narrowed =
        |indices: Vec<u32>| indices.iter().flat_map(|at| at.to_le_bytes().into_iter().take(stride)).collect();
    let mut data: Vec<u8> = match (view.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => attributes(bytes, count, stride).at(DAMAGED)?,
        ("TRIANGLES", 2 | 4) if count.is_multiple_of(3) && count / 3 < bytes.len() => {
            narrowed(meshopt::decode_index_buffer(bytes, count).at(DAMAGED)?)
        }
        ("INDICES", 2 | 4) => narrowed(sequence(bytes, count).ok_or_else(|| Problem::new(DAMAGED))?),
        (mode, _) => {
            return Err(Problem::new(format!("mode {mode:?} cannot hold {count} elements of {stride} bytes")));
        }
    };
    match (view.filter.as_deref().unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => data.as_chunks_mut::<4>().0.iter_mut().for_each(|bytes| {
            let vector = octahedral(Vec4::from(bytes.map(|byte| f32::from(byte as i8))), 127.0);
            *bytes = vector.to_array().map(|axis| axis as i8 as u8);
        }),
        ("OCTAHEDRAL", 8) => filter_shorts(&mut data, |stored| octahedral(stored, 32767.0)),
        ("QUATERNION", 8) => filter_shorts(&mut data, quaternion),
        ("COLOR", 4) => data.as_chunks_mut::<4>().0.iter_mut().for_each(|bytes| {
            let chroma = [bytes[1], bytes[2]].map(|byte| (byte as i8).into());
            *bytes = color(bytes[0].into(), chroma, bytes[3].into(), 255.0).map(|channel| channel as u8);
        }),
        ("COLOR", 8) => data.as_chunks_mut::<2>().0.as_chunks_mut::<4>().0.iter_mut().for_each(|shorts| {
            let [luma, orange, green, alpha] = shorts.map(u16::from_le_bytes);
            let channels = color(luma, [orange as i16, green as i16], alpha, 65535.0);
            *shorts = channels.map(|channel| (channel as u16).to_le_bytes());
        }),
        ("EXPONENTIAL", _) => data.as_chunks_mut().0.iter_mut().for_each(|bytes| {
            let word = i32::from_le_bytes(*bytes);
            *bytes = ((f64::from(word << 8 >> 8) * 2f64.powi(word >> 24)) as f32).to_le_bytes();
        }),
        (filter, _) => return Err(Problem::new(format!("filter {filter:?} does not apply to a stride of {stride}"))),
    }
    Ok(data)
}

/// The crate takes the stride from a type, so there is one for each stride.
fn attributes(bytes: &[u8], count: usize, stride: usize) -> meshopt::Result<Vec<u8>> {
    #[derive(Clone)]
    struct Element<const STRIDE: usize>([u8; STRIDE]);

    impl<const STRIDE: usize> Default for Element<STRIDE> {
        fn default() -> Self {
            Self([0; STRIDE])
        }
    }

    fn decode<const STRIDE: usize>(bytes: &[u8], count: usize) -> meshopt::Result<Vec<u8>> {
        let elements = meshopt::decode_vertex_buffer::<Element<STRIDE>>(bytes, count)?;
        Ok(elements.into_iter().map(|element| element.0).collect::<Vec<_>>().into_flattened())
    }

    macro_rules! decoders {
        ($($base:literal)*) => {
            [$([decode::<{ $base + 4 }>, decode::<{ $base + 8 }>, decode::<{ $base + 12 }>, decode::<{ $base + 16 }>]),*]
        };
    }
    type Decoder = fn(&[u8], usize) -> meshopt::Result<Vec<u8>>;
    const DECODERS: [[Decoder; 4]; 16] = decoders!(0 16 32 48 64 80 96 112 128 144 160 176 192 208 224 240);
    DECODERS.as_flattened()[stride / 4 - 1](bytes, count)
}

/// Each index is a variable-length step from one of two running values.
fn sequence(bytes: &[u8], count: usize) -> Option<Vec<u32>> {
    let [0xd0 | 0xd1, steps @ .., _, _, _, _] = bytes else { return None };
    let mut running = [0u32; 2];
    let index = |groups: &[u8]| {
        let code = groups.iter().rev().fold(0u32, |code, group| code << 7 | u32::from(group & 0x7f));
        let value = &mut running[code as usize & 1];
        *value = value.wrapping_add(if code & 2 == 0 { code >> 2 } else { !(code >> 2) });
        *value
    };
    Some(steps.split_inclusive(|group| group & 0x80 == 0).take(count + 1).map(index).collect::<Vec<_>>())
        .filter(|all| all.len() == count)
}

fn filter_shorts(data: &mut [u8], filter: impl Fn(Vec4) -> Vec4) {
    for shorts in data.as_chunks_mut::<2>().0.as_chunks_mut::<4>().0 {
        let stored = Vec4::from(shorts.map(|bytes| f32::from(i16::from_le_bytes(bytes))));
        *shorts = filter(stored).to_array().map(|axis| (axis as i16).to_le_bytes());
    }
}

/// `z` holds what 1 is stored as, and `w` passes through.
fn octahedral(stored: Vec4, one: f32) -> Vec4 {
    let z = stored.z - stored.x.abs() - stored.y.abs();
    let unfolded = |axis: f32| axis + z.min(0.0) * axis.signum();
    (Vec3::new(unfolded(stored.x), unfolded(stored.y), z).normalize_or_zero() * one).round().extend(stored.w)
}

/// From YCoCg. The highest set bit of `alpha` is no part of it, and tells how many bits the others have.
fn color(luma: u16, chroma: [i16; 2], alpha: u16, one: f32) -> [f32; 4] {
    let most = u16::MAX >> (alpha | 1).leading_zeros();
    let (luma, [orange, green]) = (f32::from(luma), chroma.map(f32::from));
    let alpha = f32::from((alpha << 1 | alpha & 1) & most);
    [luma + orange - green, luma + green, luma - orange - green, alpha]
        .map(|channel| (channel * one / f32::from(most)).round())
}

/// The largest component is left out. `w` holds its place in two bits, and the scale in the rest.
fn quaternion(stored: Vec4) -> Vec4 {
    let code = stored.w as i16;
    let rest = stored.truncate() * (std::f32::consts::FRAC_1_SQRT_2 / f32::from(code | 3));
    let mut components = [(1.0 - rest.length_squared()).max(0.0).sqrt(), rest.x, rest.y, rest.z];
    components.rotate_right((code & 3) as usize);
    (Vec4::from(components) * 32767.0).round()
}
