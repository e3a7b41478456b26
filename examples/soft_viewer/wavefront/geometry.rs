//! From tobj's faces to triangles with a normal at each corner.

use std::collections::HashMap;
use std::ops::Range;

use bytemuck::cast_slice;
use glam::{Vec2, Vec3};

use crate::model::{Part, Vertex};

/// Where a file gives no normals, faces that meet at less than 40 degrees are shaded as one curve.
const SMOOTH_COSINE: f32 = 0.766;
/// A corner that more faces share is the tip of a cone or the hub of a disc, and stays flat.
const MOST_FACES_SMOOTHED: usize = 256;

struct Face {
    /// Positions in the mesh's lists of indices.
    corners: Range<usize>,
    /// Its length is twice the face's area.
    normal: Vec3,
}

struct Faces<'a> {
    mesh: &'a tobj::Mesh,
    faces: Vec<Face>,
    /// For each position, the faces that meet there.
    around: Vec<Vec<u32>>,
}

pub fn part(mesh: &tobj::Mesh, surface: usize) -> Part {
    let faces = Faces::new(mesh);
    let mut part = Part {
        surface,
        ..Part::default()
    };
    let mut known = HashMap::new();
    for face in &faces.faces {
        for corners in faces.triangulate(face) {
            let vertices = corners.map(|corner| faces.vertex(face, corner));
            let mut indices = [0, 1, 2].map(|k| {
                let normal = vertices[k].normal.to_array().map(f32::to_bits);
                let key = (
                    mesh.indices[corners[k]],
                    mesh.texcoord_indices[corners[k]],
                    normal,
                );
                *known.entry(key).or_insert_with(|| {
                    part.vertices.push(vertices[k]);
                    part.vertices.len() as u32 - 1
                })
            });
            // The shader turns the normals of back faces round, so the winding must agree with them.
            let [a, b, c] = vertices;
            let front = (b.position - a.position).cross(c.position - a.position);
            if front.dot(a.normal + b.normal + c.normal) < 0.0 {
                indices.reverse();
            }
            part.indices.extend(indices);
        }
    }
    part
}

impl<'a> Faces<'a> {
    fn new(mesh: &'a tobj::Mesh) -> Self {
        let mut this = Self {
            mesh,
            faces: Vec::new(),
            around: vec![Vec::new(); mesh.positions.len() / 3],
        };
        let mut start = 0;
        while start < mesh.indices.len() {
            // tobj lists no sizes if all faces are triangles.
            let size = mesh
                .face_arities
                .get(this.faces.len())
                .map_or(3, |&size| size as usize);
            let corners = start..start + size;
            let from_first = |corner| this.position(corner) - this.position(start);
            let fan = corners
                .clone()
                .skip(2)
                .map(|corner| from_first(corner - 1).cross(from_first(corner)));
            let normal = fan.sum();
            for &position in &mesh.indices[corners.clone()] {
                this.around[position as usize].push(this.faces.len() as u32);
            }
            this.faces.push(Face { corners, normal });
            start += size;
        }
        this
    }

    fn position(&self, corner: usize) -> Vec3 {
        cast_slice(&self.mesh.positions)[self.mesh.indices[corner] as usize]
    }

    /// A fan would cover the notches of a concave face, so ears are cut off until the rest is convex.
    fn triangulate(&self, face: &Face) -> Vec<[usize; 3]> {
        let (mut ring, mut triangles) = (Vec::from_iter(face.corners.clone()), Vec::new());
        let Some(normal) = face.normal.as_dvec3().try_normalize() else {
            return triangles;
        };
        let at = |corner| self.position(corner).as_dvec3();
        let turn = |[a, b, c]: [usize; 3]| (at(b) - at(a)).cross(at(c) - at(b)).dot(normal);
        let around =
            |ring: &[usize], first: usize| [0, 1, 2].map(|k| ring[(first + k) % ring.len()]);
        let mut next = 0;
        while ring.len() > 3 {
            let all = (0..ring.len()).map(|first| around(&ring, first));
            let dents: Vec<_> = all
                .filter(|&corner| turn(corner) <= 0.0)
                .map(|[_, tip, _]| tip)
                .collect();
            let is_ear = |ear @ [a, b, c]: [usize; 3]| {
                let is_inside = |dent| {
                    [[a, b], [b, c], [c, a]]
                        .iter()
                        .all(|&[from, to]| turn([from, to, dent]) >= 0.0)
                };
                let mut others = dents
                    .iter()
                    .filter(|&&dent| !ear.map(at).contains(&at(dent)));
                turn(ear) > 0.0 && !others.any(|&dent| is_inside(dent))
            };
            let ear = (next..next + ring.len()).find(|&first| is_ear(around(&ring, first)));
            let Some(first) = ear.filter(|_| !dents.is_empty()) else {
                break;
            };
            triangles.push(around(&ring, first));
            next = (first + 1) % ring.len();
            ring.remove(next);
        }
        triangles.extend(ring[1..].windows(2).map(|pair| [ring[0], pair[0], pair[1]]));
        triangles
    }

    fn vertex(&self, face: &Face, corner: usize) -> Vertex {
        let mesh = self.mesh;
        let given: Vec3 = cast_slice(&mesh.normals)[mesh.normal_indices[corner] as usize];
        Vertex {
            position: self.position(corner),
            normal: given
                .try_normalize()
                .unwrap_or_else(|| self.smooth_normal(face, corner)),
            uv: cast_slice::<_, Vec2>(&mesh.texcoords)[mesh.texcoord_indices[corner] as usize],
            color: cast_slice(&mesh.vertex_color)[mesh.indices[corner] as usize],
        }
    }

    fn smooth_normal(&self, face: &Face, corner: usize) -> Vec3 {
        let own = face.normal.normalize_or(Vec3::Y);
        let around = &self.around[self.mesh.indices[corner] as usize];
        if around.len() > MOST_FACES_SMOOTHED {
            return own;
        }
        let normals = around
            .iter()
            .map(|&other| self.faces[other as usize].normal);
        let alike = normals.filter(|other| other.dot(own) > SMOOTH_COSINE * other.length());
        alike.sum::<Vec3>().normalize_or(own)
    }
}
