//! The CSG primitives that the library lacks, written as the sweeps that they are.

use foldhash::HashMap;
use ifc_lite_core::{DecodedEntity, IfcType};

use super::edits::{Edits, real};
use super::records::Records;
use crate::import::Problem;

const LACKING: [IfcType; 3] =
    [IfcType::IfcRightCircularCylinder, IfcType::IfcRightCircularCone, IfcType::IfcRectangularPyramid];
/// The width of an apex, as a share of its base's. A profile cannot be a point.
const APEX: f64 = 1e-3;

pub(super) fn sweep(records: &Records, edits: &mut Edits) -> Result<(), Problem> {
    let mut sweeps = HashMap::default();
    for id in records.find(|_, kind| LACKING.contains(kind)) {
        if let Some(sweep) = records.decode(id)?.and_then(|primitive| as_sweep(&primitive, edits)) {
            edits.replace(id, &sweep);
            sweeps.insert(id, sweep);
        }
    }
    // A sweep may not be the root of a CSG solid, so it takes the solid's place.
    for id in records.of_kind(IfcType::IfcCsgSolid) {
        if let Some(sweep) = records.decode(id)?.and_then(|solid| sweeps.get(&solid.get_ref(0)?)) {
            edits.replace(id, sweep);
        }
    }
    Ok(())
}

/// Each stands on the middle of its base.
fn as_sweep(primitive: &DecodedEntity, edits: &mut Edits) -> Option<String> {
    let (position, first, second) = (primitive.get_ref(0)?, primitive.get_float(1)?, primitive.get_float(2)?);
    let is_pyramid = primitive.ifc_type == IfcType::IfcRectangularPyramid;
    let height = real(if is_pyramid { primitive.get_float(3)? } else { first });
    let profile = |scale: f64| match is_pyramid {
        true => format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{},{})", real(first * scale), real(second * scale)),
        false => format!("IFCCIRCLEPROFILEDEF(.AREA.,$,$,{})", real(second * scale)),
    };
    let (base, up) = (edits.add(profile(1.0)), edits.add("IFCDIRECTION((0.,0.,1.))"));
    Some(match primitive.ifc_type {
        IfcType::IfcRightCircularCylinder => format!("IFCEXTRUDEDAREASOLID(#{base},#{position},#{up},{height})"),
        _ => format!("IFCEXTRUDEDAREASOLIDTAPERED(#{base},#{position},#{up},{height},#{})", edits.add(profile(APEX))),
    })
}
