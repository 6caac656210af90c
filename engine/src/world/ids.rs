//! Typed row numbers.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// A small number that is unique among ids of this kind in one world, for indexing
            /// tables of your own.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id!(
    /// A room, or the outdoors.
    CellId
);
id!(
    /// An opening between two cells. Both directions of a two-way portal share one id.
    PortalId
);
id!(
    /// A door of a plain model; see [`World::doors`](super::World::doors).
    DoorId
);
id!(
    /// A material.
    MaterialId
);
id!(
    /// A texture.
    TextureId
);
id!(
    /// A part of the level whose contents are loaded and unloaded together.
    RegionId
);

impl CellId {
    /// The outdoors. Every world has this cell, but only those that use it have an outdoors.
    pub const OUTDOORS: Self = Self(0);

    /// Whether this is [`CellId::OUTDOORS`].
    #[inline]
    pub fn is_outdoors(self) -> bool {
        self == Self::OUTDOORS
    }
}

/// A mesh. One added to a region's [`Content`](super::Content) can be used only there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeshId {
    /// The submesh that holds the whole mesh.
    pub(crate) submesh: u32,
    pub(crate) regional: bool,
}

/// Something that is culled and drawn as one: an object, or one cluster of a large one.
///
/// The id of an object that was removed or unloaded may be given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub(crate) u32);

impl ObjectId {
    /// Set for a row of the table of movers. The shaders pass it through untouched.
    pub(crate) const MOVER: u32 = 1 << 31;

    #[inline]
    pub(crate) fn row(self) -> usize {
        (self.0 & !Self::MOVER) as usize
    }

    #[inline]
    pub(crate) fn is_mover(self) -> bool {
        self.0 & Self::MOVER != 0
    }
}

impl std::fmt::Display for ObjectId {
    /// `17` for a static object and `m17` for a mover.
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}{}", if self.is_mover() { "m" } else { "" }, self.row())
    }
}

impl std::str::FromStr for ObjectId {
    type Err = super::WorldError;

    /// Reads what `Display` writes. [`World::object`](super::World::object) tells if it exists.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (digits, table) = text.strip_prefix('m').map_or((text, 0), |digits| (digits, Self::MOVER));
        let row = digits.parse().ok().filter(|&row: &u32| row < Self::MOVER);
        row.map(|row| Self(row | table)).ok_or(super::WorldError::Unknown("object"))
    }
}

/// An object that was added at run time. Using it after its removal is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "dynamic object")]
pub struct MoverId {
    pub(crate) slot: u32,
    pub(crate) generation: u32,
}

impl MoverId {
    /// The mover's id in visibility results and captures.
    pub fn object(self) -> ObjectId {
        ObjectId(self.slot | ObjectId::MOVER)
    }

    /// A small number that is unique among the movers alive, for indexing tables of your own.
    #[inline]
    pub fn index(self) -> usize {
        self.slot as usize
    }
}

/// A light. Using it after its removal is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LightId {
    pub(crate) slot: u32,
    pub(crate) generation: u32,
}
