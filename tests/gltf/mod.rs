//! glTF in and out, and the linter, on small files written here.

mod alpha;
pub(crate) mod author;
pub(crate) mod camera;
mod cases;
mod check;
mod damage;
mod depths;
mod export;
mod formats;
mod frames;
mod left_out;
mod lods;
mod markers;
mod markup;
mod names;
mod packed;
