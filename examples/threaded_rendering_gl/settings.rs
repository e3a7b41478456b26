//! The command line, and the settings that it and the menu control.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use command_buffer::gl::StreamMode;

use crate::common::{Result, in_range};
use crate::gl_app::GlFlags;
use crate::sim::{Reset, USUAL_ROAMING};

pub const SCHOOLS: RangeInclusive<usize> = 0..=1000;
pub const FISH: RangeInclusive<usize> = 1..=1000;
pub const LIGHTS: RangeInclusive<usize> = 0..=256;
pub const ROAMING: RangeInclusive<f32> = 5.0..=80.0;
pub const NEIGHBOURS: RangeInclusive<usize> = 1..=32;
pub const ZOOM: RangeInclusive<f32> = 3.0..=60.0;

/// Schools of fish, animated and recorded on worker threads.
#[derive(clap::Parser, Debug)]
#[command(name = "threaded_rendering_gl")]
pub struct Args {
    #[command(flatten)]
    pub flags: GlFlags,

    #[command(flatten)]
    pub settings: Settings,

    /// Pause after this many frames, and replay the recorded buffers from then on
    #[arg(long, value_name = "N", value_parser = in_range(0..=u32::MAX))]
    pub pause_at: Option<u32>,

    /// Begin with a reset
    #[arg(long, value_name = "KIND")]
    pub reset: Option<Reset>,

    /// Follow this school, counting from 0
    #[arg(long, value_name = "SCHOOL", value_parser = in_range(0..=SCHOOLS.end() - 1))]
    pub follow: Option<usize>,

    /// The camera's bearing, in degrees
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, value_parser = in_range(-360.0..=360f32))]
    pub yaw: f32,

    /// How steeply the camera looks down, in degrees
    #[arg(long, value_name = "DEGREES", default_value_t = -4.0, value_parser = in_range(-85.0..=85f32))]
    pub pitch: f32,

    /// The camera's distance from what it looks at
    #[arg(long, value_name = "METRES", default_value_t = 12.0, value_parser = in_range(ZOOM))]
    pub distance: f32,

    /// Turn the camera by this many degrees a second, also while paused
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, value_parser = in_range(-360.0..=360f32))]
    pub spin: f32,
}

impl Args {
    /// Checks what no single flag's range can.
    pub fn check(&self) -> Result {
        let schools = self.settings.schools;
        match self.follow.filter(|&school| school >= schools) {
            Some(school) => {
                Err(format!("--follow {school} must be below --schools, which is {schools}").into())
            }
            None => Ok(()),
        }
    }
}

/// What is simulated and how it is drawn.
#[derive(clap::Args, Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// How many schools there are
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = in_range(SCHOOLS))]
    pub schools: usize,

    /// How many fish are in each school
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = in_range(FISH))]
    pub fish: usize,

    /// How many point lights there are
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = in_range(LIGHTS))]
    pub lights: usize,

    /// The most fish in one draw
    #[arg(long, value_name = "N", default_value_t = *FISH.end(), value_parser = in_range(FISH))]
    pub batch: usize,

    /// How fish reach the GPU
    #[arg(long, value_name = "MODE", default_value = "auto")]
    pub stream: Streaming,

    /// Leave out the light that the water scatters
    #[arg(long = "no-volumetric", action = clap::ArgAction::SetFalse)]
    pub volumetric: bool,

    /// Submit the geometry in the order it was recorded
    #[arg(long = "no-sort", action = clap::ArgAction::SetFalse)]
    pub sorting: bool,

    /// Draw each rock, bubble and light with a call of its own
    #[arg(long = "no-merge", action = clap::ArgAction::SetFalse)]
    pub merging: bool,

    /// Show the picture, or one of the things it is made from
    #[arg(long, value_name = "CHANNEL", default_value = "picture")]
    pub view: Channel,

    /// How far from the middle the schools go
    #[arg(long, value_name = "METRES", default_value_t = USUAL_ROAMING, value_parser = in_range(ROAMING))]
    pub roaming: f32,

    /// Let schools swim through each other
    #[arg(long = "no-avoidance", action = clap::ArgAction::SetFalse)]
    pub avoidance: bool,

    /// How many neighbours a fish heeds
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = in_range(NEIGHBOURS))]
    pub neighbours: usize,
}

/// The names of the [`StreamMode`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Streaming {
    Auto,
    Subrange,
    SubrangePersistent,
    Orphaned,
    Pooled,
    PooledPersistent,
}

impl From<Streaming> for StreamMode {
    fn from(streaming: Streaming) -> Self {
        match streaming {
            Streaming::Auto => Self::Auto,
            Streaming::Subrange => Self::SubRange,
            Streaming::SubrangePersistent => Self::SubRangePersistent,
            Streaming::Orphaned => Self::Orphaned,
            Streaming::Pooled => Self::Pooled,
            Streaming::PooledPersistent => Self::PooledPersistent,
        }
    }
}

/// What the window shows. `channel.frag.glsl` knows these by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Channel {
    Picture,
    Colour,
    Finish,
    Normal,
    Distance,
    Haze,
}

impl Channel {
    /// The next in a cycle of all.
    pub fn next(self) -> Self {
        let all = Self::value_variants();
        all[(self as usize + 1) % all.len()]
    }
}

/// The name that a choice has on the command line.
pub fn name_of(choice: &impl ValueEnum) -> String {
    choice
        .to_possible_value()
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default()
}
