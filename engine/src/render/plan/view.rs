//! What the shaders know of a view.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, DVec4, Mat4, Vec3, Vec4};
use viewcone_shaders::constants::{PICKS_LOD, PYRAMID_LANES, PYRAMID_SPAN, ROUND_VIEWS, SEES_BACKS, SIDES, STRICT};

use super::clusters::Clusters;
use crate::visibility::{Kind, SUN_DEPTH, ViewProjection, Visibility};
use crate::world::World;

/// `View` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ViewUniform {
    clip_from_relative: Mat4,
    near: Vec4,
    window: Vec4,
    viewport: Vec4,
    eye: Vec3,
    metre: f32,
    eye_remainder: Vec3,
    is_parallel: u32,
    right: Vec3,
    start_side: u32,
    up: Vec3,
    tile_shift: u32,
    forward: Vec3,
    tiles_across: u32,
    observer: Vec3,
    near_distance: f32,
    lod_eye: Vec3,
    range: f32,
    lod_eye_remainder: Vec3,
    zero: u32,
    top_level: u32,
    sample_margin: f32,
    hiding_ratio: f32,
    switches: u32,
}

// No device aligns a uniform to more, so any one of an array of them can be bound alone.
const _: () = assert!(size_of::<ViewUniform>() == 256);

pub(crate) type RoundViews = [ViewUniform; ROUND_VIEWS as usize];
pub(crate) type HiZLevels = [u32; 16];

/// `Lighting` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Lighting {
    clusters: Clusters,
    world_up: Vec4,
    sun_direction: Vec4,
    sun: Vec3,
    clouds: f32,
    zenith: Vec3,
    haze_density: f32,
    horizon: Vec4,
    ambient: Vec4,
    eye_in_tree: Vec4,
}

/// An object is hidden only if it is this many times as deep as what is drawn before it. That is
/// far more than rounding or a decal's bias, so nothing hides itself or what lies on it.
const HIDING_RATIO: f32 = 1.001;

/// A way to break the culling on purpose. No part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// The cull shader drops what is within three metres.
    ConeTest,
    /// The depth pyramid is read as a third as deep as it is.
    Pyramid,
    /// A plain depth buffer decides between cells that overlap.
    Apertures,
}

/// Where the levels of a view's Hi-Z pyramid lie in its buffer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HiZLayout {
    size: [u32; 2],
    pub(super) starts: HiZLevels,
    /// Even, since they are made two at a time.
    pub(crate) top: u32,
    pub(crate) texels: u32,
}

impl HiZLayout {
    pub(crate) fn over(size: [u32; 2]) -> Self {
        let mut pyramid = Self { size, ..Self::default() };
        while pyramid.top == 0
            || pyramid.top % 2 == 1
            || pyramid.sides(pyramid.top).iter().any(|&side| side > PYRAMID_SPAN)
        {
            pyramid.top += 1;
            pyramid.starts[pyramid.top as usize] = pyramid.texels;
            pyramid.texels += pyramid.sides(pyramid.top).iter().product::<u32>();
        }
        pyramid
    }

    fn sides(&self, level: u32) -> [u32; 2] {
        self.size.map(|side| side.div_ceil(1 << level))
    }

    /// The workgroups that make the two levels above this one.
    pub(crate) fn groups(&self, source: u32) -> [u32; 2] {
        self.sides(source + 2).map(|side| side.div_ceil(PYRAMID_LANES))
    }
}

/// For points relative to `origin`. Depth is the near plane's distance over the point's, from 1
/// toward 0, which puts a float's precision where it is needed and leaves no far plane.
fn clip_from(projection: &ViewProjection, origin: DVec3, kind: Kind) -> Mat4 {
    let along = |axis: DVec3| axis.extend(axis.dot(origin - projection.eye()));
    let [left, right, bottom, top] = projection.window;
    let w = if projection.is_parallel { DVec4::W } else { along(projection.forward) };
    let x = (along(projection.right) * 2.0 - w * (left + right)) / (right - left);
    let y = (along(projection.up) * 2.0 - w * (bottom + top)) / (top - bottom);
    let z = match kind {
        // The sun's depths fall evenly from 1 to 0.
        Kind::SunPage => (-projection.forward / (SUN_DEPTH * projection.space.metre())).extend(1.0),
        // The fragment shader writes the depth, and z need only stay in range.
        _ if projection.is_parallel => DVec4::W * 0.5,
        _ => DVec4::W * projection.space.near(),
    };
    DMat4::from_cols(x, y, z, w).transpose().as_mat4()
}

impl ViewUniform {
    /// With an `observer`, the picture is taken from there and shows all that was not culled.
    pub(super) fn new(seen: Visibility, observer: Option<&ViewProjection>, sabotage: Option<Sabotage>) -> Self {
        let (flood, culling, space) = (seen.flood, &seen.flood.projection, seen.flood.projection.space);
        let is_sabotaged = sabotage == Some(Sabotage::ConeTest) && !flood.kind.casts();
        let lost = if is_sabotaged { 3.0 * space.metre() as f32 } else { 0.0 };
        let projection = observer.unwrap_or(culling);
        let ((eye, eye_remainder), lod_eye) = (culling.split_eye(), flood.lod_eye.unwrap_or_default());
        let ([x, y], [width, height]) = (projection.camera.offset, projection.camera.size);
        Self {
            clip_from_relative: clip_from(projection, culling.eye(), flood.kind),
            near: seen.cones.near - Vec4::W * lost,
            window: DVec4::from(projection.window).as_vec4(),
            viewport: glam::UVec4::new(x, y, width, height).as_vec4(),
            eye,
            metre: space.metre() as f32,
            eye_remainder,
            is_parallel: projection.is_parallel.into(),
            right: projection.right.as_vec3(),
            start_side: if observer.is_some() { SIDES } else { seen.apertures.start_side },
            up: projection.up.as_vec3(),
            tile_shift: seen.apertures.tile_shift,
            forward: projection.forward.as_vec3(),
            tiles_across: seen.apertures.tiles_across,
            observer: (projection.eye() - culling.eye()).as_vec3(),
            near_distance: space.near() as f32,
            lod_eye: lod_eye.as_vec3(),
            range: flood.kind.range().map_or(f32::MAX / 2.0, |range| range as f32),
            lod_eye_remainder: (lod_eye - lod_eye.as_vec3().as_dvec3()).as_vec3(),
            zero: 0,
            top_level: HiZLayout::over(culling.camera.size).top,
            sample_margin: culling.sample_margin(),
            hiding_ratio: if sabotage == Some(Sabotage::Pyramid) { 1.0 / 3.0 } else { HIDING_RATIO },
            switches: (u32::from(seen.cones.occludes) * STRICT)
                | (u32::from(flood.lod_eye.is_some()) * PICKS_LOD)
                | (u32::from(flood.kind.sees_backs()) * SEES_BACKS),
        }
    }
}

impl Lighting {
    pub(super) fn new(world: &World, seen: Visibility, clusters: Clusters, tree_origin: DVec3) -> Self {
        let (space, environment) = (world.space(), world.environment());
        Self {
            clusters,
            world_up: space.up().as_vec3().extend(0.0),
            sun_direction: environment.sun_direction.normalize_or_zero().extend(0.0),
            sun: environment.sun,
            clouds: environment.clouds,
            zenith: environment.zenith,
            haze_density: (environment.haze_distance * space.metre() as f32).recip(),
            horizon: environment.horizon.extend(0.0),
            ambient: environment.ambient.extend(0.0),
            eye_in_tree: (seen.camera().eye - tree_origin).as_vec3().extend(0.0),
        }
    }
}
