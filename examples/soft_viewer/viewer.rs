//! Records one command for each part of a model, and draws them.

use command_buffer::soft::{
    Backend, BlendState, Clear, Cull, DepthState, Draw, DrawBuffer, Mesh, Samples, State, Target,
};
use command_buffer::{DrawKey, Layer, MaterialId, Priority, Translucency, ViewId};
use glam::Vec3;

use crate::common::{OrbitCamera, Report, Result, Run, Size, timed};
use crate::model::{self, Model, Surface, Transparency, Vertex};
use crate::shader::View;

const BACKGROUND: [f32; 4] = [0.11, 0.13, 0.17, 1.0];
const RADIANS_PER_SECOND: f32 = 0.25;
const FIELD_OF_VIEW: f32 = 0.6;
const VIEW: ViewId = ViewId(0);
const LAYER: Layer = Layer(0);

/// A part of the model, on the backend.
struct Drawable {
    mesh: Mesh<Vertex>,
    material: MaterialId,
    is_blended: bool,
    centre: Vec3,
}

pub struct Viewer {
    pub camera: OrbitCamera,
    pub is_turning: bool,
    backend: Backend,
    buffer: DrawBuffer,
    target: Target,
    samples: Samples,
    parts: Vec<Drawable>,
    report: Report,
}

impl Viewer {
    /// `model` fits the unit sphere.
    pub fn new(model: Model, size: Size, samples: Samples) -> Result<Self> {
        let mut backend = Backend::new();
        let materials = model
            .surfaces
            .iter()
            .map(|surface| create_material(&mut backend, surface));
        let materials = materials.collect::<Result<Vec<_>>>()?;
        let mut parts = Vec::new();
        for part in &model.parts {
            parts.push(Drawable {
                mesh: backend.create_mesh(&part.vertices, &part.indices)?,
                material: materials[part.surface],
                is_blended: model.surfaces[part.surface].transparency() == Transparency::Blended,
                centre: model::centre(part.vertices.iter().map(|vertex| vertex.position)),
            });
        }
        Ok(Self {
            camera: framing(&model, size.aspect()),
            is_turning: true,
            target: Target::new(size.width, size.height, samples)?,
            buffer: DrawBuffer::new(),
            report: Report::default(),
            backend,
            samples,
            parts,
        })
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    pub fn size(&self) -> Size {
        Size {
            width: self.target.width(),
            height: self.target.height(),
        }
    }

    pub fn resize(&mut self, size: Size) -> Result {
        if size != self.size() {
            self.target = Target::new(size.width, size.height, self.samples)?;
        }
        Ok(())
    }

    /// Turns the model on by `seconds`, and draws it.
    pub fn draw(&mut self, seconds: f32) -> Result {
        if self.is_turning {
            self.camera.orbit(seconds * RADIANS_PER_SECOND, 0.0);
        }
        let ((), record) = timed(|| self.record());
        let (_, sort) = timed(|| self.buffer.sort());
        let (stats, submit) = timed(|| {
            self.backend.render(&mut self.target, |context| {
                self.buffer.submit(context);
            })
        });
        let stats = stats?;

        self.report.time("record_ms", record);
        self.report.time("sort_ms", sort);
        self.report.time("submit_ms", submit);
        self.report.set("commands", self.buffer.stats().commands);
        self.report.set("draw_calls", stats.draws);
        self.report.set("triangles", stats.triangles);
        Ok(())
    }

    fn record(&mut self) {
        let aspect = self.size().aspect();
        let camera = &mut self.camera;
        camera.field_of_view = 2.0 * half_view(aspect).1.atan();
        let centre = -camera.view().w_axis.z;
        let near = (centre - 1.1).max(camera.distance / 100.0);
        let view = View {
            world_to_clip: camera.projection(aspect, near, centre + 1.1) * camera.view(),
            eye: camera.eye(),
        };

        self.buffer.clear();
        self.buffer.add(
            DrawKey::custom(VIEW, LAYER, Priority(0)),
            Clear::new().color(BACKGROUND).depth(1.0),
        );
        for part in &self.parts {
            let depth = part.centre.distance(view.eye);
            let key = match part.is_blended {
                true => {
                    DrawKey::translucent(VIEW, LAYER, Translucency::Normal, part.material, depth)
                }
                false => DrawKey::opaque(VIEW, LAYER, part.material, depth),
            };
            self.buffer.add(key, Draw::new(part.mesh, view));
        }
    }

    /// Writes the screenshot and statistics that the flags asked for.
    pub fn save(mut self, run: &Run) -> Result {
        run.save_screenshot(self.size(), &self.target.to_rgba())?;
        self.report.set("gl_errors", 0);
        self.report.set("parts", self.parts.len());
        run.save_stats(&mut self.report)
    }
}

/// Models are not always closed or wound alike, so both faces are drawn.
fn create_material(backend: &mut Backend, surface: &Surface) -> Result<MaterialId> {
    let see_through = State::new()
        .depth(DepthState::TEST)
        .blend(BlendState::ALPHA);
    let state = match surface.transparency() {
        Transparency::Opaque => State::new(),
        Transparency::Cutout => State::new().alpha_cutoff(0.5),
        Transparency::Blended => see_through.cull(Cull::Front),
    };
    let material = backend.create_material(surface.clone(), state);
    if surface.transparency() == Transparency::Blended {
        // The near side of a part goes over its far side.
        backend.add_pass(material, surface.clone(), see_through.cull(Cull::Back))?;
    }
    Ok(material.id())
}

/// The tangents of half the view's width and height. The shorter side spans [`FIELD_OF_VIEW`].
fn half_view(aspect: f32) -> (f32, f32) {
    let up = (FIELD_OF_VIEW / 2.0).tan() / aspect.min(1.0);
    (up * aspect, up)
}

/// The nearest camera that keeps the whole model in view all the way round, with a margin.
fn framing(model: &Model, aspect: f32) -> OrbitCamera {
    const MARGIN: f32 = 0.9;
    const PITCH: f32 = 0.4;
    let (sin, cos) = PITCH.sin_cos();
    let (across, up) = half_view(aspect);
    let (across, up) = (1.0 / (across * MARGIN), 1.0 / (up * MARGIN));
    // For the view's top, bottom and side: the distance that a vertex needs for each unit that it
    // lies from the axis, and above the target.
    let top = ((cos - sin * up).abs(), sin + cos * up);
    let bottom = (cos + sin * up, sin - cos * up);
    let side = (cos.hypot(across), sin);
    let needed = |(outward, upward): (f32, f32), target: f32| {
        let positions = model
            .parts
            .iter()
            .flat_map(|part| &part.vertices)
            .map(|vertex| vertex.position);
        positions
            .map(|at| outward * at.x.hypot(at.z) + upward * (at.y - target))
            .fold(f32::MIN, f32::max)
    };
    let height = ((needed(top, 0.0) - needed(bottom, 0.0)) / (top.1 - bottom.1)).clamp(-0.5, 0.5);
    let distance = [top, bottom, side]
        .map(|plane| needed(plane, height))
        .into_iter()
        .fold(1.2, f32::max);
    OrbitCamera::new(Vec3::Y * height, distance, 0.3, PITCH)
}
