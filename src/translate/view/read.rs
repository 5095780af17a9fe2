//! Plans the statement that answers a query from its keyed view.

use std::sync::Arc;

use super::{Filter, KeyedView, Output, Test, ViewStorage};
use crate::Result;
use crate::mapping::Layout;
use crate::plan::{Expr, JoinGraph, Plan, Source};
use crate::sql::ddl::IndexKind;
use crate::sql::{Alias, Column, ColumnType, Function};
use crate::translate::output::AnswerPlan;
use crate::translate::planner::{Focus, Planner, never_null};
use crate::translate::rules::subquery_flattening::Projection;
use crate::translate::translation::Task;
use crate::translate::{Answer, Forms, Translation, ValueKind};
use crate::workload::ParameterType;
use crate::xpath;

impl KeyedView {
    /// The query, as it reads the view whose main table is `name`.
    pub fn read(&self, layout: &Layout, name: &Arc<str>, storage: &ViewStorage) -> Result<Translation> {
        let mut parameters = self.parameters.clone();
        for (number, column) in self.columns.iter().enumerate() {
            let is_number = column.kind == ValueKind::Number;
            parameters
                .insert(Self::column_variable(number), ParameterType { is_number, ..Default::default() });
        }
        let answer = |planner: &Planner<'_>| {
            let reader = Reader { view: self, name, storage, alias: planner.navigator.state.new_alias() };
            let columns =
                (0..self.columns.len()).map(|number| (Self::column_variable(number), reader.column(number)));
            reader.answer(&planner.with_values(columns))
        };
        Task { roots: Vec::new(), parameters: &parameters, answer: &answer, rewrite: &|_| {} }
            .translate(layout, &Forms::default())
    }
}

struct Reader<'r> {
    view: &'r KeyedView,
    name: &'r Arc<str>,
    storage: &'r ViewStorage,
    alias: Alias,
}

impl Reader<'_> {
    fn answer(&self, planner: &Planner<'_>) -> Result<AnswerPlan> {
        let (view, state) = (self.view, planner.navigator.state);
        let conditions = view.filters.iter().map(|filter| self.condition(planner, filter));
        let conditions = Expr::all(conditions.collect::<Result<Vec<_>>>()?);
        let mut rows = JoinGraph::of([Source::table(self.alias, self.name).inner()], conditions);
        let mut id = typed(self.alias, KeyedView::ID, ColumnType::Integer);
        let wanted = match &view.output {
            Output::Table(cells) => cells.iter().map(|(_, column)| *column).collect(),
            Output::Values(column) => vec![*column],
            Output::Aggregate(_, column) => Vec::from_iter(*column),
            Output::Elements => Vec::new(),
        };
        let mut cells: Vec<Expr> = wanted.iter().map(|&column| self.column(column)).collect();
        if view.needs_distinct() {
            let mut once = wanted.clone();
            once.sort_unstable();
            once.dedup();
            let headings =
                [KeyedView::ID].into_iter().chain(once.iter().map(|&column| &*view.columns[column].name));
            let columns = [id].into_iter().chain(once.iter().map(|&column| self.column(column)));
            let Projection { input, columns } = Projection::of_subquery(
                state,
                Plan::union([rows.into_plan().project(columns).named(headings)], true),
            );
            let cell =
                |column: &usize| columns[1 + once.partition_point(|other| other < column)].value.clone();
            (cells, id, rows) =
                (wanted.iter().map(cell).collect(), columns[0].value.clone(), input.into_join_graph());
        }
        if let Some(table) = &self.storage.xml_table {
            let alias = state.new_alias();
            let same_node = typed(alias, KeyedView::ID, ColumnType::Integer).equals(id.clone());
            rows.join(JoinGraph::of([Source::table(alias, table).ordered()], same_node));
            cells.push(typed(alias, KeyedView::XML, ColumnType::Text));
        }
        let sorted = |rows: Plan| match view.ordered {
            true if self.sorts_late(planner) => {
                rows.sort(Expr::strict(Function::Unindexed, [id.clone()]), false)
            }
            true => rows.sort(id.clone(), false),
            false => rows,
        };
        let rows = rows.into_plan();
        let (plan, answer) = match &view.output {
            Output::Table(columns) => (
                sorted(rows).project(cells).named(columns.iter().map(|(heading, _)| &**heading)),
                Answer::Table(
                    columns
                        .iter()
                        .map(|(heading, column)| (heading.clone(), view.columns[*column].kind))
                        .collect(),
                ),
            ),
            Output::Values(_) => {
                (sorted(rows).project(cells).named(["value"]), Answer::List(ValueKind::Text))
            }
            Output::Elements => (sorted(rows).project(cells).named(["xml"]), Answer::List(ValueKind::Xml)),
            Output::Aggregate(function, _) => {
                let aggregate = match function {
                    xpath::Function::Sum => Function::Sum,
                    xpath::Function::Min => Function::Least,
                    xpath::Function::Max => Function::Greatest,
                    xpath::Function::Avg => Function::Mean,
                    _ => Function::CountRows,
                };
                let plan = rows.aggregate(Vec::new(), Expr::Call(aggregate, cells));
                (plan.named([&*function.to_string()]), Answer::Number)
            }
        };
        Ok(AnswerPlan { plan, answer, is_empty: false })
    }

    fn column(&self, number: usize) -> Expr {
        let column = &self.view.columns[number];
        typed(self.alias, &column.name, column.column_type())
    }

    /// The planner takes any text to be possibly NULL, and would hide the column from its index.
    fn condition(&self, planner: &Planner<'_>, filter: &Filter) -> Result<Expr> {
        let text = |value: &xpath::Expr| planner.text(value, &Focus::TOP).map(never_null);
        let Some((number, test)) = &filter.search else {
            return planner.condition(&filter.condition, &Focus::TOP);
        };
        let (column, value) = (&self.view.columns[*number], self.column(*number));
        let trigrams = self
            .storage
            .index
            .as_ref()
            .filter(|index| index.kind == IndexKind::Trigram && index.holds(&column.name));
        Ok(match (test, trigrams) {
            (Test::OneOf(values), _) if column.kind == ValueKind::Text => {
                value.one_of(values.iter().map(text).collect::<Result<_>>()?)
            }
            (Test::StartsWith(start), _) if column.is_never_null() => {
                Expr::strict(Function::StartsWith, [value, text(start)?])
            }
            (Test::Contains(sought), Some(index)) => Expr::Call(
                Function::ContainsIndexed { index: index.name.clone(), table: self.name.clone() },
                vec![value, text(sought)?, Expr::field(self.alias, KeyedView::ID)],
            ),
            _ => planner.condition(&filter.condition, &Focus::TOP)?,
        })
    }

    /// Whether the index gives the rows out of order, on an engine that would then read the table instead.
    fn sorts_late(&self, planner: &Planner<'_>) -> bool {
        let is_fixed = |name: &&Arc<str>| {
            self.view.searches().any(|(column, test)| {
                self.view.columns[*column].name == **name
                    && matches!(test, Test::OneOf(values) if values.len() == 1)
            })
        };
        let first_free = self.storage.index.iter().filter(|index| index.is_ordered());
        let first_free = first_free.flat_map(|index| &index.columns).find(|name| !is_fixed(name));
        planner.navigator.layout.capabilities().prefers_scans_to_sorts
            && !self.view.needs_distinct()
            && first_free.is_some_and(|name| **name != *KeyedView::ID)
    }
}

fn typed(alias: Alias, name: &str, column_type: ColumnType) -> Expr {
    Expr::Column(Column { alias, name: name.into(), column_type: Some(column_type) })
}
