//! The constants that both Rust and WGSL need. Each is declared in every shader.

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident: $kind:ty = $value:literal;)*) => {
        $($(#[$doc])* pub const $name: $kind = $value;)*

        pub(crate) const WGSL: &str =
            concat!($("const ", stringify!($name), ": ", stringify!($kind), " = ", stringify!($value), ";\n"),*);
    };
}

constants! {
    /// An object's flag: it belongs to a room.
    INDOORS: u32 = 0x1;
    /// An object's flag: it belongs to the outdoors.
    OUTDOORS: u32 = 0x2;
    /// An object's flag: it belongs to a cell that daylight can reach.
    DAYLIT: u32 = 0x4;
    /// An object's flag: it belongs to several found cells, so each of its points takes the lamps of its own.
    STRADDLES: u32 = 0x8;
    /// An object's flag: it stands outdoors and overlaps no room, so it cannot break the ray rule.
    CLEAR_OF_ROOMS: u32 = 0x10;
    /// An object's flag: it is part of an open door. It is never drawn, so no instance has this bit.
    ABSENT: u32 = 0x80000;

    /// An object's flags: the layers of overlapping rooms that it belongs to. A room in a layer
    /// is not [`INDOORS`]. An instance has these above its cell, since its own flags are full.
    LAYERS: u32 = 0xfff00000;
    /// Every side that a ray can be on: indoors, outdoors or in a layer.
    SIDES: u32 = 0xfff00003;
    /// A material's flag: its back is drawn.
    TWO_SIDED: u32 = 0x20;
    /// A material's flag: it ignores the sun and the ambient light.
    UNLIT: u32 = 0x40;
    /// A material's flag: it ignores lamps.
    NO_LAMPS: u32 = 0x80;
    /// A material's flag: it turns to face the camera.
    BILLBOARD: u32 = 0x100;
    /// A material's flag: it has a base texture.
    TEXTURED: u32 = 0x200;
    /// A material's flag: it has an emissive texture.
    GLOW_TEXTURED: u32 = 0x400;
    /// A material's flag: it has a lightmap.
    LIGHTMAPPED: u32 = 0x800;
    /// A material's flag: it is clamped across. The next bit is for down.
    CLAMP: u32 = 0x1000;
    /// A material's flag: it is mirrored across. The next bit is for down.
    MIRROR: u32 = 0x4000;
    /// A material's flag: it is added to what lies behind.
    ADD: u32 = 0x10000;
    /// A material's flag: it darkens what lies behind.
    MULTIPLY: u32 = 0x20000;
    /// The bits of the flags from this one up are the layer of the material's lightmap.
    LIGHTMAP_SHIFT: u32 = 18;

    /// Where an aperture keeps the number of the side that it leads from.
    FROM_SHIFT: u32 = 2;
    /// Set in a tile's entry when the aperture covers the whole tile.
    COVERS_TILE: u32 = 0x80000000;
    /// The most rows that tell a shader where rays may have left the side that they start on.
    EXIT_ROWS: u32 = 256;
    /// The highest rank of a face among those that lie in its plane.
    TOP_RANK: u32 = 5;
    /// The samples of a pixel when there is more than one.
    MANY_SAMPLES: u32 = 4;

    /// As the flags that spare an object the aperture test: none needs it.
    ALL_EXEMPT: u32 = 0xffffffff;
    /// The bucket, in a shadow map, of a material that casts no shadow.
    CASTS_NOTHING: u32 = 0xffffffff;
    /// The most views that one dispatch culls. They fill the 16 KiB that every device allows a uniform.
    ROUND_VIEWS: u32 = 64;
    /// A span packs its count of members below this bit, and its view from here on.
    SPAN_VIEW_SHIFT: u32 = 9;
    /// It packs its count of planes from this bit on.
    SPAN_PLANES_SHIFT: u32 = 15;
    /// The threads of a workgroup that strides over a list.
    LANES: u32 = 64;
    /// The keys whose commands are counted together, so that none has to count them all.
    BLOCK_KEYS: u32 = 2048;
    /// How many sorted runs each pass of the sort merges.
    SORT_WAYS: u32 = 16;
    /// The threads along a side of a workgroup that reduces depths.
    PYRAMID_LANES: u32 = 8;
    /// The most texels along a side that an object is tested against, and that the pyramid's top has.
    PYRAMID_SPAN: u32 = 8;

    /// Which word of a page's marks says that an object passed the cone test.
    LISTED: u32 = 0;
    /// Which word says that it passed the depth pyramid.
    SHOWED: u32 = 1;
    /// Which word says that it was drawn, in a frame with two phases.
    DRAWN: u32 = 2;
    /// The words of marks for every 32 objects.
    MARKS: u32 = 3;

    /// The phase that draws the occluders.
    FIRST_PHASE: u32 = 1;
    /// The phase that draws what they do not hide.
    SECOND_PHASE: u32 = 2;
    /// The same for an observer, who is shown the occluders again.
    OBSERVED_PHASE: u32 = 3;

    /// A view's switch: drop objects that cover no sample or face away.
    STRICT: u32 = 0x1;
    /// A view's switch: pick levels of detail.
    PICKS_LOD: u32 = 0x2;
    /// A view's switch: every surface has two sides.
    SEES_BACKS: u32 = 0x4;
    /// The most mirrors that one view shows anything in.
    MOST_MIRRORS: u32 = 16;
    /// The slices of depth that a view's lamps are binned by.
    LAMP_SLICES: u32 = 64;
    /// The words of a bin's header.
    BIN_WORDS: u32 = 4;
    /// Multiplies a cell's number, to hash it.
    CELL_HASH: u32 = 0x9e3779b1;
    /// How many metres before a surface its found cell is looked for, since the surface may bound it.
    STANDOFF: f32 = 0.02;
    /// The sun's shadow maps, each coarser than the last.
    CASCADES: u32 = 4;
    /// The share of a cascade's width that it is sure to cover about the eye.
    CASCADE_SHARE: f32 = 0.85;
    /// A cascade has room for a square of pages with this many along a side.
    CASCADE_PAGES: u32 = 8;
    /// Those of the table that says where the pages are. They fill the 16 KiB that every device allows a uniform.
    PAGE_TABLE_ENTRIES: u32 = 4096;
    /// An entry has its page's column in the texture below this bit, and then as many for its row.
    PAGE_ROW_SHIFT: u32 = 4;
    /// An entry's flag: there is such a page.
    PAGE_DRAWN: u32 = 0x100;
    /// An entry's flag: some of its rays go indoors.
    PAGE_ENTERS_ROOMS: u32 = 0x200;
    /// A lamp's code for its map has a bit for each face that is drawn, from this one up.
    DRAWN_FACES_SHIFT: u32 = 20;
    /// The texels along a side of a face of the smallest shadow map.
    LEAST_SHADOW_SIDE: u32 = 16;
    /// The texels at each edge of a face or a page that lie beyond what it is for.
    SHADOW_BORDER: u32 = 2;
    /// A point is moved this many texels off its surface, so that those round it do not shade it.
    SHADOW_LIFT: f32 = 1.7;
    /// The green that each lamp adds to a picture of shadows.
    LAMP_GREEN: f32 = 0.125;
    /// The tests of lamps that make a pixel white in a picture of those.
    HOTTEST_LAMP_TESTS: u32 = 64;
    /// A clamped sky shows a direction at its level part times `SKY_SPREAD / (height + SKY_SAG)`
    /// from the middle of its picture.
    SKY_SPREAD: f32 = 0.17;
    /// See [`SKY_SPREAD`].
    SKY_SAG: f32 = 0.35;
    /// The red that each surface adds to a picture of overdraw.
    OVERDRAW_RED: f32 = 0.1;
    /// Its green.
    OVERDRAW_GREEN: f32 = 0.03;
    /// Its blue.
    OVERDRAW_BLUE: f32 = 0.008;
}

/// The name that [`PICKS_LOD`] was released under.
pub const PICKS_DETAIL: u32 = PICKS_LOD;
