//! Generates labelled examples: fragments of the kinds that real schemas consist of, each labelled by its rule.
//!
//! Within a kind, everything varies that should not affect storage: the number of fields, their types, which are
//! optional, stray attributes and defaults.

use std::ops::RangeInclusive;

use super::{Element, Examples, Node, Tree};
use crate::profile::Random;
use crate::schema::{Occurs, ValueType};

/// This gives about a thousand similar pairs, and tuning still takes under a second.
const OF_EACH_KIND: usize = 12;
/// The random stream, which differs from those that tuning uses.
const STREAM: u64 = 100;

/// Strings are the commonest.
const VALUES: [ValueType; 8] = {
    use ValueType::{Boolean, Date, Decimal, Integer, Text};
    [Text, Text, Text, Text, Integer, Decimal(None), Date, Boolean]
};

/// Generates a fragment at the given node.
type Rule = fn(&mut Generator, usize);

const KINDS: [(&str, Rule); 15] = [
    ("text", |generator, root| generator.element(root).text = Some(ValueType::Text)),
    ("number", |generator, root| {
        generator.element(root).text =
            Some(if generator.one_in(2) { ValueType::Integer } else { ValueType::Decimal(None) })
    }),
    ("qualified value", |generator, root| {
        generator.value(root);
        generator.element(root).attributes = generator.among(1..=3);
    }),
    ("marker", |generator, root| generator.element(root).attributes = generator.among(1..=4)),
    ("small record", |generator, root| generator.fields(root, 2..=5)),
    ("wide record", |generator, root| generator.fields(root, 9..=16)),
    ("list", |generator, root| {
        for _ in 0..generator.among(1..=3).saturating_sub(1).max(1) {
            let item = generator.repeated(root);
            generator.field(item);
        }
    }),
    ("record with lists", |generator, root| {
        generator.fields(root, 2..=6);
        for _ in 0..generator.among(1..=2) {
            let item = generator.repeated(root);
            generator.field(item);
        }
    }),
    ("nested record", |generator, root| {
        generator.fields(root, 1..=4);
        for _ in 0..generator.among(1..=2) {
            let part = generator.single(root);
            generator.fields(part, 2..=5);
        }
    }),
    ("table", |generator, root| {
        let row = generator.repeated(root);
        generator.fields(row, 2..=7);
    }),
    ("entity", |generator, root| {
        generator.fields(root, 3..=8);
        for _ in 0..generator.among(2..=4) {
            let part = generator.single(root);
            let row = generator.repeated(part);
            generator.fields(row, 2..=5);
        }
        let part = generator.single(root);
        generator.fields(part, 2..=5);
    }),
    ("simple markup", |generator, root| _ = generator.markup(root, 1..=5)),
    ("nested markup", |generator, root| {
        for span in generator.markup(root, 2..=5) {
            generator.markup(span, 1..=3);
            generator.stub(span, Occurs::Any, 1);
        }
    }),
    ("chain", |generator, root| {
        generator.fields(root, 0..=3);
        generator.stub(root, Occurs::Optional, 1);
    }),
    ("hierarchy", |generator, root| {
        generator.fields(root, 1..=4);
        if generator.one_in(2) {
            generator.stub(root, Occurs::Any, 1);
        } else {
            let members = generator.single(root);
            generator.stub(members, Occurs::Any, 2);
        }
    }),
];

/// Different seeds give different fragments of the same kinds.
pub fn generated(seed: u64) -> Examples {
    let mut generator = Generator { tree: Tree::default(), random: Random::new(seed, STREAM) };
    let mut labels = Vec::new();
    for (kind, rule) in KINDS {
        for _ in 0..OF_EACH_KIND {
            let root = generator.add(None, Occurs::Once);
            rule(&mut generator, root);
            labels.push((root, kind));
        }
    }
    let mut examples = Examples::default();
    examples.add(&generator.tree, labels);
    examples
}

struct Generator {
    tree: Tree,
    random: Random,
}

impl Generator {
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

    /// Makes `node` a simple field: usually a value, sometimes with attributes, and sometimes attributes alone.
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

    /// Gives `parent` mixed content, and returns its inline children.
    fn markup(&mut self, parent: usize, count: RangeInclusive<u32>) -> Vec<usize> {
        self.element(parent).text = Some(ValueType::Text);
        self.element(parent).attributes = self.one_in(4).into();
        let spans: Vec<usize> = (0..self.among(count)).map(|_| self.add(Some(parent), Occurs::Any)).collect();
        spans.iter().for_each(|&span| self.element(span).text = Some(ValueType::Text));
        spans
    }
}
