//! Asks SQLite's planner about tables that hold no rows, by writing their statistics by hand.

use rusqlite::Connection;

use super::sqlite::{bind, failure};
use super::{Arguments, Plan, Read, Sketch, Way, sqlite_functions};
use crate::Result;
use crate::sql::{Dialect, Printed};

/// The planner is told of no more rows than this for one parent in a table of nodes. The mean is over the parents
/// that have any, and so one root with a comment before each record would make every look-up a scan.
pub(super) const MOST_NODES_PER_PARENT: f64 = 10.0;

pub struct SqlitePlanner(Connection);

impl SqlitePlanner {
    /// Every index needs a name.
    pub fn new(sketches: &[Sketch]) -> Result<Self> {
        let connection = Connection::open_in_memory().map_err(failure)?;
        sqlite_functions::add_missing(&connection).map_err(failure)?;
        let mut script = String::from("BEGIN; ANALYZE sqlite_schema;");
        for Sketch { table, indexes, .. } in sketches {
            script += &(table.create(Dialect::Sqlite) + ";");
            script.extend(indexes.iter().map(|(index, _)| index.create(Dialect::Sqlite, table) + ";"));
        }
        connection.execute_batch(&script).map_err(failure)?;
        let mut insert = connection.prepare("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)").map_err(failure)?;
        let words = |figures: &[f64]| {
            figures
                .iter()
                .map(|figure| format!("{:.0}", figure.ceil().max(1.0)))
                .collect::<Vec<_>>()
                .join(" ")
        };
        for Sketch { table, rows, indexes } in sketches {
            // A table without rowid is the index of its own key.
            let own = if table.key_length > 1 {
                (Some(&*table.name), words(&[*rows, 2.0, 1.0]))
            } else {
                (None, words(&[*rows]))
            };
            // As in a real database, an empty table's indexes have no statistics.
            let others = indexes
                .iter()
                .filter(|(index, figures)| index.is_ordered() && figures[0] >= 1.0)
                .map(|(index, figures)| match (&index.columns[..], &figures[..]) {
                    ([column], &[entries, each]) if table.key_length > 1 && **column == *"xml_parent" => {
                        (Some(&*index.name), words(&[entries, each.min(MOST_NODES_PER_PARENT)]))
                    }
                    _ => (Some(&*index.name), words(figures)),
                });
            for (index, figures) in [own].into_iter().chain(others) {
                insert.execute((&*table.name, index, figures)).map_err(failure)?;
            }
        }
        drop(insert);
        connection.execute_batch("ANALYZE sqlite_schema").map_err(failure)?;
        Ok(Self(connection))
    }

    pub fn plan(&self, statement: &Printed, arguments: &Arguments) -> Result<Plan> {
        explain(&self.0, statement, arguments)
    }
}

pub(super) fn explain(connection: &Connection, statement: &Printed, arguments: &Arguments) -> Result<Plan> {
    let mut prepared =
        connection.prepare(&format!("EXPLAIN QUERY PLAN {}", statement.text)).map_err(failure)?;
    bind(&mut prepared, statement, arguments)?;
    let (mut plan, mut above, mut rows) = (Plan::default(), Vec::new(), prepared.raw_query());
    while let Some(row) = rows.next().map_err(failure)? {
        let (id, parent, _, line): (i64, i64, i64, String) = row.try_into().map_err(failure)?;
        above.truncate(above.iter().position(|&open| open == parent).map_or(0, |depth| depth + 1));
        plan.text += &format!("{}{line}\n", "  ".repeat(above.len()));
        above.push(id);
        if let Some((alias, way)) = read(&line) {
            match plan.reads.iter_mut().find(|read| read.alias == alias) {
                Some(read) => read.ways.push(way),
                None => plan.reads.push(Read { alias: alias.into(), ways: vec![way] }),
            }
        }
    }
    Ok(plan)
}

/// Reads `SCAN a`, or `SEARCH a USING COVERING INDEX i (x=? AND y>?)`.
fn read(line: &str) -> Option<(&str, Way)> {
    let rest = line.strip_prefix("SCAN ").or_else(|| line.strip_prefix("SEARCH "))?;
    let (alias, how) = rest.split_once(' ').unwrap_or((rest, ""));
    let terms = how.split_once(" (").map_or("", |(_, terms)| terms);
    let constrained = terms.matches("=?").count() + usize::from(terms.contains(">?") || terms.contains("<?"));
    let way = match how.split_once("INDEX ") {
        _ if how.contains("AUTOMATIC") => Way::Automatic,
        Some((_, name)) => Way::Index { name: name.split(' ').next()?.into(), constrained },
        None => Way::Table { constrained },
    };
    Some((alias, way))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plan_lines_name_the_way_and_its_terms() {
        let index = Way::Index { name: "i1".into(), constrained: 2 };
        assert_eq!(
            read("SEARCH a USING COVERING INDEX i1 (x=? AND y>? AND y<?) LEFT-JOIN"),
            Some(("a", index))
        );
        assert_eq!(
            read("SEARCH a EXISTS USING INTEGER PRIMARY KEY (rowid=?)"),
            Some(("a", Way::Table { constrained: 1 }))
        );
        assert_eq!(read("SCAN b"), Some(("b", Way::Table { constrained: 0 })));
        assert_eq!(read("USE TEMP B-TREE FOR ORDER BY"), None);
    }
}
