//! Polygonal sets with a colour for each face, split into a set for each colour.
//!
//! The library takes such a list to be of triangles, and so would give the whole set its commonest colour.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType};

use super::edits::{Edits, list, real, references};
use super::records::Records;
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};

/// The place of the items among a representation's attributes.
const ITEMS: usize = 3;

/// A face's outline, and then its holes, as places in the set's list of points.
type Face = Vec<Vec<usize>>;

struct Part {
    color: [f64; 3],
    faces: Vec<Face>,
}

pub(super) fn split(records: &Records, edits: &mut Edits) -> Result<(), Problem> {
    let (mut sets, mut lists) = (HashMap::<u32, Vec<u32>>::default(), Lists { records, known: HashMap::default() });
    // Only a file that names its faces or its sets many times over has more of them than bytes.
    let budget = Budget::new(records.text.len() as u64 + limits::IFC_COLORED_CORNERS, "corners of coloured faces");
    for id in records.of_kind(IfcType::IfcIndexedColourMap) {
        let Some(map) = records.decode(id)? else { continue };
        let is_polygonal = |record| *records.kind(record) == IfcType::IfcPolygonalFaceSet;
        if !map.get_ref(0).and_then(|set| records.get(set)).is_some_and(is_polygonal) {
            continue;
        }
        let Some(set) = records.follow(&map, 0)? else { continue };
        let (Some(points), Some(palette)) = (lists.get(set.get_ref(0))?, lists.get(map.get_ref(2))?) else { continue };
        let mut faces = Vec::new();
        for face in set.get_refs(2).unwrap_or_default() {
            let face = records.decode(face)?.and_then(|face| loops(&face, set.get_list(3)));
            budget.spend(face.iter().flatten().map(Vec::len).sum()).at(format_args!("#{}", set.id))?;
            faces.push(face);
        }
        // A set that is damaged is left to the library, which tells of it.
        let Some(parts) = parts(&map, &palette, faces).filter(|parts| parts.len() > 1) else { continue };
        let opacity = map.get_float(1).unwrap_or(1.0);
        let parts: Option<_> = parts.iter().map(|part| write(part, &points, opacity, edits)).collect();
        sets.extend(parts.map(|parts| (set.id, parts)));
    }
    if sets.is_empty() {
        return Ok(());
    }
    for id in records.of_kind(IfcType::IfcShapeRepresentation) {
        let items = records.decode(id)?.and_then(|representation| representation.get_refs(ITEMS)).unwrap_or_default();
        let parts = || items.iter().map(|item| sets.get(item).map_or(std::slice::from_ref(item), Vec::as_slice));
        if items.iter().any(|item| sets.contains_key(item)) {
            budget.spend(parts().map(<[u32]>::len).sum()).at(format_args!("#{id}"))?;
            edits.set_list(id, ITEMS, &parts().flatten().copied().collect::<Vec<_>>());
        }
    }
    Ok(())
}

/// Lists of points and of colours, which many sets may share.
struct Lists<'a> {
    records: &'a Records<'a>,
    known: HashMap<u32, Option<DecodedEntity>>,
}

impl Lists<'_> {
    fn get(&mut self, id: Option<u32>) -> Result<Option<DecodedEntity>, Problem> {
        let Some(id) = id else { return Ok(None) };
        Ok(match self.known.entry(id) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert(self.records.decode(id)?).clone(),
        })
    }
}

/// STEP counts from 1.
fn index(value: &AttributeValue) -> Option<usize> {
    usize::try_from(value.as_int()?).ok()?.checked_sub(1)
}

fn triple(list: &DecodedEntity, at: usize) -> Option<[f64; 3]> {
    let [x, y, z] = list.get_list(0)?.get(at)?.as_list()? else { return None };
    Some([x.as_float()?, y.as_float()?, z.as_float()?])
}

/// `indirect` is the set's `PnIndex`.
fn loops(face: &DecodedEntity, indirect: Option<&[AttributeValue]>) -> Option<Face> {
    let corner = |value| indirect.map_or(index(value), |indirect| index(indirect.get(index(value)?)?));
    let loops = std::iter::once(face.get(0)?).chain(face.get_list(1).unwrap_or_default());
    loops.map(|corners| corners.as_list()?.iter().map(corner).collect()).collect()
}

fn parts(map: &DecodedEntity, palette: &DecodedEntity, faces: Vec<Option<Face>>) -> Option<Vec<Part>> {
    let colors = map.get_list(3).filter(|colors| colors.len() == faces.len())?;
    let mut parts = BTreeMap::new();
    for (color, face) in colors.iter().zip(faces) {
        let color = triple(palette, index(color)?)?;
        parts.entry(color.map(f64::to_bits)).or_insert(Part { color, faces: Vec::new() }).faces.push(face?);
    }
    Some(parts.into_values().collect())
}

/// With only the points that it uses, since the library reads the whole list for each set.
fn write(part: &Part, points: &DecodedEntity, opacity: f64, edits: &mut Edits) -> Option<u32> {
    let mut used: Vec<_> = part.faces.iter().flatten().flatten().copied().collect();
    used.sort_unstable();
    used.dedup();
    let own: Vec<_> = used.iter().map(|&at| Some(list(triple(points, at)?.map(real)))).collect::<Option<_>>()?;
    let outline = |corners: &Vec<usize>| list(corners.iter().map(|corner| used.partition_point(|at| at <= corner)));
    let face = |face: &Face| match &face[1..] {
        [] => format!("IFCINDEXEDPOLYGONALFACE({})", outline(&face[0])),
        holes => format!("IFCINDEXEDPOLYGONALFACEWITHVOIDS({},{})", outline(&face[0]), list(holes.iter().map(outline))),
    };
    let faces: Vec<_> = part.faces.iter().map(|loops| edits.add(face(loops))).collect();
    let own = edits.add(format_args!("IFCCARTESIANPOINTLIST3D({})", list(own)));
    let set = edits.add(format_args!("IFCPOLYGONALFACESET(#{own},.F.,{},$)", references(&faces)));
    let color = edits.add(format_args!("IFCCOLOURRGB($,{})", part.color.map(real).join(",")));
    let shading = edits.add(format_args!("IFCSURFACESTYLESHADING(#{color},{})", real(1.0 - opacity)));
    let style = edits.add(format_args!("IFCSURFACESTYLE($,.BOTH.,(#{shading}))"));
    edits.add(format_args!("IFCSTYLEDITEM(#{set},(#{style}),$)"));
    Some(set)
}
