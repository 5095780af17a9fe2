//! A scratch folder in which to run commands, and an independent view of XML.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assert_cmd::assert::OutputAssertExt;
use serde_json::Value;
use tempfile::TempDir;

pub const ADVISE: &[&str] = &["--workload", "w.yaml", "--out", "out"];
pub const LOAD: &[&str] = &["load", "--design", "out", "--db", "data.db"];
pub const QUERY: &[&str] = &["query", "--db", "data.db"];

pub const BIRDS: &str = r#"<birds>
  <bird id="1"><name>Wren</name><grams>9.5</grams><call>trill</call><call>tick</call></bird>
  <bird id="2"><name>Rook</name><grams>310</grams><call>caw</call></bird>
  <bird id="3"><name>Swift</name></bird>
</birds>"#;

const BIRD_WORKLOAD: &str = r#"
documents: [doc.xml]
queries:
  - name: by_id
    xpath: /birds/bird[@id = $id]
    params: {id: [1, 2]}
    columns: {name: name, call: "call[1]", calls: count(call), heavy: grams > 100}
  - {name: callers, xpath: '//bird[call = "caw"]'}
"#;

pub struct Project(TempDir);

pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Project {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn birds() -> Self {
        Self::with(&[("doc.xml", BIRDS), ("w.yaml", BIRD_WORKLOAD)])
    }

    /// One document, no schema, and these queries.
    pub fn asking(document: &str, queries: &[&str]) -> Self {
        let workload = serde_json::json!({"documents": ["doc.xml"], "queries": queries});
        Self::with(&[("doc.xml", document), ("w.yaml", &workload.to_string())])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    pub fn command(&self, start: &[&str], more: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_advise"));
        command.current_dir(self.0.path()).env_remove("COLUMNS").args(start).args(more);
        command
    }

    #[track_caller]
    pub fn exits(&self, status: i32, start: &[&str], more: &[&str]) -> Printed {
        let assert = self.command(start, more).assert().code(status);
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
        Printed { out: text(&assert.get_output().stdout), err: text(&assert.get_output().stderr) }
    }

    #[track_caller]
    pub fn run(&self, start: &[&str], more: &[&str]) -> Printed {
        self.exits(0, start, more)
    }

    /// Advises, and loads the workload's documents.
    #[track_caller]
    pub fn loaded(self) -> Self {
        self.run(ADVISE, &[]);
        self.run(LOAD, &[]);
        self
    }

    /// The same on the one design that no search changes.
    #[track_caller]
    pub fn loaded_as_hybrid(self) -> Self {
        self.run(ADVISE, &["--strategy", "hybrid"]);
        self.run(LOAD, &[]);
        self
    }

    #[track_caller]
    pub fn json(&self, query: &[&str]) -> Value {
        serde_json::from_str(&self.run(QUERY, &[query, &["--format", "json"]].concat()).out).unwrap()
    }

    #[track_caller]
    pub fn answers(&self, xpath: &str, expected: Value) {
        assert_eq!(self.json(&[xpath]), expected, "{xpath}");
    }

    /// The export of `name` has the content of `expected`.
    #[track_caller]
    pub fn exports(&self, name: &str, expected: &str) {
        self.run(&["export", "--db", "data.db", "--out", "export"], &[]);
        assert_eq!(content(&self.read(&format!("export/{name}"))), content(expected));
    }

    pub fn report(&self) -> Value {
        serde_json::from_str(&self.read("out/report.json")).unwrap()
    }

    /// A connection that has none of the program's own functions.
    pub fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("data.db")).unwrap()
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

/// Every file at any depth, by its path from `folder`.
pub fn snapshot(folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files.extend(
                snapshot(&entry.path()).into_iter().map(|(inner, text)| (format!("{name}/{inner}"), text)),
            );
        } else {
            files.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    files
}

/// The nodes of a document with their depths and prefixes, less the indentation between elements.
fn content(xml: &str) -> Vec<String> {
    let describe = |node: roxmltree::Node| {
        let is_blank = |node: roxmltree::Node| !node.is_text() || node.text().unwrap().trim().is_empty();
        if node.is_text() && node.has_siblings() && node.parent().unwrap().children().all(is_blank) {
            return None;
        }
        let mut attributes: Vec<_> =
            node.attributes().map(|found| (found.namespace(), found.name(), found.value())).collect();
        let mut prefixes: Vec<_> = node.namespaces().map(|found| (found.name(), found.uri())).collect();
        attributes.sort();
        prefixes.sort();
        let what = (node.node_type(), node.tag_name(), node.pi(), node.text().filter(|_| !node.is_element()));
        Some(format!("{} {what:?} {attributes:?} {prefixes:?}", node.ancestors().count()))
    };
    let read = || {
        roxmltree::Document::parse_with_options(
            xml,
            roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
        )
        .unwrap()
        .descendants()
        .filter_map(describe)
        .collect()
    };
    // The parser recurses.
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, read).unwrap().join().unwrap()
    })
}
