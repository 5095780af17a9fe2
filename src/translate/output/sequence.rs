//! A sequence as the answer: a row for each item, also for those inside constructed elements.
//!
//! Each FLWOR expression adds sort columns: its keys, its variables' nodes, and which part of its result the
//! row is of. One sort then puts the rows in the order of the answer's text.

use std::collections::BTreeMap;

use super::fetch::{self, Reading};
use super::rows::{leaf_text, value_as, value_kind};
use super::{Answer, AnswerPlan, Fetch, ValueKind};
use crate::Result;
use crate::mapping::{ColumnId, NodeKind};
use crate::plan::{Expr, Output, Plan};
use crate::sql::Function;
use crate::translate::navigator::split_by_kind;
use crate::translate::nodes::{Branch, Node, Part, sorted};
use crate::translate::planner::{Focus, Planner, Tuple, Tuples, never_null};
use crate::translate::rules::subquery_flattening::{Projection, is_local};
use crate::xpath::{self, ConstructorPart, Kind, OrderKey};

/// A part of the query that gives items.
#[derive(Debug, Clone)]
pub struct Piece {
    pub text: String,
    /// The piece that constructs the element around the items, and which of its marks they fill.
    pub within: Option<(usize, usize)>,
    /// Empty unless each item is a constructed element.
    pub marks: Vec<ConstructorPart>,
}

impl Piece {
    /// The kind of an item that is an atomic value. The others have the names of node kinds.
    pub const ATOM: &str = "value";
}

/// The sort column of the nodes that one piece gives for one tuple.
const LAST_COLUMN: usize = usize::MAX;

#[derive(Clone, Copy, Default)]
struct SortColumn {
    is_text: bool,
    descending: bool,
}

enum Item<'a> {
    Constructed,
    Atom(Expr),
    Node(Node<'a>),
}

/// A block of the answer: the tuples for which a piece gives an item.
struct ItemRows<'a> {
    tuple: Tuple<'a>,
    piece: usize,
    item: Item<'a>,
}

struct Sequence<'p, 'a> {
    planner: &'p Planner<'a>,
    /// The type of every atomic value.
    kind: ValueKind,
    columns: BTreeMap<usize, SortColumn>,
    pieces: Vec<Piece>,
    rows: Vec<ItemRows<'a>>,
    has_duplicates: bool,
    has_order_by: bool,
}

pub(super) fn plan(planner: &Planner<'_>, expr: &xpath::Expr, ordered: bool) -> Result<AnswerPlan> {
    let kinds: Vec<ValueKind> = expr.items().into_iter().map(|item| value_kind(planner, item)).collect();
    let kind = kinds
        .first()
        .copied()
        .filter(|first| kinds.iter().all(|kind| kind == first))
        .unwrap_or(ValueKind::Text);
    let sequence = Sequence::of(planner, expr, &Focus::TOP, kind)?;
    let is_markup = |rows: &ItemRows<'_>| match &rows.item {
        Item::Constructed => true,
        Item::Atom(_) => false,
        Item::Node(node) => node.part == Part::Element,
    };
    if sequence.rows.iter().any(is_markup) {
        return sequence.markup();
    }
    Ok(AnswerPlan {
        plan: sequence.list(ordered).named(["value"]),
        answer: Answer::List(kind),
        is_empty: sequence.rows.is_empty(),
    })
}

/// The texts of the items joined into one, after `change` has been made to each. NULL if there is no item.
pub fn joined_texts<'a>(
    planner: &Planner<'a>,
    items: &xpath::Expr,
    focus: &Focus<'a>,
    change: &dyn Fn(Expr) -> Expr,
) -> Result<Expr> {
    let values = xpath::Expr::Call(xpath::Function::Data, vec![items.clone()]);
    let items = if items.kind() == Kind::Nodes { &values } else { items };
    let (sequence, state) = (Sequence::of(planner, items, focus, ValueKind::Text)?, planner.navigator.state);
    if sequence.rows.is_empty() {
        return Ok(Expr::Null);
    }
    let (mut rows, keys) = sequence.union(&["value"], &|rows| vec![change(sequence.value(&rows.item))]);
    let (keys, descending): (Vec<Expr>, Vec<bool>) = keys.into_iter().unzip();
    rows.columns.extend(
        (1..).zip(keys).map(|(at, value)| Output { value, heading: format!("xml_order_{at}").into() }),
    );
    // SQL can sort by the columns of an enclosing query only once a subquery has selected them.
    if !rows.columns[1..].iter().all(|key| is_local(&rows.input, &key.value)) {
        rows = Projection::of_subquery(state, rows.into_plan());
    }
    let keys = rows.columns[1..].iter().zip(&descending);
    let sorted = keys.fold(rows.input, |plan, (key, &down)| plan.sort(key.value.clone(), down));
    let Projection { input, columns } = Projection::of_subquery(state, sorted.project(rows.columns));
    let arguments = columns.into_iter().map(|column| column.value).collect();
    Ok(input.aggregate(Vec::new(), Expr::Call(Function::JoinSorted { descending }, arguments)).scalar())
}

impl<'p, 'a> Sequence<'p, 'a> {
    fn of(planner: &'p Planner<'a>, expr: &xpath::Expr, focus: &Focus<'a>, kind: ValueKind) -> Result<Self> {
        let (pieces, rows, has_duplicates, has_order_by) = Default::default();
        let columns = [0, LAST_COLUMN].map(|at| (at, SortColumn::default())).into();
        let mut sequence = Self { planner, kind, columns, pieces, rows, has_duplicates, has_order_by };
        sequence.add_expr(expr, Tuples::start(focus), 0, None).map(|()| sequence)
    }

    /// Adds the rows of `expr`. The sort column `level` tells them from those of its neighbours.
    fn add_expr(
        &mut self,
        expr: &xpath::Expr,
        mut tuples: Tuples<'a>,
        level: usize,
        within: Option<(usize, usize)>,
    ) -> Result<()> {
        let (planner, piece, outer) = (self.planner, self.pieces.len(), tuples.width());
        tuples.all.iter_mut().for_each(|tuple| _ = tuple.keys.insert(level, Expr::Integer(piece as i64)));
        match expr {
            xpath::Expr::Sequence(parts) => {
                parts.iter().try_for_each(|part| self.add_expr(part, tuples.clone(), level, within))
            }
            xpath::Expr::Flwor(flwor) => {
                let mut tuples = planner.flwor(expr, flwor, tuples)?;
                flwor.order.iter().try_for_each(|key| self.order_by(key, &mut tuples))?;
                let level = self.enter(&mut tuples, outer);
                self.add_expr(&flwor.result, tuples, level, within)
            }
            xpath::Expr::If(parts) if expr.kind() == Kind::Sequence => {
                let mut tuples = planner.in_documents(expr, tuples)?;
                let level = self.enter(&mut tuples, outer);
                [(&parts[1], true), (&parts[2], false)].into_iter().try_for_each(|(part, wanted)| {
                    self.add_expr(
                        part,
                        planner.where_clause(&parts[0], wanted, tuples.clone())?,
                        level,
                        within,
                    )
                })
            }
            xpath::Expr::Element(marks) => {
                self.pieces.push(Piece { text: expr.to_string(), within, marks: marks.clone() });
                self.has_duplicates |= tuples.has_duplicates;
                tuples.all.iter().try_for_each(|tuple| self.add(tuple.clone(), piece, Item::Constructed))?;
                marks.iter().enumerate().try_for_each(|(at, mark)| match mark {
                    ConstructorPart::Enclosed(inner) => {
                        self.add_expr(inner, tuples.clone(), level, Some((piece, at)))
                    }
                    _ => Ok(()),
                })
            }
            item => {
                self.pieces.push(Piece { text: item.to_string(), within, marks: Vec::new() });
                let mut tuples = planner.each_item(item, tuples)?;
                if tuples.width() > outer {
                    self.sort_by_node(&mut tuples, outer, LAST_COLUMN);
                }
                self.has_duplicates |= tuples.has_duplicates;
                tuples.all.into_iter().try_for_each(|tuple| self.add_item(item, tuple, piece))
            }
        }
    }

    fn add_item(&mut self, item: &xpath::Expr, tuple: Tuple<'a>, piece: usize) -> Result<()> {
        let planner = self.planner;
        let value = match tuple.last_node().filter(|_| planner.kind(item) == Kind::Nodes) {
            Some(node) if item.is_atomized() => planner.navigator.string_value(node),
            Some(node) => {
                return split_by_kind(Branch::at(node.clone())).into_iter().try_for_each(|branch| {
                    self.add(tuple.with("", branch.clone()), piece, Item::Node(branch.node))
                });
            }
            None => value_as(&planner.in_tuple(&tuple), self.kind, item.unmarked(), &tuple.focus)?,
        };
        self.add(tuple, piece, Item::Atom(value))
    }

    fn add(&mut self, tuple: Tuple<'a>, piece: usize, item: Item<'a>) -> Result<()> {
        let exprs = tuple.rows.conditions.iter().chain(tuple.keys.values());
        self.planner.navigator.state.count_blocks(1 + exprs.map(Expr::block_count).sum::<usize>())?;
        self.rows.push(ItemRows { tuple, piece, item });
        Ok(())
    }

    /// Sorts by the nodes bound after the first `outer`, and gives the column for the parts of the result.
    fn enter(&mut self, tuples: &mut Tuples<'a>, outer: usize) -> usize {
        for index in outer..tuples.width() {
            let column = self.column(SortColumn::default());
            self.sort_by_node(tuples, index, column);
        }
        self.column(SortColumn::default())
    }

    fn sort_by_node(&self, tuples: &mut Tuples<'a>, index: usize, column: usize) {
        let keys = tuples.node_keys(index);
        tuples.all.iter_mut().zip(keys).for_each(|(tuple, key)| _ = tuple.keys.insert(column, key));
    }

    fn order_by(&mut self, key: &OrderKey, tuples: &mut Tuples<'a>) -> Result<()> {
        let sort = SortColumn { is_text: self.planner.sorts_as_text(key), descending: key.descending };
        let columns = [self.column(SortColumn { is_text: false, ..sort }), self.column(sort)];
        self.has_order_by = true;
        for tuple in &mut tuples.all {
            let values = self.planner.sort_values(key, tuple)?;
            tuple.keys.extend(columns.into_iter().zip(values));
        }
        Ok(())
    }

    fn column(&mut self, column: SortColumn) -> usize {
        let number = self.columns.len();
        self.columns.insert(number, column);
        number
    }

    /// The answer if no item is an element.
    fn list(&self, ordered: bool) -> Plan {
        if self.rows.is_empty() {
            return Plan::SingleRow.filter(vec![Expr::FALSE]).project([Expr::Null]);
        }
        let (Projection { input, columns }, mut keys) =
            self.union(&["value"], &|rows| vec![self.value(&rows.item)]);
        keys.retain(|_| ordered || self.has_order_by);
        keys.into_iter().fold(input, |plan, (key, descending)| plan.sort(key, descending)).project(columns)
    }

    /// The answer with elements. The items are numbered in a selection, from which their content is fetched.
    fn markup(self) -> Result<AnswerPlan> {
        let element =
            |item: &Item<'a>| if let Item::Node(node) = item { node.as_element().cloned() } else { None };
        let mut groups = vec![(Reading::Value, Vec::new())];
        for element in self.rows.iter().filter_map(|rows| element(&rows.item)) {
            let reading = Reading::Rows(element.binding(), element.row.table);
            match groups.iter_mut().find(|(known, _)| *known == reading) {
                Some((_, slots)) => *slots = sorted(slots.iter().chain(&*element.slots).copied()),
                None => groups.push((reading, element.slots.to_vec())),
            }
        }
        let cells = |ItemRows { piece, item, .. }: &ItemRows<'a>| {
            let [kind, name, namespace] = self.description(item);
            let mut cells = vec![Expr::Integer(*piece as i64), kind, self.value(item), name, namespace];
            cells.extend(match element(item) {
                _ if groups.len() == 1 => Vec::new(),
                None => [0, -1, 0, 0].map(Expr::Integer).into(),
                Some(element) => {
                    let reading = Reading::Rows(element.binding(), element.row.table);
                    let group = groups.iter().position(|(known, _)| *known == reading).unwrap_or(0);
                    vec![element.id(), element.last(), element.row.id(), Expr::Integer(group as i64)]
                }
            });
            cells
        };
        let headings = [&Fetch::ITEM[..], &["xml_id", "xml_last", "xml_row", "xml_home"]].concat();
        let (mut selection, keys) = self.union(&headings, &cells);
        let (keys, descending): (Vec<Expr>, Vec<bool>) = keys.into_iter().unzip();
        let value = if keys.is_empty() {
            Expr::Integer(1)
        } else {
            Expr::Call(Function::Ordinal { descending }, keys)
        };
        selection.columns.push(Output { value, heading: "xml_key".into() });
        let (plan, fetch) =
            fetch::content(self.planner.navigator, selection.into_plan(), &groups, self.pieces)?;
        Ok(AnswerPlan { plan, answer: Answer::Nodes(fetch), is_empty: false })
    }

    /// The `cells` of all rows, and the keys that sort them, each with whether it descends.
    fn union(
        &self,
        headings: &[&str],
        cells: &dyn Fn(&ItemRows<'a>) -> Vec<Expr>,
    ) -> (Projection, Vec<(Expr, bool)>) {
        let named = |rows: &ItemRows<'a>| -> Vec<Output> {
            cells(rows)
                .into_iter()
                .zip(headings)
                .map(|(value, &heading)| Output { value, heading: heading.into() })
                .collect()
        };
        let mut outputs: Vec<Vec<Output>> = self.rows.iter().map(named).collect();
        let (width, mut sorts, mut used) = (outputs[0].len(), Vec::new(), Vec::new());
        for (number, sort) in &self.columns {
            let key =
                |rows: &ItemRows<'a>| rows.tuple.keys.get(number).cloned().unwrap_or_else(|| sort.filler());
            let keys: Vec<Expr> = self.rows.iter().map(key).collect();
            // A column that repeats another, or is the same in all rows, would order nothing.
            if !used.contains(&keys) && keys.iter().any(|key| !key.is_constant() || *key != keys[0]) {
                sorts.push(*sort);
                for (columns, key) in outputs.iter_mut().zip(&keys) {
                    columns.push(Output {
                        value: key.clone(),
                        heading: format!("xml_order_{}", sorts.len()).into(),
                    });
                }
                used.push(keys);
            }
        }
        let blocks = self
            .rows
            .iter()
            .zip(outputs)
            .map(|(rows, columns)| rows.tuple.rows.clone().into_plan().project(columns));
        let mut all =
            Projection::of(self.planner.navigator.state, Plan::union(blocks, self.has_duplicates), |_, _| {
                true
            });
        let keys = all.columns.split_off(width).into_iter().zip(sorts).map(|(Output { value, .. }, sort)| {
            (if sort.is_text { Expr::strict(Function::CodePoints, [value]) } else { value }, sort.descending)
        });
        (all, keys.collect())
    }

    fn value(&self, item: &Item<'a>) -> Expr {
        match item {
            Item::Atom(value) => value.clone(),
            Item::Node(node) if node.part != Part::Element => leaf_text(self.planner.navigator, node),
            _ => Expr::text(""),
        }
    }

    /// The item's kind, and the name and namespace that it has if it is an attribute.
    fn description(&self, item: &Item<'a>) -> [Expr; 3] {
        let node = match item {
            Item::Constructed => return [NodeKind::Element.name(), "", ""].map(Expr::text),
            Item::Atom(_) => return [Piece::ATOM, "", ""].map(Expr::text),
            Item::Node(node) => node,
        };
        let kind = match node.part {
            Part::Element => Expr::text(NodeKind::Element.name()),
            Part::Text(_) => Expr::text(NodeKind::Text.name()),
            Part::Attribute(..) | Part::AttributeRow(_) => Expr::text(NodeKind::Attribute.name()),
            Part::LeafRow(row) => row.column(ColumnId::KIND),
            Part::FlatRow { .. } => node.element.row.column(ColumnId::KIND),
        };
        if !node.is_attribute() && !matches!(node.part, Part::FlatRow { .. }) {
            return [kind, Expr::text(""), Expr::text("")];
        }
        [kind, never_null(self.planner.navigator.qualified_name(node)), never_null(node.namespace())]
    }
}

impl SortColumn {
    /// Its value in the rows that it does not order.
    fn filler(self) -> Expr {
        if self.is_text { Expr::text("") } else { Expr::Integer(0) }
    }
}
