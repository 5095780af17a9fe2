//! Node tests: decided from the layout where a slot has one name, and in SQL in general storage.

use std::sync::Arc;

use super::node::{Branch, Element, Node, Part, Row};
use super::translator::Translator;
use crate::mapping::{ColumnId, NodeKind, Role, SlotId};
use crate::sql::Expr;
use crate::xml::Name;
use crate::xpath::{self, Axis, Comparison, Function, NodeTest};

#[derive(Debug, Clone, Default)]
pub(super) struct Test {
    pub document: bool,
    pub elements: bool,
    pub attributes: bool,
    /// Of text, comment and instruction.
    pub leaves: Vec<NodeKind>,
    pub local: Option<Arc<str>>,
    pub namespace: Option<Arc<str>>,
}

impl Test {
    pub fn new(axis: Axis, test: &NodeTest) -> Self {
        let named = Self {
            attributes: axis == Axis::Attribute,
            elements: axis != Axis::Attribute,
            ..Self::default()
        };
        let leaf = |kind| Self { leaves: vec![kind], ..Self::default() };
        match test {
            NodeTest::Name(name) => {
                Self { local: Some(name.local.clone()), namespace: Some(name.namespace.clone()), ..named }
            }
            NodeTest::AnyName => named,
            NodeTest::Namespace(namespace) => Self { namespace: Some(namespace.clone()), ..named },
            NodeTest::Node => {
                let leaves = vec![NodeKind::Text, NodeKind::Comment, NodeKind::Instruction];
                Self { attributes: true, leaves, ..Self::containers() }
            }
            NodeTest::Text => leaf(NodeKind::Text),
            NodeTest::Comment => leaf(NodeKind::Comment),
            NodeTest::Instruction(target) => {
                Self { local: target.as_deref().map(Arc::from), ..leaf(NodeKind::Instruction) }
            }
        }
    }

    /// The nodes that can have children.
    pub fn containers() -> Self {
        Self { document: true, elements: true, ..Self::default() }
    }

    /// Takes over a leading `[local-name() = "x"]`, which is how users name an element of any namespace.
    pub fn absorb<'p>(&mut self, predicates: &'p [xpath::Expr]) -> &'p [xpath::Expr] {
        if let [xpath::Expr::Compare(Comparison::Equal, left, right), rest @ ..] = predicates
            && let (xpath::Expr::Call(Function::LocalName, arguments), xpath::Expr::Literal(local)) =
                (&**left, &**right)
            && arguments.is_empty()
            && self.local.is_none()
            && self.leaves.is_empty()
        {
            self.local = Some(local.as_str().into());
            return rest;
        }
        predicates
    }

    /// The one name that passes, if there is only one.
    pub fn name(&self) -> Option<Name> {
        Some(Name { local: self.local.clone()?, namespace: self.namespace.clone()? })
    }

    pub fn admits(&self, name: &Name) -> bool {
        self.local.iter().all(|local| *local == name.local)
            && self.namespace.iter().all(|uri| *uri == name.namespace)
    }
}

impl Translator<'_> {
    /// Whether an element of `slot` can pass.
    pub fn may_pass(&self, slot: SlotId, test: &Test) -> bool {
        match self.layout[slot].role {
            Role::Document => test.document,
            Role::Element => test.elements && test.admits(&self.layout[slot].name),
            Role::General => {
                test.elements && test.name().is_none_or(|name| self.layout.general_may_hold(slot, &name))
            }
        }
    }

    /// That a row of the table of nodes has a name that passes.
    pub fn name_passes(&self, row: Row, test: &Test) -> Expr {
        let local =
            test.local.clone().map(|local| self.column(row, ColumnId::NAME).equals(Expr::Text(local)));
        let namespace = test.namespace.clone().map(|uri| {
            let column = self.column(row, ColumnId::NAMESPACE);
            if uri.is_empty() { column.is_null() } else { column.equals(Expr::Text(uri)) }
        });
        Expr::all(local.into_iter().chain(namespace))
    }

    /// Completes the test for branches of elements whose slots may pass.
    pub fn passing(&self, branches: Vec<Branch>, test: &Test) -> Vec<Branch> {
        let check = |branch: Branch| match self.layout[branch.node.element.slots[0]].role {
            Role::General => {
                let row = branch.node.element.row;
                branch.only(self.name_passes(row, test))
            }
            _ => Some(branch),
        };
        branches.into_iter().filter_map(check).collect()
    }

    /// The self axis.
    pub fn itself(&self, node: &Node, test: &Test) -> Vec<Branch> {
        let condition = match &node.part {
            Part::Itself => {
                let slots = node.element.slots.iter().copied().filter(|&slot| self.may_pass(slot, test));
                return self
                    .passing(self.narrowed(&node.element, slots.collect()).into_iter().collect(), test);
            }
            Part::Attribute(name, _) => Expr::Boolean(test.attributes && test.admits(name)),
            Part::LooseAttribute(row) => {
                Expr::all([Expr::Boolean(test.attributes), self.name_passes(*row, test)])
            }
            Part::Any { .. } => self.row_passes(node.element.row, test),
            Part::Text(_) => Expr::Boolean(test.leaves.contains(&NodeKind::Text)),
            Part::Loose(row) => Expr::all([self.kind_is(*row, &test.leaves), self.name_passes(*row, test)]),
        };
        Branch::at(node.clone()).only(condition).into_iter().collect()
    }

    /// The element, if it has one of `slots`, which are some of its own.
    pub fn narrowed(&self, element: &Element, slots: Vec<SlotId>) -> Option<Branch> {
        if slots.is_empty() {
            return None;
        }
        let guard = self.among(element.row, &self.heads(&slots), self.heads(&element.slots));
        Branch::at(Element { slots: slots.into(), ..element.clone() }).only(guard)
    }
}
