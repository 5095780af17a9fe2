//! The oracle's functions.

use std::collections::BTreeSet;

use shredwise::sql::DatePart;
use shredwise::xpath::{Axis, Expr, Function, Kind};

use crate::grammar::XML;
use crate::oracle::{Focus, NOTHING, Oracle, Value, truth};
use crate::sequences::Item;

impl Oracle<'_> {
    pub fn call(&self, function: Function, arguments: &[Expr], focus: Focus) -> Value {
        use Function::*;
        let forest = self.forest;
        let value = |index: usize| match arguments.get(index) {
            Some(argument) => self.value(argument, focus),
            None => Value::Nodes(focus.node.into_iter().collect()),
        };
        let (text, number) = (|index| self.text(&value(index)), |index| self.number(&value(index)));
        let nodes =
            || if let Value::Nodes(nodes) = value(0) { nodes } else { panic!("{function} needs nodes") };
        let named = || self.first(&nodes()).map(|node| forest.nodes[node].clone()).unwrap_or_default();
        let is_sequence = arguments.first().is_some_and(|argument| argument.kind() == Kind::Sequence);
        match function {
            Last => Value::Number(focus.size as f64),
            Position => Value::Number(focus.position as f64),
            Exists => Value::Boolean(!self.sequence(&arguments[0], focus).is_empty()),
            Data => value(0),
            Numbered => panic!("only a `for` numbers its source"),
            Ordinal => {
                let Expr::Bound(name) = &arguments[0] else { panic!("{function} needs a variable") };
                let name = format!("{name} at");
                Value::Number(self.bound.borrow().iter().rfind(|(known, _)| *known == name).unwrap().1 as f64)
            }
            Count if is_sequence => Value::Number(self.sequence(&arguments[0], focus).len() as f64),
            Count => Value::Number(nodes().len() as f64),
            Id => {
                let within = |root| {
                    self.identified(&arguments[0], Focus { node: focus.node.or(Some(root)), ..focus }, root)
                };
                Value::Nodes(self.roots(focus).into_iter().flat_map(within).collect())
            }
            Collection => Value::Nodes(forest.documents.clone()),
            Doc => Value::Nodes(
                self.named_document(&arguments[0]).map_or_else(|| self.roots(focus), |root| vec![root]),
            ),
            Root => {
                let all = if arguments.is_empty() { self.roots(focus) } else { nodes() };
                Value::Nodes(
                    BTreeSet::from_iter(all.into_iter().map(|node| forest.root(node))).into_iter().collect(),
                )
            }
            BaseUri | DocumentUri => {
                let at = nodes()
                    .first()
                    .and_then(|&node| forest.documents.iter().position(|&root| root == forest.root(node)));
                Value::Text(at.map(|at| forest.names[at].clone()).unwrap_or_default())
            }
            LocalName => Value::Text(named().local),
            NamespaceUri => Value::Text(named().namespace),
            Name => Value::Text(named().written),
            String => Value::Text(text(0)),
            Concat => Value::Text((0..arguments.len()).map(text).collect()),
            StartsWith => Value::Boolean(text(0).starts_with(&text(1))),
            EndsWith => Value::Boolean(text(0).ends_with(&text(1))),
            Contains => Value::Boolean(text(0).contains(&text(1))),
            SubstringBefore => Value::Text(text(0).split_once(&text(1)).map_or("", |parts| parts.0).into()),
            SubstringAfter => Value::Text(text(0).split_once(&text(1)).map_or("", |parts| parts.1).into()),
            Substring => {
                let start = round(number(1));
                let end = if arguments.len() > 2 { start + round(number(2)) } else { f64::INFINITY };
                let is_inside = |(_, at): &(char, i32)| (start..end).contains(&f64::from(*at));
                Value::Text(text(0).chars().zip(1..).filter(is_inside).map(|(c, _)| c).collect())
            }
            StringLength => Value::Number(text(0).chars().count() as f64),
            NormalizeSpace => Value::Text(text(0).split_ascii_whitespace().collect::<Vec<_>>().join(" ")),
            Translate => {
                let (from, to) = (text(1), text(2));
                let mapped =
                    |c| from.chars().position(|known| known == c).map_or(Some(c), |at| to.chars().nth(at));
                Value::Text(text(0).chars().filter_map(mapped).collect())
            }
            LowerCase => Value::Text(text(0).to_lowercase()),
            UpperCase => Value::Text(text(0).to_uppercase()),
            Boolean => Value::Boolean(truth(&value(0))),
            Not => Value::Boolean(!truth(&value(0))),
            True | False => Value::Boolean(function == True),
            Lang => {
                let above = forest.axis(focus.node.unwrap(), Axis::AncestorOrSelf).into_iter();
                let mut attributes = above.flat_map(|node| forest.axis(node, Axis::Attribute));
                let stated = attributes.find(|&attribute| forest.nodes[attribute].namespace == XML);
                let tag = |text: std::string::String| text.to_ascii_lowercase() + "-";
                Value::Boolean(
                    stated.is_some_and(|stated| tag(forest.string(stated)).starts_with(&tag(text(0)))),
                )
            }
            Number => Value::Number(number(0)),
            Decimal => {
                // Where rounding to 15 digits would change a sum or product, the examples check it.
                let is_computed = matches!(arguments[0], Expr::Arithmetic(..));
                self.is_unsure.set(self.is_unsure.get() || (is_computed && (number(0) * 8.0).fract() != 0.0));
                Value::Number(number(0))
            }
            StringJoin => {
                let texts = self.sequence(&arguments[0], focus).into_iter().map(|item| match item {
                    Item::Node(node) => forest.string(node),
                    Item::Atom(value) => self.text(&value),
                    Item::Built(element) => panic!("{function} of {element}"),
                });
                let separator = if arguments.len() > 1 { text(1) } else { "".into() };
                Value::Text(texts.collect::<Vec<_>>().join(&separator))
            }
            Earliest | Latest => {
                let date = |item| {
                    let Item::Atom(value) = item else { panic!("{function} needs dates") };
                    let date = self.date(arguments[0].date_type().unwrap(), &value).unwrap();
                    (date.instant(), self.text(&date.part(DatePart::Text)))
                };
                let dates = self.sequence(&arguments[0], focus).into_iter().map(date);
                let found = if function == Earliest { dates.min() } else { dates.max() };
                found.map_or(NOTHING, |(_, text)| Value::Text(text))
            }
            Floor => Value::Number(number(0).floor()),
            Ceiling => Value::Number(number(0).ceil()),
            Round => Value::Number(round(number(0))),
            Sum | Min | Max | Avg => {
                let items = if is_sequence {
                    self.sequence(&arguments[0], focus)
                } else {
                    nodes().into_iter().map(Item::Node).collect()
                };
                let number = |item| match item {
                    Item::Node(node) => self.number(&Value::Nodes(vec![node])),
                    Item::Atom(value) => self.number(&value),
                    Item::Built(element) => panic!("{function} of {element}"),
                };
                Value::Number(self.aggregate(function, items.into_iter().map(number).collect()))
            }
            DistinctValues => Value::Nodes(self.distinct(nodes())),
        }
    }

    /// The first node with each value.
    pub fn distinct(&self, mut nodes: Vec<usize>) -> Vec<usize> {
        let (forest, mut seen) = (self.forest, BTreeSet::new());
        let twins = |&a: &usize| {
            nodes
                .iter()
                .any(|&b| a < b && self.has_free_order(&[a, b]) && forest.string(a) == forest.string(b))
        };
        self.is_unsure.set(self.is_unsure.get() || nodes.iter().any(twins));
        nodes.retain(|&node| seen.insert(forest.string(node)));
        nodes
    }

    /// The grammars call every ID attribute `id`, and no other.
    fn identified(&self, argument: &Expr, focus: Focus, root: usize) -> Vec<usize> {
        let forest = self.forest;
        let words = match self.value(argument, focus) {
            Value::Nodes(nodes) => nodes.into_iter().map(|node| forest.string(node) + " ").collect(),
            other => self.text(&other),
        };
        let ids = forest.nodes[root..forest.nodes[root].end].iter().filter(|node| node.local == "id");
        ids.filter(|id| words.split_ascii_whitespace().any(|word| word == id.value))
            .filter_map(|id| id.parent)
            .collect()
    }

    fn aggregate(&self, function: Function, numbers: Vec<f64>) -> f64 {
        if numbers.iter().any(|number| number.is_nan()) {
            return f64::NAN;
        }
        let all = numbers.iter().copied();
        match function {
            Function::Min => all.fold(f64::NAN, f64::min),
            Function::Max => all.fold(f64::NAN, f64::max),
            _ => {
                let rounds = |number: &f64| (number * 8.0).fract() != 0.0 || number.abs() > 1e12;
                self.is_unsure.set(self.is_unsure.get() || (numbers.len() > 2 && numbers.iter().any(rounds)));
                all.fold(0.0, |sum, term| sum + term)
                    / if function == Function::Avg { numbers.len() as f64 } else { 1.0 }
            }
        }
    }
}

fn round(number: f64) -> f64 {
    if number - number.floor() >= 0.5 { number.ceil() } else { number.floor() }
}
