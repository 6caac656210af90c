//! Each of the verifier's excuses is needed: a right picture has pixels that only it lets pass.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4};
use viewcone::{Bounds, Camera, CellId, Excuse, Material, Mesh, PixelVerdict, Surface, World};

use crate::support::Studio;
use crate::support::plot::{Plot, SIZE, looking_in};

#[track_caller]
fn assert_needed(excuse: Excuse, world: &World, cameras: impl IntoIterator<Item = Camera>) {
    let (mut studio, mut excused) = (Studio::new(), 0);
    for camera in cameras {
        let capture = studio.shoot(world, camera);
        let verdict = studio.verifier.verify(world, &[camera], &capture).remove(0);
        assert!(verdict.pixels.iter().all(|&pixel| pixel == PixelVerdict::Right), "from {camera:?}");
        excused += verdict.excused.get(&excuse).unwrap_or(&0);
    }
    assert!(excused > 0, "no pixel needed {excuse:?}");
}

fn outdoors(mesh: &Mesh) -> World {
    let (mut plot, mut material) = (Plot::default(), Material::default());
    material.two_sided = true;
    plot.put(CellId::OUTDOORS, mesh, material);
    plot.builder.build()
}

#[test]
fn a_grazed_wall() {
    // Askew and baked into its vertices, as a map's walls are, so that its plane is rounded.
    let place = DAffine3::from_translation(DVec3::new(27.0, 0.0, 19.0)) * DAffine3::from_rotation_y(0.37);
    let (mut wall, mut random) =
        (Mesh::cuboid(Vec3::new(-1.0, 0.0, -5.0), Vec3::new(0.0, 3.0, 5.0)), fastrand::Rng::with_seed(1));
    wall.positions.iter_mut().for_each(|corner| *corner = place.transform_point3(corner.as_dvec3()).as_vec3());
    let eyes = [0.0, 1e-4, 3e-4]
        .repeat(20)
        .into_iter()
        .map(|gap| place.transform_point3(DVec3::new(gap, 1.0 + random.f64(), random.f64())));
    assert_needed(
        Excuse::Edge,
        &outdoors(&wall),
        eyes.map(|eye| Camera::new(eye, eye - DVec3::Y, [160, 90]).with_fov(40.0)),
    );
}

#[test]
fn sheets_that_are_seen_edge_on() {
    let (mut sheets, mut random) = (Mesh::default(), fastrand::Rng::with_seed(1));
    for _ in 0..400 {
        let [a, b] = [(); 2].map(|()| Vec3::new(random.f32() - 0.5, random.f32() - 0.5, -1.0));
        sheets.add_polygon(&[a * 2.0, b * 2.0, a.lerp(b, 0.4) * 5.0]);
    }
    assert_needed(Excuse::Sliver, &outdoors(&sheets), [Camera::new(DVec3::ZERO, DVec3::NEG_Z, [160, 90])]);
}

#[test]
fn a_wall_in_the_near_plane() {
    let mut wall = Mesh::default();
    wall.add_polygon(&[Vec3::new(-9.0, -9.0, 0.0), Vec3::new(9.0, -9.0, 0.0), Vec3::Y * 9.0]);
    assert_needed(Excuse::NearPlane, &outdoors(&wall), (-4..=4).map(|step| looking_in(0.05 + f64::from(step) * 5e-10)));
}

#[test]
fn ground_in_the_doorway_that_holds_the_eye() {
    let mut plot = Plot::default();
    plot.house(0.0, [true, false]);
    plot.put(
        CellId::OUTDOORS,
        &Mesh::cuboid(Vec3::new(-9.0, 0.1, -9.0), Vec3::new(9.0, 0.8, 9.0)),
        Material::default(),
    );
    let camera = |step| Camera::new(DVec3::Y, DVec3::new(0.1, 0.8, f64::from(step) * 5e-5), SIZE).with_fov(8.0);
    assert_needed(Excuse::Doorway, &plot.builder.build(), (-8..=8).map(camera));
}

#[test]
fn a_hole_in_a_cutout() {
    let mut plot = Plot::default();
    let room = plot.room(0.0, [false; 2]);
    plot.pane(room, -2.0, Vec4::ZERO, Surface::Cutout(0.5));
    assert_needed(Excuse::Cutout, &plot.builder.build(), [looking_in(-1.0)]);
}

#[test]
fn a_wall_that_the_near_plane_cuts_away() {
    let mut plot = Plot::default();
    plot.room(0.0, [false; 2]);
    assert_needed(Excuse::AtWall, &plot.builder.build(), [looking_in(-3.97)]);
}

#[test]
fn a_room_that_is_not_loaded() {
    let mut plot = Plot::default();
    let bounds = Bounds::new(DVec3::splat(-2.0), DVec3::splat(2.0));
    let room = plot.builder.add_cell(viewcone::Volume::cuboid(bounds.min, bounds.max)).unwrap();
    plot.builder.add_region(bounds, &[room]).unwrap();
    assert_needed(Excuse::Unloaded, &plot.builder.build(), [looking_in(0.0)]);
}
