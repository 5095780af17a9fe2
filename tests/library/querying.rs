//! Streamed rows, typed parameters, and XPath to SQL.

use shredwise::error::ErrorKind;
use shredwise::{Design, LoadOptions, MigrateOptions, Parameter, Query, Shape, Value};

use crate::site::{answer, names, on_each_engine};

#[test]
fn the_type_of_an_argument_decides_how_it_is_compared() {
    on_each_engine(|_, database| {
        let ad_hoc = Query::new("//bird[@id = $id]/name/text()");
        // Twice, so that each type also meets the translations of the others in the cache.
        for _ in 0..2 {
            let both: [Parameter; 3] = [7.into(), 7.0.into(), Parameter::Untyped("7".into())];
            for number in both {
                assert_eq!(answer(database, &ad_hoc.clone().param("id", number.clone())), ["Wren", "Rook"]);
                assert_eq!(
                    answer(database, &Query::named("by_id").param("id", number)),
                    ["Wren|2", "Rook|1"]
                );
            }
            assert_eq!(answer(database, &ad_hoc.clone().param("id", "7")), ["Rook"]);
            assert_eq!(answer(database, &ad_hoc.clone().param("id", "x").param("id", "007")), ["Wren"]);
            assert_eq!(answer(database, &Query::named("by_id").param("id", "007")), ["Wren|2"]);
            assert!(answer(database, &ad_hoc.clone().param("id", "' OR 1=1 --")).is_empty());

            let by_ring = |ring: i64| Query::new("//bird[@ring = $ring]/name/text()").param("ring", ring);
            assert_eq!(answer(database, &by_ring(1)), ["Swift"]);
            assert_eq!(answer(database, &by_ring(9_007_199_254_740_993)), ["Wren"]);
        }
    });
}

#[test]
fn a_bad_call_is_refused_and_the_next_one_answered() {
    on_each_engine(|_, database| {
        let by_id = Query::named("by_id");
        for (query, words) in [
            (by_id.clone(), "$id has no value"),
            (by_id.clone().param("id", f64::NAN), "$id is NaN"),
            (by_id.clone().param("id", Parameter::Untyped("x".into())), "is not one"),
            (by_id.param("id", 1).param("other", 1), "no parameter $other"),
            (Query::named("by_di"), "did you mean by_id"),
            (Query::new("//b:bird"), "prefix"),
        ] {
            let error = database.rows(&query).unwrap_err();
            assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
            assert_eq!(names(database).len(), 3);
        }
    });
}

#[test]
fn a_translation_is_reused_only_for_the_same_prefixes_and_markup() {
    on_each_engine(|site, database| {
        let file =
            site.write("n.xml", r#"<birds><a:x xmlns:a="urn:a">A</a:x><b:x xmlns:b="urn:b">B</b:x></birds>"#);
        database.load_with(&site.design("hybrid"), &[file], LoadOptions::new().evolve(true)).unwrap();
        for (uri, text) in [("urn:a", "A"), ("urn:b", "B")] {
            assert_eq!(answer(database, &Query::new("//p:x/text()").namespace("p", uri)), [text]);
        }
        let comment =
            |as_xml| database.rows(&Query::new("//comment()").comments_as_xml(as_xml)).unwrap().next();
        assert_eq!(comment(true).unwrap().unwrap(), [Value::Xml("<!--ringed-->".into())]);
        assert_eq!(comment(false).unwrap().unwrap(), [Value::Text("<!--ringed-->".into())]);
    });
}

#[test]
fn the_shape_is_known_without_a_row() {
    on_each_engine(|_, database| {
        let shape = |query: Query| database.rows(&query).unwrap().shape().clone();
        assert_eq!(shape(Query::new("count(//call)")), Shape::Number);
        assert_eq!(shape(Query::new("//bird[9]")), Shape::List);
        let Shape::Table(columns) = shape(Query::named("by_id").param("id", 99)) else { panic!("no table") };
        let columns: Vec<_> = columns.iter().map(|column| (&*column.name, column.is_number)).collect();
        assert_eq!(columns, [("name", false), ("calls", true)]);
    });
}

#[test]
fn rows_come_while_the_query_runs_and_dropping_them_stops_it() {
    on_each_engine(|site, database| {
        database.replace(&site.design("hybrid"), &[site.flock("flock.xml", 3000)]).unwrap();
        let query = Query::new("//name/text()");
        let all: Vec<String> = (0..3000).map(|n| n.to_string()).collect();
        assert_eq!(answer(database, &query)[3..], all);

        let mut rows = database.rows(&query).unwrap();
        assert_eq!(rows.next().unwrap().unwrap(), [Value::Text("Wren".into())]);
        // The rest has not been read ahead, so the transaction is still open.
        if site.server.is_some() {
            assert_eq!(site.sessions("xact_start IS NOT NULL").len(), 1);
        } else {
            let client = site.sqlite_client();
            client.busy_timeout(std::time::Duration::ZERO).unwrap();
            client.execute_batch("BEGIN EXCLUSIVE").unwrap_err();
        }
        assert_eq!(answer(database, &Query::new("count(//call)")), ["3"]);
        assert!(database.remove(["flock.xml"]).unwrap_err().to_string().contains("drop the rows"));
        drop(rows);
        site.assert_unlocked();
        assert_eq!(database.remove(["flock.xml"]).unwrap(), 1);
    });
}

#[test]
fn the_temporary_tables_of_one_query_do_not_reach_the_next() {
    on_each_engine(|site, database| {
        let clob = site.design("clob");
        database.migrate_with(&clob, MigrateOptions::new()).unwrap();
        assert!(!database.sql(&Query::new("//name/text()")).unwrap().warnings.is_empty());
        for _ in 0..2 {
            assert_eq!(names(database), ["Wren", "Rook", "Swift"]);
        }
        site.command(&["remove", "birds.xml"]);
        assert!(names(database).is_empty());
    });
}

#[test]
fn a_stock_client_runs_the_sql() {
    on_each_engine(|site, database| {
        let query = Query::new("//bird[name != $name][grams > $grams]/name/text()");
        let query = query.param("name", "Wren").param("grams", 5);
        let offline = Design::read(site.path("hybrid")).unwrap().sql(&query).unwrap();
        let explanation = database.explain(&query).unwrap();
        assert!(!explanation.plan.is_empty() && explanation.to_string().contains("Plan\n"));
        for sql in [offline, database.sql(&query).unwrap(), explanation.sql] {
            assert!(!sql.needs_rebuilding && sql.warnings.is_empty(), "{sql:?}");
            let literal = |value: &Parameter| match value {
                Parameter::Text(text) => format!("'{text}'"),
                Parameter::Number(number) => number.to_string(),
                other => panic!("{other:?}"),
            };
            let found: String = if site.server.is_some() {
                let values: Vec<String> = sql.parameters.iter().map(|(_, value)| literal(value)).collect();
                let mut client = site.postgres();
                client.batch_execute(&format!("PREPARE q AS {}", sql.text)).unwrap();
                client.query_one(&format!("EXECUTE q({})", values.join(", ")), &[]).unwrap().get(0)
            } else {
                let bind = |text: String, (name, value): &(String, _)| {
                    text.replace(&format!(":{name}"), &literal(value))
                };
                site.sqlite_client()
                    .query_one(&sql.parameters.iter().fold(sql.text, bind), [], |row| row.get(0))
                    .unwrap()
            };
            assert_eq!(found, "Rook");
        }
        assert!(database.sql(&Query::new("//bird")).unwrap().needs_rebuilding);
        assert_eq!(database.sql(&Query::named("by_id")).unwrap().parameters, [("id".into(), 3.0.into())]);
        assert!(database.warnings(&Query::new("//brid")).unwrap()[0].to_string().contains("bird"));
    });
}
