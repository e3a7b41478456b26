//! The array at the end of a uniform or storage block, whose stride a buffer's items must match.

/// All in bytes.
#[derive(Clone, Copy, Debug)]
pub struct ArrayLayout {
    pub offset: u32,
    pub stride: u32,
    /// From the start of an element to the end of its last member.
    pub element: u32,
    /// Whether its length is left to the buffer.
    pub is_open: bool,
}

impl ArrayLayout {
    /// Whether `items` items that lie `stride` bytes apart were surely not laid out for this array, in
    /// a block of `block_size` bytes.
    ///
    /// A buffer may also hold whole blocks, or plain words of which several make an element.
    pub fn disagrees(self, stride: u32, items: u32, block_size: u32) -> bool {
        let holds_blocks =
            items < 2 && stride >= self.stride || !self.is_open && stride >= block_size;
        let lacks_padding = self.offset == 0 && (self.element..self.stride).contains(&stride);
        let divides = self.stride.is_multiple_of(stride) || stride.is_multiple_of(self.stride);
        !holds_blocks && (lacks_padding || !divides)
    }
}
