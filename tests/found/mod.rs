//! Cells that are found from plain triangles.

mod buildings;
mod choice;
mod doors;
mod offices;
mod plans;
mod program;
mod rough;
mod soups;
