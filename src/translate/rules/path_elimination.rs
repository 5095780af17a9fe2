//! Path elimination: the tables above the first predicate are not read.
//!
//! ```text
//! Join: field.xml_parent = thesis.xml_id    ->    Scan: field, of the path /dblp/thesis/field
//! ├─ Scan: thesis
//! └─ Scan: field
//! ```
//!
//! It applies to a step down from *all* elements of some slots, for each target slot whose every element has such a
//! parent or ancestor. Through recursion a slot can be reached from elsewhere too, and then the join stays.

use crate::mapping::{Layout, Role, SlotId};
use crate::translate::navigator::Navigator;
use crate::translate::nodes::{Branch, NodeSet, StepTest, extend, sorted};

/// The children in `targets` of all elements of `parents`, which is sorted.
pub fn children<'a>(
    navigator: Navigator<'a>,
    parents: &[SlotId],
    targets: &[SlotId],
    test: &StepTest,
) -> NodeSet<'a> {
    let layout = navigator.layout;
    let is_parent = |slot: &SlotId| parents.binary_search(slot).is_ok();
    let targets = targets.iter().filter(|&&slot| layout[slot].parents.iter().any(is_parent));
    let (scanned, joined): (Vec<SlotId>, Vec<SlotId>) =
        targets.partition(|&&slot| layout[slot].parents.iter().all(is_parent));
    let needed =
        sorted(joined.iter().flat_map(|&slot| layout[slot].parents.iter().copied().filter(is_parent)));
    let found = extend(navigator.scan(&needed), |parent| navigator.children_in(&parent.element, &joined));
    union(navigator, scanned, found, test)
}

/// The descendants of all elements of `ancestors`, which is sorted, and with `or_self` those elements too.
pub fn descendants<'a>(
    navigator: Navigator<'a>,
    ancestors: &[SlotId],
    test: &StepTest,
    or_self: bool,
) -> NodeSet<'a> {
    let layout = navigator.layout;
    let is_always_inside = |&slot: &SlotId| {
        let lineage = std::iter::successors(Some(slot), |&slot| layout[slot].parents.first().copied());
        lineage.skip(usize::from(!or_self)).any(|above| ancestors.binary_search(&above).is_ok())
    };
    let selves = ancestors.iter().copied().filter(|&slot| or_self && test.may_pass(layout, slot));
    let (scanned, joined): (Vec<SlotId>, Vec<SlotId>) =
        sorted(selves.chain(test.descendant_slots(layout, ancestors)))
            .into_iter()
            .partition(is_always_inside);
    let needed: Vec<SlotId> = ancestors
        .iter()
        .copied()
        .filter(|&outer| joined.iter().any(|&inner| layout.contains(outer, inner)))
        .collect();
    let found = extend(navigator.scan(&needed), |ancestor| navigator.by_range(&ancestor.element, &joined));
    NodeSet { has_duplicates: !found.is_empty(), ..union(navigator, scanned, found, test) }
}

/// Whether a scan of the slot has saved reading any table above it.
pub fn has_skipped_tables(layout: &Layout, slot: SlotId) -> bool {
    layout[layout[slot].head].parents.iter().any(|&parent| parent != Layout::DOCUMENT)
}

/// A general slot has elements of many names, so a name test makes its scan a branch with a filter.
fn union<'a>(
    navigator: Navigator<'a>,
    scanned: Vec<SlotId>,
    joined: Vec<Branch<'a>>,
    test: &StepTest,
) -> NodeSet<'a> {
    let is_named = test.local.is_some() || test.namespace.is_some();
    let (filtered, scans): (Vec<SlotId>, Vec<SlotId>) =
        scanned.into_iter().partition(|&slot| is_named && navigator.layout[slot].role == Role::General);
    // If the name can be in no other general slot, it alone finds the rows. The list of their paths is long.
    let layout = navigator.layout;
    let may_pass = |slot: &SlotId| layout[*slot].role == Role::General && test.may_pass(layout, *slot);
    let is_every = !filtered.is_empty()
        && layout.slot_ids().filter(may_pass).all(|slot| filtered.binary_search(&slot).is_ok());
    let by_name = |branch: Branch<'a>| match is_every {
        true => branch.clone().without(&branch.node.element.row.path_in(&branch.node.element.slots)),
        false => branch,
    };
    let branches = navigator
        .scan(&filtered)
        .into_iter()
        .map(by_name)
        .chain(joined)
        .filter_map(|branch| branch.passing(test));
    NodeSet { branches: branches.collect(), ..NodeSet::all_of(scans) }
}
