//! Compares Bevy's pictures with the plug-in and without, with a box that moves and a lamp that casts shadows.

use bevy::prelude::*;

use crate::host::{Culling, Host};
use crate::{Course, SIZE};

const FRAMES: usize = 40;

pub fn compare(Course { file, path, .. }: &Course) -> Result {
    let mut hosts = [Host::open(file, Culling::Frustum, true)?, Host::open(file, Culling::PlugIn, true)?];
    let props = hosts.each_mut().map(|host| {
        let world = host.app.world_mut();
        world.insert_resource(GlobalAmbientLight { brightness: 300.0, ..default() });
        let (mesh, material) = (
            world.add_asset(Cuboid::from_length(0.5)),
            world.add_asset::<StandardMaterial>(Color::srgb(1.0, 0.1, 0.1)),
        );
        let lamp = PointLight { intensity: 200_000.0, range: 10.0, shadow_maps_enabled: true, ..default() };
        [world.spawn((Mesh3d(mesh), MeshMaterial3d(material))).id(), world.spawn(lamp).id()]
    });
    // Meshes and pipelines take a few frames to reach the renderer.
    (0..4).try_for_each(|_| hosts.iter_mut().try_for_each(|host| host.draw(path[0])))?;

    hosts.iter().try_for_each(Host::check_that_it_draws)?;

    let (mut differing, mut worst, mut meshes) = (0, (0, 0), [0; 2]);
    let frames: Vec<_> = path.iter().enumerate().step_by(path.len().div_ceil(FRAMES)).collect();
    for &(at, &viewpoint) in &frames {
        let [eye, look] = [viewpoint.eye, viewpoint.look].map(|point| Vec3::from(point.as_vec3().to_array()));
        // The box goes round the eye and through walls, and the lamp behind it casts its shadow into view.
        let aside = Quat::from_rotation_y(at as f32 * 0.9) * (look - eye).normalize();
        for (side, (host, [cube, lamp])) in hosts.iter_mut().zip(props).enumerate() {
            host.app
                .world_mut()
                .entity_mut(cube)
                .insert(Transform::from_translation(eye + aside * 1.5 - Vec3::Y * 0.3));
            host.app
                .world_mut()
                .entity_mut(lamp)
                .insert(Transform::from_translation(eye + aside * 2.3 + Vec3::Y * 0.4));
            host.draw(viewpoint)?;
            meshes[side] += host.meshes();
        }
        let [plain, culled] = [hosts[0].picture()?, hosts[1].picture()?];
        let count = plain.chunks(4).zip(culled.chunks(4)).filter(|(a, b)| a != b).count();
        if count > worst.0 {
            worst = (count, at);
            [("without", plain), ("with", culled)].into_iter().try_for_each(|(name, picture)| save(name, &picture))?;
        }
        differing += count;
    }
    println!(
        "{differing} pixels differ in {} frames, which list {} meshes without the plug-in and {} with it",
        frames.len(),
        meshes[0],
        meshes[1]
    );
    if meshes[1] * 10 > meshes[0] * 9 {
        return Err("the plug-in hid next to nothing, so the pictures prove nothing".into());
    }
    if differing > 0 {
        return Err(format!(
            "frame {} is the worst, with {}; see peer-without.ppm and peer-with.ppm",
            worst.1, worst.0
        )
        .into());
    }
    Ok(())
}

fn save(name: &str, rgba: &[u8]) -> std::io::Result<()> {
    let header = format!("P6\n{} {}\n255\n", SIZE[0], SIZE[1]);
    let bytes: Vec<_> = header.bytes().chain(rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied()).collect();
    std::fs::write(format!("peer-{name}.ppm"), bytes)
}
