//! A scratch folder with a database of either engine, and the stock clients that use it.

use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use rusqlite::types::Value;
use tempfile::TempDir;

use crate::server::{self, Database};

/// Annotations for designs that differ from hybrid inlining.
pub const OUTLINED: &str = "{path: //code, store: outline}";
pub const RENAMED: &str = "{path: //code, column: label}";
pub const RETYPED: &str = "{path: //kilos, type: text}, {path: //stop, type: text}";

/// A parcel with no `code` needs a wider design, which changes its table.
const DTD: &str =
    "<!ELEMENT parcels (parcel*)> <!ELEMENT parcel (code, kilos, stop*)> <!ATTLIST parcel n CDATA #REQUIRED>
    <!ELEMENT code (#PCDATA)> <!ELEMENT kilos (#PCDATA)> <!ELEMENT stop (#PCDATA)>";

pub const CODES: &str = "//parcel[stop]/code/text()";
pub const LOAD: &[&str] = &["load", "--design", "old"];
pub const MIGRATE: &[&str] = &["migrate", "--design", "new"];

pub struct Site {
    folder: TempDir,
    /// What `--db` is given.
    pub db: String,
    pub server: Option<Database<'static>>,
}

/// A connection that has none of the program's code.
pub enum Client {
    Sqlite(rusqlite::Connection),
    Postgres(Box<postgres::Client>),
}

pub fn parcels(numbers: Range<usize>) -> String {
    let parcel = |n| {
        format!(
            "<parcel n='{n}'><code>P{n}</code><kilos>{n}.5</kilos><stop>{n}</stop><stop>7</stop></parcel>"
        )
    };
    format!("<parcels>{}</parcels>", numbers.map(parcel).collect::<String>())
}

pub fn codes(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    numbers.into_iter().map(|n| format!("P{n}")).collect()
}

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let mut pauses = (0..3000).map(|_| std::thread::sleep(Duration::from_millis(20)));
    assert!(pauses.any(|()| holds()), "it never happened");
}

/// All that it printed, if it ended with this status.
#[track_caller]
pub fn ended(output: Output, status: i32) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

#[track_caller]
pub fn succeeds(child: Child) -> String {
    ended(child.wait_with_output().unwrap(), 0)
}

impl Site {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self { db: folder.path().join("data.db").display().to_string(), folder, server: None }
    }

    /// `None` if the test must be skipped.
    pub fn postgres() -> Option<Self> {
        let server = server::database()?;
        Some(Self { folder: TempDir::new().unwrap(), db: server.url(), server: Some(server) })
    }

    /// With 20 parcels in the design `old`, and the design `new` beside it.
    pub fn loaded(self, annotations: &str) -> Self {
        self.write("0.xml", &parcels(0..20));
        self.design("old", "");
        self.design("new", annotations);
        self.run(LOAD, &[]);
        self
    }

    /// Writes hybrid inlining with these annotations into the folder `name`.
    pub fn design(&self, name: &str, annotations: &str) {
        let queries = format!("queries: [{{name: codes, xpath: '{CODES}'}}]");
        self.write("parcels.dtd", DTD);
        self.advise(name, &format!("schema: parcels.dtd\n{queries}\nannotations: [{annotations}]"), "hybrid");
    }

    pub fn advise(&self, name: &str, workload: &str, strategy: &str) {
        let file = format!("{name}.yaml");
        self.write(&file, &format!("documents: [0.xml]\n{workload}"));
        self.run(&["--workload", &file, "--strategy", strategy, "--out", name], &[]);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts `advise` on another database, or as another role.
    pub fn spawn_on(&self, db: &str, start: &[&str], more: &[&str]) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_advise"));
        command.current_dir(&self.folder).env_clear().args(start).args(["--db", db]).args(more);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn spawn(&self, start: &[&str], more: &[&str]) -> Child {
        self.spawn_on(&self.db, start, more)
    }

    #[track_caller]
    pub fn run(&self, start: &[&str], more: &[&str]) -> String {
        succeeds(self.spawn(start, more))
    }

    /// The texts that `advise query` finds.
    #[track_caller]
    pub fn ask(&self, query: &[&str]) -> Vec<String> {
        serde_json::from_str(&self.run(&["query", "--quiet", "--format", "json"], query)).unwrap()
    }

    pub fn client(&self) -> Client {
        if self.server.is_some() {
            return Client::Postgres(Box::new(postgres::Client::connect(&self.db, postgres::NoTls).unwrap()));
        }
        let connection = rusqlite::Connection::open(&self.db).unwrap();
        connection.busy_timeout(Duration::from_secs(60)).unwrap();
        Client::Sqlite(connection)
    }

    #[track_caller]
    pub fn sql(&self, sql: &str) -> Vec<String> {
        self.client().rows(sql)
    }

    /// Waits until so many of the program's sessions meet a condition on `pg_stat_activity`.
    #[track_caller]
    pub fn await_sessions(&self, count: usize, condition: &str) {
        let mut client = self.client();
        let sql = format!(
            "SELECT pid FROM pg_stat_activity
             WHERE datname = current_database() AND application_name = 'shredwise' AND {condition}"
        );
        eventually(|| client.rows(&sql).len() == count);
    }

    /// Makes each writer pause when it records the design and `condition` holds, until the result is dropped.
    pub fn pause_writers(&self, condition: &str) -> Client {
        let mut client = self.client();
        client.execute(&format!(
            "CREATE OR REPLACE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql
               AS $$ BEGIN PERFORM pg_advisory_xact_lock(1) WHERE {condition}; RETURN NULL; END $$;
             CREATE OR REPLACE TRIGGER pause AFTER INSERT ON xml_design EXECUTE FUNCTION pause();
             SELECT pg_advisory_lock(1)"
        ));
        client
    }

    /// Starts a `pg_dump` into `dump.sql`.
    pub fn start_dump(&self) -> Child {
        let mut command = self.stock_program("pg_dump");
        command.args(["--no-owner", "--file", "dump.sql", &self.db]).spawn().unwrap()
    }

    /// Gives the database of `copy` the content of `dump.sql`.
    pub fn restore_into(&self, copy: &Self) {
        copy.client().execute("DROP OWNED BY CURRENT_USER");
        let mut command = self.stock_program("psql");
        succeeds(command.args(["-Xq", "-v", "ON_ERROR_STOP=1", "-f", "dump.sql", &copy.db]).spawn().unwrap());
    }

    fn stock_program(&self, name: &str) -> Command {
        let mut command = Command::new(server::binaries().unwrap().join(name));
        command.current_dir(&self.folder).env_clear().stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

impl Client {
    #[track_caller]
    pub fn execute(&mut self, script: &str) {
        match self {
            Self::Sqlite(connection) => connection.execute_batch(script).unwrap(),
            Self::Postgres(client) => client.batch_execute(script).unwrap(),
        }
    }

    /// The first cell of each row.
    #[track_caller]
    pub fn rows(&mut self, sql: &str) -> Vec<String> {
        match self {
            Self::Sqlite(connection) => {
                let text = |row: &rusqlite::Row| match row.get(0)? {
                    Value::Integer(number) => Ok(number.to_string()),
                    _ => row.get(0),
                };
                connection.prepare(sql).unwrap().query_map([], text).unwrap().map(Result::unwrap).collect()
            }
            Self::Postgres(client) => {
                let first = |message| match message {
                    postgres::SimpleQueryMessage::Row(row) => row.get(0).map(String::from),
                    _ => None,
                };
                client.simple_query(sql).unwrap().into_iter().filter_map(first).collect()
            }
        }
    }
}
