//! glTF in and out, and the linter, on small files written here.

pub(crate) mod author;
pub(crate) mod camera;
mod cases;
mod check;
mod damage;
mod depths;
mod export;
mod formats;
mod frames;
mod lods;
mod markers;
mod markup;
mod names;
mod packed;
