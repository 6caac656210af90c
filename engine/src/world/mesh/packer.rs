//! Packs meshes into the tables that the GPU reads.
//!
//! Adding a mesh copies it and gives it its rows, which is quick. Cutting it into clusters, ordering
//! those for the vertex cache and bounding them is most of the work, and is done for all meshes at
//! once, in place and in parallel, by [`MeshPacker::finish`].

use std::ops::Range;

use bytemuck::Zeroable;
use glam::{DVec3, Vec3, Vec4};

use super::clusters::{ANY_WAY, CLUSTER_TRIANGLES, cluster_sizes, cut_into_clusters, normal_cone, order_for_cache};
use super::material::{Material, pack_color};
use super::source::Mesh;
use super::submeshes::{MeshTables, Meshes, Submesh, Vertex};
use crate::geometry::{Bounds, median_split, rows};
use crate::jobs::Workers;
use crate::world::{MaterialId, WorldError, parallel};

/// A mesh with more triangles is halved first, so that several threads can work on it.
const TRIANGLES_PER_PIECE: usize = 64 * CLUSTER_TRIANGLES;
const SUBMESHES_PER_PIECE: usize = 64;

/// Mesh tables that are being filled. Until they are finished, a whole mesh has its bounds and its
/// triangles in some order, and a cluster has only its place.
#[derive(Debug, Default)]
pub(crate) struct MeshPacker {
    pub(super) tables: MeshTables,
    /// In the order of the index buffer.
    runs: Vec<Run>,
    /// For each of the last submeshes, which are those that are not finished.
    pub(super) pending: Vec<Pending>,
}

/// Triangles that are yet to be cut into clusters.
#[derive(Debug)]
struct Run {
    triangles: Range<usize>,
    base_vertex: u32,
    /// Whether each cluster is then ordered for the vertex cache.
    shares_vertices: bool,
}

/// What is yet to be worked out for a submesh.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pending {
    /// A whole mesh has its bounds already.
    is_cluster: bool,
    is_billboard: bool,
    pub(super) needs_cone: bool,
}

impl From<MeshTables> for MeshPacker {
    fn from(tables: MeshTables) -> Self {
        Self { tables, ..Self::default() }
    }
}

impl MeshPacker {
    pub(crate) fn view(&self) -> Meshes<'_> {
        self.tables.view()
    }

    /// Returns the submesh that holds the whole mesh.
    pub(crate) fn add(&mut self, mesh: &Mesh, id: MaterialId, materials: &[Material]) -> Result<u32, WorldError> {
        let material = materials.get(id.index()).ok_or(WorldError::Unknown("material"))?;
        mesh.check()?;
        if mesh.normals.is_empty() {
            return self.add(&mesh.shaded_flat(), id, materials);
        }
        let (base_vertex, blended) = (self.tables.vertices.len() as u32, material.surface.is_blended().into());
        self.tables.vertices.extend((0..mesh.positions.len()).map(|at| pack_vertex(mesh, at)));
        let (first, count) = (self.tables.indices.len() / 3, mesh.indices.len() / 3);
        // A small mesh keeps its author's order, which may say what is drawn over what.
        if count > CLUSTER_TRIANGLES {
            let shares_vertices = mesh.positions.len() < mesh.indices.len();
            self.runs.push(Run { triangles: first..first + count, base_vertex, shares_vertices });
        }
        let like = Submesh { material: id.0, base_vertex, blended, ..Submesh::zeroed() };
        Ok(self.add_submeshes(like, material, &mesh.indices, &cluster_sizes(count)))
    }

    /// Adds a finished mesh again with other clusters, each a list of its triangles. The vertices are shared.
    pub(crate) fn recut<'a>(
        &mut self,
        whole: u32,
        materials: &[Material],
        clusters: impl Iterator<Item = &'a [u32]>,
    ) -> u32 {
        let like = self.tables.submeshes[whole as usize];
        let known = self.tables.indices[rows(&like.indices())].as_chunks::<3>().0;
        let (mut triangles, mut sizes) = (Vec::new(), Vec::new());
        for cluster in clusters {
            let first = self.tables.indices.len() / 3 + triangles.len();
            let run = first..first + cluster.len();
            self.runs.push(Run { triangles: run, base_vertex: like.base_vertex, shares_vertices: true });
            triangles.extend(cluster.iter().map(|&triangle| known[triangle as usize]));
            sizes.push(cluster.len());
        }
        self.add_submeshes(like, &materials[like.material as usize], triangles.as_flattened(), &sizes)
    }

    /// Adds a submesh for all the indices, with the vertices and the material of `like`, and then
    /// one for each cluster, if there are several.
    fn add_submeshes(&mut self, like: Submesh, material: &Material, indices: &[u32], sizes: &[usize]) -> u32 {
        let Self { tables, pending, .. } = self;
        let (whole, first_index, count) = (tables.submeshes.len(), tables.indices.len() as u32, indices.len() as u32);
        tables.indices.extend(indices);
        // Room for the mirrored winding.
        tables.indices.resize(tables.indices.len() + indices.len(), 0);

        let mut push = |first_index, index_count, is_cluster| {
            let (mirrored_first_index, normal_cone) = (first_index + count, ANY_WAY);
            tables.submeshes.push(Submesh {
                first_index,
                index_count,
                mirrored_first_index,
                clusters: 0,
                normal_cone,
                ..like
            });
            let needs_cone = !(material.two_sided || material.billboard);
            pending.push(Pending { is_cluster, is_billboard: material.billboard, needs_cone });
        };
        push(first_index, count, false);
        let (sizes, mut next) = (if sizes.len() > 1 { sizes } else { &[] }, first_index);
        for index_count in sizes.iter().map(|&size| size as u32 * 3) {
            push(next, index_count, true);
            next += index_count;
        }
        let submesh = &mut tables.submeshes[whole];
        submesh.clusters = sizes.len() as u32;
        fit_bounds(submesh, &tables.vertices, &tables.indices, material.billboard);
        whole as u32
    }

    pub(crate) fn finish(self, workers: &Workers) -> MeshTables {
        puffin::profile_function!();
        let Self { mut tables, runs, pending } = self;
        let MeshTables { vertices, indices, submeshes } = &mut tables;
        cut_runs(&runs, vertices, indices.as_chunks_mut().0, workers);

        let finished = submeshes.len() - pending.len();
        let pieces = submeshes[finished..].chunks_mut(SUBMESHES_PER_PIECE).zip(pending.chunks(SUBMESHES_PER_PIECE));
        workers.for_each(pieces, |(submeshes, pending)| {
            for (submesh, pending) in submeshes.iter_mut().zip(pending) {
                if pending.is_cluster {
                    fit_bounds(submesh, vertices, indices, pending.is_billboard);
                }
                if pending.needs_cone {
                    submesh.normal_cone = normal_cone(submesh.triangles(vertices, indices));
                }
            }
        });
        for (whole, _) in submeshes[finished..].iter().zip(&pending).filter(|(_, pending)| !pending.is_cluster) {
            let (own, mirrored) = indices[whole.first_index as usize..].split_at_mut(whole.index_count as usize);
            for (&[a, b, c], mirrored) in own.as_chunks().0.iter().zip(mirrored.as_chunks_mut().0) {
                *mirrored = [a, c, b];
            }
        }
        tables
    }
}

/// Each round cuts the small runs into clusters, and halves the large ones for the next.
fn cut_runs(runs: &[Run], vertices: &[Vertex], mut rest: &mut [[u32; 3]], workers: &Workers) {
    let (mut round, mut done) = (Vec::new(), 0);
    for run in runs {
        let (triangles, after) = rest[run.triangles.start - done..].split_at_mut(run.triangles.len());
        round.push((run, triangles));
        (rest, done) = (after, run.triangles.end);
    }
    while !round.is_empty() {
        let halves = parallel::map(workers, round.into_iter(), |(run, triangles)| {
            let vertices = &vertices[run.base_vertex as usize..];
            let position = |index: u32| vertices[index as usize].position.as_dvec3();
            let centre = |corners: &[u32; 3]| Bounds::of(corners.map(position)).centre();
            if triangles.len() > TRIANGLES_PER_PIECE {
                return Some(median_split(triangles, centre).map(|half| (run, half)));
            }
            cut_into_clusters(triangles, &centre, &|_| false, &mut |cluster| {
                if run.shares_vertices {
                    order_for_cache(cluster);
                }
            });
            None
        });
        round = halves.into_iter().flatten().flatten().collect();
    }
}

fn fit_bounds(submesh: &mut Submesh, vertices: &[Vertex], indices: &[u32], is_billboard: bool) {
    let points = submesh.triangles(vertices, indices).flatten();
    let bounds = Bounds::of(points.clone());
    // A billboard turns about its origin, so its bounds must hold it at every turn.
    let centre = if is_billboard { Vec3::ZERO } else { bounds.centre().as_vec3() };
    let radius = points.map(|point: DVec3| point.distance(centre.as_dvec3())).fold(0.0, f64::max) as f32;
    let half = (bounds.max.as_vec3() - centre).max(centre - bounds.min.as_vec3());
    (submesh.centre, submesh.radius, submesh.half) =
        (centre, radius, if is_billboard { Vec3::splat(radius) } else { half });
}

fn pack_vertex(mesh: &Mesh, at: usize) -> Vertex {
    let normal = mesh.normals[at].normalize_or_zero() * 127.0;
    let normal = normal.extend(mesh.ranks.get(at).copied().unwrap_or(0).into());
    let lightmap_uv = mesh.lightmap_uvs.get(at).copied().unwrap_or_default() * 65535.0;
    Vertex {
        position: mesh.positions[at],
        normal: normal.to_array().map(|axis| axis.round() as i8),
        uv: mesh.uvs.get(at).copied().unwrap_or_default(),
        lightmap_uv: lightmap_uv.to_array().map(|axis| axis.round() as u16),
        color: pack_color(mesh.colors.get(at).copied().unwrap_or(Vec4::ONE)),
    }
}
