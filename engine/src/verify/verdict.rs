//! What the verifier says of a picture.

use std::collections::BTreeMap;

use crate::world::{CellId, ObjectId};

/// What the ray rule makes of one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelVerdict {
    /// It shows what it should.
    Right,
    /// Its ray left a room by neither a surface nor a portal, or a found room by a seam under
    /// 0.1 mm wide. That is the level's fault.
    Leak,
    /// It may show part of one room that pokes into another. That is the level's fault too.
    Stray,
    /// Its ray meets this object, which was culled.
    Lost(ObjectId),
    /// Nothing that its ray meets was culled, yet it shows something else.
    Wrong,
}

impl PixelVerdict {
    /// Whether the renderer is at fault.
    pub fn is_error(self) -> bool {
        matches!(self, Self::Lost(_) | Self::Wrong)
    }
}

/// Why a pixel that disagrees with its ray, or whose ray leaks, is not held against anyone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Excuse {
    /// A ray within a twelfth of a pixel agrees with it, or meets another triangle.
    Edge,
    /// It shows a triangle that is seen edge-on.
    Sliver,
    /// A surface lies in the near plane.
    NearPlane,
    /// Its ray runs along the opening to the outdoors that holds the eye.
    Doorway,
    /// It shows what lies behind a cutout, whose texture the caster does not read.
    Cutout,
    /// Its ray leaks from an eye so near a wall that the near plane may cut that away.
    AtWall,
    /// Its ray leaks from a room that is not loaded, and so has no walls yet.
    Unloaded,
}

/// What the ray rule makes of one camera's picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// One for each of the camera's pixels, top row first. That of a pixel with several samples
    /// is its worst sample's.
    pub pixels: Vec<PixelVerdict>,
    /// The eye's cell. From none, the picture was compared with all culling off.
    pub eye_cell: Option<CellId>,
    /// The objects that show in at least one pixel, blended ones included, in the order of their ids.
    pub shown: Vec<ObjectId>,
    /// How many samples each excuse let pass.
    pub excused: BTreeMap<Excuse, u64>,
    /// The objects that a plain drawing of every triangle would show, but that belong to other
    /// cells than the ray's, with the samples where they would. Terrain in a cellar is meant to be one.
    pub vanished: BTreeMap<ObjectId, u64>,
}

impl Verdict {
    /// How many pixels the renderer got wrong.
    pub fn errors(&self) -> usize {
        self.pixels.iter().filter(|pixel| pixel.is_error()).count()
    }
}
