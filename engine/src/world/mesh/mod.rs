//! Meshes and materials.
//!
//! All meshes share one vertex buffer and one index buffer, and are drawn as submeshes: runs of indices with their bounds.
//! A large mesh is cut into clusters (meshlets) that are culled one by one, and a mesh with LODs has a submesh for each.

pub(crate) mod clusters;
pub(crate) mod lod;
pub(crate) mod lookup;
pub(crate) mod material;
pub(crate) mod packer;
pub(crate) mod source;
pub(crate) mod submeshes;
