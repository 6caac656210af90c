//! Turns a finished plan into walls, doors, furniture and lamps.

use std::collections::HashMap;

use glam::{DAffine3, DVec2, DVec3, Vec3, Vec3Swizzles};

use super::furnish::Furnisher;
use super::interiors::{Design, Interior, Interiors};
use super::plan::{Form, Gap, Opening};
use super::{Site, joinery, shell};
use crate::generate::craft::{Shape, Stuff, color};
use crate::generate::pick;
use crate::generate::recipe::MAX_LAMPS;
use crate::geometry::polygon;
use crate::sim::Door;
use crate::world::{Light, MeshId, Object, WorldError};

/// Rooms that are alike take turns among this many arrangements of furniture.
const ARRANGEMENTS: usize = 6;
/// Of the doors that stand still and are off the tour, the share that are shut.
const SHUT_SHARE: f64 = 0.45;
/// Of the lamps that a recipe asks for. Lengths are in metres.
const LAMP_COLOR: Vec3 = Vec3::new(2.4, 2.3, 2.1);
const LAMP_DROP: f64 = 0.6;
const LAMP_RANGE: f64 = 8.0;
const LEAF_TINTS: &[u32] = &[0xb08858, 0x8a6040, 0x5f8478, 0x9a4c3c, 0x5c7496];

/// What a mesh of joinery depends on: its role, its material and colour, and its sizes in millimetres.
type JoineryKey = (&'static str, Gap, Stuff, u32, [i32; 3]);

#[derive(Default)]
struct Made {
    /// Each with how many rooms have it so far.
    designs: HashMap<(usize, Vec<i32>), (usize, usize)>,
    joinery: HashMap<JoineryKey, Option<MeshId>>,
}

impl Site<'_> {
    /// Fits out every room. `elsewhere` is how many of the recipe's objects are not in rooms.
    pub(crate) fn fit_out(&mut self, elsewhere: usize) -> Result<Interiors, WorldError> {
        if self.rooms.len() * self.recipe.lamps > MAX_LAMPS {
            let rooms = self.rooms.len();
            return WorldError::invalid(format!("`lamps` gives its {rooms} rooms more than {MAX_LAMPS} in all"));
        }
        let (mut interiors, mut made) = (Interiors::default(), Made::default());
        for at in 0..self.rooms.len() {
            let form = self.form(at);
            let (design, uses) = match made.designs.get_mut(&form.key()) {
                Some((design, uses)) => (*design, std::mem::replace(uses, *uses + 1)),
                None => {
                    made.designs.insert(form.key(), (interiors.designs.len(), 1));
                    interiors.designs.push(self.design(form, &mut made)?);
                    (interiors.designs.len() - 1, 0)
                }
            };
            if uses < ARRANGEMENTS {
                let Design { form, arrangements, .. } = &mut interiors.designs[design];
                let furnisher = Furnisher::new(form, &mut self.workshop, &mut self.catalogue, &mut self.rng);
                arrangements.push(furnisher.furnish()?);
            }
            let first_leaf = interiors.leaves.len();
            self.hang_doors(at, &mut made, &mut interiors.leaves)?;
            let room = Interior {
                cell: self.rooms[at].cell,
                place: self.rooms[at].room.place,
                design,
                arrangement: uses % ARRANGEMENTS,
                leaves: first_leaf..interiors.leaves.len(),
                quota: 0,
                seed: self.rng.u64(..),
            };
            // Of its furniture's lamps only one is lit, and any more hang from the ceiling.
            let own = interiors.furniture(&room).iter().find_map(|piece| Some((piece.place, piece.prop.lamp?)));
            if let Some((place, lamp)) = own {
                let position = (room.place * place).transform_point3(lamp.at.into());
                self.fires.extend(lamp.smokes.then_some(position));
                self.workshop.builder.add_light(Light::point(position, color(lamp.hex) * lamp.power, lamp.range))?;
            }
            self.hang_lamps(at, self.recipe.lamps.saturating_sub(own.is_some().into()))?;
            interiors.rooms.push(room);
        }
        let objects = self.recipe.objects.map(|objects| objects.saturating_sub(elsewhere + self.swinging.len()));
        interiors.share(&self.workshop.builder, objects);
        Ok(interiors)
    }

    /// Spreads them evenly, on a sunflower's spiral from the room's origin. Together they are as bright as one.
    fn hang_lamps(&mut self, room: usize, count: usize) -> Result<(), WorldError> {
        const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
        /// Of the way to the walls.
        const SPREAD: f64 = 0.9;
        let room = &self.rooms[room].room;
        let walls: Vec<_> = polygon::sides(&room.outline, DVec3::Y).collect();
        for at in 0..count {
            let way = DVec2::from_angle(at as f64 * GOLDEN_ANGLE).extend(0.0).xzy();
            let ahead = walls.iter().filter(|wall| wall.normal.dot(way) < 0.0);
            let to_wall = ahead.map(|wall| wall.distance(DVec3::ZERO) / -wall.normal.dot(way)).fold(f64::MAX, f64::min);
            let spot = way * to_wall * SPREAD * (at as f64 / count as f64).sqrt();
            let position = room.place.transform_point3(spot) + DVec3::Y * (room.height - LAMP_DROP);
            self.workshop.builder.add_light(Light::point(position, LAMP_COLOR / count as f32, LAMP_RANGE))?;
        }
        Ok(())
    }

    pub(super) fn form(&self, room: usize) -> Form {
        let sited = &self.rooms[room];
        let inward = sited.room.place.inverse();
        let own = |&at: &usize| (self.openings[at].opening.transformed(&inward), self.openings[at].first == room);
        Form { room: sited.room.clone(), openings: sited.openings.iter().map(own).collect() }
    }

    fn design(&mut self, form: Form, made: &mut Made) -> Result<Design, WorldError> {
        let (decor, height) = (form.room.decor, form.room.height);
        let surfaces = [
            (Some(shell::floor(&form)), decor.floor),
            (shell::walls(&form), decor.walls),
            (Some(shell::ceiling(&form)), decor.ceiling),
        ];
        let mut shell = Vec::new();
        for (shape, finish) in surfaces.into_iter().filter_map(|(shape, finish)| Some((shape?, finish))) {
            shell.push((self.workshop.add(&shape)?, finish.1));
        }
        let mut fitted = Vec::new();
        for (opening, _) in form.openings.iter().filter(|(_, first)| *first) {
            let rise = if opening.gap == Gap::Stairs { height } else { 0.0 };
            let key = |role| (role, opening.gap, decor.trim.0, decor.trim.1[0], millimetres(opening, rise));
            let frame = self.joinery(made, key("frame"), || joinery::frame(opening, decor.trim, rise))?;
            let glass =
                self.joinery(made, key("glass"), || (opening.gap == Gap::Window).then(|| joinery::glass(opening)))?;
            fitted.extend([frame, glass].into_iter().flatten().map(|mesh| (mesh, opening.place)));
        }
        let litter = decor.litter.iter().map(|prop| Ok(self.catalogue.model(&mut self.workshop, prop)?.mesh));
        let litter = litter.collect::<Result<_, WorldError>>()?;
        Ok(Design { form, shell, joinery: fitted, arrangements: Vec::new(), litter })
    }

    fn joinery(
        &mut self,
        made: &mut Made,
        key: JoineryKey,
        make: impl FnOnce() -> Option<Shape>,
    ) -> Result<Option<MeshId>, WorldError> {
        if let Some(&known) = made.joinery.get(&key) {
            return Ok(known);
        }
        let mesh = make().map(|shape| self.workshop.add(&shape)).transpose()?;
        made.joinery.insert(key, mesh);
        Ok(mesh)
    }

    /// Doors on the tour stand open. The rest swing, or stand open or shut.
    fn hang_doors(&mut self, room: usize, made: &mut Made, leaves: &mut Vec<Object>) -> Result<(), WorldError> {
        for at in self.rooms[room].openings.clone() {
            let super::SitedOpening { opening, first, portal } = self.openings[at];
            if first != room || opening.gap != Gap::Door {
                continue;
            }
            let key = ("leaf", Gap::Door, Stuff::Wood, 0, millimetres(&opening, 0.0));
            let Some(mesh) = self.joinery(made, key, || Some(joinery::leaf(&opening)))? else { continue };
            let (hinge, tint) = (joinery::hinge(&opening), color(pick(&mut self.rng, LEAF_TINTS)).extend(1.0));
            let leaf = |place: DAffine3| Object::new(mesh, place, self.rooms[room].cell).tinted(tint);
            let (is_toured, lot) = (self.toured.contains(&portal), self.rng.f64());
            if self.recipe.doors && !is_toured {
                self.swinging.push((portal, leaf(hinge), lot));
            } else if lot < SHUT_SHARE && !is_toured {
                self.shut.push(portal);
                leaves.push(leaf(hinge));
            } else {
                leaves.push(leaf(Door::swung(hinge, 1.0)));
            }
        }
        Ok(())
    }
}

fn millimetres(opening: &Opening, rise: f64) -> [i32; 3] {
    [opening.size.x, opening.size.y, rise].map(|metres| (metres * 1000.0).round() as i32)
}
