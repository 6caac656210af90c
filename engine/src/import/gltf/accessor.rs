//! Typed elements in buffers.

use std::ops::RangeInclusive;

use glam::{DMat4, DVec4};

use super::file::{File, within};
use super::schema::{self, item};
use crate::import::{At, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn new(code: u32) -> Result<Self, Problem> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(Problem::new(format!("{code} is not a component type"))),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32)
    }

    /// The value at the start of `bytes`, and the value that stands for 1 if it is normalised.
    #[inline]
    fn read(self, bytes: &[u8]) -> (f64, f64) {
        match self {
            Self::I8 => ((bytes[0] as i8).into(), i8::MAX.into()),
            Self::U8 => (bytes[0].into(), u8::MAX.into()),
            Self::I16 => (i16::from_le_bytes(bytes.as_chunks().0[0]).into(), i16::MAX.into()),
            Self::U16 => (u16::from_le_bytes(bytes.as_chunks().0[0]).into(), u16::MAX.into()),
            Self::U32 => (u32::from_le_bytes(bytes.as_chunks().0[0]).into(), u32::MAX.into()),
            Self::F32 => (f32::from_le_bytes(bytes.as_chunks().0[0]).into(), 1.0),
        }
    }
}

/// An accessor whose every element is known to lie in its buffer. Elements are read one by one,
/// since many primitives may each use a few vertices of one large accessor.
pub(super) struct Accessor<'a> {
    pub(super) count: usize,
    index: usize,
    component: Component,
    width: usize,
    normalized: bool,
    /// The bytes and their stride. Without them every element is zero.
    dense: Option<(&'a [u8], usize)>,
    sparse: Option<Sparse<'a>>,
}

/// Elements that replace the dense ones.
struct Sparse<'a> {
    component: Component,
    /// In rising order.
    indices: &'a [u8],
    values: &'a [u8],
}

impl Sparse<'_> {
    fn find(&self, element: usize) -> Option<usize> {
        let size = self.component.size();
        let (mut low, mut high) = (0, self.indices.len() / size);
        while low < high {
            let middle = low.midpoint(high);
            match (self.component.read(&self.indices[middle * size..]).0 as usize).cmp(&element) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

impl File<'_> {
    /// An accessor whose elements have one of these numbers of components.
    pub(super) fn accessor(&self, index: usize, widths: RangeInclusive<usize>) -> Result<Accessor<'_>, Problem> {
        let json = item(&self.json.accessors, index, "accessor")?;
        let open = || {
            let kinds = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
            let width = kinds.into_iter().find_map(|(kind, width)| (*kind == *json.kind).then_some(width));
            let Some(width) = width.filter(|width| widths.contains(width)) else {
                return Err(Problem::new(format!("its type {:?} does not fit its use", json.kind)));
            };
            let component = Component::new(json.component_type)?;
            let size = width * component.size();
            let dense = json.buffer_view.map(|view| self.dense(json, view, size)).transpose()?;
            let sparse = json.sparse.as_ref().map(|sparse| self.sparse(sparse, json.count, size)).transpose()?;
            let normalized = json.normalized && component != Component::F32;
            Ok(Accessor { count: json.count, index, component, width, normalized, dense, sparse })
        };
        open().at(format_args!("accessor {index}"))
    }

    fn dense(&self, json: &schema::Accessor, view: usize, size: usize) -> Result<(&[u8], usize), Problem> {
        let bytes = self.view(view)?;
        let stride = self.json.buffer_views[view].byte_stride.filter(|&stride| stride != 0).unwrap_or(size);
        if stride < size {
            return Err(Problem::new(format!("its elements of {size} bytes overlap at a stride of {stride}")));
        }
        let length = json.count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let bytes = within(bytes, json.byte_offset, length);
        Ok((bytes.at(format_args!("its {} elements do not fit buffer view {view}", json.count))?, stride))
    }

    fn sparse(&self, json: &schema::Sparse, elements: usize, size: usize) -> Result<Sparse<'_>, Problem> {
        let component = Component::new(json.indices.component_type)?;
        let bytes = |data: &schema::SparseData, size: usize| {
            within(self.view(data.buffer_view)?, data.byte_offset, json.count.saturating_mul(size)).at("sparse data")
        };
        let (indices, values) = (bytes(&json.indices, component.size())?, bytes(&json.values, size)?);
        self.budgets.bytes.spend(indices.len())?;
        let places = indices.chunks(component.size()).map(|bytes| component.read(bytes).0 as usize);
        if !component.is_unsigned() || !places.chain([elements]).is_sorted_by(|a, b| a < b) {
            return Err(Problem::new("its sparse indices are out of order or out of range"));
        }
        Ok(Sparse { component, indices, values })
    }
}

impl<'a> Accessor<'a> {
    /// Over what was decompressed for accessor `index`.
    pub(super) fn unpacked(index: usize, values: &'a [f32], width: usize) -> Self {
        let dense = Some((bytemuck::cast_slice(values), width * size_of::<f32>()));
        Self {
            count: values.len() / width,
            index,
            component: Component::F32,
            width,
            normalized: false,
            dense,
            sparse: None,
        }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// What an integer must be divided by, if it is normalised.
    #[cfg(feature = "draco")]
    pub(super) fn unit(&self) -> f32 {
        if self.normalized { self.component.read(&[0; 4]).1 as f32 } else { 1.0 }
    }

    /// Whether the file gives it no data, so that its count is bounded by nothing.
    pub(super) fn is_blank(&self) -> bool {
        self.dense.is_none() && self.sparse.is_none()
    }

    pub(super) fn holds_indices(&self) -> bool {
        self.component.is_unsigned() && !self.normalized
    }

    /// For colours and rotations, whose integers are fractions even if the exporter forgot to say so.
    pub(super) fn normalized(self) -> Self {
        Self { normalized: self.component != Component::F32, ..self }
    }

    /// Components that the element lacks are 1, which is what a colour's alpha needs.
    #[inline]
    pub(super) fn get(&self, element: usize) -> Result<DVec4, Problem> {
        self.finite(element, 0)
    }

    /// The same, with 0 for a component that is NaN or infinite.
    pub(super) fn get_or_zero(&self, element: usize) -> Result<DVec4, Problem> {
        self.column(element, 0).map(|vector| DVec4::select(vector.is_finite_mask(), vector, DVec4::ZERO))
    }

    pub(super) fn matrix(&self, element: usize) -> Result<DMat4, Problem> {
        let column = |column| self.finite(element, column);
        Ok(DMat4::from_cols(column(0)?, column(1)?, column(2)?, column(3)?))
    }

    fn refuse(&self, element: usize, cause: &str) -> Result<DVec4, Problem> {
        Err(Problem::new(format!("accessor {}: element {element} {cause}", self.index)))
    }

    #[inline]
    fn finite(&self, element: usize, column: usize) -> Result<DVec4, Problem> {
        let vector = self.column(element, column)?;
        if vector.is_finite() { Ok(vector) } else { self.refuse(element, "is NaN or infinite") }
    }

    #[inline]
    fn column(&self, element: usize, column: usize) -> Result<DVec4, Problem> {
        if element >= self.count {
            return self.refuse(element, &format!("is out of range: it has {}", self.count));
        }
        let size = self.component.size();
        let replaced =
            self.sparse.as_ref().and_then(|sparse| Some(&sparse.values[sparse.find(element)? * size * self.width..]));
        let bytes = replaced.or(self.dense.map(|(bytes, stride)| &bytes[element * stride..])).unwrap_or(&[0; 64]);
        let mut vector = DVec4::ONE;
        for axis in 0..self.width.min(4) {
            let (value, one) = self.component.read(&bytes[(column * 4 + axis) * size..]);
            vector[axis] = if self.normalized { (value / one).max(-1.0) } else { value };
        }
        Ok(vector)
    }
}
