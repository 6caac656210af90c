//! Visibility and drawing, through the library.

mod building;
mod cameras;
mod draw_paths;
mod excuses;
mod exits;
mod floods;
mod jobs;
mod lamps;
mod mirrors;
mod moving;
mod occlusion;
mod outdoors;
mod overlaps;
mod shadows;
mod steady;
mod streaming;
mod sunlight;
mod sweeps;
mod textures;
mod verifier;
