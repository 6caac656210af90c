//! The lamps that may light something in each camera and mirror. No other is uploaded, tested or given a shadow map.

use std::cell::LazyCell;

use viewcone_shaders::constants::STANDOFF;

use super::reach::Lamps;
use crate::geometry::{Bounds, rows};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::flood::floods::Floods;
use crate::visibility::octagon::Octagon;
use crate::world::{CellId, Light, World, sphere_bounds};

/// What one view may see of one lamp's light.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    /// Of the world's lights.
    pub(crate) row: u32,
    pub(in crate::visibility) lit: Patch,
}

/// Part of a view: what lies within a box and within a bound on the screen.
#[derive(Clone, Copy, Debug)]
pub(in crate::visibility) struct Patch {
    pub(in crate::visibility) bounds: Bounds,
    pub(in crate::visibility) view: Octagon,
}

/// Its lists never shrink, so that a view that comes and goes allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct AdmittedLamps {
    /// For each view, in the order of their rows.
    own: Vec<Vec<Sighting>>,
    /// The same for [`Floods::scouts`].
    scouted: Vec<Vec<Sighting>>,
    is_scouted: bool,
    /// The cells whose lamps a view's surfaces take, each with where those surfaces are.
    lit_cells: Vec<(CellId, Patch)>,
}

impl Sighting {
    pub(crate) fn light<'a>(&self, world: &'a World) -> &'a Light {
        world.lights[self.row as usize].light.as_ref().expect("only a lamp that is there is admitted")
    }
}

impl Patch {
    fn add(&mut self, other: Self) {
        (self.bounds, self.view) = (self.bounds.union(other.bounds), self.view.union(other.view));
    }
}

impl AdmittedLamps {
    pub(crate) fn clear(&mut self) {
        self.own.iter_mut().chain(&mut self.scouted).for_each(Vec::clear);
    }

    /// For the cameras and the mirrors.
    pub(crate) fn update(&mut self, world: &World, lamps: &Lamps, floods: [&Floods; 2]) {
        self.is_scouted = floods[0].scouts().is_some();
        let own = (&mut self.own, floods.map(Floods::all));
        let scouted = self.is_scouted.then_some((&mut self.scouted, floods.map(Floods::by_portals)));
        for (lists, floods) in [own].into_iter().chain(scouted) {
            lists.resize_with(lists.len().max(floods[0].len() + floods[1].len()), Vec::new);
            for (sightings, flood) in lists.iter_mut().zip(floods.into_iter().flatten()) {
                find_lit_cells(world, flood, &mut self.lit_cells);
                admit(world, lamps, flood, &self.lit_cells, sightings);
            }
        }
    }

    pub(crate) fn of_view(&self, view: usize) -> &[Sighting] {
        self.own.get(view).map_or(&[], |sightings| sightings)
    }

    /// For each view, those that the portals show. There may be spare lists.
    pub(crate) fn by_portals(&self) -> impl Iterator<Item = &[Sighting]> + Clone {
        if self.is_scouted { &self.scouted } else { &self.own }.iter().map(Vec::as_slice)
    }
}

/// An object in several rooms takes the lamps of its home, which may be out of view. Among found cells, and on the
/// outdoor side, each point takes those of the cell just before it, which beside a portal may be on either side of that.
fn find_lit_cells(world: &World, flood: &ViewVisibility, lit_cells: &mut Vec<(CellId, Patch)>) {
    let (movers, portals, standoff) =
        (&world.movers, &world.layout.portals, f64::from(STANDOFF) * world.space().metre());
    lit_cells.clear();
    for (place, admission) in flood.admitted.cells.iter().enumerate() {
        let (cell, view) = (admission.cell, flood.bound(place));
        let takes_own = world.layout.index.only_culls() || cell.is_outdoors();
        let mut add = |lit_as: CellId, bounds: Bounds| match lit_cells.last_mut() {
            Some((last, all)) if *last == lit_as => all.add(Patch { bounds, view }),
            _ => lit_cells.push((lit_as, Patch { bounds, view })),
        };
        let lit_as = |home| if takes_own { cell } else { home };
        world.statics.homes_in(cell).for_each(|(home, bounds)| add(lit_as(home), bounds));
        let cone = LazyCell::new(|| flood.cone_of(view));
        let in_view = |run: &Bounds| flood.may_show(run, &cone);
        if world.layout.index.only_culls() {
            world.layout.visit_portals(
                cell,
                |group| in_view(&group.grown(standoff)),
                |row| {
                    let near = portals.bounds(row).grown(standoff);
                    if in_view(&near) {
                        [cell, portals.beyond[row]].into_iter().for_each(|side| add(side, near));
                    }
                },
            );
        }
        movers.visit_runs(cell, in_view, |run, bounds| match bounds {
            Some(&bounds) if takes_own => add(cell, bounds),
            _ => movers.members.items[rows(&run)].iter().for_each(|&slot| {
                add(lit_as(movers.cells_of(slot)[0]), sphere_bounds(movers.objects.spheres[slot as usize]));
            }),
        });
    }
    merge(lit_cells, |(cell, patch)| (cell.0, patch));
}

fn admit(world: &World, lamps: &Lamps, flood: &ViewVisibility, lit_cells: &[(CellId, Patch)], all: &mut Vec<Sighting>) {
    all.clear();
    for &(cell, Patch { bounds, view }) in lit_cells {
        let cone = LazyCell::new(|| flood.cone_of(view));
        let in_view = |group: &Bounds| group.overlaps(&bounds) && flood.may_show(group, &cone);
        lamps.visit_in(cell, in_view, |row| {
            let Some(light) = &world.lights[row as usize].light else { return };
            let (centre, radius) = light.sphere();
            let offset = (centre - flood.projection.eye()).extend(1.0);
            let lit = bounds.intersection(Bounds::around(centre, glam::DVec3::splat(radius)));
            if cone.iter().all(|plane| plane.as_dvec4().dot(offset) >= -radius)
                && bounds.distance_squared(centre) <= radius * radius
                && flood.may_show(&lit, &cone)
            {
                all.push(Sighting { row, lit: Patch { bounds: lit, view } });
            }
        });
    }
    merge(all, |Sighting { row, lit }| (*row, lit));
}

/// Sorts by key, and leaves one patch for each.
fn merge<T: Copy>(list: &mut Vec<T>, parts: impl Fn(&mut T) -> (u32, &mut Patch)) {
    list.sort_unstable_by_key(|&(mut item)| parts(&mut item).0);
    list.dedup_by(|next, kept| {
        let ((key, patch), (kept_key, all)) = (parts(next), parts(kept));
        if key == kept_key {
            all.add(*patch);
        }
        key == kept_key
    });
}
