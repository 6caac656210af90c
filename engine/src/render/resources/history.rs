//! What each view keeps on the GPU from one phase to the next, and from one frame to the next.

use glam::DVec3;
use wgpu::BufferUsages;

use super::buffers::Scratch;
use crate::render::records::{Page, SURVIVOR_BYTES};
use crate::render::{Gpu, RenderError};
use crate::visibility::ViewProjection;

/// A camera that moves more metres than this in a frame, or turns by more than the angle with
/// this cosine, has cut to another shot.
const CUT_DISTANCE: f64 = 2.0;
const CUT_COSINE: f64 = 0.8;

#[derive(Debug, Default)]
pub(crate) struct History {
    /// Where it was and which way it looked, if its last frame had two phases.
    pub(crate) last: Option<(DVec3, DVec3)>,
    pub(crate) pages: Vec<PageLists>,
}

#[derive(Debug)]
pub(crate) struct PageLists {
    /// The page's table and its first object.
    key: [u32; 2],
    /// This frame's, and those of the last that saw the page.
    pub(crate) marks: [Scratch; 2],
    pub(crate) survivors: Scratch,
}

impl History {
    /// Starts a frame, and returns whether the last one's marks are worth reading.
    pub(crate) fn advance(&mut self, projection: &ViewProjection, occludes: bool) -> bool {
        let last = std::mem::replace(&mut self.last, occludes.then_some((projection.eye(), projection.forward)));
        last.is_some_and(|(eye, forward)| {
            eye.distance(projection.eye()) <= CUT_DISTANCE * projection.space.metre()
                && forward.dot(projection.forward) >= CUT_COSINE
        })
    }

    /// Readies a page's lists for this frame, and returns their place.
    pub(crate) fn open(&mut self, gpu: &Gpu, page: &Page, views: usize, candidates: u32) -> Result<usize, RenderError> {
        let key = [page.table, page.first_object];
        let at = self.pages.iter().position(|lists| lists.key == key).unwrap_or_else(|| {
            let marks =
                [(); 2].map(|()| Scratch::new(gpu, "bytes of marks", BufferUsages::STORAGE | BufferUsages::COPY_SRC));
            self.pages.push(PageLists {
                key,
                marks,
                survivors: Scratch::new(gpu, "bytes of survivors", BufferUsages::STORAGE),
            });
            self.pages.len() - 1
        });
        let lists = &mut self.pages[at];
        lists.marks.reverse();
        lists.marks.iter_mut().try_for_each(|marks| marks.reserve(gpu, page.mark_bytes() * views as u64))?;
        lists.survivors.reserve(gpu, (u64::from(candidates) + 1) * SURVIVOR_BYTES).map(|()| at)
    }
}
