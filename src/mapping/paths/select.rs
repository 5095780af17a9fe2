//! Evaluates XPath on the schema paths, to find those that an expression can select.

use std::collections::BTreeSet;

use crate::mapping::{SchemaPathId, SchemaPaths};
use crate::xml::Name;
use crate::xpath::{Axis, Clause, Expr, Function, NodeTest, SetOperator, Start, Step};

/// The schema path of an element or, with an index, of one of its attributes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodePath {
    pub path: SchemaPathId,
    pub attribute: Option<usize>,
}

pub type NodePaths = BTreeSet<NodePath>;

/// One step of an XPath expression, and the paths that it can reach.
pub struct Visit<'v> {
    pub step: &'v Step,
    pub nodes: &'v NodePaths,
}

impl NodePath {
    pub fn element(path: SchemaPathId) -> Self {
        Self { path, attribute: None }
    }

    /// Where a query starts.
    pub fn document() -> NodePaths {
        NodePaths::from([Self::element(SchemaPaths::DOCUMENT)])
    }

    /// Those of `nodes` that are elements.
    pub fn elements(nodes: &NodePaths) -> Vec<SchemaPathId> {
        let is_element = |node: &&Self| node.attribute.is_none() && node.path != SchemaPaths::DOCUMENT;
        nodes.iter().filter(is_element).map(|node| node.path).collect()
    }
}

impl Visit<'_> {
    /// Whether the step reads nodes. The `//` between two steps does not.
    pub fn reads(&self) -> bool {
        !matches!(self.step, Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, .. })
    }
}

impl SchemaPaths {
    /// The paths of the nodes that `expr` can select from the document. Predicates are ignored.
    pub fn select(&self, expr: &Expr) -> NodePaths {
        self.trace(expr, &NodePath::document(), &mut |_| {})
    }

    /// The paths that the steps of a query and of its result columns read.
    pub fn named<'e>(&self, query: &Expr, columns: impl IntoIterator<Item = &'e Expr>) -> NodePaths {
        let mut named = NodePaths::new();
        let mut visit = |visit: Visit<'_>| named.extend(visit.nodes.iter().filter(|_| visit.reads()));
        let results = self.trace(query, &NodePath::document(), &mut visit);
        columns.into_iter().for_each(|column| _ = self.trace(column, &results, &mut visit));
        named
    }

    /// Like [`Self::select`], but from `context`. It calls `visit` for every step, including those in predicates and
    /// arguments.
    pub fn trace(&self, expr: &Expr, context: &NodePaths, visit: &mut dyn FnMut(Visit<'_>)) -> NodePaths {
        self.follow(expr, context, &mut Vec::new(), visit)
    }

    /// `bound` has the schema paths of the `for` variables so far, whose names are unique.
    fn follow<'e>(
        &self,
        expr: &'e Expr,
        context: &NodePaths,
        bound: &mut Vec<(&'e str, NodePaths)>,
        visit: &mut dyn FnMut(Visit<'_>),
    ) -> NodePaths {
        let path = match expr {
            Expr::Path(path) => path,
            Expr::Union(_) | Expr::Sequence(_) | Expr::Element(_) => {
                let mut nodes = NodePaths::new();
                expr.for_each_child(&mut |part| nodes.extend(self.follow(part, context, bound, visit)));
                return nodes;
            }
            Expr::Combine(operator, left, right) => {
                let [left, right] = [left, right].map(|side| self.follow(side, context, bound, visit));
                return if *operator == SetOperator::Intersect { &left & &right } else { left };
            }
            Expr::Call(Function::Numbered, sequence) => {
                return self.follow(&sequence[0], context, bound, visit);
            }
            Expr::If(parts) => {
                let [_, then, otherwise] =
                    parts.each_ref().map(|part| self.follow(part, context, bound, visit));
                return &then | &otherwise;
            }
            Expr::Bound(name) => {
                return bound
                    .iter()
                    .rfind(|(known, _)| known == name)
                    .map(|(_, nodes)| nodes.clone())
                    .unwrap_or_default();
            }
            Expr::Flwor(flwor) => {
                for clause in &flwor.clauses {
                    for (name, part) in clause.parts() {
                        let nodes = self.follow(part, context, bound, visit);
                        bound.extend(name.map(|name| (name, nodes)));
                    }
                    if let Clause::Groups(grouping) = clause {
                        grouping.keys.iter().for_each(|key| _ = self.follow(key, context, bound, visit));
                    }
                }
                flwor.order.iter().for_each(|key| _ = self.follow(&key.value, context, bound, visit));
                return self.follow(&flwor.result, context, bound, visit);
            }
            Expr::Call(Function::Collection | Function::Doc | Function::Root, arguments) => {
                arguments.iter().for_each(|part| _ = self.follow(part, context, bound, visit));
                return NodePath::document();
            }
            other => {
                other.for_each_child(&mut |part| _ = self.follow(part, context, bound, visit));
                return NodePaths::new();
            }
        };
        let (mut nodes, predicates) = match &path.start {
            Start::Root => (NodePath::document(), &[][..]),
            Start::Context => (context.clone(), &[][..]),
            Start::Filter(operand, predicates) => {
                (self.follow(operand, context, bound, visit), &predicates[..])
            }
        };
        predicates.iter().for_each(|predicate| _ = self.follow(predicate, &nodes, bound, visit));
        for step in &path.steps {
            nodes = match step {
                Step::Group { nodes: operand, .. } => self.follow(operand, &nodes, bound, visit),
                Step::Axis { axis, test, .. } => nodes
                    .iter()
                    .flat_map(|&node| self.along(node, *axis))
                    .filter(|&node| self.passes(node, test))
                    .collect(),
            };
            visit(Visit { step, nodes: &nodes });
            step.predicates().iter().for_each(|predicate| _ = self.follow(predicate, &nodes, bound, visit));
        }
        nodes
    }

    fn along(&self, node: NodePath, axis: Axis) -> Vec<NodePath> {
        let NodePath { path, attribute } = node;
        let children = |path: SchemaPathId| self[path].links.iter().map(|link| link.path);
        let above = || self.lineage(path).skip(usize::from(attribute.is_none()));
        let found: Vec<SchemaPathId> = match (axis, attribute) {
            (Axis::Itself, _) | (Axis::DescendantOrSelf, Some(_)) => return vec![node],
            (Axis::Attribute, None) => {
                return (0..self[path].attributes.len())
                    .map(|index| NodePath { path, attribute: Some(index) })
                    .collect();
            }
            (Axis::Parent, _) => above().take(1).collect(),
            (Axis::Ancestor, _) => above().collect(),
            (Axis::AncestorOrSelf, _) => return above().map(NodePath::element).chain([node]).collect(),
            (Axis::Following | Axis::Preceding, _) => self.elements().collect(),
            (_, Some(_)) => Vec::new(),
            (Axis::Child, None) => children(path).collect(),
            (Axis::Descendant, None) => self.subtree(path).into_iter().flat_map(children).collect(),
            (Axis::DescendantOrSelf, None) => self.subtree(path),
            (Axis::FollowingSibling | Axis::PrecedingSibling, None) => {
                above().take(1).flat_map(children).collect()
            }
        };
        found.into_iter().map(NodePath::element).collect()
    }

    fn passes(&self, node: NodePath, test: &NodeTest) -> bool {
        let path = &self[node.path];
        let name: &Name = node.attribute.map_or(&path.name, |index| &path.attributes[index].name);
        match test {
            NodeTest::Name(wanted) => wanted == name,
            NodeTest::AnyName => node.path != Self::DOCUMENT,
            NodeTest::Namespace(namespace) => *namespace == name.namespace,
            NodeTest::LocalName(local) => *local == name.local,
            NodeTest::Node => true,
            NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(_) => false,
        }
    }
}
