//! Frames in flight: a ring of slots between the recording thread and the GL thread.

use std::thread::{self, JoinHandle};
use std::time::Duration;

use command_buffer::frame::{RecordSide, SubmitSide, ring};
use command_buffer::gl::{Backend, Fence, SignalFence, Stream, StreamDesc, StreamWriter};
use rayon::ThreadPoolBuildError;

use crate::assets::Assets;
use crate::common::Result;
use crate::record::{Recording, Request, Workers};

const GPU_PATIENCE: Duration = Duration::from_secs(120);

/// All that one frame needs, from the request to the end of the GPU's work.
struct Slot {
    fence: Fence,
    /// What to record, and the mapped memory for its uniforms.
    order: Option<(Request, StreamWriter)>,
    recording: Recording,
    outcome: std::result::Result<(), ThreadPoolBuildError>,
}

/// A thread that is waited for when this is dropped.
struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        // A panic there has been printed already, and has closed the ring.
        _ = self.0.take().map(JoinHandle::join);
    }
}

/// The GL thread's end of the ring.
pub struct Pipeline {
    /// Dropped first, which ends the thread.
    side: SubmitSide<Slot>,
    thread: Joined,
    stream: Stream,
    fences: Vec<Fence>,
}

impl Pipeline {
    pub fn start(backend: &mut Backend, assets: Assets, frames_in_flight: usize) -> Result<Self> {
        let stream =
            backend.create_stream(StreamDesc::new(4096).regions(frames_in_flight as u32))?;
        let fences = (0..frames_in_flight)
            .map(|_| Ok(backend.create_fence()?))
            .collect::<Result<Vec<Fence>>>()?;
        let slot = |&fence: &Fence| Slot {
            fence,
            order: None,
            recording: Recording::default(),
            outcome: Ok(()),
        };
        let (record_side, side) = ring(fences.iter().map(slot));
        let thread = thread::Builder::new()
            .name("record".into())
            .spawn(move || record_frames(record_side, assets))?;
        Ok(Self {
            side,
            thread: Joined(Some(thread)),
            stream,
            fences,
        })
    }

    pub fn frames_in_flight(&self) -> usize {
        self.fences.len()
    }

    /// Orders a frame for each slot that has come free, waits for the oldest order, and submits it.
    pub fn next_frame<R>(
        &mut self,
        backend: &mut Backend,
        mut request: impl FnMut() -> Request,
        submit: impl FnOnce(&mut Backend, &mut Recording) -> R,
    ) -> Result<R> {
        let reclaim = |slot: &mut Slot| -> Result {
            if !backend.wait_fence(slot.fence, GPU_PATIENCE)? {
                return Err("the GPU did not finish a frame in two minutes".into());
            }
            slot.order = Some((request(), backend.map_stream(self.stream)?));
            Ok(())
        };
        let mut slot = self
            .side
            .next(reclaim)?
            .ok_or("the recording thread has ended")?;
        std::mem::replace(&mut slot.outcome, Ok(()))?;
        if let Some((_, writer)) = slot.order.take() {
            backend.commit_stream(writer)?;
        }
        let result = submit(backend, &mut slot.recording);
        backend.run(SignalFence(slot.fence))?;
        Ok(result)
    }

    /// Waits for the recording thread, and deletes the GL objects.
    pub fn stop(self, backend: &mut Backend) -> Result {
        drop(self.side);
        drop(self.thread);
        self.fences
            .into_iter()
            .try_for_each(|fence| backend.delete(fence))?;
        Ok(backend.delete(self.stream)?)
    }
}

fn record_frames(mut side: RecordSide<Slot>, assets: Assets) {
    let mut workers = Workers::new(assets);
    let mut record = |slot: &mut Slot| {
        if let Some((request, stream)) = &slot.order {
            slot.outcome = workers.record(request, stream, &mut slot.recording);
        }
    };
    while side.record(&mut record).is_ok() {}
}
