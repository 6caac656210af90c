//! Bind groups, which are kept from frame to frame.
//!
//! What differs between draws and dispatches lies in one buffer, and is bound through windows with
//! dynamic offsets. So a group changes only when a buffer or a texture is replaced.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use arrayvec::ArrayVec;
use foldhash::quality::FixedState;
use parking_lot::Mutex;

use crate::render::device::Gpu;

pub(crate) const MOST_BINDINGS: usize = 16;

/// What a shader has at one of its bindings.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    /// These two are windows.
    Uniform,
    Section,
    Read,
    Write,
    Other(wgpu::BindingType),
}

/// What is bound there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Bound<'a> {
    Buffer(&'a wgpu::Buffer),
    /// Only its offset may change without a new group.
    Window {
        buffer: &'a wgpu::Buffer,
        offset: u32,
        size: u64,
    },
    Texture(&'a wgpu::TextureView),
    Sampler(&'a wgpu::Sampler),
}

/// A layout whose bindings are numbered 0, 1, 2 and so on.
pub(crate) fn layout(
    gpu: &Gpu,
    bindings: impl IntoIterator<Item = (wgpu::ShaderStages, Binding)>,
) -> wgpu::BindGroupLayout {
    use wgpu::BufferBindingType::{Storage, Uniform};
    let buffer = |ty, has_dynamic_offset| wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
    let entry = |(binding, (visibility, kind))| {
        let ty = match kind {
            Binding::Uniform => buffer(Uniform, true),
            Binding::Section => buffer(Storage { read_only: true }, true),
            Binding::Read => buffer(Storage { read_only: true }, false),
            Binding::Write => buffer(Storage { read_only: false }, false),
            Binding::Other(ty) => ty,
        };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    };
    let entries: Vec<_> = (0..).zip(bindings).map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

/// Makes a group afresh.
pub(crate) fn bind(gpu: &Gpu, layout: &wgpu::BindGroupLayout, resources: &[Bound]) -> wgpu::BindGroup {
    let entries = (0..).zip(resources).map(|(binding, &bound)| {
        let resource = match bound {
            Bound::Buffer(buffer) => buffer.as_entire_binding(),
            Bound::Window { buffer, size, .. } => {
                wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size: size.try_into().ok() })
            }
            Bound::Texture(view) => wgpu::BindingResource::TextureView(view),
            Bound::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
        };
        wgpu::BindGroupEntry { binding, resource }
    });
    let entries: ArrayVec<_, MOST_BINDINGS> = entries.collect();
    gpu.created.bind_groups.add();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// The dynamic offsets that go with a group of these.
pub(crate) fn offsets(resources: &[Bound]) -> ArrayVec<u32, MOST_BINDINGS> {
    let offset = |bound: &Bound| if let Bound::Window { offset, .. } = *bound { Some(offset) } else { None };
    resources.iter().filter_map(offset).collect()
}

/// What a group binds at one binding, whatever the offset.
#[derive(Debug)]
enum Held {
    Buffer(wgpu::Buffer),
    Window(wgpu::Buffer, u64),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

impl Held {
    fn new(bound: Bound) -> Self {
        match bound {
            Bound::Buffer(buffer) => Self::Buffer(buffer.clone()),
            Bound::Window { buffer, size, .. } => Self::Window(buffer.clone(), size),
            Bound::Texture(view) => Self::Texture(view.clone()),
            Bound::Sampler(sampler) => Self::Sampler(sampler.clone()),
        }
    }

    fn bound(&self) -> Bound<'_> {
        match self {
            Self::Buffer(buffer) => Bound::Buffer(buffer),
            Self::Window(buffer, size) => Bound::Window { buffer, offset: 0, size: *size },
            Self::Texture(view) => Bound::Texture(view),
            Self::Sampler(sampler) => Bound::Sampler(sampler),
        }
    }
}

#[derive(Debug)]
struct Entry {
    layout: wgpu::BindGroupLayout,
    resources: Vec<Held>,
    group: wgpu::BindGroup,
}

/// By the hash of a layout and its resources, so that a search clones no handle. The jobs that encode share it.
#[derive(Debug, Default)]
pub(crate) struct BindGroupCache(Mutex<BTreeMap<u64, Entry>>);

impl BindGroupCache {
    /// A group keeps what it binds alive, so all are dropped when anything that they can bind has been replaced.
    pub(crate) fn drop_stale(&mut self, gpu: &Gpu) {
        if gpu.created.resources.take() > 0 {
            self.0.get_mut().clear();
        }
    }

    pub(crate) fn get<'a>(
        &self,
        gpu: &Gpu,
        layout: &wgpu::BindGroupLayout,
        resources: &[Bound<'a>],
    ) -> wgpu::BindGroup {
        let at_start = |&bound: &Bound<'a>| match bound {
            Bound::Window { buffer, size, .. } => Bound::Window { buffer, offset: 0, size },
            whole => whole,
        };
        let wanted: ArrayVec<_, MOST_BINDINGS> = resources.iter().map(at_start).collect();
        let (hash, mut entries) = (FixedState::default().hash_one((layout, &wanted)), self.0.lock());
        let is_same =
            |entry: &&Entry| entry.layout == *layout && entry.resources.iter().map(Held::bound).eq(wanted.clone());
        if let Some(entry) = entries.get(&hash).filter(is_same) {
            return entry.group.clone();
        }
        let (group, resources) = (bind(gpu, layout, resources), wanted.into_iter().map(Held::new).collect());
        entries.insert(hash, Entry { layout: layout.clone(), resources, group: group.clone() });
        group
    }
}
