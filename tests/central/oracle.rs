//! XPath 1.0 by walking a tree. It shares only the syntax tree with the translator.

mod dates;

use std::cell::{Cell, RefCell};

use shredwise::engine::Arguments;
use shredwise::workload;
use shredwise::xpath::{
    Arithmetic, Axis, CURRENT_DOCUMENT, Comparison, Expr, Function, Kind, NodeComparison, NodeTest,
    SetOperator, Start, Step,
};

use crate::sequences::Tuple;
use crate::tree::{Forest, Sort};

pub struct Oracle<'a> {
    pub forest: &'a Forest,
    pub arguments: &'a Arguments,
    /// The answer has depended on the order of an element's attributes, or of the terms of a sum.
    pub is_unsure: Cell<bool>,
    /// How many nodes its steps have started from and found.
    pub work: Cell<usize>,
    /// The `for` variables in scope, innermost last.
    pub bound: RefCell<Vec<(String, usize)>>,
    /// The members of each group so far. In `bound`, a grouping's name has an index into these.
    pub groups: RefCell<Vec<Vec<Tuple>>>,
}

#[derive(Debug, Clone)]
pub enum Value {
    /// In document order.
    Nodes(Vec<usize>),
    Number(f64),
    Text(String),
    Boolean(bool),
}

/// XQuery's empty sequence, also where one value would be.
pub const NOTHING: Value = Value::Nodes(Vec::new());

#[derive(Clone, Copy)]
pub struct Focus {
    /// `None` stands for every document.
    pub node: Option<usize>,
    pub position: usize,
    pub size: usize,
}

impl Focus {
    pub const TOP: Self = Self { node: None, position: 1, size: 1 };

    pub fn on(node: usize) -> Self {
        Self { node: Some(node), ..Self::TOP }
    }
}

impl<'a> Oracle<'a> {
    pub fn new(forest: &'a Forest, arguments: &'a Arguments) -> Self {
        let (is_unsure, work, bound, groups) = Default::default();
        Self { forest, arguments, is_unsure, work, bound, groups }
    }

    pub fn value(&self, expr: &Expr, focus: Focus) -> Value {
        let number = |expr: &Expr| self.number(&self.value(expr, focus));
        if let (Expr::Path(_), Some(node)) = (expr, focus.node)
            && self.bound.borrow().iter().all(|(name, _)| name != CURRENT_DOCUMENT)
        {
            self.bound.borrow_mut().push((CURRENT_DOCUMENT.into(), node));
            let value = self.value(expr, focus);
            self.bound.borrow_mut().pop();
            return value;
        }
        if let Some(holds) = self.compare_with_long(expr, focus) {
            return Value::Boolean(holds);
        }
        match expr {
            Expr::Optional(inner) if self.lacks_operand(inner, focus) => NOTHING,
            Expr::Optional(inner) => self.value(inner, focus),
            Expr::Compare(_, left, right) | Expr::Collate(_, left, right)
                if [left, right]
                    .iter()
                    .any(|side| side.kind() != Kind::Nodes && self.is_nothing(side, focus)) =>
            {
                Value::Boolean(false)
            }
            Expr::Combine(operator, left, right) => {
                let (mut nodes, others) = (self.nodes(left, focus), self.nodes(right, focus));
                nodes.retain(|node| others.contains(node) == (*operator == SetOperator::Intersect));
                Value::Nodes(nodes)
            }
            Expr::CompareNodes(comparison, left, right) => {
                let (nodes, others) = (self.nodes(left, focus), self.nodes(right, focus));
                let holds = |node: usize, other: usize| {
                    if node == other || *comparison == NodeComparison::Is {
                        return node == other && *comparison == NodeComparison::Is;
                    }
                    self.is_unsure.set(self.is_unsure.get() || self.has_free_order(&[node, other]));
                    (node < other) == (*comparison == NodeComparison::Precedes)
                };
                Value::Boolean(nodes.iter().any(|&node| others.iter().any(|&other| holds(node, other))))
            }
            Expr::Date(date_type, part, value) => {
                self.date(*date_type, &self.value(value, focus)).map_or(NOTHING, |date| date.part(*part))
            }
            Expr::CompareDates(date_type, comparison, left, right) => {
                Value::Boolean(self.compare_dates(*date_type, *comparison, [left, right], focus))
            }
            Expr::Or(parts) => Value::Boolean(parts.iter().any(|part| truth(&self.value(part, focus)))),
            Expr::And(parts) => Value::Boolean(parts.iter().all(|part| truth(&self.value(part, focus)))),
            Expr::Compare(comparison, left, right) => {
                Value::Boolean(self.compare(*comparison, &self.value(left, focus), &self.value(right, focus)))
            }
            Expr::Arithmetic(operator, left, right) => Value::Number(match operator {
                Arithmetic::Add => number(left) + number(right),
                Arithmetic::Subtract => number(left) - number(right),
                Arithmetic::Multiply => number(left) * number(right),
                Arithmetic::Divide => number(left) / number(right),
                Arithmetic::Modulo => number(left) % number(right),
            }),
            Expr::Negate(inner) => Value::Number(-number(inner)),
            Expr::Union(parts) => {
                Value::Nodes(in_order(parts.iter().flat_map(|part| self.nodes(part, focus))))
            }
            Expr::Literal(text) => Value::Text(text.clone()),
            Expr::Number(number) => Value::Number(*number),
            Expr::Variable(name) => match &self.arguments[name] {
                workload::Value::Number(number) => Value::Number(*number),
                workload::Value::Long(number) => Value::Number(*number as f64),
                workload::Value::Text(text) => Value::Text(text.clone()),
            },
            Expr::Call(function, arguments) => self.call(*function, arguments, focus),
            Expr::Bound(name) => {
                Value::Nodes(vec![self.bound.borrow().iter().rfind(|(known, _)| known == name).unwrap().1])
            }
            Expr::Collate(comparison, left, right) => {
                Value::Boolean(self.collate(*comparison, self.value(left, focus), self.value(right, focus)))
            }
            Expr::If(parts) if expr.kind() != Kind::Sequence => self.value(self.chosen(parts, focus), focus),
            Expr::If(_) | Expr::Sequence(_) | Expr::Flwor(_) => {
                Value::Nodes(in_order(self.nodes_of(expr, focus).into_iter()))
            }
            Expr::Element(_) => panic!("{expr} has no value"),
            Expr::Path(path) => {
                let start = match (&path.start, focus.node) {
                    (Start::Context, Some(node)) => vec![node],
                    (Start::Filter(nodes, predicates), _) => {
                        let sets = self.sets(nodes, &self.nodes(nodes, focus), focus);
                        sets.into_iter().flat_map(|nodes| self.filter(nodes, predicates)).collect()
                    }
                    _ => self.roots(focus),
                };
                let advance = |nodes: Vec<usize>, step| {
                    in_order(nodes.into_iter().flat_map(|node| self.step(node, step)))
                };
                Value::Nodes(path.steps.iter().fold(start, advance))
            }
        }
    }

    pub fn is_nothing(&self, expr: &Expr, focus: Focus) -> bool {
        match expr {
            Expr::Sequence(_) | Expr::Flwor(_) | Expr::If(_) => self.sequence(expr, focus).is_empty(),
            Expr::Optional(_) | Expr::Date(..) => matches!(self.value(expr, focus), Value::Nodes(_)),
            _ => expr.kind() == Kind::Nodes && self.nodes(expr, focus).is_empty(),
        }
    }

    /// The parser marks a whole tree of arithmetic once.
    fn lacks_operand(&self, operation: &Expr, focus: Focus) -> bool {
        let mut lacks = false;
        operation.for_each_child(&mut |operand| {
            let is_inside =
                matches!(operand, Expr::Arithmetic(..) | Expr::Negate(_) | Expr::Call(Function::Decimal, _));
            lacks |=
                if is_inside { self.lacks_operand(operand, focus) } else { self.is_nothing(operand, focus) }
        });
        lacks
    }

    pub fn roots(&self, focus: Focus) -> Vec<usize> {
        focus.node.map_or(self.forest.documents.clone(), |node| vec![self.forest.root(node)])
    }

    pub fn nodes(&self, expr: &Expr, focus: Focus) -> Vec<usize> {
        match self.value(expr, focus) {
            Value::Nodes(nodes) => nodes,
            other => panic!("{expr} is {other:?}"),
        }
    }

    fn step(&self, node: usize, step: &Step) -> Vec<usize> {
        match step {
            Step::Group { nodes, predicates } => self.filter(self.nodes(nodes, Focus::on(node)), predicates),
            Step::Axis { axis, test, predicates } => {
                let principal = if *axis == Axis::Attribute { Sort::Attribute } else { Sort::Element };
                let passes = |&index: &usize| {
                    let node = &self.forest.nodes[index];
                    match test {
                        NodeTest::Node => true,
                        NodeTest::Text => node.sort == Sort::Text,
                        NodeTest::Comment => node.sort == Sort::Comment,
                        NodeTest::Instruction(target) => {
                            node.sort == Sort::Instruction
                                && target.iter().all(|target| *target == node.local)
                        }
                        _ if node.sort != principal => false,
                        NodeTest::AnyName => true,
                        NodeTest::Namespace(namespace) => **namespace == *node.namespace,
                        NodeTest::LocalName(local) => **local == *node.local,
                        NodeTest::Name(name) => {
                            *name.namespace == *node.namespace && *name.local == *node.local
                        }
                    }
                };
                let found: Vec<usize> = self.forest.axis(node, *axis).into_iter().filter(passes).collect();
                self.work.set(self.work.get() + 1 + found.len());
                self.filter(found, predicates)
            }
        }
    }

    fn filter(&self, mut nodes: Vec<usize>, predicates: &[Expr]) -> Vec<usize> {
        for predicate in predicates {
            let (size, is_unordered) = (nodes.len(), self.has_free_order(&nodes));
            let holds = |node: usize, position: usize| match self
                .value(predicate, Focus { node: Some(node), position, size })
            {
                Value::Number(number) => number == position as f64,
                other => truth(&other),
            };
            if is_unordered
                && nodes.iter().any(|&node| (2..=size).any(|at| holds(node, at) != holds(node, 1)))
            {
                self.is_unsure.set(true);
            }
            nodes =
                nodes.iter().zip(1..).filter(|&(&node, at)| holds(node, at)).map(|(&node, _)| node).collect();
        }
        nodes
    }

    /// Whether two of the nodes are attributes of one element.
    pub fn has_free_order(&self, nodes: &[usize]) -> bool {
        nodes.windows(2).any(|pair| {
            let [a, b] = [pair[0], pair[1]].map(|node| &self.forest.nodes[node]);
            a.sort == Sort::Attribute && b.sort == Sort::Attribute && a.parent == b.parent
        })
    }

    pub fn first(&self, nodes: &[usize]) -> Option<usize> {
        self.is_unsure.set(self.is_unsure.get() || self.has_free_order(&nodes[..nodes.len().min(2)]));
        nodes.first().copied()
    }

    fn compare(&self, comparison: Comparison, left: &Value, right: &Value) -> bool {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_numeric =
            !is_equality || matches!(left, Value::Number(_)) || matches!(right, Value::Number(_));
        let text = |&node: &usize| match is_numeric {
            true => Value::Number(self.number(&Value::Nodes(vec![node]))),
            false => Value::Text(self.forest.string(node)),
        };
        let equal = |is_equal: bool| is_equal == (comparison == Comparison::Equal);
        match (left, right) {
            (Value::Nodes(_), Value::Boolean(_)) | (Value::Boolean(_), Value::Nodes(_)) => {
                self.compare(comparison, &Value::Boolean(truth(left)), &Value::Boolean(truth(right)))
            }
            (Value::Nodes(nodes), _) => nodes.iter().any(|node| self.compare(comparison, &text(node), right)),
            (_, Value::Nodes(nodes)) => nodes.iter().any(|node| self.compare(comparison, left, &text(node))),
            (Value::Boolean(_), _) | (_, Value::Boolean(_)) if is_equality => {
                equal(truth(left) == truth(right))
            }
            (Value::Text(left), Value::Text(right)) if is_equality => equal(left == right),
            _ => {
                let (left, right) = (self.number(left), self.number(right));
                match comparison {
                    Comparison::Equal | Comparison::NotEqual => equal(left == right),
                    Comparison::Less => left < right,
                    Comparison::LessOrEqual => left <= right,
                    Comparison::Greater => left > right,
                    Comparison::GreaterOrEqual => left >= right,
                }
            }
        }
    }

    /// Nodes are compared exactly with a constant that is too long for a double.
    fn compare_with_long(&self, expr: &Expr, focus: Focus) -> Option<bool> {
        let (Expr::Compare(comparison, left, right) | Expr::Collate(comparison, left, right)) = expr else {
            return None;
        };
        let (comparison, nodes, (long, is_number)) = match self.long(right) {
            Some(long) => (*comparison, left, long),
            None => (comparison.flipped(), right, self.long(left)?),
        };
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_numeric = is_number || (!is_equality && matches!(expr, Expr::Compare(..)));
        let is_exact = is_numeric && (is_equality || i64::try_from(long).is_ok());
        let nodes = match is_exact.then_some(&**nodes)? {
            // So is a node that is only converted.
            Expr::Call(Function::Number, converted) => match converted.first() {
                None => vec![focus.node?],
                Some(nodes) if nodes.kind() == Kind::Nodes => vec![self.first(&self.nodes(nodes, focus))?],
                Some(_) => return None,
            },
            nodes if nodes.kind() == Kind::Nodes => self.nodes(nodes, focus),
            _ => return None,
        };
        Some(nodes.into_iter().any(|node| {
            let number = self.number(&Value::Nodes(vec![node]));
            let digits = self.forest.string(node).trim().parse::<i128>().ok();
            self.is_unsure.set(self.is_unsure.get() || (number == long as f64 && digits.is_none()));
            let (left, right) = match digits.filter(|_| number == long as f64) {
                Some(digits) => ((digits - long) as f64, 0.0),
                None => (number, long as f64),
            };
            self.compare(comparison, &Value::Number(left), &Value::Number(right))
        }))
    }

    /// Such a constant, and whether it is a number and not text.
    fn long(&self, expr: &Expr) -> Option<(i128, bool)> {
        let (text, is_number) = match expr {
            Expr::Literal(text) => (text.clone(), false),
            Expr::Variable(name) => {
                (self.arguments[name].to_string(), self.arguments[name].as_number().is_some())
            }
            Expr::Call(Function::Number, arguments) if matches!(arguments[..], [Expr::Literal(_)]) => {
                return self.long(&arguments[0]).map(|(long, _)| (long, true));
            }
            Expr::Negate(inner) if !matches!(**inner, Expr::Variable(_)) => {
                return self.long(inner).map(|(long, _)| (-long, true));
            }
            _ => return None,
        };
        text.trim()
            .parse()
            .ok()
            .filter(|long: &i128| long.abs() >= 1 << 53 && !text.contains('+'))
            .map(|long| (long, is_number))
    }

    fn collate(&self, comparison: Comparison, left: Value, right: Value) -> bool {
        if matches!(left, Value::Number(_)) || matches!(right, Value::Number(_)) {
            return self.compare(comparison, &left, &right);
        }
        let [left, right] = [left, right].map(|value| match value {
            Value::Nodes(nodes) => nodes.into_iter().map(|node| self.forest.string(node)).collect(),
            other => vec![self.text(&other)],
        });
        let holds = |left: &String, right: &String| match comparison {
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            _ => left >= right,
        };
        left.iter().any(|left| right.iter().any(|right| holds(left, right)))
    }

    pub fn number(&self, value: &Value) -> f64 {
        match value {
            Value::Number(number) => *number,
            Value::Boolean(value) => f64::from(u8::from(*value)),
            other => {
                let text = self.text(other);
                let node = if let Value::Nodes(nodes) = other { nodes.first() } else { None };
                let is_declared = node.map(|&node| &self.forest.nodes[node]).is_some_and(|node| {
                    self.forest
                        .numeric_names
                        .iter()
                        .any(|(sort, local)| (*sort, local) == (node.sort, &node.local))
                });
                let is_plain = (is_declared || !text.trim().starts_with('+'))
                    && text.trim().chars().all(|c| c.is_ascii_digit() || ".-+eE".contains(c));
                text.trim().parse().ok().filter(|_| is_plain).unwrap_or(f64::NAN)
            }
        }
    }

    pub fn text(&self, value: &Value) -> String {
        match value {
            Value::Nodes(nodes) => self.first(nodes).map(|node| self.forest.string(node)).unwrap_or_default(),
            Value::Text(text) => text.clone(),
            Value::Boolean(value) => value.to_string(),
            Value::Number(number) => (number + 0.0).to_string().replace("inf", "Infinity"),
        }
    }
}

pub fn truth(value: &Value) -> bool {
    match value {
        Value::Nodes(nodes) => !nodes.is_empty(),
        Value::Number(number) => *number != 0.0 && !number.is_nan(),
        Value::Text(text) => !text.is_empty(),
        Value::Boolean(value) => *value,
    }
}

fn in_order(nodes: impl Iterator<Item = usize>) -> Vec<usize> {
    nodes.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
