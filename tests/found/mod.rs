//! Cells that are found from plain triangles.

mod buildings;
mod offices;
mod plans;
mod program;
mod soups;
