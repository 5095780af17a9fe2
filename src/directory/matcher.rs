//! Decides whether a query can find anything in a document of a given structure.
//!
//! The query is evaluated on the structure, in which each node stands for all the nodes on its path. Values, order and
//! absence are unknown there, so any doubt counts as a match. A structure thus matches whenever a part of it does, and
//! a merger that does not match rules out everything below it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Label, Structure};
use crate::xpath::{Axis, Comparison, Expr, Function, Kind, NodeTest, Path, Start, Step};

/// Whether a document of this structure may answer `query`. It answers a node set if it has one of the nodes, a
/// condition if that holds, and an aggregate if it contributes to it. Any document answers any other expression.
pub fn may_answer(structure: &Structure, query: &Expr) -> bool {
    let mut matcher = Matcher::new(structure);
    match query.unmarked() {
        // One structure tells nothing of what the query finds in other documents.
        _ if query.crosses_documents() => true,
        Expr::Call(
            Function::Count | Function::Sum | Function::Min | Function::Max | Function::Avg,
            nodes,
        )
        | Expr::Call(Function::DistinctValues, nodes) => {
            nodes.iter().any(|nodes| matcher.may_hold(nodes, DOCUMENT))
        }
        _ => !matches!(query.kind(), Kind::Nodes | Kind::Boolean) || matcher.may_hold(query, DOCUMENT),
    }
}

/// A node of the structure, counted from 1. With `is_loose`, the text, comments and processing instructions in it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Position {
    node: usize,
    is_loose: bool,
}

const DOCUMENT: Position = Position { node: 0, is_loose: false };

struct Matcher<'a> {
    structure: &'a Structure,
    parents: Vec<usize>,
    /// For each node, the first node after its subtree.
    ends: Vec<usize>,
    /// Memo tables. Without them, nested predicates would take exponential time.
    conditions: FxHashMap<(*const Expr, Position), bool>,
    paths: FxHashMap<(*const Path, Position), Rc<[Position]>>,
}

impl<'a> Matcher<'a> {
    fn new(structure: &'a Structure) -> Self {
        let size = structure.size() + 1;
        let (mut parents, mut ends, mut open) = (vec![0], vec![size; size], vec![0]);
        for (at, node) in (1..).zip(&structure.nodes) {
            open.drain(node.level as usize + 1..).for_each(|closed| ends[closed] = at);
            parents.push(open[node.level as usize]);
            open.push(at);
        }
        Self { structure, parents, ends, conditions: FxHashMap::default(), paths: FxHashMap::default() }
    }

    /// Whether `condition` can be true of a node at `position`.
    fn may_hold(&mut self, condition: &Expr, position: Position) -> bool {
        let key = (std::ptr::from_ref(condition), position);
        if let Some(&known) = self.conditions.get(&key) {
            return known;
        }
        let holds = match condition {
            Expr::Or(parts) => parts.iter().any(|part| self.may_hold(part, position)),
            Expr::And(parts) => parts.iter().all(|part| self.may_hold(part, position)),
            Expr::Compare(comparison, left, right) => {
                self.may_compare(*comparison, left, right, position)
                    && self.may_compare(comparison.flipped(), right, left, position)
            }
            Expr::CompareNodes(_, left, right) | Expr::CompareDates(_, _, left, right) => {
                self.may_have(left, position) && self.may_have(right, position)
            }
            Expr::Call(function, arguments) => match (function, &arguments[..]) {
                (Function::False, _) => false,
                (Function::Boolean | Function::Exists, [inner]) => self.may_hold(inner, position),
                (Function::Count, [nodes]) => self.may_have(nodes, position),
                (
                    Function::Contains | Function::StartsWith | Function::EndsWith,
                    [text, Expr::Literal(part)],
                ) => part.is_empty() || self.may_have(text, position),
                _ => true,
            },
            _ => self.may_have(condition, position),
        };
        self.conditions.insert(key, holds);
        holds
    }

    /// False only for a node set that must be empty.
    fn may_have(&mut self, expr: &Expr, position: Position) -> bool {
        expr.kind() != Kind::Nodes || !self.select(expr, &[position]).is_empty()
    }

    /// Whether the left side allows the comparison to hold.
    fn may_compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr, position: Position) -> bool {
        match (left, right) {
            (Expr::Call(Function::Count, nodes), Expr::Number(number)) => {
                holds_for_zero(comparison, *number)
                    || nodes.iter().any(|nodes| self.may_have(nodes, position))
            }
            (
                Expr::Call(part @ (Function::LocalName | Function::NamespaceUri), nodes),
                Expr::Literal(text),
            ) if comparison == Comparison::Equal && nodes.iter().all(is_context) => {
                let name = self.label(position).map(|label| &label.name);
                name.is_none_or(|name| {
                    **text == **if *part == Function::LocalName { &name.local } else { &name.namespace }
                })
            }
            // Compared with a boolean, an empty node set counts as false, so the comparison can still hold.
            _ => right.kind() == Kind::Boolean || self.may_have(left, position),
        }
    }

    /// The positions of everything that `nodes` can select from `context`, in order.
    fn select(&mut self, nodes: &Expr, context: &[Position]) -> Rc<[Position]> {
        match nodes {
            _ if context.is_empty() => Rc::from([]),
            Expr::Path(path) => {
                let key = self.anchor(path, context).map(|anchor| (std::ptr::from_ref(path), anchor));
                let known = key.and_then(|key| self.paths.get(&key).cloned());
                let positions = known.unwrap_or_else(|| self.follow(path, context).into());
                self.paths.extend(key.map(|key| (key, positions.clone())));
                positions
            }
            Expr::Combine(_, left, _) => self.select(left, context),
            Expr::Union(parts) => {
                each_once(parts.iter().flat_map(|part| self.select(part, context).to_vec()).collect()).into()
            }
            _ => self.positions(0..self.ends.len()).collect(),
        }
    }

    /// A single position that determines the path's result, if there is one. It is the key under which the result is
    /// cached.
    fn anchor(&self, path: &Path, context: &[Position]) -> Option<Position> {
        match (&path.start, path.steps.first(), context) {
            (Start::Root, ..) => Some(DOCUMENT),
            (Start::Context, Some(Step::Axis { axis, .. }), &[position]) => match axis {
                Axis::Following | Axis::Preceding => Some(DOCUMENT),
                Axis::FollowingSibling | Axis::PrecedingSibling if self.is_attribute(position) => None,
                Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Parent | Axis::Ancestor => {
                    self.parent(position)
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn follow(&mut self, path: &Path, context: &[Position]) -> Vec<Position> {
        let mut positions = if path.start == Start::Root { vec![DOCUMENT] } else { context.to_vec() };
        if let Start::Filter(nodes, predicates) = &path.start {
            positions = self.select(nodes, context).to_vec();
            self.filter(&mut positions, predicates);
        }
        for step in &path.steps {
            positions = match step {
                Step::Group { nodes, .. } => self.select(nodes, &positions).to_vec(),
                Step::Axis { axis, test, .. } => {
                    let mut reached = self.along(&positions, *axis);
                    reached.retain(|&position| self.passes(position, *axis, test));
                    each_once(reached)
                }
            };
            self.filter(&mut positions, step.predicates());
        }
        positions
    }

    fn filter(&mut self, positions: &mut Vec<Position>, predicates: &[Expr]) {
        positions.retain(|&position| predicates.iter().all(|predicate| self.may_hold(predicate, position)));
    }

    /// The positions that `axis` reaches. `from` must be sorted.
    fn along(&self, from: &[Position], axis: Axis) -> Vec<Position> {
        let is_content = |position: &Position| !self.is_attribute(*position);
        let parents = |positions: &mut dyn Iterator<Item = &Position>| {
            each_once(positions.filter_map(|&position| self.parent(position)).collect())
        };
        let holders =
            || from.iter().filter(|position| !position.is_loose).filter(|position| is_content(position));
        match axis {
            Axis::Itself => from.to_vec(),
            Axis::Child => {
                holders().flat_map(|position| self.inside(position.node)).filter(is_content).collect()
            }
            Axis::Attribute => holders()
                .flat_map(|position| self.inside(position.node))
                .filter(|position| !is_content(position))
                .collect(),
            Axis::Descendant => {
                let (mut reached, mut covered) = (Vec::new(), 0);
                for &Position { node, .. } in holders() {
                    if node >= covered {
                        covered = self.ends[node];
                        reached.extend(self.positions(node..covered).skip(1).filter(is_content));
                    }
                }
                reached
            }
            Axis::Parent => parents(&mut from.iter()),
            Axis::Ancestor => {
                let ancestors = |&position: &Position| {
                    std::iter::successors(self.parent(position), |&position| self.parent(position))
                };
                from.iter().flat_map(ancestors).collect()
            }
            Axis::DescendantOrSelf => [from, &self.along(from, Axis::Descendant)].concat(),
            Axis::AncestorOrSelf => [from, &self.along(from, Axis::Ancestor)].concat(),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                self.along(&parents(&mut from.iter().filter(|position| is_content(position))), Axis::Child)
            }
            Axis::Following | Axis::Preceding if from.is_empty() => Vec::new(),
            Axis::Following | Axis::Preceding => self.along(&[DOCUMENT], Axis::Descendant),
        }
    }

    fn passes(&self, position: Position, axis: Axis, test: &NodeTest) -> bool {
        let named = self.label(position).filter(|label| label.is_attribute == (axis == Axis::Attribute));
        match test {
            NodeTest::Node => true,
            NodeTest::Name(name) => named.is_some_and(|label| label.name == *name),
            NodeTest::AnyName => named.is_some(),
            NodeTest::Namespace(namespace) => named.is_some_and(|label| label.name.namespace == *namespace),
            NodeTest::LocalName(local) => named.is_some_and(|label| label.name.local == *local),
            NodeTest::Text => position.is_loose && position.node > 0,
            NodeTest::Comment | NodeTest::Instruction(_) => position.is_loose,
        }
    }

    /// The positions of these nodes. Each element is followed by the position of its text, comments and instructions.
    fn positions(&self, nodes: std::ops::Range<usize>) -> impl Iterator<Item = Position> {
        let both = nodes.flat_map(|node| [false, true].map(|is_loose| Position { node, is_loose }));
        both.filter(|position| {
            !position.is_loose || !self.is_attribute(Position { is_loose: false, ..*position })
        })
    }

    /// The children and attributes of an element.
    fn inside(&self, node: usize) -> impl Iterator<Item = Position> {
        let within = move |child: usize| Some(child).filter(|&child| child < self.ends[node]);
        let children = std::iter::successors(within(node + 1), move |&child| within(self.ends[child]));
        children.map(|node| Position { node, is_loose: false }).chain([Position { node, is_loose: true }])
    }

    fn parent(&self, position: Position) -> Option<Position> {
        let node = if position.is_loose { position.node } else { self.parents[position.node] };
        (position != DOCUMENT).then_some(Position { node, is_loose: false })
    }

    fn label(&self, position: Position) -> Option<&'a Label> {
        position.node.checked_sub(1).filter(|_| !position.is_loose).map(|at| &self.structure.nodes[at].label)
    }

    fn is_attribute(&self, position: Position) -> bool {
        self.label(position).is_some_and(|label| label.is_attribute)
    }
}

fn each_once(mut positions: Vec<Position>) -> Vec<Position> {
    positions.sort_unstable();
    positions.dedup();
    positions
}

fn is_context(expr: &Expr) -> bool {
    let is_itself = |step: &Step| matches!(step, Step::Axis { axis: Axis::Itself, test: NodeTest::Node, predicates } if predicates.is_empty());
    matches!(expr, Expr::Path(Path { start: Start::Context, steps }) if steps.iter().all(is_itself))
}

fn holds_for_zero(comparison: Comparison, number: f64) -> bool {
    match comparison {
        Comparison::Equal => 0.0 == number,
        Comparison::NotEqual => 0.0 != number,
        Comparison::Less => 0.0 < number,
        Comparison::LessOrEqual => 0.0 <= number,
        Comparison::Greater => 0.0 > number,
        Comparison::GreaterOrEqual => 0.0 >= number,
    }
}
