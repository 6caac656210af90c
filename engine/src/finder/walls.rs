//! Chooses the facets that space is cut along.
//!
//! Walls are a small part of a building's triangles. They are the facets of shells, and those that touch others in one
//! plane to make a patch that is both large and broad, with the small solids that those are sides of.
//! Lengths here are in metres.

use glam::DMat3;

use super::facets::Facets;
use super::model::Model;
use super::panel::{Panel, sheet_of};
use super::progress::{Halt, Task};
use crate::geometry::{Bounds, Bvh, Plane, Sets};

/// The least area of a patch, and the least that it is across: beams and ducts are long, but narrow.
const LEAST_AREA: f64 = 2.0;
const LEAST_BREADTH: f64 = 0.9;
/// Facets this close in one plane are of one patch.
const TOUCHING: f64 = 0.002;
/// The most facets of shells: this many, and more for each of the model's triangles. The finest shells are left out.
const SHELL_FACETS: usize = 100_000;
const TRIANGLES_PER_SHELL_FACET: usize = 8;
/// Flat facets cull better than rough ones, but each takes a plane. A model is crowded if its shells have more
/// than this, and more than one for every so many triangles.
const CROWD: usize = 40_000;
const TRIANGLES_PER_CROWD: usize = 20;

/// One object's facet.
#[derive(Clone, Copy)]
struct Candidate {
    sheet: u64,
    source: [u32; 2],
    area: f32,
    shell: Option<f32>,
}

/// The panels of every wall, floor and ceiling, glass included, in order of sheet.
pub(super) fn of(model: &Model, task: Task) -> Result<Vec<Panel>, Halt> {
    puffin::profile_function!();
    let mut facets = facets_of_shapes(model, false, task.part(0.0, 0.3))?;
    let in_shells = facets.iter().flat_map(|own| &own.list).filter(|facet| facet.shell.is_some());
    if in_shells.count() > CROWD.max(model.placed_triangles / TRIANGLES_PER_CROWD) {
        facets = facets_of_shapes(model, true, task.part(0.3, 0.5))?;
    }
    let mut listed = candidates(model, &facets, task.part(0.5, 0.6))?;
    listed.sort_unstable_by_key(|candidate| (candidate.sheet, candidate.source));

    let mut shells: Vec<_> = listed.iter().filter_map(|candidate| candidate.shell).collect();
    shells.sort_unstable_by(|a, b| b.total_cmp(a));
    let too_fine = shells.get(SHELL_FACETS + model.placed_triangles / TRIANGLES_PER_SHELL_FACET).copied();
    let facets_of = |[object, _]: [u32; 2]| &facets[model.objects[object as usize].shape];
    let mut sources = task.part(0.6, 0.8).gather(listed.chunk_by(|a, b| a.sheet == b.sheet), |sheet, sources, _| {
        let are_in_patches = in_large_patches(model, sheet, facets_of);
        let kept = sheet.iter().zip(are_in_patches).filter(|(own, is_in_patch)| *is_in_patch || own.shell > too_fine);
        for (&Candidate { source: [object, facet], .. }, _) in kept {
            let solid = facets_of([object, facet]).list[facet as usize].solid.clone();
            sources.extend(solid.chain([facet]).map(|facet| [object, facet]));
        }
        Ok(())
    })?;
    sources.sort_unstable();
    sources.dedup();
    let mut panels = task.part(0.8, 1.0).gather(&sources, |&source, panels, meter| {
        meter.spend(facets_of(source).triangles_of(source[1]).len())?;
        Panel::of_facet(model, facets_of(source), source, panels);
        Ok(())
    })?;
    panels.sort_by_cached_key(|panel| panel.sheet);
    // Without something upright there is no room, and terrain would take long to show that.
    if !panels.iter().any(|panel| panel.plane.normal.dot(model.space.up()).abs() < 0.5) {
        panels.clear();
    }

    Ok(panels)
}

/// An instanced mesh is taken at the scale of its largest instance.
fn facets_of_shapes(model: &Model, is_crowded: bool, task: Task) -> Result<Vec<Facets>, Halt> {
    let mut largest = vec![(0.0, DMat3::ZERO); model.shapes.len()];
    for object in &model.objects {
        if object.area_scale() > largest[object.shape].0 {
            largest[object.shape] = (object.area_scale(), object.transform.matrix3);
        }
    }
    task.gather(model.shapes.iter().zip(largest), |(shape, (_, scale)), all, meter| {
        all.push(if shape.material.billboard {
            Facets::default()
        } else {
            Facets::of(shape, scale, model.space, is_crowded, meter)?
        });
        Ok(())
    })
}

fn candidates(model: &Model, facets: &[Facets], task: Task) -> Result<Vec<Candidate>, Halt> {
    task.gather((0..).zip(&model.objects), |(at, object), listed, _| {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = object.transform.matrix3;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        for (number, facet) in
            (0..).zip(&facets[object.shape].list).filter(|(_, facet)| facet.counts || facet.shell.is_some())
        {
            let area_vector = cofactors * facet.area_vector;
            let Some(normal) = area_vector.try_normalize() else { continue };
            let sheet = sheet_of(&Plane::through(object.transform.transform_point3(facet.point), normal), model);
            listed.push(Candidate {
                sheet,
                source: [at, number],
                area: area_vector.length() as f32,
                shell: facet.shell,
            });
        }
        Ok(())
    })
}

/// For each candidate of one sheet, whether its patch is large and broad.
fn in_large_patches<'a>(model: &Model, sheet: &[Candidate], facets_of: impl Fn([u32; 2]) -> &'a Facets) -> Vec<bool> {
    /// Bounds the work where many facets lie on top of each other.
    const MOST_NEIGHBOURS: usize = 64;
    let (metre, area) = (model.space.metre(), |at: usize| f64::from(sheet[at].area));
    if (0..sheet.len()).map(area).sum::<f64>() < LEAST_AREA * metre * metre {
        return vec![false; sheet.len()];
    }
    let bounds = |&Candidate { source, .. }: &Candidate| {
        let object = &model.objects[source[0] as usize];
        let triangles = facets_of(source).triangles_of(source[1]).iter();
        Bounds::of(triangles.flat_map(|&at| object.triangle(&model.shapes[object.shape], at)))
    };
    let mut boxes: Vec<_> = sheet.iter().map(bounds).enumerate().collect();
    let (index, mut patches) = (Bvh::build(&mut boxes, 4, |&(_, bounds)| bounds), Sets::new(sheet.len()));
    for &(at, bounds) in &boxes {
        let reach = bounds.grown(TOUCHING * metre);
        let near = index.leaves(|bounds| bounds.overlaps(&reach)).flatten().take(MOST_NEIGHBOURS);
        for (other, _) in near.map(|other| boxes[other as usize]).filter(|(_, bounds)| bounds.overlaps(&reach)) {
            patches.join(at, other);
        }
    }
    let mut sizes = vec![(0.0, Bounds::EMPTY); sheet.len()];
    for &(at, own) in &boxes {
        let (total, bounds) = &mut sizes[patches.leader(at)];
        (*total, *bounds) = (*total + area(at), bounds.union(own));
    }
    let is_large = |(area, bounds): (f64, Bounds)| {
        area >= LEAST_AREA * metre * metre && area >= LEAST_BREADTH * metre * bounds.size().length()
    };
    (0..sheet.len()).map(|at| is_large(sizes[patches.leader(at)])).collect()
}
