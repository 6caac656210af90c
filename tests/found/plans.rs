//! Plain models with no cells, and ways to compare them with what is found in them.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4, vec3};
use viewcone::{Camera, CellFinder, CellId, Material, Mesh, Object, PixelVerdict, Surface, World, WorldBuilder};

use crate::support::Studio;

/// Meshes to be made into a world any number of times.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub(super) things: Vec<(Mesh, Material, DAffine3)>,
}

pub(super) fn two_sided() -> Material {
    let mut material = Material::new(Vec3::splat(0.6));
    material.two_sided = true;
    material
}

pub(super) fn glass() -> Material {
    let mut material = two_sided();
    (material.surface, material.color) = (Surface::Blend, Vec4::new(0.4, 0.6, 0.9, 0.3));
    material
}

/// The middle of a room of [`Plan::row`].
pub(super) fn middle(room: usize) -> DVec3 {
    DVec3::new(2.0 + 4.0 * room as f64, 1.5, 0.0)
}

impl Plan {
    pub(super) fn block(&mut self, min: Vec3, max: Vec3, material: &Material) {
        self.things.push((Mesh::cuboid(min, max), material.clone(), DAffine3::IDENTITY));
    }

    /// Rooms 4 m square in a row along x, within solid walls. Each has a doorway to the next, 1 m
    /// wide about z = 0, and a crate. The last thing is the roof.
    pub(super) fn row(rooms: usize, material: &Material) -> Self {
        let (mut plan, length) = (Self::default(), 4.0 * rooms as f32);
        for at in 0..=rooms {
            let (x, door) = (4.0 * at as f32, if at % rooms == 0 { 0.0 } else { 0.5 });
            plan.block(vec3(x - 0.1, 0.0, -2.0), vec3(x + 0.1, 3.0, -door), material);
            plan.block(vec3(x - 0.1, 0.0, door), vec3(x + 0.1, 3.0, 2.0), material);
            plan.block(vec3(x - 0.1, 2.0, -0.5), vec3(x + 0.1, 3.0, 0.5), material);
        }
        for x in (0..rooms).map(|at| middle(at).x as f32) {
            plan.block(vec3(x - 0.3, 0.0, -0.3), vec3(x + 0.3, 1.0, 0.3), material);
        }
        for z in [-2.2, 2.0] {
            plan.block(vec3(-0.1, 0.0, z), vec3(length + 0.1, 3.0, z + 0.2), material);
        }
        for y in [-0.2, 3.0] {
            plan.block(vec3(-0.1, y, -2.2), vec3(length + 0.1, y + 0.2, 2.2), material);
        }
        plan
    }

    /// Fills the doorway after a room with a leaf, which stops `gap` short of one jamb.
    pub(super) fn shut(&mut self, room: usize, gap: f32, material: &Material) {
        let x = 4.0 * (room + 1) as f32;
        self.block(vec3(x - 0.02, 0.0, -0.5), vec3(x + 0.02, 2.0, 0.5 - gap), material);
    }

    /// Moves the vertices themselves, which rounds them.
    pub(super) fn baked(mut self, transform: DAffine3) -> Self {
        for (mesh, _, own) in &mut self.things {
            let transform = transform * std::mem::take(own);
            mesh.positions.iter_mut().for_each(|at| *at = transform.transform_point3(at.as_dvec3()).as_vec3());
        }
        self
    }

    /// Cuts every triangle into four, until none has an edge longer than `step`.
    pub(super) fn finely_cut(mut self, step: f32) -> Self {
        for (mesh, ..) in &mut self.things {
            let corners = mesh
                .indices
                .as_chunks()
                .0
                .iter()
                .map(|corners: &[u32; 3]| corners.map(|at| mesh.positions[at as usize]));
            let mut triangles: Vec<_> = corners.collect();
            while triangles.iter().any(|&[a, b, c]| a.distance(b).max(b.distance(c)).max(c.distance(a)) > step) {
                let quarters = |[a, b, c]: [Vec3; 3]| {
                    let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
                    [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
                };
                triangles = triangles.into_iter().flat_map(quarters).collect();
            }
            *mesh = Mesh::new(triangles.concat(), (0..3 * triangles.len() as u32).collect());
        }
        self
    }

    /// Moves each vertex by up to `noise`, and those that were in one place alike.
    pub(super) fn shaken(mut self, noise: f32, seed: u64) -> Self {
        for at in self.things.iter_mut().flat_map(|(mesh, ..)| &mut mesh.positions) {
            let place = (*at * 1e4).round().as_i64vec3();
            let mut random = fastrand::Rng::with_seed(seed ^ (place.x ^ place.y << 21 ^ place.z << 42) as u64);
            *at += Vec3::from([(); 3].map(|()| random.f32() * 2.0 - 1.0)) * noise;
        }
        self
    }

    /// Adds something of 768 triangles that is too small to be a wall.
    pub(super) fn ornament(&mut self, at: Vec3) {
        let mut own = Self::default();
        own.block(at - 0.15, at + 0.15, &two_sided());
        self.things.extend(own.finely_cut(0.06).things);
    }

    /// As one mesh, of the first thing's material.
    pub(super) fn welded(self) -> Self {
        let (mut all, material) = (Mesh::default(), self.things[0].1.clone());
        for (mesh, ..) in self.baked(DAffine3::IDENTITY).things {
            let first = all.positions.len() as u32;
            all.indices.extend(mesh.indices.iter().map(|index| first + index));
            all.positions.extend(mesh.positions);
        }
        Self { things: vec![(all, material, DAffine3::IDENTITY)] }
    }

    pub(super) fn plain(&self) -> World {
        let mut builder = WorldBuilder::default();
        for (mesh, material, transform) in &self.things {
            let material = builder.add_material(material.clone()).unwrap();
            let mesh = builder.add_mesh(mesh, material).unwrap();
            builder.add_object(Object::new(mesh, *transform, CellId::OUTDOORS)).unwrap();
        }
        builder.build()
    }

    pub(super) fn found(&self) -> World {
        let mut world = self.plain();
        world.adopt_cells(CellFinder::new(&world).run().unwrap()).unwrap();
        world
    }
}

pub(super) fn rooms(world: &World) -> usize {
    world.rooms().count()
}

/// Draws a plain world and the one found from it, each with a renderer of its own.
pub(super) struct Twins(pub(super) [Studio; 2]);

impl Twins {
    pub(super) fn new() -> Self {
        Self([Studio::new(), Studio::new()])
    }

    /// Requires the same depths of both, and that the ray caster meets nothing that was culled.
    /// Returns the triangles that each drew.
    #[track_caller]
    pub(super) fn compare(&mut self, plain: &World, found: &World, camera: Camera) -> [u64; 2] {
        let (expected, drawn) = (self.0[0].shoot(plain, camera), self.0[1].shoot(found, camera));
        assert!(expected.depths() == drawn.depths(), "the depths differ from {camera:?}");
        let pixels = self.0[1].verifier.verify(found, &[camera], &drawn).remove(0).pixels;
        assert_eq!(pixels.iter().find(|pixel| matches!(pixel, PixelVerdict::Lost(_))), None, "from {camera:?}");
        [expected, drawn].map(|capture| capture.report().triangles_drawn)
    }
}
