//! Expressions whose value is a node set.

use super::node::{Branch, Focus, Part, Set, sorted};
use super::sideways::only;
use super::translator::Translator;
use crate::mapping::{ColumnId, Layout, SlotId};
use crate::xpath::{self, Axis, Function, Start, Step};
use crate::{Error, Result};

impl Translator<'_> {
    pub fn nodes(&self, expr: &xpath::Expr, focus: &Focus) -> Result<Set> {
        self.some_nodes(expr, focus, false)
    }

    /// With `first_only`, the set may leave out any node but the first.
    pub fn some_nodes(&self, expr: &xpath::Expr, focus: &Focus, first_only: bool) -> Result<Set> {
        match expr {
            xpath::Expr::Path(path) => self.path(path, focus, first_only, self.uses_variable(expr)),
            xpath::Expr::Bound(name) => {
                self.bound_node(name).map(Set::of).ok_or_else(|| Error::bug(format!("${name} is not bound")))
            }
            xpath::Expr::Call(Function::Data, arguments) => self.some_nodes(&arguments[0], focus, first_only),
            xpath::Expr::Sequence(_) | xpath::Expr::Flwor(_) | xpath::Expr::If(_) => {
                self.sequence_nodes(expr, focus)
            }
            xpath::Expr::Union(parts) => {
                Ok(self.union(parts.iter().map(|part| self.nodes(part, focus)).collect::<Result<_>>()?))
            }
            xpath::Expr::Call(Function::Id, arguments) => self.identified(&arguments[0], focus),
            xpath::Expr::Call(Function::DistinctValues, arguments) => {
                self.first_of_each_value(&arguments[0], focus, false)
            }
            other => Err(Error::input(format!("`{other}` is not a node set"))),
        }
    }

    fn path(&self, path: &xpath::Path, focus: &Focus, first_only: bool, uses_variable: bool) -> Result<Set> {
        let mut set = match (&path.start, &focus.node) {
            (Start::Root, _) | (Start::Context, None) => Set::everywhere(vec![Layout::DOCUMENT]),
            (Start::Context, Some(node)) => Set::of(node.clone()),
            (Start::Filter(nodes, predicates), _) => {
                self.filter_set(self.nodes(nodes, focus)?, predicates)?
            }
        };
        let in_every_document = set.standalone;
        set.standalone &= !uses_variable;
        let mut steps = &path.steps[..];
        while !steps.is_empty() {
            set = self.fenced(self.tidy(set)?, &steps[0])?;
            (set, steps) = match self.leap(&set, steps) {
                Some((landed, rest)) => (landed?, rest),
                None => self.advance(set, steps, first_only)?,
            };
            self.spend(set.branches.len())?;
        }
        match &focus.node {
            Some(node) if in_every_document => {
                let branches = only(self.branches(set.clone()), |found| {
                    self.same_document(found.element.row, node.element.row)
                });
                Ok(Set { branches, repeats: set.repeats, ..Set::default() })
            }
            _ => Ok(set),
        }
    }

    /// `a/(b|c)`
    pub fn group(&self, set: Set, nodes: &xpath::Expr, predicates: &[xpath::Expr]) -> Result<Set> {
        let is_child = |part: &xpath::Expr| {
            matches!(part, xpath::Expr::Path(xpath::Path { start: Start::Context, steps })
                if steps.iter().all(|step| matches!(step, Step::Axis { axis: Axis::Child | Axis::Attribute, .. })))
        };
        // Paths that only go down can be taken one by one, which keeps whole slots whole.
        if let (xpath::Expr::Union(parts), true) = (nodes, !self.counts_positions(predicates))
            && parts.iter().all(is_child)
        {
            let mut sets = Vec::new();
            for part in parts {
                let xpath::Expr::Path(path) = part else { continue };
                let (mut set, mut steps) = (set.clone(), &path.steps[..]);
                while !steps.is_empty() {
                    (set, steps) = self.advance(set, steps, false)?;
                }
                sets.push(set);
            }
            return self.filter(self.union(sets), predicates);
        }
        let (standalone, mut branches) = (set.standalone, Vec::new());
        for context in self.branches(set) {
            let found = self.filter_set(self.nodes(nodes, &Focus::on(&context.node))?, predicates)?;
            branches.extend(
                self.branches(found)
                    .into_iter()
                    .map(|branch| context.then(Branch { implies_context: false, ..branch })),
            );
        }
        Ok(Set { branches, repeats: true, standalone, ..Set::default() })
    }

    /// Predicates that count in document order, over each document's nodes.
    pub fn filter_set(&self, set: Set, predicates: &[xpath::Expr]) -> Result<Set> {
        let (counted, plain) = self.split_at_last_position(predicates);
        if counted.is_empty() {
            return self.filter(set, plain);
        }
        let (standalone, repeats, single) = (set.standalone, set.repeats, set.single);
        let branches = self.branches(set);
        let branches = if standalone {
            let numbered = branches
                .into_iter()
                .map(|branch| (self.of_document(branch.node.element.row, ColumnId::ID), branch));
            self.count_by_window(numbered.collect(), counted, false)?
        } else {
            self.count_by_subquery(branches, counted, false, single, repeats)?
        };
        self.filter(Set { branches, repeats: repeats && !standalone, standalone, ..Set::default() }, plain)
    }

    pub fn union(&self, sets: Vec<Set>) -> Set {
        let mut all = Set { standalone: sets.iter().all(|set| set.standalone), ..Set::default() };
        // Where its nodes may be, and whether that is all of the place.
        let mut seen: Vec<(SlotId, Option<Part>, bool)> = Vec::new();
        for set in sets {
            let set = if self.is_flat() { self.in_flat_rows(set) } else { set };
            let sort = |part: &Part| matches!(part, Part::Itself | Part::Attribute(..)).then(|| part.clone());
            let parts = set
                .branches
                .iter()
                .flat_map(|b| b.node.element.slots.iter().map(|&slot| (slot, sort(&b.node.part), false)));
            let own: Vec<_> =
                set.whole.iter().map(|&slot| (slot, Some(Part::Itself), true)).chain(parts).collect();
            all.repeats |= set.repeats
                || own.iter().any(|a| seen.iter().any(|b| a.0 == b.0 && a.1 == b.1 && !(a.2 && b.2)));
            seen.extend(own);
            all.whole = sorted(all.whole.into_iter().chain(set.whole));
            all.branches.extend(set.branches);
        }
        all
    }
}
