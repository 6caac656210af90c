// The records that shaders share with each other and with the engine, whose structs have the
// same names or say which of these they are. Positions are relative to the eye unless noted.

struct View {
    clip_from_relative: mat4x4f,
    near: vec4f,
    // In world coordinates, as the sum of two floats.
    eye: vec3f,
    metre: f32,
    eye_remainder: vec3f,
    is_parallel: u32,
    right: vec3f,
    start_side: u32,
    up: vec3f,
    tile_shift: u32,
    forward: vec3f,
    tiles_across: u32,
    // Where the picture is taken from: zero, unless culling is frozen elsewhere.
    observer: vec3f,
    lamp_lists: u32,
    // Left, right, bottom and top, at a depth of 1.
    window: vec4f,
    // The offset and the size, in pixels.
    viewport: vec4f,
    // Each gives a coordinate on the outdoor grid of lights.
    grid: array<vec4f, 2>,
    world_up: vec3f,
    first_square: u32,
    sun_direction: vec3f,
    grid_side: u32,
    sun: vec3f,
    clouds: f32,
    zenith: vec3f,
    haze_density: f32,
    horizon: vec3f,
    near_distance: f32,
    ambient: vec3f,
}

// One page of objects on its way through the compute passes.
struct Round {
    first_object: u32,
    object_count: u32,
    // The top bit of an object's id.
    table: u32,
    // A key is a part, doubled, plus 1 if the instance is mirrored; each gets one command.
    // `tallies` holds a count for each key, and then for each bucket a bit for each key.
    keys: u32,
}

struct Object {
    transform: array<vec4f, 3>,
    remainder: vec3f,
    part: u32,
    tint: u32,
    cell: u32,
    flags: u32,
    cluster: u32,
}

struct Part {
    centre: vec3f,
    radius: f32,
    half: vec3f,
    material: u32,
    first_index: u32,
    index_count: u32,
    base_vertex: u32,
    clusters: u32,
    mirrored_first_index: u32,
    blended: u32,
}

struct Material {
    color: vec4f,
    // With the alpha below which a cutout is not there.
    emissive: vec4f,
    // The base texture's layer, and the emissive one's in the top half.
    layers: u32,
    // With the lightmap's layer in the top half.
    flags: u32,
    bucket: u32,
}

struct Instance {
    transform: array<vec4f, 3>,
    color: vec4f,
    emissive: vec4f,
    object: u32,
    cell: u32,
    layers: u32,
    flags: u32,
}

struct Command {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
}

// The objects that passed the cone test in one round.
struct Survivors {
    count: atomic<u32>,
    // A row of the page, and its rank among the survivors of its key.
    rows: array<vec2u>,
}

// A blended survivor.
struct Blended {
    distance: f32,
    object: u32,
    instance: u32,
    key: u32,
}

struct Counters {
    // Over the frame. Triangles are 64 bits wide, low half first.
    objects: atomic<u32>,
    triangles: array<atomic<u32>, 2>,
    // Over one camera.
    blended: atomic<u32>,
    // Over one round.
    instances: atomic<u32>,
    commands: array<atomic<u32>>,
}

// An object's flags.
const INDOORS = 1u;
const OUTDOORS = 2u;
const DAYLIT = 4u;
const STRADDLES = 0x8000u;
// A material's.
const TWO_SIDED = 8u;
const UNLIT = 16u;
const BILLBOARD = 32u;
const TEXTURED = 64u;
const GLOW_TEXTURED = 128u;
const CLAMP = vec2u(0x100u, 0x200u);
const MIRROR = vec2u(0x400u, 0x800u);
const LIGHTMAPPED = 0x1000u;
const ADD = 0x2000u;
const MULTIPLY = 0x4000u;

// The rank of a survivor that was set aside as blended.
const NO_RANK = 0xffffffffu;

// Multiply a vector by this, from the left, to transform it.
fn linear_rows(transform: array<vec4f, 3>) -> mat3x3f {
    return mat3x3f(transform[0].xyz, transform[1].xyz, transform[2].xyz);
}

// The large halves cancel exactly, so this is as fine far from the origin as near it.
fn offset_from_eye(object: Object, eye: vec3f, eye_remainder: vec3f) -> vec3f {
    let coarse = vec3f(object.transform[0].w, object.transform[1].w, object.transform[2].w);
    return (coarse - eye) + (object.remainder - eye_remainder);
}

fn command_for(part: Part, key: u32, first_instance: u32, instances: u32) -> Command {
    let first_index = select(part.first_index, part.mirrored_first_index, (key & 1u) != 0u);
    return Command(part.index_count, instances, first_index, part.base_vertex, first_instance);
}
