//! A scratch folder with a loaded database.

use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use shredwise::{Advisor, Database, Design, LoadOptions, Progress, Query, Value, Workload, WorkloadQuery};
use tempfile::TempDir;

use crate::server;

const BIRDS: &str = r#"<birds><!--ringed-->
  <bird id="007" ring="9007199254740993"><name>Wren</name><grams>9.5</grams><call>trill</call><call>tick</call></bird>
  <bird id="7" ring="9007199254740992"><name>Rook</name><grams>310</grams><call>caw</call></bird>
  <bird id="3" ring="1"><name>Swift</name></bird>
</birds>"#;

pub struct Site {
    folder: TempDir,
    pub target: String,
    /// `None` on SQLite.
    pub server: Option<server::Database<'static>>,
}

/// Runs `test` on each engine. The advice is in `hybrid/`, and `birds.xml` is loaded.
pub fn on_each_engine(test: impl Fn(&Site, &Database)) {
    for site in Site::of_each_engine() {
        let database = Database::new(&site.target).unwrap();
        database.load_with(&site.design("hybrid"), &[], LoadOptions::new()).unwrap();
        test(&site, &database);
    }
}

/// The rows, with the values of each joined by `|`.
#[track_caller]
pub fn answer(database: &Database, query: &Query) -> Vec<String> {
    let line = |row: Vec<Value>| row.iter().map(Value::to_string).collect::<Vec<_>>().join("|");
    database.rows(query).unwrap().map(|row| line(row.unwrap())).collect()
}

#[track_caller]
pub fn names(database: &Database) -> Vec<String> {
    answer(database, &Query::new("//name/text()"))
}

pub fn eventually(mut holds: impl FnMut() -> bool) {
    let mut pauses = (0..12_000).map(|_| std::thread::sleep(Duration::from_millis(10)));
    assert!(pauses.any(|()| holds()), "it never happened");
}

/// A function that takes reports of progress, and the list that it adds them to.
pub fn recorder() -> (impl Fn(&Progress) + Send + Sync, Arc<Mutex<Vec<Progress>>>) {
    let reports = Arc::<Mutex<Vec<Progress>>>::default();
    let shared = reports.clone();
    (move |progress: &Progress| shared.lock().unwrap().push(progress.clone()), reports)
}

impl Site {
    pub fn sqlite() -> Self {
        Self::new(None)
    }

    pub fn of_each_engine() -> impl Iterator<Item = Self> {
        [Self::sqlite()].into_iter().chain(server::database().map(|database| Self::new(Some(database))))
    }

    fn new(server: Option<server::Database<'static>>) -> Self {
        let folder = TempDir::new().unwrap();
        let file = folder.path().join("data.db").to_str().unwrap().to_owned();
        let site = Self { folder, target: server.as_ref().map_or(file, server::Database::url), server };
        site.write("birds.xml", BIRDS);
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    /// Writes a document of birds that are named by their numbers.
    pub fn flock(&self, name: &str, birds: usize) -> PathBuf {
        let bird = |n| format!(r#"<bird id="f{n}" ring="{n}"><name>{n}</name></bird>"#);
        self.write(name, &format!("<birds>{}</birds>", (0..birds).map(bird).collect::<String>()))
    }

    pub fn workload(&self) -> Workload {
        let by_id = WorkloadQuery::new("by_id", "/birds/bird[@id = $id]").param("id", [3, 7]);
        Workload::new("birds")
            .documents(self.path("birds.xml"))
            .engine(if self.server.is_some() { "postgres" } else { "sqlite" })
            .query(by_id.column("name", "name").column("calls", "count(call)"))
    }

    /// Also writes it into the folder of the strategy's name.
    pub fn design(&self, strategy: &str) -> Design {
        let advice = Advisor::for_workload(self.workload()).strategy(strategy).advise().unwrap();
        advice.write(self.path(strategy)).unwrap();
        advice.design().unwrap()
    }

    /// Runs the command on the database, as another process.
    #[track_caller]
    pub fn command(&self, words: &[&str]) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_advise"));
        let output =
            command.current_dir(&self.folder).args(words).args(["--db", &self.target]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    pub fn postgres(&self) -> postgres::Client {
        postgres::Client::connect(&self.target, postgres::NoTls).unwrap()
    }

    pub fn sqlite_client(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(&self.target).unwrap()
    }

    /// The process ids of the library's PostgreSQL sessions that meet a condition on `pg_stat_activity`.
    pub fn sessions(&self, condition: &str) -> Vec<i32> {
        let sql = format!(
            "SELECT pid FROM pg_stat_activity
             WHERE datname = current_database() AND application_name = 'shredwise' AND {condition}"
        );
        self.postgres().query(&sql, &[]).unwrap().iter().map(|row| row.get(0)).collect()
    }

    /// Fails if any transaction is reading the database.
    #[track_caller]
    pub fn assert_unlocked(&self) {
        if self.server.is_some() {
            self.postgres()
                .batch_execute("BEGIN; SET LOCAL lock_timeout = '60s'; LOCK xml_design; COMMIT")
                .unwrap();
        } else {
            let client = self.sqlite_client();
            client.busy_timeout(Duration::from_secs(60)).unwrap();
            client.execute_batch("BEGIN EXCLUSIVE; COMMIT").unwrap();
        }
    }
}
