//! The oracle's XQuery: sequences by nested loops, and constructed elements as trees.

use std::cmp::Ordering;

use shredwise::xpath::{
    Axis, CURRENT_DOCUMENT, Clause, ConstructorPart, Expr, Flwor, Function, Grouping, Kind, OrderKey,
};

use crate::oracle::{Focus, Oracle, Value, truth};
use crate::tree::Sort;

pub enum Item {
    Node(usize),
    Atom(Value),
    /// In the form of `Forest::canonical`.
    Built(String),
}

/// The focus, and the variables that one FLWOR expression has bound.
pub type Tuple = (Focus, Vec<(String, usize)>);

#[derive(Default)]
struct Open {
    name: String,
    attributes: Vec<(String, String)>,
    /// Each with whether it is text.
    children: Vec<(bool, String)>,
    in_attribute: bool,
}

impl Oracle<'_> {
    pub fn sequence(&self, expr: &Expr, focus: Focus) -> Vec<Item> {
        use Function::{Avg, Count, Doc, Earliest, Id, Latest, Max, Min, Sum};
        let mut reads = false;
        expr.walk(&mut |part| reads |= matches!(part, Expr::Path(_) | Expr::Call(Id | Doc, _)));
        let atom = |focus| match self.value(expr, focus) {
            Value::Nodes(_) => None,
            value => Some(Item::Atom(value)),
        };
        let each_document = || self.foci(expr, focus).into_iter();
        match expr {
            Expr::Sequence(parts) => parts.iter().flat_map(|part| self.sequence(part, focus)).collect(),
            Expr::Flwor(flwor) => self.flwor(flwor, focus),
            Expr::Element(marks) => vec![Item::Built(self.build(marks, focus))],
            Expr::If(parts) if expr.kind() == Kind::Sequence => {
                each_document().flat_map(|focus| self.sequence(self.chosen(parts, focus), focus)).collect()
            }
            _ if expr.kind() == Kind::Nodes => {
                // The value keeps its node, whose name decides which spellings are numbers.
                let atom = |node| Item::Atom(Value::Nodes(vec![node]));
                let item = |node| if expr.is_atomized() { atom(node) } else { Item::Node(node) };
                self.in_fixed_order(expr, focus).into_iter().map(item).collect()
            }
            _ if !reads
                || matches!(
                    expr.unmarked(),
                    Expr::Call(Count | Sum | Min | Max | Avg | Earliest | Latest, _)
                ) =>
            {
                atom(focus).into_iter().collect()
            }
            _ => each_document().filter_map(atom).collect(),
        }
    }

    pub fn chosen<'e>(&self, [condition, then, otherwise]: &'e [Expr; 3], focus: Focus) -> &'e Expr {
        if truth(&self.value(condition, focus)) { then } else { otherwise }
    }

    /// The nodes of a sequence, also those that stand for their values.
    pub fn nodes_of(&self, expr: &Expr, focus: Focus) -> Vec<usize> {
        match expr {
            Expr::Sequence(parts) => parts.iter().flat_map(|part| self.nodes_of(part, focus)).collect(),
            Expr::If(parts) => self
                .foci(expr, focus)
                .into_iter()
                .flat_map(|focus| self.nodes_of(self.chosen(parts, focus), focus))
                .collect(),
            Expr::Flwor(flwor) => {
                let tuples = self.tuples(flwor, focus);
                tuples
                    .iter()
                    .flat_map(|tuple| self.with(tuple, |focus| self.nodes_of(&flwor.result, focus)))
                    .collect()
            }
            _ => self.nodes(expr, focus),
        }
    }

    fn in_fixed_order(&self, expr: &Expr, focus: Focus) -> Vec<usize> {
        let nodes = self.nodes(expr, focus);
        self.is_unsure.set(self.is_unsure.get() || self.has_free_order(&nodes));
        nodes
    }

    fn with<T>(&self, (focus, bound): &Tuple, work: impl FnOnce(Focus) -> T) -> T {
        let outer = self.bound.borrow().len();
        self.bound.borrow_mut().extend(bound.iter().cloned());
        self.work.set(self.work.get() + 1);
        let result = work(*focus);
        self.bound.borrow_mut().truncate(outer);
        result
    }

    fn tuples(&self, flwor: &Flwor, focus: Focus) -> Vec<Tuple> {
        let foci = match flwor.clauses[0] {
            Clause::Where(_) => self.foci(&Expr::Flwor(flwor.clone().into()), focus),
            _ => vec![focus],
        };
        self.clauses(&flwor.clauses, foci.into_iter().map(|focus| (focus, Vec::new())).collect())
    }

    fn clauses(&self, clauses: &[Clause], mut tuples: Vec<Tuple>) -> Vec<Tuple> {
        for clause in clauses {
            let mut longer = Vec::new();
            for tuple in tuples {
                if self.work.get() > crate::answers::MOST_WORK {
                    return Vec::new();
                }
                let more = self.with(&tuple, |focus| self.clause(clause, focus));
                longer.extend(
                    more.into_iter().map(|(focus, bound)| (focus, [&tuple.1[..], &bound[..]].concat())),
                );
            }
            tuples = longer;
        }
        tuples
    }

    /// The tuples that one clause makes of a tuple, each with only the variables that it adds.
    fn clause(&self, clause: &Clause, focus: Focus) -> Vec<Tuple> {
        match clause {
            Clause::Where(condition) => {
                truth(&self.value(condition, focus)).then_some((focus, Vec::new())).into_iter().collect()
            }
            Clause::For(name, Expr::Call(Function::Numbered, sequence)) => {
                self.numbered(name, &sequence[0], focus)
            }
            Clause::For(name, source) => {
                let tuple = |focus: Focus, node| {
                    (focus.node.map_or(Focus::on(node), |_| focus), vec![(name.clone(), node)])
                };
                self.sources(source, focus).into_iter().map(|(focus, node)| tuple(focus, node)).collect()
            }
            Clause::Groups(grouping) => self.groups(grouping, focus),
            Clause::Members(grouping) => {
                let group = self.bound.borrow().iter().rfind(|(name, _)| *name == grouping.name).unwrap().1;
                // With no index on the keys, SQL reads all tuples to find those of one group.
                self.work.set(self.work.get() + self.groups.borrow().iter().map(Vec::len).sum::<usize>());
                self.groups.borrow()[group].clone()
            }
        }
    }

    /// A `for` with `at`. It also binds the variable's name with ` at` after it, to the position.
    fn numbered(&self, name: &str, sequence: &Expr, start: Focus) -> Vec<Tuple> {
        let (tuples, is_sorted) = match sequence {
            Expr::Flwor(flwor) => (self.sorted_tuples(flwor, start), !flwor.order.is_empty()),
            nodes => (self.clause(&Clause::For(name.into(), nodes.clone()), start), false),
        };
        let is_one_set = is_sorted || start.node.is_some() || self.is_one_set(sequence);
        let document = |(focus, _): &Tuple| focus.node.map(|node| self.forest.root(node));
        let sets = tuples.chunk_by(|a, b| is_one_set || document(a) == document(b));
        let number = |((focus, bound), position): (&Tuple, usize)| {
            let kept = bound.iter().filter(|(known, _)| known == name || known == CURRENT_DOCUMENT).cloned();
            (*focus, kept.chain([(format!("{name} at"), position)]).collect())
        };
        sets.flat_map(|set| set.iter().zip(1..).map(number)).collect()
    }

    /// The nodes of a `for`, each with the focus that found it. Distinct values are those of one set.
    fn sources(&self, source: &Expr, focus: Focus) -> Vec<(Focus, usize)> {
        let has_distinct = |expr: &Expr| expr.to_string().contains("distinct-values(");
        let found = |focus| self.in_fixed_order(source, focus).into_iter().map(move |node| (focus, node));
        match source {
            Expr::Call(Function::DistinctValues, nodes) if !has_distinct(&nodes[0]) => {
                let sets = self.sets(&nodes[0], &self.in_fixed_order(&nodes[0], focus), focus);
                sets.into_iter().flat_map(|set| self.distinct(set)).map(|node| (focus, node)).collect()
            }
            _ if has_distinct(source) || !source.crosses_documents() => {
                self.foci(source, focus).into_iter().flat_map(found).collect()
            }
            _ => found(focus).collect(),
        }
    }

    /// The first tuple of each group, which also binds the grouping's name to the members.
    fn groups(&self, grouping: &Grouping, start: Focus) -> Vec<Tuple> {
        let mut groups: Vec<(Vec<_>, Vec<Tuple>)> = Vec::new();
        for mut tuple in self.clauses(&grouping.clauses, vec![(start, Vec::new())]) {
            let key =
                |value: &Expr| OrderKey { value: value.clone(), descending: false, empty_greatest: false };
            let keys = self.with(&tuple, |focus| {
                grouping.keys.iter().map(|value| self.key(&key(value), focus)).collect()
            });
            tuple.1.extend(
                tuple.0.node.filter(|_| start.node.is_none()).map(|node| (CURRENT_DOCUMENT.into(), node)),
            );
            match groups.iter_mut().find(|(known, _)| *known == keys) {
                Some((_, members)) => members.push(tuple),
                None => groups.push((keys, vec![tuple])),
            }
        }
        let first = |(_, members): (_, Vec<Tuple>)| {
            let (mut first, mut all) = (members[0].clone(), self.groups.borrow_mut());
            first.1.push((grouping.name.clone(), all.len()));
            all.push(members);
            first
        };
        groups.into_iter().map(first).collect()
    }

    fn sorted_tuples(&self, flwor: &Flwor, focus: Focus) -> Vec<Tuple> {
        let mut tuples = self.tuples(flwor, focus);
        for key in flwor.order.iter().rev() {
            let mut keyed: Vec<_> = tuples
                .into_iter()
                .map(|tuple| (self.with(&tuple, |focus| self.key(key, focus)), tuple))
                .collect();
            keyed.sort_by(|(a, _), (b, _)| {
                let order = a.partial_cmp(b).unwrap_or(Ordering::Equal);
                if key.descending { order.reverse() } else { order }
            });
            tuples = keyed.into_iter().map(|(_, tuple)| tuple).collect();
        }
        tuples
    }

    fn flwor(&self, flwor: &Flwor, focus: Focus) -> Vec<Item> {
        self.sorted_tuples(flwor, focus)
            .iter()
            .flat_map(|tuple| self.with(tuple, |focus| self.sequence(&flwor.result, focus)))
            .collect()
    }

    fn key(&self, key: &OrderKey, focus: Focus) -> (i8, f64, String, i64) {
        let empty = (if key.empty_greatest { 1 } else { -1 }, 0.0, String::new(), 0);
        let value = self.value(&key.value, focus);
        if let Some(date_type) = key.value.date_type() {
            return self
                .date(date_type, &value)
                .map_or(empty, |date| (0, 0.0, String::new(), date.instant()));
        }
        match value {
            Value::Nodes(nodes) if nodes.is_empty() => empty,
            Value::Number(number) if number.is_nan() => empty,
            text @ (Value::Nodes(_) | Value::Text(_)) => (0, 0.0, self.text(&text), 0),
            number => (0, self.number(&number), String::new(), 0),
        }
    }

    fn build(&self, marks: &[ConstructorPart], focus: Focus) -> String {
        let mut open = vec![Open::default()];
        for mark in marks {
            let top = open.last_mut().unwrap();
            match mark {
                ConstructorPart::Start(name, _) => open.push(Open {
                    name: format!("{{{}}}{}", name.name.namespace, name.name.local),
                    ..Open::default()
                }),
                ConstructorPart::Attribute(name) => {
                    top.attributes
                        .push((format!("{{{}}}{}", name.name.namespace, name.name.local), String::new()));
                    top.in_attribute = true;
                }
                ConstructorPart::Content => top.in_attribute = false,
                ConstructorPart::Text(text) => top.add_text(text),
                ConstructorPart::Enclosed(expr) => {
                    let items = self.sequence(expr, focus);
                    for (at, item) in items.iter().enumerate() {
                        match item {
                            Item::Atom(value) => {
                                let follows_atom = at > 0 && matches!(items[at - 1], Item::Atom(_));
                                top.add_text(&format!(
                                    "{}{}",
                                    if follows_atom { " " } else { "" },
                                    self.text(value)
                                ));
                            }
                            Item::Built(element) => top.children.push((false, element.clone())),
                            Item::Node(node) => self.copy(*node, top),
                        }
                    }
                }
                ConstructorPart::End => {
                    let element = open.pop().unwrap().canonical();
                    open.last_mut().unwrap().children.push((false, element));
                }
            }
        }
        open.remove(0).children.remove(0).1
    }

    fn copy(&self, index: usize, into: &mut Open) {
        let node = &self.forest.nodes[index];
        match node.sort {
            Sort::Text => into.add_text(&node.value),
            Sort::Document => {
                self.forest.axis(index, Axis::Child).into_iter().for_each(|child| self.copy(child, into))
            }
            Sort::Attribute => {
                let name = format!("{{{}}}{}", node.namespace, node.local);
                let is_error =
                    !into.children.is_empty() || into.attributes.iter().any(|(other, _)| *other == name);
                self.is_unsure.set(self.is_unsure.get() || is_error);
                into.attributes.push((name, node.value.clone()));
            }
            _ => into.children.push((false, self.forest.canonical(index, false))),
        }
    }
}

impl Open {
    fn add_text(&mut self, text: &str) {
        match (self.attributes.last_mut(), self.children.last_mut()) {
            (Some((_, value)), _) if self.in_attribute => *value += text,
            (_, Some((true, earlier))) => *earlier += text,
            _ => self.children.extend((!text.is_empty()).then(|| (true, text.into()))),
        }
    }

    /// As `Forest` reads the answer, it drops text that only indents.
    fn canonical(mut self) -> String {
        if self.children.iter().any(|(is_text, _)| !is_text)
            && self.children.iter().all(|(is_text, text)| !is_text || text.trim().is_empty())
        {
            self.children.retain(|(is_text, _)| !is_text);
        }
        let mut attributes: Vec<String> =
            self.attributes.iter().map(|(name, value)| format!(" {name}={value:?}")).collect();
        attributes.sort();
        let child = |(is_text, text): (bool, String)| if is_text { format!("{text:?}") } else { text };
        format!(
            "<{}{}>{}</>",
            self.name,
            attributes.concat(),
            self.children.into_iter().map(child).collect::<String>()
        )
    }
}
