//! Spheres that move through the cells, and the chase camera that is one.

use fastrand::Rng;
use viewcone::glam::{DAffine3, DMat3, DVec3, Vec3, dvec3};
use viewcone::{
    CellFinder, CellId, ChaseCamera, Contact, Emitter, Level, Material, Mesh, Object, Particles, Rain, SphereSweep,
    TrackedEye, World,
};

use crate::support::plot::{Plot, on_line};

type Triangle = [DVec3; 3];

fn sweep(world: &World, from: DVec3, to: DVec3, radius: f64) -> Option<Contact> {
    world.sweep(SphereSweep::new(from, to, radius)).unwrap()
}

#[track_caller]
fn assert_stops_at(contact: Option<Contact>, fraction: f64) {
    assert!(
        contact.is_some_and(|contact| (contact.fraction - fraction).abs() < 1e-6),
        "{contact:?} is not at {fraction}"
    );
}

fn point(random: &mut Rng, half: f64) -> DVec3 {
    DVec3::from([(); 3].map(|()| (random.f64() * 2.0 - 1.0) * half))
}

fn distance([a, b, c]: Triangle, point: DVec3) -> f64 {
    let (edges, normal) = ([(a, b), (b, c), (c, a)], (b - a).cross(c - a));
    if normal.length() > 1e-9 && edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0) {
        return normal.normalize().dot(point - a).abs();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        point.distance(
            from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to).max(1e-30)).clamp(0.0, 1.0)),
        )
    };
    edges.map(to_edge).into_iter().fold(f64::INFINITY, f64::min)
}

/// By distances alone: each step is as long as the gap to the nearest triangle.
fn brute_force(triangles: &[Triangle], [from, to]: [DVec3; 2], radius: f64) -> Option<f64> {
    let mut fraction = 0.0;
    while fraction <= 1.0 {
        let gap =
            triangles.iter().map(|&triangle| distance(triangle, from.lerp(to, fraction))).fold(f64::INFINITY, f64::min)
                - radius;
        if gap < 1e-7 {
            return Some(fraction);
        }
        fraction += gap / from.distance(to);
    }
    None
}

fn triangles_of(mesh: &Mesh, transform: DAffine3) -> impl Iterator<Item = Triangle> {
    let corners = mesh.indices.as_chunks::<3>().0.iter();
    corners.map(move |corners| corners.map(|at| transform.transform_point3(mesh.positions[at as usize].as_dvec3())))
}

/// Two boxes that are rooms, and scraps under transforms that shear, mirror and flatten. Some are movers.
fn soup(random: &mut Rng, middle: DVec3) -> (World, Vec<Triangle>) {
    let (mut plot, mut triangles, mut movers) = (Plot::default(), Vec::new(), Vec::new());
    let mut material = Material::default();
    material.two_sided = true;
    for at in 0..22 {
        let mut corners: Vec<_> = (0..6).map(|_| point(random, 1.0).as_vec3()).collect();
        if at % 5 == 0 {
            corners[2] = corners[1];
        }
        let mut axes = [(); 3].map(|()| point(random, 1.0).as_vec3().as_dvec3());
        if at % 7 == 0 {
            axes[0] = DVec3::ZERO;
        }
        let (mesh, linear) = match at {
            0 | 1 => (Mesh::cuboid(Vec3::splat(-2.0), Vec3::splat(2.0)), DMat3::IDENTITY),
            _ => (Mesh::new(corners, (0..6).collect()), DMat3::from_cols(axes[0], axes[1], axes[2])),
        };
        let transform = DAffine3::from_mat3_translation(linear, middle + point(random, 3.0));
        triangles.extend(triangles_of(&mesh, transform));
        let object = Object::new(plot.mesh(&mesh, material.clone()), transform, CellId::OUTDOORS);
        if at % 4 == 3 { movers.push(object) } else { plot.builder.add_object(object).unwrap() }
    }
    let mut world = plot.builder.build();
    movers.into_iter().for_each(|mover| _ = world.add_mover(mover).unwrap());
    (world, triangles)
}

/// Returns whether it met anything.
#[track_caller]
fn assert_like_brute_force(world: &World, triangles: &[Triangle], way @ [from, to]: [DVec3; 2], radius: f64) -> bool {
    if brute_force(triangles, way, radius + 1e-3) == Some(0.0) {
        return false;
    }
    // A graze may go either way, so it must stop between a sphere that is a little larger and one that is smaller.
    let [earliest, latest] = [1e-5, -1e-5].map(|more| brute_force(triangles, way, radius + more).unwrap_or(2.0));
    let contact = sweep(world, from, to, radius);
    let fraction = contact.map_or(2.0, |contact| contact.fraction);
    assert!((earliest..=latest).contains(&fraction), "{way:?}, {radius}: {contact:?} is not in {earliest}..{latest}");
    let Some(Contact { point, normal, object, .. }) = contact else { return false };
    let (centre, object) = (from.lerp(to, fraction), world.object(object.unwrap()).unwrap());
    assert!(centre.distance(point + normal * radius) < 1e-6 && normal.is_normalized());
    assert!(triangles.iter().any(|&triangle| distance(triangle, point) < 1e-6));
    assert!(object.centre.distance(point) <= object.radius + 1e-6);
    // From there it can go back, and no further on.
    assert_eq!(sweep(world, centre, from, radius), None);
    assert_stops_at(sweep(world, centre, centre - normal, radius), 0.0);
    true
}

#[test]
fn a_sweep_agrees_with_brute_force_in_one_cell_and_in_found_ones() {
    let (mut met, mut with_cells) = (0, 0);
    for seed in 0..12 {
        let (mut random, middle) = (Rng::with_seed(seed), DVec3::X * if seed % 3 == 0 { 50_000.0 } else { 0.0 });
        let (mut world, triangles) = soup(&mut random, middle);
        if seed % 2 == 0 {
            world.adopt_cells(CellFinder::new(&world).run().unwrap()).unwrap();
            with_cells += usize::from(world.has_found_cells());
        }
        for _ in 0..150 {
            let way = [(); 2].map(|()| middle + point(&mut random, 5.0));
            met += usize::from(assert_like_brute_force(&world, &triangles, way, 0.01 + random.f64().powi(2)));
        }
    }
    assert!(met > 500 && with_cells > 2, "{met} contacts, {with_cells} worlds with cells");
}

#[test]
fn a_sweep_agrees_with_brute_force_through_marked_rooms() {
    let (mut plot, mut random) = (Plot::default(), Rng::with_seed(1));
    let (rooms, _) = plot.suite::<3>();
    let walls = |at: usize| crate::support::plot::walls(-4.0 * at as f32, [at > 0, at < 2]);
    let mut triangles: Vec<_> =
        (0..3).flat_map(|at| Vec::from_iter(triangles_of(&walls(at), DAffine3::IDENTITY))).collect();
    // A sphere reaches this through the doorway before its centre is in the room.
    let post = Mesh::cuboid(Vec3::new(0.1, 0.0, -4.2), Vec3::new(0.2, 1.5, -4.05));
    plot.put(rooms[1], &post, Material::default());
    triangles.extend(triangles_of(&post, DAffine3::IDENTITY));
    let (world, mut met) = (plot.builder.build(), 0);
    for _ in 0..1000 {
        let way = [(); 2].map(|()| on_line(-6.0) + point(&mut random, 1.0) * dvec3(0.7, 0.9, 5.9));
        met += usize::from(assert_like_brute_force(&world, &triangles, way, 0.02 + random.f64() * 0.3));
    }
    assert!((200..800).contains(&met), "{met}");
}

#[test]
fn a_sphere_on_or_in_a_tiled_floor_slides_to_the_wall_and_sinks_no_deeper() {
    let (mut plot, mut floor) = (Plot::default(), Mesh::default());
    for [x, z] in (0..400u16).map(|at| [at % 20, at / 20].map(|step| f32::from(step) * 0.5 - 5.0)) {
        floor.add_polygon(&[(0.0, 0.0), (0.0, 0.5), (0.5, 0.5), (0.5, 0.0)].map(|(a, b)| Vec3::new(x + a, 0.0, z + b)));
    }
    floor.add_polygon(&[(0.0, -5.0), (0.0, 5.0), (3.0, 5.0), (3.0, -5.0)].map(|(y, z)| Vec3::new(4.0, y, z)));
    let (floor, tilt) = (plot.mesh(&floor, Material::default()), DAffine3::from_axis_angle(dvec3(0.6, 0.0, 0.8), 0.4));
    plot.builder.add_object(Object::new(floor, tilt, CellId::OUTDOORS)).unwrap();
    let world = plot.builder.build();
    let landing =
        sweep(&world, tilt.transform_point3(dvec3(-0.4, 2.0, 0.2)), tilt.transform_point3(dvec3(-0.4, -2.0, 0.2)), 0.4)
            .unwrap();
    let up = landing.normal;
    let along = tilt.transform_vector3(dvec3(8.0, 0.0, 1.0)).reject_from_normalized(up);
    for height in [0.4, 0.3, 0.05] {
        let start = landing.point + up * height;
        assert_stops_at(sweep(&world, start, start + along, 0.4), 0.5);
        assert_stops_at(sweep(&world, start, start + along - up, 0.4), 0.0);
        assert_eq!(sweep(&world, start, start + up - along * 0.2, 0.4), None);
    }
}

#[test]
fn a_sweep_keeps_to_the_ray_rule_and_stops_at_a_shut_portal() {
    let mut plot = Plot::default();
    let room = plot.shelled(0.0, [true, false]);
    let door = plot.builder.add_portal(room, CellId::OUTDOORS, &crate::support::plot::doorway(0.0)).unwrap();
    // Terrain runs through the room, just behind its door.
    plot.block(CellId::OUTDOORS, -0.1, -2.0, 0.9);
    let mut world = plot.builder.build();
    assert_stops_at(sweep(&world, on_line(2.0), on_line(-8.0), 0.3), 0.57);
    assert_eq!(sweep(&world, on_line(-3.0), on_line(2.0), 0.3), None);
    let in_terrain = SphereSweep::new(on_line(-3.0), on_line(2.0), 0.3).in_cell(Some(CellId::OUTDOORS));
    assert_stops_at(world.sweep(in_terrain).unwrap(), 0.14);

    world.set_portal_open(door, false).unwrap();
    let contact = sweep(&world, on_line(-3.0), on_line(2.0), 0.3);
    assert_stops_at(contact, 0.54);
    assert_eq!(contact.map(|contact| (contact.object, contact.normal)), Some((None, DVec3::NEG_Z)));
    assert_stops_at(
        sweep(&world, on_line(0.0), on_line(-1.0), 0.3).or(sweep(&world, on_line(0.0), on_line(1.0), 0.3)),
        0.0,
    );
}

#[test]
fn a_door_blocks_only_while_it_is_shut() {
    let mut level: Level = crate::models::doors::flat(true).load();
    let (from, to) = (dvec3(1.0, 1.0, 0.0), dvec3(6.0, 1.0, 0.0));
    let door = level.world().door_of(sweep(level.world(), from, to, 0.3).unwrap().object.unwrap()).unwrap();
    level.world_mut().set_door_open(door, true).unwrap();
    assert_eq!(sweep(level.world(), from, to, 0.3), None);
    // The jambs are 1 m apart.
    assert_stops_at(sweep(level.world(), from, to, 1.3 / 2.0), (3.0 - (0.65f64.powi(2) - 0.25).sqrt()) / 5.0);
}

#[test]
fn smoke_and_rain_block_nothing_and_bad_numbers_are_refused() {
    let mut plot = Plot::default();
    let (cube, eye) = (plot.mesh(&Mesh::cuboid(Vec3::splat(-0.5), Vec3::splat(0.5)), Material::default()), DVec3::Y);
    plot.builder.add_outdoors();
    let mut world = plot.builder.build();
    let (mut smoke, mut rain) =
        (Particles::new(&mut world, cube, 1).unwrap(), Rain::new(&mut world, cube, eye).unwrap());
    let drops = world.objects().count();
    smoke.add(Emitter::at(eye)).unwrap();
    for _ in 0..60 {
        smoke.step(&mut world, eye).unwrap();
        rain.step(&mut world, eye).unwrap();
    }
    assert!(world.objects().count() > drops);
    for centre in world.objects().map(|object| world.object(object).unwrap().centre) {
        assert_eq!(sweep(&world, centre + DVec3::X * 50.0, centre, 1.0), None);
    }
    for (to, radius) in [(DVec3::NAN, 1.0), (DVec3::X, f64::INFINITY), (DVec3::X, 0.0), (DVec3::X, -1.0)] {
        assert!(world.sweep(SphereSweep::new(eye, to, radius)).is_err());
    }
}

#[test]
fn a_boom_is_shortened_by_a_mover_and_not_by_its_own_character() {
    let mut plot = Plot::default();
    let room = plot.room(0.0, [false; 2]);
    let body = plot.mesh(&Mesh::cuboid(Vec3::new(-0.25, -1.0, -0.25), Vec3::new(0.25, 0.3, 0.25)), Material::default());
    let mut world = plot.builder.build();
    let head = TrackedEye::new(&world, on_line(-3.0));
    let boom = |world: &World| ChaseCamera::new(5.0).follow(world, &head, DVec3::NEG_Z, 0.1).position().z + 3.0;
    // Its body and a pack on its back, and then somebody else.
    for (z, length) in [(-3.0, 2.85), (-2.5, 2.85), (-1.0, 1.6)] {
        world.add_mover(Object::new(body, DAffine3::from_translation(on_line(z)), room)).unwrap();
        assert!((boom(&world) - length).abs() < 1e-6, "{} with a mover at {z}", boom(&world));
    }
    let back = SphereSweep::new(on_line(-2.0), on_line(2.0), 0.2);
    assert_stops_at(world.sweep(back).unwrap(), 0.55 / 4.0);
    assert_stops_at(world.sweep(back.without_movers()).unwrap(), 0.45);
    assert_eq!(world.sweep_where(back, |_| false).unwrap(), None);
}
