//! Random queries. Each part is made while standing on a real node, so that most answers are not empty.

use std::collections::BTreeMap;

use shredwise::engine::Arguments;
use shredwise::workload;
use shredwise::xpath::{self, Axis};

use crate::grammar::{FOREIGN, TARGET, XML};
use crate::oracle::{Focus, Oracle, Value};
use crate::random::Random;
use crate::tree::{Forest, Sort};

pub const COMPARISONS: [&str; 10] = ["=", "=", "=", "=", "!=", "!=", "<", "<=", ">", ">="];

#[derive(Debug)]
pub struct Query {
    pub text: String,
    pub columns: Vec<String>,
    pub arguments: Arguments,
    pub ordered: bool,
}

pub fn namespaces() -> BTreeMap<String, String> {
    BTreeMap::from([("o".into(), TARGET.into()), ("t".into(), FOREIGN.into())])
}

pub fn parse(text: &str) -> xpath::Expr {
    // A column, or a part of a query, is XPath even if it starts with `doc(`.
    let parsed = xpath::parse(text, &namespaces()).or_else(|_| xpath::parse_query(text, &namespaces()));
    parsed.unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn query(random: &mut Random, forest: &Forest) -> Query {
    crossing_query(random, forest, 0)
}

pub fn crossing_query(random: &mut Random, forest: &Forest, crossing: usize) -> Query {
    let (root, fuel) = (random.pick(&forest.documents), random.pick(&[2, 3, 4, 5, 6, 8]));
    let mut maker = Maker { random, forest, arguments: Arguments::new(), fuel, parameters: 20, crossing };
    let mut columns = Vec::new();
    let text = match maker.random.below(20) {
        0 | 1 => format!(
            "{}({})",
            maker.random.pick(&["count", "count", "sum", "min", "max", "avg"]),
            maker.nodes(root).0
        ),
        2 | 3 => maker.scalar(root),
        4..=8 => {
            let (text, node) = maker.nodes(root);
            for _ in 0..=maker.random.below(2) {
                maker.fuel += 2;
                columns.push(maker.scalar(node));
            }
            text
        }
        _ => maker.nodes(root).0,
    };
    let text = if xpath::is_xquery(&text) { format!("{} {text}", xpath::XPATH_MARK) } else { text };
    Query { text, columns, ordered: maker.random.percent(85), arguments: maker.arguments }
}

pub struct Maker<'a> {
    pub random: &'a mut Random,
    pub forest: &'a Forest,
    pub arguments: Arguments,
    /// Each step, predicate and call takes one. With none left, only the simplest parts are made.
    pub fuel: usize,
    /// The percentage of constants that are parameters.
    pub parameters: usize,
    /// The percentage of paths that start at `collection()` or `doc()`.
    pub crossing: usize,
}

impl Maker<'_> {
    fn spend(&mut self, chance: usize) -> bool {
        let spends = self.fuel > 0 && self.random.percent(chance);
        self.fuel -= usize::from(spends);
        spends
    }

    fn crosses(&mut self) -> bool {
        self.crossing > 0 && self.random.percent(self.crossing)
    }

    /// A node set, and a node that is likely in it.
    pub fn nodes(&mut self, at: usize) -> (String, usize) {
        let is_top = self.forest.nodes[at].sort == Sort::Document;
        let (mut text, mut node) = if self.spend(14) {
            let (inner, node) = self.nodes(at);
            match self.random.below(11) {
                8..=10 => {
                    let other = match self.random.below(3) {
                        0 => self.nodes(at).0,
                        1 => format!("({inner})[{}]", self.predicate(node)),
                        _ => self.next_step(self.forest.root(at), 100).0,
                    };
                    (
                        format!(
                            "(({inner}) {} {other})",
                            self.random.pick(&["except", "except", "intersect"])
                        ),
                        node,
                    )
                }
                0..=2 => return (format!("{inner} | {}", self.nodes(at).0), node),
                3 => (format!("distinct-values({inner})"), node),
                4 => (format!("({inner} | {})[{}]", self.nodes(at).0, self.predicate(node)), node),
                _ => (format!("({inner})[{}]", self.predicate(node)), node),
            }
        } else if self.crosses() {
            let (start, root) = match self.random.below(10) {
                0 if !is_top => ("root(.)".into(), self.forest.root(at)),
                _ => self.documents(),
            };
            let (predicates, (step, node)) = (self.predicates(root), self.next_step(root, 70));
            (format!("{start}{predicates}{step}"), node)
        } else if let Some(found) = self.identified(at) {
            found
        } else if is_top || self.random.percent(8) {
            let (step, node) = self.next_step(self.forest.root(at), 70);
            (step, node)
        } else {
            self.step(at)
        };
        while self.spend(if is_top { 60 } else { 30 }) {
            let (step, next) = self.next_step(node, 15);
            (text, node) = (text + &step, next);
        }
        (text, node)
    }

    fn identified(&mut self, at: usize) -> Option<(String, usize)> {
        let root = self.forest.root(at);
        let ids: Vec<_> =
            self.forest.nodes[root..self.forest.nodes[root].end].iter().filter(|n| n.local == "id").collect();
        let id = self.random.any(&ids).filter(|_| self.spend(10))?;
        let argument = if self.random.percent(60) { format!("'{} i2'", id.value) } else { self.nodes(at).0 };
        Some((format!("id({argument})"), id.parent?))
    }

    /// A step with the `/` or `//` before it.
    pub fn next_step(&mut self, at: usize, deep: usize) -> (String, usize) {
        if self.random.percent(deep) {
            let below = self.forest.axis(at, Axis::DescendantOrSelf);
            let parents: Vec<usize> =
                below.into_iter().filter(|&node| self.forest.nodes[node].end > node + 1).collect();
            let from = self.random.any(&parents).unwrap_or(at);
            let (step, node) = self.step(from);
            return (format!("//{step}"), node);
        }
        let (step, node) = self.step(at);
        if self.forest.nodes[at].sort != Sort::Document && self.spend(10) {
            let other = if self.random.percent(70) { self.step(at).0 } else { self.nodes(at).0 };
            return (format!("/({step} | {other}){}", self.predicates(node)), node);
        }
        (format!("/{step}"), node)
    }

    fn step(&mut self, at: usize) -> (String, usize) {
        use Axis::*;
        let rare = [
            Itself,
            Parent,
            Parent,
            Descendant,
            DescendantOrSelf,
            Ancestor,
            AncestorOrSelf,
            Following,
            Preceding,
            FollowingSibling,
            PrecedingSibling,
        ];
        let (axis, node) = loop {
            let axis = if self.random.percent(80) {
                self.random.pick(&[Child, Child, Attribute])
            } else {
                self.random.pick(&rare)
            };
            if let Some(node) = self.random.any(&self.forest.axis(at, axis)) {
                break (axis, node);
            }
        };
        // Now and then a name that may not be there.
        let model = if self.random.percent(4) { self.random.below(self.forest.nodes.len()) } else { node };
        let test = self.test(model, axis);
        let text = match (axis, &*test) {
            (Itself, "node()") => return (".".into(), node),
            (Parent, "node()") => return ("..".into(), node),
            (Child, _) => test,
            (Attribute, _) => format!("@{test}"),
            _ => format!("{}::{test}", axis.name()),
        };
        (text + &self.predicates(node), node)
    }

    fn test(&mut self, node: usize, axis: Axis) -> String {
        let node = &self.forest.nodes[node];
        let prefix = match &*node.namespace {
            TARGET => "o:",
            FOREIGN => "t:",
            XML => "xml:",
            _ => "",
        };
        match (node.sort, self.random.below(20)) {
            (Sort::Document, _) | (_, 0 | 1) => "node()".into(),
            (Sort::Attribute, _) if axis != Axis::Attribute => "node()".into(),
            (Sort::Text, _) => "text()".into(),
            (Sort::Comment, _) => "comment()".into(),
            (Sort::Instruction, ..10) => "processing-instruction()".into(),
            (Sort::Instruction, _) => format!("processing-instruction('{}')", node.local),
            (_, 2 | 3) => "*".into(),
            (_, 4) => format!("{prefix}*"),
            (_, 5) => format!("*[local-name() = '{}']", node.local),
            (_, 6) => format!("*:{}", node.local),
            _ => format!("{prefix}{}", node.local),
        }
    }

    fn predicates(&mut self, at: usize) -> String {
        let mut text = String::new();
        while self.spend(33) {
            text += &format!("[{}]", self.predicate(at));
        }
        text
    }

    fn predicate(&mut self, at: usize) -> String {
        let positions = [
            "1",
            "1",
            "1",
            "2",
            "2",
            "3",
            "last()",
            "last()",
            "last() - 1",
            "position() < 3",
            "position() > 1",
            "position() <= 1",
            "position() = last()",
            "position() mod 2 = 1",
            "last() > 1",
            "0",
            "1.5",
        ];
        match self.random.below(20) {
            0..=5 => self.random.pick(&positions).into(),
            6 => self.number(at),
            7 => format!("position() = 1 {} {}", self.random.pick(&["and", "or"]), self.condition(at)),
            _ => self.condition(at),
        }
    }

    pub fn scalar(&mut self, at: usize) -> String {
        match self.random.below(4) {
            0 => self.number(at),
            1 => self.condition(at),
            _ => self.text(at),
        }
    }

    pub fn condition(&mut self, at: usize) -> String {
        if self.spend(25) {
            return match self.random.below(6) {
                0 | 1 => format!("not({})", self.condition(at)),
                2 => format!("({} and {})", self.condition(at), self.condition(at)),
                _ => format!("({} or {})", self.condition(at), self.condition(at)),
            };
        }
        let comparison = self.random.pick(&COMPARISONS);
        if let Some(date) = self.date_near(at) {
            let (cast, part) =
                self.random.pick(&[("xs:date", "day-from-date"), ("xs:dateTime", "year-from-dateTime")]);
            let bound = self.random.pick(&["2024-02-29", "2024-02-29+01:00", "1999-12-31", "2024-03-01Z"]);
            let bound = format!("{cast}(xs:date({}))", self.literal(bound.into()));
            return match self.random.below(4) {
                0 => format!(
                    "{part}({date}) {comparison} {}",
                    self.constant_like(&format!("{part}({date})"), at)
                ),
                1 => format!("{cast}({date}) {comparison} {bound}"),
                _ => format!("({date}) {comparison} {bound}"),
            };
        }
        match self.random.below(if self.fuel > 0 { 27 } else { 17 }) {
            0..=3 => self.operand(at),
            4..=13 => {
                let left = match self.random.below(5) {
                    0 => self.number(at),
                    1 => self.text(at),
                    _ => self.operand(at),
                };
                let right = self.constant_like(&left, at);
                if self.random.percent(10) {
                    format!("({left} = {right} or {} = {left})", self.constant_like(&left, at))
                } else if self.random.percent(15) {
                    format!("{right} {comparison} {left}")
                } else {
                    format!("{left} {comparison} {right}")
                }
            }
            14 | 15 => {
                let text = self.text(at);
                let whole: Vec<char> = self.evaluated(&text, at).chars().collect();
                let (head, tail) = whole.split_at(self.random.below(whole.len() + 1));
                let (function, part) =
                    self.random.pick(&[("starts-with", head), ("ends-with", tail), ("contains", tail)]);
                let part = if self.spend(20) { self.text(at) } else { self.literal(part.iter().collect()) };
                format!("{function}({text}, {part})")
            }
            16 => self.random.pick(&["lang('en')", "lang('DE')", "lang('')", "true()", "false()"]).into(),
            other => {
                self.fuel -= 1;
                match other {
                    17..=20 => format!("{} {comparison} {}", self.operand(at), self.operand(at)),
                    24..=26 => {
                        let operator = self.random.pick(&["is", "<<", ">>"]);
                        format!("{} {operator} {}", self.operand(at), self.operand(at))
                    }
                    21 => format!("boolean({})", self.scalar(at)),
                    _ => format!("({}) {comparison} ({})", self.scalar(at), self.scalar(at)),
                }
            }
        }
    }

    /// Often, a path to the node itself, an attribute or a child whose text looks like a date.
    fn date_near(&mut self, at: usize) -> Option<String> {
        let (forest, axis) = (self.forest, self.random.pick(&[Axis::Itself, Axis::Attribute, Axis::Child]));
        let node = forest.axis(at, axis).into_iter().find(|&node| forest.string(node).contains("-02-2"))?;
        self.random.percent(70).then(|| format!("{}::{}", axis.name(), self.test(node, axis)))
    }

    fn operand(&mut self, at: usize) -> String {
        let is_leaf = self.forest.axis(at, Axis::Child).len() < 2;
        if self.random.percent(if is_leaf { 45 } else { 10 }) { ".".into() } else { self.nodes(at).0 }
    }

    fn number(&mut self, at: usize) -> String {
        if !self.spend(85) {
            return self
                .random
                .pick(&["1", "2", "0", "2.5", "-1", "0.1", "number()", "string-length()"])
                .into();
        }
        match self.random.below(12) {
            0..=2 => format!("count({})", self.nodes(at).0),
            3 | 4 => {
                format!("{}({})", self.random.pick(&["sum", "sum", "min", "max", "avg"]), self.nodes(at).0)
            }
            5 => format!("string-length({})", self.text(at)),
            6 => format!("number({})", self.scalar(at)),
            7 => format!("{}({})", self.random.pick(&["floor", "ceiling", "round", "-"]), self.number(at)),
            _ => {
                let left = if self.random.percent(50) { self.operand(at) } else { self.number(at) };
                format!("(({left}) {} {})", self.random.pick(&["+", "-", "*", "div", "mod"]), self.number(at))
            }
        }
    }

    fn text(&mut self, at: usize) -> String {
        if self.crosses() && self.spend(30) {
            return format!("{}({})", self.random.pick(&["base-uri", "document-uri"]), self.operand(at));
        } else if !self.spend(55) {
            return self.operand(at);
        }
        let piece = self.random.pick(&["' '", "'x'", "''", "'.'", "'é'", "'1'"]);
        match self.random.below(13) {
            12 => format!(
                "string-join({}, {})",
                self.nodes(at).0,
                if self.spend(20) { self.text(at) } else { piece.into() }
            ),
            0 => format!(
                "{}()",
                self.random.pick(&["name", "local-name", "namespace-uri", "string", "normalize-space"])
            ),
            1 | 2 => format!(
                "{}({})",
                self.random.pick(&["name", "name", "local-name", "namespace-uri"]),
                self.operand(at)
            ),
            3 | 4 => format!("string({})", self.scalar(at)),
            5 => format!("concat({}, {piece}, {})", self.text(at), self.scalar(at)),
            6 => format!("substring-{}({}, {piece})", self.random.pick(&["before", "after"]), self.text(at)),
            7 => format!("substring({}, {})", self.text(at), self.number(at)),
            8 => format!("substring({}, {}, {})", self.text(at), self.number(at), self.number(at)),
            9 => format!(
                "translate({}, 'x1é x', {})",
                self.text(at),
                if self.spend(30) { self.text(at) } else { "'É2'".into() }
            ),
            _ => format!(
                "{}({})",
                self.random.pick(&["normalize-space", "lower-case", "upper-case"]),
                self.text(at)
            ),
        }
    }

    fn evaluated(&mut self, text: &str, at: usize) -> String {
        let oracle = Oracle::new(self.forest, &self.arguments);
        match oracle.value(&parse(text), Focus::on(at)) {
            Value::Nodes(nodes) => {
                self.random.any(&nodes).map(|node| self.forest.string(node)).unwrap_or_default()
            }
            other => oracle.text(&other),
        }
    }

    /// A literal, number or parameter that `expr` equals here.
    pub fn constant_like(&mut self, expr: &str, at: usize) -> String {
        let text = self.evaluated(expr, at);
        match text.trim().parse::<f64>().ok().filter(|number| number.is_finite() && self.random.percent(60)) {
            Some(number) if self.random.percent(self.parameters) => self.parameter(
                workload::Value::from_numeral(&number.to_string()).unwrap_or(workload::Value::Number(number)),
            ),
            Some(number) => number.to_string(),
            None => self.literal(text),
        }
    }

    pub fn literal(&mut self, text: String) -> String {
        match ['\'', '"'].into_iter().find(|&quote| !text.contains(quote)) {
            Some(quote) if self.random.percent(100 - self.parameters) => format!("{quote}{text}{quote}"),
            _ => self.parameter(workload::Value::Text(text)),
        }
    }

    fn parameter(&mut self, value: workload::Value) -> String {
        let name = format!("{}{}", self.random.pick(&["p", "my-p.", "é"]), self.arguments.len());
        self.arguments.insert(name.clone(), value);
        format!("${name}")
    }
}
