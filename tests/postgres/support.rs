//! A scratch folder and a fresh database, on which to run commands.

use std::fs;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::server::{self, Database};

pub const ADVISE: &[&str] = &["--workload", "w.yaml", "--out", "out"];
pub const LOAD: &[&str] = &["load", "--design", "out"];

const WORKLOAD: &str = r#"
documents: [0.xml]
scale: 1000
space_limit: 5GB
queries:
  - {name: by_code, xpath: '//parcel[code = $code]/@n', params: {code: [P7]}}
  - {name: by_start, xpath: '//parcel[starts-with(code, $start)]/@n', params: {start: [P77]}}
  - {name: by_number, xpath: '//parcel[@n = $n]', params: {n: [7]}}
  - {name: by_day, xpath: '//parcel[sent = $day][kilos > $kilos]/code', params: {day: ['1901-03-04'], kilos: [2]}}
  - {name: by_stop, xpath: 'count(//parcel[stop = $stop])', params: {stop: [S5]}}
"#;

pub struct Project {
    folder: TempDir,
    pub database: Database<'static>,
    pub url: String,
}

/// A document of regular parcels.
pub fn parcels(numbers: std::ops::Range<usize>) -> String {
    let parcel = |n: usize| {
        let day = format!("{}-03-{:02}", 1900 + n % 100, 1 + n % 27);
        format!(
            "<parcel n=\"{n}\"><code>P{n}</code><kilos>{n}.5</kilos><sent>{day}</sent><seen>{day}T10:20:30Z</seen>\
             <stop>S{}</stop><stop>S{n}</stop></parcel>",
            n % 400
        )
    };
    format!("<parcels>{}</parcels>", numbers.map(parcel).collect::<String>())
}

pub fn eventually(mut holds: impl FnMut() -> bool) {
    let mut pauses = (0..12_000).map(|_| std::thread::sleep(Duration::from_millis(10)));
    assert!(pauses.any(|()| holds()), "it never happened");
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

/// All that it printed, if it ended with this status.
#[track_caller]
pub fn ended(output: Output, status: i32) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

impl Project {
    /// `None` if the test must be skipped.
    pub fn new() -> Option<Self> {
        let database = server::database()?;
        let project = Self { folder: TempDir::new().unwrap(), url: database.url(), database };
        project.write("0.xml", &parcels(0..1500));
        project.write("w.yaml", WORKLOAD);
        Some(project)
    }

    /// With advice in `out`, for the tables of hybrid inlining.
    pub fn advised() -> Option<Self> {
        Self::new().inspect(|project| _ = project.run(ADVISE, &["--strategy", "hybrid+indexes"]))
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.folder.path().join(name)
    }

    /// With no `--db`.
    pub fn bare_command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_advise"));
        command
            .current_dir(&self.folder)
            .env_clear()
            .args(words)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn command(&self, start: &[&str], more: &[&str]) -> Command {
        self.bare_command(&[start, &["--db", &self.url], more].concat())
    }

    #[track_caller]
    pub fn run(&self, start: &[&str], more: &[&str]) -> String {
        ended(self.command(start, more).output().unwrap(), 0)
    }

    #[track_caller]
    pub fn json(&self, query: &[&str]) -> Value {
        serde_json::from_str(&self.run(&["query", "--quiet", "--format", "json"], query)).unwrap()
    }

    /// As the role itself.
    pub fn client(&self) -> postgres::Client {
        postgres::Client::connect(&self.url, postgres::NoTls).unwrap()
    }

    /// The first cell of each row of a script, on lines.
    pub fn sql(&self, script: &str) -> String {
        let messages =
            self.client().simple_query(script).unwrap_or_else(|error| panic!("{error:?} in {script}"));
        let cells = messages.iter().filter_map(|message| match message {
            postgres::SimpleQueryMessage::Row(row) => row.get(0),
            _ => None,
        });
        cells.collect::<Vec<_>>().join("\n")
    }

    /// How many of the program's sessions meet a condition on `pg_stat_activity`.
    pub fn sessions(&self, condition: &str) -> usize {
        let sql = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()";
        self.sql(&format!("{sql} AND application_name = 'shredwise' AND {condition}")).parse().unwrap()
    }
}
