//! Joins each side table to the selects that use a column of it, once the statement is complete.

use std::collections::BTreeSet;

use super::translator::Translator;
use crate::mapping::{ColumnId, Part, Relation, Table};
use crate::sql::{Alias, Column, Expr, Function, Join, Operator, Origin, Query, Select, Source};

impl Translator<'_> {
    pub fn join_side_tables(&self, query: &mut Query) {
        if self.layout.relations.iter().all(|relation| relation.side_tables().next().is_none()) {
            return;
        }
        query.each_select_mut(&mut |select| {
            for index in (0..select.from.len()).rev() {
                if let Origin::Table(name) = &select.from[index].origin
                    && let Some((relation, table)) = self.layout.table(name).filter(|(_, own)| !own.is_side())
                {
                    self.join_sides_of(select, index, &self.layout[relation], table);
                }
            }
        });
    }

    fn join_sides_of(&self, select: &mut Select, index: usize, relation: &Relation, table: &Table) {
        let (main, order) = (select.from[index].alias, select.from[index].join.clone());
        let (mut used, mut own) = (BTreeSet::new(), BTreeSet::new());
        select.each_column(&mut |column| {
            used.insert(column.alias);
            own.extend((column.alias == main).then(|| column.name.clone()));
        });
        let id = |alias| Expr::field(alias, &relation[ColumnId::ID].name);
        let guards: Vec<Expr> =
            select.filter.iter().filter(|part| codes_in(part, main, relation).is_some()).cloned().collect();
        let mut stand_in = None;
        for (number, side) in
            relation.side_tables().enumerate().filter(|(n, _)| used.contains(&main.side(*n)))
        {
            let (alias, mut link) = (main.side(number), vec![id(main.side(number)).equals(id(main))]);
            let source = Source::table(alias, &side.name);
            let is_there = side.part == Part::Vertical
                || select.filter.iter().any(|part| needs_value(part, alias))
                || guards.iter().any(|guard| self.all_have_text(guard, main, relation, side));
            if !is_there {
                select.from.insert(index + 1, source.joined(Join::Left(link)));
                continue;
            }
            let has = |name: &_| side.columns.iter().any(|&column| relation[column].name == *name);
            if stand_in.is_none() && table.part == Part::Whole && own.iter().all(has) {
                stand_in = Some(source.joined(order.clone()));
                continue;
            } else if side.columns.contains(&ColumnId::PATH) {
                link.extend(guards.iter().cloned().map(|mut guard| {
                    guard.repoint(main, alias);
                    guard
                }));
            }
            select.from.insert(
                index + 1,
                source.joined(if order == Join::After { Join::After } else { Join::Inner }),
            );
            select.filter.extend(link);
        }
        // A side table that has all that is wanted of the row is read in the row's stead.
        if let Some(source) = stand_in {
            select.repoint(main, source.alias);
            select.from[index] = source;
        }
    }

    /// Whether every row that `guard` admits has one in a table of texts.
    fn all_have_text(&self, guard: &Expr, main: Alias, relation: &Relation, texts: &Table) -> bool {
        let own = texts.columns.iter().filter(|&&column| column >= ColumnId::FIRST_DATA);
        let fillers: BTreeSet<i64> =
            own.flat_map(|&column| &relation[column].heads).map(|&head| self.layout[head].code).collect();
        let is_filler = |code: &Expr| matches!(code, Expr::Code(code, _) if fillers.contains(code));
        codes_in(guard, main, relation).is_some_and(|codes| codes.iter().all(is_filler))
    }
}

/// The codes, if the condition is that the row's path is one of them.
fn codes_in<'e>(condition: &'e Expr, row: Alias, relation: &Relation) -> Option<&'e [Expr]> {
    let (value, codes) = match condition {
        Expr::Compare(Operator::Equal, value, code) => (value, std::slice::from_ref(&**code)),
        Expr::InList(value, codes) => (value, &codes[..]),
        _ => return None,
    };
    matches!(&**value, Expr::Column(Column { alias, name, .. }) if *alias == row && *name == relation[ColumnId::PATH].name)
        .then_some(codes)
}

/// Whether the condition is sure to fail where the columns of `alias` are NULL.
fn needs_value(condition: &Expr, alias: Alias) -> bool {
    match condition {
        Expr::Column(column) => column.alias == alias,
        Expr::Compare(Operator::Same, ..) => false,
        Expr::Compare(_, left, right) => needs_value(left, alias) || needs_value(right, alias),
        Expr::NotNull(value) => needs_value(value, alias),
        Expr::Call(
            Function::ToNumber(_) | Function::ToDouble | Function::Contains | Function::StartsWith,
            arguments,
        ) => needs_value(&arguments[0], alias),
        _ => false,
    }
}
