//! A whole query as one statement.

use std::collections::{BTreeMap, BTreeSet};

use super::access::may_share_ids;
use super::functions::never_null;
use super::node::{Branch, Focus, Node, Part, sorted};
use super::translator::{Finished, Translator, most_selects};
use super::{Fetch, Forms, Rule, Site, flat};
use crate::error::ErrorKind;
use crate::mapping::{ColumnId, Layout, NodeKind};
use crate::sql::{Expr, Function, Query, Select};
use crate::xpath::{self, Kind};
use crate::{Error, Result, workload};

/// A query, apart from any design.
#[derive(Debug, Clone)]
pub struct Request {
    pub expr: xpath::Expr,
    pub columns: Vec<(String, xpath::Expr)>,
    pub parameters: BTreeMap<String, workload::ParameterType>,
    /// Whether results must come in document order.
    pub ordered: bool,
}

impl From<&workload::Query> for Request {
    fn from(query: &workload::Query) -> Self {
        Self {
            expr: query.expr.clone(),
            columns: query.columns.iter().map(|(heading, _, expr)| (heading.clone(), expr.clone())).collect(),
            parameters: query
                .parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.parameter_type()))
                .collect(),
            ordered: query.ordered,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Translation {
    pub query: Query,
    pub answer: Answer,
    /// The layout has no place for anything that the query selects.
    pub is_empty: bool,
    /// It reads [`super::UNPACKED`], so it is no plain SQL.
    pub unpacks: bool,
    pub sites: Vec<Site>,
    pub rules: BTreeSet<Rule>,
}

/// What the rows of a statement are.
#[derive(Debug, Clone)]
pub enum Answer {
    /// One row with one number.
    Number,
    /// A value in each row.
    List(ValueKind),
    Table(Vec<(String, ValueKind)>),
    /// The content of the selected nodes, to be rebuilt.
    Nodes(Fetch),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Text,
    Number,
    Boolean,
    /// An element as text.
    Xml,
}

/// Translates `request`, making at each site the choice that `forms` has for it.
pub fn translate(layout: &Layout, request: &Request, forms: &Forms) -> Result<Translation> {
    match translate_directly(layout, request, forms) {
        Ok(direct) if direct.query.expanded_weight() <= most_selects(version(layout, forms)?) => Ok(direct),
        Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
        _ => {
            let layout = version(layout, forms)?;
            let mut translation = translate_on(&flat::layout(layout), request, forms)?;
            flat::attach(layout, &mut translation.query);
            if layout.slots.iter().any(|slot| slot.packed.is_some()) {
                translation.unpack(layout);
            }
            Ok(translation)
        }
    }
}

/// The same, but never on the table of every node, however much SQLite would copy.
pub fn translate_directly(layout: &Layout, request: &Request, forms: &Forms) -> Result<Translation> {
    translate_on(version(layout, forms)?, request, forms)
}

fn version<'l>(layout: &'l Layout, forms: &Forms) -> Result<&'l Layout> {
    layout
        .version(forms.version)
        .ok_or_else(|| Error::input("the design lacks the copy that the query reads"))
}

fn translate_on(layout: &Layout, request: &Request, forms: &Forms) -> Result<Translation> {
    let roots: Vec<&xpath::Expr> =
        [&request.expr].into_iter().chain(request.columns.iter().map(|(_, expr)| expr)).collect();
    let translator = Translator::new(layout, &request.parameters, forms, &roots);
    let (query, answer, is_empty) = translator.statement(request)?;
    let Finished { query, sites, rules, unpacks } = translator.finish(query);
    let mut translation = Translation { query, answer, is_empty, unpacks: false, sites, rules };
    if unpacks {
        translation.unpack(layout);
    }
    Ok(translation)
}

impl Translator<'_> {
    fn statement(&self, request: &Request) -> Result<(Query, Answer, bool)> {
        use xpath::Function::{Avg, Count, Max, Min, Sum};
        let expr = &request.expr;
        if self.kind(expr) != Kind::Nodes {
            if !request.columns.is_empty() {
                return Err(Error::input("a query with columns must select nodes"));
            } else if expr.kind() == Kind::Sequence {
                return self.sequence(expr, request.ordered);
            } else if let xpath::Expr::Call(function @ (Count | Sum | Min | Max | Avg), _) = expr {
                let value = self.number(expr, &Focus::TOP)?;
                let is_empty = value.is_constant();
                let select = match value {
                    Expr::Scalar(mut query) => query.selects.remove(0),
                    value => Select::of([value], Vec::new(), Vec::new()),
                };
                return Ok((select.headed([&*function.to_string()]).into(), Answer::Number, is_empty));
            }
            let documents = self.scan(&[Layout::DOCUMENT]);
            let query = self.rows_in_order(&documents, false, true, &["value"], &|node| {
                Ok(vec![self.cell(expr, node)?])
            })?;
            return Ok((query, Answer::List(self.value_kind(expr)), false));
        }

        let set = self.nodes(expr, &Focus::TOP)?;
        let set = if request.columns.is_empty() { set } else { self.tidy(set)? };
        let repeats = set.repeats;
        let mut branches = self.branches(set);
        let is_values = expr.is_atomized();
        if request.columns.is_empty() && !is_values {
            branches = branches.into_iter().flat_map(|branch| self.by_kind(branch)).collect();
        }
        let rows = |headings: &[&str], cells: &dyn Fn(&Node) -> Result<Vec<Expr>>| {
            self.rows_in_order(&branches, repeats, request.ordered, headings, cells)
        };
        let (query, answer) = if !request.columns.is_empty() {
            let headings: Vec<&str> = request.columns.iter().map(|(heading, _)| heading.as_str()).collect();
            let query = rows(&headings, &|node| {
                request.columns.iter().map(|(_, column)| self.cell(column, node)).collect()
            })?;
            (
                query,
                Answer::Table(
                    request
                        .columns
                        .iter()
                        .map(|(heading, column)| (heading.clone(), self.value_kind(column)))
                        .collect(),
                ),
            )
        } else if is_values {
            (rows(&["value"], &|node| Ok(vec![self.text_of(node)]))?, Answer::List(ValueKind::Text))
        } else if self.are_kept_as_xml(&branches) {
            (
                rows(&["xml"], &|node| Ok(self.as_xml(node).into_iter().collect()))?,
                Answer::List(ValueKind::Xml),
            )
        } else if branches.iter().any(|branch| branch.node.part == Part::Itself) {
            let (query, fetch) = self.fetch(&branches, repeats)?;
            (query, Answer::Nodes(fetch))
        } else {
            (rows(&["value"], &|node| Ok(vec![self.shown(node)]))?, Answer::List(ValueKind::Text))
        };
        Ok((query, answer, branches.is_empty()))
    }

    pub fn value_kind(&self, expr: &xpath::Expr) -> ValueKind {
        match self.kind(expr) {
            Kind::Number => ValueKind::Number,
            Kind::Boolean => ValueKind::Boolean,
            _ => ValueKind::Text,
        }
    }

    fn cell(&self, expr: &xpath::Expr, node: &Node) -> Result<Expr> {
        let focus = Focus::on(node);
        self.at_site(expr, || match self.kind(expr) {
            Kind::Nodes => self.text(expr, &focus),
            _ => self.value_as(self.value_kind(expr), expr, &focus),
        })
    }

    pub fn value_as(&self, kind: ValueKind, expr: &xpath::Expr, focus: &Focus) -> Result<Expr> {
        match kind {
            ValueKind::Number => self.number(expr, focus),
            ValueKind::Boolean => Ok(Expr::Call(Function::Truth, vec![self.condition(expr, focus)?])),
            ValueKind::Text | ValueKind::Xml => Ok(never_null(self.text(expr, focus)?)),
        }
    }

    /// A node that is no element, as a result: comments and instructions as XML, the others as their value.
    pub fn shown(&self, node: &Node) -> Expr {
        let text = self.text_of(node);
        let row = match node.part {
            Part::Loose(row) => row,
            Part::Any { .. } => node.element.row,
            _ => return text,
        };
        let concat = |parts: Vec<Expr>| Expr::Call(Function::Concat, parts);
        let gap = Expr::when(text.clone().equals(Expr::text("")), Expr::text(""), Expr::text(" "));
        let mark = if self.forms.marks_markup { Forms::MARKUP.to_string() } else { String::new() };
        let comment = concat(vec![Expr::text(&format!("{mark}<!--")), text.clone(), Expr::text("-->")]);
        let instruction = concat(vec![
            Expr::text(&format!("{mark}<?")),
            self.column(row, ColumnId::NAME),
            gap,
            text.clone(),
            Expr::text("?>"),
        ]);
        Expr::case(
            [
                (self.kind_is(row, &[NodeKind::Comment]), comment),
                (self.kind_is(row, &[NodeKind::Instruction]), instruction),
            ],
            text,
        )
    }

    /// A row of `cells` for each node.
    fn rows_in_order(
        &self,
        branches: &[Branch],
        repeats: bool,
        ordered: bool,
        headings: &[&str],
        cells: &dyn Fn(&Node) -> Result<Vec<Expr>>,
    ) -> Result<Query> {
        let headed = |select: Select| select.headed(headings.iter().copied());
        if branches.is_empty() {
            return Ok(headed(Select::of(
                headings.iter().map(|_| Expr::Null),
                Vec::new(),
                vec![Expr::FALSE],
            ))
            .into());
        }
        let mut selects = branches
            .iter()
            .map(|branch| Ok(branch.select(cells(&branch.node)?)))
            .collect::<Result<Vec<Select>>>()?;
        if !repeats && !ordered {
            return Ok(Query::union(selects.into_iter().map(headed).collect(), false));
        }
        if let (false, [branch]) = (repeats, branches) {
            let keys = match branch.node.part {
                Part::Text(piece) if self.has_one_for_each_row(branches) => {
                    vec![self.row_id(branch.node.element.row), self.row_id(piece)]
                }
                _ => self.keys(branches),
            };
            return Ok(keys
                .into_iter()
                .fold(headed(selects.remove(0)), |select, key| select.ordered_by(key, false))
                .into());
        }
        // The headings are the user's, and may be alike but for case.
        let inner: Vec<String> =
            (1..=headings.len()).map(|number| format!("cell_{number}")).chain(["xml_key".into()]).collect();
        for (select, key) in selects.iter_mut().zip(self.keys(branches)) {
            select.columns.push((key, "".into()));
        }
        let rows = Query::union(
            selects.into_iter().map(|select| select.headed(inner.iter().map(String::as_str))).collect(),
            repeats,
        );
        let mut select = if ordered {
            self.in_order(rows, headings.len(), false)
        } else {
            self.flattened(rows, |_| false)
        };
        select.columns.pop();
        Ok(headed(select).into())
    }

    /// For each branch, the cheapest key that orders all their nodes and tells them apart.
    pub fn keys(&self, branches: &[Branch]) -> Vec<Expr> {
        let is_plain = |branch: &Branch| matches!(branch.node.part, Part::Itself | Part::Attribute(..));
        let with_rank = may_share_ids(branches);
        let by_row = !with_rank && branches.iter().all(is_plain) && self.has_one_for_each_row(branches);
        branches
            .iter()
            .map(|b| if by_row { self.row_id(b.node.element.row) } else { self.key(&b.node, with_rank) })
            .collect()
    }

    /// Whether the branches' elements come in the order of their rows.
    fn has_one_for_each_row(&self, branches: &[Branch]) -> bool {
        let slots = sorted(branches.iter().flat_map(|branch| branch.node.element.slots.to_vec()));
        let heads = self.heads(&slots);
        heads.len() == slots.len() && self.layout.are_disjoint(&heads)
    }
}
