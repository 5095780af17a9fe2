//! Generated examples: fragments of the kinds that real schemas are made of, each labelled by the rule that made it.
//!
//! Within a kind, all varies that should not change how a fragment is stored: the number of its fields, their
//! types, which are optional, stray attributes and defaults.

use std::ops::RangeInclusive;

use super::{Element, Examples, Node, Tree};
use crate::profile::Random;
use crate::schema::{Occurs, ValueType};

/// Enough for some thousand similar pairs, while tuning takes under a second.
const OF_EACH_KIND: usize = 12;
/// Apart from those that tuning draws from.
const STREAM: u64 = 100;

/// Strings are the commonest.
const VALUES: [ValueType; 8] = {
    use ValueType::{Boolean, Date, Decimal, Integer, Text};
    [Text, Text, Text, Text, Integer, Decimal(None), Date, Boolean]
};

/// Fills in the element with this number.
type Rule = fn(&mut Maker, usize);

const KINDS: [(&str, Rule); 15] = [
    ("text", |maker, root| maker.element(root).text = Some(ValueType::Text)),
    ("number", |maker, root| {
        maker.element(root).text =
            Some(if maker.one_in(2) { ValueType::Integer } else { ValueType::Decimal(None) })
    }),
    ("qualified value", |maker, root| {
        maker.value(root);
        maker.element(root).attributes = maker.among(1..=3);
    }),
    ("marker", |maker, root| maker.element(root).attributes = maker.among(1..=4)),
    ("small record", |maker, root| maker.fields(root, 2..=5)),
    ("wide record", |maker, root| maker.fields(root, 9..=16)),
    ("list", |maker, root| {
        for _ in 0..maker.among(1..=3).saturating_sub(1).max(1) {
            let item = maker.repeated(root);
            maker.field(item);
        }
    }),
    ("record with lists", |maker, root| {
        maker.fields(root, 2..=6);
        for _ in 0..maker.among(1..=2) {
            let item = maker.repeated(root);
            maker.field(item);
        }
    }),
    ("nested record", |maker, root| {
        maker.fields(root, 1..=4);
        for _ in 0..maker.among(1..=2) {
            let part = maker.single(root);
            maker.fields(part, 2..=5);
        }
    }),
    ("table", |maker, root| {
        let row = maker.repeated(root);
        maker.fields(row, 2..=7);
    }),
    ("entity", |maker, root| {
        maker.fields(root, 3..=8);
        for _ in 0..maker.among(2..=4) {
            let part = maker.single(root);
            let row = maker.repeated(part);
            maker.fields(row, 2..=5);
        }
        let part = maker.single(root);
        maker.fields(part, 2..=5);
    }),
    ("simple markup", |maker, root| _ = maker.markup(root, 1..=5)),
    ("nested markup", |maker, root| {
        for span in maker.markup(root, 2..=5) {
            maker.markup(span, 1..=3);
            maker.stub(span, Occurs::Any, 1);
        }
    }),
    ("chain", |maker, root| {
        maker.fields(root, 0..=3);
        maker.stub(root, Occurs::Optional, 1);
    }),
    ("hierarchy", |maker, root| {
        maker.fields(root, 1..=4);
        if maker.one_in(2) {
            maker.stub(root, Occurs::Any, 1);
        } else {
            let members = maker.single(root);
            maker.stub(members, Occurs::Any, 2);
        }
    }),
];

/// Different seeds give different fragments of the same kinds.
pub fn generated(seed: u64) -> Examples {
    let mut maker = Maker { tree: Tree::default(), random: Random::new(seed, STREAM) };
    let mut labels = Vec::new();
    for (kind, rule) in KINDS {
        for _ in 0..OF_EACH_KIND {
            let root = maker.add(None, Occurs::Once);
            rule(&mut maker, root);
            labels.push((root, kind));
        }
    }
    let mut examples = Examples::default();
    examples.add(&maker.tree, labels);
    examples
}

struct Maker {
    tree: Tree,
    random: Random,
}

impl Maker {
    fn among(&mut self, range: RangeInclusive<u32>) -> u32 {
        range.start() + self.random.below((range.end() - range.start() + 1) as usize) as u32
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.random.below(count) == 0
    }

    fn element(&mut self, node: usize) -> &mut Element {
        &mut self.tree.nodes[node].element
    }

    fn add(&mut self, parent: Option<usize>, occurs: Occurs) -> usize {
        self.tree.add(Node { parent, occurs, element: Element::default(), declared: None })
    }

    fn single(&mut self, parent: usize) -> usize {
        let occurs = Occurs::new(!self.one_in(3), false);
        self.add(Some(parent), occurs)
    }

    fn repeated(&mut self, parent: usize) -> usize {
        let occurs = Occurs::new(self.one_in(2), true);
        self.add(Some(parent), occurs)
    }

    fn stub(&mut self, parent: usize, occurs: Occurs, levels: u32) {
        let stub = self.add(Some(parent), occurs);
        self.element(stub).recurs = Some(levels);
    }

    fn value(&mut self, node: usize) {
        self.element(node).text = Some(VALUES[self.random.below(VALUES.len())]);
        self.element(node).constructs.defaults = self.one_in(12).into();
    }

    /// A value, now and then with attributes or with nothing else.
    fn field(&mut self, node: usize) {
        let is_marker = self.one_in(10);
        if !is_marker {
            self.value(node);
        }
        if is_marker || self.one_in(5) {
            self.element(node).attributes = self.among(1..=2);
            self.element(node).constructs.idrefs = self.one_in(4).into();
        }
    }

    fn fields(&mut self, parent: usize, count: RangeInclusive<u32>) {
        if self.one_in(3) {
            self.element(parent).attributes = self.among(1..=3);
            self.element(parent).constructs.ids = self.one_in(2).into();
        }
        for _ in 0..self.among(count) {
            let field = self.single(parent);
            self.field(field);
        }
    }

    /// Makes `parent` mixed, and gives its spans.
    fn markup(&mut self, parent: usize, count: RangeInclusive<u32>) -> Vec<usize> {
        self.element(parent).text = Some(ValueType::Text);
        self.element(parent).attributes = self.one_in(4).into();
        let spans: Vec<usize> = (0..self.among(count)).map(|_| self.add(Some(parent), Occurs::Any)).collect();
        spans.iter().for_each(|&span| self.element(span).text = Some(ValueType::Text));
        spans
    }
}
