//! Finds room in the layers of an atlas, and decides how the atlas grows. Nothing here calls GL.

use alloc::vec::Vec;
use guillotiere::{AllocId, AtlasAllocator, Size, size2};

/// The side of a new atlas.
const FIRST_SIDE: u32 = 256;
/// Layers grow to this side before more are added, and beyond it only when they must.
const USUAL_SIDE: u32 = 2048;

/// The size of an array texture. Its sides are powers of two, so a shader finds the centre of a
/// texel exactly.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub size: [u32; 2],
    pub layers: u32,
}

/// How far an atlas may grow.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub side: u32,
    pub layers: u32,
    pub texels: u32,
}

/// The room of one image.
#[derive(Clone, Copy)]
pub struct Room {
    pub corner: [u32; 2],
    pub layer: u32,
    id: AllocId,
}

struct Layer {
    allocator: AtlasAllocator,
    images: u32,
}

pub struct Packer {
    pub limits: Limits,
    size: [u32; 2],
    layers: Vec<Layer>,
}

fn signed([width, height]: [u32; 2]) -> Size {
    size2(width as i32, height as i32)
}

impl Packer {
    pub fn new(limits: Limits) -> Self {
        let size = [FIRST_SIDE.min(limits.side); 2];
        let mut packer = Self {
            limits,
            size,
            layers: Vec::new(),
        };
        packer.grow(Extent { size, layers: 1 });
        packer
    }

    pub fn extent(&self) -> Extent {
        Extent {
            size: self.size,
            layers: self.layers.len() as u32,
        }
    }

    /// `size` is not empty, and lies within the limits.
    pub fn allocate(&mut self, size: [u32; 2]) -> Option<Room> {
        (0..).zip(&mut self.layers).find_map(|(index, layer)| {
            let found = layer.allocator.allocate(signed(size))?;
            layer.images += 1;
            Some(Room {
                corner: found.rectangle.min.to_array().map(|at| at as u32),
                layer: index,
                id: found.id,
            })
        })
    }

    pub fn free(&mut self, room: Room) {
        let layer = &mut self.layers[room.layer as usize];
        layer.allocator.deallocate(room.id);
        layer.images -= 1;
        // The allocator does not always join the pieces that growth has added.
        if layer.images == 0 {
            layer.allocator = AtlasAllocator::new(signed(self.size));
        }
    }

    /// The next step of growth towards room for `needed`, unless the limits allow none.
    pub fn next_extent(&self, needed: [u32; 2]) -> Option<Extent> {
        let (Extent { size, layers }, limits) = (self.extent(), self.limits);
        let layers_that_fit = |size: [u32; 2]| limits.texels / (size[0] * size[1]);
        let resized = |size| (layers <= layers_that_fit(size)).then_some(Extent { size, layers });
        let holding = [0, 1].map(|axis| size[axis].max(needed[axis].next_power_of_two()));
        if holding != size {
            return resized(holding);
        }
        let doubled = |most: u32| {
            let (mut size, shorter) = (size, usize::from(size[1] < size[0]));
            size[shorter] *= 2;
            resized(size).filter(|_| size[shorter] <= most)
        };
        let more = (layers + layers.div_ceil(2))
            .min(limits.layers)
            .min(layers_that_fit(size));
        doubled(USUAL_SIDE.min(limits.side))
            .or((more > layers).then_some(Extent { size, layers: more }))
            .or(doubled(limits.side))
    }

    pub fn grow(&mut self, Extent { size, layers }: Extent) {
        let empty = || Layer {
            allocator: AtlasAllocator::new(signed(size)),
            images: 0,
        };
        for layer in &mut self.layers {
            if layer.images == 0 {
                *layer = empty();
            } else if size != self.size {
                layer.allocator.grow(signed(size));
            }
        }
        self.layers.resize_with(layers as usize, empty);
        self.size = size;
    }
}
