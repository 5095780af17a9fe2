//! Advice from the server's planner, as an ordinary role.

use std::io::Write;

use serde_json::Value;

use crate::support::{ADVISE, LOAD, Project, assert_has, ended, eventually, parcels};

const CENSUS: &str = "SELECT count(*) FROM pg_class; SELECT count(*) FROM pg_namespace;
    SELECT count(*) FROM pg_statistic_ext; SELECT note FROM parcel";
const EXTENSIONS: &str =
    "SELECT count(*) FROM pg_extension; SELECT count(*) FROM pg_namespace WHERE nspname LIKE 'xml%'";

#[test]
fn advice_leaves_nothing_and_touches_nothing_even_if_killed() {
    let Some(project) = Project::new() else { return };
    project.sql("CREATE TABLE parcel (note text); INSERT INTO parcel VALUES ('mine')");
    let before = project.sql(CENSUS);
    // With this lock held, any use of the table would end in a timeout.
    let mut owner = project.client();
    owner.batch_execute("BEGIN; LOCK parcel").unwrap();
    let advise = || {
        let mut command = project.command(ADVISE, &[]);
        command.env("PGOPTIONS", "-c lock_timeout=30s").spawn().unwrap()
    };
    ended(advise().wait_with_output().unwrap(), 0);
    eventually(|| project.sessions("TRUE") == 0);

    project.write("0.xml", &parcels(0..15_000));
    let mut child = advise();
    eventually(|| project.sessions("query ~ 'xml_sample|EXPLAIN|question'") == 1);
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None, "it had ended by itself");
    eventually(|| project.sessions("TRUE") == 0);
    drop(owner);
    assert_eq!(project.sql(CENSUS), before);
}

#[test]
fn advice_has_the_servers_plans_and_is_the_same_each_time() {
    let Some(project) = Project::new() else { return };
    let advise = |threads: &str| {
        ended(project.command(ADVISE, &[]).env("RAYON_NUM_THREADS", threads).output().unwrap(), 0);
        project.read("out/report.json")
    };
    let report = advise("1");
    assert_has(&report, &["PostgreSQL", "Scan using idx_", "USING spgist (code"]);
    assert!(!report.contains("xml_sample") && !report.contains("xml_index") && !report.contains("built-in"));
    assert_eq!(advise("4"), report);
}

#[test]
fn calibration_leaves_nothing_and_prints_prices_that_a_workload_takes() {
    let Some(project) = Project::new() else { return };
    project.sql("CREATE TABLE parcel (note text)");
    let before = project.sql(CENSUS);
    let printed = project.run(&["calibrate"], &[]);
    assert_eq!(project.sql(CENSUS), before);
    project.write("w.yaml", &(project.read("w.yaml") + &printed));
    project.run(ADVISE, &["--strategy", "hybrid"]);
    let report: Value = serde_json::from_str(&project.read("out/report.json")).unwrap();
    let prices = report["input"]["prices"].as_object().unwrap();
    assert_eq!(prices.len(), 9);
    for (unit, price) in prices {
        assert_has(&printed, &[&format!("  {unit}: {}\n", price.as_f64().unwrap())]);
    }
    let refused = ended(project.bare_command(&["calibrate", "--db", "a.db"]).output().unwrap(), 2);
    assert_has(&refused, &["built in", "postgres://"]);
}

#[test]
fn the_workloads_prices_are_those_of_its_estimates() {
    let Some(project) = Project::new() else { return };
    let workload = project.read("w.yaml");
    let estimate = |prices: &str| {
        project.write("w.yaml", &format!("{workload}prices: {{{prices}}}\n"));
        project.run(ADVISE, &["--strategy", "hybrid"]);
        let report: Value = serde_json::from_str(&project.read("out/report.json")).unwrap();
        report["design"]["estimated_ns"].as_f64().unwrap()
    };
    let near = estimate("round_trip: 1000, scanned_row: 40");
    assert!(estimate("round_trip: 1000, scanned_row: 400") > 2.0 * near);
    assert!((estimate("round_trip: 9001000, scanned_row: 40") - near - 9e6).abs() <= 1.0);

    // A comparison measures the prices that the workload leaves out.
    let compare =
        ["compare", "--workload", "w.yaml", "--strategies", "hybrid", "--format", "json", "--quiet"];
    let comparison: Value = serde_json::from_str(&project.run(&compare, &[])).unwrap();
    assert_eq!(comparison["prices"]["round_trip"], 9_001_000.0);
    assert!(comparison["prices"]["sort_level"].as_f64() > Some(0.0));
    assert!(comparison["designs"][0]["estimated_ns"].as_f64() > Some(9e6));
}

#[test]
fn planning_is_charged_if_the_server_would_plan_each_run() {
    let Some(project) = Project::new() else { return };
    let notes =
        (0..4000).map(|n| format!("<note key='k{n}' kind='{}'/>", if n == 7 { "rare" } else { "usual" }));
    project.write("notes.xml", &format!("<notes>{}</notes>", notes.collect::<String>()));
    // A generic plan finds one key as fast as any, but expects half of the table for a kind.
    let queries = "[{xpath: '//note[@key = $key]/@kind', params: {key: [k7]}},
        {xpath: '//note[@kind = $kind]/@key', params: {kind: [rare]}}]";
    let estimates = |price: u32| {
        project.write(
            "w.yaml",
            &format!("documents: notes.xml\nprices: {{planned_table: {price}}}\nqueries: {queries}"),
        );
        project.run(ADVISE, &["--strategy", "hybrid+indexes"]);
        let report: Value = serde_json::from_str(&project.read("out/report.json")).unwrap();
        [0, 1].map(|query| report["queries"][query]["estimated_ns"].as_u64().unwrap())
    };
    let [by_key, by_kind] = estimates(1000);
    assert_eq!(estimates(2000), [by_key, by_kind + 1000]);
}

#[test]
fn a_tiny_sample_gets_the_indexes_of_its_scale() {
    let Some(project) = Project::new() else { return };
    project.write("0.xml", &parcels(0..30));
    project.run(ADVISE, &[]);
    assert_has(&project.read("out/indexes.sql"), &["USING spgist (code", "parcel (n"]);
}

#[test]
fn hypopg_is_used_where_it_is_installed() {
    let Some(project) = Project::new() else { return };
    let mut config = postgres::Config::new();
    let cluster = project.database.cluster;
    config.host_path(&cluster.folder).port(cluster.port).user("postgres").dbname(&project.database.name);
    let mut superuser = config.connect(postgres::NoTls).unwrap();
    if superuser.execute("SELECT FROM pg_available_extensions WHERE name = 'hypopg'", &[]).unwrap() == 0 {
        return writeln!(std::io::stderr(), "skipped a test: HypoPG is not installed").unwrap();
    }
    let name = &project.database.name;
    let install = format!("CREATE EXTENSION hypopg; ALTER ROLE {name} SET log_statement = 'all'");
    superuser.batch_execute(&install).unwrap();
    project.run(ADVISE, &["--strategy", "hybrid+indexes"]);
    assert_has(&project.read("out/indexes.sql"), &["USING spgist (code", "parcel (n"]);
    assert_has(&project.read("out/report.json"), &["using idx_parcel_n"]);
    let log = std::fs::read(cluster.folder.join("log")).unwrap();
    assert!(String::from_utf8_lossy(&log).contains("hypopg_create_index"));
}

#[test]
fn without_a_server_the_model_advises_and_the_report_says_so() {
    let Some(project) = Project::new() else { return };
    project.write("w.yaml", &(project.read("w.yaml") + "engine: postgres\n"));
    ended(project.bare_command(ADVISE).output().unwrap(), 0);
    for file in ["out/report.md", "out/report.html", "out/report.json"] {
        assert_has(&project.read(file), &["built-in model", "no server was named"]);
    }
    project.run(LOAD, &[]);
    assert_eq!(project.json(&["--name", "by_stop", "--param", "stop=S5"]), 4);
}

#[test]
fn no_output_or_file_has_the_password() {
    const PASSWORD: &str = "s3cr3t-word";
    let Some(mut project) = Project::new() else { return };
    project.database.require_password(PASSWORD);
    project.url = project.url.replace('@', &format!(":{PASSWORD}@"));
    let mut seen = ended(project.command(&["query", "/*"], &[]).output().unwrap(), 2);
    seen += &project.run(ADVISE, &["--strategy", "hybrid"]);
    seen += &project.run(LOAD, &[]);
    seen += &ended(project.command(LOAD, &[]).output().unwrap(), 2);
    seen += &project.run(&["query", "--explain", "/*"], &[]);
    seen += &project.run(&["export", "--out", "out/copies"], &[]);
    seen += &project.sql("SELECT design FROM xml_design");
    for (wrong, status) in [
        (project.url.replace(PASSWORD, &format!("{PASSWORD}2")), 1),
        (project.url.replace("postgres:", "jdbc:postgresql:"), 2),
        (format!("dbname=a password={PASSWORD}"), 2),
    ] {
        seen += &ended(project.bare_command(&["query", "/*", "--db", &wrong]).output().unwrap(), status);
    }
    let files = glob::glob(&format!("{}/**/*.*", project.path("out").display())).unwrap();
    seen.extend(files.map(|file| std::fs::read_to_string(file.unwrap()).unwrap()));
    assert_has(&seen, &["Loaded 1 document into postgres://", "CREATE TABLE"]);
    assert!(!seen.contains(PASSWORD));
}

#[test]
fn designs_with_trigram_indexes_are_measured_and_leave_no_extension() {
    let Some(project) = Project::new() else { return };
    let notes: String = (0..3000_u64).map(|number| format!("<note>text {}</note>", number * 7919)).collect();
    project.write("notes.xml", &format!("<notes>{notes}</notes>"));
    let query = "{xpath: '//note[contains(., $part)]/text()', params: {part: ['15838']}}";
    project
        .write("w.yaml", &format!("documents: notes.xml\nscale: 100\nspace_limit: 1 GB\nqueries: [{query}]"));
    let before = project.sql(EXTENSIONS);
    let report = |options: &[&str]| {
        ended(project.command(ADVISE, options).output().unwrap(), 0);
        serde_json::from_str::<Value>(&project.read("out/report.json")).unwrap()
    };
    // Which design `--verify` recommends is up to the clock, but the first that it measures is this one.
    let advised = report(&[]);
    assert_has(&advised["decisions"].to_string(), &["Index the trigrams"]);
    let designs = &report(&["--verify"])["verification"]["designs"];
    assert_eq!(
        (&designs[0]["name"], &designs[0]["indexes"]),
        (&"it-gp".into(), &advised["design"]["indexes"])
    );
    assert!(designs[0]["measured_ns"].as_u64() > Some(0));
    let compare = ["compare", "--workload", "w.yaml", "--strategies", "it-gp,it-gr"];
    ended(project.command(&compare, &[]).output().unwrap(), 0);
    assert_eq!(project.sql(EXTENSIONS), before);
}
