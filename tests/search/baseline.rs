//! `--baseline` and `--check`.

use std::path::Path;

use serde_json::Value;

use crate::command::{Folder, assert_has};
use crate::records;

const AGAIN: &str = "--workload w.yaml --baseline old --out new";
const BY_ID: &str = "  - {name: by_id, xpath: '//way[@id = $id]', params: {id: [7]}, weight: 50}\n";
const BY_STOP: &str = "  - {name: by_stop, xpath: '/map/*[stop = $s]/@id', params: {s: [s5]}, weight: 5}\n";
const BY_MILES: &str =
    "  - {name: by_miles, xpath: '//way[@miles = $m]/@id', params: {m: [70]}, weight: 20}\n";
const NAMES: &str = "  - {name: names, xpath: //way, columns: {name: 'tag[@k = \"name\"]/@v'}, weight: 20}\n";

/// `ferries` and `notes` tell how many in ten records are of the second kind, and have the optional element.
fn map(ferries: usize, notes: usize) -> String {
    records("map", 600, |n| {
        let stops = format!("<stop>s{}</stop><stop>s{n}</stop>", n % 97);
        let note = if n / 10 % 10 < notes { "<note>steep</note>" } else { "" };
        match n % 10 < ferries {
            true => format!("<ferry id='{n}'>{stops}</ferry>"),
            false => format!(
                "<way id='{n}' miles='{}'>{note}<tag k='kind' v='x'/><tag k='name' v='n{n}'/>{stops}</way>",
                n * 10
            ),
        }
    })
}

fn workload(queries: &[&str]) -> String {
    format!("documents: [d.xml]\nscale: 100\nqueries:\n{}", queries.concat())
}

/// With a design in `old`, which `data.db` has.
fn deployed(options: &str) -> Folder {
    let folder = Folder::with(&[("d.xml", &map(2, 2)), ("w.yaml", &workload(&[BY_ID, BY_STOP]))]);
    folder.run(&format!("--workload w.yaml --out old {options}"));
    folder.run("load --design old --db data.db");
    folder
}

fn revision(folder: &Folder) -> Value {
    folder.json("new/report.json")["revision"].clone()
}

fn steps(folder: &Folder) -> Vec<String> {
    let steps = revision(folder)["steps"].as_array().unwrap().clone();
    steps.iter().map(|step| step["description"].as_str().unwrap().to_owned()).collect()
}

fn assert_kept(folder: &Folder) {
    assert_has(&folder.run(&format!("{AGAIN} --check")), &["Keep the deployed design"]);
    for file in ["schema.sql", "indexes.sql"] {
        assert_eq!(folder.read(&format!("new/{file}")), folder.read(&format!("old/{file}")));
    }
    assert!(steps(folder).is_empty());
}

/// The migrated database holds and answers the same.
fn assert_migrates(folder: &Folder) {
    let state = |out: &str| {
        folder.run(&format!("export --db data.db --out {out}"));
        (
            folder.read(&format!("{out}/d.xml")),
            folder.run("query --db data.db --format json '/map/*[stop = \"s5\"]'"),
        )
    };
    let before = state("before");
    folder.run("migrate --design new --db data.db");
    assert_eq!(state("after"), before);
    folder.run("migrate --design new/previous --db data.db");
    assert_eq!(state("back"), before);
    folder.run("migrate --design new --db data.db");
}

#[test]
fn the_same_workload_or_a_slight_shift_changes_nothing() {
    let folder = deployed("");
    assert_kept(&folder);
    assert_eq!(revision(&folder)["workload_changes"], Value::Array(Vec::new()));
    folder.write("w.yaml", &workload(&[&BY_ID.replace("50", "40"), &BY_STOP.replace("5}\n", "6}\n")]));
    assert_kept(&folder);
    assert_has(&folder.read("new/report.md"), &["by_id has another weight", "weight 50 (90.9%)"]);
    folder.run("load --design new --db data.db --replace");
}

#[test]
fn what_a_fixed_strategy_or_an_annotation_has_made_is_recovered() {
    for strategy in
        ["hybrid", "shared+indexes", "edge+indexes", "xparent", "monet", "universal", "xregion", "clob"]
    {
        let folder = deployed(&format!("--strategy {strategy}"));
        assert_has(
            &folder.run(&format!("{AGAIN} --check --strategy {strategy}")),
            &["Keep the deployed design"],
        );
    }
    let folder = deployed("");
    let annotations =
        "annotations: [{path: //ferry, store: xrel, redundant: true}, {path: //note, store: clob},
        {path: //tag, table: label, numbering: dewey}, {path: //way/@miles, column: length, type: text}]";
    folder.write("w.yaml", &(workload(&[BY_ID, BY_STOP]) + annotations));
    assert_has(&folder.exits(3, &format!("{AGAIN} --check")), &["an annotation"]);
    assert_has(&folder.read("new/schema.sql"), &["CREATE TABLE label", "length TEXT", "xml_dewey"]);
    assert_migrates(&folder);
    assert_has(&folder.run("--workload w.yaml --baseline new --check"), &["Keep the deployed design"]);
}

#[test]
fn views_trigram_indexes_and_compression_are_recovered() {
    let xml = records("herbs", 300, |n| {
        let lore = format!("Gather it at dawn in the month {n}, and dry it in the shade. ").repeat(12);
        format!("<herb id='{n}'><name>wort{} of the field {n}</name><lore>{lore}</lore></herb>", n * 7919)
    });
    let workload = "documents: [d.xml]\nscale: 1000\nspace_limit: 200 MB\nqueries:
  - {name: like, xpath: '//herb[contains(name, $part)]/@id', params: {part: [t7919]}}\n";
    let total = "  - {name: total, xpath: 'sum(//herb/@id)'}\n";
    let folder = Folder::with(&[("d.xml", &xml), ("w.yaml", &format!("{workload}{total}"))]);
    folder.run("--workload w.yaml --out old");
    assert_has(&folder.read("old/design.json"), &["trigram", "\"view\"", "is_compressed"]);
    std::fs::remove_file(folder.path("old/schema.annotated.xsd")).unwrap();
    assert_kept(&folder);

    folder.write("w.yaml", workload);
    folder.exits(3, &format!("{AGAIN} --check"));
    assert_eq!(revision(&folder)["rows_moved"], 0);
    assert_has(&folder.read("new/migration.sql"), &["DROP TABLE IF EXISTS view_total"]);
}

const LIKE: &str = "  - {name: like, xpath: '//herb[contains(name, $part)]/@id', params: {part: [t7919]}}\n";
const TOTAL: &str = "  - {name: total, xpath: 'sum(//herb[@id < 9 or dose = 3]/dose)'}\n";

/// With a view of `total`, and with `lore` and `recipe` compressed.
fn herbal() -> (Folder, &'static str) {
    let xml = records("herbs", 200, |n| {
        let lore = format!("Gather it at dawn in the month {n}, and dry it in the shade. ").repeat(12);
        let doses = format!("<dose>{n}</dose><dose>2</dose>");
        format!(
            "<herb id='{n}'><name>wort{}</name>{doses}<lore>{lore}</lore><recipe>{lore}</recipe></herb>",
            n * 7919
        )
    });
    let start = "documents: [d.xml]\nscale: 1000\nqueries:\n";
    let folder =
        Folder::with(&[("d.xml", &xml), ("w.yaml", &format!("space_limit: 230 MB\n{start}{LIKE}{TOTAL}"))]);
    folder.run("--workload w.yaml --out old");
    assert_has(&folder.read("old/indexes.sql"), &["view_total"]);
    assert_eq!(folder.read("old/design.json").matches("is_compressed").count(), 2);
    folder.run("load --design old --db data.db");
    (folder, start)
}

#[test]
fn a_view_that_cannot_be_filled_any_more_goes() {
    let (folder, start) = herbal();
    let changes = [
        format!("{TOTAL}annotations: [{{path: //dose, store: clob}}]"),
        "  - {name: total, xpath: '//herb[@id = 3]/dose'}".into(),
        "  - {name: total, xpath: 'count(//herb[contains(lore, \"7\")])'}".into(),
    ];
    for change in changes {
        folder.write("w.yaml", &format!("{start}{LIKE}{change}"));
        folder.exits(3, &format!("{AGAIN} --check"));
        assert_has(&steps(&folder).concat(), &["Drop the table view_total"]);
    }
}

#[test]
fn the_script_drops_no_view_that_has_an_addition() {
    let (folder, start) = herbal();
    folder.write("w.yaml", &format!("space_limit: 230 MB\n{start}{LIKE}"));
    folder.run(AGAIN);
    let run = |sql: &str| rusqlite::Connection::open(folder.path("data.db")).unwrap().execute_batch(sql);
    run("CREATE INDEX mine ON view_total (sum)").unwrap();
    assert_has(&run(&folder.read("new/migration.sql")).unwrap_err().to_string(), &["additions of yours"]);
    run("DROP INDEX mine").unwrap();
    run(&folder.read("new/migration.sql")).unwrap();
    assert!(run("SELECT * FROM view_total").is_err());
}

#[test]
fn compressed_text_that_a_new_query_reads_is_expanded() {
    let (folder, start) = herbal();
    let lore =
        "  - {name: lore, xpath: 'count(//herb[starts-with(lore, $s)])', params: {s: [G]}, weight: 0.001}";
    folder.write("w.yaml", &format!("{start}{LIKE}{TOTAL}{lore}"));
    folder.exits(3, &format!("{AGAIN} --check --horizon 1"));
    assert_eq!(folder.read("new/design.json").matches("is_compressed").count(), 1);
    assert!(!folder.read("new/queries/lore.sql").contains("xml_inflate"));
    folder.run("migrate --design new --db data.db");
    assert_eq!(folder.run("query --db data.db --name lore --param s=Gather --format json").trim(), "200");
}

#[test]
fn a_view_stays_when_only_the_form_of_its_statement_changes() {
    let (folder, _) = herbal();
    let (mut design, statement) = (folder.json("old/design.json"), folder.read("old/indexes.sql"));
    let as_union = !statement.contains("UNION");
    design["queries"][1]["forms"] = serde_json::json!(
        {"usual": {"probe": "exists", "by_range": true, "as_union": as_union, "from_rows": true}}
    );
    folder.write("old/design.json", &design.to_string());
    assert!(!folder.run("migrate --design old --db data.db --dry-run").contains("view_total"));
}

#[test]
fn another_sample_leaves_codes_types_and_positions_alone() {
    let folder = deployed("--strategy hybrid+indexes");
    // Now ferries are the more frequent, an ordinary way has a note, and no length is an integer.
    folder.write("d.xml", &map(7, 9).replace("0'>", "0.5'>"));
    folder.run("--workload w.yaml --strategy hybrid+indexes --out fresh");
    assert_has(&folder.run("migrate --design fresh --db data.db --dry-run"), &["rewrites"]);

    folder.write("w.yaml", &workload(&[BY_ID, BY_STOP, BY_MILES]));
    folder.run(&format!("{AGAIN} --strategy hybrid+indexes"));
    assert_eq!(folder.read("new/schema.sql"), folder.read("old/schema.sql"));
    assert!(!folder.run("migrate --design new --db data.db --dry-run").contains("rewrites"));
    assert_has(&folder.read("new/report.md"), &["/map/way/note", "0.20 for each parent"]);
    assert_migrates(&folder);
}

#[test]
fn a_sample_that_lacks_a_path_does_not_take_its_table_away() {
    let folder = deployed("");
    folder.write("d.xml", &map(0, 0));
    folder.run(&format!("{AGAIN} --horizon 1"));
    assert_eq!(folder.read("new/schema.sql"), folder.read("old/schema.sql"));
    assert_eq!(revision(&folder)["recommends_change"], false);
}

#[test]
fn a_sample_that_the_design_cannot_hold_demands_a_change() {
    let folder = deployed("");
    folder.write("d.xml", &map(2, 2).replace("<note>steep</note>", "<note>a</note><note>b</note><toll/>"));
    folder.exits(3, &format!("{AGAIN} --check"));
    assert_eq!(revision(&folder)["reason"], "demand");
    assert_has(&folder.read("new/report.md"), &["/map/way/toll"]);
    assert_migrates(&folder);
    folder.run("load --design new --db data.db --replace");
}

#[test]
fn a_new_look_up_gets_an_index_and_moves_no_row() {
    let folder = deployed("");
    folder.write("w.yaml", &workload(&[BY_ID, BY_STOP, BY_MILES]));
    let printed = folder.exits(3, &format!("{AGAIN} --check"));
    assert_has(&printed, &["Migrate: ", "move 0 rows", "pay for itself after", "by_miles is new"]);
    assert_eq!(folder.read("new/schema.sql"), folder.read("old/schema.sql"));
    assert_has(&folder.read("new/migration.sql"), &["CREATE INDEX", "(miles"]);

    let revision = revision(&folder);
    assert_eq!(folder.json("new/design.json")["start"], revision["start"]);
    let figure = |name: &str| revision[name].as_f64().unwrap();
    let operations = figure("estimated_move_ns") / (figure("before_ns") - figure("after_ns"));
    assert!((operations - figure("break_even_operations")).abs() < 2.0);
    assert_eq!(revision["queries"].as_array().unwrap().last().unwrap()["query"], "by_miles");
    assert_migrates(&folder);
    folder.run("--workload w.yaml --baseline new --check");
}

#[test]
fn a_move_touches_only_its_tables_and_only_if_it_pays_in_time() {
    let folder = deployed("--strategy hybrid+indexes");
    folder.write("w.yaml", &workload(&[BY_ID, BY_STOP, NAMES]));
    let printed = folder.run(&format!("{AGAIN} --check --horizon 1"));
    assert_has(&printed, &["Keep the deployed design", "The fastest design found is"]);

    folder.write(
        "w.yaml",
        &workload(&[
            BY_ID,
            BY_STOP,
            &NAMES.replace("//way,", "'//way[@id > $least]', params: {least: [5]},"),
        ]),
    );
    folder.exits(3, &format!("{AGAIN} --check"));
    assert!(revision(&folder)["rows_moved"].as_u64().unwrap() >= 48_000);
    assert!(
        steps(&folder).iter().all(|step| !step.contains("ferry") && !step.contains("table tag")),
        "{:?}",
        steps(&folder)
    );
    assert_migrates(&folder);

    folder.run("--workload w.yaml --strategy edge --out other");
    folder.run("load --design other --db other.db");
    assert_has(&folder.exits(2, "migrate --design new --db other.db"), &["made for another design"]);
}

#[test]
fn a_design_of_format_one_is_a_baseline() {
    let (folder, fixtures) =
        (Folder::with(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"));
    for name in ["design.json", "stock.db", "stock.xml", "workload.yaml"] {
        std::fs::copy(fixtures.join(name), folder.path(name)).unwrap();
    }
    let again = "--workload workload.yaml --baseline . --out new --check";
    assert_has(&folder.run(&format!("{again} --horizon 1")), &["Keep the deployed design"]);
    let look_up = "  - {name: by_price, xpath: '//s:part[s:price = $price]/@code', params: {price: [3]}, weight: 9000}\n";
    folder.write("workload.yaml", &(folder.read("workload.yaml") + look_up));
    folder.exits(3, again);
    let parts = || folder.run("query --db stock.db --format json //s:part");
    let before = parts();
    folder.run("migrate --design new --db stock.db");
    assert_eq!(parts(), before);
    folder.run("query --db stock.db --name by_price --param price=3");
}

#[test]
fn check_writes_only_where_it_is_told_to() {
    let folder = deployed("");
    let design = folder.read("old/design.json");
    folder.write("w.yaml", &workload(&[BY_ID, BY_STOP, BY_MILES]));
    folder.exits(3, "--workload w.yaml --baseline old --check");
    folder.exits(3, "--workload w.yaml --baseline old --check --out ./old --quiet");
    assert_eq!(
        (folder.names(), folder.read("old/design.json")),
        (["d.xml", "data.db", "old", "w.yaml"].map(String::from).into(), design)
    );
    assert_has(&folder.exits(2, "--workload w.yaml --check"), &["--baseline"]);
    assert_has(&folder.exits(2, "--workload w.yaml --baseline missing"), &["missing"]);
    folder.write("w.yaml", &format!("engine: postgres\n{}", workload(&[BY_ID])));
    assert_has(&folder.exits(2, AGAIN), &["is for SQLite"]);
}

#[test]
fn verify_measures_the_deployed_design_too() {
    let folder = deployed("");
    folder.write("w.yaml", &workload(&[BY_ID, BY_STOP, BY_MILES]));
    folder.run(&format!("{AGAIN} --verify"));
    let designs = folder.json("new/report.json")["verification"]["designs"].clone();
    assert_eq!((&designs[0]["name"], &designs[1]["name"]), (&"it-gp".into(), &"deployed".into()));
}
