//! The element views on a server: their comments, plans, grants and options, and reading them during a migration.

use crate::roles::other_role;
use crate::site::{LOAD, MIGRATE, OUTLINED, RETYPED, Site, codes, parcels, succeeds};

const CODES: &str = "SELECT code FROM v_parcel ORDER BY xml_id";

/// A document with a new element, which gets a view.
fn evolve(site: &Site) {
    site.write("1.xml", &parcels(20..21).replace("</parcel>", "<seal by='Ann'/></parcel>"));
    site.run(LOAD, &["--evolve", "1.xml"]);
}

#[test]
fn views_and_their_columns_have_comments_and_types() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded("{path: /parcels, store: edge}");
    let columns = "SELECT attname || ' ' || atttypid::regtype || ' ' || col_description(attrelid, attnum)
        FROM pg_attribute WHERE attrelid = 'v_parcel'::regclass AND attnum > 5 ORDER BY attnum";
    for _ in 0..2 {
        assert_eq!(site.sql(columns), ["n bigint @n", "code text code", "kilos numeric kilos"]);
        assert!(site.sql("SELECT obj_description('v_parcel'::regclass)")[0].contains("<parcel>"));
        assert_eq!(site.sql("SELECT sum(kilos * n) FROM v_parcel"), ["2565.0"]);
        site.run(MIGRATE, &[]);
    }
}

/// Text in general storage is converted by SQL, and in a table by the loader.
#[test]
fn typed_values_are_the_same_in_general_storage() {
    let Some(site) = Site::postgres() else { return };
    let dates = " 2024-02-29 |2023-02-29|2400-02-29|9999-12-31|12024-01-31Z|-0044-03-15|2024-04-31|0000-01-01|2024-01-01T23:00:00-05:00|x";
    let times = "2024-02-29T23:59:00Z|2024-01-01T24:00:00+14:00|2024-01-01T01:02:03.1234569|2024-01-01|2024-01-01T25:00:00|-0044-03-15T12:00:00Z";
    let numbers =
        "1| +7 |-0|1.50|1e3|.5|9223372036854775807|9223372036854775808|INF|NaN|1e|0.1234567890123456789012|";
    let values = [
        ("date", dates),
        ("dateTime", times),
        ("long", "1"),
        ("decimal", numbers),
        ("boolean", "1| true|0|yes|"),
    ];
    let (mut declared, mut document) = (String::new(), String::new());
    for (name, texts) in values {
        declared += &format!("<element name='{name}' type='{name}' maxOccurs='unbounded'/>");
        document.extend(texts.split('|').map(|text| format!("<{name}>{text}</{name}>")));
    }
    let schema = format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'><complexType><sequence>{declared}</sequence></complexType></element></schema>"
    );
    site.write("r.xsd", &schema);
    site.write("0.xml", &format!("<r>{document}</r>"));
    for (folder, strategy) in [("old", "basic"), ("new", "edge")] {
        site.advise(folder, "schema: r.xsd\nqueries: [/r]", strategy);
    }
    // In the sample, these would make the column one of decimals.
    let longs: String = numbers.split('|').map(|text| format!("<long>{text}</long>")).collect();
    site.write("0.xml", &format!("<r>{document}{longs}</r>"));
    site.run(LOAD, &[]);
    let read = || {
        let of = |view| format!("SELECT coalesce(value::text, 'NULL') FROM {view} ORDER BY xml_id");
        let decimals = "(SELECT xml_id, trim_scale(value) AS value FROM v_decimal) AS trimmed";
        ["v_date", "v_date_time", "v_long", decimals, "v_boolean"].map(|view| site.sql(&of(view)))
    };
    let in_tables = read();
    assert_eq!(in_tables[0][..4], ["2024-02-29", "NULL", "2400-02-29", "9999-12-31"]);
    assert_eq!(in_tables[2][1..6], ["1", "7", "0", "NULL", "1000"]);
    site.run(MIGRATE, &[]);
    assert_eq!(read(), in_tables);
}

#[test]
fn a_filter_and_a_join_reach_the_indexes_of_every_branch() {
    let Some(site) = Site::postgres() else { return };
    site.write(
        "0.xml",
        &parcels(0..3000).replace("</parcels>", "<depot><stop>1</stop><stop>2</stop></depot></parcels>"),
    );
    let queries = "[{name: q, xpath: '//parcel[code = $code]/stop/text()', params: {code: [P7]}}]";
    site.advise(
        "old",
        &format!("queries: {queries}\nstored_answers: false\nannotations: [{{path: //depot, store: edge}}]"),
        "hybrid+indexes",
    );
    site.run(LOAD, &[]);
    let sql = "SELECT s.value FROM v_parcel p JOIN v_stop s ON s.xml_parent = p.xml_id WHERE p.code = 'P8'";
    assert_eq!(site.sql(&format!("{sql} ORDER BY s.xml_id")), ["8", "7"]);
    let plan = site.sql(&format!("EXPLAIN {sql}")).join("\n");
    assert!(plan.contains("Append") && plan.contains("Index Cond: (xml_parent = "), "{plan}");
    assert!(!plan.contains("Seq Scan on stop") && !plan.contains("Seq Scan on parcel"), "{plan}");
}

#[test]
fn a_role_that_may_read_only_the_views_reads_them_all_after_any_change() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded(OUTLINED);
    let url = other_role(&site, "");
    let role = format!("{}_other", site.server.as_ref().unwrap().name);
    site.client().execute(&format!(
        "GRANT SELECT ON v_parcels, v_parcel, v_stop TO {role}; ALTER VIEW v_parcel SET (security_barrier);
         COMMENT ON VIEW v_parcel IS 'mine'"
    ));
    site.run(MIGRATE, &[]);
    site.write("1.xml", &parcels(20..21).replace("</parcel>", "<seal by='Ann'/></parcel>"));
    site.run(&["load", "--design", "new", "--evolve", "1.xml"], &[]);
    let mut reader =
        crate::site::Client::Postgres(Box::new(postgres::Client::connect(&url, postgres::NoTls).unwrap()));
    assert_eq!(reader.rows(CODES), codes(0..21));
    assert_eq!(reader.rows("SELECT xml_path || ' ' || by FROM v_seal"), ["/parcels/parcel/seal Ann"]);
    assert_eq!(reader.rows("SELECT has_table_privilege('xml_path_step', 'SELECT')"), ["f"]);
    let kept = "SELECT reloptions[1] || ' ' || obj_description(oid) FROM pg_class WHERE relname = 'v_parcel'";
    assert_eq!(site.sql(kept), ["security_barrier=true mine"]);
}

#[test]
fn a_new_view_is_not_granted_where_it_would_show_hidden_rows() {
    for (policy, is_granted) in [("", "t"), ("ALTER TABLE parcel ENABLE ROW LEVEL SECURITY", "f")] {
        let Some(site) = Site::postgres() else { return };
        let site = site.loaded("");
        site.client().execute(&format!("GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC; {policy}"));
        evolve(&site);
        assert_eq!(site.sql("SELECT has_table_privilege('public', 'v_seal', 'SELECT')"), [is_granted]);
    }
}

#[test]
fn a_migration_deadlocks_with_no_reader_of_views() {
    for [first, second] in [["v_parcel", "v_stop"], ["stop", "v_parcel"], ["v_stop", "parcel"]] {
        let Some(site) = Site::postgres() else { return };
        let site = site.loaded(&format!("{OUTLINED}, {RETYPED}"));
        let mut application = site.client();
        application.execute(&format!("BEGIN; SELECT FROM {first}"));
        let migration = site.spawn(MIGRATE, &[]);
        site.await_sessions(1, "wait_event = 'PgSleep'");
        application.execute(&format!("SELECT FROM {second}; COMMIT"));
        succeeds(migration);
        assert_eq!(site.sql(CODES), codes(0..20));
    }
}
