//! Sorts the spans of a round's views by the pages that they name, and cuts them into dispatches.

use std::ops::Range;

use viewcone_shaders::constants::{SPAN_PLANES_SHIFT, SPAN_VIEW_SHIFT};

use super::rounds::{Dispatch, PageWork, Plan};
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::records::Page;
use crate::render::resources::resident::Paging;
use crate::visibility::Visibility;
use crate::world::{ObjectId, World};

/// Working lists, kept so that a steady frame allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct SpanPager {
    paged: Vec<PagedSpan>,
    records: Vec<[u32; 3]>,
    pub(super) pages: Vec<PageWork>,
}

#[derive(Clone, Copy, Debug)]
struct PagedSpan {
    /// The table, the page of objects and the page of members.
    pages: [u32; 3],
    /// `PackedSpan` in the shaders.
    record: [u32; 3],
}

impl PagedSpan {
    fn members(&self) -> u64 {
        (self.record[2] % (1 << SPAN_VIEW_SHIFT)).into()
    }
}

impl SpanPager {
    /// Replaces its pages with those that these views name, and adds their dispatches to the plan. Each page is `like` this.
    pub(super) fn page(
        &mut self,
        (gpu, world, paging): (&Gpu, &World, Paging),
        views: &[Visibility],
        (like, history): (Page, usize),
        plan: &mut Plan,
    ) -> Result<(), RenderError> {
        self.list_spans(views, paging);
        self.pages.clear();
        let most_spans = gpu.device.limits().max_compute_workgroups_per_dimension.min(paging.members / 4).max(1);
        let tested: u64 = views.iter().map(|seen| seen.cones.objects_tested).sum();
        for spans in self.paged.chunk_by(|a, b| a.pages[..2] == b.pages[..2]) {
            let first_dispatch = plan.dispatches.len();
            for spans in spans.chunk_by(|a, b| a.pages == b.pages).flat_map(|spans| spans.chunks(most_spans as usize)) {
                self.records.clear();
                self.records.extend(spans.iter().map(|span| span.record));
                let (member_page, groups) = (spans[0].pages[2], spans.len() as u32);
                let spans = plan.data.push_storage("spans", [&self.records[..]])?;
                plan.dispatches.push(Dispatch { member_page, spans, groups });
            }
            let [table, page, _] = spans[0].pages;
            let first_object = page * paging.objects;
            let object_count = (world.table(ObjectId(table)).rows.len() as u32 - first_object).min(paging.objects);
            let page = Page { first_object, object_count, table, ..like };
            let members: u64 = spans.iter().map(PagedSpan::members).sum();
            let candidates = members.min(tested).min(u64::from(object_count) * views.len() as u64) as u32;
            let lists = plan.histories[history].open(gpu, &page, views.len(), candidates)?;
            let dispatches = first_dispatch..plan.dispatches.len();
            self.pages.push(PageWork { page, uniform: Default::default(), dispatches, candidates, lists });
        }
        Ok(())
    }

    /// Lists each span under every page of objects that it may name, cut where its members run
    /// from one page into the next.
    fn list_spans(&mut self, views: &[Visibility], paging: Paging) {
        // The sizes of pages are powers of two.
        let pages = |rows: &Range<u32>, size: u32| rows.start >> size.ilog2()..(rows.end + size - 1) >> size.ilog2();
        self.paged.clear();
        // A table at a time, which with one page for each leaves nothing to sort.
        for table in [0, ObjectId::MOVER] {
            let mut first_plane = 0;
            for (view, seen) in (0..).zip(views) {
                for span in seen.cones.spans.iter().filter(|span| span.table == table) {
                    let rest = view << SPAN_VIEW_SHIFT | (span.cones.len() as u32) << SPAN_PLANES_SHIFT;
                    for member_page in pages(&span.members, paging.members) {
                        let first = member_page * paging.members;
                        let members =
                            span.members.start.max(first) - first..(span.members.end - first).min(paging.members);
                        let record = [members.start, first_plane + span.cones.start, members.len() as u32 | rest];
                        let in_page = |object_page| PagedSpan { pages: [table, object_page, member_page], record };
                        self.paged.extend(pages(&span.objects, paging.objects).map(in_page));
                    }
                }
                first_plane += seen.cones.planes.len() as u32;
            }
        }
        // Cones come nearest cell first, so this keeps that order within a page.
        self.paged.sort_unstable_by_key(|span| (span.pages, span.record[1]));
    }
}
