//! Instances and commands from the CPU's survivors: the twin of the compaction shaders.

use std::ops::Range;

use viewcone_shaders::constants::LAYERS;

use crate::render::records::{Command, Instance};
use crate::render::resources::palette::Palette;
use crate::visibility::{ViewProjection, Visibility};
use crate::world::{ObjectId, World, unpack_color};

/// A frame's draws, each view's in the order that the GPU would have put them.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub(crate) instances: Vec<Instance>,
    pub(crate) commands: Vec<Command>,
    /// How many of those are not for shadow maps.
    pub(crate) picture_commands: u64,
    /// The triangles of those that are opaque and take the aperture test.
    pub(crate) tested_triangles: u64,
    /// The commands of each list of the last view.
    pub(crate) lists: Vec<Range<u32>>,
    /// A list, a rank within it, and the object.
    order: Vec<(u32, i64, ObjectId)>,
}

impl Listing {
    pub(super) fn clear(&mut self) {
        self.instances.clear();
        self.commands.clear();
        (self.picture_commands, self.tested_triangles) = (0, 0);
    }

    /// Adds a view's survivors. Objects with any of the `exempt` flags do not need the aperture test,
    /// and nor do those that the view's exits spare.
    pub(super) fn add(&mut self, world: &World, palette: &Palette, seen: Visibility, exempt: u32) {
        let (projection, casts) = (&seen.flood.projection, seen.flood.kind.casts());
        let lod = |row| world.select_lod(row, seen.flood.lod_eye);
        let (buckets, blended) = (palette.buckets(casts).opaque.len() as u32, palette.buckets(casts).blended_list());
        self.order.clear();
        self.order.extend(seen.objects().iter().map(|&object| {
            let (row, submesh, _) = world.look_up(object);
            let rank = if submesh.blended == 0 {
                i64::from(lod(row)) * 2 + i64::from(row.is_mirrored())
            } else {
                let centre = row.centre(submesh) - projection.eye();
                let distance =
                    if projection.is_parallel { centre.dot(projection.forward) } else { centre.length() } as f32;
                -i64::from(distance.abs().to_bits()) * distance.signum() as i64
            };
            let list = || {
                let is_spared = row.flags & exempt != 0 || seen.apertures.exits.spare(world, object, projection);
                palette.rows[submesh.material as usize].buckets[usize::from(casts)]
                    + if is_spared { 0 } else { buckets }
            };
            (if submesh.blended == 0 { list() } else { blended as u32 }, rank, object)
        }));
        self.order.sort_unstable();

        self.lists.clear();
        self.lists.resize(blended + 1, 0..0);
        for run in self.order.chunk_by(|a, b| a.0 != blended as u32 && (a.0, a.1) == (b.0, b.1)) {
            let (list, row) = (&mut self.lists[run[0].0 as usize], world.look_up(run[0].2).0);
            let submesh = &world.statics.submeshes[lod(row) as usize];
            let next = self.commands.len() as u32;
            *list = if list.end == 0 { next } else { list.start }..next + 1;
            self.picture_commands += u64::from(!casts);
            if !casts && (buckets..2 * buckets).contains(&run[0].0) {
                self.tested_triangles += submesh.triangle_count() * run.len() as u64;
            }
            self.commands.push(Command {
                index_count: submesh.index_count,
                instance_count: run.len() as u32,
                first_index: if row.is_mirrored() { submesh.mirrored_first_index } else { submesh.first_index },
                base_vertex: submesh.base_vertex,
                first_instance: self.instances.len() as u32,
            });
            self.instances.extend(run.iter().map(|&(_, _, object)| instance_of(world, palette, projection, object)));
        }
    }
}

fn instance_of(world: &World, palette: &Palette, projection: &ViewProjection, object: ObjectId) -> Instance {
    let (row, submesh, _) = world.look_up(object);
    let material = &palette.rows[submesh.material as usize];
    // Rounded as the shader rounds, so that both give the same picture.
    let (eye, remainder) = projection.split_eye();
    let relative = |axis: usize| {
        row.transform[axis].with_w((row.transform[axis].w - eye[axis]) + (row.remainder[axis] - remainder[axis]))
    };
    Instance {
        transform: [0, 1, 2].map(relative),
        color: material.color * unpack_color(row.tint),
        emissive: material.emissive,
        object: object.0,
        cell: row.cell | row.flags & LAYERS,
        layers: material.layers,
        flags: material.flags | row.flags & !LAYERS,
    }
}
