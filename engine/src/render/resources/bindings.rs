//! Bind groups, which are kept from frame to frame.
//!
//! What differs between draws and dispatches lies in one buffer, and is bound through windows with
//! dynamic offsets. So a group changes only when a buffer or a texture is replaced.

use std::collections::HashMap;

use arrayvec::ArrayVec;
use parking_lot::Mutex;

use crate::render::device::Gpu;

const MOST_BINDINGS: usize = 12;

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
#[derive(Clone, Copy)]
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

#[derive(Debug, PartialEq, Eq, Hash)]
enum Identity {
    Buffer(wgpu::Buffer, Option<u64>),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

type Key = (wgpu::BindGroupLayout, ArrayVec<Identity, MOST_BINDINGS>);

/// The jobs that encode share it.
#[derive(Debug, Default)]
pub(crate) struct BindGroupCache(Mutex<HashMap<Key, wgpu::BindGroup>>);

impl BindGroupCache {
    /// A group keeps what it binds alive, so all are dropped when anything that they can bind has been replaced.
    pub(crate) fn drop_stale(&mut self, gpu: &Gpu) {
        if gpu.created.resources.take() > 0 {
            self.0.get_mut().clear();
        }
    }

    pub(crate) fn get(&self, gpu: &Gpu, layout: &wgpu::BindGroupLayout, resources: &[Bound]) -> wgpu::BindGroup {
        let identities = resources.iter().map(|&bound| match bound {
            Bound::Buffer(buffer) => Identity::Buffer(buffer.clone(), None),
            Bound::Window { buffer, size, .. } => Identity::Buffer(buffer.clone(), Some(size)),
            Bound::Texture(view) => Identity::Texture(view.clone()),
            Bound::Sampler(sampler) => Identity::Sampler(sampler.clone()),
        });
        let key = (layout.clone(), identities.collect());
        self.0.lock().entry(key).or_insert_with(|| bind(gpu, layout, resources)).clone()
    }
}
