//! A backend and a target that the contestants of one race draw to in turn.

use std::time::Duration;

use command_buffer::gl::{
    Api, Backend, BeginPass, Clear, Error, Fence, Format, FrameStats, SignalFence, Target,
    TargetDesc,
};

use crate::harness::Clock;
use crate::warm_frame;

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// What contestants must agree on. Without rasterising there are no pixels.
pub struct Picture {
    pixels: Vec<u8>,
    tolerance: u8,
}

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.pixels.iter().zip(&other.pixels);
        self.pixels.len() == other.pixels.len()
            && pairs.all(|(ours, theirs)| ours.abs_diff(*theirs) <= self.tolerance)
    }
}

pub struct Stage {
    pub backend: Backend,
    /// How far a channel of two pictures may differ.
    pub tolerance: u8,
    pub target: Target,
    clear: Clear,
    fence: Fence,
    rasterises: bool,
}

impl Stage {
    pub fn new([width, height]: [u32; 2], rasterises: bool) -> Result<Self, Error> {
        let clear = Clear::new().color(BLACK);
        Self::of(TargetDesc::new(width, height), clear, rasterises)
    }

    pub fn with_depth([width, height]: [u32; 2], rasterises: bool) -> Result<Self, Error> {
        let target = TargetDesc::new(width, height).depth(Format::Depth24);
        Self::of(target, Clear::new().color(BLACK).depth(1.0), rasterises)
    }

    fn of(target: TargetDesc, clear: Clear, rasterises: bool) -> Result<Self, Error> {
        let mut backend = Backend::headless(Api::Gl(3, 3))?;
        backend.set_validation(false);
        Ok(Self {
            target: backend.create_target(target.color(Format::Rgba8))?,
            fence: backend.create_fence()?,
            tolerance: 0,
            clear,
            backend,
            rasterises,
        })
    }

    /// A whole frame, until the driver has finished it.
    fn untimed_frame(&mut self, draw: impl FnOnce(&mut Backend)) -> FrameStats {
        let backend = &mut self.backend;
        backend
            .run(BeginPass::new(self.target).clear(self.clear))
            .unwrap();
        draw(backend);
        backend.run(SignalFence(self.fence)).unwrap();
        assert!(
            backend
                .wait_fence(self.fence, Duration::from_secs(60))
                .unwrap()
        );
        backend.end_frame().unwrap()
    }

    pub fn frame(&mut self, clock: &mut Clock, draw: impl FnOnce(&mut Backend)) -> Picture {
        clock.time(|| self.untimed_frame(draw));
        let mut pixels = Vec::new();
        if self.rasterises {
            pixels = self.backend.screenshot(self.target).unwrap();
            let is_drawn = pixels.chunks(4).any(|pixel| pixel != [0, 0, 0, 255]);
            assert!(is_drawn, "nothing was drawn");
        }
        let tolerance = self.tolerance;
        Picture { pixels, tolerance }
    }

    /// Fails if a warm frame of `draw` allocates, or takes more than `most_calls`.
    pub fn check_warm_frame(
        &mut self,
        most_calls: u64,
        mut draw: impl FnMut(&mut Backend),
    ) -> Result<(), String> {
        warm_frame::check(most_calls, || self.untimed_frame(&mut draw))
    }
}
