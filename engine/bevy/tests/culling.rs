//! The plug-in in an app with no renderer.

use std::any::TypeId;

use bevy_app::{App, PostUpdate, TaskPoolPlugin};
use bevy_asset::{AssetApp, AssetPlugin, Assets};
use bevy_camera::visibility::{RenderLayers, SetViewVisibility, VisibilitySystems, VisibleEntities};
use bevy_camera::{CameraPlugin, prelude::*};
use bevy_diagnostic::DiagnosticsStore;
use bevy_ecs::prelude::*;
use bevy_math::prelude::*;
use bevy_mesh::skinning::SkinnedMeshInverseBindposes;
use bevy_mesh::{Mesh, Mesh3d};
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

    fn set(&mut self, entity: Entity, components: impl Bundle) {
        self.app.world_mut().entity_mut(entity).insert(components);
    }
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
        assert!(hidden >= Some(if has_markup { 4.0 } else { 1.0 }), "markers are not drawn");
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
fn a_hidden_entity_does_not_count_as_changed_and_a_light_can_still_have_it() {
    let mut house = House::new(false).ready();
    let changed_at = |house: &mut House| {
        house.frame();
        house.app.world().entity(house.aside).get_ref::<ViewVisibility>().unwrap().last_changed()
    };
    changed_at(&mut house);
    assert_eq!(changed_at(&mut house), changed_at(&mut house));
    // As Bevy's lights do for their casters.
    let cast = |mut meshes: Query<&mut ViewVisibility, With<Mesh3d>>| {
        meshes.iter_mut().for_each(|mut mesh| mesh.set_visible())
    };
    house.app.add_systems(
        PostUpdate,
        cast.after(VisibilitySystems::CheckVisibility).before(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
    );
    assert_eq!(house.frame(), [true, false]);
    assert!(house.app.world().get::<ViewVisibility>(house.aside).unwrap().get());
}
