//! A step's node test, resolved for its axis, and the slots whose elements may pass it.

use std::sync::Arc;

use super::sorted;
use crate::mapping::{Layout, NodeKind, Role, SlotId};
use crate::xml::Name;
use crate::xpath::{self, Axis, Comparison, Function, NodeTest};

#[derive(Debug, Clone, Default)]
pub struct StepTest {
    pub document: bool,
    pub elements: bool,
    pub attributes: bool,
    /// Which of text, comment and instruction pass.
    pub leaves: Vec<NodeKind>,
    pub local: Option<Arc<str>>,
    pub namespace: Option<Arc<str>>,
}

impl StepTest {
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
            NodeTest::LocalName(local) => Self { local: Some(local.clone()), ..named },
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

    /// Whether an element of `slot` can pass.
    pub fn may_pass(&self, layout: &Layout, slot: SlotId) -> bool {
        match layout[slot].role {
            Role::Document => self.document,
            Role::Element => self.elements && self.admits(&layout[slot].name),
            Role::General => {
                self.elements && self.name().is_none_or(|name| layout.general_may_hold(slot, &name))
            }
        }
    }

    /// The slots of the children of `parents` that may pass, sorted.
    pub fn child_slots(&self, layout: &Layout, parents: &[SlotId]) -> Vec<SlotId> {
        let name = self.name();
        let passes = |parent: SlotId, child: SlotId| match (layout[child].role, &name) {
            (Role::General, Some(name)) => self.elements && layout.is_general_child(parent, name),
            _ => self.may_pass(layout, child),
        };
        sorted(
            parents
                .iter()
                .flat_map(|&parent| layout.children(parent).filter(move |&child| passes(parent, child))),
        )
    }

    /// The slots of the descendants of `ancestors` that may pass, sorted.
    pub fn descendant_slots(&self, layout: &Layout, ancestors: &[SlotId]) -> Vec<SlotId> {
        let mut is_below = vec![false; layout.slots.len()];
        ancestors
            .iter()
            .flat_map(|&slot| layout.descendants(slot))
            .for_each(|slot| is_below[slot.0 as usize] = true);
        layout.slot_ids().filter(|&slot| is_below[slot.0 as usize] && self.may_pass(layout, slot)).collect()
    }
}
