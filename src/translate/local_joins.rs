//! Finds the joins that pair nodes of one document only, which cannot match if the two sides lie in different ones.

use std::collections::BTreeMap;

use super::Request;
use super::nodes::{StepTest, sorted};
use crate::error::Notice;
use crate::mapping::{Layout, SlotId};
use crate::xpath::{Axis, Clause, Expr, Function, Path, Start, Step};

/// A comparison between the nodes of two paths in the same document.
pub struct LocalJoin {
    comparison: String,
    /// Without their predicates. The second starts at `/`.
    sides: [Path; 2],
}

impl LocalJoin {
    pub fn all(request: &Request) -> Vec<Self> {
        let mut finder = Finder::default();
        let top = Context { document: 0, node: None, is_top: true };
        let result = finder.origin(&request.expr, &top);
        for (_, column) in &request.columns {
            let context = finder.inside(result.clone());
            finder.origin(column, &context);
        }
        finder.joins
    }

    /// Whether the schema has the two sides under different root elements.
    pub fn is_impossible(&self, layout: &Layout) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| roots(layout, side));
        let is_known = |roots: &[SlotId]| !roots.is_empty() && !roots.contains(&Layout::DOCUMENT);
        is_known(&left) && is_known(&right) && !left.iter().any(|root| right.contains(root))
    }

    /// Conditions on the collection: that a document has both sides, that one has the first, and that one has the second.
    pub fn probes(&self) -> [Expr; 3] {
        let all = Expr::Call(Function::Collection, Vec::new());
        let first = if let Start::Filter(documents, _) = &self.sides[0].start {
            (**documents).clone()
        } else {
            all.clone()
        };
        let any = |documents: &Expr, sides: &[Path]| {
            let below = |side: &Path| Expr::Path(Path { start: Start::Context, steps: side.steps.clone() });
            let start = Start::Filter(Box::new(documents.clone()), sides.iter().map(below).collect());
            Expr::Call(Function::Boolean, vec![Expr::Path(Path { start, steps: Vec::new() })])
        };
        [any(&first, &self.sides), any(&first, &self.sides[..1]), any(&all, &self.sides[1..])]
    }

    pub fn warning(&self) -> Notice {
        let Self { comparison, sides: [left, right] } = self;
        Notice::new(format!(
            "`{comparison}` never matches: `/` is the root of the current document, and no document has both {left} and {right}"
        ))
        .remedy(format!("to join across documents, write collection(){right} or doc(\"NAME\"){right}"))
    }
}

/// Where nodes come from: an absolute path, and a number that is the same for nodes that must share a document.
#[derive(Clone)]
struct Origin {
    document: usize,
    path: Path,
    /// Higher for a path that comes later in the query.
    order: usize,
}

#[derive(Clone)]
struct Context {
    document: usize,
    node: Option<Origin>,
    /// The next `for` decides the current document.
    is_top: bool,
}

#[derive(Default)]
struct Finder<'e> {
    variables: BTreeMap<&'e str, Option<Origin>>,
    numbers: usize,
    joins: Vec<LocalJoin>,
}

impl<'e> Finder<'e> {
    /// Notes the joins in `expr`, and gives the origin of its nodes or of those that its value is made of.
    fn origin(&mut self, expr: &'e Expr, context: &Context) -> Option<Origin> {
        match expr {
            Expr::Path(path) => self.path(path, context),
            Expr::Bound(name) => self.variables.get(name.as_str()).cloned().flatten(),
            Expr::Call(Function::Collection | Function::Doc, _) => {
                let path =
                    Path { start: Start::Filter(Box::new(expr.clone()), Vec::new()), steps: Vec::new() };
                Some(Origin { document: self.new_number(), path, order: self.new_number() })
            }
            Expr::Compare(_, left, right) | Expr::Collate(_, left, right) => {
                let sides = [left, right].map(|side| self.origin(side, context));
                if let [Some(left), Some(right)] = sides {
                    self.note(expr, left, right);
                }
                None
            }
            Expr::Flwor(flwor) if expr.as_members().is_none() => {
                let mut context = context.clone();
                for (name, part) in flwor.clauses.iter().flat_map(Clause::parts) {
                    let origin = self.origin(part, &context);
                    if std::mem::take(&mut context.is_top) && name.is_some() {
                        context.document = self.inside(origin.clone()).document;
                    }
                    self.variables.extend(name.map(|name| (name, origin)));
                }
                self.origin(&flwor.result, &context)
            }
            Expr::Flwor(_) => None,
            Expr::Call(
                Function::Data | Function::DistinctValues | Function::String | Function::Number,
                arguments,
            ) => self.origin(arguments.first()?, context),
            other => {
                other.for_each_child(&mut |part| _ = self.origin(part, context));
                None
            }
        }
    }

    fn path(&mut self, path: &'e Path, context: &Context) -> Option<Origin> {
        let (mut origin, predicates) = match (&path.start, &context.node) {
            (Start::Filter(nodes, predicates), _) => (self.origin(nodes, context), &predicates[..]),
            (Start::Context, node) if !context.is_top => (node.clone(), &[][..]),
            _ => (
                Some(Origin {
                    document: context.document,
                    path: Path { start: Start::Root, steps: Vec::new() },
                    order: self.new_number(),
                }),
                &[][..],
            ),
        };
        self.predicates(predicates, &origin);
        let is_absolute = origin.as_ref().is_some_and(|origin| origin.path.steps.is_empty());
        for step in &path.steps {
            match (step, &mut origin) {
                (Step::Group { .. }, _) => origin = None,
                (Step::Axis { axis, test, .. }, Some(Origin { path, .. })) if is_absolute => {
                    path.steps.push(Step::Axis { axis: *axis, test: test.clone(), predicates: Vec::new() });
                }
                _ => {}
            }
            self.predicates(step.predicates(), &origin);
        }
        origin
    }

    fn predicates(&mut self, predicates: &'e [Expr], node: &Option<Origin>) {
        let context = self.inside(node.clone());
        predicates.iter().for_each(|predicate| _ = self.origin(predicate, &context));
    }

    fn inside(&mut self, node: Option<Origin>) -> Context {
        let document = node.as_ref().map_or_else(|| self.new_number(), |node| node.document);
        Context { document, node, is_top: false }
    }

    fn new_number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers
    }

    fn note(&mut self, comparison: &Expr, left: Origin, right: Origin) {
        let (is_local, mut sides) = (left.document == right.document, [left, right]);
        // Of two paths from `/`, the later is the one to rewrite.
        sides.sort_by_key(|side| (side.path.start == Start::Root, side.order));
        let sides = sides.map(|side| side.path);
        let is_new = self.joins.iter().all(|known| known.sides != sides);
        if is_local && is_new && sides[1].start == Start::Root && sides[0].steps != sides[1].steps {
            self.joins.push(LocalJoin { comparison: comparison.to_string(), sides });
        }
    }
}

/// The slots of the root elements under which the path's first steps can find anything.
fn roots(layout: &Layout, path: &Path) -> Vec<SlotId> {
    let mut slots = vec![Layout::DOCUMENT];
    for step in &path.steps {
        let Step::Axis { axis, test, .. } = step else { break };
        let test = StepTest::new(*axis, test);
        slots = match axis {
            Axis::DescendantOrSelf => {
                sorted(slots.iter().copied().chain(StepTest::containers().descendant_slots(layout, &slots)))
            }
            Axis::Child if test.leaves.is_empty() => test.child_slots(layout, &slots),
            Axis::Descendant if test.leaves.is_empty() => test.descendant_slots(layout, &slots),
            _ => break,
        };
    }
    sorted(slots.into_iter().map(|slot| layout.root_above(slot)))
}
