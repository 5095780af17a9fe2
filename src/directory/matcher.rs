//! Whether a query can find anything in a document of a given structure.
//!
//! The query runs on the structure, whose every node stands for all those on its path. Values, order and
//! absence are unknown there, so each doubt is settled in the document's favour. Then a structure matches
//! whenever a part of it does, and a merger that fails rules out all that is below it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Label, Structure};
use crate::xpath::{Axis, Comparison, Expr, Function, Kind, NodeTest, Path, Start, Step};

/// A document answers a node set if it has a node of it, a condition if that holds, and a count or a sum if it
/// adds to it. Any document answers another expression.
pub fn may_answer(structure: &Structure, query: &Expr) -> bool {
    let mut matcher = Matcher::new(structure);
    match query {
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

/// A node of the structure, counted from 1, or the text, comments and instructions that it may contain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Spot {
    node: usize,
    is_loose: bool,
}

const DOCUMENT: Spot = Spot { node: 0, is_loose: false };

struct Matcher<'a> {
    structure: &'a Structure,
    parents: Vec<usize>,
    /// The node after each one's subtree.
    ends: Vec<usize>,
    /// Without these, nested predicates would take exponential time.
    conditions: FxHashMap<(*const Expr, Spot), bool>,
    paths: FxHashMap<(*const Path, Spot), Rc<[Spot]>>,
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

    /// Whether `condition` can be true of a node at `spot`.
    fn may_hold(&mut self, condition: &Expr, spot: Spot) -> bool {
        let key = (std::ptr::from_ref(condition), spot);
        if let Some(&known) = self.conditions.get(&key) {
            return known;
        }
        let holds = match condition {
            Expr::Or(parts) => parts.iter().any(|part| self.may_hold(part, spot)),
            Expr::And(parts) => parts.iter().all(|part| self.may_hold(part, spot)),
            Expr::Compare(comparison, left, right) => {
                self.may_compare(*comparison, left, right, spot)
                    && self.may_compare(comparison.flipped(), right, left, spot)
            }
            Expr::Call(function, arguments) => match (function, &arguments[..]) {
                (Function::False, _) => false,
                (Function::Boolean | Function::Exists, [inner]) => self.may_hold(inner, spot),
                (Function::Count, [nodes]) => self.may_have(nodes, spot),
                (
                    Function::Contains | Function::StartsWith | Function::EndsWith,
                    [text, Expr::Literal(part)],
                ) => part.is_empty() || self.may_have(text, spot),
                _ => true,
            },
            _ => self.may_have(condition, spot),
        };
        self.conditions.insert(key, holds);
        holds
    }

    /// False only for a node set that must be empty.
    fn may_have(&mut self, expr: &Expr, spot: Spot) -> bool {
        expr.kind() != Kind::Nodes || !self.select(expr, &[spot]).is_empty()
    }

    /// Whether the left side allows the comparison to hold.
    fn may_compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr, spot: Spot) -> bool {
        match (left, right) {
            (Expr::Call(Function::Count, nodes), Expr::Number(number)) => {
                holds_for_zero(comparison, *number) || nodes.iter().any(|nodes| self.may_have(nodes, spot))
            }
            (
                Expr::Call(part @ (Function::LocalName | Function::NamespaceUri), nodes),
                Expr::Literal(text),
            ) if comparison == Comparison::Equal && nodes.iter().all(is_context) => {
                let name = self.label(spot).map(|label| &label.name);
                name.is_none_or(|name| {
                    **text == **if *part == Function::LocalName { &name.local } else { &name.namespace }
                })
            }
            // Against a truth value, an empty set counts as false and can be equal.
            _ => right.kind() == Kind::Boolean || self.may_have(left, spot),
        }
    }

    /// The spots of all that `nodes` can select from a node in `context`, in order.
    fn select(&mut self, nodes: &Expr, context: &[Spot]) -> Rc<[Spot]> {
        match nodes {
            _ if context.is_empty() => Rc::from([]),
            Expr::Path(path) => {
                let key = self.anchor(path, context).map(|anchor| (std::ptr::from_ref(path), anchor));
                let known = key.and_then(|key| self.paths.get(&key).cloned());
                let spots = known.unwrap_or_else(|| self.follow(path, context).into());
                self.paths.extend(key.map(|key| (key, spots.clone())));
                spots
            }
            Expr::Union(parts) => {
                each_once(parts.iter().flat_map(|part| self.select(part, context).to_vec()).collect()).into()
            }
            _ => self.spots(0..self.ends.len()).collect(),
        }
    }

    /// All that the path's result depends on, if many contexts have that in common.
    fn anchor(&self, path: &Path, context: &[Spot]) -> Option<Spot> {
        match (&path.start, path.steps.first(), context) {
            (Start::Root, ..) => Some(DOCUMENT),
            (Start::Context, Some(Step::Axis { axis, .. }), &[spot]) => match axis {
                Axis::Following | Axis::Preceding => Some(DOCUMENT),
                Axis::FollowingSibling | Axis::PrecedingSibling if self.is_attribute(spot) => None,
                Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Parent | Axis::Ancestor => {
                    self.parent(spot)
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn follow(&mut self, path: &Path, context: &[Spot]) -> Vec<Spot> {
        let mut spots = if path.start == Start::Root { vec![DOCUMENT] } else { context.to_vec() };
        if let Start::Filter(nodes, predicates) = &path.start {
            spots = self.select(nodes, context).to_vec();
            self.filter(&mut spots, predicates);
        }
        for step in &path.steps {
            spots = match step {
                Step::Group { nodes, .. } => self.select(nodes, &spots).to_vec(),
                Step::Axis { axis, test, .. } => {
                    let mut reached = self.along(&spots, *axis);
                    reached.retain(|&spot| self.passes(spot, *axis, test));
                    each_once(reached)
                }
            };
            self.filter(&mut spots, step.predicates());
        }
        spots
    }

    fn filter(&mut self, spots: &mut Vec<Spot>, predicates: &[Expr]) {
        spots.retain(|&spot| predicates.iter().all(|predicate| self.may_hold(predicate, spot)));
    }

    /// `from` is in order.
    fn along(&self, from: &[Spot], axis: Axis) -> Vec<Spot> {
        let is_content = |spot: &Spot| !self.is_attribute(*spot);
        let parents = |spots: &mut dyn Iterator<Item = &Spot>| {
            each_once(spots.filter_map(|&spot| self.parent(spot)).collect())
        };
        let holders = || from.iter().filter(|spot| !spot.is_loose).filter(|spot| is_content(spot));
        match axis {
            Axis::Itself => from.to_vec(),
            Axis::Child => holders().flat_map(|spot| self.inside(spot.node)).filter(is_content).collect(),
            Axis::Attribute => {
                holders().flat_map(|spot| self.inside(spot.node)).filter(|spot| !is_content(spot)).collect()
            }
            Axis::Descendant => {
                let (mut reached, mut covered) = (Vec::new(), 0);
                for &Spot { node, .. } in holders() {
                    if node >= covered {
                        covered = self.ends[node];
                        reached.extend(self.spots(node..covered).skip(1).filter(is_content));
                    }
                }
                reached
            }
            Axis::Parent => parents(&mut from.iter()),
            Axis::Ancestor => {
                let ancestors =
                    |&spot: &Spot| std::iter::successors(self.parent(spot), |&spot| self.parent(spot));
                from.iter().flat_map(ancestors).collect()
            }
            Axis::DescendantOrSelf => [from, &self.along(from, Axis::Descendant)].concat(),
            Axis::AncestorOrSelf => [from, &self.along(from, Axis::Ancestor)].concat(),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                self.along(&parents(&mut from.iter().filter(|spot| is_content(spot))), Axis::Child)
            }
            Axis::Following | Axis::Preceding if from.is_empty() => Vec::new(),
            Axis::Following | Axis::Preceding => self.along(&[DOCUMENT], Axis::Descendant),
        }
    }

    fn passes(&self, spot: Spot, axis: Axis, test: &NodeTest) -> bool {
        let named = self.label(spot).filter(|label| label.is_attribute == (axis == Axis::Attribute));
        match test {
            NodeTest::Node => true,
            NodeTest::Name(name) => named.is_some_and(|label| label.name == *name),
            NodeTest::AnyName => named.is_some(),
            NodeTest::Namespace(namespace) => named.is_some_and(|label| label.name.namespace == *namespace),
            NodeTest::Text => spot.is_loose && spot.node > 0,
            NodeTest::Comment | NodeTest::Instruction(_) => spot.is_loose,
        }
    }

    /// These nodes, each element followed by its loose content.
    fn spots(&self, nodes: std::ops::Range<usize>) -> impl Iterator<Item = Spot> {
        let both = nodes.flat_map(|node| [false, true].map(|is_loose| Spot { node, is_loose }));
        both.filter(|spot| !spot.is_loose || !self.is_attribute(Spot { is_loose: false, ..*spot }))
    }

    /// The children and attributes of an element.
    fn inside(&self, node: usize) -> impl Iterator<Item = Spot> {
        let within = move |child: usize| Some(child).filter(|&child| child < self.ends[node]);
        let children = std::iter::successors(within(node + 1), move |&child| within(self.ends[child]));
        children.map(|node| Spot { node, is_loose: false }).chain([Spot { node, is_loose: true }])
    }

    fn parent(&self, spot: Spot) -> Option<Spot> {
        let node = if spot.is_loose { spot.node } else { self.parents[spot.node] };
        (spot != DOCUMENT).then_some(Spot { node, is_loose: false })
    }

    fn label(&self, spot: Spot) -> Option<&'a Label> {
        spot.node.checked_sub(1).filter(|_| !spot.is_loose).map(|at| &self.structure.nodes[at].label)
    }

    fn is_attribute(&self, spot: Spot) -> bool {
        self.label(spot).is_some_and(|label| label.is_attribute)
    }
}

fn each_once(mut spots: Vec<Spot>) -> Vec<Spot> {
    spots.sort_unstable();
    spots.dedup();
    spots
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
