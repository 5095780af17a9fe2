//! Random queries that cross documents: joins, groups, and the usual ones with paths that start elsewhere.

use shredwise::engine::Arguments;
use shredwise::xpath::{self, Axis};

use crate::queries::{Maker, Query, namespaces};
use crate::random::Random;
use crate::tree::{Forest, Sort};
use crate::{flwor, queries};

/// The percentage of paths that start at `collection()` or `doc()`.
const CROSSING: usize = 45;

/// A query, and the name of its kind.
pub fn query(random: &mut Random, forest: &Forest) -> (Query, &'static str) {
    loop {
        let kind = random.pick(&["path", "path", "flwor", "flwor", "join", "group", "group"]);
        let query = match kind {
            "path" => queries::crossing_query(random, forest, CROSSING),
            "flwor" => flwor::crossing_query(random, forest, CROSSING),
            _ => {
                let paths = Maker {
                    random,
                    forest,
                    arguments: Arguments::new(),
                    fuel: 0,
                    parameters: 20,
                    crossing: 10,
                };
                let mut writer = Writer { paths, scope: Vec::new() };
                let text = if kind == "join" { writer.join() } else { writer.groups() };
                Query { text, columns: Vec::new(), arguments: writer.paths.arguments, ordered: true }
            }
        };
        let crosses = |text: &String| {
            ["collection(", "doc(", "-uri(", "group by"].iter().any(|word| text.contains(word))
        };
        match xpath::parse_query(&query.text, &namespaces()) {
            Err(error) if flwor::REFUSALS.iter().any(|reason| error.to_string().contains(reason)) => {}
            _ if query.columns.iter().chain([&query.text]).any(crosses) => return (query, kind),
            _ => {}
        }
    }
}

impl Maker<'_> {
    /// `collection()` or `doc()`, and a document that it likely has. A few names are of none.
    pub fn documents(&mut self) -> (String, usize) {
        let at = self.random.below(self.forest.documents.len());
        let name = if self.random.percent(20) { "none.xml".into() } else { self.forest.names[at].clone() };
        let text = if self.random.percent(55) {
            "collection()".into()
        } else {
            format!("doc({})", self.literal(name))
        };
        (text, self.forest.documents[at])
    }
}

struct Writer<'a> {
    paths: Maker<'a>,
    /// Each variable, and a node that it likely has.
    scope: Vec<(String, usize)>,
}

impl Writer<'_> {
    fn below(&mut self, limit: usize) -> usize {
        self.paths.random.below(limit)
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        self.paths.random.pick(words)
    }

    /// A path to elements at any depth of some documents.
    fn records(&mut self, may_be_current: bool) -> (String, usize) {
        let (start, root) = self.paths.documents();
        let start = if may_be_current && self.below(3) == 0 { String::new() } else { start };
        loop {
            self.paths.fuel = self.below(4) / 3;
            let (step, node) = self.paths.next_step(root, 95);
            if self.paths.forest.nodes[node].sort == Sort::Element || self.below(10) == 0 {
                return (start + &step, node);
            }
        }
    }

    /// The text that goes after a path to `at`, to lead to a node near it.
    fn step(&mut self, at: usize) -> String {
        let has_parts =
            [Axis::Child, Axis::Attribute].iter().any(|&axis| !self.paths.forest.axis(at, axis).is_empty());
        self.paths.fuel = self.below(5) / 4;
        if has_parts && self.below(5) > 0 { self.paths.next_step(at, 10).0 } else { String::new() }
    }

    fn value(&mut self) -> String {
        let (name, at) = self.paths.random.any(&self.scope).unwrap();
        name + &self.step(at)
    }

    /// One or two `for` clauses. The second is often a join to the same path, so that it matches.
    fn clauses(&mut self, has_two: bool) -> String {
        let (records, node) = self.records(true);
        let [a, b] = ["a", "b"].map(|name| format!("${name}{}", self.scope.len()));
        let mut text = match self.scope.last().cloned() {
            Some((outer, at)) if self.below(2) == 0 => {
                let (step, node) = self.paths.next_step(at, 70);
                self.scope.push((a.clone(), node));
                return format!("for {a} in {outer}{step} ");
            }
            _ => format!("for {a} in {records} "),
        };
        self.scope.push((a.clone(), node));
        if has_two {
            let key = self.step(node);
            let same = records.find('/').map(|at| self.paths.documents().0 + &records[at..]);
            let (others, other) =
                same.filter(|_| self.below(4) > 0).map_or_else(|| self.records(true), |same| (same, node));
            text += &match self.below(5) {
                0 => format!(", {b} in {a}{} ", self.step(node)),
                1 => format!(", {b} in ({others})[.{key} = {a}{key}] "),
                2 => format!(
                    "let $here := {} for {b} in ({others})[.{key} = $here] ",
                    self.paths.next_step(self.paths.forest.root(node), 100).0
                ),
                _ => format!(", {b} in {others} where {b}{key} = {a}{key} "),
            };
            self.scope.push((b, other));
        }
        text
    }

    fn join(&mut self) -> String {
        let clauses = self.clauses(true);
        let order =
            if self.below(2) == 0 { format!("order by {} descending ", self.value()) } else { String::new() };
        match self.below(4) {
            0 => format!("count({clauses}return {})", self.value()),
            1 => format!(
                "{clauses}{order}return concat(base-uri($a0), ' ', document-uri(root($b0)), ' ', {})",
                self.value()
            ),
            2 => format!("{clauses}{order}return <e a='{{{}}}'>{{data({})}}</e>", self.value(), self.value()),
            _ => format!("{clauses}{order}return {}", self.value()),
        }
    }

    fn groups(&mut self) -> String {
        match self.below(8) {
            0 => format!("{}({})", self.pick(&["count", "count", "exists"]), self.grouped(false)),
            1 => {
                let outer = self.clauses(false);
                let inner = self.grouped(false);
                if self.below(2) == 0 {
                    format!("{outer}return count({inner})")
                } else {
                    format!("{outer}return <o>{{{inner}}}</o>")
                }
            }
            _ => self.grouped(true),
        }
    }

    fn grouped(&mut self, may_regroup: bool) -> String {
        let (outer, has_two) = (self.scope.len(), self.below(3) == 0);
        let mut text = self.clauses(has_two);
        self.scope.drain(..outer);
        text += &format!("let $v := {} group by $k := {} ", self.value(), self.key());
        if self.below(5) == 0 {
            text += &format!(", $second := {} ", self.key());
        }
        if self.below(4) == 0 {
            text += &format!("where {} {} ", self.aggregate(), self.pick(&["> 1", "< 3", "!= 2"]));
        }
        text += &match self.below(5) {
            0 => "order by $k descending ".into(),
            1 => format!("order by {}, $k empty greatest ", self.aggregate()),
            _ => String::new(),
        };
        let (name, at) = self.scope[0].clone();
        let result = match self.below(12) {
            0 => format!("<g k='{{$k}}'>{{data({})}}</g>", self.value()),
            1 => format!("($k, {name})"),
            2 => format!("(string({name}[{}]{}), $v)", self.pick(&["1", "1", ". != ''"]), self.step(at)),
            3 => {
                let (records, node) = self.records(false);
                format!("count(({records})[.{} = ($k, {})])", self.step(node), self.value())
            }
            4 if may_regroup => {
                format!(
                    "(for $m in {name} group by $inner := $m{} return concat($k, $inner, count($m), count({name})))",
                    self.step(at)
                )
            }
            5 | 6 => self.aggregate(),
            7 => format!("string-join({}, ',')", self.value()),
            _ => format!("concat($k, ' ', {}, ' ', {})", self.aggregate(), self.aggregate()),
        };
        format!("{text}return {result}")
    }

    fn key(&mut self) -> String {
        let function = self.pick(&[
            "",
            "",
            "",
            "",
            "name",
            "string",
            "number",
            "count",
            "boolean",
            "base-uri",
            "xs:string",
            "xs:double",
            "max",
        ]);
        format!("{function}({})", self.value())
    }

    fn aggregate(&mut self) -> String {
        let function = self.pick(&["count", "count", "count", "sum", "min", "max", "avg"]);
        let (name, at) = self.paths.random.any(&self.scope).unwrap();
        match self.below(8) {
            0 => format!("{function}($v)"),
            1 => format!("count({name})"),
            2 => format!("count(distinct-values({}))", self.value()),
            3 => format!("{function}(for $x in {name} return string-length($x{}))", self.step(at)),
            4 => format!("count({name}[.{}])", self.step(at)),
            5 => format!("number(exists({}))", self.value()),
            _ => format!("{function}({})", self.value()),
        }
    }
}
