//! Vertical partitions: a side table is joined to each block that uses one of its columns, and to no other.
//!
//! ```text
//! Project: book_rest.blurb    ->    Project: book_rest.blurb
//! └─ Scan: book                     └─ Join: book_rest.xml_id = book.xml_id …
//! ```
//!
//! If the side table has all that the block uses of the row, it is read in place of the main table.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::mapping::{ColumnId, Layout, Part, Relation, Table};
use crate::plan::{Expr, JoinGraph, JoinKind, Origin, Plan, Source};
use crate::sql::{Alias, Column, Function, Operator};

/// The columns that a block uses.
type Used = BTreeSet<(Alias, Arc<str>)>;

pub fn apply(layout: &Layout, plan: &mut Plan) {
    if layout.relations.iter().all(|relation| relation.side_tables().next().is_none()) {
        return;
    }
    plan.each_block_mut(&mut |block| {
        let mut used = Used::new();
        block.each_column(&mut |column| _ = used.insert((column.alias, column.name.clone())));
        let (mut graph, mut replaced) = (std::mem::take(block.join_tree_mut()).into_join_graph(), Vec::new());
        for index in (0..graph.sources.len()).rev() {
            replaced.extend(join_side_tables(layout, &mut graph, index, &used));
        }
        *block.join_tree_mut() = graph.into_plan();
        replaced.into_iter().for_each(|side| block.replace_alias(side.main(), side));
    });
}

/// Joins those of the source at `index`. Gives the alias of a side table that has taken the source's place.
fn join_side_tables(layout: &Layout, graph: &mut JoinGraph, index: usize, used: &Used) -> Option<Alias> {
    let (main, kind) = (graph.sources[index].source.alias, graph.sources[index].kind);
    let Origin::Table(name) = &graph.sources[index].source.origin else { return None };
    let (relation, table) = layout.table(name).filter(|(_, table)| !table.is_side())?;
    let relation = &layout[relation];
    let columns_of =
        |wanted: Alias| used.iter().filter(move |(alias, _)| *alias == wanted).map(|(_, name)| name);
    let id = |alias| Expr::field(alias, &relation[ColumnId::ID].name);
    let path_filters: Vec<Expr> = graph
        .conditions
        .iter()
        .filter(|condition| path_codes(condition, main, relation).is_some())
        .cloned()
        .collect();
    let mut substitute = None;
    for (number, side) in relation.side_tables().enumerate() {
        let alias = main.side(number);
        if columns_of(alias).next().is_none() {
            continue;
        }
        let (source, mut link) = (Source::table(alias, &side.name), vec![id(alias).equals(id(main))]);
        let always_matches = side.part == Part::Vertical
            || graph.conditions.iter().any(|condition| rejects_null(condition, alias))
            || path_filters.iter().any(|filter| all_have_text(layout, filter, main, relation, side));
        let has_column = |name: &Arc<str>| side.columns.iter().any(|&column| relation[column].name == *name);
        if !always_matches {
            graph.sources.insert(index + 1, source.left_outer(link));
        } else if substitute.is_none() && table.part == Part::Whole && columns_of(main).all(has_column) {
            substitute = Some(source);
        } else {
            if side.columns.contains(&ColumnId::PATH) {
                let mut copies = path_filters.clone();
                copies.iter_mut().for_each(|filter| filter.replace_alias(main, alias));
                link.extend(copies);
            }
            graph
                .sources
                .insert(index + 1, if kind == JoinKind::Ordered { source.ordered() } else { source.inner() });
            graph.conditions.extend(link);
        }
    }
    graph.sources[index].source = substitute?;
    Some(graph.sources[index].source.alias)
}

/// Whether every row that passes the path filter has a row in a table of texts.
fn all_have_text(layout: &Layout, filter: &Expr, main: Alias, relation: &Relation, texts: &Table) -> bool {
    let columns = texts.columns.iter().filter(|&&column| column >= ColumnId::FIRST_DATA);
    let with_text: BTreeSet<i64> =
        columns.flat_map(|&column| &relation[column].heads).map(|&head| layout[head].code).collect();
    let has_text = |code: &Expr| matches!(code, Expr::Code(code, _) if with_text.contains(code));
    path_codes(filter, main, relation).is_some_and(|codes| codes.iter().all(has_text))
}

/// The codes, if the condition is a path filter of the row.
fn path_codes<'e>(condition: &'e Expr, row: Alias, relation: &Relation) -> Option<&'e [Expr]> {
    let (value, codes) = match condition {
        Expr::Compare(Operator::Equal, value, code) => (value, std::slice::from_ref(&**code)),
        Expr::InList(value, codes) => (value, &codes[..]),
        _ => return None,
    };
    let Expr::Column(Column { alias, name, .. }) = &**value else { return None };
    (*alias == row && *name == relation[ColumnId::PATH].name).then_some(codes)
}

/// Whether the condition is sure to fail where the columns of `alias` are NULL.
fn rejects_null(condition: &Expr, alias: Alias) -> bool {
    use Function::{Contains, StartsWith, ToDouble, ToNumber};
    match condition {
        Expr::Column(column) => column.alias == alias,
        Expr::Compare(Operator::Same, ..) => false,
        Expr::Compare(_, left, right) => rejects_null(left, alias) || rejects_null(right, alias),
        Expr::NotNull(value) => rejects_null(value, alias),
        Expr::Call(ToNumber(_) | ToDouble | Contains | StartsWith, arguments) => {
            rejects_null(&arguments[0], alias)
        }
        _ => false,
    }
}
