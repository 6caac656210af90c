//! The plug-in in an app with no renderer.

use std::any::TypeId;
use std::sync::Mutex;

use bevy_app::{App, PostUpdate, TaskPoolPlugin};
use bevy_asset::{AssetApp, AssetPlugin, Assets};
use bevy_camera::visibility::{NoCpuCulling, RenderLayers, SetViewVisibility, VisibilitySystems, VisibleEntities};
use bevy_camera::{CameraPlugin, prelude::*};
use bevy_diagnostic::DiagnosticsStore;
use bevy_ecs::prelude::*;
use bevy_math::prelude::*;
use bevy_mesh::skinning::SkinnedMeshInverseBindposes;
use bevy_mesh::{Mesh, Mesh3d, Meshable};
use bevy_transform::prelude::*;
use bevy_viewcone::{
    CellRoot, Door, NoPortalCulling, SceneCells, Status, ViewconeDiagnosticsPlugin, ViewconePlugin, Wall,
};

/// Two rooms, from x = -8 to 0 and from 0 to 8, with a doorway about z = 0. The camera looks east
/// from the first, and the second has one box in line with the doorway and one beside it.
struct House {
    app: App,
    root: Entity,
    camera: Entity,
    in_line: Entity,
    aside: Entity,
    /// The part of the wall that hides that one.
    wall: Entity,
}

impl House {
    fn new(has_markup: bool) -> Self {
        let mut app = App::new();
        app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default(), TransformPlugin, CameraPlugin));
        app.init_asset::<Mesh>()
            .init_asset::<SkinnedMeshInverseBindposes>()
            .add_plugins((ViewconePlugin, ViewconeDiagnosticsPlugin))
            .finish();
        let root = app.world_mut().spawn(CellRoot::default()).id();
        let mut house = Self { app, root, camera: root, in_line: root, aside: root, wall: root };
        house.camera = house.add_camera(-6.0);
        let mut add_wall = |min: [f32; 3], max: [f32; 3]| {
            let wall = house.add_box(min, max);
            house.app.world_mut().entity_mut(wall).insert((Wall::Front, ChildOf(root))).id()
        };
        for axis in 0..3 {
            let (min, max) = (vec3(-8.2, -0.2, -4.2), vec3(8.2, 3.2, 4.2));
            let inner =
                |from: Vec3, to: Vec3| Vec3::select(Vec3::AXES[axis].cmpgt(Vec3::ZERO), to - 0.2 * to.signum(), from);
            add_wall(min.into(), inner(max, min).into());
            add_wall(inner(min, max).into(), max.into());
        }
        add_wall([-0.1, 0.0, -4.0], [0.1, 3.0, -0.5]);
        add_wall([-0.1, 2.0, -0.5], [0.1, 3.0, 0.5]);
        house.wall = add_wall([-0.1, 0.0, 0.5], [0.1, 3.0, 4.0]);
        house.in_line = house.add_box([5.0, 1.0, -0.2], [5.4, 1.4, 0.2]);
        house.aside = house.add_box([5.0, 1.0, 3.0], [5.4, 1.4, 3.4]);
        if has_markup {
            house.mark_up();
        }
        house
    }

    fn mark_up(&mut self) {
        for (name, x) in [("hall", -8.0), ("study", 0.0)] {
            let room =
                (Name::new(format!("{name}-room")), Transform::default(), Visibility::default(), ChildOf(self.root));
            let (room, bound) =
                (self.app.world_mut().spawn(room).id(), self.add_box([x, 0.0, -4.0], [x + 8.0, 3.0, 4.0]));
            self.app.world_mut().entity_mut(bound).insert((Name::new(format!("{name}-bound")), ChildOf(room)));
            if name == "hall" {
                let mesh = self.app.world_mut().resource_mut::<Assets<Mesh>>().add(Rectangle::new(1.0, 2.0));
                let place = Transform::from_xyz(0.0, 1.0, 0.0).looking_to(Vec3::X, Vec3::Y);
                self.app.world_mut().spawn((Name::new("study-portal"), Mesh3d(mesh), place, ChildOf(room)));
            }
        }
    }

    fn add_box(&mut self, min: [f32; 3], max: [f32; 3]) -> Entity {
        let (min, max) = (Vec3::from(min), Vec3::from(max));
        let mesh = self.app.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::from_corners(min, max));
        self.app.world_mut().spawn((Mesh3d(mesh), Transform::from_translation(min.midpoint(max)))).id()
    }

    fn add_camera(&mut self, x: f32) -> Entity {
        let projection = Projection::from(PerspectiveProjection { fov: 2.0, ..Default::default() });
        self.app
            .world_mut()
            .spawn((Camera::default(), projection, Transform::from_xyz(x, 1.2, 0.0).looking_to(Vec3::X, Vec3::Y)))
            .id()
    }

    fn status(&self) -> Status {
        self.app.world().get::<SceneCells>(self.root).unwrap().status()
    }

    fn ready(mut self) -> Self {
        for _ in 0..60_000 {
            self.app.update();
            match self.status() {
                Status::Ready => return self,
                Status::Failed(error) => panic!("{error}"),
                _ => std::thread::sleep(std::time::Duration::from_millis(1)),
            }
        }
        panic!("the cells never came");
    }

    fn lists(&self, camera: Entity, entity: Entity) -> bool {
        self.app.world().get::<VisibleEntities>(camera).unwrap().get(TypeId::of::<Mesh3d>()).contains(&entity)
    }

    /// Runs one frame, and returns whether the two boxes are drawn in it.
    fn frame(&mut self) -> [bool; 2] {
        self.app.update();
        [self.in_line, self.aside].map(|entity| self.lists(self.camera, entity))
    }

    /// Runs frames until the box aside is hidden, and returns whether that came about.
    fn comes_to_cull(&mut self) -> bool {
        (0..5_000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(2));
            self.frame() == [true, false]
        })
    }

    fn walls(&mut self) -> Vec<Entity> {
        self.app.world_mut().query_filtered::<Entity, With<Wall>>().iter(self.app.world()).collect()
    }

    fn named(&mut self, name: &str) -> Entity {
        let mut names = self.app.world_mut().query::<(Entity, &Name)>();
        names.iter(self.app.world()).find(|(_, own)| own.as_str() == name).unwrap().0
    }

    /// Bevy takes the mesh to have changed.
    fn change_mesh(&mut self, entity: Entity, change: impl FnOnce(&mut Mesh)) {
        let id = self.app.world().get::<Mesh3d>(entity).unwrap().id();
        change(&mut self.app.world_mut().resource_mut::<Assets<Mesh>>().get_mut(id).unwrap());
    }

    /// Takes the walls away, and returns what spawns others like them.
    fn remove_walls(&mut self) -> impl FnOnce(&mut Self) + use<> {
        let take = |entity: Entity, world: &mut World| {
            let parts = world.entity_mut(entity).take::<(Mesh3d, Transform)>().unwrap();
            world.despawn(entity);
            parts
        };
        let walls: Vec<_> = self.walls().into_iter().map(|wall| take(wall, self.app.world_mut())).collect();
        |house| {
            let scene = (Transform::default(), Visibility::default(), ChildOf(house.root));
            let scene = house.app.world_mut().spawn(scene).id();
            for wall in walls {
                house.app.world_mut().spawn((wall, Wall::Front, ChildOf(scene)));
            }
        }
    }

    fn set(&mut self, entity: Entity, components: impl Bundle) {
        self.app.world_mut().entity_mut(entity).insert(components);
    }
}

/// The warnings of all tests.
struct Warnings(Mutex<Vec<String>>);

impl Warnings {
    fn listen() -> &'static Self {
        static WARNINGS: Warnings = Warnings(Mutex::new(Vec::new()));
        _ = log::set_logger(&WARNINGS);
        log::set_max_level(log::LevelFilter::Warn);
        &WARNINGS
    }

    fn with(&self, words: [&str; 2]) -> usize {
        self.0.lock().unwrap().iter().filter(|line| words.iter().all(|word| line.contains(word))).count()
    }
}

impl log::Log for Warnings {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        self.0.lock().unwrap().push(record.args().to_string());
    }

    fn flush(&self) {}
}

#[test]
fn nothing_is_hidden_until_the_cells_are_ready_and_then_what_the_wall_hides_is() {
    for has_markup in [false, true] {
        let mut house = House::new(has_markup);
        assert_eq!(house.frame(), [true; 2]);
        let mut house = house.ready();
        assert_eq!(house.frame(), [true, false]);
        let world = house.app.world();
        let cells = world.get::<SceneCells>(house.root).unwrap().world().unwrap();
        assert_eq!((cells.has_found_cells(), cells.cell_named("study").is_some()), (!has_markup, has_markup));
        assert_eq!(world.get::<Visibility>(house.aside), Some(&Visibility::Inherited));
        assert!(!world.get::<ViewVisibility>(house.aside).unwrap().get());
        let hidden =
            world.resource::<DiagnosticsStore>().get(&ViewconeDiagnosticsPlugin::MESHES_HIDDEN).unwrap().value();
        assert!(hidden >= Some(1.0));
    }
}

#[test]
fn each_camera_has_its_own_result_in_the_frame_in_which_it_moves() {
    let mut house = House::new(false).ready();
    let [inside, exempt, x_ray] = [2.0, -6.0, -6.0].map(|x| house.add_camera(x));
    house.set(exempt, NoPortalCulling);
    house.set(x_ray, RenderLayers::layer(1));
    house.set(house.aside, RenderLayers::from_layers(&[0, 1]));
    assert_eq!(house.frame(), [true, false]);
    assert_eq!([inside, exempt, x_ray].map(|camera| house.lists(camera, house.aside)), [true; 3]);
    assert!(house.app.world().get::<ViewVisibility>(house.aside).unwrap().get());
    house.set(house.camera, Transform::from_xyz(-2.0, 1.2, -1.2).looking_to(Vec3::X, Vec3::Y));
    assert_eq!(house.frame(), [false, true]);
}

#[test]
fn entities_that_move_appear_and_go_are_followed() {
    let mut house = House::new(false).ready();
    house.set(house.aside, Transform::from_xyz(-2.0, 1.0, 3.0));
    house.set(house.in_line, Transform::from_xyz(5.0, 1.0, -3.0));
    assert_eq!(house.frame(), [false, true]);
    house.app.world_mut().despawn(house.aside);
    house.aside = house.add_box([5.0, 1.0, 3.0], [5.4, 1.4, 3.4]);
    house.in_line = house.add_box([5.0, 1.0, -0.2], [5.4, 1.4, 0.2]);
    assert_eq!(house.frame(), [true, false]);
}

#[test]
fn a_wall_that_moves_goes_or_clears_hides_nothing_from_that_frame_on() {
    let changes: [fn(&mut House); 5] = [
        |house| house.set(house.wall, Transform::from_xyz(0.0, 9.0, 2.0)),
        |house| house.set(house.wall, Visibility::Hidden),
        |house| house.set(house.wall, Wall::Never),
        |house| house.set(house.wall, house.app.world().get::<Mesh3d>(house.aside).unwrap().clone()),
        |house| _ = house.app.world_mut().despawn(house.wall),
    ];
    for change in changes {
        let mut house = House::new(false).ready();
        change(&mut house);
        assert_eq!(house.frame(), [true; 2]);
        assert_eq!(house.ready().frame(), [true; 2]);
    }
}

#[test]
fn a_wall_whose_mesh_is_only_marked_as_changed_is_still_a_wall() {
    let mut house = House::new(false).ready();
    // As Bevy does when its material changes colour.
    house.app.world_mut().get_mut::<Mesh3d>(house.wall).unwrap().set_changed();
    assert_eq!(house.frame(), [true, false]);
}

#[test]
fn a_scene_that_moves_whole_keeps_its_cells() {
    let mut house = House::new(false).ready();
    for entity in [house.camera, house.in_line, house.aside] {
        house.set(entity, ChildOf(house.root));
    }
    house.set(
        house.root,
        Transform::from_xyz(300.0, 7.0, -20.0).with_rotation(Quat::from_rotation_y(1.0)).with_scale(Vec3::splat(2.0)),
    );
    assert_eq!((house.frame(), house.status()), ([true, false], Status::Ready));
}

#[test]
fn a_door_shuts_and_opens_its_doorway_at_once() {
    for has_markup in [false, true] {
        let mut house = House::new(has_markup);
        let leaf = house.add_box([-0.02, 0.0, -0.5], [0.02, 2.0, 0.5]);
        house.set(leaf, (Door::Shut, Wall::Front, ChildOf(house.root)));
        let mut house = house.ready();
        assert_eq!((house.frame(), house.lists(house.camera, leaf)), ([false; 2], true));
        house.set(leaf, Door::Open);
        assert_eq!(house.frame(), [true, false]);
    }
}

#[test]
fn a_hidden_entity_counts_as_changed_only_when_a_light_takes_or_leaves_it() {
    #[derive(Component)]
    struct Lit;
    // As Bevy's lights do for their casters.
    let cast =
        |mut meshes: Query<&mut ViewVisibility, With<Lit>>| meshes.iter_mut().for_each(|mut mesh| mesh.set_visible());
    let mut house = House::new(false).ready();
    house.app.add_systems(
        PostUpdate,
        cast.after(VisibilitySystems::CheckVisibility).before(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
    );
    // As Bevy's renderer asks.
    let extract = house.app.register_system(|In(entity): In<Entity>, meshes: Query<Ref<ViewVisibility>>| {
        meshes.get(entity).map(|mesh| (mesh.get(), mesh.is_changed())).unwrap()
    });
    for is_lit in [false, true, false] {
        house.app.world_mut().entity_mut(house.aside).remove::<Lit>();
        if is_lit {
            house.set(house.aside, Lit);
        }
        for is_first in [true, false, false] {
            assert_eq!(house.frame(), [true, false]);
            assert_eq!(house.app.world_mut().run_system_with(extract, house.aside).unwrap(), (is_lit, is_first));
        }
    }
}

#[test]
fn a_scene_that_is_reloaded_culls_again() {
    for is_respawned in [false, true] {
        let mut house = House::new(false).ready();
        // Bevy replaces the meshes, and in the next frame the entities of a scene.
        house.walls().into_iter().for_each(|wall| house.change_mesh(wall, |_| {}));
        assert_eq!(house.frame(), [true; 2]);
        if is_respawned {
            house.remove_walls()(&mut house);
        }
        assert!(house.comes_to_cull());
    }
}

#[test]
fn a_wall_whose_mesh_keeps_changing_does_not_hold_up_the_rest() {
    let mut house = House::new(false).ready();
    let other = house.walls().into_iter().find(|&wall| {
        house.app.world().get::<Transform>(wall).unwrap().translation.abs_diff_eq(vec3(0.0, 1.5, -2.25), 0.01)
    });
    let mut statuses = (0..5_000).map(|_| {
        house.change_mesh(other.unwrap(), |_| {});
        house.frame();
        std::thread::sleep(std::time::Duration::from_millis(2));
        house.status()
    });
    assert!(statuses.any(|status| status == Status::Ready));
    assert!(statuses.take(100).all(|status| status == Status::Ready));
}

#[test]
fn a_scene_that_failed_is_tried_again_when_it_is_mended() {
    let mends: [fn(&mut House, Entity); 2] = [
        |house, portal| house.change_mesh(portal, |mesh| *mesh = Rectangle::new(1.0, 2.0).into()),
        |house, _| {
            ["hall-room", "study-room"].into_iter().for_each(|name| {
                let room = house.named(name);
                house.app.world_mut().despawn(room);
            })
        },
    ];
    for mend in mends {
        let mut house = House::new(true);
        let portal = house.named("study-portal");
        house.change_mesh(portal, |mesh| *mesh = Circle::new(0.5).mesh().resolution(5_000).into());
        while !matches!(house.status(), Status::Failed(_) | Status::Ready) {
            house.frame();
        }
        assert!(matches!(house.status(), Status::Failed(error) if error.to_string().contains("limit")));
        mend(&mut house, portal);
        assert!(house.comes_to_cull());
    }
}

#[test]
fn a_second_scene_under_a_root_culls_too() {
    let mut house = House::new(false);
    let bring_back = house.remove_walls();
    let shed = house.add_box([-3.0, 0.0, -3.0], [-2.0, 1.0, -2.0]);
    house.set(shed, (Wall::Front, ChildOf(house.root)));
    let mut house = house.ready();
    bring_back(&mut house);
    assert!(house.comes_to_cull());
}

#[test]
fn culling_goes_on_while_new_walls_are_taken_in_and_what_flies_is_no_wall() {
    let mut house = House::new(false).ready();
    let [chest, bird] = [-3.0, -2.0].map(|z| house.add_box([-3.0, 0.0, z], [-2.5, 0.5, z + 0.5]));
    for entity in [chest, bird] {
        house.set(entity, (Wall::Front, ChildOf(house.root)));
    }
    for frame in 0..300 {
        house.set(bird, Transform::from_xyz(0.0, 0.5 + frame as f32 * 0.001, 0.0));
        assert_eq!(house.frame(), [true, false]);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

#[test]
fn no_camera_or_light_ever_has_a_marker() {
    let mut house = House::new(true);
    // An optimiser leaves the name on a node, and moves the mesh to a child.
    let (bound, hall) = (house.named("hall-bound"), house.named("hall-room"));
    let empty = (Name::new("hall-bound"), Transform::default(), Visibility::default(), ChildOf(hall));
    let empty = house.app.world_mut().spawn(empty).id();
    house.set(bound, (Name::new("mesh"), ChildOf(empty)));
    let markers = [bound, house.named("study-bound"), house.named("study-portal")];
    let (leaf, in_no_room) = (house.add_box([0.0; 3], [0.1; 3]), house.add_box([-2.0, 0.0, 0.0], [-1.9, 0.1, 0.1]));
    house.set(leaf, ChildOf(markers[2]));
    house.set(in_no_room, (Name::new("north-bound"), ChildOf(house.root)));
    let exempt = house.add_camera(-6.0);
    house.set(exempt, NoPortalCulling);
    let check = |house: &mut House| {
        house.frame();
        for camera in [house.camera, exempt] {
            assert_eq!(markers.map(|marker| house.lists(camera, marker)), [false; 3]);
            assert_eq!([leaf, in_no_room].map(|entity| house.lists(camera, entity)), [true; 2]);
        }
        // Lights choose their casters by this.
        let layers = markers.map(|marker| house.app.world().get::<RenderLayers>(marker).unwrap_or_default());
        assert!(layers.iter().all(|layers| layers.iter().next().is_none()));
    };
    check(&mut house);
    let mut house = house.ready();
    house.set(markers[2], RenderLayers::layer(0));
    check(&mut house);
    assert_eq!(house.frame(), [true, false]);
}

#[test]
fn a_mesh_that_only_the_render_world_has_is_told_of_and_nothing_in_sight_is_hidden() {
    let warnings = Warnings::listen();
    for (has_markup, name) in [(false, "partition"), (true, "study-portal")] {
        let mut house = House::new(has_markup);
        house.set(house.wall, Name::new("partition"));
        let entity = house.named(name);
        // As Bevy's renderer does.
        house.change_mesh(entity, |mesh| _ = mesh.take_gpu_data().unwrap());
        assert_eq!(house.ready().frame(), [true, !has_markup]);
        assert_eq!(warnings.with(["MAIN_WORLD", name]), 1);
    }
}

#[test]
fn a_mesh_that_only_the_gpu_culls_is_told_of_once() {
    let (warnings, mut house) = (Warnings::listen(), House::new(false).ready());
    house.set(house.in_line, (NoCpuCulling, NoPortalCulling, Name::new("exempt")));
    house.frame();
    house.set(house.aside, (NoCpuCulling, Name::new("statue")));
    (0..3).for_each(|_| _ = house.frame());
    assert_eq!(["exempt", "statue"].map(|name| warnings.with(["NoCpuCulling", name])), [0, 1]);
}

#[test]
fn the_copies_of_the_walls_are_not_tested() {
    let house = House::new(false).ready();
    let seen = house.app.world().get::<SceneCells>(house.root).unwrap().visibility(house.camera).unwrap();
    assert!(seen.cells().len() > 0 && seen.objects().is_empty());
}
