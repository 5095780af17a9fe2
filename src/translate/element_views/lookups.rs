//! Looks up a value in general storage, with a join for each step of its path.
//!
//! A schema with wildcards calls for thousands of these, and a client parses every view whenever it opens a database. So
//! they are kept short: helper views give each node one `step`, such as `n1:line` or `@id`, and its typed value.

use super::helpers::Helper;
use super::planner::{ViewPlanner, output, typed};
use super::values::{Candidate, is_true, nil, parsed, unless_nil};
use crate::mapping::{ColumnId, ElementColumn, Layout, NodeKind, SlotId, Target};
use crate::plan::{Expr, JoinGraph, Plan, Source};
use crate::sql::{ColumnType, Function, Numerals};
use crate::translate::nodes::{Element, Row, StepTest, parent_join};
use crate::xml::Name;
use crate::xpath::{Axis, NodeTest};

impl<'a> ViewPlanner<'a> {
    /// The nodes on the rest of a column's path: these `steps` from an element of `start`, and then its target. If that
    /// row is not of general storage, the first node has the path code of one of `slots`.
    pub fn look_up(
        self,
        start: Row<'a>,
        slots: &[SlotId],
        steps: &[Name],
        column: &ElementColumn,
    ) -> Candidate {
        let (column_type, numerals) = self.reading(column);
        let attribute = if let Target::Attribute(name) = &column.target { Some(name) } else { None };
        let mut path: Vec<_> = steps.iter().map(|name| (NodeKind::Element, name)).collect();
        path.extend(attribute.map(|name| (NodeKind::Attribute, name)));
        let is_as_stored =
            column.target == Target::Presence || (attribute.is_some() && column_type == ColumnType::Text);
        let for_value =
            if is_as_stored { Helper::GeneralSteps } else { Helper::for_values(column_type, numerals) };

        let (mut rows, mut row) = (JoinGraph::default(), start);
        for (index, &(kind, name)) in path.iter().enumerate() {
            let helper = if index + 1 == path.len() { for_value } else { Helper::GeneralSteps };
            let (join, next) = self.step_from(row, kind, name, helper);
            rows.join(join);
            // The parent key names the row, which may hold several elements.
            rows.conditions.extend((!row.relation().positions.is_empty()).then(|| next.path_in(slots)));
            row = next;
        }
        let value = match &column.target {
            Target::Presence => Expr::Null,
            _ if self.options.has_helpers && !path.is_empty() => value_of(row, column_type),
            Target::Attribute(_) => parsed(row.column(ColumnId::VALUE), column_type, numerals),
            Target::Text => parsed(self.general_text(row), column_type, numerals),
        };
        let is_nil = self.shows_nil(column).then(|| {
            let (join, flag) = self.step_from(row, NodeKind::Attribute, &nil(), Helper::GeneralSteps);
            Expr::Exists(Box::new(join.into_plan().filter(vec![is_true(flag.column(ColumnId::VALUE))])))
        });
        Candidate { rows, id: row.id(), value: unless_nil(value, is_nil.unwrap_or(Expr::FALSE)) }
    }

    /// The plan of [`Helper::GeneralSteps`], or with a type that of [`Helper::GeneralValues`].
    pub fn general_steps(self, reading: Option<(ColumnType, Numerals)>) -> Plan {
        let row = self.navigator.state.new_row(Layout::NODES, 0);
        let (namespace, text) = (row.column(ColumnId::NAMESPACE), |text: &str| Expr::text(text));
        let known = self
            .options
            .namespaces
            .iter()
            .map(|uri| (namespace.clone().equals(text(uri)), text(&self.prefix(uri))));
        let prefix =
            Expr::case([(namespace.clone().is_null(), text(""))].into_iter().chain(known), text("other:"));
        let sign = Expr::when(row.kind_in(&[NodeKind::Attribute]), text("@"), text(""));
        let step = Expr::Call(Function::Concat, vec![sign, prefix, row.column(ColumnId::NAME)]);
        let value = match reading {
            None => row.column(ColumnId::VALUE),
            Some((ColumnType::Integer, numerals)) => Expr::Call(
                Function::IntegerColumn,
                vec![parsed(self.general_text(row), ColumnType::Integer, numerals)],
            ),
            Some((column_type, numerals)) => {
                typed(parsed(self.general_text(row), column_type, numerals), column_type)
            }
        };
        let stored = |column: ColumnId| output(&row.relation()[column].name, row.column(column));
        let keys = [ColumnId::ID, ColumnId::PARENT, ColumnId::PATH].map(stored);
        let cells =
            keys.into_iter().chain([output("step", typed(step, ColumnType::Text)), output("value", value)]);
        Plan::Scan(row.source())
            .filter(vec![row.kind_in(&[NodeKind::Element, NodeKind::Attribute])])
            .project(cells)
    }

    /// Joins the children or the attribute of this name. `helper` stands for the table of nodes, where helpers exist.
    fn step_from(self, parent: Row<'a>, kind: NodeKind, name: &Name, helper: Helper) -> (JoinGraph, Row<'a>) {
        let row = self.navigator.state.new_row(Layout::NODES, 0);
        let is_by_id = kind == NodeKind::Attribute && parent.relation().positions.is_empty();
        let link = if is_by_id { row.id().equals(parent.id()) } else { parent_join(row, parent) };
        let (source, test) = if self.options.has_helpers {
            let sign = if kind == NodeKind::Attribute { "@" } else { "" };
            let step = format!("{sign}{}{}", self.prefix(&name.namespace), name.local);
            let source = Source { label: "n".into(), ..self.helper_source(helper, row.alias) };
            (source, Expr::field(row.alias, "step").equals(Expr::text(&step)))
        } else {
            (row.source(), Expr::all([row.kind_in(&[kind]), has_name(row, name)]))
        };
        (JoinGraph::of([source.inner()], Expr::all([link, test])), row)
    }

    /// The string value of a row of the node table.
    fn general_text(self, row: Row<'a>) -> Expr {
        // All general slots have the same columns, so one stands for all. Without any, the rows are attributes.
        let element = self.general_slots().next().map(|slot| Element::new(row, [slot]));
        element.map_or(row.column(ColumnId::VALUE), |element| self.navigator.string_value(&element.into()))
    }

    fn prefix(self, namespace: &str) -> String {
        let number = self.options.namespaces.iter().position(|known| **known == *namespace);
        number.map_or(String::new(), |number| format!("n{}:", number + 1))
    }
}

/// The column `value` of a helper view.
fn value_of(row: Row<'_>, column_type: ColumnType) -> Expr {
    Expr::Column(crate::sql::Column {
        alias: row.alias,
        name: "value".into(),
        column_type: Some(column_type),
    })
}

pub(super) fn has_name(row: Row<'_>, name: &Name) -> Expr {
    row.name_passes(&StepTest::new(Axis::Child, &NodeTest::Name(name.clone())))
}
