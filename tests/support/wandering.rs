//! Movers that wander at random, checked against movers that are placed afresh.

use std::collections::BTreeSet;

use viewcone::glam::{DAffine3, DQuat, DVec3};
use viewcone::{Object, Workers, World};

/// Starts a mover beside each of some portals, and takes them along by short and long steps, which
/// also turn and scale them. Returns how often one's cells changed.
pub(crate) fn assert_cells_follow(world: &mut World, seed: u64) -> usize {
    const MOVERS: usize = 40;
    let (mut random, metre, workers) = (fastrand::Rng::with_seed(seed), world.space().metre(), Workers::new(1));
    let model = world.objects().filter_map(|object| world.object(object)).next().unwrap();
    let unit = metre * model.transform.matrix3.x_axis.length() / model.radius;
    let middle = model.transform.inverse().transform_point3(model.centre);
    let placed = |centre, size: f64, angle| {
        DAffine3::from_scale_rotation_translation(DVec3::splat(size * unit), DQuat::from_rotation_y(angle), centre)
            * DAffine3::from_translation(-middle)
    };
    let portals: Vec<_> = world.portals().map(|portal| world.portal(portal).unwrap()).collect();
    let gates: Vec<_> = portals
        .iter()
        .map(|portal| (portal.corners.iter().sum::<DVec3>() / portal.corners.len() as f64, portal.from))
        .collect();
    let direction = |random: &mut fastrand::Rng| DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0));

    let mut movers: Vec<_> = (0..MOVERS)
        .map(|_| {
            let ((gate, cell), size) = (gates[random.usize(..gates.len())], 0.02 + random.f64().powi(2));
            let centre = gate + direction(&mut random) * metre;
            (world.add_mover(Object::new(model.mesh, placed(centre, size, 0.0), cell)).unwrap(), gate, centre, size)
        })
        .collect();
    let (mut changes, mut velocities) = (0, [DVec3::ZERO; MOVERS]);
    for step in 0..400 {
        let before: Vec<_> = movers
            .iter()
            .map(|&(mover, ..)| (world.transform(mover).unwrap(), world.mover_cells(mover).unwrap().to_vec()))
            .collect();
        for ((_, gate, centre, size), velocity) in movers.iter_mut().zip(&mut velocities) {
            if random.u32(..40) == 0 {
                *velocity = (*gate - *centre) / 60.0 + direction(&mut random) * metre * 0.04;
            }
            *centre += if random.u32(..200) == 0 { direction(&mut random) * metre * 3.0 } else { *velocity };
            *size *= 0.98 + random.f64() * 0.04;
        }
        let transforms: Vec<_> = movers
            .iter()
            .map(|&(mover, _, centre, size)| (mover, placed(centre, size, f64::from(step) * 0.01)))
            .collect();
        if step % 2 == 0 {
            world.set_transforms(&workers, |id| Some(transforms.iter().find(|own| own.0 == id)?.1)).unwrap();
        } else {
            transforms.iter().for_each(|&(mover, transform)| world.set_transform(mover, transform).unwrap());
        }
        for (&(mover, transform), (start, before)) in transforms.iter().zip(before) {
            // A mover's first step takes no short cut. Which cell comes first may depend on the way, where two meet.
            let [fresh, twin] =
                [transform, start].map(|at| world.add_mover(Object::new(model.mesh, at, before[0])).unwrap());
            world.set_transform(twin, transform).unwrap();
            let [cells, of_fresh, of_twin] = [mover, fresh, twin].map(|mover| world.mover_cells(mover).unwrap());
            assert_eq!(cells, of_twin, "{mover:?} in step {step} of seed {seed}");
            assert_eq!(
                BTreeSet::from_iter(cells),
                BTreeSet::from_iter(of_fresh),
                "{mover:?} in step {step} of seed {seed}"
            );
            assert!(cells.iter().all(|&cell| cells == before || world.objects_in(cell).contains(&mover.object())));
            assert!(
                before.iter().all(|cell| cells.contains(cell) || !world.objects_in(*cell).contains(&mover.object()))
            );
            changes += usize::from(cells != before);
            [fresh, twin].into_iter().for_each(|mover| world.remove_mover(mover).unwrap());
        }
    }
    changes
}
