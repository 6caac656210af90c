//! Found cells change no picture, whatever they are found in.

use fastrand::Rng;
use viewcone::glam::{DAffine3, DQuat, DVec3, Vec3};
use viewcone::{CellFinder, Flood, Level, Material, Mesh, Settings, Surface};

use super::plans::{Plan, Twins, glass, rooms, two_sided};

fn point(random: &mut Rng) -> DVec3 {
    DVec3::from([(); 3].map(|()| random.f64() - 0.5))
}

/// Boxes, sheets and slivers. Most lie on a grid, or a hair off it, so that they share planes and
/// leave cracks.
fn soup(random: &mut Rng) -> Plan {
    let mut cutout = two_sided();
    cutout.surface = Surface::Cutout(0.5);
    let materials = [two_sided(), two_sided(), two_sided(), Material::default(), Material::default(), glass(), cutout];
    let mut plan = Plan::default();
    for _ in 0..random.usize(20..70) {
        let hair = random.choice([0.0, 0.0, 0.0, 1e-5, 2e-4, 3e-3]).unwrap();
        let place = (point(random) * 5.0).round() * 2.0 + point(random) * hair;
        let mut size = (point(random) * 2.0 + 1.5).round().as_vec3() * 2.0;
        size[random.usize(..3)] *= random.choice([1.0, 1.0, 0.05, 1e-4, 0.0]).unwrap();
        let mut mesh = Mesh::cuboid(Vec3::ZERO, size);
        match random.u8(..6) {
            0 => mesh.indices.reverse(),
            1 => mesh.indices.truncate(3 * random.usize(1..12)),
            2 => mesh = Mesh::new(vec![Vec3::ZERO, size, size + point(random).as_vec3() * 0.01], vec![0, 1, 2]),
            _ => {}
        }
        let turn = DQuat::from_scaled_axis(point(random) * random.choice([0.0, 0.0, 0.0, 1e-5, 1e-3, 4.0]).unwrap());
        let mirror = DVec3::new(random.choice([1.0, 1.0, -1.0]).unwrap(), 1.0, 1.0);
        let transform = DAffine3::from_scale_rotation_translation(mirror, turn, place);
        plan.things.push((mesh, random.choice(&materials).unwrap().clone(), transform));
    }
    match random.u8(..3) {
        0 => plan,
        1 => plan.baked(DAffine3::from_rotation_y(random.f64())),
        _ => plan
            .welded()
            .baked(DAffine3::from_rotation_translation(DQuat::from_scaled_axis(point(random)), point(random) * 99.0)),
    }
}

#[test]
fn random_soups_keep_their_depths() {
    let (mut twins, mut drawn, mut all_rooms) = (Twins::new(), [0, 0], 0);
    for seed in 0..24 {
        let plan = soup(&mut Rng::with_seed(seed));
        let (plain, found) = (plan.plain(), Level::from(plan.found()));
        all_rooms += rooms(found.world());
        for probe in found.probes(21, seed) {
            let triangles = twins.compare(&plain, found.world(), probe.camera([64, 36]));
            drawn = [0, 1].map(|world| drawn[world] + triangles[world]);
        }
    }
    assert!(all_rooms > 50 && drawn[1] * 10 < drawn[0] * 9, "{all_rooms} rooms, and {drawn:?} triangles");
}

#[test]
fn noisy_and_bent_soups_keep_their_depths_with_either_flood() {
    for seed in 0..16 {
        let (mut random, Twins([whole, culled])) = (Rng::with_seed(100 + seed), Twins::new());
        let flood = if seed % 4 == 3 { Flood::Exact } else { Flood::Fast };
        let mut twins = Twins([whole, culled.with(Settings::default().with_flood(flood))]);
        let mut plan = soup(&mut random).baked(DAffine3::IDENTITY);
        plan.things.truncate(24);
        if seed % 2 == 0 {
            plan = plan.finely_cut(3.0);
            let bend = |at: Vec3| at + Vec3::new((at.y * 0.4).sin(), (at.z * 0.3).sin(), (at.x * 0.5).sin()) * 0.5;
            plan.things.iter_mut().flat_map(|(mesh, ..)| &mut mesh.positions).for_each(|at| *at = bend(*at));
        }
        let plan = plan.shaken(random.choice([3e-5, 1e-4, 1e-3, 1e-2]).unwrap(), seed);
        let (plain, found) = (plan.plain(), Level::from(plan.found()));
        found
            .probes(14, seed)
            .into_iter()
            .for_each(|probe| _ = twins.compare(&plain, found.world(), probe.camera([64, 36])));
    }
}

#[test]
fn a_hostile_soup_gets_coarser_cells_and_a_warning() {
    let (mut random, mut sheets) = (Rng::with_seed(1), Mesh::default());
    for _ in 0..1500 {
        sheets.add_polygon(&[(); 3].map(|()| point(&mut random).as_vec3() * 100.0));
    }
    let plan = Plan { things: vec![(sheets, two_sided(), DAffine3::IDENTITY)] };
    let (plain, mut level, mut twins) = (plan.plain(), Level::from(plan.plain()), Twins::new());
    level.adopt_cells(CellFinder::new(level.world()).run().unwrap()).unwrap();
    assert_eq!(level.faults()[0].kind, "coarse-cells");
    level.probes(7, 1).into_iter().for_each(|probe| _ = twins.compare(&plain, level.world(), probe.camera([32, 18])));
}
