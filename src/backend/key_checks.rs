//! Validation of keys: whether they are in order, and whether they say the truth about their draws.

use core::fmt;
use std::collections::HashSet;

use crate::Site;
use crate::batch::MeshPart;

/// A key that makes its draw wrong or slow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyMistake {
    /// A command ran after one with a higher key.
    Unsorted,
    /// Opaque draws of one material came back to a mesh after another.
    MeshId,
    /// A draw that blends has an opaque key.
    BlendedAsOpaque,
    /// A draw that does not blend follows one whose blending would otherwise suit any order.
    CoversBlended,
}

impl fmt::Display for KeyMistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unsorted => {
                "the buffer is not sorted, so its commands run in the order of recording; call `sort` \
                 before `submit`"
            }
            Self::MeshId => {
                "the keys' `MeshId`s do not follow the meshes, so the draws of one mesh are not \
                 neighbours and cannot merge; give each mesh one `MeshId` of its own, or record with `draw`"
            }
            Self::BlendedAsOpaque => {
                "a blended draw has an opaque key, so it does not sort back to front after the opaque \
                 ones; use a translucent key, or record a blended material with `draw`"
            }
            Self::CoversBlended => {
                "this opaque draw may cover a blended one that has an opaque key; give that a \
                 translucent key or a later layer"
            }
        })
    }
}

/// How a draw's colour depends on what was drawn before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blending {
    /// It writes no colour.
    NoColor,
    /// It replaces the colour.
    Off,
    /// Such draws give the same colour in any order, as additive ones do.
    Commutative,
    /// The order matters.
    Ordered,
}

/// Follows the commands of one submit.
#[derive(Debug, Default)]
pub struct KeyChecks {
    /// The sorted bits of the last key.
    last_key: u64,
    /// The index of the last command that drew.
    last_draw: Option<usize>,
    /// The layer in which a draw with commutative blending has had an opaque key.
    blended_layer: Option<u64>,
    /// The key's bits before the mesh, and the mesh, of the last draw that had both.
    last_mesh: Option<(u64, MeshPart)>,
    /// The meshes that have been drawn under those bits.
    meshes: HashSet<MeshPart>,
}

impl KeyChecks {
    /// A submit begins or ends.
    pub fn reset(&mut self) {
        (self.last_key, self.last_draw) = (0, None);
        (self.blended_layer, self.last_mesh) = (None, None);
    }

    /// A command is about to run.
    pub fn enter(&mut self, site: Site) -> Option<KeyMistake> {
        let key = site.key() & !site.format().unsorted_mask;
        (core::mem::replace(&mut self.last_key, key) > key).then_some(KeyMistake::Unsorted)
    }

    /// A command draws, with `mesh` if it could merge with others of that mesh.
    ///
    /// A key speaks only for its command's first draw. Later passes and later draws of a chain may
    /// well blend or have other meshes.
    pub fn draw(
        &mut self,
        site: Site,
        mesh: Option<MeshPart>,
        blending: Blending,
    ) -> Option<KeyMistake> {
        if self.last_draw.replace(site.index()) == Some(site.index()) {
            return None;
        }
        let key = (site.format().opaque)(site.key())?;
        match blending {
            Blending::Ordered => return Some(KeyMistake::BlendedAsOpaque),
            Blending::Commutative => self.blended_layer = Some(key.layer),
            Blending::Off if self.blended_layer.take() == Some(key.layer) => {
                return Some(KeyMistake::CoversBlended);
            }
            Blending::Off | Blending::NoColor => {}
        }
        let (group, mesh) = key.before_mesh.zip(mesh).filter(|_| !site.is_chain())?;
        match self.last_mesh.replace((group, mesh)) {
            Some(last) if last == (group, mesh) => return None,
            Some((last_group, _)) if last_group == group => {}
            _ => self.meshes.clear(),
        }
        (!self.meshes.insert(mesh)).then_some(KeyMistake::MeshId)
    }
}
