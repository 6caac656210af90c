//! A primitive's attributes, whether they lie in buffers or in a Draco stream.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::accessor::Accessor;
use super::file::File;
use super::schema::{Draco, Primitive};
use crate::import::{At, Problem};

pub(super) struct Attributes<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) primitive: &'a Primitive,
    unpacked: BTreeMap<&'a str, Vec<f32>>,
    /// Those of a Draco stream.
    pub(super) triangles: Option<Vec<u32>>,
}

impl<'a> Attributes<'a> {
    pub(super) fn of(file: &'a File, primitive: &'a Primitive) -> Result<Self, Problem> {
        let mut attributes = Self { file, primitive, unpacked: BTreeMap::new(), triangles: None };
        if let Some(draco) = &primitive.extensions.draco {
            attributes.unpack(draco).at("its Draco data")?;
        }
        Ok(attributes)
    }

    /// An attribute whose elements have one of these numbers of components.
    pub(super) fn get(&self, name: &str, widths: RangeInclusive<usize>) -> Result<Option<Accessor<'_>>, Problem> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let declared = self.declared(name, index, widths)?;
        Ok(Some(match self.unpacked.get(name) {
            Some(values) => Accessor::unpacked(index, values, declared.width()),
            None => declared,
        }))
    }

    fn declared(&self, name: &str, index: usize, widths: RangeInclusive<usize>) -> Result<Accessor<'a>, Problem> {
        let accessor = self.file.accessor(index, widths).at(name)?;
        Ok(if name.starts_with("COLOR_") || name.starts_with("WEIGHTS_") { accessor.normalized() } else { accessor })
    }

    #[cfg(not(feature = "draco"))]
    fn unpack(&mut self, _: &Draco) -> Result<(), Problem> {
        // A file that does not require the extension has the same data in its accessors.
        let has_fallback = self.get("POSITION", 3..=3)?.is_some_and(|positions| !positions.is_blank());
        if has_fallback { Ok(()) } else { Err(Problem::needs_feature("draco")) }
    }

    #[cfg(feature = "draco")]
    fn unpack(&mut self, draco: &'a Draco) -> Result<(), Problem> {
        use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};

        let (budgets, bytes) = (&self.file.budgets, self.file.view(draco.buffer_view)?);
        let limits = DecodeLimits::default()
            .with_max_faces(budgets.triangles.left())
            .with_max_points(3 * budgets.triangles.left())
            .with_max_decoded_bytes(budgets.bytes.left());
        // Many primitives may name one stream.
        budgets.bytes.spend(bytes.len())?;
        crate::import::guard::guarded(|| {
            let mut mesh = Mesh::new();
            MeshDecoder::new()
                .decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh)
                .map_err(Problem::new)?;
            // All that the stream holds was decoded, whatever the primitive makes of it.
            budgets.triangles.spend(mesh.faces().len().max(mesh.num_points() / 3))?;
            (0..mesh.num_attributes())
                .try_for_each(|at| budgets.bytes.spend(mesh.attribute(at).buffer().data_size()))?;
            for (name, &id) in &draco.attributes {
                let Some(&index) = self.primitive.attributes.get(name) else { continue };
                let declared = self.declared(name, index, 1..=4)?;
                let stored = mesh.attribute_by_unique_id(id).ok_or("it is not in the stream").at(name)?;
                budgets.bytes.spend(mesh.num_points() * declared.width() * size_of::<f32>())?;
                let mut values = stored.read_f32s(mesh.num_points(), declared.width());
                values.iter_mut().for_each(|value| *value /= declared.unit());
                self.unpacked.insert(name, values);
            }
            self.triangles = Some(mesh.faces().iter().flatten().map(|corner| corner.0).collect());
            Ok(())
        })
    }
}
