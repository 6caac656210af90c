//! Meshes, materials and textures, each written when an object first needs it.

use std::collections::HashMap;

use glam::{DMat3, Vec3, Vec4};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use serde_json::{Value, json};

use super::document::Document;
use super::{Basis, ExportError, ours};
use crate::geometry::rows;
use crate::import::gltf::extras::{self, Lod};
use crate::import::gltf::materials::NEAREST;
use crate::scene::compact;
use crate::world::{Filter, Material, MaterialId, Submesh, Surface, TextureId, Vertex, World, Wrap, unpack_color};

/// For each submesh, material and texture of the world, its index in the file.
pub(super) struct Meshes<'a> {
    world: &'a World,
    basis: Basis,
    submeshes: HashMap<u32, usize>,
    materials: HashMap<u32, usize>,
    images: HashMap<TextureId, usize>,
}

impl<'a> Meshes<'a> {
    pub(super) fn new(world: &'a World, basis: Basis) -> Self {
        Self { world, basis, submeshes: HashMap::new(), materials: HashMap::new(), images: HashMap::new() }
    }

    pub(super) fn shared(&mut self, submesh: u32, out: &mut Document) -> Result<usize, ExportError> {
        if let Some(&mesh) = self.submeshes.get(&submesh) {
            return Ok(mesh);
        }
        let mesh = self.baked(submesh, DMat3::IDENTITY, out)?;
        self.submeshes.insert(submesh, mesh);
        Ok(mesh)
    }

    /// A copy of the submesh and its LODs with `linear` applied, for a transform that no node can hold.
    pub(super) fn baked(&mut self, submesh: u32, linear: DMat3, out: &mut Document) -> Result<usize, ExportError> {
        // LODs follow each other, and each but the last has the distance at which the next takes over.
        let chain = &self.world.statics.submeshes[submesh as usize..];
        let (finest, mut lods) = (&chain[0], Vec::new());
        for pair in chain.windows(2).take_while(|pair| pair[0].has_coarser()) {
            let primitive = (pair[1].index_count > 0).then(|| self.primitive(&pair[1], linear, out)).transpose()?;
            let mesh = primitive.map(|primitive| out.share("meshes", &json!({"primitives": [primitive]})));
            lods.push(Lod { from: f64::from(pair[0].coarser_from) / self.basis.metre, mesh });
        }
        let mut primitive = if finest.index_count > 0 {
            self.primitive(finest, linear, out)?
        } else {
            // glTF has no empty mesh, so a triangle with no area stands in for it.
            lods.insert(0, Lod { from: 0.0, mesh: None });
            let mut attributes = json!({"POSITION": out.positions(&[Vec3::ZERO; 3])});
            for (set, _) in self.uv_sets(finest).into_iter().enumerate().filter(|&(_, is_used)| is_used) {
                attributes[format!("TEXCOORD_{set}")] = out.attribute([[0f32; 2]; 3].into_iter()).into();
            }
            json!({"attributes": attributes, "material": self.material(finest.material, out)?})
        };
        if !lods.is_empty() {
            primitive["extras"] = ours(extras::Primitive { lods });
        }
        Ok(out.share("meshes", &json!({"primitives": [primitive]})))
    }

    /// Whether its material needs texture coordinates, and those of a lightmap.
    fn uv_sets(&self, submesh: &Submesh) -> [bool; 2] {
        let material = &self.world.materials[submesh.material as usize];
        [material.textures().next().is_some(), material.lightmap.is_some()]
    }

    fn primitive(&mut self, submesh: &Submesh, linear: DMat3, out: &mut Document) -> Result<Value, ExportError> {
        let (statics, [has_uvs, has_lightmap]) = (&self.world.statics, self.uv_sets(submesh));
        let mut indices = statics.indices[rows(&submesh.indices())].to_vec();
        let used = compact(&mut indices);
        let vertices = || used.iter().map(|&at| &statics.vertices[(submesh.base_vertex + at) as usize]);

        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = linear;
        // Cofactors carry normals even where the transform is flat and has no inverse.
        let mut cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        if linear.determinant() < 0.0 {
            indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.reverse());
            cofactors = -cofactors;
        }
        let normal = |vertex: &Vertex| {
            let stored = glam::DVec4::from(vertex.normal.map(f64::from)).truncate();
            (cofactors * stored).normalize_or(glam::DVec3::Y).as_vec3().to_array()
        };
        let positions: Vec<_> = vertices().map(|vertex| (linear * vertex.position.as_dvec3()).as_vec3()).collect();
        let mut attributes =
            json!({"POSITION": out.positions(&positions), "NORMAL": out.attribute(vertices().map(normal))});
        if has_uvs {
            attributes["TEXCOORD_0"] = out.attribute(vertices().map(|vertex| vertex.uv.to_array())).into();
        }
        if has_lightmap {
            attributes["TEXCOORD_1"] = out.attribute(vertices().map(|vertex| vertex.lightmap_uv)).into();
        }
        if vertices().any(|vertex| vertex.color != [255; 4]) {
            let color = |vertex: &Vertex| (unpack_color(vertex.color) * 65535.0).round().as_u16vec4().to_array();
            attributes["COLOR_0"] = out.attribute(vertices().map(color)).into();
        }
        let material = self.material(submesh.material, out)?;
        Ok(json!({"attributes": attributes, "indices": out.indices(&indices), "material": material}))
    }

    fn material(&mut self, id: u32, out: &mut Document) -> Result<usize, ExportError> {
        if let Some(&index) = self.materials.get(&id) {
            return Ok(index);
        }
        let material = &self.world.materials[id as usize];
        let mut json = factors(material, out);
        if let Some(name) = self.world.material_name(MaterialId(id)) {
            json["name"] = name.into();
        }
        if let Some(texture) = material.texture {
            json["pbrMetallicRoughness"]["baseColorTexture"]["index"] =
                self.texture(texture, material.wrap, material.filter, out)?.into();
        }
        if let Some(texture) = material.emissive_texture {
            json["emissiveTexture"]["index"] = self.texture(texture, material.wrap, material.filter, out)?.into();
        }
        let beyond_gltf = extras::Material {
            surface: match material.surface {
                Surface::Add => Some(extras::Surface::Add),
                Surface::Multiply => Some(extras::Surface::Multiply),
                Surface::Sky => Some(extras::Surface::Sky),
                Surface::Opaque | Surface::Cutout(_) | Surface::Blend => None,
            },
            color: (material.color.max_element() > 1.0).then_some(material.color.into()),
            lightmap: material
                .lightmap
                .map(|texture| self.texture(texture, [Wrap::Clamp; 2], Filter::Linear, out))
                .transpose()?,
            ignores_lamps: material.ignores_lamps,
        };
        if beyond_gltf != extras::Material::default() {
            json["extras"] = ours(beyond_gltf);
        }
        let index = out.push("materials", &json);
        self.materials.insert(id, index);
        Ok(index)
    }

    fn texture(
        &mut self,
        id: TextureId,
        wrap: [Wrap; 2],
        filter: Filter,
        out: &mut Document,
    ) -> Result<usize, ExportError> {
        if !self.images.contains_key(&id) {
            let (texture, mut png) = (&self.world.textures[id.index()], Vec::new());
            PngEncoder::new(&mut png)
                .write_image(texture.texels.as_flattened(), texture.width, texture.height, ExtendedColorType::Rgba8)
                .map_err(|error| ExportError::Texture(error.to_string()))?;
            self.images.insert(id, out.png(png));
        }
        let [across, down] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => 10497,
            Wrap::Clamp => 33071,
            Wrap::Mirror => 33648,
        });
        let mut sampler = json!({"wrapS": across, "wrapT": down});
        if filter == Filter::Nearest {
            sampler["magFilter"] = NEAREST.into();
        }
        let sampler = out.share("samplers", &sampler);
        Ok(out.share("textures", &json!({"source": self.images[&id], "sampler": sampler})))
    }
}

/// All of a material but its textures and extras.
fn factors(material: &Material, out: &mut Document) -> Value {
    let color = material.color.clamp(Vec4::ZERO, Vec4::ONE).to_array();
    let mut json = json!({"pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0}});
    if material.two_sided {
        json["doubleSided"] = true.into();
    }
    if let Surface::Cutout(cutoff) = material.surface {
        (json["alphaMode"], json["alphaCutoff"]) = ("MASK".into(), cutoff.max(0.0).into());
    } else if material.surface.is_blended() {
        json["alphaMode"] = "BLEND".into();
    }
    if material.unlit {
        json["extensions"][out.using("KHR_materials_unlit")] = json!({});
    }
    let strength = material.emissive.max_element();
    if strength > 0.0 {
        json["emissiveFactor"] = json!((material.emissive.max(Vec3::ZERO) / strength.max(1.0)).to_array());
    }
    if strength > 1.0 {
        json["extensions"][out.using("KHR_materials_emissive_strength")] = json!({"emissiveStrength": strength});
    }
    json
}
