//! Cells, portals and the baked visibility of a Quake 3 map.

use super::lumps::{self, Lumps};
use crate::geometry::Bounds;
use crate::geometry::bsp::{Branch, BspNode};
use crate::geometry::partition::Contact;
use crate::import::partition::{self, Partition};
use crate::import::{At, Problem};
use crate::world::{Pvs, WorldBuilder, WorldError};

/// `objects` are the box and the triangle count of each object that the cells must hold.
pub(super) fn add(
    lumps: &Lumps,
    world: Bounds,
    objects: &[(Bounds, usize)],
    builder: &mut WorldBuilder,
) -> Result<(), Problem> {
    puffin::profile_function!();
    let (nodes, root) = tree(lumps)?;
    let bounds = objects.iter().fold(world, |all, (bounds, _)| all.union(*bounds));
    let partition = Partition::new(&nodes, root, bounds)?;
    partition.check_sorting(objects)?;
    if partition.leaves.is_empty() {
        return Err(Problem::new("every leaf of its tree is solid"));
    }
    let mut cells = Vec::new();
    for leaf in &partition.leaves {
        let name = format!("leaf {}", leaf.number);
        let cell = builder.add_cell(leaf.volume.clone()).at(&name)?;
        builder.name_cell(cell, &name).at(&name)?;
        cells.push(cell);
    }
    for Contact { leaves: [front, back], corners } in partition.openings()? {
        match builder.add_portal(cells[front], cells[back], &corners) {
            // Leaves that share only an edge or a corner leave a polygon with no area.
            Ok(_) | Err(WorldError::Invalid(_)) => {}
            Err(error) => return Err(error).at(format_args!("leaf {}", partition.leaves[front].number)),
        }
    }
    builder.set_bsp(partition.bsp(|leaf| cells[leaf])).at("its tree")?;
    if let Some(pvs) = baked_visibility(lumps, &partition).at("its visibility")? {
        builder.set_pvs(pvs);
    }
    Ok(())
}

fn tree(lumps: &Lumps) -> Result<(Vec<BspNode<usize>>, Branch<usize>), Problem> {
    let child = |child: i32| match u32::try_from(child) {
        Ok(node) => Ok(Branch::Node(node)),
        Err(_) => lumps::row(&lumps.leaves, !child, "leaf")
            .map(|leaf| if leaf.cluster < 0 { Branch::Solid } else { Branch::Leaf(!child as usize) }),
    };
    let node = |node: &lumps::Node| -> Result<BspNode<usize>, Problem> {
        let plane = lumps::row(&lumps.planes, node.plane, "plane")?;
        let plane = partition::plane(plane.normal.as_dvec3(), plane.offset.into())?;
        Ok(BspNode { plane, children: [child(node.children[0])?, child(node.children[1])?] })
    };
    let nodes = lumps.nodes.iter().enumerate().map(|(number, raw)| node(raw).at(format_args!("node {number}")));
    let root = if lumps.nodes.is_empty() { child(-1)? } else { Branch::Node(0) };
    Ok((nodes.collect::<Result<_, _>>()?, root))
}

/// `None` for a map whose compiler's visibility stage was never run.
fn baked_visibility(lumps: &Lumps, partition: &Partition) -> Result<Option<Pvs>, Problem> {
    let Some((header, bits)) = lumps.visibility.split_first_chunk::<8>() else { return Ok(None) };
    let [rows, row_bytes] = bytemuck::cast::<_, [u32; 2]>(*header).map(u64::from);
    if rows == 0 {
        return Ok(None);
    }
    if rows * row_bytes > bits.len() as u64 || row_bytes * 8 < rows {
        return Err(Problem::new(format!("{rows} rows of {row_bytes} bytes do not fit its {} bytes", bits.len())));
    }
    let clusters = partition.leaves.iter().map(|leaf| match lumps.leaves[leaf.number].cluster as u32 {
        cluster if u64::from(cluster) < rows => Ok(Some(cluster)),
        cluster => {
            Err(format!("cluster {cluster} is out of range: there are {rows}")).at(format_args!("leaf {}", leaf.number))
        }
    });
    let outdoors = Ok(None);
    let clusters = std::iter::once(outdoors).chain(clusters).collect::<Result<_, _>>()?;
    Ok(Some(Pvs::Clusters { clusters, bits: bits.to_vec(), row_bytes: row_bytes as usize }))
}
