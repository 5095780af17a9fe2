//! The life of a database whose design, from `tests/fixtures/format-2`, has every kind of physical structure.
//! After each change, the named queries and the design's own SQL files answer for the documents that it holds.

use std::path::{Path, PathBuf};

use serde_json::Value;

const BIRDS: [&str; 7] = ["Wren", "Heron", "Kittiwake", "Ōwl", "Shearwater", "Auk", "Grey \"Heron\""];

/// What the test needs of an engine.
pub trait Client {
    /// Runs `advise` on the database, and gives what it prints as its result.
    fn advise(&self, words: &[&str]) -> String;
    /// The one column of a statement's rows, as a stock client gets it.
    fn plain(&self, sql: &str, parameter: Option<&str>) -> Vec<String>;
}

#[derive(Clone)]
pub struct Book {
    id: usize,
    title: String,
    year: Option<usize>,
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-2").join(name)
}

/// The first twelve are those of `shelf.xml`.
pub fn books(ids: std::ops::Range<usize>) -> Vec<Book> {
    ids.map(|id| Book { id, title: format!("The {} {id}", BIRDS[id % 7]), year: Some(1949 + id % 5) })
        .collect()
}

/// `design` is the folder of the fixture, and the database holds `shelf.xml`.
pub fn live(client: &dyn Client, design: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name).display().to_string();
    let (folder, other) = (design.to_str().unwrap(), &*path("other"));
    let load = |name: &str, books: &[Book], extra: &str, option: &str| {
        std::fs::write(path(name), shelf(books, extra)).unwrap();
        client.advise(&["load", "--design", folder, option, &path(name)]);
    };
    let (first, second, third) = (books(0..12), books(12..20), books(20..26));
    check(client, Some(design), &first);
    load("more.xml", &second, "", "--quiet");
    check(client, Some(design), &[&*first, &second].concat());
    load("shelf.xml", &third, "", "--replace");
    check(client, Some(design), &[&*second, &third].concat());
    client.advise(&["remove", "more.xml"]);
    check(client, Some(design), &third);

    // SQLite makes the table of books anew for this, under its indexes and triggers.
    let undated: Vec<Book> = second.iter().map(|book| Book { year: None, ..book.clone() }).collect();
    load("wider.xml", &undated, "<isbn/>", "--evolve");
    let all = [&*third, &undated].concat();
    check(client, Some(design), &all);

    let workload = std::fs::read_to_string(fixture("workload.yaml")).unwrap();
    let queries = &workload[workload.find("queries:").unwrap()..];
    std::fs::write(path("other.yaml"), format!("documents: [shelf.xml]\n{queries}")).unwrap();
    client.advise(&["--workload", &path("other.yaml"), "--strategy", "hybrid", "--out", other]);
    client.advise(&["migrate", "--design", other]);
    check(client, None, &all);
    client.advise(&["migrate", "--design", folder]);
    check(client, Some(design), &all);
    load("shelf.xml", &first, "", "--replace");
    check(client, Some(design), &[&*undated, &first].concat());
}

fn shelf(books: &[Book], extra: &str) -> String {
    let element = |book @ Book { id, title, year }: &Book| {
        let (year, blurb) = (year.map_or(String::new(), |year| format!("<year>{year}</year>")), blurb(book));
        let reviews = format!("<review stars='{}'>Fine</review>", id % 6).repeat(id % 3);
        format!("<book id='{id}'><title>{title}</title>{year}<blurb>{blurb}</blurb>{reviews}{extra}</book>")
    };
    format!("<shelf>{}</shelf>", books.iter().map(element).collect::<String>())
}

fn blurb(book: &Book) -> String {
    format!("Read {}. ", book.id).repeat(40)
}

#[track_caller]
fn check(client: &dyn Client, design: Option<&Path>, books: &[Book]) {
    let those = |test: &dyn Fn(&Book) -> bool| books.iter().filter(|book| test(book)).collect::<Vec<_>>();
    let ids = |test: &dyn Fn(&Book) -> bool| those(test).iter().map(|book| book.id.to_string()).collect();
    let titles = those(&|book| book.year == Some(1951)).iter().map(|book| book.title.clone()).collect();
    let cases: [(&str, Option<&str>, Vec<String>); 6] = [
        ("search", Some("Heron"), ids(&|book| book.title.contains("Heron"))),
        ("search", Some("Ōw"), ids(&|book| book.title.contains("Ōw"))),
        ("by_length", Some("10"), ids(&|book| book.title.chars().count() == 10)),
        ("by_year", Some("1951"), titles),
        ("recent", None, vec![those(&|book| book.year > Some(1950)).len().to_string()]),
        ("praised", None, ids(&|book| book.id % 3 > 0 && book.id % 6 > 3)),
    ];
    let ask = |words: &[&str]| -> Vec<String> {
        let printed = client.advise(&[&["query", "--quiet", "--format", "json"], words].concat());
        match serde_json::from_str(&printed).unwrap() {
            Value::Array(texts) => texts.iter().map(|text| text.as_str().unwrap().into()).collect(),
            number => vec![number.to_string()],
        }
    };
    for (name, parameter, wanted) in cases {
        let given = parameter.map(|value| format!("--param=p={value}"));
        assert_eq!(
            ask(&Vec::from_iter(["--name", name].into_iter().chain(given.as_deref()))),
            wanted,
            "{name}"
        );
        if let Some(design) = design {
            let sql = std::fs::read_to_string(design.join(format!("queries/{name}.sql"))).unwrap();
            assert_eq!(client.plain(&sql, parameter), wanted, "{sql}");
        }
    }
    assert_eq!(ask(&["//blurb/text()"]), books.iter().map(blurb).collect::<Vec<_>>());
}
