//! Random physical structures for a layout, and checks of what those hold.

use std::collections::BTreeSet;

use shredwise::engine::{Access, Arguments, Database, Engine, Target};
use shredwise::mapping::{Layout, digest};
use shredwise::sql::ddl::{Index, IndexKind};
use shredwise::sql::{ColumnType, Datum, Printed, quote};
use shredwise::store::{
    Argument, Design, MaterialisedView, NamedQuery, PhysicalDesign, QueryCall, QuerySource, Store,
};
use shredwise::translate::{Forms, translate};
use shredwise::workload::Parameter;

use crate::queries::{self, Query};
use crate::random::Random;
use crate::tree::Forest;
use crate::{answers, collection};

/// A longer statement is slow to run after every change, and no search would keep it.
const LONGEST_VIEW: usize = 8000;

/// `layout` with random indexes, and with a view for most of those `queries` that can have one.
pub fn design(random: &mut Random, layout: Layout, queries: &[Query]) -> Design {
    let mut indexes = layout.required_indexes();
    for table in layout.definitions() {
        let column = &table.columns[random.below(table.columns.len())];
        let mut kinds = vec![IndexKind::Plain];
        match column.column_type {
            ColumnType::Json => continue,
            ColumnType::Text => {
                kinds.push(IndexKind::Expression(format!("length({})", quote(&column.name)).into()));
                kinds.extend((table.key_length == 1).then_some(IndexKind::Trigram));
            }
            ColumnType::Integer if layout.engine == Engine::Postgres => kinds.push(IndexKind::Clustering),
            _ => {}
        }
        let kind = kinds.swap_remove(random.below(kinds.len()));
        let name = format!("idx_{}", &digest(&format!("{} {}", table.name, column.name))[..8]).into();
        let index = Index { kind, name, ..Index::on(&table.name, vec![column.name.clone()]) };
        indexes.extend(random.percent(40).then_some(index));
    }
    let named: Vec<NamedQuery> = queries.iter().enumerate().map(name).collect();
    let (mut views, mut namer) = (Vec::new(), layout.namer());
    let chosen: Vec<&NamedQuery> = named.iter().filter(|_| random.percent(80)).collect();
    for query in chosen {
        if !query.parameters.is_empty() {
            views.extend(super::keyed::view(random, &layout, query, &mut namer));
            continue;
        }
        let request = query.request(&queries::namespaces()).unwrap();
        let translation = translate(&layout, &request, &query.forms)
            .ok()
            .filter(|translation| translation.can_be_materialised());
        // What a query of the workload reads is never compressed.
        let sql = translation.map(|translation| translation.query.print(layout.dialect()).text);
        if sql.is_some_and(|sql| sql.len() < LONGEST_VIEW && !sql.contains("xml_inflate")) {
            let digest = digest(&format!("{} {:?} {}", query.xpath, query.columns, query.ordered)).into();
            let name = namer.plain_name(&["view", &query.name]);
            views.push(MaterialisedView { name, query: query.name.as_str().into(), digest, keyed: None });
        }
    }
    Design {
        physical: PhysicalDesign::new(&layout, layout.name_indexes(indexes), views),
        queries: named,
        namespaces: queries::namespaces(),
        ..Design::bare(layout)
    }
}

/// A query with no parameters that is quick to answer.
pub fn plain_query(random: &mut Random, forest: &Forest) -> Query {
    let crosses = random.percent(30);
    std::iter::repeat_with(|| {
        if crosses { collection::query(random, forest).0 } else { queries::query(random, forest) }
    })
    .find(|query| query.arguments.is_empty() && answers::expected(forest, query).is_some())
    .unwrap()
}

/// Asks the design's own queries that have views, and gives the kind of each view that answered.
pub fn check_views(store: &mut Store, forest: &Forest) -> Result<Vec<&'static str>, String> {
    let mut kinds = Vec::new();
    for NamedQuery { name, xpath, columns, ordered, parameters, .. } in store.design().queries.clone() {
        let columns = columns.into_iter().map(|(_, text)| text).collect();
        let arguments: Arguments =
            parameters.into_iter().map(|known| (known.name, known.typical[0].clone())).collect();
        let mut call = QueryCall::new(QuerySource::Named(name.clone()));
        call.arguments =
            arguments.iter().map(|(name, value)| (name.clone(), Argument::Typed(value.clone()))).collect();
        let query = Query { text: xpath, columns, arguments, ordered };
        let prepared = store.prepare_call(&call).map_err(|error| format!("{query:?}\n{error}"))?;
        if let Some(expected) = answers::expected(forest, &query)
            && prepared.statement.text.contains("FROM view_")
        {
            answers::check(store, &prepared, &expected)
                .map_err(|fault| format!("{name}: {query:?}\n{fault}\n{}", prepared.statement.text))?;
            kinds.push(if query.arguments.is_empty() { "by a view" } else { "by a keyed view" });
        }
    }
    Ok(kinds)
}

/// On SQLite, where triggers keep them up: each trigram index has the trigrams of its column, and no others.
pub fn check_trigrams(target: &Target, design: &Design) -> Result<(), String> {
    let Target::Sqlite(path) = target else { return Ok(()) };
    let of_views = design.physical.views.iter().filter_map(MaterialisedView::index);
    for index in
        design.physical.indexes.iter().chain(of_views).filter(|index| index.kind == IndexKind::Trigram)
    {
        let connection = rusqlite::Connection::open(path).unwrap();
        let pairs = |sql: &str| -> BTreeSet<(i64, String)> {
            let mut statement = connection.prepare(sql).unwrap();
            statement.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect()
        };
        let [name, table, column] = [&index.name, &index.table, &index.columns[0]].map(|name| quote(name));
        let terms = format!("CREATE VIRTUAL TABLE temp.terms USING fts5vocab(main, {name}, instance)");
        connection.execute_batch(&terms).map_err(|error| error.to_string())?;
        let mut wanted = BTreeSet::new();
        for (id, text) in pairs(&format!("SELECT xml_id, {column} FROM {table} WHERE {column} IS NOT NULL")) {
            let characters: Vec<char> = text.chars().collect();
            wanted.extend(characters.windows(3).map(|three| (id, String::from_iter(three))));
        }
        if pairs("SELECT doc, term FROM terms") != wanted {
            return Err(format!("{name} does not have the trigrams of {table}.{column}"));
        }
    }
    Ok(())
}

/// Every column, foreign key and index, and the rows of the tables of paths.
pub fn definitions(target: &Target, design: &Design) -> shredwise::Result<Vec<String>> {
    let catalogue = match target.engine() {
        Engine::Sqlite => {
            "SELECT t.name, it.name, it.type, it.\"notnull\" || it.pk FROM sqlite_schema t, pragma_table_info(t.name) it
             UNION ALL SELECT t.name, it.\"from\", it.\"table\", '' FROM sqlite_schema t, pragma_foreign_key_list(t.name) it
             UNION ALL SELECT tbl_name, name, sql, '' FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL"
        }
        Engine::Postgres => {
            "SELECT table_name::text, column_name::text, data_type || is_nullable
               FROM information_schema.columns WHERE table_schema = current_schema()
             UNION ALL SELECT conrelid::regclass::text, '', pg_get_constraintdef(oid)
               FROM pg_constraint WHERE connamespace = quote_ident(current_schema())::regnamespace AND contype <> 'n'
             UNION ALL SELECT indrelid::regclass::text, relname, split_part(pg_get_indexdef(oid), ' USING ', 2) || indisclustered
               FROM pg_index JOIN pg_class ON oid = indexrelid
               WHERE relnamespace = quote_ident(current_schema())::regnamespace AND NOT indisunique"
        }
    };
    let mut database = target.open(Access::Read)?;
    let mut all = rows(&mut *database, catalogue)?;
    all.extend(rows(&mut *database, "SELECT * FROM xml_columns")?);
    for table in &design.physical.path_tables {
        all.extend(rows(&mut *database, &format!("SELECT * FROM {}", quote(&table.name)))?);
    }
    all.sort();
    Ok(all)
}

fn rows(database: &mut dyn Database, sql: &str) -> shredwise::Result<Vec<String>> {
    let (statement, mut rows) = (Printed { text: sql.into(), parameters: Vec::new() }, Vec::new());
    let mut keep = |row: &[Datum<'_>]| {
        rows.push(format!("{row:?}"));
        Ok(())
    };
    database.query(&statement, &Arguments::new(), &mut keep).map(|()| rows)
}

fn name((number, query): (usize, &Query)) -> NamedQuery {
    NamedQuery {
        name: format!("q{number}"),
        xpath: query.text.clone(),
        is_sql: false,
        columns: ["c", "C"].into_iter().map(String::from).zip(query.columns.clone()).collect(),
        parameters: (query.arguments.iter())
            .map(|(name, value)| Parameter { name: name.clone(), typical: vec![value.clone()] })
            .collect(),
        weight: 1.0,
        ordered: query.ordered,
        forms: Forms::default(),
    }
}
