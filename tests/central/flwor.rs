//! Random XQuery, around the random paths of `queries`.

use shredwise::engine::Arguments;
use shredwise::xpath::{self, Axis};

use crate::queries::{COMPARISONS, Maker, Query, namespaces};
use crate::random::Random;
use crate::tree::Forest;

/// XPath that the paths' predicates may hold, and that XQuery does not take.
pub const REFUSALS: [&str; 3] = ["comparing nodes with a boolean", "starts no reference", "not their values"];

pub fn query(random: &mut Random, forest: &Forest) -> Query {
    crossing_query(random, forest, 0)
}

pub fn crossing_query(random: &mut Random, forest: &Forest, crossing: usize) -> Query {
    loop {
        let (root, fuel) = (random.pick(&forest.documents), random.pick(&[1, 2, 3, 4, 6]));
        let paths = Maker { random, forest, arguments: Arguments::new(), fuel: 0, parameters: 20, crossing };
        let mut writer = Writer { paths, root, scope: Vec::new(), positions: Vec::new(), fuel };
        let text = match writer.below(12) {
            0 => format!("{}({})", writer.pick(&["count", "count", "sum", "max"]), writer.flwor(false)),
            1 => writer.element(),
            2 => format!("({})/..", writer.flwor_of_nodes()),
            _ => writer.flwor(true),
        };
        match xpath::parse_xquery(&text, &namespaces()) {
            Err(error) if REFUSALS.iter().any(|reason| error.to_string().contains(reason)) => {}
            _ => {
                return Query { text, columns: Vec::new(), arguments: writer.paths.arguments, ordered: true };
            }
        }
    }
}

struct Writer<'a> {
    paths: Maker<'a>,
    root: usize,
    /// Each variable, and a node that it likely has.
    scope: Vec<(String, usize)>,
    /// The variables that follow an `at`.
    positions: Vec<String>,
    /// Each further clause, nested expression and piece of content takes one.
    fuel: usize,
}

impl Writer<'_> {
    fn below(&mut self, limit: usize) -> usize {
        self.paths.random.below(limit)
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        self.paths.random.pick(words)
    }

    fn spend(&mut self, chance: usize) -> bool {
        let spends = self.fuel > 0 && self.paths.random.percent(chance);
        self.fuel -= usize::from(spends);
        spends
    }

    fn absolute(&mut self) -> (String, usize) {
        self.paths.fuel = self.below(3);
        self.paths.nodes(self.root)
    }

    fn path(&mut self) -> (String, usize) {
        let variable = self.paths.random.any(&self.scope).filter(|_| self.below(10) > 0);
        let Some((name, at)) = variable else { return self.absolute() };
        let is_leaf = self.paths.forest.axis(at, Axis::Child).is_empty();
        if self.below(10) < if is_leaf { 6 } else { 2 } {
            return (name, at);
        }
        self.paths.fuel = self.below(3) / 2;
        let (step, node) = self.paths.next_step(at, 10);
        (name + &step, node)
    }

    fn source(&mut self) -> (String, usize) {
        let (path, node) = if self.below(2) == 0 { self.absolute() } else { self.path() };
        let text = match self.below(12) {
            0 => format!("distinct-values({path})"),
            1 | 2 if !self.scope.is_empty() => {
                let (step, other) = (self.paths.next_step(self.root, 100), self.path().0);
                let position = self.pick(&["", "", "[1]", "[position() mod 2 = 1]"]);
                return (
                    format!("{}[. {} {other}]{position}", step.0, self.pick(&["=", "=", "!=", "<="])),
                    step.1,
                );
            }
            4 => format!("(({path}) {} {})", self.pick(&["except", "except", "intersect"]), self.path().0),
            3 if self.spend(100) => {
                format!("(for $inner in {path} return $inner/ancestor-or-self::node()[position() < 3])")
            }
            _ => path,
        };
        (text, node)
    }

    /// Now and then a name hides an earlier one.
    fn bind(&mut self, keyword: &str, sign: &str) -> String {
        let (source, node) = self.source();
        self.bind_to(keyword, sign, source, node)
    }

    fn bind_to(&mut self, keyword: &str, sign: &str, source: String, node: usize) -> String {
        let name = format!("$v{}", self.below(6));
        self.scope.retain(|(known, _)| *known != name);
        self.scope.push((name.clone(), node));
        let source = if sign == ":=" && source.starts_with("(for") { source + "/." } else { source };
        if keyword != "for" || self.below(5) > 0 {
            return format!("{keyword} {name} {sign} {source} ");
        }
        let position = format!("$i{}", self.positions.len());
        self.positions.push(position.clone());
        let test = self.pick(&["> 1", "= 1", "<= 2", "mod 2 = 0", "> 0"]);
        format!("for {name} at {position} in {source} where {position} {test} ")
    }

    /// The first `for`, whose source may be sorted.
    fn first_clause(&mut self) -> String {
        if self.below(8) > 0 {
            return self.bind("for", "in");
        }
        let (source, node) = self.source();
        self.scope.push(("$sorted".into(), node));
        let (key, direction) = (self.path().0, self.pick(&["", "descending", "empty greatest"]));
        self.scope.pop();
        let sorted = format!("(for $sorted in {source} order by {key} {direction} return $sorted)");
        self.bind_to("for", "in", sorted, node)
    }

    fn with_clauses(&mut self, result: impl FnOnce(&mut Self) -> String) -> String {
        let outer = (self.scope.clone(), self.positions.clone());
        let mut text = self.first_clause();
        while self.spend(25) {
            text += &if self.below(3) == 0 { self.bind("let", ":=") } else { self.bind("for", "in") };
        }
        if self.below(2) == 0 {
            text += &format!("where {} ", self.condition());
        }
        for at in 0..self.paths.random.pick(&[0, 0, 0, 1, 1, 2]) {
            let key = if self.below(2) == 0 { self.path().0 } else { self.scalar() };
            let (direction, empty) = (
                self.pick(&["", "ascending", "descending"]),
                self.pick(&["", "empty least", "empty greatest"]),
            );
            text += &format!("{} {key} {direction} {empty} ", if at == 0 { "order by" } else { "," });
        }
        text += &format!("return {}", result(self));
        (self.scope, self.positions) = outer;
        text
    }

    fn flwor(&mut self, constructs: bool) -> String {
        self.with_clauses(|writer| writer.result(constructs))
    }

    fn flwor_of_nodes(&mut self) -> String {
        self.with_clauses(|writer| writer.path().0)
    }

    fn result(&mut self, constructs: bool) -> String {
        match self.below(14) {
            11 | 12 if !self.positions.is_empty() => self.scalar(),
            0..=4 if constructs && self.spend(100) => self.element(),
            5 if self.spend(100) => format!("({}, {})", self.result(constructs), self.result(constructs)),
            6 | 7 if self.spend(100) => format!("({})", self.flwor(constructs)),
            8 if self.spend(100) => {
                let otherwise = if self.below(2) == 0 { "()".into() } else { self.path().0 };
                format!("(if ({}) then {} else {otherwise})", self.condition(), self.result(constructs))
            }
            9 | 10 => self.scalar(),
            11 => format!("data({})", self.path().0),
            _ => self.path().0,
        }
    }

    fn element(&mut self) -> String {
        let (name, declaration) = self.paths.random.pick(&[
            ("e", ""),
            ("e", ""),
            ("t:e", ""),
            ("p:e", " xmlns:p='urn:p'"),
            ("e", " xmlns='urn:d'"),
        ]);
        let attribute = if self.below(3) == 0 {
            format!(" made=\"{{{}}}&lt;\"", self.result(false))
        } else {
            String::new()
        };
        let mut content = String::new();
        while content.is_empty() || self.spend(50) {
            content += &match self.below(8) {
                0 => self.pick(&["a &amp; b", " ", "<i/>", "{{"]).into(),
                1 if self.spend(100) => self.element(),
                _ => format!("{{{}}}", self.result(true)),
            };
        }
        format!("<{name}{declaration}{attribute}>{content}</{name}>")
    }

    fn scalar(&mut self) -> String {
        if let Some(position) = self.paths.random.any(&self.positions).filter(|_| self.below(2) == 0) {
            return position;
        }
        match self.below(16) {
            10 | 11 if self.spend(100) => format!("string-join({}, '; ')", self.flwor(false)),
            12 => format!(
                "{}({})",
                self.pick(&["max", "avg", "xs:string", "xs:integer", "floor"]),
                self.path().0
            ),
            13 if self.spend(100) => {
                format!("(({}) {} {})", self.path().0, self.pick(&["+", "*"]), self.scalar())
            }
            14 => format!("({} {} {})", self.path().0, self.pick(&["eq", "lt", "is", "<<"]), self.path().0),
            15 if self.spend(100) => format!("concat({}, '!')", self.scalar()),
            0 | 1 if self.spend(100) => {
                format!("{}({})", self.pick(&["count", "count", "sum", "min"]), self.flwor(false))
            }
            2 if self.spend(100) => {
                format!("(if ({}) then 1 else count({}))", self.condition(), self.path().0)
            }
            3 if self.spend(100) => format!("boolean({})", self.condition()),
            _ => format!(
                "{}({})",
                self.pick(&["count", "string", "xs:decimal", "number", "name", "string-length"]),
                self.path().0
            ),
        }
    }

    fn condition(&mut self) -> String {
        let comparison = self.pick(&COMPARISONS);
        match self.below(15) {
            12 => format!("{} {} {}", self.path().0, self.pick(&["is", "<<", ">>"]), self.path().0),
            13 if self.spend(100) => {
                format!("{} {} {}", self.scalar(), self.pick(&["!=", "ne", "=", "le"]), self.scalar())
            }
            14 if self.spend(100) => format!("{}({})", self.pick(&["exists", "empty"]), self.scalar()),
            0 | 1 if self.spend(100) => {
                format!("({} {} {})", self.condition(), self.pick(&["and", "or"]), self.condition())
            }
            2 | 3 if self.spend(100) => {
                let (outer, quantifier) = (self.scope.clone(), self.pick(&["some", "every"]));
                let text = format!("({}satisfies {})", self.bind(quantifier, "in"), self.condition());
                self.scope = outer;
                text
            }
            4 if self.spend(100) => format!("{}({})", self.pick(&["exists", "empty"]), self.flwor(true)),
            5 if self.spend(100) => format!("{} = ({})", self.path().0, self.flwor_of_nodes()),
            6 => format!("{}({})", self.pick(&["exists", "exists", "empty"]), self.path().0),
            7 | 8 => {
                let (path, node) = self.path();
                let value = self.paths.literal(self.paths.forest.string(node));
                format!("{path} {} {value}", self.pick(&["=", "eq", "ne", "ge", "<="]))
            }
            _ => format!("{} {comparison} {}", self.path().0, self.path().0),
        }
    }
}
