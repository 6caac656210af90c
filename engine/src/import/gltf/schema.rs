//! The parts of glTF's JSON that are read.
//!
//! Transforms are `f64`, so that a level far from the origin keeps its shape. Nothing here is
//! trusted: every index goes through [`item`].

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

pub(super) use crate::scene::item;

/// Declares structs whose every field may be absent.
macro_rules! objects {
    ($($name:ident { $($(#[$meta:meta])* $field:ident: $kind:ty,)* })*) => {$(
        #[derive(Debug, Default, Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "an object")]
        pub(super) struct $name { $($(#[$meta])* pub(super) $field: $kind,)* }
    )*};
}

objects! {
    Header {
        asset: Asset,
        extensions_required: Vec<String>,
    }
    Asset {
        version: String,
    }
    Document {
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<View>,
        buffers: Vec<Buffer>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        images: Vec<Image>,
        samplers: Vec<Sampler>,
        cameras: Vec<Camera>,
        skins: Vec<Skin>,
        animations: Option<Vec<IgnoredAny>>,
        extensions_used: Option<Vec<String>>,
        extensions_required: Vec<String>,
        extensions: DocumentExtensions,
        extras: Option<Box<Value>>,
    }
    DocumentExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        punctual: Lights,
    }
    Scene {
        nodes: Vec<usize>,
    }

    Node {
        name: Box<str>,
        children: Box<[usize]>,
        matrix: Option<Box<[f64; 16]>>,
        translation: [f64; 3],
        rotation: Option<Box<[f64; 4]>>,
        scale: Option<Box<[f64; 3]>>,
        mesh: Option<usize>,
        camera: Option<usize>,
        skin: Option<usize>,
        weights: Box<[f64]>,
        extensions: Option<Box<NodeExtensions>>,
        extras: Option<Box<Value>>,
    }
    NodeExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        punctual: NodeLight,
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Instancing,
        #[serde(rename = "KHR_node_visibility")]
        visibility: Visibility,
    }
    Visibility {
        visible: Option<bool>,
    }
    NodeLight {
        light: Option<usize>,
    }
    Instancing {
        attributes: InstanceAttributes,
    }
    InstanceAttributes {
        #[serde(rename = "TRANSLATION")]
        translation: Option<usize>,
        #[serde(rename = "ROTATION")]
        rotation: Option<usize>,
        #[serde(rename = "SCALE")]
        scale: Option<usize>,
        #[serde(rename = "_COLOR_0")]
        color: Option<usize>,
    }

    Mesh {
        primitives: Vec<Primitive>,
        weights: Box<[f64]>,
    }
    Skin {
        joints: Vec<usize>,
        inverse_bind_matrices: Option<usize>,
    }
    Primitive {
        attributes: std::collections::BTreeMap<Box<str>, usize>,
        targets: Box<[std::collections::BTreeMap<Box<str>, usize>]>,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        extensions: PrimitiveExtensions,
        extras: Option<Box<Value>>,
    }
    PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<Box<Draco>>,
    }
    Draco {
        buffer_view: usize,
        attributes: std::collections::BTreeMap<Box<str>, u32>,
    }
    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")]
        kind: Box<str>,
        sparse: Option<Box<Sparse>>,
    }
    Sparse {
        count: usize,
        indices: SparseData,
        values: SparseData,
    }
    SparseData {
        buffer_view: usize,
        byte_offset: usize,
        component_type: u32,
    }
    View {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: Option<usize>,
        extensions: ViewExtensions,
    }
    ViewExtensions {
        #[serde(rename = "EXT_meshopt_compression")]
        meshopt: Option<Box<Compressed>>,
        #[serde(rename = "KHR_meshopt_compression")]
        newer_meshopt: Option<Box<Compressed>>,
    }
    Compressed {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: Option<String>,
    }
    Buffer {
        uri: Option<String>,
        byte_length: usize,
    }

    Material {
        name: Box<str>,
        pbr_metallic_roughness: BaseColor,
        emissive_factor: [f32; 3],
        emissive_texture: Option<Box<TextureUse>>,
        normal_texture: Option<IgnoredAny>,
        occlusion_texture: Option<IgnoredAny>,
        alpha_mode: Option<Box<str>>,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
        extras: Option<Box<Value>>,
    }
    BaseColor {
        #[serde(alias = "diffuseFactor")]
        base_color_factor: Option<[f32; 4]>,
        #[serde(alias = "diffuseTexture")]
        base_color_texture: Option<Box<TextureUse>>,
        #[serde(alias = "specularGlossinessTexture")]
        metallic_roughness_texture: Option<IgnoredAny>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<IgnoredAny>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emission: Emission,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        diffuse: Option<BaseColor>,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
    }
    Transmission {
        transmission_factor: f32,
    }
    Emission {
        emissive_strength: Option<f32>,
    }
    TextureUse {
        index: usize,
        tex_coord: u32,
        extensions: TextureUseExtensions,
    }
    TextureUseExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform {
        offset: [f32; 2],
        rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<u32>,
    }
    Texture {
        source: Option<usize>,
        sampler: Option<usize>,
        extensions: TextureExtensions,
    }
    TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: OtherSource,
        #[serde(rename = "KHR_texture_basisu")]
        basis: OtherSource,
    }
    OtherSource {
        source: Option<usize>,
    }
    Image {
        uri: Option<String>,
        buffer_view: Option<usize>,
    }
    Sampler {
        mag_filter: u32,
        wrap_s: u32,
        wrap_t: u32,
    }

    Camera {
        perspective: Option<Perspective>,
    }
    Perspective {
        yfov: f64,
    }
    Lights {
        lights: Vec<Light>,
    }
    Light {
        #[serde(rename = "type")]
        kind: String,
        color: Option<[f32; 3]>,
        intensity: Option<f32>,
        range: Option<f64>,
        spot: Spot,
    }
    Spot {
        inner_cone_angle: f64,
        outer_cone_angle: Option<f64>,
    }
}

impl View {
    pub(super) fn compressed(&self) -> Option<&Compressed> {
        self.extensions.newer_meshopt.as_deref().or(self.extensions.meshopt.as_deref())
    }
}

impl Compressed {
    pub(super) fn unpacked_bytes(&self) -> usize {
        self.count.saturating_mul(self.byte_stride)
    }
}
