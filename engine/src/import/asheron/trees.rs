//! BSP trees. They carry no length, so even one that is not needed must be walked.

use super::reader::Reader;
use crate::geometry::Plane;
use crate::import::Problem;

const PLANE_BYTES: usize = 16;
const SPHERE_BYTES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Cell,
    Physics,
    Drawing,
}

/// What a renderer needs of one.
#[derive(Debug, Default)]
pub(super) struct Tree {
    /// Of a cell tree: those from the root along front children, which bound the cell.
    pub(super) planes: Vec<Plane>,
    /// Of a drawing tree: polygons, each with the building's portal that it is the opening of.
    pub(super) openings: Vec<(u16, u16)>,
}

/// What is still to be read. Trees may be too deep to recurse into.
enum Next {
    Node { bounds_cell: bool },
    Tail,
    PortalTail,
}

pub(super) fn read(from: &mut Reader, kind: Kind) -> Result<Tree, Problem> {
    let (mut tree, mut waiting) = (Tree::default(), vec![Next::Node { bounds_cell: kind == Kind::Cell }]);
    while let Some(next) = waiting.pop() {
        match next {
            Next::Node { bounds_cell } => {
                let tag = from.u32()?.to_be_bytes();
                let (has_front, has_back, tail) = match &tag {
                    b"LEAF" => {
                        skip_leaf(from, kind)?;
                        continue;
                    }
                    b"PORT" if kind == Kind::Drawing => (true, true, Next::PortalTail),
                    b"BPIN" | b"BPnN" => (true, true, Next::Tail),
                    b"BPnn" | b"BPIn" => (true, false, Next::Tail),
                    b"BpIN" | b"BpnN" => (false, true, Next::Tail),
                    _ => (false, false, Next::Tail),
                };
                if bounds_cell {
                    tree.planes.push(from.plane()?)
                } else {
                    from.skip(PLANE_BYTES)?
                }
                waiting.push(tail);
                waiting.extend(has_back.then_some(Next::Node { bounds_cell: false }));
                waiting.extend(has_front.then_some(Next::Node { bounds_cell }));
            }
            Next::Tail if kind == Kind::Cell => {}
            Next::Tail if kind == Kind::Physics => from.skip(SPHERE_BYTES)?,
            Next::Tail => from.skip(SPHERE_BYTES).and_then(|()| from.skip_list(2))?,
            Next::PortalTail => {
                from.skip(SPHERE_BYTES)?;
                let (polygons, pairs) = (from.u32()? as usize, from.u32()? as usize);
                from.skip(polygons.saturating_mul(2))?;
                tree.openings.extend(from.many(pairs, |from| Ok((from.u16()?, from.u16()?)))?);
            }
        }
    }
    Ok(tree)
}

fn skip_leaf(from: &mut Reader, kind: Kind) -> Result<(), Problem> {
    from.skip(4)?;
    if kind == Kind::Physics { from.skip(4 + SPHERE_BYTES).and_then(|()| from.skip_list(2)) } else { Ok(()) }
}
