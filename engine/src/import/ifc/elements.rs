//! Which elements are drawn, and by which of their representations: only what is built.

use foldhash::HashSet;
use ifc_lite_core::{DecodedEntity, IfcType, has_geometry_by_name};
use ifc_lite_geometry::meshed_representations;

use super::damage::Damage;
use super::edits::Edits;
use super::records::Records;
use crate::import::Problem;

/// Volumes that say something about a building, and are no part of it.
const UNBUILT_CLASSES: [IfcType; 4] = [
    IfcType::IfcFeatureElementSubtraction,
    IfcType::IfcSpatialZone,
    IfcType::IfcVirtualElement,
    IfcType::IfcExternalSpatialStructureElement,
];
/// The same, as the `PredefinedType` of a proxy.
const PROVISIONS: [&str; 2] = ["ProvisionForVoid", "ProvisionForSpace"];
/// The same, as the identifier of a representation or of its context.
const UNBUILT: [&str; 2] = ["Clearance", "Lighting"];
/// Identifiers of simpler forms of an element, which are drawn only if it has no other.
const STAND_INS: [&str; 10] =
    ["Annotation", "Axis", "Body-FallBack", "Box", "CoG", "FootPrint", "Plan", "Profile", "Reference", "Surface"];

/// Places among the attributes of a product. A type has its maps in the place of the shape.
pub(super) const PLACEMENT: usize = 5;
pub(super) const SHAPE: usize = 6;
const PREDEFINED_TYPE: usize = 8;
/// Among those of a shape, and of a map.
const REPRESENTATIONS: usize = 2;
const MAPPED: usize = 1;
/// Among those of a representation.
const CONTEXT: usize = 0;
const IDENTIFIER: usize = 1;
const FORM: usize = 2;

pub(super) struct Element {
    pub(super) id: u32,
    /// It is wanted only for its name.
    pub(super) is_space: bool,
    /// The records that its triangles are made from.
    pub(super) sources: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Elements {
    pub(super) drawn: Vec<Element>,
    /// How many others have only points and lines, as a grid has.
    pub(super) of_lines: usize,
}

impl Elements {
    /// Takes the representations that must not be drawn out of the file.
    pub(super) fn choose(records: &Records, edits: &mut Edits, damage: &mut Damage) -> Result<Self, Problem> {
        let mut chooser = Chooser { records, edits, damage, chosen: Self::default(), shapes: HashSet::default() };
        let products =
            records.find(|keyword, kind| has_geometry_by_name(keyword) || kind.is_subtype_of(IfcType::IfcProduct));
        products.into_iter().try_for_each(|id| chooser.product(id))?;
        chooser.strangers();
        // A catalogue's items are placed nowhere. In a building, a type that is not used is not there.
        if chooser.chosen.drawn.iter().all(|element| element.is_space) {
            let types = records.find(|_, kind| kind.is_subtype_of(IfcType::IfcTypeProduct));
            types.into_iter().try_for_each(|id| chooser.catalogue_item(id))?;
        }
        Ok(chooser.chosen)
    }
}

struct Chooser<'a, 'b> {
    records: &'a Records<'a>,
    edits: &'a mut Edits<'b>,
    damage: &'a mut Damage,
    chosen: Elements,
    /// Those that belong to a product.
    shapes: HashSet<u32>,
}

impl Chooser<'_, '_> {
    fn product(&mut self, id: u32) -> Result<(), Problem> {
        let Some(product) = self.read(id, id)? else { return Ok(()) };
        let Some(shape) = product.get_ref(SHAPE) else {
            if product.get(SHAPE).is_none_or(|shape| !shape.is_null()) {
                self.damage.note(id, "it has no reference where its shape should be");
            }
            return Ok(());
        };
        self.shapes.insert(shape);
        if is_unbuilt(&product) {
            return Ok(());
        }
        let Some(shape) = self.read(id, shape)? else { return Ok(()) };
        let mut all = Vec::new();
        for representation in shape.get_refs(REPRESENTATIONS).unwrap_or_default() {
            all.extend(self.read(id, representation)?);
        }
        if all.is_empty() {
            self.damage.note(id, "its shape has no representation");
        }
        let mut sources = self.built(&product, &all)?;
        if sources.is_empty() {
            return Ok(());
        }
        if !meshed_representations(&product, &all).map(|it| it.id).eq(sources.iter().copied()) {
            self.edits.set_list(shape.id, REPRESENTATIONS, &sources);
        }
        sources.extend(product.get_ref(PLACEMENT));
        self.chosen.drawn.push(Element { id, is_space: product.ifc_type == IfcType::IfcSpace, sources });
        Ok(())
    }

    fn catalogue_item(&mut self, id: u32) -> Result<(), Problem> {
        let Some(item) = self.read(id, id)? else { return Ok(()) };
        let (mut maps, mut all) = (Vec::new(), Vec::new());
        for map in item.get_refs(SHAPE).unwrap_or_default() {
            let Some(mapped) = self.read(id, map)?.and_then(|map| map.get_ref(MAPPED)) else { continue };
            maps.push((map, mapped));
            all.extend(self.read(id, mapped)?);
        }
        let built: HashSet<_> = self.built(&item, &all)?.into_iter().collect();
        let sources: Vec<_> = maps.iter().filter(|(_, mapped)| built.contains(mapped)).map(|&(map, _)| map).collect();
        if !sources.is_empty() {
            self.edits.set_list(id, SHAPE, &sources);
            self.chosen.drawn.push(Element { id, is_space: false, sources });
        }
        Ok(())
    }

    /// Notes the records of classes that the library does not know, if they have shapes.
    fn strangers(&mut self) {
        let is_unclaimed = |id: &u32| !self.shapes.contains(id);
        let unclaimed: HashSet<_> =
            self.records.of_kind(IfcType::IfcProductDefinitionShape).into_iter().filter(is_unclaimed).collect();
        let unknown = self.records.find(|_, kind| matches!(kind, IfcType::Unknown(_)));
        for record in unknown.into_iter().filter_map(|id| self.records.get(id)) {
            let mut references = Vec::new();
            self.records.references(record, &mut references);
            if references.iter().any(|id| unclaimed.contains(id)) {
                self.damage.note(record.id, "its class is not known");
            }
        }
    }

    /// The representations to draw. If there are none, it notes why.
    fn built(&mut self, element: &DecodedEntity, all: &[DecodedEntity]) -> Result<Vec<u32>, Problem> {
        let (mut bodies, mut stand_ins) = (Vec::new(), Vec::new());
        for representation in all {
            let context = self.records.follow(representation, CONTEXT)?;
            let [own, shared] =
                [representation.get_string(IDENTIFIER), context.as_ref().and_then(|it| it.get_string(0))];
            if !is_among(own, &UNBUILT) && !is_among(shared, &UNBUILT) {
                if is_among(own, &STAND_INS) { &mut stand_ins } else { &mut bodies }.push(representation.clone());
            }
        }
        let meshed = |group| meshed_representations(element, group).map(|it| it.id).collect::<Vec<_>>();
        let mut chosen = meshed(&bodies);
        if chosen.is_empty() && element.ifc_type != IfcType::IfcSpace {
            // A mapped plan or axis is lines, though its form does not say so.
            stand_ins.retain(|it| {
                it.get_string(FORM) != Some("MappedRepresentation")
                    || is_among(it.get_string(IDENTIFIER), &["Body-FallBack", "Surface"])
            });
            chosen = meshed_representations(element, &stand_ins).map(|it| it.id).collect();
            let body = bodies.iter().find(|it| is_among(it.get_string(IDENTIFIER), &["Body"]));
            match body.filter(|_| element.ifc_type != IfcType::IfcAnnotation) {
                Some(body) => {
                    let form = body.get_string(FORM).unwrap_or_default();
                    self.damage
                        .note(element.id, format_args!("its body is of the form {form:.40?}, which is not read"));
                }
                None => self.chosen.of_lines += usize::from(chosen.is_empty() && bodies.len() + stand_ins.len() > 0),
            }
        }
        Ok(chosen)
    }

    /// A record that an element needs.
    fn read(&mut self, element: u32, id: u32) -> Result<Option<DecodedEntity>, Problem> {
        let entity = self.records.decode(id)?;
        if entity.is_none() {
            let cause = if self.records.row(id).is_some() { "cannot be read" } else { "is not in the file" };
            self.damage.note(element, format_args!("#{id} {cause}"));
        }
        Ok(entity)
    }
}

fn is_unbuilt(product: &DecodedEntity) -> bool {
    UNBUILT_CLASSES.into_iter().any(|class| product.ifc_type.is_subtype_of(class))
        || product.ifc_type == IfcType::IfcBuildingElementProxy
            && is_among(product.get(PREDEFINED_TYPE).and_then(|kind| kind.as_enum()), &PROVISIONS)
}

fn is_among(word: Option<&str>, words: &[&str]) -> bool {
    word.is_some_and(|word| words.iter().any(|other| word.trim().eq_ignore_ascii_case(other)))
}
