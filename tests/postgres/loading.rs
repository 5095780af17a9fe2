//! Loads, and the tables that they make.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, assert_has, ended, eventually, parcels};

/// Letters that no compression shortens.
fn noise(length: usize, mut state: u64) -> String {
    let letter = |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        char::from(b'?' + (state >> 58) as u8).to_string().replace('\\', "!")
    };
    (0..length).map(letter).collect()
}

#[test]
fn the_scripts_run_as_they_are_and_a_load_fills_their_tables() {
    let Some(project) = Project::advised() else { return };
    project.sql(&project.read("out/schema.sql"));
    project.run(LOAD, &[]);
    let columns = "SELECT concat_ws(' ', attname, atttypid::regtype, col_description(attrelid, attnum))
        FROM pg_attribute WHERE attrelid = 'parcel'::regclass";
    let wanted =
        ["n bigint /parcels/parcel/@n", "kilos numeric", "sent date", "seen timestamp with time zone"];
    assert_has(&project.sql(columns), &wanted);

    let query = project.read("out/queries/by_day.sql");
    assert_has(&query, &["Parameter $1 is $day", "Parameter $2 is $kilos"]);
    assert_eq!(project.sql(&format!("PREPARE q AS\n{query} EXECUTE q('1907-03-08', 2)")), "0");

    project.sql(&format!(
        "CREATE SCHEMA b; SET search_path = b; {}{}",
        project.read("out/schema.sql"),
        project.read("out/indexes.sql")
    ));
    project.run(LOAD, &["--pg-schema", "b"]);
    project.run(LOAD, &["--pg-schema", "My \"own\""]);
    let keys = "SELECT DISTINCT count(*) FROM pg_constraint WHERE contype = 'f' GROUP BY connamespace";
    assert_eq!(project.sql(keys), "3");
    project.run(LOAD, &["--pg-schema", "My \"own\"", "--replace"]);
    assert_eq!(project.json(&["count(//parcel)", "--pg-schema", "My \"own\""]), 1500);
}

#[test]
fn no_index_refuses_a_long_value() {
    let Some(project) = Project::advised() else { return };
    assert_has(&project.read("out/indexes.sql"), &["(code", "stop USING"]);
    // The first load makes the indexes after the rows, and the second finds them there.
    for (file, seed) in [("1.xml", 1), ("2.xml", 2)] {
        let long = noise(100_000, seed);
        project.write(file, &parcels(7..9).replace("P7", &long).replace("S7", &long).replace("8.5", &long));
        project.run(LOAD, &[file]);
        assert_eq!(project.json(&["--name", "by_code", "--param", &format!("code={long}")]), json!(["7"]));
        assert_eq!(project.json(&["--name", "by_code", "--param", &format!("code={long}x")]), json!([]));
        let through_index = format!("SET enable_seqscan = off; SELECT n FROM parcel WHERE code = '{long}'");
        assert_eq!(project.sql(&through_index), "7");
    }
}

#[test]
fn the_widest_row_fits() {
    let Some(project) = Project::new() else { return };
    let row = |length: usize| {
        format!("<row{}/>", (0..1700).map(|n| format!(" a{n}=\"{}\"", noise(length, n))).collect::<String>())
    };
    project.write("0.xml", &format!("<rows>{}</rows>", [1, 20, 23, 24, 40].map(row).concat()));
    project.write("w.yaml", "documents: [0.xml]\nqueries: ['//row']");
    project.run(ADVISE, &["--strategy", "hybrid"]);
    project.run(LOAD, &[]);
    project.run(&["export", "--out", "copies"], &[]);
    assert_eq!(project.read("copies/0.xml").matches(" a").count(), 5 * 1700);
}

#[test]
fn a_table_may_have_the_name_of_anothers_key() {
    let Some(project) = Project::new() else { return };
    project.write("0.xml", "<r><a>1</a><a>2</a><a_pkey>3</a_pkey><a_pkey>4</a_pkey></r>");
    project.write("w.yaml", "documents: [0.xml]\nqueries: ['//a | //a_pkey']");
    project.run(ADVISE, &["--strategy", "hybrid"]);
    project.run(LOAD, &[]);
    assert_eq!(project.sql("SELECT sum(value) FROM a_pkey"), "7");
}

#[test]
fn two_loads_at_once_both_end_up_whole() {
    let Some(project) = Project::advised() else { return };
    project.write("1.xml", &parcels(1500..4000));
    // Both are under way before either can make a table.
    let mut holder = project.client();
    holder.batch_execute("BEGIN; CREATE TABLE xml_design ()").unwrap();
    let loads = ["0.xml", "1.xml"].map(|file| project.command(LOAD, &[file]).spawn().unwrap());
    eventually(|| project.sessions("wait_event_type = 'Lock'") == 2);
    drop(holder);
    loads.into_iter().for_each(|load| _ = ended(load.wait_with_output().unwrap(), 0));
    assert_eq!(project.json(&["sum(//parcel/@n)"]), 3999 * 4000 / 2);
    assert_eq!(project.json(&["count(//parcel/stop)"]), 8000);
}

#[test]
fn a_connection_lost_midway_is_named_and_loses_nothing() {
    let Some(project) = Project::advised() else { return };
    project.run(LOAD, &[]);
    project.write("1.xml", &parcels(1500..2000));
    // Only ANALYZE waits for this lock, and by then every row is written.
    let mut holder = project.client();
    holder.batch_execute("BEGIN; LOCK parcel IN SHARE UPDATE EXCLUSIVE MODE").unwrap();
    let load = project.command(LOAD, &["--replace", "0.xml", "1.xml"]).spawn().unwrap();
    eventually(|| project.sessions("wait_event_type = 'Lock' AND query ~ 'ANALYZE'") == 1);
    project.sql(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = user AND application_name = 'shredwise'",
    );
    assert_has(&ended(load.wait_with_output().unwrap(), 1), &["was lost", "as it was"]);
    drop(holder);
    assert_eq!(project.json(&["count(//stop)"]), 3000);
    project.run(LOAD, &["1.xml"]);
    assert_eq!(project.json(&["count(//stop)"]), 4000);
}
