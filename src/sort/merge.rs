//! Merging sorted lists.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

/// Replaces the contents of `out` with the entries of the sorted `lists`, in key order. Among
/// equal keys, an earlier list comes first.
pub(crate) fn merge<'a, V: Copy + 'a>(
    lists: impl DoubleEndedIterator<Item = &'a [(u64, V)]> + Clone,
    out: &mut Vec<(u64, V)>,
) -> Result<(), TryReserveError> {
    let total = lists
        .clone()
        .fold(0, |total: usize, list| total.saturating_add(list.len()));
    out.try_reserve(total.saturating_sub(out.len()))?;
    // Whatever `out` held serves as filler, so a warm call writes nothing here.
    match lists.clone().find_map(<[_]>::first) {
        Some(&filler) => out.resize(total, filler),
        None => out.clear(),
    }
    let mut start = total;
    for list in lists.rev() {
        start -= list.len();
        merge_into_gap(list, &mut out[start..]);
    }
    Ok(())
}

/// `out` is a gap as long as `list`, then sorted entries. Leaves it holding both, sorted.
fn merge_into_gap<V: Copy>(mut list: &[(u64, V)], out: &mut [(u64, V)]) {
    let mut written = 0;
    // The gap is always as long as what is left of `list`.
    while let Some(&next) = out.get(written + list.len()).filter(|_| !list.is_empty()) {
        let mut taken = 0;
        for (slot, &entry) in out[written..].iter_mut().zip(list) {
            if entry.0 > next.0 {
                break;
            }
            *slot = entry;
            taken += 1;
        }
        out[written + taken] = next;
        written += taken + 1;
        list = &list[taken..];
    }
    out[written..][..list.len()].copy_from_slice(list);
}
