//! The world as the GPU holds it.

use wgpu::BufferUsages;

use super::buffers;
use super::column::{GpuColumn, Uploader};
use super::found_tree::FoundTree;
use super::frame_data::FrameData;
use super::movers::MoverUploads;
use super::palette::Palette;
use super::pipelines::Pipelines;
use crate::jobs::Workers;
use crate::render::records::Instance;
use crate::render::{Gpu, RenderError};
use crate::visibility::ViewList;
use crate::world::{Column, Cursor, ObjectTable, World};

/// How many rows of a table go in one buffer. A page of objects must fit one binding even when
/// every one of them becomes an instance, so no list on the GPU can overflow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paging {
    pub(crate) objects: u32,
    pub(crate) members: u32,
}

impl Paging {
    pub(crate) fn of(gpu: &Gpu) -> Self {
        // Larger pages would only make the scratch buffers larger.
        const MOST_BYTES: u64 = 128 << 20;
        let bytes = buffers::size_limit(gpu, BufferUsages::STORAGE).min(MOST_BYTES);
        let rows = |row_bytes: usize| 1 << (bytes / row_bytes as u64).max(32).ilog2();
        Self { objects: rows(size_of::<Instance>()), members: rows(size_of::<u32>()) }
    }
}

/// What the cone test reads of the static objects, or of the movers.
#[derive(Debug)]
pub(crate) struct ResidentObjects {
    pub(crate) spheres: GpuColumn,
    pub(crate) rows: GpuColumn,
    pub(crate) members: GpuColumn,
}

#[derive(Debug)]
pub(crate) struct Resident {
    /// Which world this is a copy of.
    world: Cursor,
    pub(crate) paging: Paging,
    pub(crate) palette: Palette,
    pub(crate) materials: GpuColumn,
    pub(crate) vertices: GpuColumn,
    pub(crate) indices: GpuColumn,
    pub(crate) submeshes: GpuColumn,
    /// Static objects, then movers.
    pub(crate) objects: [ResidentObjects; 2],
    pub(crate) movers: MoverUploads,
    pub(crate) found_tree: FoundTree,
    /// For each opaque bucket of pictures and of shadow maps, two for each of its submeshes: plain and mirrored.
    most_commands: [Vec<u32>; 2],
    /// Whether vertex shaders can read storage.
    may_pull: bool,
    counted_submeshes: Cursor,
}

impl Resident {
    pub(crate) fn new(gpu: &Gpu, world: &World, may_pull: bool) -> Self {
        let paging = Paging::of(gpu);
        let storage = |label, page_rows| GpuColumn::new(label, BufferUsages::STORAGE, page_rows);
        let pulled = if may_pull { BufferUsages::STORAGE } else { BufferUsages::empty() };
        Self {
            world: world.materials.cursor(),
            paging,
            palette: Palette::default(),
            materials: storage("materials", None),
            vertices: GpuColumn::new("vertices", BufferUsages::VERTEX | pulled, None),
            indices: GpuColumn::new("indices", BufferUsages::INDEX | pulled, None),
            submeshes: storage("meshes and clusters", None),
            objects: std::array::from_fn(|_| ResidentObjects {
                spheres: storage("spheres", Some(paging.objects)),
                rows: storage("objects", Some(paging.objects)),
                members: storage("members", Some(paging.members)),
            }),
            movers: MoverUploads::default(),
            found_tree: FoundTree::new(),
            most_commands: Default::default(),
            may_pull,
            counted_submeshes: Cursor::default(),
        }
    }

    pub(crate) fn is_copy_of(&self, world: &World) -> bool {
        world.materials.is_followed_by(self.world)
    }

    pub(crate) fn follow_materials(
        &mut self,
        uploader: &mut Uploader,
        world: &World,
        pipelines: &Pipelines,
        anisotropy: u16,
        workers: &Workers,
    ) -> Result<(), RenderError> {
        let has_changed = std::mem::replace(&mut self.world, world.materials.cursor()) != self.world;
        if has_changed || self.palette.textures.is_empty() {
            self.palette.follow(uploader, world, pipelines, anisotropy, workers)?;
            self.counted_submeshes = Cursor::default();
        }
        Ok(())
    }

    /// Whether the meshes fit a binding, and all their instances' vertices can be numbered.
    pub(crate) fn can_pull(&self, gpu: &Gpu, world: &World) -> bool {
        let fits = |column: &GpuColumn| column.page(0).size() <= buffers::size_limit(gpu, BufferUsages::STORAGE);
        self.may_pull && fits(&self.vertices) && fits(&self.indices) && world.tally().triangles * 3 <= u32::MAX.into()
    }

    /// Uploads what changed, but for the movers. Objects are left out while the CPU does the culling.
    pub(crate) fn follow(
        &mut self,
        uploader: &mut Uploader,
        world: &World,
        with_objects: bool,
    ) -> Result<(), RenderError> {
        self.vertices.follow(uploader, &world.statics.vertices)?;
        self.indices.follow(uploader, &world.statics.indices)?;

        if with_objects {
            self.materials.follow(uploader, &self.palette.rows)?;
            self.submeshes.follow(uploader, &world.statics.submeshes)?;
            self.objects[0].follow(uploader, &world.statics.objects, &world.statics.members)?;
            self.count_submeshes(world);
        }
        Ok(())
    }

    /// Uploads what the views will read of the movers. It adds to the frame's lists, so the plan must be made first.
    pub(crate) fn follow_movers(
        &mut self,
        to: (&mut Uploader, &mut FrameData),
        world: &World,
        views: &ViewList,
        culls_on_gpu: bool,
    ) -> Result<(), RenderError> {
        self.movers.scatter.restart();
        let ResidentObjects { spheres, rows, members } = &mut self.objects[1];
        if culls_on_gpu { self.movers.follow(to, [spheres, rows, members], world, views) } else { Ok(()) }
    }

    fn count_submeshes(&mut self, world: &World) {
        let submeshes = &world.statics.submeshes;
        if std::mem::replace(&mut self.counted_submeshes, submeshes.cursor()) == submeshes.cursor() {
            return;
        }
        for (kind, most) in self.most_commands.iter_mut().enumerate() {
            most.clear();
            most.resize(self.palette.buckets(kind == 1).opaque.len(), 0);
            for submesh in submeshes.iter().filter(|submesh| submesh.index_count > 0 && submesh.blended == 0) {
                let bucket = self.palette.rows[submesh.material as usize].buckets[kind];
                most.get_mut(bucket as usize).into_iter().for_each(|most| *most += 2);
            }
        }
    }

    pub(crate) fn most_commands(&self, casts: bool) -> &[u32] {
        &self.most_commands[usize::from(casts)]
    }
}

impl ResidentObjects {
    fn follow(
        &mut self,
        uploader: &mut Uploader,
        table: &ObjectTable,
        members: &Column<u32>,
    ) -> Result<(), RenderError> {
        self.spheres.follow(uploader, &table.spheres)?;
        self.rows.follow(uploader, &table.rows)?;
        self.members.follow(uploader, members)
    }
}
