//! Makes a keyed view of a query, by lifting the conditions that have parameters out of its path.
//!
//! A comparison with a node set holds if it holds for some node. So the nodes get a variable, and the view a row for
//! each of their values. That is right only where the comparison must be true for the whole predicate to be. Elsewhere,
//! as under `not`, a condition must be one that single values can decide.

use std::collections::BTreeMap;

use super::keyed::{Filter, KeyedView, Output, Test, ViewColumn, from_variable, is_context};
use crate::mapping::Namer;
use crate::translate::{Request, ValueKind};
use crate::workload::ParameterType;
use crate::xpath::{
    Arithmetic, Axis, Clause, Comparison, Expr, Function, Kind, NodeTest, Path, Start, Step, is_false_for_nan,
};

impl KeyedView {
    /// `None` unless the query is a path or an aggregate of one, and its parameters are in predicates of the forms that
    /// docs/physical.md lists.
    pub fn of(request: &Request) -> Option<Self> {
        use Function::{Avg, Collection, Count, Max, Min, Sum};
        let (aggregate, nodes) = match &request.expr {
            _ if request.sql.is_some() => return None,
            Expr::Call(function @ (Count | Sum | Min | Max | Avg), arguments) => {
                (Some(*function), arguments.first()?)
            }
            nodes => (None, nodes),
        };
        let Expr::Path(path) = nodes else { return None };
        let path = &match &path.start {
            Start::Filter(start, predicates)
                if predicates.is_empty() && matches!(**start, Expr::Call(Collection, _)) =>
            {
                Path { start: Start::Root, steps: path.steps.clone() }
            }
            _ => path.clone(),
        };
        // The view is filled document by document, so its rows must not depend on any other.
        let mut columns = request.columns.iter().map(|(_, column)| column);
        if Expr::Path(path.clone()).crosses_documents() || columns.any(Expr::crosses_documents) {
            return None;
        }
        // A long key is compared by its digits, which a column of doubles lacks.
        let has_long_key = request.parameters.values().any(|parameter| parameter.is_long);
        if has_long_key || request.columns.iter().any(|(_, column)| has_parameters(column)) {
            return None;
        }
        if depends_on_nothing(nodes) {
            return None;
        }
        let selects_elements = selects_elements(path)?;
        let mut lifter = Lifter { parameters: &request.parameters, ..Lifter::default() };
        let result = lifter.path(None, path)?;
        let mut cell = |heading: &str, value: &Expr| {
            let column = lifter.column(result, value.clone(), Vec::new());
            lifter.columns[column].heading.get_or_insert_with(|| heading.into());
            column
        };
        let output = match aggregate {
            Some(Count) => Output::Aggregate(Count, None),
            Some(function) => Output::Aggregate(function, Some(cell("value", &number(context())))),
            None if !request.columns.is_empty() => Output::Table(
                request
                    .columns
                    .iter()
                    .map(|(heading, value)| (heading.clone(), cell(heading, value)))
                    .collect(),
            ),
            None if selects_elements => Output::Elements,
            None => Output::Values(cell("value", &context())),
        };
        lifter.finish(result, output, request.ordered)
    }
}

struct Lifter<'a> {
    parameters: &'a BTreeMap<String, ParameterType>,
    clauses: Vec<Clause>,
    variables: Vec<Variable>,
    columns: Vec<Column>,
    filters: Vec<Filter>,
}

struct Variable {
    /// The variable from whose node its path starts.
    parent: Option<usize>,
    /// Whether that path selects at most one node, and whether a node is selected from at most one of the parent's.
    is_one_for_parent: bool,
    has_one_parent: bool,
    /// The path from the root, and the name in its last step.
    about: String,
    name: Option<String>,
}

struct Column {
    variable: usize,
    value: Expr,
    /// A column is named by its heading in the answer, or else by these words.
    heading: Option<String>,
    words: Vec<String>,
}

impl Default for Lifter<'_> {
    fn default() -> Self {
        static NONE: BTreeMap<String, ParameterType> = BTreeMap::new();
        let (clauses, variables, columns, filters) = Default::default();
        Self { parameters: &NONE, clauses, variables, columns, filters }
    }
}

impl Lifter<'_> {
    /// Binds a variable at each step that has a parameter, and one at the end, which it returns.
    fn path(&mut self, mut from: Option<usize>, path: &Path) -> Option<usize> {
        let mut pending = Path { start: path.start.clone(), steps: Vec::new() };
        if let Start::Filter(nodes, predicates) = &mut pending.start {
            let (kept, lifted) = self.split(predicates).filter(|_| !has_parameters(nodes))?;
            *predicates = kept;
            self.cut(&mut from, &mut pending, lifted)?;
        }
        for step in &path.steps {
            let (kept, lifted) = self.split(step.predicates())?;
            pending.steps.push(match step {
                Step::Axis { axis, test, .. } => {
                    Step::Axis { axis: *axis, test: test.clone(), predicates: kept }
                }
                Step::Group { nodes, .. } if has_parameters(nodes) => return None,
                Step::Group { nodes, .. } => Step::Group { nodes: nodes.clone(), predicates: kept },
            });
            self.cut(&mut from, &mut pending, lifted)?;
        }
        Some(self.bind(from, Expr::Path(pending)))
    }

    /// If there are `lifted` conditions, ends the path so far with a variable and makes them filters on that.
    fn cut(&mut self, from: &mut Option<usize>, pending: &mut Path, lifted: Vec<Expr>) -> Option<()> {
        if lifted.is_empty() {
            return Some(());
        }
        let so_far = std::mem::replace(pending, Path { start: Start::Context, steps: Vec::new() });
        let variable = *from.insert(self.bind(*from, Expr::Path(so_far)));
        lifted.iter().try_for_each(|condition| self.condition(variable, condition))
    }

    /// The predicates without their conditions that have parameters, and those conditions. `None` if a position is
    /// counted after one of them.
    fn split(&self, predicates: &[Expr]) -> Option<(Vec<Expr>, Vec<Expr>)> {
        let (mut kept, mut lifted) = (Vec::new(), Vec::new());
        for predicate in predicates {
            let is_positional = self.kind(predicate) == Kind::Number || predicate.uses_position();
            if is_positional && (has_parameters(predicate) || !lifted.is_empty()) {
                return None;
            } else if !has_parameters(predicate) {
                kept.push(predicate.clone());
                continue;
            }
            for condition in conjuncts(predicate).into_iter().cloned() {
                match (has_parameters(&condition), condition.kind()) {
                    (true, _) => lifted.push(condition),
                    (false, Kind::Number) => kept.push(Expr::Call(Function::Boolean, vec![condition])),
                    (false, _) => kept.push(condition),
                }
            }
        }
        Some((kept, lifted))
    }

    /// The variable for `nodes`, which have no parameters, from the node of another.
    fn bind(&mut self, from: Option<usize>, nodes: Expr) -> usize {
        if let Some(variable) = from.filter(|_| is_context(&nodes)) {
            return variable;
        }
        let relative = match &nodes {
            Expr::Path(Path { start: Start::Root, .. }) => None,
            Expr::Path(Path { start: Start::Context, steps }) => from.map(|from| (from, steps.clone())),
            other => from.map(|from| {
                (from, vec![Step::Group { nodes: other.clone().into(), predicates: Vec::new() }])
            }),
        };
        let goes_one_level_down = |step: &Step| {
            matches!(step, Step::Axis { axis: Axis::Child | Axis::Attribute | Axis::Itself, .. })
        };
        self.variables.push(Variable {
            parent: from,
            is_one_for_parent: is_one_node(&nodes),
            has_one_parent: relative.as_ref().is_some_and(|(_, steps)| steps.iter().all(goes_one_level_down)),
            about: match &relative {
                Some((from, steps)) => format!(
                    "{}{}",
                    self.variables[*from].about,
                    Path { start: Start::Root, steps: steps.clone() }
                )
                .replace("/./", "/"),
                None => nodes.to_string(),
            },
            name: last_names(&nodes).pop(),
        });
        let source =
            relative.map_or(nodes, |(from, steps)| Expr::Path(from_variable(from, Vec::new(), steps)));
        self.clauses.push(Clause::For((self.variables.len() - 1).to_string(), source));
        self.variables.len() - 1
    }

    /// The variable for `nodes`, which may have parameters.
    fn each_of(&mut self, from: usize, nodes: &Expr) -> Option<usize> {
        match nodes {
            _ if !has_parameters(nodes) => Some(self.bind(Some(from), nodes.clone())),
            Expr::Path(path) => self.path(Some(from), path),
            _ => None,
        }
    }

    /// Adds the filters for a condition that must hold on the node of a variable.
    fn condition(&mut self, at: usize, condition: &Expr) -> Option<()> {
        match condition {
            Expr::Path(_) => return self.each_of(at, condition).map(drop),
            Expr::Compare(comparison, left, right) if is_constant(left) && !is_constant(right) => {
                return self.condition(at, &Expr::Compare(comparison.flipped(), right.clone(), left.clone()));
            }
            Expr::Compare(comparison, left, right)
                if [left, right].iter().all(|side| side.kind() == Kind::Nodes) =>
            {
                let [left, right] = [self.each_of(at, left)?, self.each_of(at, right)?]
                    .map(|variable| Box::new(Expr::Bound(variable.to_string())));
                self.clauses.push(Clause::Where(Expr::Compare(*comparison, left, right)));
                return Some(());
            }
            Expr::Compare(comparison, left, right) if self.is_comparable(left, right) => {
                return self.comparison(at, *comparison, left, vec![(**right).clone()]);
            }
            Expr::Or(parts) => {
                if let Some((operand, values)) = self.alternatives(parts) {
                    return self.comparison(at, Comparison::Equal, &operand, values);
                }
            }
            _ => {}
        }
        let residual = self.residual(at, condition, Kind::Boolean)?;
        let search = match &residual {
            Expr::Call(function, arguments) if arguments.len() == 2 && is_constant(&arguments[1]) => {
                let is_it = |&column: &usize| arguments[0] == column_variable(column);
                let column = (0..self.columns.len()).find(is_it);
                let column = column.filter(|&column| self.columns[column].value.kind() != Kind::Number);
                match function {
                    Function::Contains => column.map(|column| (column, Test::Contains(arguments[1].clone()))),
                    Function::StartsWith => {
                        column.map(|column| (column, Test::StartsWith(arguments[1].clone())))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        self.filters.push(Filter { condition: residual, search, source: (at, condition.clone()) });
        Some(())
    }

    /// Whether `operand` gives nodes or one value that a column can hold, and `value` is the same for all rows.
    fn is_comparable(&self, operand: &Expr, value: &Expr) -> bool {
        let is_stored = match operand.kind() {
            Kind::Nodes => true,
            Kind::Text | Kind::Number => !has_parameters(operand),
            _ => false,
        };
        is_stored && is_constant(value) && self.kind(value) != Kind::Boolean
    }

    /// `a = $x or a = $y` as `a` and its values, and `a = $x or b = $x` as `a | b` and one value.
    fn alternatives(&self, parts: &[Expr]) -> Option<(Expr, Vec<Expr>)> {
        let sides = |part: &Expr| match part {
            Expr::Compare(Comparison::Equal, operand, value) if self.is_comparable(operand, value) => {
                Some((Expr::clone(operand), Expr::clone(value)))
            }
            _ => None,
        };
        let (operands, values): (Vec<Expr>, Vec<Expr>) = parts.iter().map(sides).collect::<Option<_>>()?;
        if operands.iter().all(|operand| *operand == operands[0]) {
            let is_alike = values.iter().all(|value| self.kind(value) == self.kind(&values[0]));
            return is_alike.then(|| (operands[0].clone(), values));
        }
        let is_union =
            operands.iter().all(|operand| operand.kind() == Kind::Nodes && !has_parameters(operand));
        (is_union && values.iter().all(|value| *value == values[0]))
            .then(|| (Expr::Union(operands), vec![values[0].clone()]))
    }

    /// Adds the filter that `operand` compares so with one of the `values`.
    fn comparison(
        &mut self,
        at: usize,
        comparison: Comparison,
        operand: &Expr,
        values: Vec<Expr>,
    ) -> Option<()> {
        let is_range = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_numeric = is_range || [operand, &values[0]].iter().any(|side| self.kind(side) == Kind::Number);
        let typed =
            |value: Expr| if is_numeric && value.kind() != Kind::Number { number(value) } else { value };
        let (at, operand) = match operand.kind() {
            Kind::Nodes if !is_range || is_one_node(operand) || has_parameters(operand) => {
                (self.each_of(at, operand)?, context())
            }
            _ => (at, operand.clone()),
        };
        let compare = |left: &Expr| {
            let mut all: Vec<Expr> = (values.iter())
                .map(|value| Expr::Compare(comparison, left.clone().into(), value.clone().into()))
                .collect();
            if all.len() == 1 { all.remove(0) } else { Expr::Or(all) }
        };
        let source = (at, compare(&operand));
        if !values.iter().any(has_parameters) {
            let passing = from_variable(at, vec![source.1], Vec::new());
            self.clauses.push(Clause::Where(Expr::Path(passing)));
            return Some(());
        }
        let column = match &values[..] {
            _ if operand.kind() == Kind::Nodes && !is_context(&operand) => {
                self.bound(at, comparison, &operand)?
            }
            [Expr::Variable(name)] if !is_range => self.column(at, typed(operand), vec![name.clone()]),
            _ => self.named_column(at, typed(operand)),
        };
        let condition = compare(&column_variable(column));
        let test = match comparison {
            Comparison::Equal => Some(Test::OneOf(values)),
            Comparison::NotEqual => None,
            _ => Some(Test::Range),
        };
        self.filters.push(Filter { condition, search: test.map(|test| (column, test)), source });
        Some(())
    }

    /// The column that stands for `nodes` left of `<` or `>`: some node is below a bound if the least one is.
    fn bound(&mut self, at: usize, comparison: Comparison, nodes: &Expr) -> Option<usize> {
        let (function, word) = match comparison {
            Comparison::Less | Comparison::LessOrEqual => (Function::Min, "least"),
            Comparison::Greater | Comparison::GreaterOrEqual => (Function::Max, "greatest"),
            Comparison::Equal | Comparison::NotEqual => return None,
        };
        let is_number = Expr::Compare(Comparison::Equal, context().into(), number(context()).into());
        let numbers = Expr::Path(Path {
            start: Start::Filter(nodes.clone().into(), vec![is_number]),
            steps: Vec::new(),
        });
        let words = [word.into()].into_iter().chain(last_names(nodes)).collect();
        Some(self.column(at, Expr::Call(function, vec![numbers]), words))
    }

    /// `expr` with a column in place of each largest part that has no parameter. `wanted` is the type in which it is used.
    fn residual(&mut self, at: usize, expr: &Expr, wanted: Kind) -> Option<Expr> {
        use Function::*;
        if is_constant(expr) {
            return Some(expr.clone());
        } else if !has_parameters(expr) {
            let mut column = |value: Expr| column_variable(self.named_column(at, value));
            return match (expr.kind(), wanted) {
                (Kind::Boolean, _) | (Kind::Nodes, Kind::Boolean) => {
                    let flag = column(number(Expr::Call(Boolean, vec![expr.clone()])));
                    Some(Expr::Compare(Comparison::Equal, flag.into(), Expr::Number(1.0).into()))
                }
                (Kind::Nodes, Kind::Number) => Some(column(number(expr.clone()))),
                (Kind::Nodes | Kind::Text | Kind::Number, _) => Some(column(expr.clone())),
                (Kind::Variable | Kind::Sequence, _) => None,
            };
        }
        let mut each = |parts: &[Expr], kind: &dyn Fn(usize) -> Kind| -> Option<Vec<Expr>> {
            parts.iter().enumerate().map(|(index, part)| self.residual(at, part, kind(index))).collect()
        };
        Some(match expr {
            Expr::And(parts) => Expr::And(each(parts, &|_| Kind::Boolean)?),
            Expr::Or(parts) => Expr::Or(each(parts, &|_| Kind::Boolean)?),
            Expr::Call(function, arguments) => Expr::Call(
                *function,
                match function {
                    Not | Boolean => each(arguments, &|_| Kind::Boolean)?,
                    Number | Floor | Ceiling | Round => each(arguments, &|_| Kind::Number)?,
                    Substring => {
                        each(arguments, &|index| if index == 0 { Kind::Text } else { Kind::Number })?
                    }
                    String | Concat | StartsWith | Contains | EndsWith | SubstringBefore | SubstringAfter
                    | StringLength | NormalizeSpace | Translate | LowerCase | UpperCase => {
                        each(arguments, &|_| Kind::Text)?
                    }
                    _ => return None,
                },
            ),
            // A stored number loses the sign of a zero, which a divisor needs.
            Expr::Arithmetic(Arithmetic::Divide, _, divisor) if !is_constant(divisor) => return None,
            Expr::Arithmetic(operator, left, right) => Expr::Arithmetic(
                *operator,
                self.residual(at, left, Kind::Number)?.into(),
                self.residual(at, right, Kind::Number)?.into(),
            ),
            Expr::Negate(inner) => Expr::Negate(self.residual(at, inner, Kind::Number)?.into()),
            Expr::Compare(comparison, left, right) => {
                self.residual_comparison(at, *comparison, left, right)?
            }
            _ => return None,
        })
    }

    fn residual_comparison(
        &mut self,
        at: usize,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
    ) -> Option<Expr> {
        let compare = |left: Expr, right: Expr| Expr::Compare(comparison, left.into(), right.into());
        match (self.kind(left), self.kind(right)) {
            (Kind::Nodes, Kind::Nodes | Kind::Boolean) => None,
            (_, Kind::Nodes) => self.residual_comparison(at, comparison.flipped(), right, left),
            (Kind::Nodes, _) if has_parameters(left) => None,
            (Kind::Nodes, kind) => {
                let value = self.residual(at, right, kind)?;
                if let Some(column) = self.bound(at, comparison, left) {
                    return Some(compare(column_variable(column), value));
                }
                let exists = is_one_node(left).then(|| self.residual(at, left, Kind::Boolean))??;
                Some(Expr::And(vec![exists, compare(self.residual(at, left, kind)?, value)]))
            }
            (left_kind, right_kind) => {
                Some(compare(self.residual(at, left, left_kind)?, self.residual(at, right, right_kind)?))
            }
        }
    }

    /// A column that is named after the nodes that it reads.
    fn named_column(&mut self, at: usize, value: Expr) -> usize {
        let mut words = Vec::new();
        value.walk(&mut |part| {
            if words.is_empty() {
                words = last_names(part);
            }
        });
        if words.is_empty() {
            words.extend(self.variables[at].name.clone());
        }
        self.column(at, value, words)
    }

    fn column(&mut self, variable: usize, value: Expr, words: Vec<String>) -> usize {
        let value = if is_context(&value) { context() } else { value };
        let known = self.columns.iter().position(|known| known.variable == variable && known.value == value);
        known.unwrap_or_else(|| {
            self.columns.push(Column { variable, value, heading: None, words });
            self.columns.len() - 1
        })
    }

    fn kind(&self, expr: &Expr) -> Kind {
        expr.kind_with(&|name| self.parameters.get(name).is_some_and(|parameter| parameter.is_number))
    }

    fn finish(self, result: usize, output: Output, ordered: bool) -> Option<KeyedView> {
        // A variable has one node for each result if it is on the result's way up, or leads from such a one to one node.
        let mut is_single = vec![None; self.variables.len()];
        let (mut on_the_way, mut is_unique) = (Some(result), true);
        while let Some(variable) = on_the_way {
            is_single[variable] = Some(is_unique);
            is_unique &= self.variables[variable].has_one_parent;
            on_the_way = self.variables[variable].parent;
        }
        for (number, variable) in self.variables.iter().enumerate() {
            let follows = variable.parent.is_some_and(|parent| is_single[parent] == Some(true));
            is_single[number].get_or_insert(follows && variable.is_one_for_parent);
        }
        let mut namer = Namer::default();
        let headings: Vec<_> = (self.columns.iter())
            .map(|column| column.heading.as_deref().map(|heading| namer.name([vec![heading]])))
            .collect();
        let mut columns = Vec::new();
        for (Column { variable, value, words, .. }, heading) in self.columns.into_iter().zip(headings) {
            let (words, of): (Vec<&str>, _) =
                (words.iter().map(String::as_str).collect(), &self.variables[variable].about);
            columns.push(ViewColumn {
                name: heading.unwrap_or_else(|| namer.name([words.clone(), [&words[..], &["key"]].concat()])),
                kind: match value.kind() {
                    Kind::Nodes | Kind::Text => ValueKind::Text,
                    Kind::Number => ValueKind::Number,
                    Kind::Boolean => ValueKind::Boolean,
                    Kind::Variable | Kind::Sequence => return None,
                },
                about: match (variable == result, is_context(&value)) {
                    (true, true) => "The node's value".into(),
                    (true, false) => value.to_string(),
                    (false, true) => of.clone(),
                    (false, false) => format!("{value} of {of}"),
                },
                is_single: is_single[variable] == Some(true),
                variable,
                value,
            });
        }
        Some(KeyedView {
            about: self.variables[result].about.clone(),
            clauses: self.clauses,
            result,
            columns,
            filters: self.filters,
            output,
            parameters: self.parameters.clone(),
            ordered,
        })
    }
}

/// Whether a part with parameters must tell nothing from NaN or from empty text, which a view's column cannot.
fn depends_on_nothing(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| {
        let takes_nan = matches!(part, Expr::Compare(comparison, left, right) if is_false_for_nan(*comparison, left, right));
        let mut has_optional = false;
        part.for_each_child(&mut |operand| {
            has_optional |= operand.is_optional_value() && !(takes_nan && operand.kind() == Kind::Number)
        });
        found |= has_optional && has_parameters(part);
    });
    found
}

/// Whether the path selects elements, or else values. `None` if its nodes may be of both kinds or share their ids.
fn selects_elements(path: &Path) -> Option<bool> {
    match path.steps.iter().rfind(|step| !matches!(step, Step::Axis { axis: Axis::Itself, .. }))? {
        Step::Axis { axis: Axis::Attribute, test: NodeTest::Name(_), .. } => Some(false),
        Step::Axis { axis: Axis::Attribute, .. } | Step::Group { .. } => None,
        Step::Axis {
            test: NodeTest::Name(_) | NodeTest::AnyName | NodeTest::Namespace(_) | NodeTest::LocalName(_),
            ..
        } => Some(true),
        Step::Axis { test: NodeTest::Text, .. } => Some(false),
        Step::Axis { .. } => None,
    }
}

/// Whether it selects at most one node in any document, whatever the schema.
fn is_one_node(nodes: &Expr) -> bool {
    let is_one = |step: &Step| {
        let picks = |predicate: &Expr| matches!(predicate, Expr::Number(_) | Expr::Call(Function::Last, _));
        step.predicates().iter().any(picks)
            || matches!(
                step,
                Step::Axis { axis: Axis::Itself | Axis::Parent, .. }
                    | Step::Axis { axis: Axis::Attribute, test: NodeTest::Name(_), .. }
            )
    };
    match nodes {
        Expr::Path(Path { start: Start::Context, steps }) => steps.iter().all(is_one),
        Expr::Path(Path { start: Start::Root, steps }) => match &steps[..] {
            [Step::Axis { axis: Axis::Child, test: NodeTest::Name(_), .. }, rest @ ..] => {
                rest.iter().all(is_one)
            }
            _ => false,
        },
        _ => false,
    }
}

/// Whether its value is the same for every node.
fn is_constant(expr: &Expr) -> bool {
    let mut is_constant = true;
    expr.walk(&mut |part| {
        is_constant &= match part {
            Expr::Call(Function::True | Function::False, _) => true,
            Expr::Call(Function::Id | Function::Lang, _) => false,
            Expr::Call(_, arguments) => !arguments.is_empty(),
            other => !matches!(other.kind(), Kind::Nodes | Kind::Sequence),
        }
    });
    is_constant
}

fn has_parameters(expr: &Expr) -> bool {
    !expr.variables().is_empty()
}

fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    if let Expr::And(parts) = condition {
        parts.iter().flat_map(conjuncts).collect()
    } else {
        vec![condition]
    }
}

/// The name in a path's last step, after that of its element if it is an attribute.
fn last_names(nodes: &Expr) -> Vec<String> {
    let Expr::Path(path) = nodes else { return Vec::new() };
    let mut names = Vec::new();
    for step in &path.steps {
        if let Step::Axis { axis, test: NodeTest::Name(name), .. } = step {
            names.retain(|element| *axis == Axis::Attribute && *element != *name.local);
            names.push(name.local.to_string());
        }
    }
    names
}

fn column_variable(column: usize) -> Expr {
    Expr::Variable(KeyedView::column_variable(column))
}

fn context() -> Expr {
    let itself = Step::Axis { axis: Axis::Itself, test: NodeTest::Node, predicates: Vec::new() };
    Expr::Path(Path { start: Start::Context, steps: vec![itself] })
}

fn number(value: Expr) -> Expr {
    Expr::Call(Function::Number, vec![value])
}
