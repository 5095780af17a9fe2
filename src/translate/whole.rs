//! Steps from all the elements of some slots. A slot tells its path, so most need no join.

use super::Rule;
use super::node::{Branch, Set, group_by, sorted};
use super::sideways::extend;
use super::test::Test;
use super::translator::Translator;
use crate::mapping::{Role, SlotId};
use crate::sql::Expr;

impl Translator<'_> {
    /// Branches that yield every element of `slots`: one for each column binding.
    pub fn scan(&self, slots: &[SlotId]) -> Vec<Branch> {
        let mut branches = Vec::new();
        for (binding, slots) in group_by(slots.iter().copied(), |&slot| self.layout[slot].binding) {
            let heads = &self.layout[binding.relation].heads;
            let is_deep =
                |&slot: &SlotId| self.layout[self.layout[slot].head].parents.iter().any(|above| above.0 > 0);
            let rules = [
                (Rule::PathElimination, slots.iter().any(is_deep)),
                (Rule::JoinElimination, slots.len() < heads.len()),
                (Rule::SamePostfixMerge, slots.len() > 1),
                (Rule::FullPostfixMerge, slots.len() > 1 && slots.len() == heads.len()),
            ];
            rules.into_iter().filter(|(_, applies)| *applies).for_each(|(rule, _)| self.fired(rule));
            branches.extend(self.rows_of(&slots, heads, |_| Expr::TRUE));
        }
        branches
    }

    /// All of a set as branches.
    pub fn branches(&self, set: Set) -> Vec<Branch> {
        self.scan(&set.whole).into_iter().chain(set.branches).collect()
    }

    /// The children in `targets` of all elements of `parents`.
    pub fn whole_children(&self, parents: &[SlotId], targets: &[SlotId], test: &Test) -> Set {
        let is_parent = |slot: &SlotId| parents.binary_search(slot).is_ok();
        let (free, bound): (Vec<SlotId>, Vec<SlotId>) =
            targets.iter().partition(|&&slot| self.layout[slot].parents.iter().all(is_parent));
        let needed = sorted(
            bound.iter().flat_map(|&slot| self.layout[slot].parents.iter().copied().filter(is_parent)),
        );
        self.gather(
            free,
            extend(self.scan(&needed), |parent| self.children_in(&parent.element, &bound)),
            test,
        )
    }

    /// The descendants of all elements of `ancestors`, and with `or_self` those elements too.
    pub fn whole_descendants(&self, ancestors: &[SlotId], test: &Test, or_self: bool) -> Set {
        let layout = self.layout;
        let is_ancestor = |slot: SlotId| ancestors.binary_search(&slot).is_ok();
        let is_free = |&slot: &SlotId| {
            let lineage = std::iter::successors(Some(slot), |&slot| layout[slot].parents.first().copied());
            lineage.skip(usize::from(!or_self)).any(is_ancestor)
        };
        let own = ancestors.iter().copied().filter(|&slot| or_self && self.may_pass(slot, test));
        let (free, bound): (Vec<SlotId>, Vec<SlotId>) =
            sorted(own.chain(self.descendant_slots(ancestors, test))).into_iter().partition(is_free);
        // The rest are reached only by recursion, so some of their elements lie outside.
        let needed: Vec<SlotId> =
            ancestors.iter().copied().filter(|&a| bound.iter().any(|&b| layout.contains(a, b))).collect();
        let found = extend(self.scan(&needed), |ancestor| self.by_range(&ancestor.element, &bound));
        Set { repeats: !found.is_empty(), ..self.gather(free, found, test) }
    }

    /// A general slot stays whole only if the test asks nothing of its names.
    fn gather(&self, slots: Vec<SlotId>, found: Vec<Branch>, test: &Test) -> Set {
        let is_named = test.local.is_some() || test.namespace.is_some();
        let (general, whole): (Vec<SlotId>, Vec<SlotId>) =
            slots.into_iter().partition(|&s| is_named && self.layout[s].role == Role::General);
        let branches = self.passing(self.scan(&general).into_iter().chain(found).collect(), test);
        Set { branches, ..Set::everywhere(whole) }
    }
}
