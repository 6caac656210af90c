//! Shader scripts, as far as a still picture needs them.
//!
//! Scripts in the wild are full of slips and of other engines' keywords, so whatever is not
//! understood is passed over.

use std::collections::{HashMap, HashSet};

use glam::{Vec2, Vec3, Vec4};

use crate::files;
use crate::import::assets::{entry_name, split_extension};
use crate::import::lexer::Lexer;
use crate::import::limits::{self, Budget};
use crate::import::{Problem, Source};
use crate::level::{Fault, Severity};
use crate::scene::limits::shortened;

/// The game draws no more stages than this.
const MOST_STAGES: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Shader {
    pub(super) stages: Vec<Stage>,
    pub(super) two_sided: bool,
    /// Whether only its back is drawn.
    pub(super) inside_out: bool,
    pub(super) no_draw: bool,
    pub(super) sky: bool,
    /// What the names of the six pictures of its sky box start with.
    pub(super) sky_box: Option<String>,
    /// Whether it lies on another face.
    pub(super) decal: bool,
    /// Whether the game shows another view behind it.
    pub(super) mirror: bool,
}

/// One pass over a face.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub(super) map: Map,
    pub(super) clamp: bool,
    /// What multiplies this stage, and what multiplies all that was there before it.
    pub(super) blend: [Factor; 2],
    pub(super) test: Option<AlphaTest>,
    /// In gamma space, like all of the game's arithmetic. A wave counts as its mean.
    pub(super) tint: Vec4,
    pub(super) vertex_color: bool,
    /// The alpha that a vertex's 0 and 1 stand for, if the vertices give it.
    pub(super) vertex_alpha: Option<[f32; 2]>,
    pub(super) coordinates: Coordinates,
    pub(super) scale: Vec2,
    /// Whether it only adds grain close up.
    pub(super) detail: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Map {
    White,
    Lightmap,
    File(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coordinates {
    Texture,
    Lightmap,
    Reflection,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum AlphaTest {
    AboveZero,
    BelowHalf,
    AtLeastHalf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Factor {
    Zero,
    One,
    Color,
    InverseColor,
    Alpha,
    InverseAlpha,
    Behind,
    InverseBehind,
}

pub(super) const REPLACE: [Factor; 2] = [Factor::One, Factor::Zero];
pub(super) const FILTER: [Factor; 2] = [Factor::Behind, Factor::Zero];
pub(super) const MIX: [Factor; 2] = [Factor::Alpha, Factor::InverseAlpha];

/// How a shader or a picture is known: by its entry name, less any extension.
pub(super) fn key(name: &str) -> String {
    entry_name(split_extension(name).0).unwrap_or_else(|| name.to_owned())
}

/// The `wanted` shaders that any script defines, and a fault for each script that is unreadable.
pub(super) fn load(source: &Source, wanted: &HashSet<String>) -> (HashMap<String, Shader>, Vec<Fault>) {
    puffin::profile_function!();
    let (mut shaders, mut faults) = (HashMap::new(), Vec::new());
    let budget = Budget::new(limits::ALL_SCRIPT_BYTES, "bytes of shader scripts");
    for name in source.list_assets("scripts", "shader") {
        let Some(bytes) = source.read_asset(&name, limits::SCRIPT_BYTES.min(budget.left())) else { continue };
        let read = bytes.and_then(|bytes| {
            budget.spend(bytes.len())?;
            parse(&files::decode_text(&bytes), wanted, &mut shaders)
        });
        if let Err(problem) = read {
            let remedy = "mend or remove the script; its shaders from that place on are not used";
            faults.push(Fault::new(Severity::Warning, "damaged-script", name, problem.to_string(), remedy));
        }
    }
    (shaders, faults)
}

/// The first definition of a name wins.
fn parse(text: &str, wanted: &HashSet<String>, shaders: &mut HashMap<String, Shader>) -> Result<(), Problem> {
    let (mut lexer, mut name) = (Lexer::new(text), "");
    while let Some(token) = lexer.next() {
        if !token.is("{") {
            name = token.text;
            continue;
        }
        let (name, body) = (key(std::mem::take(&mut name)), lexer.clone());
        lexer.skip_block()?;
        if wanted.contains(&name) {
            shaders.entry(name).or_insert_with(|| Shader::parse(body));
        }
    }
    Ok(())
}

/// The first words that follow a keyword on its line, in lower case and without round brackets.
struct Arguments([String; Self::MOST]);

impl Arguments {
    /// As many as `rgbGen wave sin 0 1` has; the rest of any line only matters in motion.
    const MOST: usize = 4;

    fn after(lexer: &Lexer) -> Self {
        let on_line = lexer.clone().take(Self::MOST + 1).take_while(|token| token.line == lexer.line());
        let mut words = on_line.take_while(|token| !token.is("{") && !token.is("}")).filter(|token| !token.is("("));
        Self(std::array::from_fn(|_| {
            words.next().map(|token| shortened(token.text).to_lowercase()).unwrap_or_default()
        }))
    }

    fn words(&self) -> [&str; Self::MOST] {
        self.0.each_ref().map(String::as_str)
    }
}

impl Shader {
    /// As shaders of one pass each. A stage that the vertices fade over the others, as grass over
    /// rock, becomes one of its own, under the lightmap that follows it.
    pub(super) fn passes(mut self) -> Vec<Self> {
        let mut overlays = Vec::new();
        let is_faded = |stage: &Stage| stage.vertex_alpha.is_some() && stage.blend == MIX && !stage.detail;
        while let Some(at) = self.stages.iter().rposition(is_faded).filter(|&at| at > 0 && !self.sky) {
            let light = self.stages[at..].iter().filter(|stage| stage.map == Map::Lightmap).take(1);
            let stages = std::iter::once(&self.stages[at]).chain(light).cloned().collect();
            overlays.push(Self { stages, sky_box: None, mirror: false, ..self });
            self.stages.remove(at);
        }
        std::iter::once(self).chain(overlays.into_iter().rev()).collect()
    }

    /// What the game makes of a name that no script defines: that picture, lit.
    pub(super) fn implicit(name: &str) -> Self {
        let light = Stage { blend: FILTER, ..Stage::new(Map::Lightmap) };
        Self { stages: vec![Stage::new(Map::File(name.to_owned())), light], ..Self::default() }
    }

    fn parse(mut lexer: Lexer) -> Self {
        let mut shader = Self::default();
        while let Some(token) = lexer.next().filter(|token| !token.is("}")) {
            if token.is("{") {
                let stage = Stage::parse(&mut lexer);
                shader.stages.extend(stage.filter(|_| shader.stages.len() < MOST_STAGES));
                continue;
            }
            match (token.text.to_ascii_lowercase().as_str(), Arguments::after(&lexer).words()[0]) {
                ("cull", "none" | "disable" | "twosided") => shader.two_sided = true,
                ("cull", "back" | "backside" | "backsided") => shader.inside_out = true,
                // The game turns these to face the eye; standing still, they need both sides.
                ("deformvertexes", "autosprite" | "autosprite2") => shader.two_sided = true,
                ("surfaceparm", "nodraw") => shader.no_draw = true,
                ("surfaceparm", "sky") | ("skyparms", "-" | "full" | "half" | "") => shader.sky = true,
                ("skyparms", name) => (shader.sky, shader.sky_box) = (true, Some(name.to_owned())),
                ("polygonoffset", _) => shader.decal = true,
                ("portal", _) => shader.mirror = true,
                _ => {}
            }
        }
        shader
    }
}

impl Stage {
    pub(super) fn new(map: Map) -> Self {
        Self {
            map,
            clamp: false,
            blend: REPLACE,
            test: None,
            tint: Vec4::ONE,
            vertex_color: false,
            vertex_alpha: None,
            coordinates: Coordinates::Texture,
            scale: Vec2::ONE,
            detail: false,
        }
    }

    /// The game passes over a stage that names no picture.
    fn parse(lexer: &mut Lexer) -> Option<Self> {
        let (mut stage, mut has_map) = (Self::new(Map::White), false);
        while let Some(token) = lexer.next().filter(|token| !token.is("}")) {
            let keyword = token.text.to_ascii_lowercase();
            has_map |= matches!(keyword.as_str(), "map" | "clampmap" | "animmap" | "clampanimmap" | "videomap");
            stage.apply(&keyword, Arguments::after(lexer).words());
        }
        has_map.then_some(stage)
    }

    fn apply(&mut self, keyword: &str, arguments: [&str; Arguments::MOST]) {
        /// Stands for a highlight or a fade, which depend on where the eye is.
        const GLIMPSED: f32 = 0.2;
        let level = |word: &str| number(word).clamp(0.0, 1.0);
        match (keyword, arguments) {
            ("map", ["$lightmap", ..]) => self.map = Map::Lightmap,
            ("map", ["$whiteimage" | "*white", ..]) => self.map = Map::White,
            ("map" | "clampmap", [name, ..]) | ("animmap" | "clampanimmap", [_, name, ..]) => {
                (self.map, self.clamp) = (Map::File(name.to_owned()), keyword.starts_with("clamp"));
            }
            ("blendfunc", ["add" | "gl_add", ..]) => self.blend = [Factor::One; 2],
            ("blendfunc", ["filter", ..]) => self.blend = FILTER,
            ("blendfunc", ["blend", ..]) => self.blend = MIX,
            ("blendfunc", [own, behind, ..]) => self.blend = [own, behind].map(Factor::named),
            ("alphafunc", ["gt0", ..]) => self.test = Some(AlphaTest::AboveZero),
            ("alphafunc", ["lt128", ..]) => self.test = Some(AlphaTest::BelowHalf),
            ("alphafunc", ["ge128", ..]) => self.test = Some(AlphaTest::AtLeastHalf),
            ("rgbgen", ["vertex" | "exactvertex" | "lightingdiffuse", ..]) => self.vertex_color = true,
            ("rgbgen", ["oneminusvertex", ..]) => self.tint = Vec3::splat(0.5).extend(self.tint.w),
            ("rgbgen", ["const", r, g, b]) => self.tint = Vec3::from([r, g, b].map(level)).extend(self.tint.w),
            ("rgbgen", ["wave", shape, base, swing]) => {
                self.tint = Vec3::splat(mean_of_wave(shape, number(base), number(swing))).extend(self.tint.w);
            }
            ("alphagen", ["vertex", ..]) => self.vertex_alpha = Some([0.0, 1.0]),
            ("alphagen", ["oneminusvertex", ..]) => self.vertex_alpha = Some([1.0, 0.0]),
            ("alphagen", ["lightingspecular" | "portal", ..]) => self.tint.w = GLIMPSED,
            ("alphagen", ["const", alpha, ..]) => self.tint.w = level(alpha),
            ("alphagen", ["wave", shape, base, swing]) => {
                self.tint.w = mean_of_wave(shape, number(base), number(swing));
            }
            ("tcgen" | "texgen", ["environment", ..]) => self.coordinates = Coordinates::Reflection,
            ("tcgen" | "texgen", ["lightmap", ..]) => self.coordinates = Coordinates::Lightmap,
            ("tcmod", ["scale", across, down, _]) => self.scale *= Vec2::new(number(across), number(down)),
            ("detail", _) => self.detail = true,
            _ => {}
        }
    }
}

impl Factor {
    /// The screen has no alpha of its own, so that counts as one.
    fn named(name: &str) -> Self {
        match name {
            "gl_zero" | "gl_one_minus_dst_alpha" => Self::Zero,
            "gl_src_color" => Self::Color,
            "gl_one_minus_src_color" => Self::InverseColor,
            "gl_src_alpha" => Self::Alpha,
            "gl_one_minus_src_alpha" => Self::InverseAlpha,
            "gl_dst_color" => Self::Behind,
            "gl_one_minus_dst_color" => Self::InverseBehind,
            _ => Self::One,
        }
    }
}

/// As in the game, what is no number counts as 0.
fn number(word: &str) -> f32 {
    word.parse().ok().filter(|number: &f32| number.is_finite()).unwrap_or(0.0)
}

fn mean_of_wave(shape: &str, base: f32, swing: f32) -> f32 {
    const SAMPLES: u8 = 16;
    let height = |phase: f32| match shape {
        "sawtooth" | "inversesawtooth" => phase,
        "square" => (0.5 - phase).signum(),
        "sin" => (phase * std::f32::consts::TAU).sin(),
        _ => phase * 2.0 - 1.0,
    };
    let phases = (0..SAMPLES).map(|sample| (f32::from(sample) + 0.5) / f32::from(SAMPLES));
    phases.map(|phase| (base + swing * height(phase)).clamp(0.0, 1.0)).sum::<f32>() / f32::from(SAMPLES)
}
