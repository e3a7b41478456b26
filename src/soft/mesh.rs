//! Meshes, cut into clusters that one thread can shade and set up on its own.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::any::Any;
use core::marker::PhantomData;
use core::ops::Range;

use super::error::{Error, ErrorKind};
use super::simd::LANES;
use super::slots::{Handle, handle_traits};
use crate::MeshId;

/// A cluster's shaded vertices should stay in the cache while its triangles are set up. And with
/// the at most nine corners that clipping adds for each triangle, they must be countable in a `u16`.
const CLUSTER_VERTICES: usize = 1024;
const CLUSTER_TRIANGLES: usize = 2048;

/// Names indexed triangles, with vertices of type `V`, that a [`Backend`](super::Backend) holds.
pub struct Mesh<V> {
    pub(super) handle: Handle,
    /// Invariant, since a subtype of `V` has another `TypeId`.
    pub(super) vertex: PhantomData<fn(V) -> V>,
}

handle_traits!(Mesh: handle);

impl<V> Mesh<V> {
    /// A small number for the mesh field of a key.
    pub fn id(self) -> MeshId {
        MeshId(self.handle.index)
    }
}

pub(super) struct MeshData {
    /// A `Vec<V>`.
    pub vertices: Box<dyn Any + Send + Sync>,
    pub triangles: usize,
    pub clusters: Vec<Cluster>,
}

/// Triangles that follow one another in the index list.
#[derive(Default)]
pub(super) struct Cluster {
    /// Which of the mesh's triangles these are.
    pub triangles: Range<usize>,
    /// The mesh's index for each of the cluster's vertices, in order of first use.
    pub vertices: Vec<u32>,
    pub batches: Vec<TriangleBatch>,
}

/// As many triangles as are set up at once.
pub(super) struct TriangleBatch {
    /// By corner, then by triangle: positions in [`Cluster::vertices`].
    pub corners: [[u16; LANES]; 3],
    /// Holds every one of `corners`.
    pub vertices: Range<u16>,
}

impl MeshData {
    pub fn new<V: Copy + Send + Sync + 'static>(
        vertices: &[V],
        indices: &[u32],
    ) -> Result<Self, Error> {
        Ok(Self {
            clusters: cut(indices, vertices.len())?,
            vertices: Box::new(vertices.to_vec()),
            triangles: indices.len() / 3,
        })
    }

    /// Each cluster that holds some of `triangles`, and which of its own triangles those are.
    pub fn clusters_of(
        &self,
        triangles: Range<usize>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let Range { start, end } = triangles;
        let first = self
            .clusters
            .partition_point(|cluster| cluster.triangles.end <= start);
        (first..self.clusters.len()).map_while(move |index| {
            let own = &self.clusters[index].triangles;
            let (start, end) = (start.max(own.start), end.min(own.end));
            (start < end).then(|| (index, start - own.start..end - own.start))
        })
    }
}

fn cut(indices: &[u32], vertices: usize) -> Result<Vec<Cluster>, Error> {
    let (triangles, []) = indices.as_chunks::<3>() else {
        return Err(ErrorKind::PartialTriangle {
            indices: indices.len(),
        }
        .into());
    };
    if let Some(position) = indices.iter().position(|&index| index as usize >= vertices) {
        let index = indices[position];
        return Err(ErrorKind::IndexOutOfRange {
            position,
            index,
            vertices,
        }
        .into());
    }
    // Where each vertex was last put. It may have been in an earlier cluster.
    let mut places = vec![0u16; indices.iter().max().map_or(0, |&last| last as usize + 1)];
    let mut clusters: Vec<Cluster> = Vec::new();
    for (number, triangle) in triangles.iter().enumerate() {
        if clusters.last().is_none_or(Cluster::is_full) {
            clusters.push(Cluster {
                triangles: number..number,
                ..Cluster::default()
            });
        }
        let last = clusters.len() - 1;
        clusters[last].push(triangle, &mut places);
    }
    Ok(clusters)
}

impl Cluster {
    /// The batches that hold some of the cluster's triangles, counted from its first.
    pub fn batches_of(&self, triangles: &Range<usize>) -> &[TriangleBatch] {
        &self.batches[triangles.start / LANES..triangles.end.div_ceil(LANES)]
    }

    /// A range of [`vertices`](Self::vertices) that holds every corner of those batches.
    pub fn vertices_of(&self, triangles: &Range<usize>) -> Range<u16> {
        if triangles.len() == self.triangles.len() {
            return 0..self.vertices.len() as u16;
        }
        let ranges = self.batches_of(triangles).iter();
        let ranges = ranges.map(|batch| batch.vertices.clone());
        let all = ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        all.unwrap_or_default()
    }

    fn is_full(&self) -> bool {
        self.vertices.len() + 3 > CLUSTER_VERTICES || self.triangles.len() == CLUSTER_TRIANGLES
    }

    fn push(&mut self, triangle: &[u32; 3], places: &mut [u16]) {
        let corners = triangle.map(|index| {
            let place = &mut places[index as usize];
            if self.vertices.get(usize::from(*place)) != Some(&index) {
                *place = self.vertices.len() as u16;
                self.vertices.push(index);
            }
            *place
        });
        let (batch, lane) = (self.triangles.len() / LANES, self.triangles.len() % LANES);
        if lane == 0 {
            self.batches.push(TriangleBatch {
                corners: corners.map(|corner| [corner; LANES]),
                vertices: corners[0]..corners[0],
            });
        }
        let batch = &mut self.batches[batch];
        for (lanes, corner) in batch.corners.iter_mut().zip(corners) {
            lanes[lane] = corner;
            batch.vertices = batch.vertices.start.min(corner)..batch.vertices.end.max(corner + 1);
        }
        self.triangles.end += 1;
    }
}
