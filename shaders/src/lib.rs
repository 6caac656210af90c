//! The WGSL sources of the viewcone renderer, one job a file, and the constants that they share
//! with it. Use the `viewcone` crate; this one is a part of it and changes with it.
//!
//! WGSL has no includes, so each shader is the files that it needs, joined here. naga evaluates
//! both sides of `&&` and `||`, so a call that is costly or has effects stands under an `if`.

pub mod constants;

/// A module of WGSL.
#[derive(Clone, Copy, Debug)]
pub struct Shader {
    /// For debuggers and messages.
    pub name: &'static str,
    text: &'static str,
}

/// How a shader treats the samples of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// There is one.
    Single,
    /// There are several, and a surface is shaded once for all that it covers.
    Shared,
    /// There are several, and each is shaded alone.
    Each,
}

impl Shader {
    /// Its source. WGSL cannot override a type or an interpolation, so those are set here.
    pub fn source(self, sampling: Sampling) -> String {
        let (samples, texture, interpolation) = match sampling {
            Sampling::Single => (1, "texture_2d", ""),
            Sampling::Shared => {
                (constants::MANY_SAMPLES, "texture_multisampled_2d", "@interpolate(perspective, centroid)")
            }
            Sampling::Each => (constants::MANY_SAMPLES, "texture_multisampled_2d", "@interpolate(perspective, sample)"),
        };
        let (constants, each) = (constants::WGSL, sampling == Sampling::Each);
        let text = self.text.replace("/* sampled */", interpolation);
        format!(
            "{constants}const SAMPLES = {samples};\nconst EACH_SAMPLE = {each};\nalias Attachment = {texture}<f32>;\n{text}"
        )
    }
}

macro_rules! joined {
    ($($file:literal),+) => {
        concat!($(include_str!($file)),+)
    };
}

macro_rules! shaders {
    ($($(#[$doc:meta])* $name:ident = $($file:literal),+ $(, ..$rest:ident)?;)*) => {
        $(
            $(#[$doc])*
            pub const $name: Shader =
                Shader { name: stringify!($name), text: concat!(joined!("types.wgsl", $($file),+) $(, $rest!())?) };
        )*
        /// Every shader.
        pub const ALL: &[Shader] = &[$($name),*];
    };
}

macro_rules! drawing {
    () => {
        concat!(
            joined!("view.wgsl", "one_view.wgsl", "extras.wgsl", "output.wgsl", "apertures.wgsl", "cells.wgsl"),
            joined!("shadows.wgsl", "clusters.wgsl", "lamps.wgsl", "lighting.wgsl"),
            joined!("vertex.wgsl", "surface.wgsl", "casting.wgsl", "sky.wgsl"),
        )
    };
}

shaders! {
    /// Tests the members of spans against their cones, and lists each survivor once.
    CULL = "view.wgsl", "many_views.wgsl", "lists.wgsl", "boxes.wgsl", "cull.wgsl";
    /// Reduces the depth buffer to a Hi-Z pyramid.
    PYRAMID = "view.wgsl", "one_view.wgsl", "hi_z.wgsl", "pyramid.wgsl";
    /// Chooses the survivors that each phase draws.
    OCCLUDE = "view.wgsl", "one_view.wgsl", "hi_z.wgsl", "boxes.wgsl", "occlude.wgsl";
    /// Counts the survivors of each submesh, and sets blended ones aside.
    COUNT = "view.wgsl", "one_view.wgsl", "lists.wgsl", "instance.wgsl", "tallies.wgsl", "boxes.wgsl", "exits.wgsl",
        "count.wgsl";
    /// Turns those counts into draw commands.
    COMMANDS = "lists.wgsl", "tallies.wgsl", "totals.wgsl", "commands.wgsl";
    /// Writes each survivor's instance where its command expects it.
    PLACE = "view.wgsl", "many_views.wgsl", "lists.wgsl", "instance.wgsl", "tallies.wgsl", "place.wgsl";
    /// One pass of sorting blended survivors back to front.
    SORT = "merge.wgsl", "sort.wgsl";
    /// The last such pass, which writes a draw command for each.
    BLENDED_COMMANDS = "merge.wgsl", "totals.wgsl", "blended_commands.wgsl";
    /// Makes one draw of the commands that a list has no room for.
    SPILL = "spill.wgsl";
    /// Finds the lamps that may light each tile of the screen.
    BIN_LAMPS = "clusters.wgsl", "bin_lamps.wgsl";
    /// Puts rows that were uploaded together in their places in a column.
    SCATTER = "scatter.wgsl";
    /// Draws surfaces, the sky behind them, and shadow maps.
    DRAW = "not_counting.wgsl", ..drawing;
    /// The same, counting fragments and their tests of lamps.
    DRAW_AND_COUNT = "counting.wgsl", ..drawing;
    /// Copies one sample's depths and objects to where they can be read back.
    UNPACK = "unpack.wgsl";
}
