//! Asks SQLite's planner about tables that hold no rows, by writing their statistics by hand.

use rusqlite::Connection;
use rustc_hash::FxHashMap;

use super::connection::{bind, failure};
use super::dialect::SqliteDialect;
use super::functions;
use crate::Result;
use crate::engine::{AccessMethod, Arguments, LoopPlan, TableAccess, TableSketch};
use crate::sql::Printed;

/// The most rows per parent that the statistics of a node table report. SQLite averages over the parents that have any
/// rows, so one root with a comment before each record would make every look-up a scan.
pub(super) const MAX_NODES_PER_PARENT: f64 = 10.0;

pub(super) fn plan(sketches: &[TableSketch], statement: &Printed, arguments: &Arguments) -> Result<LoopPlan> {
    let connection = Connection::open_in_memory().map_err(failure)?;
    functions::add_missing(&connection).map_err(failure)?;
    let mut script = String::from("BEGIN; ANALYZE sqlite_schema;");
    for TableSketch { table, indexes, .. } in sketches {
        script += &(table.create(&SqliteDialect) + ";");
        script.extend(indexes.iter().map(|(index, _)| index.create(&SqliteDialect, table) + ";"));
    }
    connection.execute_batch(&script).map_err(failure)?;
    let mut insert = connection.prepare("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)").map_err(failure)?;
    let words = |figures: &[f64]| {
        figures.iter().map(|figure| format!("{:.0}", figure.ceil().max(1.0))).collect::<Vec<_>>().join(" ")
    };
    for TableSketch { table, rows, indexes } in sketches {
        // A table without rowid is the index of its own key.
        let primary = if table.key_length > 1 {
            (Some(&*table.name), words(&[*rows, 2.0, 1.0]))
        } else {
            (None, words(&[*rows]))
        };
        // As in a real database, an empty table's indexes have no statistics.
        let others = indexes.iter().filter(|(index, figures)| index.is_ordered() && figures[0] >= 1.0).map(
            |(index, figures)| match (&index.columns[..], &figures[..]) {
                ([column], &[entries, each]) if table.key_length > 1 && **column == *"xml_parent" => {
                    (Some(&*index.name), words(&[entries, each.min(MAX_NODES_PER_PARENT)]))
                }
                _ => (Some(&*index.name), words(figures)),
            },
        );
        for (index, figures) in [primary].into_iter().chain(others) {
            insert.execute((&*table.name, index, figures)).map_err(failure)?;
        }
    }
    drop(insert);
    connection.execute_batch("ANALYZE sqlite_schema").map_err(failure)?;
    explain(&connection, statement, arguments)
}

pub(super) fn explain(
    connection: &Connection,
    statement: &Printed,
    arguments: &Arguments,
) -> Result<LoopPlan> {
    let mut prepared =
        connection.prepare(&format!("EXPLAIN QUERY PLAN {}", statement.text)).map_err(failure)?;
    bind(&mut prepared, statement, arguments)?;
    let (mut plan, mut above, mut rows) = (LoopPlan::default(), Vec::new(), prepared.raw_query());
    // For each alias: its latest access, the `MULTI-INDEX OR` that this is in, and how many copies the plan has.
    let mut latest: FxHashMap<String, (usize, Option<i64>, usize)> = FxHashMap::default();
    let mut alternatives = Vec::new();
    while let Some(row) = rows.next().map_err(failure)? {
        let (id, parent, _, line): (i64, i64, i64, String) = row.try_into().map_err(failure)?;
        above.truncate(above.iter().position(|&open| open == parent).map_or(0, |depth| depth + 1));
        plan.text += &format!("{}{line}\n", "  ".repeat(above.len()));
        // The methods of an `OR` are two levels below it.
        let either = above.iter().rev().nth(1).copied().filter(|outer| alternatives.contains(outer));
        alternatives.extend((line == "MULTI-INDEX OR").then_some(id));
        above.push(id);
        let Some((alias, method)) = parse_line(&line) else { continue };
        let (position, within, copies) = latest.entry(alias.into()).or_default();
        if either.is_some() && either == *within {
            plan.accesses[*position].methods.push(method);
        } else {
            (*position, *within, *copies) = (plan.accesses.len(), either, *copies + 1);
            plan.accesses.push(TableAccess {
                alias: TableAccess::alias_of_copy(alias, *copies),
                methods: vec![method],
            });
        }
    }
    Ok(plan)
}

/// Reads `SCAN a`, or `SCAN a USING COVERING INDEX i`.
pub(super) fn scan(line: &str) -> Option<(&str, Option<&str>)> {
    let mut words = line.trim_start().strip_prefix("SCAN ")?.split(' ');
    Some((words.next()?, words.skip_while(|word| *word != "INDEX").nth(1)))
}

/// Reads `SCAN a`, or `SEARCH a USING COVERING INDEX i (x=? AND y>?)`.
fn parse_line(line: &str) -> Option<(&str, AccessMethod)> {
    let rest = line.strip_prefix("SCAN ").or_else(|| line.strip_prefix("SEARCH "))?;
    let (alias, how) = rest.split_once(' ').unwrap_or((rest, ""));
    let terms = how.split_once(" (").map_or("", |(_, terms)| terms);
    let constrained = terms.matches("=?").count() + usize::from(terms.contains(">?") || terms.contains("<?"));
    let method = match how.split_once("INDEX ") {
        _ if how.contains("AUTOMATIC") => AccessMethod::Automatic,
        Some((_, name)) => AccessMethod::Index { name: name.split(' ').next()?.into(), constrained },
        None => AccessMethod::Table { constrained },
    };
    Some((alias, method))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plan_lines_name_the_access_method_and_its_terms() {
        let index = AccessMethod::Index { name: "i1".into(), constrained: 2 };
        assert_eq!(
            parse_line("SEARCH a USING COVERING INDEX i1 (x=? AND y>? AND y<?) LEFT-JOIN"),
            Some(("a", index))
        );
        assert_eq!(
            parse_line("SEARCH a EXISTS USING INTEGER PRIMARY KEY (rowid=?)"),
            Some(("a", AccessMethod::Table { constrained: 1 }))
        );
        assert_eq!(parse_line("SCAN b"), Some(("b", AccessMethod::Table { constrained: 0 })));
        assert_eq!(parse_line("USE TEMP B-TREE FOR ORDER BY"), None);
    }
}
