//! The world as the GPU holds it.

use wgpu::BufferUsages;

use super::listing::Instance;
use super::mirror::{Mirror, Uploader};
use super::palette::Palette;
use super::pipelines::Pipelines;
use super::{Gpu, RenderError, buffers};
use crate::visibility::Lamps;
use crate::world::{Column, Cursor, ObjectTable, World};

/// How many rows of a table go in one buffer. A page of objects must fit one binding even when
/// every one of them becomes an instance, so no list on the GPU can overflow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Paging {
    pub(super) objects: u32,
    pub(super) members: u32,
}

impl Paging {
    pub(super) fn of(gpu: &Gpu) -> Self {
        // Larger pages would only make the scratch buffers larger.
        const MOST_BYTES: u64 = 128 << 20;
        let bytes = buffers::size_limit(gpu, BufferUsages::STORAGE).min(MOST_BYTES);
        let rows = |row_bytes: usize| 1 << (bytes / row_bytes as u64).max(32).ilog2();
        Self { objects: rows(size_of::<Instance>()), members: rows(size_of::<u32>()) }
    }
}

/// What the cone test reads of the still objects, or of the movers.
#[derive(Debug)]
pub(super) struct ResidentObjects {
    pub(super) spheres: Mirror,
    pub(super) rows: Mirror,
    pub(super) members: Mirror,
}

#[derive(Debug)]
pub(super) struct Resident {
    /// Which world this is a copy of.
    world: Cursor,
    pub(super) palette: Palette,
    pub(super) materials: Mirror,
    pub(super) vertices: Mirror,
    pub(super) indices: Mirror,
    pub(super) parts: Mirror,
    /// Still objects, then movers.
    pub(super) objects: [ResidentObjects; 2],
    pub(super) lamps: [Mirror; 3],
    pub(super) found_tree: Mirror,
    /// For each opaque bucket, where its commands start; then where the last one's end.
    pub(super) first_commands: Vec<u32>,
    counted_parts: Cursor,
}

impl Resident {
    pub(super) fn new(uploader: &mut Uploader, world: &World, pipelines: &Pipelines) -> Result<Self, RenderError> {
        let paging = Paging::of(uploader.gpu);
        let storage = |label, page_rows| Mirror::new(label, BufferUsages::STORAGE, page_rows);
        Ok(Self {
            world: world.materials.cursor(),
            palette: Palette::new(uploader, world, pipelines)?,
            materials: storage("materials", None),
            vertices: Mirror::new("vertices", BufferUsages::VERTEX, None),
            indices: Mirror::new("indices", BufferUsages::INDEX, None),
            parts: storage("meshes and clusters", None),
            objects: std::array::from_fn(|_| ResidentObjects {
                spheres: storage("spheres", Some(paging.objects)),
                rows: storage("objects", Some(paging.objects)),
                members: storage("members", Some(paging.members)),
            }),
            lamps: ["lights", "lists of lights", "lights in lists"].map(|label| storage(label, None)),
            found_tree: storage("nodes of found cells", None),
            first_commands: Vec::new(),
            counted_parts: Cursor::default(),
        })
    }

    pub(super) fn is_copy_of(&self, world: &World) -> bool {
        self.world == world.materials.cursor()
    }

    /// Uploads what changed. Objects are left out while the CPU does the culling.
    pub(super) fn follow(
        &mut self,
        uploader: &mut Uploader,
        world: &World,
        lamps: &Lamps,
        with_objects: bool,
    ) -> Result<(), RenderError> {
        self.vertices.follow(uploader, &world.stills.vertices)?;
        self.indices.follow(uploader, &world.stills.indices)?;
        self.lamps[0].follow(uploader, &lamps.table)?;
        self.lamps[1].follow(uploader, &lamps.lists.heads)?;
        self.lamps[2].follow(uploader, &lamps.lists.items)?;
        self.found_tree.follow(uploader, &world.layout.packed_tree)?;
        if with_objects {
            self.materials.follow(uploader, &self.palette.rows)?;
            self.parts.follow(uploader, &world.stills.parts)?;
            self.objects[0].follow(uploader, &world.stills.objects, &world.stills.members)?;
            self.objects[1].follow(uploader, &world.movers.objects, &world.movers.members.items)?;
            self.share_out_commands(world);
        }
        Ok(())
    }

    /// Gives each bucket room for two commands a part: plain and mirrored.
    fn share_out_commands(&mut self, world: &World) {
        let parts = &world.stills.parts;
        if std::mem::replace(&mut self.counted_parts, parts.cursor()) == parts.cursor() {
            return;
        }
        self.first_commands.clear();
        self.first_commands.resize(self.palette.buckets.len() + 1, 0);
        for part in parts.iter().filter(|part| part.index_count > 0) {
            self.first_commands[self.palette.rows[part.material as usize].bucket as usize] += 2;
        }
        self.first_commands.iter_mut().fold(0, |first, room| first + std::mem::replace(room, first));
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
