//! Listing what a frame holds.

use core::marker::PhantomData;
use core::{fmt, iter};

use crate::buffer::decoder::Decoder;
use crate::key::{MaterialPass, SortKey};
use crate::record::{Sequence, Site};

/// A frame's commands in the order they would run. Print it, [`log`](Self::log) it, write it as
/// [a page](Self::to_html), or go through its [`commands`](Self::commands).
///
/// With the `labels` feature, each line also has its label and the `file:line` that recorded it.
pub struct Listing<'a, K, D, B> {
    run: Sequence<'a, B>,
    decoder: &'a D,
    key: PhantomData<fn() -> K>,
}

impl<'a, K: SortKey, D: Decoder<K>, B> Listing<'a, K, D, B> {
    pub(crate) fn new(run: Sequence<'a, B>, decoder: &'a D) -> Self {
        Self {
            run,
            decoder,
            key: PhantomData,
        }
    }

    /// One item for each command. A chain gives one for itself, then one for each of its commands.
    pub fn commands(&self) -> impl Iterator<Item = CommandInfo<K>> + use<'a, K, D, B> {
        let decoder = self.decoder;
        self.run.packets().flat_map(move |packet| {
            let key = K::from_bits(packet.key);
            let material = decoder.decode(key);
            let links = packet
                .links()
                .enumerate()
                .map(|(position, site)| (Some(position), site));
            iter::once((None, packet.site()))
                .chain(links)
                .map(move |(chain_position, site)| CommandInfo {
                    key,
                    material,
                    chain_position,
                    site,
                })
        })
    }

    /// Sends one line for each command to the `log` crate.
    pub fn log(&self, level: log::Level)
    where
        K: fmt::Debug,
    {
        if log::log_enabled!(target: "command_buffer", level) {
            self.commands()
                .for_each(|command| log::log!(target: "command_buffer", level, "{command}"));
        }
    }
}

impl<K: SortKey + fmt::Debug, D: Decoder<K>, B> fmt::Display for Listing<'_, K, D, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.commands()
            .try_for_each(|command| writeln!(f, "{command}"))
    }
}

impl<K: SortKey + fmt::Debug, D: Decoder<K>, B> fmt::Debug for Listing<'_, K, D, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.commands()).finish()
    }
}

/// One line of a [`Listing`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CommandInfo<K> {
    /// The key that it runs under.
    pub key: K,
    /// What the decoder reads from that key.
    pub material: Option<MaterialPass>,
    /// Its place in its chain, if it is in one.
    pub chain_position: Option<usize>,
    /// Its position, type name, label and location.
    pub site: Site,
}

impl<K: fmt::Debug> fmt::Display for CommandInfo<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.chain_position {
            None => write!(f, "{:>6} {:?} ", self.site.index(), self.key)?,
            Some(_) => f.write_str("       + ")?,
        }
        self.site.describe(f)
    }
}
