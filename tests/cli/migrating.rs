//! `migrate` and `remove` on SQLite.

use serde_json::json;
use shredwise::store::{Design, Migration};

use crate::support::{BIRDS, LOAD, Project, assert_has};

pub const OUTLINED: &str = "{path: //name, store: outline}";
const RENAMED: &str = "{path: //bird, table: fowl}, {path: //grams, column: weight}";

impl Project {
    /// Writes a design for the birds into `folder`: hybrid inlining, but for these annotations.
    pub fn design(&self, folder: &str, annotations: &str) {
        self.write("other.yaml", format!("{}annotations: [{annotations}]\n", self.read("w.yaml")));
        self.run(&["--workload", "other.yaml", "--strategy", "hybrid", "--out", folder], &[]);
    }

    #[track_caller]
    pub fn migrate(&self, status: i32, folder: &str, more: &[&str]) -> String {
        let printed = self.exits(status, &["migrate", "--db", "data.db", "--design", folder], more);
        printed.out + &printed.err
    }

    /// The database's file, with its two counters of changes zeroed. A switch of the journal mode advances them.
    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = std::fs::read(self.path("data.db")).unwrap();
        [24..28, 92..96].into_iter().for_each(|counter| bytes[counter].fill(0));
        bytes
    }

    fn sql(&self, query: &str) -> String {
        self.database().query_row(&format!("SELECT CAST(({query}) AS TEXT)"), [], |row| row.get(0)).unwrap()
    }

    fn edit_design(&self, folder: &str, edit: impl FnOnce(Design) -> Design) {
        let name = format!("{folder}/design.json");
        self.write(&name, edit(Design::from_json(&self.read(&name)).unwrap()).to_json().unwrap());
    }

    fn script(&self, from: &str, to: &str) -> String {
        let [from, to] = [from, to].map(|folder| Design::read(&self.path(folder)).unwrap());
        Migration::between(&from, &to).unwrap().sql()
    }

    #[track_caller]
    fn refuses(&self, folder: &str, words: &[&str]) {
        let before = self.bytes();
        assert_has(&self.migrate(2, folder, &[]), words);
        assert!(self.bytes() == before);
    }
}

#[test]
fn a_dry_run_prints_the_plan_and_a_migration_touches_only_what_differs_and_goes_back() {
    let project = Project::birds().loaded_as_hybrid();
    project.design("new", OUTLINED);
    let before = project.bytes();
    let plan = project.migrate(0, "new", &["--dry-run"]);
    assert_has(
        &plan,
        &["Fill name from the documents [needs advise migrate, locks, rewrites, 3 rows]", "6 rows to be"],
    );
    assert!(!plan.contains("call") && project.bytes() == before, "{plan}");
    for folder in ["new", "out"] {
        project.migrate(0, folder, &[]);
        project.exports("doc.xml", BIRDS);
        project.answers("//bird[call = 'caw']/name/text()", json!(["Rook"]));
    }
    assert_has(&project.migrate(0, "out", &[]), &["already"]);
}

#[test]
fn a_change_of_indexes_moves_no_row() {
    let project = Project::birds().loaded_as_hybrid();
    project.design("new", "");
    project.edit_design("new", |mut design| {
        design.physical.indexes.iter_mut().find(|index| &*index.table == "call").unwrap().columns =
            vec!["value".into()];
        design
    });
    let plan = project.migrate(0, "new", &["--dry-run"]);
    assert!(
        plan.contains("0 rows to be moved") && !plan.contains("rewrites") && !plan.contains("needs"),
        "{plan}"
    );
    project.migrate(0, "new", &[]);
    assert_eq!(project.sql("SELECT name FROM pragma_index_info('idx_call_parent')"), "value");
}

#[test]
fn a_plan_for_another_design_is_refused_but_not_the_way_back() {
    let project = Project::birds().loaded_as_hybrid();
    [("second", OUTLINED), ("third", RENAMED)].iter().for_each(|(folder, how)| project.design(folder, how));
    for (folder, start) in [("second", "out"), ("third", "second")] {
        project
            .edit_design(folder, |design| design.starting_from(&Design::read(&project.path(start)).unwrap()));
    }
    project.refuses("third", &["made for another design"]);
    ["second", "third", "second", "out"].iter().for_each(|folder| _ = project.migrate(0, folder, &[]));
    project.exports("doc.xml", BIRDS);
}

#[test]
fn a_design_that_cannot_hold_the_documents_is_refused_unless_it_may_be_widened() {
    let project = Project::birds().loaded_as_hybrid();
    project.write(
        "doc.xml",
        "<birds><bird id='1'><name>Wren</name><grams>9</grams><call>trill</call></bird></birds>",
    );
    project.design("narrow", "");
    project.refuses("narrow", &["doc.xml", "a second <call>", "--evolve"]);
    assert_has(&project.migrate(0, "narrow", &["--evolve"]), &["/birds/bird may have more than one <call>"]);
    project.exports("doc.xml", BIRDS);
}

#[test]
fn a_plain_script_runs_in_a_stock_client_and_only_on_its_own_design() {
    let project = Project::birds().loaded_as_hybrid();
    project.write("odd.xml", BIRDS.replace("310", "0310"));
    project.run(LOAD, &["odd.xml"]);
    project.design("new", RENAMED);
    let script = project.script("out", "new");
    project.database().execute_batch(&script).unwrap();
    project.answers("//bird[@id = 2]/grams/text()", json!(["310", "0310"]));
    assert_eq!(project.sql("SELECT count(*) FROM fowl WHERE weight = 310"), "2");
    assert!(project.database().execute_batch(&script).unwrap_err().to_string().contains("another design"));

    // The shell goes on after an error.
    let (before, database) = (project.bytes(), project.database());
    project.design("unrelated", "{path: //call, table: cry}");
    let failures = project
        .script("out", "unrelated")
        .split(";\n")
        .filter(|sql| database.execute_batch(sql).is_err())
        .count();
    assert!(failures > 0 && project.bytes() == before);
}

#[test]
fn a_script_with_a_step_for_the_tool_does_nothing_in_a_stock_client() {
    let project = Project::birds().loaded_as_hybrid();
    project.design("new", OUTLINED);
    let script = project.script("out", "new");
    assert_has(&script, &["needs advise migrate", "CREATE TABLE name"]);
    assert_eq!(
        script.lines().filter(|line| !line.is_empty() && !line.starts_with("--")).count(),
        1,
        "{script}"
    );
    let refusal = rusqlite::Connection::open_in_memory().unwrap().execute_batch(&script).unwrap_err();
    assert_has(&refusal.to_string(), &["run advise migrate"]);
}

#[test]
fn what_the_user_has_added_is_kept() {
    let project = Project::birds().loaded_as_hybrid();
    let additions = "CREATE INDEX by_grams ON bird (grams);
        CREATE VIEW heavy AS SELECT id FROM bird WHERE grams > 100;
        CREATE TABLE ring (bird INTEGER REFERENCES bird ON DELETE CASCADE);
        INSERT INTO ring SELECT xml_id FROM bird;
        CREATE TRIGGER ringed AFTER INSERT ON bird BEGIN INSERT INTO ring VALUES (new.xml_id); END;
        ALTER TABLE call ADD COLUMN heard TEXT DEFAULT 'dawn'";
    project.database().execute_batch(additions).unwrap();
    project.design("new", &format!("{OUTLINED}, {RENAMED}"));
    project.migrate(0, "new", &[]);
    let kept = [
        "SELECT name FROM pragma_index_info('by_grams')",
        "SELECT id FROM heavy",
        "SELECT count(*) FROM ring",
        "SELECT tbl_name FROM sqlite_schema WHERE name = 'ringed'",
        "SELECT \"table\" FROM pragma_foreign_key_list('ring')",
        "SELECT heard FROM call",
    ];
    assert_eq!(kept.map(|query| project.sql(query)), ["weight", "2", "3", "fowl", "fowl", "dawn"]);
    assert_has(&project.exits(2, &["remove", "--db", "data.db", "doc.xml"], &[]).err, &["from ring to fowl"]);
}

#[test]
fn what_cannot_be_kept_is_named_in_a_refusal() {
    let project = Project::birds().loaded_as_hybrid();
    project.design("new", &format!("{OUTLINED}, {{path: //call, store: edge}}"));
    let cases = [
        ("CREATE INDEX mine ON bird (name)", "DROP INDEX mine"),
        ("CREATE INDEX mine ON call (value)", "DROP INDEX mine"),
        ("CREATE VIEW mine AS SELECT name FROM bird", "DROP VIEW mine"),
        ("CREATE TRIGGER mine AFTER INSERT ON bird BEGIN SELECT new.name; END", "DROP TRIGGER mine"),
        ("CREATE TABLE mine (call REFERENCES call)", "DROP TABLE mine"),
        ("ALTER TABLE bird ADD COLUMN mine", "ALTER TABLE bird DROP COLUMN mine"),
    ];
    for (add, drop) in cases {
        project.database().execute_batch(add).unwrap();
        project.refuses("new", &["mine"]);
        project.database().execute_batch(drop).unwrap();
    }
    project.migrate(0, "new", &[]);
}

#[test]
fn rows_that_were_deleted_by_hand_fail_the_check() {
    let project = Project::birds().loaded_as_hybrid();
    project.design("new", OUTLINED);
    project.database().execute_batch("DELETE FROM call WHERE value = 'tick'").unwrap();
    project.refuses("new", &["deleted by hand"]);
}

#[test]
fn removing_and_replacing_leave_no_row_of_the_old_document_in_any_table() {
    let project = Project::birds();
    project.design("out", "{path: //bird, store: clob, redundant: true}");
    project.write("more/later.xml", BIRDS.replace("Rook", "Crow"));
    project.run(LOAD, &["doc.xml", "more/later.xml"]);
    let tables = Design::read(&project.path("out")).unwrap().layout.definitions();
    let counts = || {
        tables
            .iter()
            .map(|table| project.sql(&format!("SELECT count(*) FROM {}", table.name)))
            .collect::<Vec<_>>()
    };
    let both = counts();
    project.run(LOAD, &["--replace", "doc.xml"]);
    assert_eq!(counts(), both);
    project.answers("//bird[@id = 2]/name/text()", json!(["Crow", "Rook"]));

    let remove = ["remove", "--db", "data.db"];
    assert_has(&project.exits(2, &remove, &["later.xml", "dock.xml"]).err, &["no document named dock.xml"]);
    project.run(&remove, &["more/later.xml.gz"]);
    project.answers("//bird[@id = 2]/name/text()", json!(["Rook"]));
    project.run(&remove, &["doc.xml"]);
    assert!(counts().iter().all(|count| count == "0"));
}

#[test]
fn a_database_of_format_1_migrates_and_the_fingerprint_of_its_design_stays() {
    let fixture = |name: &str| format!("{}/tests/fixtures/format-1/{name}", env!("CARGO_MANIFEST_DIR"));
    assert_eq!(
        Design::read(fixture("design.json").as_ref()).unwrap().fingerprint(),
        "5a54047517b05af7f18cb50f7443f81c"
    );
    let project = Project::with(&[]);
    std::fs::copy(fixture("stock.db"), project.path("data.db")).unwrap();
    project.run(&["--workload", &fixture("workload.yaml"), "--strategy", "edge", "--out", "new"], &[]);
    project.migrate(0, "new", &[]);
    project.exports("stock.xml", &std::fs::read_to_string(fixture("stock.xml")).unwrap());
}

#[test]
fn each_redundant_copy_has_its_own_table_of_paths() {
    let project = Project::birds().loaded_as_hybrid();
    let copies = ["edge", "monet"].map(|store| format!("{{path: //name, store: {store}, redundant: true}}"));
    project.design("new", &format!("{{path: //call, store: xrel}}, {}", copies.join(", ")));
    project.migrate(0, "new", &[]);
    assert_eq!(project.sql("SELECT count(*) FROM pragma_table_list WHERE name LIKE 'path%'"), "3");
    project.exports("doc.xml", BIRDS);
}
