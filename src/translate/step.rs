//! One step of a path, or several that are taken together.

use super::node::{Element, Node, Part, Set, sorted};
use super::positions::Pick;
use super::sideways::{extend, is_reverse};
use super::test::Test;
use super::translator::Translator;
use crate::Result;
use crate::mapping::{Role, SlotId};
use crate::xpath::{self, Axis, NodeTest, Step};

/// A step as it is translated.
struct Move<'e> {
    axis: Axis,
    test: Test,
    predicates: &'e [xpath::Expr],
}

impl Translator<'_> {
    /// Takes the first of `steps`, or two where `//` and the next are one step.
    pub fn advance<'e>(&self, set: Set, steps: &'e [Step], first_only: bool) -> Result<(Set, &'e [Step])> {
        let (step, rest) = match steps {
            [] => return Ok((set, steps)),
            [Step::Group { nodes, predicates }, rest @ ..] => {
                return Ok((self.group(set, nodes, predicates)?, rest));
            }
            [Step::Axis { axis, test, predicates }, rest @ ..] => (Move::new(*axis, test, predicates), rest),
        };
        let (step, rest) = match (steps, rest) {
            (
                [Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, .. }, ..],
                [
                    Step::Axis {
                        axis: axis @ (Axis::Child | Axis::Attribute | Axis::Descendant),
                        test,
                        predicates,
                    },
                    later @ ..,
                ],
            ) if step.predicates.is_empty() => {
                let next = Move::new(*axis, test, predicates);
                if *axis != Axis::Attribute
                    && next.test.leaves.is_empty()
                    && !self.counts_positions(next.predicates)
                {
                    (Move { axis: Axis::Descendant, ..next }, later)
                } else {
                    (Move { test: Test::containers(), ..step }, rest)
                }
            }
            _ => (step, rest),
        };
        Ok((self.step(set, step, first_only && rest.is_empty())?, rest))
    }

    fn step(&self, set: Set, mut step: Move<'_>, first_only: bool) -> Result<Set> {
        let context = sorted(
            set.whole.iter().copied().chain(set.branches.iter().flat_map(|b| b.node.element.slots.to_vec())),
        );
        let by_slots = step.test.leaves.is_empty() && !self.is_flat();
        let is_child = step.axis == Axis::Child && by_slots;
        let pick = step.predicates.first().and_then(Pick::of);
        let wants_first = first_only
            && (step.predicates.is_empty() || (step.predicates.len() == 1 && pick == Some(Pick::Nth(1))));
        let pick = pick.or(wants_first.then_some(Pick::Nth(1)));
        let picked = pick.filter(|_| is_child).and_then(|pick| self.picked_slots(&context, &step.test, pick));
        if picked.is_some() || (wants_first && step.axis == Axis::Child) {
            step.predicates = step.predicates.get(1..).unwrap_or_default();
        }
        let is_one_each = picked.is_some()
            || matches!(step.axis, Axis::Itself | Axis::Parent)
            || (step.axis == Axis::Attribute && step.test.name().is_some())
            || (is_child && self.picked_slots(&context, &step.test, Pick::Last).is_some());
        let targets = picked.or_else(|| is_child.then(|| self.child_slots(&context, &step.test)));
        let find = |node: &Node| match (&targets, node.as_element()) {
            (Some(targets), Some(element)) => self.passing(self.children_in(element, targets), &step.test),
            _ => self.axis(node, step.axis, &step.test),
        };

        let is_downward = matches!(step.axis, Axis::Descendant | Axis::DescendantOrSelf);
        let stays_apart = matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Itself)
            || set.single
            || (is_downward
                && self.layout.are_disjoint(&context)
                && set.branches.iter().all(|b| b.node.part == Part::Itself));
        let mut found = Set {
            repeats: set.repeats || !stays_apart,
            single: set.single && is_one_each,
            standalone: set.standalone,
            ..Set::default()
        };
        let (counted, plain) = self.split_at_last_position(step.predicates);
        if !counted.is_empty() {
            found.single |= set.single && counted.last().and_then(Pick::of).is_some_and(Pick::is_one);
            let whole = match &targets {
                Some(targets) => set
                    .whole
                    .iter()
                    .copied()
                    .filter(|&s| self.layout.children(s).any(|c| targets.contains(&c)))
                    .collect(),
                None => set.whole,
            };
            let contexts = self.branches(Set { whole, ..set });
            let candidates = contexts.into_iter().map(|context| (find(&context.node), context)).collect();
            found.branches = self.count_positions(
                candidates,
                counted,
                is_reverse(step.axis),
                is_one_each,
                found.standalone,
            )?;
            return self.filter(found.named(step.test.name()), plain);
        }
        let from_whole = match &targets {
            Some(targets) => {
                self.whole_children(&set.whole, &self.own_children(&set.whole, targets), &step.test)
            }
            None if is_downward && by_slots => {
                self.whole_descendants(&set.whole, &step.test, step.axis == Axis::DescendantOrSelf)
            }
            None => Set { branches: extend(self.scan(&set.whole), find), ..Set::default() },
        };
        if is_downward && set.branches.is_empty() && by_slots {
            found.repeats = from_whole.repeats;
        }
        found.repeats |= from_whole.repeats;
        found.whole = from_whole.whole;
        found.branches = from_whole.branches.into_iter().chain(extend(set.branches, find)).collect();
        self.filter(found.named(step.test.name()), plain)
    }

    fn own_children(&self, parents: &[SlotId], targets: &[SlotId]) -> Vec<SlotId> {
        targets
            .iter()
            .copied()
            .filter(|&slot| self.layout[slot].parents.iter().any(|p| parents.binary_search(p).is_ok()))
            .collect()
    }

    /// The slots that hold the picked child of each parent and no other, if the layout keeps it apart.
    fn picked_slots(&self, parents: &[SlotId], test: &Test, pick: Pick) -> Option<Vec<SlotId>> {
        let (name, mut slots) = (test.name()?, Vec::new());
        for &parent in parents {
            match (self.layout[parent].edge(&name), pick) {
                (None, _)
                    if self.layout[parent].general.is_some()
                        && self.layout.is_general_child(parent, &name) =>
                {
                    return None;
                }
                (None, _) => {}
                (Some(edge), _) if !edge.occurs.repeats() => {
                    // A recursive slot may hold an only child of one parent and several of another.
                    let only =
                        edge.inlined.first().or(edge.rest.as_ref()).filter(|_| pick.includes_only_one());
                    slots.extend(only);
                }
                (Some(edge), Pick::Nth(position)) => {
                    slots.push(*edge.inlined.get(usize::try_from(position).ok()? - 1)?)
                }
                (Some(_), _) => return None,
            }
        }
        let is_shared = |slot: &SlotId| {
            self.layout[*slot].parents.iter().any(|&parent| {
                parents.contains(&parent)
                    && self.layout[parent]
                        .edge(&name)
                        .is_some_and(|edge| edge.occurs.repeats() && edge.rest == Some(*slot))
            })
        };
        (!slots.iter().any(is_shared)).then(|| sorted(slots))
    }

    /// Takes child steps together, as one range of numbers, where the form asks for that.
    pub fn leap<'e>(&self, set: &Set, steps: &'e [Step]) -> Option<(Result<Set>, &'e [Step])> {
        let elements: Vec<&Element> =
            set.branches.iter().map(|branch| branch.node.as_element()).collect::<Option<_>>()?;
        let mut targets = sorted(elements.iter().flat_map(|element| element.slots.to_vec()));
        if !set.whole.is_empty() || set.single && targets.is_empty() || !self.layout.are_disjoint(&targets) {
            return None;
        }
        let (mut taken, mut last, mut joins) = (0, &[][..], 0);
        while let Some(Step::Axis { axis: Axis::Child, test, predicates }) =
            steps.get(taken).filter(|_| last.is_empty())
        {
            let test = Test::new(Axis::Child, test);
            let children = self.child_slots(&targets, &test);
            let is_exact =
                |&slot: &SlotId| self.layout[slot].role == Role::Element && !self.layout.contains(slot, slot);
            if !test.leaves.is_empty() || self.counts_positions(predicates) || !children.iter().all(is_exact)
            {
                break;
            }
            joins += usize::from(children.iter().any(|&slot| self.layout[slot].is_head()));
            (taken, last, targets) = (taken + 1, predicates, children);
        }
        // One level is no leap for a predicate, which is better off with the parent key.
        if joins < 2 || !self.form(|site| site.has_route = true).by_range {
            return None;
        }
        let branches = extend(set.branches.clone(), |node| self.by_range(&node.element, &targets));
        let landed = Set { branches, repeats: set.repeats, standalone: set.standalone, ..Set::default() };
        Some((self.filter(landed, last), &steps[taken..]))
    }
}

impl<'e> Move<'e> {
    fn new(axis: Axis, test: &NodeTest, predicates: &'e [xpath::Expr]) -> Self {
        let mut test = Test::new(axis, test);
        let predicates = test.absorb(predicates);
        Self { axis, test, predicates }
    }
}
