//! The model in its current pose, and the grid that its copies stand on.
//!
//! The world has the first copy scaled to a radius of 1, so no other code minds the file's units.

use glam::{DAffine3, DVec3, Vec3, Vec4};

use crate::animation::Animation;
use crate::cameras::Stage;
use crate::common::Result;
use crate::exposure;
use crate::lights::{LightRow, PlacedLight};
use crate::model::{Light, Lighting, MAX_OBJECTS, Model, Object, Part};
use crate::pose::Pose;
use crate::util::ensure;

/// An animation is measured at its start, and after each of this many equal steps.
const STEPS_MEASURED: usize = 16;
/// Past this many vertices, a model is measured by a sample of them.
const VERTICES_MEASURED: usize = 50_000_000;

/// The direction to the sun of a model that has no lights.
pub const TO_SUN: Vec3 = Vec3::new(-0.36, 0.72, 0.59);

/// The top three rows of a matrix.
pub type Rows = [Vec4; 3];

/// Where one of the model's objects is, in a copy at the origin.
pub struct Placement {
    pub rows: Rows,
    pub center: Vec3,
    pub radius: f32,
    pub mirrored: bool,
    /// Whether it is scaled to nothing.
    pub hidden: bool,
}

pub struct Scene {
    pub model: Model,
    pub copies: usize,
    /// One for each of the model's objects.
    pub placements: Vec<Placement>,
    pub joints: Vec<Rows>,
    /// In a copy at the origin, and in the model's order.
    pub lights: Vec<LightRow>,
    /// The factor on the lux that the lights give.
    pub exposure: f64,
    /// With none, each animation has its exposure measured.
    fixed_exposure: Option<f64>,
    part_bounds: Vec<Bounds>,
    animation: usize,
    time: f64,
    model_to_world: DAffine3,
    /// Half the size of one copy.
    half: Vec3,
}

impl Scene {
    pub fn new(
        model: Model,
        copies: usize,
        animation: Option<usize>,
        fixed_exposure: Option<f64>,
    ) -> Result<Self> {
        let (objects, animations) = (
            model.objects.len().saturating_mul(copies),
            model.animations.len(),
        );
        ensure!(
            objects <= MAX_OBJECTS,
            "--copies {copies} makes {objects} objects, and the limit is {MAX_OBJECTS}"
        );
        if let Some(index) = animation {
            ensure!(
                index < animations,
                "there is no animation {index}: the model has {animations}, counted from 0"
            );
        }
        let bounds = |part: &Part| {
            Bounds::EMPTY.with(part.drawn.iter().map(|&vertex| part.position(vertex)))
        };
        let mut scene = Self {
            part_bounds: model.parts.iter().map(bounds).collect(),
            model,
            copies,
            placements: Vec::new(),
            joints: Vec::new(),
            lights: Vec::new(),
            exposure: 1.0,
            fixed_exposure,
            animation: 0,
            time: 0.0,
            model_to_world: DAffine3::IDENTITY,
            half: Vec3::ONE,
        };
        scene.play(animation.unwrap_or(0))?;
        Ok(scene)
    }

    /// Which animation plays, if the model has any.
    pub fn playing(&self) -> Option<usize> {
        self.animation().map(|_| self.animation)
    }

    fn animation(&self) -> Option<&Animation> {
        self.model.animations.get(self.animation)
    }

    /// Starts an animation, and fits the whole of its motion into the world.
    pub fn play(&mut self, animation: usize) -> Result {
        (self.animation, self.time) = (animation, 0.0);
        let bounds = self.measure()?;
        let radius = bounds.half().length();
        let scale = if radius > 0.0 { radius.recip() } else { 1.0 };
        self.model_to_world = DAffine3::from_scale(DVec3::splat(scale))
            * DAffine3::from_translation(-bounds.center());
        self.half = if radius > 0.0 {
            (bounds.half() * scale).as_vec3()
        } else {
            Vec3::splat(0.5)
        };
        let measured = || {
            let has_lights = !self.model.lights.is_empty();
            has_lights.then(|| exposure::measure(&self.model, self.poses_measured()))?
        };
        self.exposure = self.fixed_exposure.or_else(measured).unwrap_or(1.0);
        self.place();
        Ok(())
    }

    pub fn advance(&mut self, seconds: f32) {
        let length = self.animation().map_or(0.0, Animation::seconds);
        if length > 0.0 {
            self.time = (self.time + f64::from(seconds)) % f64::from(length);
            self.place();
        }
    }

    /// For each of the model's objects, whether it has a skin or the animation can move it.
    pub fn moving(&self) -> Vec<bool> {
        let mut nodes = vec![false; self.model.nodes.len()];
        for channel in self
            .animation()
            .iter()
            .flat_map(|animation| &animation.channels)
        {
            nodes[channel.node] = true;
        }
        for &node in &self.model.order {
            nodes[node] |= self.model.nodes[node]
                .parent
                .is_some_and(|parent| nodes[parent]);
        }
        let moves = |object: &Object| object.first_joint.is_some() || nodes[object.node];
        self.model.objects.iter().map(moves).collect()
    }

    /// The direction to the light that casts the shadows, if there is one.
    fn to_sun(&self) -> Option<Vec3> {
        match self.lights.first() {
            Some(first) => (first.is_directional == 1).then_some(-first.direction),
            None => Some(TO_SUN),
        }
    }

    /// Where a copy stands.
    pub fn offset(&self, copy: usize) -> Vec3 {
        let columns = (self.copies - 1).isqrt() + 1;
        let cell = |column: usize, row: usize| Vec3::new(column as f32, 0.0, row as f32);
        let middle = cell(columns - 1, (self.copies - 1) / columns) / 2.0;
        (cell(copy % columns, copy / columns) - middle) * self.half.max(Vec3::splat(0.3)) * 2.4
    }

    /// The box around all copies.
    pub fn stage(&self) -> Stage {
        Stage {
            center: Vec3::ZERO,
            half: self.half - self.offset(0),
            to_sun: self.to_sun(),
        }
    }

    pub fn lighting(&self) -> Lighting {
        Lighting {
            has_own_lights: !self.lights.is_empty(),
            casts_shadows: self.to_sun().is_some(),
        }
    }

    /// Poses from all over the animation, in the file's units.
    fn poses_measured(&self) -> impl ExactSizeIterator<Item = Pose> {
        let seconds = self.animation().map_or(0.0, Animation::seconds);
        let poses = if seconds > 0.0 { STEPS_MEASURED + 1 } else { 1 };
        (0..poses).map(move |step| {
            let time = seconds * step as f32 / STEPS_MEASURED as f32;
            Pose::new(&self.model, self.animation(), DAffine3::IDENTITY, time)
        })
    }

    /// The box around the vertices themselves, which does not depend on how the file stores them.
    fn measure(&self) -> Result<Bounds> {
        let (model, poses) = (&self.model, self.poses_measured());
        let vertices: usize = model
            .objects
            .iter()
            .map(|object| model.parts[object.part].drawn.len())
            .sum();
        let stride = 1 + vertices * poses.len() / VERTICES_MEASURED;
        let mut bounds = Bounds::EMPTY;
        for pose in poses {
            for &Light { node, .. } in &model.lights {
                ensure!(
                    pose.nodes[node].is_finite(),
                    "the transform of node {node}, which holds a light, is NaN or infinite"
                );
            }
            for object in &model.objects {
                let (part, node) = (&model.parts[object.part], object.node);
                let finite = pose.matrices(object, part).all(|matrix| matrix.is_finite());
                ensure!(
                    finite,
                    "the transform or skin of node {node} is NaN or infinite"
                );
                if !pose.hides(object, part) {
                    let vertices = part.drawn.iter().step_by(stride);
                    bounds = bounds.with(vertices.map(|&vertex| pose.vertex(object, part, vertex)));
                }
            }
        }
        Ok(if bounds.low.x <= bounds.high.x {
            bounds
        } else {
            Bounds::EMPTY.with([DVec3::ZERO])
        })
    }

    fn place(&mut self) {
        let pose = Pose::new(
            &self.model,
            self.animation(),
            self.model_to_world,
            self.time as f32,
        );
        let place = |object: &Object| {
            let (part, own) = (
                &self.model.parts[object.part],
                self.part_bounds[object.part],
            );
            // A skinned vertex lies among the places where each of its joints alone would put it.
            let bounds = Bounds::EMPTY.with(
                pose.matrices(object, part)
                    .flat_map(|matrix| own.moved(matrix)),
            );
            let first = pose
                .matrices(object, part)
                .next()
                .expect("a skinned part uses a joint");
            Placement {
                rows: rows(if object.first_joint.is_some() {
                    &DAffine3::IDENTITY
                } else {
                    first
                }),
                center: bounds.center().as_vec3(),
                radius: bounds.half().length() as f32,
                mirrored: first.matrix3.determinant() < 0.0,
                hidden: pose.hides(object, part),
            }
        };
        self.placements = self.model.objects.iter().map(place).collect();
        self.joints = pose.joints.iter().map(rows).collect();
        let scale = self.model_to_world.matrix3.x_axis.x;
        let row = |light: &Light| {
            PlacedLight::new(light, &pose.nodes[light.node]).row(scale, self.exposure)
        };
        self.lights = self.model.lights.iter().map(row).collect();
    }
}

pub fn rows(matrix: &DAffine3) -> Rows {
    [0, 1, 2].map(|row| {
        matrix
            .matrix3
            .row(row)
            .extend(matrix.translation[row])
            .as_vec4()
    })
}

#[derive(Clone, Copy)]
struct Bounds {
    low: DVec3,
    high: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self {
        low: DVec3::INFINITY,
        high: DVec3::NEG_INFINITY,
    };

    fn with(self, points: impl IntoIterator<Item = DVec3>) -> Self {
        points
            .into_iter()
            .fold(self, |Self { low, high }, point| Self {
                low: low.min(point),
                high: high.max(point),
            })
    }

    fn center(self) -> DVec3 {
        self.low.midpoint(self.high)
    }

    fn half(self) -> DVec3 {
        (self.high - self.low) / 2.0
    }

    /// Two opposite corners of the box around this one, transformed.
    fn moved(self, matrix: &DAffine3) -> [DVec3; 2] {
        let (center, half) = (
            matrix.transform_point3(self.center()),
            matrix.matrix3.abs() * self.half(),
        );
        [center - half, center + half]
    }
}
