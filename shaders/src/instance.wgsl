// What the vertex shader needs of an object, gathered into one record. The including shader
// declares `page` and `materials`. `listing.rs` in the engine does the same on the CPU.

fn instance_of(object: Object, row: u32, material_row: u32) -> Instance {
    let material = materials[material_row];
    let rows = linear_rows(object.transform);
    let offset = offset_from_eye(object);
    let tint = unpack4x8unorm(object.tint);
    return Instance(
        array(vec4f(rows[0], offset.x), vec4f(rows[1], offset.y), vec4f(rows[2], offset.z)),
        material.color * vec4f(tint.rgb * tint.rgb, tint.a),
        material.emissive,
        (page.first_object + row) | page.table,
        object.cell | (object.flags & LAYERS),
        material.layers,
        material.flags | (object.flags & ~LAYERS),
    );
}
