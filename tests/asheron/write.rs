//! Writes the records and containers of Asheron's Call's data files.

use std::collections::BTreeMap;

use viewcone::glam::{Quat, Vec3};

#[derive(Clone, Debug, Default)]
pub(crate) struct Record(pub(crate) Vec<u8>);

/// Corners, counter-clockwise from the front, and which of its owner's surfaces it has.
pub(crate) type Polygon = (Vec<Vec3>, u16);

impl Record {
    pub(crate) fn of(id: u32) -> Self {
        Self::default().words([id])
    }

    pub(crate) fn bytes(mut self, bytes: impl IntoIterator<Item = u8>) -> Self {
        self.0.extend(bytes);
        self
    }

    pub(crate) fn zeros(self, count: usize) -> Self {
        self.bytes(vec![0; count])
    }

    pub(crate) fn halves(self, halves: impl IntoIterator<Item = u16>) -> Self {
        self.bytes(halves.into_iter().flat_map(u16::to_le_bytes))
    }

    pub(crate) fn words(self, words: impl IntoIterator<Item = u32>) -> Self {
        self.bytes(words.into_iter().flat_map(u32::to_le_bytes))
    }

    pub(crate) fn floats(self, floats: impl IntoIterator<Item = f32>) -> Self {
        self.words(floats.into_iter().map(f32::to_bits))
    }

    pub(crate) fn pad(self) -> Self {
        let lack = self.0.len().next_multiple_of(4) - self.0.len();
        self.zeros(lack)
    }

    pub(crate) fn text(self, text: &str) -> Self {
        self.halves([text.len() as u16]).bytes(text.bytes()).pad()
    }

    pub(crate) fn tag(self, tag: &[u8; 4]) -> Self {
        self.words([u32::from_be_bytes(*tag)])
    }

    /// Turned about Z by so many radians.
    pub(crate) fn frame(self, position: Vec3, turn: f32) -> Self {
        let [x, y, z, w] = Quat::from_rotation_z(turn).to_array();
        self.floats(position.to_array()).floats([w, x, y, z])
    }

    pub(crate) fn each<T>(self, items: impl IntoIterator<Item = T>, write: impl FnMut(Self, T) -> Self) -> Self {
        items.into_iter().fold(self, write)
    }

    pub(crate) fn list<T>(self, items: &[T], write: impl FnMut(Self, &T) -> Self) -> Self {
        self.words([items.len() as u32]).each(items, write)
    }

    /// Those of the polygons. Their ids are not their places.
    pub(crate) fn vertices(self, polygons: &[Polygon]) -> Self {
        let corners: Vec<_> = (7..).zip(polygons.iter().flat_map(|(corners, _)| corners)).collect();
        self.words([1]).list(&corners, |out, &(id, at)| {
            out.halves([id, 1]).floats(at.to_array()).zeros(12).floats([at.x + at.y, at.z])
        })
    }

    pub(crate) fn polygons(self, polygons: &[Polygon]) -> Self {
        let mut ids = 7..;
        self.each((0..).zip(polygons), |out, (id, (corners, surface))| {
            let out = out.halves([id]).bytes([corners.len() as u8, 0]).words([0]).halves([*surface, 0xffff]);
            out.halves(ids.by_ref().take(corners.len())).zeros(corners.len())
        })
    }
}

/// A file with these records. Each chain's blocks run backward through it.
pub(crate) fn container(records: &BTreeMap<u32, Record>, kind: u32, block: usize) -> Vec<u8> {
    let mut file = Blocks { bytes: vec![0; 0x400], block };
    let entries: Vec<_> =
        records.iter().map(|(&id, record)| [0, id, file.chain(&record.0), record.0.len() as u32, 0, 1]).collect();
    let root = file.node(&entries);
    let header = Record::default().words([0x5442, block as u32, file.bytes.len() as u32, kind, 0, 0, 0, 0, root]);
    file.bytes[0x140..][..header.0.len()].copy_from_slice(&header.0);
    file.bytes
}

struct Blocks {
    bytes: Vec<u8>,
    block: usize,
}

impl Blocks {
    fn chain(&mut self, record: &[u8]) -> u32 {
        record.chunks(self.block - 4).rev().fold(0, |next: u32, piece| {
            let at = self.bytes.len();
            self.bytes.extend(next.to_le_bytes().iter().chain(piece));
            self.bytes.resize(at + self.block, 0xcd);
            at as u32
        })
    }

    fn node(&mut self, entries: &[[u32; 6]]) -> u32 {
        const WAYS: usize = 12;
        let (mut children, mut own) = (Vec::new(), entries.to_vec());
        if entries.len() > WAYS {
            let runs: Vec<_> = entries.chunks(entries.len().div_ceil(WAYS)).collect();
            own = runs[1..].iter().map(|run| run[0]).collect();
            children = runs.iter().enumerate().map(|(at, run)| self.node(&run[at.min(1)..])).collect();
        }
        children.resize(children.len().max(1), 0);
        children.resize(62, 0xcdcd_cdcd);
        let mut node = Record::default().words(children).words([own.len() as u32]).words(own.concat()).0;
        node.resize(1716, 0xcd);
        self.chain(&node)
    }
}
