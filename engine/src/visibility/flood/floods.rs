//! The floods of a batch of views.

use super::admitted::Marks;
use super::driver::ViewVisibility;
use crate::jobs::Workers;
use crate::visibility::settings::{Cull, Settings};
use crate::visibility::view::View;
use crate::world::World;

/// Its lists never shrink, so that a view that comes and goes allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct Floods {
    views: Vec<View>,
    /// How many of those have been flooded.
    done: usize,
    own: Vec<ViewVisibility>,
    /// A baseline admits cells that cannot be seen. Which mirrors and lamps get a view must not
    /// depend on that, so there these flood the portals.
    scouts: Vec<ViewVisibility>,
    is_scouted: bool,
    /// Marks take room for every cell of the world, so the views of shadow maps, which may be thousands, share one set.
    marks: Marks,
}

impl Floods {
    pub(crate) fn clear(&mut self) {
        self.views.clear();
        self.done = 0;
    }

    pub(crate) fn push(&mut self, view: View) {
        self.views.push(view);
    }

    /// One for each view that has been flooded.
    pub(crate) fn all(&self) -> &[ViewVisibility] {
        &self.own[..self.done]
    }

    /// Of a baseline that is scouted, the same with no cell that the portals do not show.
    pub(crate) fn scouts(&self) -> Option<&[ViewVisibility]> {
        self.is_scouted.then(|| &self.scouts[..self.done])
    }

    /// Those, or else its own.
    pub(crate) fn by_portals(&self) -> &[ViewVisibility] {
        self.scouts().unwrap_or(self.all())
    }

    /// Floods the views that were pushed since the last time.
    pub(crate) fn run(&mut self, world: &World, settings: Settings, workers: &Workers) {
        let first = std::mem::replace(&mut self.done, self.views.len());
        let views = &self.views[first..];
        let Some(kind) = views.first().map(|view| view.kind) else { return };
        self.is_scouted = !kind.casts() && settings.cull != Cull::Portal && (world.has_mirrors() || settings.shadows);
        let scouts = self.is_scouted.then_some((&mut self.scouts, settings.with_cull(Cull::Portal)));
        for (results, settings) in [(&mut self.own, settings)].into_iter().chain(scouts) {
            results.resize_with(results.len().max(self.done), ViewVisibility::default);
            let pairs = results[first..].iter_mut().zip(views);
            if !kind.casts() {
                workers.for_each(pairs, |(result, view)| result.update(world, view, settings));
                continue;
            }
            for (result, view) in pairs {
                result.admitted.borrow_marks(&mut self.marks);
                result.update(world, view, settings);
                result.admitted.return_marks(&mut self.marks);
            }
        }
    }
}
