//! The library's triangles for the chosen elements, and what it says of each.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{DAffine3, DMat3, DVec3, Vec3};
use ifc_lite_processing::{
    Batching, Features, MeshData, ProcessingRequest, ProcessingResult, ProcessingSink, ProductGeometryAudit,
};

use super::damage::Damage;
use super::edits::{Edits, list, real};
use super::elements::Element;
use super::records::Records;
use crate::geometry::Bounds;
use crate::import::limits::{self, at_most};
use crate::import::{At, Problem};

/// Elements between checks of the limit on triangles.
const BATCH: usize = 256;
const Z_UP_TO_Y_UP: DMat3 = DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y);
/// How many metres from the library's origin its single precision still holds a tenth of a millimetre.
const REACH: f64 = 1024.0;
/// How many groups of elements beyond that get an origin of their own.
const MORE_ORIGINS: usize = 3;
/// The library's words for what is wrong with an element, and ours. Triangles of no area, its one other complaint, are no loss.
const CAUSES: [(&str, &str); 4] = [
    ("refused geometry input", "it has a number that is out of range"),
    ("no mesh output", "its shape gave no triangles"),
    ("CSG diagnostic", "an opening, a cut or a union failed"),
    ("no completed processing receipt", "it was passed over"),
];
const DROPPED: &str = "dropped representation items: ";

pub(super) struct Shape {
    pub(super) data: MeshData,
    pub(super) place: DAffine3,
}

/// What came of one element.
#[derive(Default)]
struct Made {
    shapes: Vec<Shape>,
    damage: Option<String>,
}

/// The shapes of each element are together.
pub(super) fn triangulate(records: &Records, elements: &[Element], damage: &mut Damage) -> Result<Vec<Shape>, Problem> {
    let (mut made, model) = pass(records, elements.iter().map(|element| element.id).collect())?;
    let (stats, metre) = (&model.stats, 1.0 / model.metadata.length_unit_scale.unwrap_or(1.0));
    damage.note_count(stats.refused_prepass_records, "record(s) have a number that is out of range");
    if let Some(diagnostics) = &stats.geometry_diagnostics {
        damage.note_count(diagnostics.oversized_ref_drops, "reference(s) are too large to be a record's number");
        damage.note_count(diagnostics.silent_no_ops, "element(s) have openings that cut nothing out of them");
    }

    // The library has one origin for a file, which a site or a stray object may have drawn far from the building.
    let mut far: Vec<_> =
        made.iter().filter_map(|(&id, made)| Some((id, made.shapes.iter().find_map(far_place)?))).collect();
    far.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
    for _ in 0..MORE_ORIGINS {
        let Some(&(_, origin)) = far.get(far.len() / 2) else { break };
        let near = far.extract_if(.., |(_, place)| place.distance(origin) < REACH).map(|(id, _)| id);
        // Rounding may have left nothing of a small one.
        let vanished = made.iter().filter(|(_, made)| made.shapes.is_empty()).map(|(&id, _)| id);
        let Some(text) = with_origin(records, Z_UP_TO_Y_UP.transpose() * origin * metre) else { break };
        made.extend(pass(&Records::scan(&text), near.chain(vanished).collect())?.0);
    }

    for element in elements.iter().filter(|element| !element.is_space) {
        made[&element.id].damage.iter().for_each(|cause| damage.note(element.id, cause));
    }
    Ok(made.into_values().flat_map(|made| made.shapes).collect())
}

/// Where a shape is, if that is too far from the library's origin for one of its size.
fn far_place(shape: &Shape) -> Option<DVec3> {
    let bounds = Bounds::of(shape.data.positions.as_chunks().0.iter().map(|&at| Vec3::from(at).as_dvec3()));
    let is_far = bounds.centre().length() > REACH.max(bounds.size().length());
    Some(shape.place.transform_point3(bounds.centre())).filter(|place| is_far && place.is_finite())
}

/// The library takes the place of the first site for its origin.
fn with_origin(records: &Records, origin: DVec3) -> Option<String> {
    let mut edits = Edits::new(records);
    // It would take a site at zero for none.
    let origin = origin.round() + 0.5;
    let point = edits.add(format_args!("IFCCARTESIANPOINT({})", list(origin.to_array().map(real))));
    let axes = edits.add(format_args!("IFCAXIS2PLACEMENT3D(#{point},$,$)"));
    let placement = edits.add(format_args!("IFCLOCALPLACEMENT($,#{axes})"));
    edits.add(format_args!("IFCSITE('',$,$,$,$,#{placement},$,$,$,$,$,$,$,$)"));
    edits.apply()
}

#[derive(Default)]
struct Watch {
    audit: ProductGeometryAudit,
    triangles: u64,
    stop: Arc<AtomicBool>,
}

impl ProcessingSink for Watch {
    fn product_geometry_audit(&self) -> Option<ProductGeometryAudit> {
        Some(self.audit.clone())
    }

    fn on_batch(&mut self, meshes: &[MeshData], _: usize, _: usize) {
        self.triangles += meshes.iter().map(MeshData::triangle_count).sum::<usize>() as u64;
        self.stop.store(self.triangles > limits::MODEL_TRIANGLES, Ordering::Relaxed);
    }
}

/// One run of the library, and the rest of its result.
fn pass(records: &Records, ids: HashSet<u32>) -> Result<(BTreeMap<u32, Made>, ProcessingResult), Problem> {
    let (mut watch, ids, text) = (Watch::default(), Arc::new(ids), records.text.as_bytes());
    let request = ProcessingRequest::default()
        .batching(Batching::new(BATCH, BATCH))
        .features(Features::default().properties(false).presentation_layers(false))
        .layer_slicing(false)
        .index(Arc::new(records.index()))
        .ids(Some(ids.clone()))
        .cancel(watch.stop.clone());
    let model = ifc_lite_processing::run_on_geometry_pool(|| ifc_lite_processing::process(text, &request, &mut watch));
    at_most(watch.triangles, limits::MODEL_TRIANGLES, "triangles")?;
    let mut model = model.map_err(Problem::new)?;
    if let Some(unit) = model.metadata.length_unit_refused {
        return Err("its unit of length cannot be read").at(format_args!("#{unit}"));
    }

    let damage = |id| cause(&watch.audit.require_complete(id).err()?);
    let mut made: BTreeMap<_, _> =
        ids.iter().map(|&id| (id, Made { shapes: Vec::new(), damage: damage(id) })).collect();
    for data in std::mem::take(&mut model.meshes).into_iter().filter(|data| !data.indices.is_empty()) {
        let at = |offset: DVec3| {
            Z_UP_TO_Y_UP * DVec3::from(model.frame.to_world((DVec3::from(data.origin) + offset).into()))
        };
        // Long arms, since the differences of survey coordinates are rounded.
        let [x, y, z] = DVec3::AXES.map(|axis| (at(axis * 1024.0) - at(DVec3::ZERO)) / 1024.0);
        let place = DAffine3::from_cols(x, y, z, at(DVec3::ZERO));
        made.entry(data.express_id).or_default().shapes.push(Shape { data, place });
    }
    Ok((made, model))
}

/// The audit gives its findings only as text.
fn cause(report: &str) -> Option<String> {
    match report.split_once(DROPPED) {
        Some((_, items)) => Some(format!("some of its shape could not be worked out ({})", items.split(';').next()?)),
        None => CAUSES.iter().find(|(theirs, _)| report.contains(theirs)).map(|(_, ours)| (*ours).to_owned()),
    }
}
