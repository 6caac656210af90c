//! Cells that are found from plain triangles.

mod buildings;
mod plans;
mod program;
mod soups;
