// One workgroup expands one span, and tests each member against each of the span's cones: by its
// sphere, and then by its box. `survivors.rs` in the engine is this shader's twin.

struct PackedSpan {
    first_member: u32,
    first_plane: u32,
    // How many members it has, its view, and how many planes.
    rest: u32,
}

struct Span {
    members: vec2u,
    planes: vec2u,
    view: u32,
}

@group(0) @binding(1) var<uniform> page: Page;
@group(0) @binding(2) var<storage> spans: array<PackedSpan>;
// Each cone is a header, whose x counts its planes, and then the planes.
@group(0) @binding(3) var<storage> planes: array<vec4f>;
@group(0) @binding(4) var<storage> members: array<u32>;
@group(0) @binding(5) var<storage> spheres: array<vec4f>;
@group(0) @binding(6) var<storage> objects: array<Object>;
@group(0) @binding(7) var<storage> submeshes: array<Submesh>;
@group(0) @binding(8) var<storage, read_write> marks: array<atomic<u32>>;
@group(0) @binding(9) var<storage, read_write> survivors: Survivors;

// Most spans are short.
const SPAN_LANES = 32u;

fn unpacked(span: PackedSpan) -> Span {
    let members = span.rest & ((1u << SPAN_VIEW_SHIFT) - 1u);
    let planes = span.rest >> SPAN_PLANES_SHIFT;
    let own_view = select(0u, (span.rest >> SPAN_VIEW_SHIFT) % ROUND_VIEWS, CASTERS);
    return Span(span.first_member + vec2u(0u, members), span.first_plane + vec2u(0u, planes), own_view);
}

fn sphere_reaches(sphere: vec4f, plane: vec4f) -> bool {
    return dot(plane.xyz, sphere.xyz) + (plane.w + sphere.w) >= 0.0;
}

fn box_reaches_cone(row: u32, first: u32, end: u32) -> bool {
    let box = box_of(objects[row], submeshes[objects[row].submesh]);
    var inside = least_along(box, -view.near.xyz) <= view.near.w;
    for (var at = first; at < end && inside; at++) {
        inside = least_along(box, -planes[at].xyz) <= planes[at].w;
    }
    return inside;
}

fn is_in_a_cone(row: u32, span: Span) -> bool {
    let sphere = vec4f(from_eye(spheres[row].xyz, vec3f(0.0)), spheres[row].w);
    if !sphere_reaches(sphere, view.near) || (CASTERS && length(sphere.xyz) > view.range + sphere.w) {
        return false;
    }
    var header = span.planes.x;
    while header < span.planes.y {
        let end = header + 1u + u32(planes[header].x);
        var inside = true;
        for (var at = header + 1u; at < end && inside; at++) {
            inside = sphere_reaches(sphere, planes[at]);
        }
        if inside {
            if box_reaches_cone(row, header + 1u, end) {
                return true;
            }
        }
        header = end;
    }
    return false;
}

// Which side of a triangle is seen survives any transform, so this works in the mesh's own space.
fn faces_away(object: Object, submesh: Submesh, box: Box) -> bool {
    let normal_cone = unpack4x8snorm(submesh.normal_cone);
    let rows = linear_rows(object.transform);
    let adjugate = mat3x3f(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    // All lengths are scaled by this, which spares dividing by it.
    let volume = dot(rows[0], adjugate[0]);
    let ray = adjugate * select(box.centre, view.forward, view.is_parallel != 0u) * sign(volume);
    let scale = select(abs(volume), 0.0, view.is_parallel != 0u);
    let least = dot(ray, normal_cone.xyz) - dot(abs(normal_cone.xyz), submesh.half) * scale;
    let has_backs = normal_cone.w >= 1.0 || (CASTERS && (view.switches & SEES_BACKS) != 0u);
    return !has_backs && least > normal_cone.w * (length(ray) + submesh.radius * scale);
}

fn can_show(row: u32) -> bool {
    let object = objects[row];
    let submesh = submeshes[object.submesh];
    let box = box_of(object, submesh);
    let footprint = footprint_of(box);
    return all(footprint.low <= footprint.high) && !faces_away(object, submesh, box);
}

fn passes(row: u32, span: Span) -> bool {
    // A row of another page has wrapped round to a large number; its own page will test it.
    if row >= page.object_count {
        return false;
    }
    let is_inside = is_in_a_cone(row, span);
    if is_inside && (view.switches & STRICT) != 0u {
        return can_show(row);
    }
    return is_inside;
}

fn select_lod(object: Object) -> u32 {
    let offset = difference(coarse_translation(object), object.remainder, view.lod_eye, view.lod_eye_remainder);
    // With a second branch on the switches, lavapipe 22.3 compiles this shader again in every frame.
    let distance = length(offset) * f32((view.switches & PICKS_LOD) != 0u);
    var lod = object.submesh;
    while submeshes[lod].coarser_from > 0.0 && distance >= submeshes[lod].coarser_from {
        lod++;
    }
    return lod;
}

fn add_survivor(row: u32, own_view: u32) {
    let object = objects[row];
    let lod = select_lod(object);
    if submeshes[lod].index_count == 0u || (object.flags & ABSENT) != 0u {
        return;
    }
    let word = own_view * ((page.object_count + 31u) / 32u * MARKS) + mark_word(row, LISTED);
    // Marked only now: an object that fails in one cell may pass in another.
    if (atomicOr(&marks[word], mark_bit(row)) & mark_bit(row)) == 0u {
        let key = lod * 2u + u32(determinant(linear_rows(object.transform)) < 0.0);
        survivors.rows[atomicAdd(&survivors.count, 1u)] = Survivor(row, 0u, key, own_view * lists_per_view());
    }
}

@compute @workgroup_size(SPAN_LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let span = unpacked(spans[group.x]);
    view = views[span.view];
    for (var member = span.members.x + lane; member < span.members.y; member += SPAN_LANES) {
        let row = members[member] - page.first_object;
        if passes(row, span) {
            add_survivor(row, span.view);
        }
    }
}
