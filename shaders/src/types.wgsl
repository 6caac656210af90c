// The records that shaders share with each other and with the engine, whose structs have the
// same names or say which of these they are. Positions are relative to the eye unless noted.

// One page of objects on its way through the compute passes.
struct Page {
    first_object: u32,
    object_count: u32,
    // The top bit of an object's id.
    table: u32,
    // A key is a submesh, doubled, plus 1 if the instance is mirrored; each gets one command in a list.
    keys: u32,
    // Of materials that share a pipeline and a texture array.
    buckets: u32,
    // An object with any of these flags does not need the aperture test.
    exempt: u32,
    phase: u32,
    // Whether the marks of the frame before say anything about this one.
    has_history: u32,
}

struct Object {
    transform: array<vec4f, 3>,
    remainder: vec3f,
    submesh: u32,
    tint: u32,
    cell: u32,
    flags: u32,
    cluster: u32,
}

struct Submesh {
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
    // The mean way that its triangles face, and the sine of the most that one is off that.
    normal_cone: u32,
    // The distance from which the next submesh is drawn in its place, or 0.
    coarser_from: f32,
}

struct Material {
    color: vec4f,
    // With the alpha below which a cutout is not there.
    emissive: vec4f,
    // The base texture's layer, and the emissive one's in the top half. Or a mirror's number.
    layers: u32,
    // With the lightmap's layer on top.
    flags: u32,
    bucket: u32,
    // The same in a shadow map, or `CASTS_NOTHING`.
    caster_bucket: u32,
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

struct Survivor {
    // Of the page.
    row: u32,
    // Among the survivors of its key in its list.
    rank: u32,
    key: u32,
    // Until it is counted, the first list of its view.
    list: u32,
}

// The objects of one page that passed the cone test.
struct Survivors {
    count: atomic<u32>,
    rows: array<Survivor>,
}

// Where a list's commands start, and how many of them its own multi-draw takes.
struct List {
    first: u32,
    room: u32,
}

// A blended survivor.
struct Blended {
    distance: f32,
    object: u32,
    instance: u32,
    key: u32,
}

// What one list draws.
struct ListCounts {
    commands: atomic<u32>,
    objects: atomic<u32>,
    // 64 bits wide, low half first.
    triangles: array<atomic<u32>, 2>,
}

struct Counters {
    // Over all the rounds of a view. The rest are over one round.
    blended: atomic<u32>,
    instances: atomic<u32>,
    @size(8) occluded: atomic<u32>,
    lists: array<ListCounts>,
}

// The rank of a survivor that gets no instance in this round's opaque lists.
const NO_RANK = 0xffffffffu;

// Multiply a vector by this, from the left, to transform it.
fn linear_rows(transform: array<vec4f, 3>) -> mat3x3f {
    return mat3x3f(transform[0].xyz, transform[1].xyz, transform[2].xyz);
}

fn coarse_translation(object: Object) -> vec3f {
    return vec3f(object.transform[0].w, object.transform[1].w, object.transform[2].w);
}

fn mark_word(row: u32, kind: u32) -> u32 {
    return row / 32u * MARKS + kind;
}

fn mark_bit(row: u32) -> u32 {
    return 1u << (row % 32u);
}

fn command_for(submesh: Submesh, key: u32, first_instance: u32, instances: u32) -> Command {
    let first_index = select(submesh.first_index, submesh.mirrored_first_index, (key & 1u) != 0u);
    return Command(submesh.index_count, instances, first_index, submesh.base_vertex, first_instance);
}
