//! The replay loop.

use core::ops::AddAssign;
use core::{fmt, mem};

use super::{Binder, Decoder, Passes, same_material};
use crate::key::{KeyFormat, MaterialId, MaterialPass, SortKey};
use crate::record::{MaterialEnd, Sequence, Site};

/// How many passes one command may run for.
const MAX_PASSES: usize = 256;

/// What a submit did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubmitStats {
    /// Keys submitted. A chain counts once, however many passes it ran for.
    pub commands: usize,
    /// Calls of [`Binder::bind`].
    pub material_binds: usize,
}

impl AddAssign for SubmitStats {
    fn add_assign(&mut self, other: Self) {
        self.commands += other.commands;
        self.material_binds += other.material_binds;
    }
}

/// Why a submit stopped. The buffer still holds all its commands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum SubmitError {
    /// The binder still asked for more after 256 passes of one command. Later commands did not
    /// run.
    #[non_exhaustive]
    EndlessPasses {
        /// The material that never ended.
        material: MaterialId,
        /// The command that was running.
        site: Site,
    },
    /// The allocator refused memory for listing the unsorted commands. None ran.
    OutOfMemory,
}

impl fmt::Display for SubmitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EndlessPasses { material, site } => write!(
                f,
                "material {} asked for more than {MAX_PASSES} passes of {site}; \
                 the binder must return Passes::Done for the last pass",
                material.0
            ),
            Self::OutOfMemory => f.write_str(
                "there is not enough memory to submit the frame; record less in one frame",
            ),
        }
    }
}

impl core::error::Error for SubmitError {}

/// Runs every command of `sequence`, between the binder's `begin` and `end`.
pub(super) fn submit<K: SortKey, D: Decoder<K>, B: Binder>(
    sequence: Sequence<'_, B>,
    decoder: &D,
    binder: &B,
    context: &mut B::Context<'_>,
) -> Result<SubmitStats, SubmitError> {
    crate::profile::scope!("submit");
    Replay::submit(binder, K::__FORMAT, context, |replay, context| {
        replay.run_all(sequence, 0, decoder, context)?;
        Ok(sequence.len())
    })
}

/// Tells the binder if a panic leaves the submit.
struct PanicGuard<'a, 'c, B: Binder> {
    binder: &'a B,
    context: &'a mut B::Context<'c>,
}

impl<B: Binder> Drop for PanicGuard<'_, '_, B> {
    fn drop(&mut self) {
        self.binder.abandon(self.context);
    }
}

/// One submit: it binds materials as the commands need them.
pub(crate) struct Replay<'a, B> {
    binder: &'a B,
    format: &'static KeyFormat,
    /// Always the last pass of its material, so a key that equals it needs nothing more.
    bound: Option<MaterialPass>,
    binds: usize,
}

impl<'a, B: Binder> Replay<'a, B> {
    /// Calls `commands` between the binder's `begin` and `end`. That returns how many it has run.
    #[inline(always)]
    pub(crate) fn submit<'c>(
        binder: &'a B,
        format: &'static KeyFormat,
        context: &mut B::Context<'c>,
        commands: impl FnOnce(&mut Self, &mut B::Context<'c>) -> Result<usize, SubmitError>,
    ) -> Result<SubmitStats, SubmitError> {
        let mut replay = Self {
            binder,
            format,
            bound: None,
            binds: 0,
        };
        binder.begin(context);
        let guard = PanicGuard { binder, context };
        let commands = commands(&mut replay, guard.context);
        mem::forget(guard);
        binder.end(context);
        Ok(SubmitStats {
            commands: commands?,
            material_binds: replay.binds,
        })
    }

    /// Runs the commands of `sequence`, whose places in the submit count from `first`.
    #[inline(always)]
    pub(crate) fn run_all<K: SortKey>(
        &mut self,
        sequence: Sequence<'_, B>,
        first: usize,
        decoder: &impl Decoder<K>,
        context: &mut B::Context<'_>,
    ) -> Result<(), SubmitError> {
        let mut material_end = MaterialEnd::default();
        sequence.try_for_each(
            first,
            #[inline(always)]
            |packet, rest| {
                let wanted = decoder.decode(K::from_bits(packet.key));
                self.run(
                    wanted,
                    context,
                    #[inline(always)]
                    || packet.site(),
                    #[inline(always)]
                    |context| packet.execute(context),
                )?;
                if B::ALLOWS_FOLLOWERS && wanted == self.bound {
                    packet.run_followers(
                        rest,
                        &mut material_end,
                        || same_material(decoder, packet.key),
                        context,
                    );
                }
                Ok(())
            },
        )
    }

    /// Runs one command, once for each pass of the material that it wants.
    #[inline(always)]
    pub(crate) fn run<'c>(
        &mut self,
        wanted: Option<MaterialPass>,
        context: &mut B::Context<'c>,
        site: impl Fn() -> Site,
        mut execute: impl FnMut(&mut B::Context<'c>),
    ) -> Result<(), SubmitError> {
        let format = self.format;
        let site = || site().with_format(format);
        match wanted {
            _ if wanted == self.bound => {}
            None => {
                self.binder.unbind(context);
                self.bound = None;
            }
            Some(first) => self.reach_last_pass(first, context, &site, &mut execute)?,
        }
        self.binder.__enter(context, site());
        execute(context);
        Ok(())
    }

    /// Runs a command for every pass of `wanted` but the last, and binds that one.
    #[inline(always)]
    fn reach_last_pass<'c>(
        &mut self,
        mut wanted: MaterialPass,
        context: &mut B::Context<'c>,
        site: &impl Fn() -> Site,
        execute: &mut impl FnMut(&mut B::Context<'c>),
    ) -> Result<(), SubmitError> {
        for _ in 0..MAX_PASSES {
            self.binds += 1;
            if self.binder.bind(context, wanted) == Passes::Done {
                self.bound = Some(wanted);
                return Ok(());
            }
            self.binder.__enter(context, site());
            execute(context);
            let Some(next) = wanted.pass.0.checked_add(1) else {
                break;
            };
            wanted.pass.0 = next;
        }
        Err(SubmitError::EndlessPasses {
            material: wanted.material,
            site: site(),
        })
    }
}
