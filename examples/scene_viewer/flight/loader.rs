//! The thread that generates districts, and does all the work on their meshes that needs no GL.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use command_buffer::frame::Sphere;
use command_buffer::gl::MeshData;
use glam::{DAffine3, I64Vec2};

use crate::common::Result;
use crate::meshes;
use crate::model::{Look, Model, Object};
use crate::scene::{Rows, rows};
use crate::town;

/// An object, in a district at the origin.
pub struct Placed {
    pub part: usize,
    pub rows: Rows,
    pub bounds: Sphere,
}

pub struct LoadedDistrict {
    pub parts: Vec<(MeshData, Look)>,
    pub objects: Vec<Placed>,
}

/// It answers in the order that it is asked. The thread ends when this is dropped.
pub struct Loader {
    requests: Sender<I64Vec2>,
    answers: Receiver<std::result::Result<LoadedDistrict, String>>,
}

impl Loader {
    pub fn spawn(seed: u64) -> Result<Self> {
        let ((requests, asked), (answer, answers)) = (channel(), channel());
        thread::Builder::new()
            .name("loader".into())
            .spawn(move || {
                let load =
                    |cell| prepare(&town::district(seed, cell)).map_err(|error| error.to_string());
                asked
                    .into_iter()
                    .try_for_each(|cell| answer.send(load(cell)).ok())
            })?;
        Ok(Self { requests, answers })
    }

    pub fn request(&self, cell: I64Vec2) -> Result {
        Ok(self.requests.send(cell)?)
    }

    /// Waits for the oldest request's district, if that is not ready.
    pub fn receive(&self) -> Result<LoadedDistrict> {
        Ok(self.answers.recv()??)
    }
}

fn prepare(model: &Model) -> Result<LoadedDistrict> {
    let matrices: Vec<DAffine3> = model.pose(None, 0.0);
    let place = |object: &Object| {
        let (part, matrix) = (&model.parts[object.part], matrices[object.node]);
        let points = || {
            part.drawn
                .iter()
                .map(|&it| matrix.transform_point3(part.position(it)))
        };
        let center = points().sum::<glam::DVec3>() / part.drawn.len() as f64;
        let radius = points()
            .map(|point| point.distance(center))
            .fold(0.0, f64::max);
        Placed {
            part: object.part,
            rows: rows(&matrix),
            bounds: Sphere::new(center.as_vec3(), radius as f32),
        }
    };
    let parts = (model.parts.iter()).map(|part| {
        Ok((
            meshes::describe(part, |desc| desc.prepare())?,
            part.look(false),
        ))
    });
    Ok(LoadedDistrict {
        parts: parts.collect::<Result<_>>()?,
        objects: model.objects.iter().map(place).collect(),
    })
}
