// The sky of the outdoors: one triangle at infinity, drawn after everything opaque.

struct SkyCorner {
    @builtin(position) pixel: vec4f,
    @location(0) /* sampled */ clip: vec4f,
}

@vertex
fn sky_vertex(@builtin(vertex_index) corner: u32) -> SkyCorner {
    let clip = vec4f(vec2f(vec2u(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
    return SkyCorner(clip, clip);
}

fn lattice(point: vec2f) -> f32 {
    let cell = vec2u(vec2i(point));
    let mixed = (cell.x * 0x9e3779b1u) ^ (cell.y * 0x85ebca77u);
    return f32(((mixed ^ (mixed >> 15u)) * 0x2c1b3c6du) >> 8u) / 16777216.0;
}

fn noise(point: vec2f) -> f32 {
    let corner = floor(point);
    let blend = smoothstep(vec2f(0.0), vec2f(1.0), point - corner);
    let low = mix(lattice(corner), lattice(corner + vec2f(1.0, 0.0)), blend.x);
    let high = mix(lattice(corner + vec2f(0.0, 1.0)), lattice(corner + 1.0), blend.x);
    return mix(low, high, blend.y);
}

fn sky_color(direction: vec3f) -> vec3f {
    // Off both ends, since `pow` of zero or less is not a number on some GPUs.
    let height = clamp(dot(direction, lighting.world_up), 0.0, 0.9999);
    let sunward = max(dot(direction, lighting.sun_direction), 1e-4);
    let glare = 0.22 * pow(sunward, 24.0) + 6.0 * smoothstep(0.9996, 0.9998, sunward);
    let clear = mix(lighting.zenith, lighting.horizon, pow(1.0 - height, 4.0)) + lighting.sun * glare;

    let level = vec2f(direction.x, dot(direction, cross(lighting.world_up, vec3f(1.0, 0.0, 0.0))));
    let place = level * 2.2 / (height + 0.18);
    let density = noise(place) * 0.54 + noise(place * 2.3 + 7.0) * 0.27 + noise(place * 5.1 + 3.0) * 0.13
        + noise(place * 11.7) * 0.06;
    let thickness = density - (0.95 - 0.85 * lighting.clouds);
    let cloud = (lighting.horizon * 0.6 + lighting.sun * 0.55) * (1.0 - 0.9 * saturate(thickness - 0.1));
    return mix(clear, cloud, smoothstep(0.0, 0.18, thickness) * smoothstep(0.0, 0.15, height));
}

// From the middle of the picture to this point of it, at a depth of 1.
fn aside(clip: vec4f) -> vec3f {
    let place = mix(view.window.xz, view.window.yw, clip.xy * 0.5 + 0.5);
    return view.right * place.x + view.up * place.y;
}

fn sky(in: SkyCorner) -> Output {
    let direction = select(normalize(view.forward + aside(in.clip)), view.forward, view.is_parallel != 0u);
    return Output(vec4f(encoded(sky_color(direction)), 1.0), vec4f(1.0));
}

@fragment
fn plain_sky(in: SkyCorner) -> Output {
    return sky(in);
}

@fragment
fn tested_sky(in: SkyCorner) -> Output {
    // Past every portal that could cover a pixel, and near enough to keep `aside` when parallel.
    let far = 1e5 * view.metre;
    let position = view.forward * far + aside(in.clip) * select(far, 1.0, view.is_parallel != 0u);
    if (side_at(position, sample_place(in.pixel.xy, in.clip)) & OUTDOORS) == 0u {
        discard;
    }
    return sky(in);
}

// With the same triangle, this clears a viewport. A pass can clear only the whole of a texture.
@fragment
fn clear_fragment() -> Output {
    return Output(vec4f(0.0, 0.0, 0.0, 1.0), vec4f(0.0));
}
