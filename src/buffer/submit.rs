//! The replay loop.

use core::fmt;
use core::ops::AddAssign;

use super::{Binder, Decoder, Passes};
use crate::key::{MaterialId, MaterialPass, SortKey};
use crate::record::{Packet, Rest, Run, Site};

/// How many passes one command may run for.
const MAX_PASSES: usize = 256;
/// How many keys are decoded at once for a command's followers. They stay in the first cache.
const LOOK_AHEAD: usize = 256;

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

/// Runs every command of `run`, between the binder's `begin` and `end`.
pub(super) fn submit<K: SortKey, D: Decoder<K>, B: Binder>(
    run: Run<'_, B>,
    decoder: &D,
    binder: &B,
    context: &mut B::Context<'_>,
) -> Result<SubmitStats, SubmitError> {
    crate::profile::scope!("submit");
    binder.begin(context);
    let mut replay = Replay {
        binder,
        bound: None,
        binds: 0,
    };
    // The entries before this place are known to want the material that is bound.
    let mut same_until = 0;
    let result = run.try_for_each(
        #[inline(always)]
        |packet, rest| {
            let wanted = decoder.decode(K::from_bits(packet.key));
            if wanted != replay.bound {
                replay.change_material(wanted, &packet, context)?;
            }
            replay.execute(&packet, context);
            if B::__ALLOWS_FOLLOWERS && wanted == replay.bound {
                let same_material = |rest: &Rest<'_, '_, B>| {
                    if same_until <= rest.index() {
                        let same = |key| decoder.decode(K::from_bits(key)) == wanted;
                        same_until = rest.index() + rest.count_while(LOOK_AHEAD, same);
                    }
                    same_until - rest.index()
                };
                packet.lead(rest, same_material, context);
            }
            Ok(())
        },
    );
    binder.end(context);
    result.map(|()| SubmitStats {
        commands: run.len(),
        material_binds: replay.binds,
    })
}

struct Replay<'a, B> {
    binder: &'a B,
    /// Always the last pass of its material, so a key that equals it needs nothing more.
    bound: Option<MaterialPass>,
    binds: usize,
}

impl<B: Binder> Replay<'_, B> {
    #[inline(always)]
    fn execute(&self, packet: &Packet<'_, B>, context: &mut B::Context<'_>) {
        self.binder.enter(context, packet.site());
        packet.execute(context);
    }

    /// Runs `packet` for every pass of `wanted` but the last, and binds that one.
    #[inline(always)]
    fn change_material(
        &mut self,
        wanted: Option<MaterialPass>,
        packet: &Packet<'_, B>,
        context: &mut B::Context<'_>,
    ) -> Result<(), SubmitError> {
        let Some(mut wanted) = wanted else {
            self.binder.unbind(context);
            self.bound = None;
            return Ok(());
        };
        for _ in 0..MAX_PASSES {
            self.binds += 1;
            if self.binder.bind(context, wanted) == Passes::Done {
                self.bound = Some(wanted);
                return Ok(());
            }
            self.execute(packet, context);
            let Some(next) = wanted.pass.0.checked_add(1) else {
                break;
            };
            wanted.pass.0 = next;
        }
        Err(SubmitError::EndlessPasses {
            material: wanted.material,
            site: packet.site(),
        })
    }
}
