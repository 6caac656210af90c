//! Entities: blocks of quoted keys and values, in a `.bsp` file's first lump or in a `.map` file.

use glam::DVec3;

use super::lexer::Lexer;
use super::{Problem, limits};
use crate::level::Viewpoint;

pub(super) struct Entity<'a> {
    pairs: Vec<(&'a str, &'a str)>,
}

/// Reads the entities one by one, passing over a `.map` file's version line and its brushes.
pub(super) fn parse(text: &str) -> impl Iterator<Item = Result<Entity<'_>, Problem>> {
    let mut lexer = Lexer::new(text);
    std::iter::from_fn(move || lexer.find(|token| token.is("{")).map(|_| Entity::parse(&mut lexer)))
}

impl<'a> Entity<'a> {
    fn parse(lexer: &mut Lexer<'a>) -> Result<Self, Problem> {
        let mut pairs = Vec::new();
        loop {
            limits::at_most(pairs.len() as u64, limits::ENTITY_KEYS, "keys of an entity")
                .map_err(|it| lexer.problem(it))?;
            match lexer.next() {
                Some(token) if token.is("}") => return Ok(Self { pairs }),
                Some(token) if token.is("{") => lexer.skip_block()?,
                Some(key) => match lexer.next() {
                    Some(value) if !value.is("}") => pairs.push((key.text, value.text)),
                    // A quote inside a value leaves a word over, which the games also ignore.
                    Some(_) => return Ok(Self { pairs }),
                    None => return Err(lexer.unexpected(None, "a value")),
                },
                None => return Err(lexer.unexpected(None, "a key or `}`")),
            }
        }
    }

    pub(super) fn get(&self, key: &str) -> Option<&'a str> {
        self.pairs.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|&(_, value)| value)
    }

    /// In lower case.
    pub(super) fn class(&self) -> String {
        self.get("classname").unwrap_or_default().to_ascii_lowercase()
    }

    /// The first numbers of a value. As in the games, any that is missing or no number is 0.
    fn numbers<const N: usize>(&self, key: &str) -> Option<[f64; N]> {
        let mut words = self.get(key)?.split_whitespace();
        Some(std::array::from_fn(|_| words.next().and_then(|word| word.parse().ok()).unwrap_or(0.0)))
    }

    pub(super) fn origin(&self) -> Result<DVec3, Problem> {
        let origin = self.numbers("origin").map_or(DVec3::ZERO, DVec3::from);
        limits::check_point(origin).map(|()| origin)
    }

    /// What someone sees who stands here and looks level.
    pub(super) fn viewpoint(&self, eye_height: f64) -> Result<Viewpoint, Problem> {
        /// Far enough that the direction survives being printed with a few decimals.
        const LOOK_DISTANCE: f64 = 100.0;
        let yaw = (self.numbers("rotation").map(|[x, y]| y.atan2(x)))
            .or(self.numbers("angles").map(|[_pitch, yaw]| yaw.to_radians()))
            .or(self.numbers("angle").map(|[yaw]| yaw.to_radians()))
            .filter(|yaw| yaw.is_finite())
            .unwrap_or(0.0);
        let eye = self.origin()? + DVec3::Z * eye_height;
        Ok(Viewpoint::new(eye, eye + DVec3::new(yaw.cos(), yaw.sin(), 0.0) * LOOK_DISTANCE))
    }
}
