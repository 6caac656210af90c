//! The small values that records are made of. All are little-endian and packed.

use glam::{DAffine3, DQuat, DVec3, Vec3};

use crate::geometry::Plane;
use crate::import::{At, Problem, limits};

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

/// A gfx object or a setup, and where it stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub(super) id: u32,
    pub(super) frame: DAffine3,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub(super) fn refuse<T>(&self, cause: impl std::fmt::Display) -> Result<T, Problem> {
        Err(cause).at(format_args!("at byte {}", self.at))
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], Problem> {
        let Some(taken) = self.bytes[self.at..].get(..count) else {
            return self.refuse(format_args!("{count} more bytes are needed, and it has only {}", self.bytes.len()));
        };
        self.at += count;
        Ok(taken)
    }

    pub(super) fn skip(&mut self, count: usize) -> Result<(), Problem> {
        self.take(count).map(drop)
    }

    /// Skips to a multiple of four bytes from the start of the record.
    pub(super) fn pad(&mut self) {
        self.at = self.at.next_multiple_of(4).min(self.bytes.len());
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Problem> {
        self.take(N).map(|bytes| bytes.as_chunks().0[0])
    }

    pub(super) fn u8(&mut self) -> Result<u8, Problem> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn u16(&mut self) -> Result<u16, Problem> {
        self.array().map(u16::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Result<u32, Problem> {
        self.array().map(u32::from_le_bytes)
    }

    /// For a value that does no harm if it is wrong. One that is no number is 0.
    pub(super) fn f32(&mut self) -> Result<f32, Problem> {
        self.array().map(f32::from_le_bytes).map(|value| if value.is_finite() { value } else { 0.0 })
    }

    pub(super) fn direction(&mut self) -> Result<Vec3, Problem> {
        Ok(Vec3::new(self.f32()?, self.f32()?, self.f32()?).normalize_or_zero())
    }

    pub(super) fn length(&mut self) -> Result<f64, Problem> {
        let value = f64::from(self.array().map(f32::from_le_bytes)?);
        if value.abs() <= limits::COORDINATE { Ok(value) } else { self.refuse(format_args!("{value:e} is no length")) }
    }

    pub(super) fn point(&mut self) -> Result<DVec3, Problem> {
        Ok(DVec3::new(self.length()?, self.length()?, self.length()?))
    }

    pub(super) fn frame(&mut self) -> Result<DAffine3, Problem> {
        let (position, w, axis) = (self.point()?, self.length()?, self.point()?);
        let Some(turn) = axis.extend(w).try_normalize() else { return self.refuse("a rotation is all zeros") };
        Ok(DAffine3::from_rotation_translation(DQuat::from_vec4(turn), position))
    }

    pub(super) fn plane(&mut self) -> Result<Plane, Problem> {
        let (normal, distance) = (self.point()?, self.length()?);
        let Some(unit) = normal.try_normalize() else { return self.refuse("a plane has no normal") };
        Ok(Plane::through(unit * -distance / normal.length(), unit))
    }

    /// Red, green, blue and alpha.
    pub(super) fn colour(&mut self) -> Result<[u8; 4], Problem> {
        self.array().map(|[blue, green, red, alpha]| [red, green, blue, alpha])
    }

    pub(super) fn placed(&mut self) -> Result<Placed, Problem> {
        Ok(Placed { id: self.u32()?, frame: self.frame()? })
    }

    /// A count in one, two or four bytes.
    pub(super) fn small(&mut self) -> Result<usize, Problem> {
        let first = usize::from(self.u8()?);
        let high = if first < 0x80 { return Ok(first) } else { (first & 0x3f) << 8 | usize::from(self.u8()?) };
        Ok(if first < 0xc0 { high } else { high << 16 | usize::from(self.u16()?) })
    }

    pub(super) fn skip_text(&mut self) -> Result<(), Problem> {
        let length = match self.u16()? {
            0xffff => self.u32()?,
            short => short.into(),
        };
        self.skip(length as usize).map(|()| self.pad())
    }

    /// Each item takes at least a byte, so a false count runs out of record before it runs out of memory.
    pub(super) fn many<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T, Problem>,
    ) -> Result<Vec<T>, Problem> {
        (0..count).map(|_| item(self)).collect()
    }

    /// A count, and then the items.
    pub(super) fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
        let count = self.u32()?;
        self.many(count as usize, item)
    }

    /// Of items that each have so many bytes.
    pub(super) fn skip_list(&mut self, bytes: usize) -> Result<(), Problem> {
        let count = self.u32()? as usize;
        self.skip(count.saturating_mul(bytes))
    }
}
