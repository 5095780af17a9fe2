//! A trigram index is an FTS5 table that keeps only row numbers, and three triggers maintain it. It finds the texts that
//! may contain another, and the search is then repeated on those.

use crate::sql::ddl::Index;
use crate::sql::quote;

const EVENTS: [&str; 3] = ["insert", "delete", "update"];
const USUAL_AUTOMERGE: u32 = 4;

pub(super) fn create(index: &Index) -> String {
    let (name, table, column) = (quote(&index.name), quote(&index.table), quote(&index.columns[0]));
    let add = |row: &str, from: &str| {
        format!(
            "INSERT INTO {name} (rowid, value) SELECT {row}xml_id, {row}{column}{from} WHERE {row}{column} IS NOT NULL"
        )
    };
    let forget = format!(
        "INSERT INTO {name} ({name}, rowid, value) SELECT 'delete', old.xml_id, old.{column} WHERE old.{column} IS NOT NULL"
    );
    let bodies = [add("new.", ""), forget.clone(), format!("{forget};\n  {}", add("new.", ""))];
    let events = ["INSERT".into(), "DELETE".into(), format!("UPDATE OF xml_id, {column}")];
    let triggers =
        trigger_names(index).into_iter().zip(events).zip(bodies).map(|((trigger, event), body)| {
            format!("CREATE TRIGGER {} AFTER {event} ON {table} BEGIN\n  {body};\nEND", quote(&trigger))
        });
    let options = "content = '', columnsize = 0, detail = none, tokenize = 'trigram case_sensitive 1'";
    let automerge = |level: u32| format!("INSERT INTO {name} ({name}, rank) VALUES ('automerge', {level})");
    let filling = [
        format!("CREATE VIRTUAL TABLE {name} USING fts5(value, {options})"),
        // One merge at the end is enough.
        automerge(0),
        // A covering index would give the rows out of order, and FTS5 writes a segment at each step back.
        add("", &format!(" FROM {table}")) + " ORDER BY xml_id",
        format!("INSERT INTO {name} ({name}) VALUES ('optimize')"),
        automerge(USUAL_AUTOMERGE),
    ];
    filling.into_iter().chain(triggers).collect::<Vec<_>>().join(";\n")
}

pub(super) fn drop(index: &Index) -> String {
    let triggers =
        trigger_names(index).map(|trigger| format!("DROP TRIGGER IF EXISTS {};\n", quote(&trigger)));
    format!("{}DROP TABLE IF EXISTS {}", triggers.concat(), quote(&index.name))
}

/// For [`crate::sql::Function::ContainsIndexed`]. The names have no `{`.
pub(super) fn template(index: &str, table: &str) -> String {
    // Its first, middle and last trigram leave few rows, and a shorter text has none to ask for.
    let trigram = |start: &str| format!("replace(substr({{1}}, {start}, 3), '\"', '\"\"')");
    let [first, middle, last] = ["1", "max((length({1}) - 1) / 2, 1)", "-3"].map(trigram);
    let (index, table) = (quote(index), quote(table));
    format!(
        "{{2}} IN (\n  SELECT rowid FROM {index} WHERE length({{1}}) >= 3\n    \
         AND {index} MATCH '\"' || {first}\n      || '\" \"' || {middle}\n      || '\" \"' || {last} || '\"'\n  \
         UNION ALL SELECT xml_id FROM {table} AS xml_all WHERE length({{1}}) < 3\n\
         ) AND instr(coalesce({{0}}, ''), {{1}}) > 0"
    )
}

fn trigger_names(index: &Index) -> [String; 3] {
    EVENTS.map(|event| format!("{}_on_{event}", index.name))
}
