//! A sequence as the answer: a row for each item, also for those inside constructed elements.
//!
//! Each FLWOR expression adds sort columns: its keys, its variables' nodes, and which part of its result the
//! row is of. One sort then puts the rows in the order of the answer's text.

use std::collections::BTreeMap;

use super::fetch::Reading;
use super::node::{Branch, Focus, Node, Part, sorted};
use super::translator::Translator;
use super::tuples::{Tuple, Tuples};
use super::{Answer, ValueKind};
use crate::Result;
use crate::mapping::{ColumnId, NodeKind};
use crate::sql::{Expr, Function, Query, Select};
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

enum Item {
    Constructed,
    Atom(Expr),
    Node(Node),
}

struct Output<'t, 'a> {
    translator: &'t Translator<'a>,
    /// Of every atomic value.
    kind: ValueKind,
    columns: BTreeMap<usize, SortColumn>,
    pieces: Vec<Piece>,
    rows: Vec<(Tuple, usize, Item)>,
    repeats: bool,
    has_order_by: bool,
}

impl Translator<'_> {
    /// The statement, what its rows are, and whether it can have none.
    pub fn sequence(&self, expr: &xpath::Expr, ordered: bool) -> Result<(Query, Answer, bool)> {
        let kinds: Vec<ValueKind> = expr.items().into_iter().map(|item| self.value_kind(item)).collect();
        let kind = kinds.first().copied().filter(|first| kinds.iter().all(|kind| kind == first));
        let (pieces, rows, repeats, has_order_by) = Default::default();
        let (kind, columns) =
            (kind.unwrap_or(ValueKind::Text), [0, LAST_COLUMN].map(|at| (at, SortColumn::default())).into());
        let mut output = Output { translator: self, kind, columns, pieces, rows, repeats, has_order_by };
        output.place(expr, Tuples::start(&Focus::TOP), 0, None)?;
        let is_markup = |(_, _, item): &(Tuple, usize, Item)| match item {
            Item::Constructed => true,
            Item::Atom(_) => false,
            Item::Node(node) => node.part == Part::Itself,
        };
        if output.rows.iter().any(is_markup) {
            return output.markup();
        }
        Ok((output.list(ordered).headed(["value"]).into(), Answer::List(output.kind), output.rows.is_empty()))
    }
}

impl Output<'_, '_> {
    /// Adds the rows of `expr`. The sort column `level` tells them from those of its neighbours.
    fn place(
        &mut self,
        expr: &xpath::Expr,
        mut tuples: Tuples,
        level: usize,
        within: Option<(usize, usize)>,
    ) -> Result<()> {
        let (translator, piece, outer) = (self.translator, self.pieces.len(), tuples.width());
        tuples.all.iter_mut().for_each(|tuple| _ = tuple.keys.insert(level, Expr::Integer(piece as i64)));
        match expr {
            xpath::Expr::Sequence(parts) => {
                parts.iter().try_for_each(|part| self.place(part, tuples.clone(), level, within))
            }
            xpath::Expr::Flwor(flwor) => {
                let mut tuples = translator.clauses(&flwor.clauses, tuples)?;
                flwor.order.iter().try_for_each(|key| self.order_by(key, &mut tuples))?;
                let level = self.enter(&mut tuples, outer);
                self.place(&flwor.result, tuples, level, within)
            }
            xpath::Expr::If(parts) if expr.kind() == Kind::Sequence => {
                let mut tuples = translator.in_documents(tuples);
                let level = self.enter(&mut tuples, outer);
                [(&parts[1], true), (&parts[2], false)].into_iter().try_for_each(|(part, wanted)| {
                    self.place(part, translator.meeting(&parts[0], wanted, tuples.clone())?, level, within)
                })
            }
            xpath::Expr::Element(marks) => {
                self.pieces.push(Piece { text: expr.to_string(), within, marks: marks.clone() });
                self.repeats |= tuples.repeats;
                tuples.all.iter().try_for_each(|tuple| self.add(tuple.clone(), piece, Item::Constructed))?;
                marks.iter().enumerate().try_for_each(|(at, mark)| match mark {
                    ConstructorPart::Enclosed(inner) => {
                        self.place(inner, tuples.clone(), level, Some((piece, at)))
                    }
                    _ => Ok(()),
                })
            }
            item => {
                self.pieces.push(Piece { text: item.to_string(), within, marks: Vec::new() });
                let mut tuples = translator.each_item(item, tuples)?;
                if tuples.width() > outer {
                    self.sort_by_node(&mut tuples, outer, LAST_COLUMN);
                }
                self.repeats |= tuples.repeats;
                tuples.all.into_iter().try_for_each(|tuple| self.add_item(item, tuple, piece))
            }
        }
    }

    fn add_item(&mut self, item: &xpath::Expr, tuple: Tuple, piece: usize) -> Result<()> {
        let translator = self.translator;
        let value = match tuple.last_node().filter(|_| translator.kind(item) == Kind::Nodes) {
            Some(node) if item.is_atomized() => translator.text_of(node),
            Some(node) => {
                return translator.by_kind(Branch::at(node.clone())).into_iter().try_for_each(|branch| {
                    self.add(tuple.with("", branch.clone()), piece, Item::Node(branch.node))
                });
            }
            None => translator.under(&tuple.bound, || translator.value_as(self.kind, item, &tuple.focus))?,
        };
        self.add(tuple, piece, Item::Atom(value))
    }

    fn add(&mut self, tuple: Tuple, piece: usize, item: Item) -> Result<()> {
        self.translator
            .spend(1 + tuple.filter.iter().chain(tuple.keys.values()).map(Expr::weight).sum::<usize>())?;
        self.rows.push((tuple, piece, item));
        Ok(())
    }

    /// Sorts by the nodes bound after the first `outer`, and gives the column for the parts of the result.
    fn enter(&mut self, tuples: &mut Tuples, outer: usize) -> usize {
        for index in outer..tuples.width() {
            let column = self.column(SortColumn::default());
            self.sort_by_node(tuples, index, column);
        }
        self.column(SortColumn::default())
    }

    fn sort_by_node(&self, tuples: &mut Tuples, index: usize, column: usize) {
        let keys = self.translator.node_keys(tuples, index);
        tuples.all.iter_mut().zip(keys).for_each(|(tuple, key)| _ = tuple.keys.insert(column, key));
    }

    /// Engines differ in where they sort NULL, so a column of its own says whether the key is empty.
    fn order_by(&mut self, key: &OrderKey, tuples: &mut Tuples) -> Result<()> {
        let (translator, kind) = (self.translator, self.translator.kind(&key.value));
        let sort =
            SortColumn { is_text: matches!(kind, Kind::Nodes | Kind::Text), descending: key.descending };
        let (emptiness, column) = (self.column(SortColumn { is_text: false, ..sort }), self.column(sort));
        self.has_order_by = true;
        for tuple in &mut tuples.all {
            let value = translator.under(&tuple.bound, || match sort.is_text {
                true => translator.text(&key.value, &tuple.focus),
                false => translator.number(&key.value, &tuple.focus),
            })?;
            if matches!(kind, Kind::Nodes | Kind::Number) {
                let place = Expr::Integer(if key.empty_greatest { 1 } else { -1 });
                tuple.keys.insert(emptiness, Expr::when(value.clone().is_null(), place, Expr::Integer(0)));
            }
            tuple.keys.insert(column, Expr::coalesce([value, sort.filler()]));
        }
        Ok(())
    }

    fn column(&mut self, column: SortColumn) -> usize {
        let number = self.columns.len();
        self.columns.insert(number, column);
        number
    }

    fn list(&self, ordered: bool) -> Select {
        if self.rows.is_empty() {
            return Select::of([Expr::Null], Vec::new(), vec![Expr::FALSE]);
        }
        let (mut select, keys) = self.sorted(&["value"], &|_, item| vec![self.value(item)]);
        if ordered || self.has_order_by {
            select =
                keys.into_iter().fold(select, |select, (key, descending)| select.ordered_by(key, descending));
        }
        select
    }

    /// The items are numbered in a selection, from which their content is fetched.
    fn markup(self) -> Result<(Query, Answer, bool)> {
        let translator = self.translator;
        let element =
            |item: &Item| if let Item::Node(node) = item { node.as_element().cloned() } else { None };
        let mut groups = vec![(Reading::Value, Vec::new())];
        for element in self.rows.iter().filter_map(|(_, _, item)| element(item)) {
            let sort = Reading::Rows(translator.binding(&element), element.row.table);
            match groups.iter_mut().find(|(known, _)| *known == sort) {
                Some((_, slots)) => *slots = sorted(slots.iter().chain(&*element.slots).copied()),
                None => groups.push((sort, element.slots.to_vec())),
            }
        }
        let cells = |piece: usize, item: &Item| {
            let (kind, name, namespace) = self.description(item);
            let mut cells = vec![Expr::Integer(piece as i64), kind, self.value(item), name, namespace];
            cells.extend(match element(item) {
                _ if groups.len() == 1 => Vec::new(),
                None => [0, -1, 0, 0].map(Expr::Integer).into(),
                Some(element) => {
                    let sort = Reading::Rows(translator.binding(&element), element.row.table);
                    let group = groups.iter().position(|(known, _)| *known == sort).unwrap_or(0);
                    let (first, last) = (translator.element_id(&element), translator.element_last(&element));
                    vec![first, last, translator.row_id(element.row), Expr::Integer(group as i64)]
                }
            });
            cells
        };
        let headings = [&super::Fetch::ITEM[..], &["xml_id", "xml_last", "xml_row", "xml_home"]].concat();
        let (mut select, keys) = self.sorted(&headings, &cells);
        let (keys, descending): (Vec<Expr>, Vec<bool>) = keys.into_iter().unzip();
        let number = if keys.is_empty() {
            Expr::Integer(1)
        } else {
            Expr::Call(Function::Ordinal { descending }, keys)
        };
        select.columns.push((number, "xml_key".into()));
        let (query, fetch) = translator.content(select.into(), &groups, self.pieces)?;
        Ok((query, Answer::Nodes(fetch), false))
    }

    /// A select of the `cells` of every row, and the keys that sort it, each with whether it descends.
    fn sorted(
        &self,
        headings: &[&str],
        cells: &dyn Fn(usize, &Item) -> Vec<Expr>,
    ) -> (Select, Vec<(Expr, bool)>) {
        let select = |(tuple, piece, item): &(Tuple, usize, Item)| {
            tuple.select(cells(*piece, item)).headed(headings.iter().copied())
        };
        let mut selects: Vec<Select> = self.rows.iter().map(select).collect();
        let (width, mut sorts, mut used) = (selects[0].columns.len(), Vec::new(), Vec::new());
        for (number, sort) in &self.columns {
            let key = |(tuple, ..): &(Tuple, usize, Item)| {
                tuple.keys.get(number).cloned().unwrap_or_else(|| sort.filler())
            };
            let keys: Vec<Expr> = self.rows.iter().map(key).collect();
            if !used.contains(&keys) && keys.iter().any(|key| !key.is_constant() || *key != keys[0]) {
                sorts.push(*sort);
                for (select, key) in selects.iter_mut().zip(&keys) {
                    select.columns.push((key.clone(), format!("xml_order_{}", sorts.len()).into()));
                }
                used.push(keys);
            }
        }
        let mut select = self.translator.flattened(Query::union(selects, self.repeats), |_| true);
        let keys = select.columns.split_off(width).into_iter().zip(sorts).map(|((key, _), sort)| {
            (if sort.is_text { Expr::strict(Function::CodePoints, [key]) } else { key }, sort.descending)
        });
        (select, keys.collect())
    }

    fn value(&self, item: &Item) -> Expr {
        match item {
            Item::Atom(value) => value.clone(),
            Item::Node(node) if node.part != Part::Itself => self.translator.shown(node),
            _ => Expr::text(""),
        }
    }

    /// The item's kind, and the name and namespace that it has if it is an attribute.
    fn description(&self, item: &Item) -> (Expr, Expr, Expr) {
        let (translator, none) = (self.translator, || Expr::text(""));
        let node = match item {
            Item::Constructed => return (Expr::text(NodeKind::Element.name()), none(), none()),
            Item::Atom(_) => return (Expr::text(Piece::ATOM), none(), none()),
            Item::Node(node) => node,
        };
        let kind = match node.part {
            Part::Itself => Expr::text(NodeKind::Element.name()),
            Part::Text(_) => Expr::text(NodeKind::Text.name()),
            Part::Attribute(..) | Part::LooseAttribute(_) => Expr::text(NodeKind::Attribute.name()),
            Part::Loose(row) => translator.column(row, ColumnId::KIND),
            Part::Any { .. } => translator.column(node.element.row, ColumnId::KIND),
        };
        if !node.is_attribute() && !matches!(node.part, Part::Any { .. }) {
            return (kind, none(), none());
        }
        let name = |part| Expr::coalesce([translator.name_of(part, node), none()]);
        (kind, name(xpath::Function::Name), name(xpath::Function::NamespaceUri))
    }
}

impl SortColumn {
    /// For the rows that the column says nothing about.
    fn filler(self) -> Expr {
        if self.is_text { Expr::text("") } else { Expr::Integer(0) }
    }
}
