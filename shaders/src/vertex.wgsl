// Places the vertices of instances, which come from vertex buffers or are pulled from storage.

override UPRIGHT: bool;
override SKY: bool;
override BLENDED: bool;
override MIRRORS: bool;

// Scales a sky face's depth. Maps put sky in the planes of walls, and the walls must win.
const SKY_BIAS = 0.9995;
// A mirror that lies in a wall must win.
const MIRROR_BIAS = 1.0002;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec4f,
    @location(2) uv: vec2f,
    @location(3) lightmap_uv: vec2f,
    @location(4) color: vec4f,
    // An `Instance`.
    @location(5) row_x: vec4f,
    @location(6) row_y: vec4f,
    @location(7) row_z: vec4f,
    @location(8) instance_color: vec4f,
    @location(9) emissive: vec4f,
    @location(10) ids: vec4u,
}

struct Fragment {
    // Neighbouring meshes are drawn by different pipelines, and must leave no crack between them.
    @builtin(position) @invariant pixel: vec4f,
    @location(0) /* sampled */ position: vec3f,
    @location(1) /* sampled */ normal: vec3f,
    @location(2) /* sampled */ uvs: vec4f,
    @location(3) /* sampled */ color: vec4f,
    @location(4) @interpolate(flat, either) emissive: vec4f,
    // The object, its cell, its layers and its flags.
    @location(5) @interpolate(flat, either) ids: vec4u,
    @location(6) /* sampled */ one: f32,
}

// An instance has no flag to spare, but the other billboards are particles, which are unlit.
fn is_upright(flags: u32) -> bool {
    return UPRIGHT && (flags & (BILLBOARD | UNLIT)) == BILLBOARD;
}

// Turns an upright billboard about its Z axis. That is done in the mesh's own space, where its bounds hold every turn.
fn turned(given: Vertex) -> Vertex {
    var in = given;
    if is_upright(in.ids.w) {
        let rows = mat3x3f(in.row_x.xyz, in.row_y.xyz, in.row_z.xyz);
        let adjugate = mat3x3f(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
        let ray = select(vec3f(in.row_x.w, in.row_y.w, in.row_z.w), view.forward, view.is_parallel != 0u);
        let level = (adjugate * ray).xy * sign(dot(rows[0], adjugate[0]));
        let away = select(vec2f(0.0, 1.0), normalize(level), dot(level, level) > 0.0);
        let turn = mat2x2f(away.y, -away.x, away.x, away.y);
        in.position = vec3f(turn * in.position.xy, in.position.z);
        in.normal = vec4f(turn * in.normal.xy, in.normal.zw);
    }
    return in;
}

fn placed(given: Vertex) -> Fragment {
    let in = turned(given);
    let rows = mat3x3f(in.row_x.xyz, in.row_y.xyz, in.row_z.xyz);
    // Cofactors carry normals through any transform, but turn them round under a mirror.
    let cofactors = mat3x3f(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    var normal = normalize(in.normal.xyz * cofactors * sign(dot(rows[0], cofactors[0])) + 1e-18);
    var position = in.position * rows;
    if BLENDED && (in.ids.w & BILLBOARD) != 0u && !is_upright(in.ids.w) {
        let scale = length(vec3f(1.0, 0.0, 0.0) * rows);
        position = (view.right * in.position.x + view.up * in.position.y) * scale;
        normal = lighting.world_up;
    }
    position += vec3f(in.row_x.w, in.row_y.w, in.row_z.w);
    let color = in.instance_color * vec4f(in.color.rgb * in.color.rgb, in.color.a);
    var pixel = view.clip_from_relative * vec4f(position, 1.0);
    // Its depth is as if it were moved along its normal. That must be linear over a triangle, even behind the eye.
    if in.normal.w > 0.0 {
        let lift = in.normal.w * 127.0 * rank_step(dot(position - view.observer, view.forward));
        if view.is_parallel != 0u {
            position -= view.forward * (lift / max(abs(dot(normal, view.forward)), 0.05));
        } else {
            pixel.z *= 1.0 + lift / max(abs(dot(normal, position - view.observer)), view.near_distance);
        }
    }
    pixel.z *= select(select(1.0, MIRROR_BIAS, MIRRORS), SKY_BIAS, SKY);
    return Fragment(pixel, position, normal, vec4f(in.uv, in.lightmap_uv), color, in.emissive, in.ids, 1.0);
}

@vertex
fn surface_vertex(in: Vertex) -> Fragment {
    return placed(in);
}

struct PackedVertex {
    position: vec3f,
    normal: u32,
    uv: vec2f,
    lightmap_uv: u32,
    color: u32,
}

@group(2) @binding(0) var<storage> vertices: array<PackedVertex>;
@group(2) @binding(1) var<storage> indices: array<u32>;
@group(2) @binding(2) var<storage> instances: array<Instance>;
@group(2) @binding(3) var<storage> commands: array<Command>;

// For the one draw that `spill.wgsl` makes of a range of commands. The range is an attribute,
// since DX12 does not tell an indirect draw its first vertex or instance.
@vertex
fn pulled_vertex(@builtin(vertex_index) number: u32, @location(0) range: vec2u) -> Fragment {
    var low = range.x;
    var high = range.y;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let has_begun = commands[middle].instance_count <= number;
        low = select(low, middle, has_begun);
        high = select(middle, high, has_begun);
    }
    let command = commands[low];
    let within = number - command.instance_count;
    let vertex = vertices[command.base_vertex + indices[command.first_index + within % command.index_count]];
    let instance = instances[command.first_instance + within / command.index_count];
    return placed(Vertex(
        vertex.position,
        unpack4x8snorm(vertex.normal),
        vertex.uv,
        unpack2x16unorm(vertex.lightmap_uv),
        unpack4x8unorm(vertex.color),
        instance.transform[0],
        instance.transform[1],
        instance.transform[2],
        instance.color,
        instance.emissive,
        vec4u(instance.object, instance.cell, instance.layers, instance.flags),
    ));
}
