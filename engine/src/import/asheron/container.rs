//! The container of both data files: records in chains of blocks, under a B-tree.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use super::reader::Reader;
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};

const HEADER_AT: u64 = 0x140;
const SIGNATURE: u32 = 0x5442;
const MOST_ENTRIES: usize = 61;
const NODE_BYTES: usize = 1716;
/// No directory is nearly this deep, so a search that gets here is going round a loop.
const MOST_DEPTH: usize = 64;
/// So many nodes are kept, about a kilobyte each.
const CACHED_NODES: usize = 128;
/// A search or a block counts as at least so many bytes, since it takes time even if it brings nothing.
const STEP_BYTES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Portal = 1,
    Cell = 2,
}

#[derive(Debug)]
pub(super) struct Container {
    /// Without its folder.
    pub(super) name: String,
    kind: Kind,
    file: File,
    size: u64,
    block: Vec<u8>,
    root: u32,
    nodes: HashMap<u32, Arc<Node>>,
}

#[derive(Debug)]
struct Node {
    /// None in a leaf, and else one more than the entries.
    children: Vec<u32>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    is_compressed: bool,
    id: u32,
    offset: u32,
    length: u32,
}

impl Container {
    pub(super) fn open(path: &Path, kind: Kind) -> Result<Self, Problem> {
        // Asked before opening, because opening a pipe waits for a writer.
        let metadata = std::fs::metadata(path).at("cannot be read")?;
        if !metadata.is_file() {
            return Err(Problem::new("it is not a regular file"));
        }
        let (mut file, mut header) = (File::open(path).at("cannot be read")?, [0; 36]);
        let is_whole = file.seek(SeekFrom::Start(HEADER_AT)).and_then(|_| file.read_exact(&mut header)).is_ok();
        let word = |at: usize| u32::from_le_bytes(header.as_chunks().0[at]);
        let [signature, block, size, own_kind, root] = [0, 1, 2, 3, 8].map(word);
        let refusal: String = match own_kind {
            _ if !is_whole => "it is cut off before the end of its header".into(),
            _ if signature != SIGNATURE => "it is no data file of Asheron's Call as they have been since 2005".into(),
            1 if kind == Kind::Cell => "it is a portal file; give client_cell_1.dat as the level".into(),
            other if other != kind as u32 => {
                format!("its header says that it is of kind {other}, and not {}", kind as u32)
            }
            _ if !(8..=1 << 20).contains(&block) => format!("its header gives blocks of {block} bytes"),
            _ if u64::from(size) > metadata.len() => {
                format!("it is cut off: it has {} of its {size} bytes", metadata.len())
            }
            _ => {
                let name = path.file_name().unwrap_or_default().to_string_lossy().into();
                return Ok(Self {
                    name,
                    kind,
                    file,
                    size: metadata.len(),
                    block: vec![0; block as usize],
                    root,
                    nodes: HashMap::new(),
                });
            }
        };
        Err(Problem::new(refusal))
    }

    /// `None` if there is no such record.
    pub(super) fn read(&mut self, id: u32, budget: &Budget) -> Result<Option<Vec<u8>>, Problem> {
        budget.spend(STEP_BYTES)?;
        let mut at = self.root;
        for _ in 0..MOST_DEPTH {
            let node = self.node(at, budget)?;
            match node.entries.binary_search_by_key(&id, |entry| entry.id) {
                Ok(found) => return self.record(node.entries[found], budget).map(Some),
                Err(_) if node.children.is_empty() => return Ok(None),
                Err(child) => at = node.children[child],
            }
        }
        Err(loops_at(at))
    }

    /// Visits every record's id, in no order.
    pub(super) fn visit_ids(&mut self, mut visit: impl FnMut(u32)) -> Result<(), Problem> {
        let (mut waiting, mut seen) = (vec![self.root], HashSet::new());
        let budget = Budget::new(limits::LANDBLOCK_BYTES, "bytes of the directory");
        while let Some(at) = waiting.pop() {
            let node = if seen.insert(at) { self.node(at, &budget)? } else { return Err(loops_at(at)) };
            node.entries.iter().for_each(|entry| visit(entry.id));
            waiting.extend(&node.children);
        }
        Ok(())
    }

    fn record(&mut self, entry: Entry, budget: &Budget) -> Result<Vec<u8>, Problem> {
        if entry.is_compressed {
            return Err(Problem::new("it is compressed, and such records are not read"));
        }
        let most = if self.kind == Kind::Cell { limits::CELL_RECORD_BYTES } else { limits::RECORD_BYTES };
        limits::at_most(entry.length.into(), most.min(self.size), "bytes")?;
        self.chain(entry.offset, entry.length as usize, budget)
    }

    fn node(&mut self, at: u32, budget: &Budget) -> Result<Arc<Node>, Problem> {
        if let Some(node) = self.nodes.get(&at) {
            return Ok(node.clone());
        }
        let node = self.chain(at, NODE_BYTES, budget).and_then(|bytes| Node::read(&mut Reader::new(&bytes)));
        let node = Arc::new(node.at(format_args!("the directory's node at {at:#x}"))?);
        if self.nodes.len() == CACHED_NODES {
            self.nodes.clear();
        }
        self.nodes.insert(at, node.clone());
        Ok(node)
    }

    fn chain(&mut self, mut at: u32, length: usize, budget: &Budget) -> Result<Vec<u8>, Problem> {
        budget.spend(length.max(length.div_ceil(self.block.len() - 4).saturating_mul(STEP_BYTES)))?;
        let (mut bytes, mut seen) = (Vec::with_capacity(length), HashSet::new());
        while bytes.len() < length {
            if at == 0 {
                return Err(Problem::new(format!("its chain of blocks ends after {} of {length} bytes", bytes.len())));
            }
            if !seen.insert(at) {
                return Err(Problem::new(format!("its chain of blocks loops at {at:#x}")));
            }
            let wanted = self.block.len().min(4 + length - bytes.len());
            let block = &mut self.block[..wanted];
            let read = self.file.seek(SeekFrom::Start(at.into())).and_then(|_| self.file.read_exact(block));
            read.at(format_args!("its block at {at:#x} lies past the end of the file, or cannot be read"))?;
            at = Reader::new(block).u32()?;
            bytes.extend(&block[4..]);
        }
        Ok(bytes)
    }
}

fn loops_at(node: u32) -> Problem {
    Problem::new(format!("the directory loops at its node at {node:#x}"))
}

impl Node {
    fn read(from: &mut Reader) -> Result<Self, Problem> {
        let (mut children, count) = (from.many(MOST_ENTRIES + 1, Reader::u32)?, from.u32()? as usize);
        limits::at_most(count as u64, MOST_ENTRIES as u64, "entries")?;
        children.truncate(if children[0] == 0 { 0 } else { count + 1 });
        let entries = from.many(count, |from| {
            let entry = Entry {
                is_compressed: from.u32()? & 1 != 0,
                id: from.u32()?,
                offset: from.u32()?,
                length: from.u32()?,
            };
            from.skip(8).map(|()| entry)
        })?;
        if !entries.is_sorted_by_key(|entry| entry.id) {
            return Err(Problem::new("its entries are out of order"));
        }
        Ok(Self { children, entries })
    }
}
