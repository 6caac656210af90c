//! A finished frame, read back.

use super::device::Gpu;
use super::error::RenderError;
use super::passes::in_flight::{DrawReport, Traced};
use super::passes::readback::Readback;
use super::resources::bindings::{self, Bound};
use super::resources::kernel;
use super::resources::target::{Attachments, OBJECT_FORMAT, Samples, Target};
use crate::visibility::Reflection;
use crate::world::{CellId, ObjectId, Surface, World};

/// The colours, depths and objects of a frame's pixels, each top row first.
///
/// ```
/// use viewcone::{Frame, Gpu, Level, Renderer};
///
/// let (level, mut renderer) = (Level::generate("offices,cells=4")?, Renderer::new(&Gpu::open()?)?);
/// let cameras = [level.spawns()[0].camera([64, 36])];
/// let capture = Frame::default().capture(level.world(), &cameras, &mut renderer)?;
///
/// // Picking: what is under the middle of the picture, and how far away?
/// let middle = 18 * 64 + 32;
/// let object = capture.objects()[middle].ok_or("nothing is there")?;
/// assert!(capture.drawn(0).contains(&object));
/// println!("object {object} is {} m ahead", capture.depths()[middle]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Capture {
    size: [u32; 2],
    rgba: Vec<u8>,
    pub(crate) samples: Samples,
    /// One for each sample. With several, a last one stands for the pixels' centres.
    pub(crate) layers: Vec<Layer>,
    /// For each camera, and then for each reflection.
    pub(crate) traced: Vec<Traced>,
    pub(crate) picks_lod: bool,
    /// What its mirrors show, and for each depth of mirrors the picture that has those views.
    pub(crate) reflections: Vec<Reflection>,
    pub(crate) reflection_atlases: Vec<Capture>,
    /// Each mirror that was left blank for want of room, after the view that it is seen in.
    pub(crate) crowded_out: Vec<(usize, u32)>,
    pub(super) report: DrawReport,
}

/// What one sample of each pixel shows.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub(crate) depths: Vec<f32>,
    pub(crate) objects: Vec<Option<ObjectId>>,
}

impl Capture {
    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Four sRGB bytes for each pixel.
    pub fn rgba(&self) -> &[u8] {
        &self.rgba
    }

    /// For each pixel, the distance along the view direction to the opaque surface that its
    /// centre shows. Sky and nothing are infinitely far, and a mirror is a surface. Where the samples of a pixel show
    /// different objects, this is the first sample's.
    pub fn depths(&self) -> &[f32] {
        &self.layers[self.layers.len() - 1].depths
    }

    /// For each pixel, the object that the opaque surface belongs to.
    pub fn objects(&self) -> &[Option<ObjectId>] {
        &self.layers[self.layers.len() - 1].objects
    }

    /// The objects that were drawn for one of the frame's cameras, in the order of their ids.
    pub fn drawn(&self, camera: usize) -> &[ObjectId] {
        self.traced.get(camera).map_or(&[], |traced| &traced.drawn)
    }

    /// The objects that passed that camera's cone test but were hidden, in the order of their ids.
    pub fn occluded(&self, camera: usize) -> &[ObjectId] {
        self.traced.get(camera).map_or(&[], |traced| &traced.occluded)
    }

    /// The cell that that camera's flood started in.
    pub(crate) fn eye_cell(&self, camera: usize) -> Option<CellId> {
        self.traced.get(camera)?.eye_cell
    }

    /// What the GPU did.
    pub fn report(&self) -> DrawReport {
        self.report
    }
}

impl Layer {
    /// The reciprocal of a plane's depth is linear on the screen, and the samples balance.
    fn at_centres(samples: &[Self]) -> Self {
        let first = &samples[0];
        let depth = |at: usize| match samples.iter().all(|sample| sample.objects[at] == first.objects[at]) {
            true => samples.len() as f32 / samples.iter().map(|sample| sample.depths[at].recip()).sum::<f32>(),
            false => first.depths[at],
        };
        Self { depths: (0..first.depths.len()).map(depth).collect(), objects: first.objects.clone() }
    }
}

/// What captures of one size and kind are drawn into and read through.
#[derive(Debug)]
pub(super) struct Reader {
    pub(super) target: Target,
    pub(super) samples: Samples,
    unpack: wgpu::RenderPipeline,
    /// One sample's depths, and its objects.
    unpacked: [Target; 2],
}

impl Reader {
    pub(super) fn new(gpu: &Gpu, size: [u32; 2], samples: Samples) -> Result<Self, RenderError> {
        let (target, sampling) = (Target::offscreen(gpu, size)?, samples.sampling());
        let module = &kernel::module(gpu, viewcone_shaders::UNPACK, sampling);
        let layout = bindings::layout(gpu, [(wgpu::ShaderStages::FRAGMENT, kernel::attachment(sampling)); 2]);
        let targets = &[Some(OBJECT_FORMAT.into()), Some(OBJECT_FORMAT.into())];
        let unpack = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("unpack"),
            layout: Some(&kernel::pipeline_layout(gpu, &[&layout])),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets,
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview: None,
            cache: None,
        });
        let plain = || Target::create(gpu, size, OBJECT_FORMAT, Samples::One, wgpu::TextureUsages::COPY_SRC);
        Ok(Self { target, samples, unpack, unpacked: [plain()?, plain()?] })
    }

    /// Reads back the frame that was drawn into its target and these attachments.
    pub(super) fn read(&self, gpu: &Gpu, world: &World, attachments: &Attachments) -> Result<Capture, RenderError> {
        let rgba = bytemuck::cast_slice(&read_texels(gpu, &self.target)?).to_vec();
        let layers = (0..self.samples.count()).map(|sample| self.read_sample(gpu, world, attachments, sample));
        let mut layers = layers.collect::<Result<Vec<_>, _>>()?;
        layers.extend((layers.len() > 1).then(|| Layer::at_centres(&layers)));
        let (traced, report, reflections, reflection_atlases) = Default::default();
        Ok(Capture {
            size: self.target.size(),
            rgba,
            samples: self.samples,
            layers,
            traced,
            picks_lod: false,
            reflections,
            reflection_atlases,
            crowded_out: Vec::new(),
            report,
        })
    }

    fn read_sample(
        &self,
        gpu: &Gpu,
        world: &World,
        attachments: &Attachments,
        sample: u32,
    ) -> Result<Layer, RenderError> {
        let ids = Bound::Texture(&attachments.objects.as_ref().expect("the frame was a capture").view);
        let color_attachments = &self.unpacked.each_ref().map(|target| Some(target.attached(true, true)));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass =
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
        pass.set_pipeline(&self.unpack);
        pass.set_bind_group(
            0,
            &bindings::bind(gpu, &self.unpack.get_bind_group_layout(0), &[attachments.depths(), ids]),
            &[],
        );
        pass.draw(sample * 3..sample * 3 + 3, 0..1);
        drop(pass);
        gpu.queue.submit([encoder.finish()]);

        let (stored, ids) = (read_texels(gpu, &self.unpacked[0])?, read_texels(gpu, &self.unpacked[1])?);
        let objects: Vec<_> =
            ids.iter().zip(&stored).map(|(&id, &depth)| (depth != 0).then_some(ObjectId(id))).collect();
        let distance = |(object, &stored): (&Option<ObjectId>, &u32)| {
            let is_solid = object.is_some_and(|object| world.look_up(object).2.surface != Surface::Sky);
            if is_solid { world.space().near() as f32 / f32::from_bits(stored) } else { f32::INFINITY }
        };
        Ok(Layer { depths: objects.iter().zip(&stored).map(distance).collect(), objects })
    }
}

/// Reads a texture of four bytes a texel.
fn read_texels(gpu: &Gpu, target: &Target) -> Result<Vec<u32>, RenderError> {
    let [width, height] = target.size();
    let stride = (width * 4).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let bytes = u64::from(stride) * u64::from(height);
    super::error::within_limit("bytes of a picture", bytes, gpu.device.limits().max_buffer_size)?;
    let readback = Readback::new(gpu, bytes);
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride), rows_per_image: None };
    let to = wgpu::TexelCopyBufferInfo { buffer: &readback.buffer, layout };
    encoder.copy_texture_to_buffer(target.texture.as_image_copy(), to, target.texture.size());
    let submission = gpu.queue.submit([encoder.finish()]);
    readback.request();
    gpu.wait(Some(submission))?;
    readback.read(|bytes| {
        let rows = bytemuck::cast_slice::<u8, u32>(bytes).chunks(stride as usize / 4).take(height as usize);
        rows.flat_map(|row| &row[..width as usize]).copied().collect()
    })
}
