//! The order of tuples: the keys of `order by`, and the positions of `for $x at $i`.
//!
//! ```text
//! for $x at $i in /a/b return $i
//!
//! With
//! ├─ CTE: xml_numbered, which has the id of each b, and its row_number() in its document
//! └─ Join: b.xml_id = xml_numbered.xml_node_1
//! ```

use super::{Planner, Tuple, Tuples};
use crate::plan::{Expr, Output, Plan, Source};
use crate::sql::{DatePart, Function, Subquery};
use crate::translate::rules::subquery_flattening::Projection;
use crate::xpath::{self, CURRENT_DOCUMENT, Kind, OrderKey};
use crate::{Error, Result};

impl<'a> Planner<'a> {
    pub fn sorts_as_text(&self, key: &OrderKey) -> bool {
        matches!(self.kind(&key.value), Kind::Nodes | Kind::Text) && key.value.date_type().is_none()
    }

    /// Engines differ in where they sort NULL, so a key is two values that are never NULL: a number that says whether it
    /// is empty, and then the key itself.
    pub fn sort_values(&self, key: &OrderKey, tuple: &Tuple<'a>) -> Result<[Expr; 2]> {
        let (planner, expr, focus) = (self.in_tuple(tuple), &key.value, &tuple.focus);
        let (value, filler) = match expr.date_type() {
            Some(date_type) => {
                (planner.date_part(date_type, DatePart::Instant, expr, focus)?, Expr::Integer(0))
            }
            None if self.sorts_as_text(key) => (planner.text(expr, focus)?, Expr::text("")),
            // Only some designs have more digits than a double, and all must give the same order.
            None => (planner.number(expr, focus)?.to_double(), Expr::Integer(0)),
        };
        let may_be_empty = matches!(self.kind(expr), Kind::Nodes | Kind::Number) || expr.may_be_nothing();
        let is_empty = if may_be_empty { value.clone().is_null() } else { Expr::FALSE };
        let place = Expr::Integer(if key.empty_greatest { 1 } else { -1 });
        Ok([Expr::when(is_empty, place, Expr::Integer(0)), Expr::coalesce([value, filler])])
    }

    /// Binds `name` to each node of `sequence`, with its position. A window numbers all the tuples once, and each is
    /// then joined to its number.
    pub(super) fn numbered(
        &self,
        name: &str,
        sequence: &xpath::Expr,
        outer: Tuples<'a>,
    ) -> Result<Tuples<'a>> {
        let (state, is_top, outer_width) = (self.navigator.state, outer.is_top(), outer.width());
        let (mut tuples, order) = match sequence {
            xpath::Expr::Flwor(flwor) => (self.flwor(sequence, flwor, outer)?, &flwor.order[..]),
            nodes => (self.for_clause(name, nodes, outer)?, &[][..]),
        };
        if tuples.all.is_empty() {
            return Ok(tuples);
        }
        let nodes: Vec<Vec<Expr>> = (0..tuples.width()).map(|index| tuples.node_keys(index)).collect();
        // At the top of a query each document has its own positions, unless they are sorted together.
        let is_one_set = if is_top && order.is_empty() { self.is_one_set(sequence)? } else { Expr::TRUE };
        let block = |(number, tuple): (usize, &Tuple<'a>)| {
            let set =
                tuple.focus.node.as_ref().map_or(Expr::Integer(0), |node| self.set_key(&is_one_set, node));
            let mut columns: Vec<Output> =
                (1..).zip(&nodes).map(|(at, keys)| output("node", at, keys[number].clone())).collect();
            columns.push(output("set", 1, set));
            for (at, key) in (1..).zip(order) {
                let [emptiness, value] = self.sort_values(key, tuple)?;
                columns.extend([output("empty", at, emptiness), output("order", at, value)]);
            }
            let exprs = tuple.rows.conditions.iter().chain(columns.iter().map(|column| &column.value));
            state.count_blocks(1 + exprs.map(Expr::block_count).sum::<usize>())?;
            Ok(tuple.rows.clone().into_plan().project(columns))
        };
        let blocks = tuples.all.iter().enumerate().map(block).collect::<Result<Vec<_>>>()?;
        let rows = Projection::of_subquery(state, Plan::union(blocks, tuples.has_duplicates));
        let (plan, alias) = (self.with_positions(rows, outer_width, nodes.len(), order), state.new_alias());
        let source = match plan.is_correlated() {
            true => {
                state.count_blocks(tuples.all.len().pow(2))?;
                Source::subquery(alias, "xml_numbered", plan)
            }
            false => Source::cte(alias, &state.add_cte("numbered", plan)),
        };
        for (number, tuple) in tuples.all.iter_mut().enumerate() {
            let is_same = |(at, keys): (usize, &Vec<Expr>)| {
                keys[number].clone().equals(Expr::field(alias, &format!("xml_node_{at}")))
            };
            tuple.rows.sources.push(source.clone().inner());
            tuple.rows.conditions.extend((1..).zip(&nodes).map(is_same));
            for (known, node) in &mut tuple.bound[outer_width..] {
                if known == name {
                    node.position = Some(Expr::field(alias, "xml_position"));
                } else if known != CURRENT_DOCUMENT {
                    // The sequence's other variables are out of scope.
                    known.clear();
                }
            }
        }
        Ok(tuples)
    }

    /// `$i`, where `node` is `$x`.
    pub(super) fn ordinal(&self, node: &xpath::Expr) -> Result<Expr> {
        let bound = if let xpath::Expr::Bound(name) = node { self.variable(name) } else { None };
        bound
            .and_then(|node| node.position.clone())
            .ok_or_else(|| Error::bug(format!("{node} has no position")))
    }

    /// `rows` have the keys of `width` nodes, their set, and the values of `order`. Gives those keys and a position,
    /// which starts again for each set and for each combination of the first `outer_width` nodes.
    fn with_positions(
        &self,
        mut rows: Projection,
        outer_width: usize,
        width: usize,
        order: &[OrderKey],
    ) -> Plan {
        let values: Vec<Expr> = rows.columns.iter().map(|column| column.value.clone()).collect();
        let mut arguments = [&values[..outer_width], &values[width..=width]].concat();
        let mut descending = Vec::new();
        for (key, pair) in order.iter().zip(values[width + 1..].chunks(2)) {
            let value = pair[1].clone();
            let value =
                if self.sorts_as_text(key) { Expr::strict(Function::CodePoints, [value]) } else { value };
            arguments.extend([pair[0].clone(), value]);
            descending.extend([key.descending; 2]);
        }
        arguments.extend_from_slice(&values[outer_width..width]);
        descending.resize(arguments.len() - outer_width - 1, false);
        let value = Expr::Call(Function::Position { partitions: outer_width + 1, descending }, arguments);
        rows.columns.truncate(width);
        rows.columns.push(Output { value, heading: "xml_position".into() });
        rows.into_plan()
    }
}

fn output(purpose: &str, number: usize, value: Expr) -> Output {
    Output { value, heading: format!("xml_{purpose}_{number}").into() }
}
