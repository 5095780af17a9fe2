//! One step of a path, or several that are taken together.

use super::Planner;
use super::positions::Pick;
use crate::Result;
use crate::mapping::{Layout, Role, SlotId};
use crate::translate::navigator::is_reverse;
use crate::translate::nodes::{Element, Node, NodeSet, Part, StepTest, extend, sorted};
use crate::translate::rules::path_elimination;
use crate::xpath::{self, Axis, NodeTest, Step};

/// A step with its node test resolved.
struct AxisStep<'e> {
    axis: Axis,
    test: StepTest,
    predicates: &'e [xpath::Expr],
}

impl<'a> Planner<'a> {
    /// Takes the first of `steps`, or two where `//` and the next are one step. Gives the steps that are left.
    pub(super) fn next_step<'e>(
        &self,
        set: NodeSet<'a>,
        steps: &'e [Step],
        first_only: bool,
    ) -> Result<(NodeSet<'a>, &'e [Step])> {
        let (mut step, mut rest, is_any_node) = match steps {
            [] => return Ok((set, steps)),
            [Step::Group { nodes, predicates }, rest @ ..] => {
                return Ok((self.group(set, nodes, predicates)?, rest));
            }
            [Step::Axis { axis, test, predicates }, rest @ ..] => {
                (AxisStep::new(*axis, test, predicates), rest, *test == NodeTest::Node)
            }
        };
        if step.axis == Axis::DescendantOrSelf
            && is_any_node
            && step.predicates.is_empty()
            && let [
                Step::Axis {
                    axis: axis @ (Axis::Child | Axis::Attribute | Axis::Descendant),
                    test,
                    predicates,
                },
                later @ ..,
            ] = rest
        {
            let next = AxisStep::new(*axis, test, predicates);
            if *axis != Axis::Attribute
                && next.test.leaves.is_empty()
                && !self.counts_positions(next.predicates)
            {
                (step, rest) = (AxisStep { axis: Axis::Descendant, ..next }, later);
            } else {
                // The next step finds nothing below any other kind of node.
                step.test = StepTest::containers();
            }
        }
        Ok((self.step(set, step, first_only && rest.is_empty())?, rest))
    }

    /// Takes several child steps as one range join, which skips the levels between, if the form asks for that.
    pub(super) fn steps_by_range<'e>(
        &self,
        set: &NodeSet<'a>,
        steps: &'e [Step],
    ) -> Option<(Result<NodeSet<'a>>, &'e [Step])> {
        let (navigator, layout) = (self.navigator, self.navigator.layout);
        let elements: Vec<&Element<'a>> =
            set.branches.iter().map(|branch| branch.node.as_element()).collect::<Option<_>>()?;
        let mut targets = sorted(elements.iter().flat_map(|element| element.slots.to_vec()));
        if !set.scans.is_empty() || set.is_singleton && targets.is_empty() || !layout.are_disjoint(&targets) {
            return None;
        }
        let (mut taken, mut last_predicates, mut joins) = (0, &[][..], 0);
        while let Some(Step::Axis { axis: Axis::Child, test, predicates }) =
            steps.get(taken).filter(|_| last_predicates.is_empty())
        {
            let test = StepTest::new(Axis::Child, test);
            let children = test.child_slots(layout, &targets);
            let has_one_depth =
                |&slot: &SlotId| layout[slot].role == Role::Element && !layout.contains(slot, slot);
            if !test.leaves.is_empty()
                || self.counts_positions(predicates)
                || !children.iter().all(has_one_depth)
            {
                break;
            }
            joins += usize::from(children.iter().any(|&slot| layout[slot].is_head()));
            (taken, last_predicates, targets) = (taken + 1, predicates, children);
        }
        // A single join is better off with the parent key.
        if joins < 2 || !navigator.form(|site| site.has_range = true).by_range {
            return None;
        }
        let branches = extend(set.branches.clone(), |node| navigator.by_range(&node.element, &targets));
        let found = NodeSet {
            has_duplicates: set.has_duplicates,
            is_uncorrelated: set.is_uncorrelated,
            ..branches.into()
        };
        Some((self.filter(found, last_predicates), &steps[taken..]))
    }

    fn step(&self, set: NodeSet<'a>, mut step: AxisStep<'_>, first_only: bool) -> Result<NodeSet<'a>> {
        let (navigator, layout) = (self.navigator, self.navigator.layout);
        let context = sorted(
            set.scans.iter().copied().chain(set.branches.iter().flat_map(|b| b.node.element.slots.to_vec())),
        );
        let finds_elements = step.test.leaves.is_empty() && !navigator.is_flat();
        let finds_children = step.axis == Axis::Child && finds_elements;

        // A position needs no counting if the layout has that occurrence in slots of its own.
        let pick = step.predicates.first().and_then(Pick::of);
        let wants_first = first_only
            && (step.predicates.is_empty() || (step.predicates.len() == 1 && pick == Some(Pick::Nth(1))));
        let pick = pick.or(wants_first.then_some(Pick::Nth(1))).filter(|_| finds_children);
        let picked = pick.and_then(|pick| picked_slots(layout, &context, &step.test, pick));
        if picked.is_some() || (wants_first && step.axis == Axis::Child) {
            step.predicates = step.predicates.get(1..).unwrap_or_default();
        }
        let finds_one_each = picked.is_some()
            || matches!(step.axis, Axis::Itself | Axis::Parent)
            || (step.axis == Axis::Attribute && step.test.name().is_some())
            || (finds_children && picked_slots(layout, &context, &step.test, Pick::Last).is_some());
        let children = picked.or_else(|| finds_children.then(|| step.test.child_slots(layout, &context)));
        let find = |node: &Node<'a>| match (&children, node.as_element()) {
            (Some(slots), Some(element)) => navigator
                .children_in(element, slots)
                .into_iter()
                .filter_map(|child| child.passing(&step.test))
                .collect(),
            _ => navigator.axis(node, step.axis, &step.test),
        };

        let is_descendant = matches!(step.axis, Axis::Descendant | Axis::DescendantOrSelf);
        let finds_each_once = matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Itself)
            || set.is_singleton
            || (is_descendant
                && layout.are_disjoint(&context)
                && set.branches.iter().all(|b| b.node.part == Part::Element));
        let mut found = NodeSet {
            has_duplicates: set.has_duplicates || !finds_each_once,
            is_singleton: set.is_singleton && finds_one_each,
            is_uncorrelated: set.is_uncorrelated,
            ..NodeSet::default()
        };
        let (positional, plain) = self.split_at_last_position(step.predicates);
        if positional.is_empty() {
            let from_scans = match &children {
                Some(slots) => path_elimination::children(navigator, &set.scans, slots, &step.test),
                None if is_descendant && finds_elements => path_elimination::descendants(
                    navigator,
                    &set.scans,
                    &step.test,
                    step.axis == Axis::DescendantOrSelf,
                ),
                None => extend(navigator.scan(&set.scans), find).into(),
            };
            let is_all_scans = is_descendant && finds_elements && set.branches.is_empty();
            found.has_duplicates = from_scans.has_duplicates || (found.has_duplicates && !is_all_scans);
            found.scans = from_scans.scans;
            found.branches = from_scans.branches.into_iter().chain(extend(set.branches, find)).collect();
        } else {
            found.is_singleton |=
                set.is_singleton && positional.last().and_then(Pick::of).is_some_and(Pick::is_one);
            let mut set = set;
            set.scans.retain(|&slot| {
                children
                    .as_ref()
                    .is_none_or(|slots| layout.children(slot).any(|child| slots.contains(&child)))
            });
            let candidates =
                navigator.branches(set).into_iter().map(|context| (find(&context.node), context)).collect();
            found.branches = self.count_positions(
                candidates,
                positional,
                is_reverse(step.axis),
                finds_one_each,
                found.is_uncorrelated,
            )?;
        }
        self.filter(found.named(step.test.name()), plain)
    }
}

impl<'e> AxisStep<'e> {
    fn new(axis: Axis, test: &NodeTest, predicates: &'e [xpath::Expr]) -> Self {
        let mut test = StepTest::new(axis, test);
        let predicates = test.absorb(predicates);
        Self { axis, test, predicates }
    }
}

/// The slots that hold the picked child of each parent and no other child, if the layout has such slots.
fn picked_slots(layout: &Layout, parents: &[SlotId], test: &StepTest, pick: Pick) -> Option<Vec<SlotId>> {
    let (name, mut slots) = (test.name()?, Vec::new());
    for &parent in parents {
        match (layout[parent].edge(&name), pick) {
            (None, _) if layout[parent].general.is_some() && layout.is_general_child(parent, &name) => {
                return None;
            }
            (None, _) => {}
            (Some(edge), _) if !edge.occurs.repeats() => {
                slots.extend(edge.inlined.first().or(edge.rest.as_ref()).filter(|_| pick.keeps_only_child()));
            }
            (Some(edge), Pick::Nth(position)) => {
                slots.push(*edge.inlined.get(usize::try_from(position).ok()? - 1)?)
            }
            (Some(_), _) => return None,
        }
    }
    // A recursive slot may hold the only child of one parent and several children of another.
    let holds_several = |slot: &SlotId| {
        layout[*slot].parents.iter().any(|&parent| {
            parents.contains(&parent)
                && layout[parent]
                    .edge(&name)
                    .is_some_and(|edge| edge.occurs.repeats() && edge.rest == Some(*slot))
        })
    };
    (!slots.iter().any(holds_several)).then(|| sorted(slots))
}
