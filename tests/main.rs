//! Tests through the public interface and the command line.

mod asheron;
mod drivers;
mod found;
mod frames;
mod gate;
mod gltf;
mod id_formats;
mod layering;
mod models;
mod program;
mod released;
mod scenes;
mod support;
mod viewer;
