//! Making streams, and writing their frames.

use super::Backend;
use crate::gl::error::Result;
use crate::gl::{Stream, StreamDesc, StreamMode, StreamWriter};

impl Backend {
    /// Makes a stream. A mode that the driver lacks falls back, with a message to `log`.
    pub fn create_stream(&mut self, desc: StreamDesc) -> Result<Stream> {
        self.driver
            .with_token(|gl| self.objects.streams.create(gl, desc))
    }

    /// The mode that a stream really uses; never [`StreamMode::Auto`].
    pub fn stream_mode(&self, stream: Stream) -> Result<StreamMode> {
        self.objects.streams.mode(stream)
    }

    /// Starts a frame in the stream's next region, once the GPU has finished reading that region.
    ///
    /// The [`Buffer`](crate::gl::Buffer)s of the frame that was there go stale. So a frame can be
    /// replayed, with no new upload, until the stream has been mapped as many more times as it has
    /// regions.
    pub fn map_stream(&mut self, stream: Stream) -> Result<StreamWriter> {
        self.with_validated_gl(|gl, objects| {
            (objects.streams).map(gl, stream, &mut objects.buffers, &mut objects.timeline)
        })
    }

    /// Ends the writing of a frame. Commands can read it from now on.
    pub fn commit_stream(&mut self, writer: StreamWriter) -> Result {
        self.with_validated_gl(|gl, objects| {
            (objects.streams).commit(gl, writer, &mut objects.buffers, &objects.timeline)
        })?;
        self.note_counted_uploads("a stream");
        Ok(())
    }
}
