//! Buffers, views and accessors, with their ranges checked.

use std::path::Path;
use std::rc::Rc;

use data_url::DataUrl;
use gltf::accessor::{DataType, Dimensions, sparse::IndexType};
use gltf::buffer::{Source, View};
use gltf::{Accessor, Document};
use percent_encoding::percent_decode_str;

use crate::common::{Result, decode_text, find_file};
use crate::model::{MAX_BYTES, Values};
use crate::util::{Within, ensure};

/// The longest accessor that has no view, and so no bytes in the file to bound it.
const MAX_ZEROS: usize = 1 << 24;

pub struct Data<'a> {
    model_path: &'a Path,
    buffers: Vec<Rc<Vec<u8>>>,
    bytes_decoded: usize,
}

impl<'a> Data<'a> {
    pub fn load(
        document: &Document,
        mut blob: Option<Vec<u8>>,
        model_path: &'a Path,
    ) -> Result<Self> {
        let mut data = Self {
            model_path,
            buffers: Vec::new(),
            bytes_decoded: 0,
        };
        for buffer in document.buffers() {
            let (index, length) = (buffer.index(), buffer.length());
            let bytes = match buffer.source() {
                Source::Uri(uri) => data.fetch(uri),
                Source::Bin => blob
                    .take()
                    .ok_or("it has no URI, and there is no binary chunk for it".into()),
            };
            let mut bytes = bytes.within(format_args!("buffer {index}"))?;
            ensure!(
                bytes.len() >= length,
                "buffer {index} is truncated: it has {} of its {length} bytes",
                bytes.len()
            );
            bytes.truncate(length);
            data.buffers.push(Rc::new(bytes));
        }
        Ok(data)
    }

    /// Counts memory, since a small file can name the same data over and over.
    pub fn spend(&mut self, bytes: usize) -> Result {
        self.bytes_decoded = self.bytes_decoded.saturating_add(bytes);
        ensure!(
            self.bytes_decoded <= MAX_BYTES,
            "the model decodes to more than the limit of {MAX_BYTES} bytes"
        );
        Ok(())
    }

    /// Reads a data URI or a local file.
    pub fn fetch(&mut self, uri: &str) -> Result<Vec<u8>> {
        if let Ok(url) = DataUrl::process(uri) {
            let (bytes, _) = url
                .decode_to_vec()
                .map_err(|error| format!("its data URI is not valid base64: {error}"))?;
            return Ok(bytes);
        }
        let name = uri.strip_prefix("file://").unwrap_or(uri);
        ensure!(
            !name.contains("://"),
            "{uri:.200} is neither a local file nor a data URI"
        );
        // Some programs do not escape names, so that a % stands for itself.
        let unescaped: Vec<u8> = percent_decode_str(name).collect();
        let path = [&*decode_text(&unescaped), name]
            .into_iter()
            .find_map(|name| find_file(&[self.model_path], name))
            .ok_or_else(|| format!("cannot find the file {uri:.200}"))?;
        let bytes = read_file(&path).within(path.display())?;
        self.spend(bytes.len()).map(|()| bytes)
    }

    pub fn view(&self, view: &View<'_>) -> Result<&[u8]> {
        let (buffer, offset, length) = (
            &self.buffers[view.buffer().index()],
            view.offset(),
            view.length(),
        );
        let bytes = buffer.get(offset..).and_then(|rest| rest.get(..length));
        bytes.ok_or_else(|| {
            let (index, size) = (view.index(), buffer.len());
            format!("buffer view {index} takes {length} bytes from {offset} on, and its buffer has {size}").into()
        })
    }

    /// An accessor that must have one of `shapes`. Nothing is copied unless it is sparse.
    pub fn values(&mut self, accessor: &Accessor<'_>, shapes: &[Dimensions]) -> Result<Values> {
        self.read(accessor, shapes)
            .within(format_args!("accessor {}", accessor.index()))
    }

    fn read(&mut self, accessor: &Accessor<'_>, shapes: &[Dimensions]) -> Result<Values> {
        let (shape, len, size) = (accessor.dimensions(), accessor.count(), accessor.size());
        ensure!(
            shapes.contains(&shape),
            "its type is {shape:?}, where {:?} is needed",
            shapes[0]
        );
        let packed = Values {
            bytes: Rc::default(),
            offset: 0,
            stride: size,
            len,
            components: shape.multiplicity(),
            data_type: accessor.data_type(),
            normalized: accessor.normalized(),
        };
        let stored = accessor
            .view()
            .map(|view| self.locate(packed.clone(), &view, accessor.offset()));
        let mut bytes: Vec<u8> = match stored.transpose()? {
            Some(stored) if accessor.sparse().is_none() => return Ok(stored),
            Some(stored) => (0..len)
                .flat_map(|index| stored.element(index))
                .copied()
                .collect(),
            None => {
                ensure!(
                    len <= MAX_ZEROS,
                    "its count is {len}, and with no buffer view the limit is {MAX_ZEROS}"
                );
                vec![0; len * size]
            }
        };
        self.spend(bytes.len())?;
        if let Some(sparse) = accessor.sparse() {
            let (indices, values) = (sparse.indices(), sparse.values());
            let changes = Values {
                len: sparse.count(),
                ..packed.clone()
            };
            let data_type = match indices.index_type() {
                IndexType::U8 => DataType::U8,
                IndexType::U16 => DataType::U16,
                IndexType::U32 => DataType::U32,
            };
            let places = Values {
                components: 1,
                data_type,
                normalized: false,
                ..changes.clone()
            };
            let places = self.locate(places, &indices.view(), indices.offset())?;
            let changes = self.locate(changes, &values.view(), values.offset())?;
            for change in 0..changes.len {
                let place = places.number(change, 0) as usize;
                ensure!(
                    place < len,
                    "sparse index {place} is out of range for its {len} elements"
                );
                bytes[place * size..][..size].copy_from_slice(changes.element(change));
            }
        }
        Ok(Values {
            bytes: Rc::new(bytes),
            ..packed
        })
    }

    /// Points `values` at their place in a view.
    fn locate(&self, values: Values, view: &View<'_>, offset: usize) -> Result<Values> {
        let (room, len, size) = (self.view(view)?.len(), values.len, values.size());
        let (index, stride) = (view.index(), view.stride().unwrap_or(size));
        ensure!(
            stride >= size,
            "its elements of {size} bytes are longer than the stride of {stride}"
        );
        let end = len
            .saturating_sub(1)
            .saturating_mul(stride)
            .saturating_add(offset)
            .saturating_add(size);
        ensure!(
            offset <= room && (len == 0 || end <= room),
            "its {len} elements from byte {offset} on overrun buffer view {index}, which has {room} bytes"
        );
        let bytes = Rc::clone(&self.buffers[view.buffer().index()]);
        Ok(Values {
            bytes,
            offset: view.offset() + offset,
            stride,
            ..values
        })
    }
}

/// Refuses a device or a pipe, which might never end.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "it is not a file");
    ensure!(
        metadata.len() <= MAX_BYTES as u64,
        "it is longer than the limit of {MAX_BYTES} bytes"
    );
    Ok(std::fs::read(path)?)
}
