//! A world's materials on the GPU, sorted into buckets. One multi-draw draws a bucket, since its
//! materials share a pipeline and a texture array.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use viewcone_shaders::constants;

use super::bindings::{self, Bound};
use super::column::Uploader;
use super::pipeline_key::SurfaceKey;
use super::pipelines::Pipelines;
use super::resampling::Alpha;
use super::textures::{Layer, Sampler, TextureArray, side_for};
use crate::jobs::Workers;
use crate::render::RenderError;
use crate::render::error::within_limit;
use crate::world::{Column, Cursor, Filter, Material, Surface, World, Wrap};

/// Each size of texture costs draw calls, so there are few.
const SIDES: std::ops::RangeInclusive<u32> = 128..=2048;
/// Blended surfaces are drawn in one sorted run, so all their textures share one array, and one
/// large texture must not inflate the rest.
const BLENDED_SIDE: u32 = 512;

/// `Material` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MaterialRow {
    pub(crate) color: Vec4,
    pub(crate) emissive: Vec4,
    pub(crate) layers: u32,
    pub(crate) flags: u32,
    /// In a picture, and in a shadow map.
    pub(crate) buckets: [u32; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bucket {
    pub(crate) surface: SurfaceKey,
    /// Which of the [`Palette::textures`] it samples.
    pub(crate) textures: usize,
}

/// Each has a list of commands without the aperture test, then each has one with it, and the blended list comes last.
#[derive(Debug, Default)]
pub(crate) struct Buckets {
    /// Cutouts come last, since they are slow to write depths.
    pub(crate) opaque: Vec<Bucket>,
    pub(crate) blended: Bucket,
    pub(crate) has_blended: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Palette {
    pub(crate) rows: Column<MaterialRow>,
    /// For pictures, and for shadow maps, which tell far fewer materials apart.
    buckets: [Buckets; 2],
    /// Each binds one array of textures and its sampler, with the lightmaps.
    pub(crate) textures: Vec<wgpu::BindGroup>,
    /// The first is for blended surfaces.
    stacks: Vec<TextureArray>,
    lightmaps: TextureArray,
    seen_textures: Cursor,
}

impl Palette {
    /// Sorts the materials afresh, and uploads only the textures that are new.
    pub(crate) fn follow(
        &mut self,
        uploader: &mut Uploader,
        world: &World,
        pipelines: &Pipelines,
        anisotropy: u16,
        workers: &Workers,
    ) -> Result<(), RenderError> {
        let limits = uploader.gpu.device.limits();
        let (most_layers, widest) = (
            limits.max_texture_array_layers.min(1 << (32 - constants::LIGHTMAP_SHIFT)) as usize,
            limits.max_texture_dimension_2d,
        );
        let Self { stacks, lightmaps, seen_textures, .. } = self;
        stacks.resize_with(stacks.len().max(1), TextureArray::default);
        for changed in world.textures.changes(seen_textures) {
            stacks.iter_mut().chain([&mut *lightmaps]).for_each(|stack| stack.forget(&changed));
        }
        let has_lightmaps = world.materials.iter().any(|material| material.lightmap.is_some());
        let mut blended = Bucket {
            surface: SurfaceKey { blended: true, two_sided: true, lightmaps: has_lightmaps, ..SurfaceKey::default() },
            textures: 0,
        };
        let (mut rows, mut buckets, mut samplers) = (Vec::new(), Vec::new(), vec![(0, Sampler::default())]);

        for material in world.materials.iter() {
            let sampled = [material.texture, material.emissive_texture];
            let side = sampled
                .iter()
                .flatten()
                .map(|texture| side_for(&world.textures[texture.index()], material.filter))
                .max();
            let surface = SurfaceKey {
                textures: side.is_some(),
                glow: material.emissive_texture.is_some(),
                lightmaps: has_lightmaps && material.surface != Surface::Sky,
                cutout: matches!(material.surface, Surface::Cutout(_)),
                sky: material.surface == Surface::Sky,
                two_sided: material.two_sided,
                upright: material.upright,
                blended: false,
                mirrors: material.mirror.is_some(),
            };
            let (array, bucket) = if material.surface.is_blended() {
                stacks[0].side = stacks[0].side.max(side.unwrap_or(0).min(BLENDED_SIDE));
                blended.surface.textures |= surface.textures;
                blended.surface.glow |= surface.glow;
                blended.surface.upright |= surface.upright;
                (0, 0)
            } else {
                let array = side.map_or(0, |side| {
                    stack_for(stacks, material, side.clamp(*SIDES.start(), *SIDES.end()).min(widest), most_layers)
                });
                let sampler = side.map_or(Sampler::default(), |_| Sampler {
                    wrap: material.wrap,
                    filter: material.filter,
                    cutout: surface.cutout,
                });
                let bucket = Bucket { surface, textures: place_in(&mut samplers, (array, sampler)) };
                (array, place_in(&mut buckets, bucket))
            };
            let [base, glow] = layers_of(material).map(|layer| layer.map_or(0, |layer| stacks[array].layer_of(layer)));
            let lightmap =
                material.lightmap.map_or(0, |texture| lightmaps.layer_of((texture, Filter::Linear, Alpha::Unused)));
            let cutoff = if let Surface::Cutout(cutoff) = material.surface { cutoff } else { 0.0 };
            rows.push(MaterialRow {
                color: material.color,
                emissive: material.emissive.extend(cutoff),
                layers: material.mirror.unwrap_or(base | glow << 16),
                flags: flags_of(material) | lightmap << constants::LIGHTMAP_SHIFT,
                buckets: [bucket as u32, constants::CASTS_NOTHING],
            });
        }
        let mut casters = Vec::new();
        for (row, _) in rows.iter_mut().zip(world.materials.iter()).filter(|(_, material)| material.casts_shadows()) {
            row.buckets[1] = place_in(&mut casters, buckets[row.buckets[0] as usize].for_casters()) as u32;
        }
        for (kind, buckets) in [&mut buckets, &mut casters].into_iter().enumerate() {
            put_cutouts_last(buckets, rows.iter_mut().map(|row| &mut row.buckets[kind]));
        }

        within_limit("textures of blended surfaces", stacks[0].layers.len() as u64, most_layers as u64)?;
        within_limit("lightmaps", lightmaps.layers.len() as u64, most_layers as u64)?;
        let sides = lightmaps
            .layers
            .iter()
            .flatten()
            .map(|&(texture, filter, _)| side_for(&world.textures[texture.index()], filter));
        lightmaps.side = sides.max().unwrap_or(1).min(widest);
        let lightmaps = lightmaps.upload(uploader, &world.textures, false, most_layers, workers)?;
        let arrays = stacks
            .iter_mut()
            .map(|stack| stack.upload(uploader, &world.textures, true, most_layers, workers))
            .collect::<Result<Vec<_>, _>>()?;
        let (gpu, clamped) =
            (uploader.gpu, Sampler { wrap: [Wrap::Clamp; 2], ..Sampler::default() }.create(uploader.gpu, 1, 1));
        let bind = |(array, sampler): (usize, Sampler)| {
            use Bound::{Sampler, Texture};
            let sampler = sampler.create(gpu, stacks[array].side, anisotropy);
            let resources = [Texture(&arrays[array]), Texture(&lightmaps), Sampler(&sampler), Sampler(&clamped)];
            bindings::bind(gpu, &pipelines.texture_layout, &resources)
        };
        self.textures = samplers.into_iter().map(bind).collect();
        let has_blended = world.materials.iter().any(|material| material.surface.is_blended());
        self.buckets =
            [Buckets { opaque: buckets, blended, has_blended }, Buckets { opaque: casters, ..Buckets::default() }];
        self.rows = rows.into();
        Ok(())
    }

    pub(crate) fn buckets(&self, casts: bool) -> &Buckets {
        &self.buckets[usize::from(casts)]
    }
}

impl Bucket {
    /// Only a cutout needs its texture in a shadow map.
    fn for_casters(self) -> Self {
        let SurfaceKey { cutout, two_sided, textures, .. } = self.surface;
        let surface = SurfaceKey { cutout, two_sided, textures: textures && cutout, ..SurfaceKey::default() };
        Self { surface, textures: if surface.textures { self.textures } else { 0 } }
    }
}

impl Buckets {
    pub(crate) fn blended_list(&self) -> usize {
        2 * self.opaque.len()
    }

    /// A list's bucket, and whether it has the aperture test.
    pub(crate) fn of_list(&self, list: usize) -> (&Bucket, bool) {
        let bucket = if list == self.blended_list() { &self.blended } else { &self.opaque[list % self.opaque.len()] };
        (bucket, list >= self.opaque.len())
    }
}

/// `numbers` name buckets, and are brought in line. One that names none stays as it is.
fn put_cutouts_last<'a>(buckets: &mut Vec<Bucket>, numbers: impl Iterator<Item = &'a mut u32>) {
    let unsorted = buckets.clone();
    buckets.sort_by_key(|bucket| bucket.surface.cutout);
    for number in numbers {
        *number = unsorted.get(*number as usize).map_or(*number, |&bucket| place_in(buckets, bucket) as u32);
    }
}

/// Those of its base texture, and of its emissive one.
fn layers_of(material: &Material) -> [Option<Layer>; 2] {
    // A cutout that glows by its own texture must not glow with the colour of its holes.
    let glow = if material.emissive_texture == material.texture { Alpha::of(material) } else { Alpha::Unused };
    [(material.texture, Alpha::of(material)), (material.emissive_texture, glow)]
        .map(|(texture, alpha)| Some((texture?, material.filter, alpha)))
}

/// An opaque stack of this side that has a material's two textures, or can take them.
fn stack_for(stacks: &mut Vec<TextureArray>, material: &Material, side: u32, most_layers: usize) -> usize {
    let fits = |stack: &TextureArray| {
        let lacking =
            layers_of(material).iter().filter(|layer| layer.is_some() && !stack.layers.contains(layer)).count();
        stack.side == side && stack.layers.iter().flatten().count() + lacking <= stack.room(most_layers)
    };
    (1..stacks.len()).find(|&at| fits(&stacks[at])).unwrap_or_else(|| {
        stacks.push(TextureArray::of_side(side));
        stacks.len() - 1
    })
}

fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn flags_of(material: &Material) -> u32 {
    let wraps = |wrap: Wrap| u32::from(material.wrap[0] == wrap) | u32::from(material.wrap[1] == wrap) << 1;
    let flags = [
        (material.two_sided, constants::TWO_SIDED),
        (material.unlit, constants::UNLIT),
        (material.ignores_lamps, constants::NO_LAMPS),
        (material.billboard, constants::BILLBOARD),
        (material.texture.is_some(), constants::TEXTURED),
        (material.emissive_texture.is_some(), constants::GLOW_TEXTURED),
        (material.lightmap.is_some(), constants::LIGHTMAPPED),
        (material.surface == Surface::Add, constants::ADD),
        (material.surface == Surface::Multiply, constants::MULTIPLY),
    ];
    let wrapping = (wraps(Wrap::Clamp) * constants::CLAMP) | (wraps(Wrap::Mirror) * constants::MIRROR);
    flags.into_iter().fold(wrapping, |all, (is_set, flag)| if is_set { all | flag } else { all })
}
