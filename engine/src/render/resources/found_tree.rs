//! The BSP tree of found cells as `cells.wgsl` walks it, with its planes given from a point near the eye.

use glam::{DVec3, Vec4};

use super::bindings::Bound;
use super::column::{GpuColumn, Uploader};
use crate::render::error::RenderError;
use crate::world::{Branch, BspNode, BspTree, CellIndex, Column, World};

/// The tree is packed afresh when the eye is this many metres from its origin, where an `f32` still tells 0.25 mm.
const REACH: f64 = 2048.0;

#[derive(Debug)]
pub(crate) struct FoundTree {
    pub(crate) origin: DVec3,
    /// That of the layout whose tree it is.
    generation: Option<u64>,
    column: GpuColumn,
}

impl FoundTree {
    pub(super) fn new() -> Self {
        let column = GpuColumn::new("nodes of found cells", wgpu::BufferUsages::STORAGE, None);
        Self { origin: DVec3::ZERO, generation: None, column }
    }

    pub(crate) fn follow(&mut self, uploader: &mut Uploader, world: &World, eye: DVec3) -> Result<(), RenderError> {
        let tree = if let CellIndex::Found(tree) = &world.layout.index { Some(tree) } else { None };
        let reach = REACH * world.space().metre();
        let has_left = tree.is_some() && (eye - self.origin).abs().max_element() > reach;
        if self.generation.replace(world.layout_generation) == Some(world.layout_generation) && !has_left {
            return Ok(());
        }
        self.origin = (eye / reach).round() * reach;
        self.column.follow(uploader, &tree.map_or_else(Column::default, |tree| pack(tree, self.origin).into()))
    }

    pub(crate) fn binding(&self) -> Bound<'_> {
        self.column.binding()
    }
}

/// The root, and then for each node its plane and its children. A branch is the row of a node, or else one less than a
/// cell's number negated.
fn pack(tree: &BspTree, origin: DVec3) -> Vec<Vec4> {
    let code = |branch: Branch| match branch {
        Branch::Node(node) => (1 + 2 * node) as f32,
        Branch::Leaf(cell) => -1.0 - cell.0 as f32,
        Branch::Solid => -1.0,
    };
    let node = |&BspNode { plane, children: [front, back] }: &BspNode| {
        [plane.normal.extend(plane.distance(origin)).as_vec4(), Vec4::new(code(front), code(back), 0.0, 0.0)]
    };
    std::iter::once(Vec4::splat(code(tree.root))).chain(tree.nodes.iter().flat_map(node)).collect()
}
