//! The GPU's copy of the movers, which is kept up to date only where a view looks.
//!
//! A shader reads no mover that a span does not name. So each frame compares the members of its
//! spans with what was last sent of them, and the rest stay stale until they come into view.

use std::ops::Range;

use super::column::{GpuColumn, Uploader};
use super::frame_data::FrameData;
use super::scatter::{RowSet, Scatter};
use crate::geometry::rows;
use crate::render::RenderError;
use crate::visibility::ViewList;
use crate::world::{ObjectId, World};

#[derive(Debug, Default)]
pub(crate) struct MoverUploads {
    /// For each mover, the revision that the GPU has.
    revisions: Vec<Option<u32>>,
    /// What the GPU has of the lists of members.
    members: Vec<Option<u32>>,
    /// Working lists, kept so that a steady frame allocates nothing.
    runs: Vec<Range<u32>>,
    stale_rows: RowSet,
    stale_members: RowSet,
    pub(crate) scatter: Scatter,
}

impl MoverUploads {
    /// Sends what these views will read and the GPU lacks.
    pub(super) fn follow(
        &mut self,
        (uploader, data): (&mut Uploader, &mut FrameData),
        [spheres, rows, lists]: [&mut GpuColumn; 3],
        world: &World,
        views: &ViewList,
    ) -> Result<(), RenderError> {
        let (objects, members) = (&world.movers.objects, &world.movers.members.items);
        if objects.rows.is_empty() {
            return Ok(());
        }
        if spheres.reserve(uploader.gpu, &objects.spheres)? | rows.reserve(uploader.gpu, &objects.rows)? {
            self.revisions.clear();
        }
        if lists.reserve(uploader.gpu, members)? {
            self.members.clear();
        }
        self.find_stale(world, views);
        self.scatter.compile(uploader.gpu);
        self.scatter.send((uploader, data), spheres, &objects.spheres, &self.stale_rows)?;
        self.scatter.send((uploader, data), rows, &objects.rows, &self.stale_rows)?;
        self.scatter.send((uploader, data), lists, members, &self.stale_members)
    }

    fn find_stale(&mut self, world: &World, views: &ViewList) {
        let (movers, members) = (&world.movers, &world.movers.members.items);
        self.revisions.resize(movers.objects.rows.len(), None);
        self.members.resize(members.len(), None);
        self.stale_rows.reset(movers.objects.rows.len());
        self.stale_members.reset(members.len());

        let spans = views.pictures().chain(views.shadows()).flat_map(|seen| &seen.cones.spans);
        self.runs.clear();
        self.runs.extend(spans.filter(|span| span.table == ObjectId::MOVER).map(|span| span.members.clone()));
        // The faces of a lamp and the cascades of the sun name the same runs many times over.
        self.runs.sort_unstable_by_key(|run| run.start);
        self.runs.dedup();
        for at in self.runs.iter().flat_map(rows) {
            let (slot, revision) = (members[at], movers.revision(members[at]));
            if self.members[at].replace(slot) != Some(slot) {
                self.stale_members.insert(at);
            }
            if self.revisions[slot as usize].replace(revision) != Some(revision) {
                self.stale_rows.insert(slot as usize);
            }
        }
    }
}
