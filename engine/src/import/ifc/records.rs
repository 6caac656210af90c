//! The records of a STEP file, found without parsing them.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};
use ifc_lite_core::{DecodedEntity, EntityDecoder, EntityIndex, EntityScanner, IfcType, ifc_type_from_keyword};

use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};

pub(super) struct Record {
    pub(super) id: u32,
    /// From its `#` to past its `;`.
    pub(super) span: Range<usize>,
    class: usize,
}

struct Class<'a> {
    keyword: &'a str,
    kind: IfcType,
    rows: Vec<usize>,
}

pub(super) struct Records<'a> {
    pub(super) text: &'a str,
    /// In the order of the file.
    pub(super) all: Vec<Record>,
    /// Where those start that cannot be read, or whose number a later one takes.
    pub(super) lost: Vec<usize>,
    rows: HashMap<u32, usize>,
    classes: Vec<Class<'a>>,
    decoder: EntityDecoder<'a>,
    budget: Budget,
}

impl<'a> Records<'a> {
    pub(super) fn scan(text: &'a str) -> Self {
        let (mut all, mut lost, mut classes) = (Vec::<Record>::new(), Vec::new(), Vec::new());
        let (mut rows, mut keywords) = (HashMap::with_capacity(text.len() / 64), HashMap::new());
        let mut scanner = EntityScanner::new(text);
        while let Some((id, keyword, start, end)) = scanner.next_entity() {
            let class = *keywords.entry(keyword).or_insert_with(|| {
                classes.push(Class { keyword, kind: ifc_type_from_keyword(keyword), rows: Vec::new() });
                classes.len() - 1
            });
            classes[class].rows.push(all.len());
            if let Some(earlier) = rows.insert(id, all.len()) {
                lost.push(all[earlier].span.start);
            }
            all.push(Record { id, span: start..end, class });
        }
        lost.extend(scanner.malformed_record_starts().iter().chain(scanner.skipped_oversized_id_starts()));
        let limit = limits::IFC_FREE_STEPS + limits::IFC_READINGS * text.len() as u64;
        let budget = Budget::new(limit, "bytes of records, counting every use of each,");
        Self { text, all, lost, rows, classes, decoder: EntityDecoder::new(text), budget }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// The place in `all` of the record with this number.
    pub(super) fn row(&self, id: u32) -> Option<usize> {
        self.rows.get(&id).copied()
    }

    pub(super) fn get(&self, id: u32) -> Option<&Record> {
        self.row(id).map(|row| &self.all[row])
    }

    pub(super) fn kind(&self, record: &Record) -> &IfcType {
        &self.classes[record.class].kind
    }

    /// The numbers of those whose keyword and class are wanted, which is asked once for each class.
    pub(super) fn find(&self, is_wanted: impl Fn(&str, &IfcType) -> bool) -> Vec<u32> {
        let classes = self.classes.iter().filter(|class| is_wanted(class.keyword, &class.kind));
        let mut ids: Vec<_> = classes.flat_map(|class| &class.rows).map(|&row| self.all[row].id).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    pub(super) fn of_kind(&self, wanted: IfcType) -> Vec<u32> {
        self.find(|_, kind| *kind == wanted)
    }

    /// `None` if it is missing or cannot be parsed. It is an error to go on reading the same records for too long.
    pub(super) fn decode(&self, id: u32) -> Result<Option<DecodedEntity>, Problem> {
        let Some(record) = self.get(id) else { return Ok(None) };
        self.budget.spend(record.span.len()).at(format_args!("#{id}"))?;
        Ok(self.decoder.decode_at_uncached(record.span.start, record.span.end).ok())
    }

    /// The record that an attribute refers to.
    pub(super) fn follow(&self, entity: &DecodedEntity, attribute: usize) -> Result<Option<DecodedEntity>, Problem> {
        entity.get_ref(attribute).map_or(Ok(None), |id| self.decode(id))
    }

    /// Adds the numbers that a record refers to, and counts all its values.
    pub(super) fn references(&self, record: &Record, found: &mut Vec<u32>) -> u64 {
        let (text, mut values) = (&self.text.as_bytes()[record.span.start + 1..record.span.end], 1);
        for (at, mark) in marks(text) {
            if mark == b',' {
                values += 1;
            } else if mark == b'#' {
                let digits = text[at + 1..].iter().take_while(|byte| byte.is_ascii_digit());
                found.push(digits.fold(0u32, |id, digit| id.saturating_mul(10).saturating_add((digit - b'0').into())));
            }
        }
        values
    }

    /// Where one of a record's attributes is in the text.
    pub(super) fn attribute(&self, record: &Record, index: usize) -> Option<Range<usize>> {
        let mut depth = 0;
        let mut fences = marks(&self.text.as_bytes()[record.span.clone()]).filter(|&(_, mark)| {
            depth += i32::from(mark == b'(');
            let is_fence = depth == 1 && mark != b'#';
            depth -= i32::from(mark == b')');
            is_fence
        });
        Some(record.span.start + fences.nth(index)?.0 + 1..record.span.start + fences.next()?.0)
    }

    /// Saves the library from making its own.
    pub(super) fn index(&self) -> EntityIndex {
        self.all.iter().map(|record| (record.id, (record.span.start, record.span.end))).collect()
    }

    /// As a message names a record: `IfcWall "North" (#12)`.
    pub(super) fn label(&self, id: u32) -> String {
        let Some(record) = self.get(id) else { return format!("#{id}") };
        let entity = self.decoder.decode_at_uncached(record.span.start, record.span.end).ok();
        let is_named = self.kind(record).is_subtype_of(IfcType::IfcRoot);
        let names = [2, 0].map(|at| entity.as_ref().filter(|_| is_named)?.get_string(at));
        let class = self.kind(record).name();
        match names.into_iter().flatten().find(|name| !name.trim().is_empty()) {
            Some(name) => format!("{class} {:?} (#{id})", crate::scene::limits::shortened(name)),
            None => format!("{class} #{id}"),
        }
    }

    pub(super) fn line(&self, at: usize) -> usize {
        self.text.as_bytes()[..at].iter().filter(|&&byte| byte == b'\n').count() + 1
    }
}

/// The brackets, commas and `#`s that are in no string and no comment.
fn marks(text: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        loop {
            let (at, byte) = (next, *text.get(next)?);
            next += 1;
            match byte {
                b'(' | b')' | b',' | b'#' => return Some((at, byte)),
                b'\'' => next += text[next..].iter().position(|&byte| byte == b'\'')? + 1,
                b'/' if text.get(next) == Some(&b'*') => {
                    next += text[next + 1..].windows(2).position(|pair| pair == b"*/")? + 3;
                }
                _ => {}
            }
        }
    })
}
