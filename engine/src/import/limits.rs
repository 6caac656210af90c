//! Limits on what is read, all well above real use. They are listed in `docs/levels.md`.

use super::Problem;
pub(crate) use crate::scene::limits::{Budget, MIRRORS, at_most};

/// Bytes in one file, or in one entry of an archive once it is expanded.
pub(crate) const FILE_BYTES: u64 = 1 << 30;
/// Bytes in all the files that one level names.
pub(crate) const LEVEL_BYTES: u64 = 2 << 30;
/// Entries in one archive.
pub(crate) const ARCHIVE_ENTRIES: u64 = 1 << 20;
/// How many times its packed size an entry may expand to. Real ones of any size stay under 20.
pub(crate) const EXPANSION: u64 = 100;
/// What an entry may expand to at any ratio, since a picture of one colour packs to nearly nothing.
pub(crate) const FREELY_EXPANDED_BYTES: u64 = 32 << 20;
/// Texels along one side of an image.
pub(crate) const IMAGE_SIDE: u32 = 16_384;
/// Texels in one image.
pub(crate) const IMAGE_TEXELS: u64 = 8192 * 8192;
/// Bytes in one image of a Quake 3 map: the most texels, unpacked, and a header.
pub(crate) const IMAGE_BYTES: u64 = IMAGE_TEXELS * 4 + (1 << 20);
/// Texels in all the textures of a Quake 3 map, with those made from shader stages.
pub(crate) const MAP_TEXELS: u64 = 192 << 20;
/// Texels in all the textures of a model.
pub(crate) const MODEL_TEXELS: u64 = 1 << 28;
/// Triangles in the distinct meshes of a model.
pub(crate) const MODEL_TRIANGLES: u64 = 10_000_000;
/// Corners of one face in an OBJ file.
pub(crate) const FACE_CORNERS: u64 = 16_384;
/// Vertices in an OBJ file, and likewise its texture coordinates and its normals: three for each triangle.
pub(crate) const OBJ_VERTICES: u64 = 3 * MODEL_TRIANGLES;
/// Stretches of faces under one object and one material, in an OBJ file. Each becomes a mesh.
pub(crate) const OBJ_MESHES: u64 = 1 << 20;
/// Materials that an OBJ file uses.
pub(crate) const OBJ_MATERIALS: u64 = 1 << 18;
/// Different names of material libraries in an OBJ file, and likewise of pictures in its materials.
pub(crate) const OBJ_FILES: u64 = 8192;
/// Bytes read for all the material libraries of an OBJ file.
pub(crate) const LIBRARY_BYTES: u64 = 64 << 20;
/// Steps in cutting the concave faces of an OBJ file into triangles.
pub(crate) const TRIANGULATION_STEPS: u64 = 1_000_000_000;
/// Bytes in a path that an OBJ or MTL file gives. No system has longer ones.
pub(crate) const PATH_BYTES: usize = 4096;
/// Steps that the shapes of an IFC file may expand to, and how many more for each of its bytes.
#[cfg(feature = "ifc")]
pub(crate) const IFC_FREE_STEPS: u64 = 12_000_000;
#[cfg(feature = "ifc")]
pub(crate) const IFC_STEPS_PER_BYTE: u64 = 32;
/// How many times over its text may be read, in choosing what to draw.
#[cfg(feature = "ifc")]
pub(crate) const IFC_READINGS: u64 = 8;
/// Corners of its faces that have colours of their own, beyond one for each of its bytes.
#[cfg(feature = "ifc")]
pub(crate) const IFC_COLORED_CORNERS: u64 = 1 << 16;
/// Bytes in one shader script, or in a Quake 3 map's list of entities.
pub(crate) const SCRIPT_BYTES: u64 = 16 << 20;
/// Bytes in all shader scripts together.
pub(crate) const ALL_SCRIPT_BYTES: u64 = 64 << 20;
/// Shaders in a Quake 3 map. The game takes 1,024.
pub(crate) const SHADERS: u64 = 8192;
/// Lightmaps in a Quake 3 map. The game takes 256.
pub(crate) const LIGHTMAPS: u64 = 4096;
/// Pairs of a shader and a lightmap that the faces of a Quake 3 map use.
pub(crate) const MAP_MATERIALS: u64 = 1 << 16;
/// Keys of one entity, which are searched one by one.
pub(crate) const ENTITY_KEYS: u64 = 16_384;
/// Triangles in a Quake 3 map, with its patches tessellated.
pub(crate) const MAP_TRIANGLES: u64 = 2 << 20;
/// Nodes in a level's tree.
pub(crate) const NODES: u64 = 1 << 20;
/// Levels in that tree. Real ones have under a hundred or two.
pub(crate) const TREE_DEPTH: u64 = 2048;
/// Areas in a `.proc` file, and portals between them.
pub(crate) const AREAS: u64 = 1 << 16;
/// Corners of one portal in a `.proc` file. The games take 64.
pub(crate) const PORTAL_CORNERS: u64 = 256;
/// Portals between the leaves of a Quake 3 map. Its compiler's visibility stage takes 32,768.
pub(crate) const LEAF_PORTALS: u64 = 1 << 19;
/// Tests of a corner against a plane, in cutting a level along its tree.
pub(crate) const TREE_STEPS: u64 = 200_000_000;
/// Tests of a triangle against a plane, in sorting a Quake 3 map's faces into its leaves.
pub(crate) const SORTING_STEPS: u64 = 200_000_000;
/// Tests of a point against a plane, at worst, in asking a `.proc` file's tree which way its portals face.
pub(crate) const PROBING_STEPS: u64 = 1_000_000_000;
/// How far from the origin a point of a `.bsp` or `.proc` file may be. The games reach 131,072.
pub(crate) const COORDINATE: f64 = 1e7;

/// Bytes in one record of Asheron's Call's files.
pub(crate) const RECORD_BYTES: u64 = 32 << 20;
/// Bytes in one record of their cell file, which is kept for as long as its landblock is.
pub(crate) const CELL_RECORD_BYTES: u64 = 1 << 20;
/// Bytes kept for the cells and portals of one landblock.
pub(crate) const LAYOUT_BYTES: u64 = 64 << 20;
/// Parts of one setup.
pub(crate) const SETUP_PARTS: u64 = 4096;
/// Bytes read and decoded for one landblock, or for one cell of a dungeon.
pub(crate) const LANDBLOCK_BYTES: u64 = 512 << 20;
/// Planes round one of its cells.
pub(crate) const CELL_PLANES: u64 = 128;

/// Refuses NaN too.
pub(crate) fn check_point(point: glam::DVec3) -> Result<(), Problem> {
    if point.abs().cmple(glam::DVec3::splat(COORDINATE)).all() {
        return Ok(());
    }
    let [x, y, z] = point.to_array();
    Err(Problem::new(format!("({x:e}, {y:e}, {z:e}) is not a point within {COORDINATE} units of the origin")))
}

pub(super) fn check_image_size([width, height]: [u32; 2]) -> Result<(), Problem> {
    at_most(width.max(height).into(), IMAGE_SIDE.into(), "texels along a side")?;
    at_most(u64::from(width) * u64::from(height), IMAGE_TEXELS, "texels")
}
