//! Expressions whose value is a node set.

use super::functions::context;
use super::{Focus, Planner};
use crate::mapping::{Layout, SlotId};
use crate::plan::Expr;
use crate::translate::nodes::{Branch, NodeSet, Part, sorted};
use crate::translate::rules::same_prefix_merge;
use crate::xpath::{self, Axis, CURRENT_DOCUMENT, Function, Start, Step};
use crate::{Error, Result};

impl<'a> Planner<'a> {
    pub fn nodes(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<NodeSet<'a>> {
        self.some_nodes(expr, focus, false)
    }

    /// With `first_only`, the set may leave out any node but the first.
    pub(super) fn some_nodes(
        &self,
        expr: &xpath::Expr,
        focus: &Focus<'a>,
        first_only: bool,
    ) -> Result<NodeSet<'a>> {
        if let Some(node) = focus.node.as_ref().filter(|_| self.lacks_current_document(expr)) {
            let planner = self.with_variables(&[(CURRENT_DOCUMENT.into(), node.clone())]);
            return planner.some_nodes(expr, focus, first_only);
        } else if let Some(documents) = self.documents_of(expr, focus)? {
            return Ok(self.within(NodeSet::all_of(vec![Layout::DOCUMENT]), &documents));
        }
        match expr {
            xpath::Expr::Path(path) => self.path(path, focus, first_only, self.uses_variable(expr)),
            xpath::Expr::Bound(name) => self
                .variable(name)
                .cloned()
                .map(NodeSet::of)
                .ok_or_else(|| Error::bug(format!("${name} is not bound"))),
            xpath::Expr::Call(Function::Data, arguments) => self.some_nodes(&arguments[0], focus, first_only),
            xpath::Expr::Sequence(_) | xpath::Expr::Flwor(_) | xpath::Expr::If(_) => {
                self.sequence_nodes(expr, focus)
            }
            xpath::Expr::Union(parts) => {
                Ok(self.union(parts.iter().map(|part| self.nodes(part, focus)).collect::<Result<_>>()?))
            }
            xpath::Expr::Combine(operator, left, right) => self.combine(*operator, left, right, focus),
            xpath::Expr::Call(Function::Id, arguments) => self.elements_by_id(&arguments[0], focus),
            xpath::Expr::Call(Function::Root, arguments) => {
                Ok(self.roots(self.nodes(arguments.first().unwrap_or(&context()), focus)?))
            }
            xpath::Expr::Call(Function::DistinctValues, arguments) => {
                self.distinct_values(&arguments[0], focus, false)
            }
            other => Err(Error::input(format!("`{other}` is not a node set"))),
        }
    }

    /// A step in parentheses: `a/(b|c)`.
    pub(super) fn group(
        &self,
        set: NodeSet<'a>,
        nodes: &xpath::Expr,
        predicates: &[xpath::Expr],
    ) -> Result<NodeSet<'a>> {
        // Paths that only go down are taken one by one, so that path elimination still applies.
        if let (xpath::Expr::Union(parts), false) = (nodes, self.counts_positions(predicates))
            && let Some(paths) = parts.iter().map(downward_steps).collect::<Option<Vec<_>>>()
        {
            let mut sets = Vec::new();
            for mut steps in paths {
                let mut set = set.clone();
                while !steps.is_empty() {
                    (set, steps) = self.next_step(set, steps, false)?;
                }
                sets.push(set);
            }
            return self.filter(self.union(sets), predicates);
        }
        let (is_uncorrelated, mut branches) = (set.is_uncorrelated, Vec::new());
        for context in self.navigator.branches(set) {
            let found = self.filter_in_document_order(nodes, predicates, &Focus::on(&context.node))?;
            let found = self.navigator.branches(found).into_iter();
            branches.extend(found.map(|branch| context.then(Branch { implies_context: false, ..branch })));
        }
        Ok(NodeSet { has_duplicates: true, is_uncorrelated, ..branches.into() })
    }

    fn path(
        &self,
        path: &xpath::Path,
        focus: &Focus<'a>,
        first_only: bool,
        uses_variable: bool,
    ) -> Result<NodeSet<'a>> {
        let navigator = self.navigator;
        let mut documents = self.start_documents(&path.start, focus)?;
        let mut set = match (&path.start, &focus.node) {
            (Start::Filter(nodes, predicates), _) if documents.is_none() => {
                self.filter_in_document_order(nodes, predicates, focus)?
            }
            (Start::Context, Some(node)) => NodeSet::of(node.clone()),
            _ => NodeSet::all_of(vec![Layout::DOCUMENT]),
        };
        // The steps are taken in all documents, which lets path elimination work, and the result is then restricted.
        // That would be wrong for a step that leads to another document.
        let may_leave = |step: &Step| step.group().is_some() && navigator.state.crosses_documents;
        if let Some(documents) = documents.take_if(|_| path.steps.iter().any(may_leave)) {
            set = self.within(set, &documents);
        }
        set.is_uncorrelated &= !uses_variable;
        let mut steps = &path.steps[..];
        while !steps.is_empty() {
            set = same_prefix_merge::fence(navigator, same_prefix_merge::apply(navigator, set)?, &steps[0])?;
            (set, steps) = match self.steps_by_range(&set, steps) {
                Some((found, rest)) => (found?, rest),
                None => self.next_step(set, steps, first_only)?,
            };
            navigator.state.count_blocks(set.branches.len())?;
        }
        Ok(match documents {
            Some(documents) => self.within(set, &documents),
            None => set,
        })
    }

    /// `(nodes)[…]`. At the top of a query the positions count over each document's nodes, unless those are one set.
    fn filter_in_document_order(
        &self,
        nodes: &xpath::Expr,
        predicates: &[xpath::Expr],
        focus: &Focus<'a>,
    ) -> Result<NodeSet<'a>> {
        let mut set = self.nodes(nodes, focus)?;
        set.is_uncorrelated &= !predicates.iter().any(|predicate| self.uses_variable(predicate));
        let (positional, plain) = self.split_at_last_position(predicates);
        if positional.is_empty() {
            return self.filter(set, plain);
        }
        let NodeSet { is_uncorrelated, has_duplicates, is_singleton, .. } = set;
        let branches = self.navigator.branches(set);
        let is_one_set = if focus.node.is_some() { Expr::TRUE } else { self.is_one_set(nodes)? };
        // `LIMIT` stops at the picked node, where a window would number them all.
        let is_pick = is_one_set == Expr::TRUE && self.is_limited(&branches, positional);
        let is_by_window = is_uncorrelated && !is_pick;
        let branches = if is_by_window {
            let document = |branch: &Branch<'a>| self.set_key(&is_one_set, &branch.node);
            self.count_by_window(
                branches.into_iter().map(|branch| (document(&branch), branch)).collect(),
                positional,
                false,
            )?
        } else {
            self.count_by_subquery(branches, positional, false, is_singleton, has_duplicates)?
        };
        self.filter(
            NodeSet { has_duplicates: has_duplicates && !is_by_window, is_uncorrelated, ..branches.into() },
            plain,
        )
    }

    fn union(&self, sets: Vec<NodeSet<'a>>) -> NodeSet<'a> {
        let mut all =
            NodeSet { is_uncorrelated: sets.iter().all(|set| set.is_uncorrelated), ..NodeSet::default() };
        // Where the nodes so far may be: a slot, a part of its row or else the node table, and whether it is scanned.
        let mut seen: Vec<(SlotId, Option<Part<'a>>, bool)> = Vec::new();
        for set in sets {
            let set = if self.navigator.is_flat() { self.navigator.in_flat_rows(set) } else { set };
            let in_row =
                |part: &Part<'a>| matches!(part, Part::Element | Part::Attribute(..)).then(|| part.clone());
            let joined = set
                .branches
                .iter()
                .flat_map(|b| b.node.element.slots.iter().map(|&slot| (slot, in_row(&b.node.part), false)));
            let added: Vec<_> =
                set.scans.iter().map(|&slot| (slot, Some(Part::Element), true)).chain(joined).collect();
            // Two scans of a slot become one, so they make no duplicates.
            let overlaps =
                added.iter().any(|a| seen.iter().any(|b| a.0 == b.0 && a.1 == b.1 && !(a.2 && b.2)));
            all.has_duplicates |= set.has_duplicates || overlaps;
            seen.extend(added);
            all.scans = sorted(all.scans.into_iter().chain(set.scans));
            all.branches.extend(set.branches);
        }
        all
    }
}

/// The steps of a relative path that has only the child and attribute axes.
fn downward_steps(expr: &xpath::Expr) -> Option<&[Step]> {
    let xpath::Expr::Path(xpath::Path { start: Start::Context, steps }) = expr else { return None };
    steps
        .iter()
        .all(|step| matches!(step, Step::Axis { axis: Axis::Child | Axis::Attribute, .. }))
        .then_some(steps)
}
