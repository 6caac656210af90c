//! The records of the portal file that hold geometry.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::reader::{Placed, Reader};
use super::trees::{self, Kind};
use crate::geometry::Plane;
use crate::import::{Problem, limits};

/// The pose that a static object stands in, and the one that it takes if it has not that.
const RESTING_POSES: [u32; 2] = [101, 0];

#[derive(Debug)]
pub(super) struct Vertex {
    pub(super) position: DVec3,
    pub(super) normal: Vec3,
    pub(super) uvs: Vec<Vec2>,
}

#[derive(Debug)]
pub(super) struct Polygon {
    /// Ids of vertices, counter-clockwise from the front.
    pub(super) corners: Vec<u16>,
    pub(super) front: Side,
    pub(super) back: Option<Side>,
}

#[derive(Clone, Debug)]
pub(super) struct Side {
    /// Which of its owner's.
    pub(super) surface: u16,
    /// For each corner, which of its vertex's. There may be none.
    pub(super) uvs: Vec<u8>,
}

/// Vertices and polygons by their ids. Every corner is a vertex.
#[derive(Debug, Default)]
pub(super) struct Shape {
    pub(super) vertices: BTreeMap<u16, Vertex>,
    pub(super) polygons: BTreeMap<u16, Polygon>,
}

/// The shape of a room, which many cells may share.
#[derive(Debug)]
pub(super) struct CellStruct {
    pub(super) shape: Shape,
    /// Ids of polygons.
    pub(super) portals: Vec<u16>,
    pub(super) planes: Vec<Plane>,
}

/// Cell structs by their keys.
pub(super) type Environment = BTreeMap<u32, CellStruct>;

/// One mesh.
#[derive(Debug)]
pub(super) struct GfxObject {
    pub(super) surfaces: Vec<u32>,
    pub(super) shape: Shape,
    /// Of a shell: polygons, each with the building's portal that it is the opening of.
    pub(super) openings: Vec<(u16, u16)>,
    pub(super) degrades: Option<u32>,
}

/// One entry of a list of LODs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Degrade {
    /// 0 for nothing.
    pub(super) id: u32,
    /// Whether it turns about its Z axis to face the eye.
    pub(super) turns: bool,
    pub(super) greatest: f32,
}

impl Shape {
    fn read_vertices(from: &mut Reader) -> Result<Self, Problem> {
        let kind = from.u32()?;
        if kind != 1 {
            return from.refuse(format_args!("vertices of kind {kind} are not read"));
        }
        let vertices = from.list(|from| {
            let (id, uvs, position, normal) = (from.u16()?, from.u16()?, from.point()?, from.direction()?);
            let uvs = from.many(uvs.into(), |from| Ok(Vec2::new(from.f32()?, from.f32()?)))?;
            Ok((id, Vertex { position, normal, uvs }))
        })?;
        Ok(Self { vertices: vertices.into_iter().collect(), polygons: BTreeMap::new() })
    }

    fn read_polygons(&mut self, from: &mut Reader, count: usize) -> Result<(), Problem> {
        for _ in 0..count {
            let (id, polygon) = read_polygon(from)?;
            if let Some(corner) = polygon.corners.iter().find(|corner| !self.vertices.contains_key(corner)) {
                return from.refuse(format_args!("polygon {id} has a vertex {corner}, and there is none"));
            }
            self.polygons.insert(id, polygon);
        }
        Ok(())
    }

    /// A polygon's corners, moved by `frame`.
    pub(super) fn outline(&self, polygon: u16, frame: &DAffine3) -> Result<Vec<DVec3>, Problem> {
        let found =
            self.polygons.get(&polygon).ok_or_else(|| Problem::new(format!("there is no polygon {polygon}")))?;
        Ok(found.corners.iter().map(|corner| frame.transform_point3(self.vertices[corner].position)).collect())
    }
}

fn read_polygon(from: &mut Reader) -> Result<(u16, Polygon), Problem> {
    const NO_FRONT_UVS: u8 = 4;
    const NO_BACK_UVS: u8 = 8;
    let (id, count, flags, sides) = (from.u16()?, usize::from(from.u8()?), from.u8()?, from.u32()?);
    let (front, back, corners) = (from.u16()?, from.u16()?, from.many(count, Reader::u16)?);
    let mut side = |surface, lacks: u8| {
        from.take(if flags & lacks == 0 { count } else { 0 }).map(|uvs| Side { surface, uvs: uvs.into() })
    };
    let front = side(front, NO_FRONT_UVS)?;
    let back = match sides {
        1 => Some(front.clone()),
        2 => Some(side(back, NO_BACK_UVS)?),
        _ => None,
    };
    Ok((id, Polygon { corners, front, back }))
}

fn skip_physics(from: &mut Reader, polygons: usize) -> Result<(), Problem> {
    (0..polygons).try_for_each(|_| read_polygon(from).map(drop))?;
    trees::read(from, Kind::Physics).map(drop)
}

pub(super) fn environment(from: &mut Reader) -> Result<Environment, Problem> {
    let structs = from.list(|from| {
        let (key, polygons, physics, portals) = (from.u32()?, from.u32()?, from.u32()?, from.u32()?);
        let mut shape = Shape::read_vertices(from)?;
        shape.read_polygons(from, polygons as usize)?;
        let portals = from.many(portals as usize, Reader::u16)?;
        from.pad();
        let planes = trees::read(from, Kind::Cell)?.planes;
        limits::at_most(planes.len() as u64, limits::CELL_PLANES, "planes round a cell")?;
        skip_physics(from, physics as usize)?;
        if from.u32()? != 0 {
            trees::read(from, Kind::Drawing)?;
        }
        from.pad();
        Ok((key, CellStruct { shape, portals, planes }))
    })?;
    Ok(structs.into_iter().collect())
}

pub(super) fn gfx_object(from: &mut Reader) -> Result<GfxObject, Problem> {
    let (flags, count) = (from.u32()?, from.small()?);
    let [has_physics, is_drawn, has_degrades] = [1, 2, 8].map(|flag| flags & flag != 0);
    let (surfaces, mut shape) = (from.many(count, Reader::u32)?, Shape::read_vertices(from)?);
    if has_physics {
        from.small().and_then(|count| skip_physics(from, count))?;
    }
    from.skip(12)?;
    let mut openings = Vec::new();
    if is_drawn {
        from.small().and_then(|count| shape.read_polygons(from, count))?;
        openings = trees::read(from, Kind::Drawing)?.openings;
    }
    Ok(GfxObject { surfaces, shape, openings, degrades: has_degrades.then(|| from.u32()).transpose()? })
}

pub(super) fn degrades(from: &mut Reader) -> Result<Vec<Degrade>, Problem> {
    const UPRIGHT_BILLBOARD: u32 = 5;
    from.list(|from| {
        let (id, mode) = (from.u32()?, from.u32()?);
        from.skip(8)?;
        Ok(Degrade { id, turns: mode == UPRIGHT_BILLBOARD, greatest: from.f32()? })
    })
}

/// The parts of a setup at rest. Their frames are the whole's, so parents play no part.
pub(super) fn setup(from: &mut Reader) -> Result<Vec<Placed>, Problem> {
    let (flags, count) = (from.u32()?, from.u32()?);
    limits::at_most(count.into(), limits::SETUP_PARTS, "parts")?;
    let ids = from.many(count as usize, Reader::u32)?;
    from.skip(if flags & 1 != 0 { 4 * ids.len() } else { 0 })?;
    let scales = from.many(if flags & 2 != 0 { ids.len() } else { 0 }, Reader::point)?;
    (0..2).try_for_each(|_| from.skip_list(36))?;
    let mut frames = Vec::new();
    for _ in 0..from.u32()? {
        let (key, pose) = (from.u32()?, from.many(ids.len(), Reader::frame)?);
        if RESTING_POSES.contains(&key) {
            frames = pose;
        }
        if key == RESTING_POSES[0] {
            break;
        }
        from.list(skip_hook)?;
    }
    let part = |(at, id)| {
        let scale = DAffine3::from_scale(scales.get(at).copied().unwrap_or(DVec3::ONE));
        Placed { id, frame: frames.get(at).map_or(scale, |&frame: &DAffine3| frame * scale) }
    };
    Ok(ids.into_iter().enumerate().map(part).collect())
}

fn skip_hook(from: &mut Reader) -> Result<(), Problem> {
    let (kind, _) = (from.u32()?, from.u32()?);
    let bytes = match kind {
        0 | 4 | 17 | 26 => 0,
        1 | 2 | 6 | 14..=16 | 18 | 25 => 4,
        12 | 19 | 23 => 8,
        8 | 10 | 20 | 22 | 24 => 12,
        7 | 9 | 11 | 21 => 16,
        3 => 28,
        13 => 40,
        // Two halves, and a third if the second has its top bit set.
        5 => 2 * (from.u32()? >> 31) as usize,
        _ => return from.refuse(format_args!("hooks of type {kind} are not read")),
    };
    from.skip(bytes)
}
