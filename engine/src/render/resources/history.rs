//! What each view keeps on the GPU from one phase to the next, and from one frame to the next.

use wgpu::BufferUsages;

use super::buffers::Scratch;
use super::cuts::CutDetector;
use crate::render::records::{Page, SURVIVOR_BYTES};
use crate::render::{Gpu, RenderError};

#[derive(Debug, Default)]
pub(crate) struct History {
    /// Says whether the last frame's marks are worth reading.
    pub(crate) cuts: CutDetector,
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
