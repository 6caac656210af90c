//! Keeps the holes of a texture from spoiling it when it is filtered: their colour would fringe what
//! is drawn, and their alpha would thin a cutout to nothing in its mipmaps.

use glam::Vec2;

use crate::world::{Filter, Texture};

/// Coverage is measured at so many points.
const SAMPLES: usize = 8192;
/// How far noise moves a partial alpha. Without any, a fine fence comes to one even alpha, and is all there or all gone.
const GRAIN: f32 = 0.08;

/// Gives each texel whose alpha is under `least` the colour of the nearest that is not.
pub(super) fn fill(texture: &mut Texture, least: u8) {
    let (width, texels) = (texture.width as usize, &mut texture.texels[..]);
    let mut distances: Vec<u32> = texels.iter().map(|texel| if texel[3] < least { u32::MAX } else { 0 }).collect();
    // Once from above and the left, and once more with the picture turned round.
    for _ in 0..2 {
        for row in (0..texels.len()).step_by(width) {
            for at in row..row + width {
                for from in [if at > row { at - 1 } else { at }, if row > 0 { at - width } else { at }] {
                    if distances[from].saturating_add(1) < distances[at] {
                        let [red, green, blue, _] = texels[from];
                        (distances[at], texels[at]) = (distances[from] + 1, [red, green, blue, texels[at][3]]);
                    }
                }
            }
        }
        texels.reverse();
        distances.reverse();
    }
}

/// How much of a cutout is drawn, for its smaller copies to match.
pub(super) struct Coverage {
    cutoff: f32,
    filter: Filter,
    /// How many of the samples pass.
    drawn: usize,
    /// Of unit variance, for the last copy. Each copy's is made of the one before, so that mixing two evens out little.
    noise: Vec<f32>,
}

impl Coverage {
    /// `None` if all is drawn or nothing, which smaller copies keep by themselves.
    pub(super) fn of(texture: &Texture, least: u8, filter: Filter) -> Option<Self> {
        let cutoff = f32::from(least) - 0.5;
        let alphas = sampled([texture.width, texture.height], filter, |at| texture.texels[at][3].into());
        let drawn = alphas.into_iter().filter(|&alpha| alpha >= cutoff).count();
        (1..SAMPLES).contains(&drawn).then_some(Self { cutoff, filter, drawn, noise: Vec::new() })
    }

    /// The texels of a square copy, with their alphas scaled. Each copy must have half the side of the one before.
    pub(super) fn kept_in(&mut self, copy: &Texture) -> Vec<[u8; 4]> {
        self.follow(copy.width as usize);
        let grainy = |at: usize| {
            let alpha = f32::from(copy.texels[at][3]);
            alpha + alpha * (1.0 - alpha / 255.0) * self.noise[at] * GRAIN
        };
        let mut alphas = sampled([copy.width; 2], self.filter, grainy);
        let faintest = alphas.select_nth_unstable_by(SAMPLES - self.drawn, f32::total_cmp).1.max(1.0);
        // There must be as much room above the cutoff as is used below it, or clipping would thin the cutout again.
        let slope = self.cutoff.min(255.0 - self.cutoff) / faintest;
        let alpha = |at: usize| (self.cutoff + (grainy(at) - faintest) * slope + 0.5) as u8;
        // What is solid stays so, since a tint's alpha may yet multiply it.
        let scaled = |(at, &[red, green, blue, own]): (_, &[u8; 4])| {
            [red, green, blue, if own == 255 { own } else { alpha(at) }]
        };
        copy.texels.iter().enumerate().map(scaled).collect()
    }

    fn follow(&mut self, side: usize) {
        let (finer, mut random) = (std::mem::take(&mut self.noise), fastrand::Rng::with_seed(0));
        let noise = |at: usize| {
            if finer.is_empty() {
                return (random.f32() - 0.5) * 12f32.sqrt();
            }
            let first = at / side * side * 4 + at % side * 2;
            [0, 1, side * 2, side * 2 + 1].map(|step| finer[first + step]).iter().sum::<f32>() * 0.5
        };
        self.noise = (0..side * side).map(noise).collect();
    }
}

/// What a sampler would give at evenly strewn points.
fn sampled(size: [u32; 2], filter: Filter, alpha: impl Fn(usize) -> f32) -> Vec<f32> {
    /// The steps of the R2 sequence, which falls in with no grid.
    const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let [width, height] = size.map(|length| length as usize);
    let sample = |number: usize| {
        let [x, y] = [0, 1].map(|axis| (number as f64 * STEPS[axis]).fract() * f64::from(size[axis]));
        let shares = Vec2::new(x.fract() as f32, y.fract() as f32);
        let shares = if filter == Filter::Nearest { Vec2::ZERO } else { shares };
        let texel =
            |right: usize, down: usize| alpha((y as usize + down) % height * width + (x as usize + right) % width);
        let row = |down| texel(0, down) + (texel(1, down) - texel(0, down)) * shares.x;
        row(0) + (row(1) - row(0)) * shares.y
    };
    (0..SAMPLES).map(sample).collect()
}
