//! The records of the cell file, and the region that they lie in.

use std::collections::BTreeMap;
use std::fmt::Display;

use glam::{DAffine3, DVec3, IVec2};

use super::reader::{Placed, Reader};
use crate::import::{Problem, limits};

/// In metres.
pub(super) const LANDBLOCK_SIDE: f64 = 192.0;
/// Squares of terrain along a landblock's side.
pub(super) const SQUARES: usize = 8;
pub(super) const SQUARE_SIDE: f32 = LANDBLOCK_SIDE as f32 / SQUARES as f32;
pub(super) const FIRST_CELL: u16 = 0x100;
pub(super) const INFO: u16 = 0xfffe;
pub(super) const TERRAIN: u16 = 0xffff;
/// In place of the cell beyond a portal.
pub(super) const OUTDOORS: u16 = 0xffff;

/// Its steps east in the high byte, and north in the low.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Landblock(pub(super) u16);

#[derive(Debug)]
pub(super) struct Terrain {
    pub(super) has_info: bool,
    /// For each point, northward and then eastward.
    pub(super) grounds: Vec<u16>,
    pub(super) heights: Vec<u8>,
}

#[derive(Debug, Default)]
pub(super) struct Info {
    /// Portals may lead to more.
    pub(super) cells: u16,
    pub(super) objects: Vec<Placed>,
    pub(super) buildings: Vec<Building>,
}

#[derive(Debug)]
pub(super) struct Building {
    pub(super) shell: Placed,
    /// Each with the cells that may be seen through it.
    pub(super) portals: Vec<(Portal, Vec<u16>)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Portal {
    pub(super) is_exact: bool,
    pub(super) faces_owner: bool,
    pub(super) beyond: u16,
    /// Its place among the portals of the cell beyond, which is out of range if it has none.
    pub(super) twin: usize,
}

#[derive(Debug)]
pub(super) struct IndoorCell {
    pub(super) is_seen_outside: bool,
    pub(super) surfaces: Vec<u32>,
    pub(super) environment: u32,
    pub(super) key: u32,
    pub(super) frame: DAffine3,
    /// Each with its polygon.
    pub(super) portals: Vec<(Portal, u16)>,
    pub(super) visible: Vec<u16>,
    /// In the landblock's coordinates.
    pub(super) objects: Vec<Placed>,
}

#[derive(Debug, Default)]
pub(super) struct Region {
    pub(super) heights: Vec<f64>,
    /// For each type of terrain.
    pub(super) colours: Vec<[u8; 4]>,
    pub(super) textures: BTreeMap<u32, GroundTexture>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct GroundTexture {
    pub(super) id: u32,
    /// Across a square.
    pub(super) repeats: u32,
}

impl Landblock {
    /// `None` beyond the edge of the world.
    pub(super) fn at(square: IVec2) -> Option<Self> {
        let step = |steps: i32| u8::try_from(steps).ok().filter(|&steps| steps != 0xff);
        Some(Self(u16::from_be_bytes([step(square.x)?, step(square.y)?])))
    }

    pub(super) fn square(self) -> IVec2 {
        self.0.to_be_bytes().map(i32::from).into()
    }

    /// Its south-west corner, from that of `origin`.
    pub(super) fn corner(self, origin: Self) -> DVec3 {
        (self.square() - origin.square()).as_dvec2().extend(0.0) * LANDBLOCK_SIDE
    }

    pub(super) fn id(self, number: u16) -> u32 {
        u32::from(self.0) << 16 | u32::from(number)
    }
}

impl Display for Landblock {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:04X}", self.0)
    }
}

impl Portal {
    fn read(from: &mut Reader, flags: u16) -> Result<Self, Problem> {
        Ok(Self {
            is_exact: flags & 1 != 0,
            faces_owner: flags & 2 != 0,
            beyond: from.u16()?,
            twin: from.u16()?.into(),
        })
    }
}

pub(super) fn terrain(from: &mut Reader) -> Result<Terrain, Problem> {
    let points = (SQUARES + 1).pow(2);
    Ok(Terrain {
        has_info: from.u32()? != 0,
        grounds: from.many(points, Reader::u16)?,
        heights: from.take(points)?.into(),
    })
}

pub(super) fn info(from: &mut Reader) -> Result<Info, Problem> {
    let (cells, objects, buildings, _) = (from.u32()?, from.list(Reader::placed)?, from.u16()?, from.u16()?);
    limits::at_most(cells.into(), (INFO - FIRST_CELL).into(), "cells")?;
    let buildings = from.many(buildings.into(), |from| {
        let (shell, _) = (from.placed()?, from.u32()?);
        let portals = from.list(|from| {
            let (portal, count) = (from.u16().and_then(|flags| Portal::read(from, flags))?, from.u16()?);
            let visible = from.many(count.into(), Reader::u16)?;
            from.pad();
            Ok((portal, visible))
        })?;
        Ok(Building { shell, portals })
    })?;
    Ok(Info { cells: cells as u16, objects, buildings })
}

pub(super) fn indoor_cell(from: &mut Reader) -> Result<IndoorCell, Problem> {
    let (flags, _, surfaces, portals, visible) = (from.u32()?, from.u32()?, from.u8()?, from.u8()?, from.u16()?);
    Ok(IndoorCell {
        is_seen_outside: flags & 1 != 0,
        surfaces: from.many(surfaces.into(), |from| Ok(0x0800_0000 | u32::from(from.u16()?)))?,
        environment: 0x0d00_0000 | u32::from(from.u16()?),
        key: from.u16()?.into(),
        frame: from.frame()?,
        portals: from.many(portals.into(), |from| {
            let (flags, polygon) = (from.u16()?, from.u16()?);
            Ok((Portal::read(from, flags)?, polygon))
        })?,
        visible: from.many(visible.into(), Reader::u16)?,
        objects: if flags & 2 != 0 { from.list(Reader::placed)? } else { Vec::new() },
    })
}

pub(super) fn region(from: &mut Reader) -> Result<Region, Problem> {
    from.skip(8).and_then(|()| from.skip_text()).and_then(|()| from.skip(32))?;
    let mut region = Region { heights: from.many(256, Reader::length)?, ..Region::default() };
    // The land has its shape without these, and is then one colour.
    _ = read_grounds(from, &mut region);
    Ok(region)
}

fn read_grounds(from: &mut Reader, region: &mut Region) -> Result<(), Problem> {
    let named = |from: &mut Reader, bytes| from.skip(bytes).and_then(|()| from.skip_text());
    // The calendar.
    named(from, 20)?;
    [8, 0, 4].into_iter().try_for_each(|bytes| from.list(|from| named(from, bytes)).map(drop))?;
    let parts = from.u32()?;
    let [has_sky, has_sound, has_scenery] = [0x10, 0x1, 0x2].map(|part| parts & part != 0);
    if has_sky {
        from.skip(16)?;
        from.list(|from| named(from, 4).and_then(|()| from.skip_list(36)).and_then(|()| skip_lists(from, 44, 24)))?;
    }
    has_sound.then(|| skip_lists(from, 4, 20)).transpose()?;
    has_scenery.then(|| skip_lists(from, 4, 4)).transpose()?;
    region.colours = from.list(|from| {
        let colour = from.skip_text().and_then(|()| from.colour())?;
        from.skip_list(4).map(|()| colour)
    })?;
    from.skip(8)?;
    (0..3).try_for_each(|_| from.skip_list(8))?;
    let textures = from.list(|from| {
        let texture = (from.u32()?, GroundTexture { id: from.u32()?, repeats: from.u32()? });
        from.skip(32).map(|()| texture)
    })?;
    // The first for each type counts.
    region.textures = textures.into_iter().rev().filter(|(_, texture)| texture.id != 0).collect();
    Ok(())
}

/// A list whose items each have `head` bytes, and then a list of items of `each` bytes.
fn skip_lists(from: &mut Reader, head: usize, each: usize) -> Result<(), Problem> {
    from.list(|from| from.skip(head).and_then(|()| from.skip_list(each))).map(drop)
}
