//! What the first release documented keeps compiling, and keeps its meaning. Do not adapt this file to a change.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::time::Duration;

use shredwise::error::{ErrorKind, Excerpt, Location, Notice, nearest};
use shredwise::{Advice, Advisor, Database, Error, Result, Value};

use crate::site::Site;

const WORKLOAD: &str = r#"
documents: [birds.xml]
queries:
  - name: by_id
    xpath: /birds/bird[@id = $id]
    params: {id: [1, 2]}
    columns: {name: name, call: "call[1]", calls: count(call), heavy: grams > 100}
  - {name: callers, xpath: '//bird[call = "caw"]'}
"#;

#[test]
fn a_program_advises_loads_queries_migrates_and_exports() {
    let site = Site::sqlite();
    let (advisor, target) = (Advisor::new(site.write("w.yaml", WORKLOAD)), &site.target);
    let advice = advisor.advise().unwrap();
    advice.write(site.path("out")).unwrap();
    assert_eq!(advice.report_json().unwrap(), std::fs::read_to_string(site.path("out/report.json")).unwrap());
    assert_eq!(advice.recommends_change(), None);

    let database = Database::load(target, site.path("out"), &[]).unwrap();
    let swift = [[Value::Text("Swift".into()), Value::Missing, Value::Number(0.0), Value::Boolean(false)]];
    assert_eq!(database.query_named("by_id", &[("id", "3")]).unwrap(), swift);
    let found = database.query("//bird[call = $call]/name", &[("call", "caw")]).unwrap();
    assert_eq!(found, [[Value::Xml("<name>Rook</name>".into())]]);
    assert_eq!(database.query("//comment()", &[]).unwrap(), [[Value::Text("<!--ringed-->".into())]]);
    assert_eq!(database.query("//bird[", &[]).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(database.query("$a", &[("a", "1"), ("a", "2")]).unwrap_err().kind(), ErrorKind::Input);

    let again = advisor.clone().baseline(site.path("out"));
    assert_eq!(again.advise().unwrap().recommends_change(), Some(false));
    again.strategy("edge").advise().unwrap().write(site.path("edge")).unwrap();
    Database::open(target).unwrap().migrate(site.path("edge")).unwrap();
    assert_eq!(database.query_named("by_id", &[("id", "3")]).unwrap(), swift);
    assert_eq!(database.export(site.path("copies")).unwrap(), [site.path("copies/birds.xml")]);
    assert_eq!(advisor.strategy("best").advise().unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Database::open(&format!("{target}.absent")).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn an_error_is_built_and_taken_apart() {
    let excerpt = Some(Excerpt { text: "ab".into(), offset: 1 });
    let location = Location { file: "f".into(), line: 1, column: 2, excerpt };
    assert_eq!(location, Location::in_text(Path::new("f"), "ab", 1));
    let error = Error::input("m").at(Location::file(Path::new("g"))).moved_to(location.clone());
    let notice =
        Notice { message: "c: m".into(), location: Some(location.clone()), remedy: Some("r".into()) };
    assert_eq!(*error.remedy("r").context("c").notice(), notice);
    assert_eq!(Notice::new("c: m").at(location).remedy("r"), notice);

    let (path, cause) = (Path::new("f"), std::io::Error::other("m"));
    let errors = [
        (Error::new(ErrorKind::Input, "m"), ErrorKind::Input),
        (Error::unsupported("m"), ErrorKind::Unsupported),
        (Error::database("m"), ErrorKind::Database),
        (Error::system("m"), ErrorKind::System),
        (Error::bug("m"), ErrorKind::Bug),
        (Error::unreadable(path, &cause), ErrorKind::Input),
        (Error::unwritable(path, &cause), ErrorKind::System),
    ];
    errors.iter().for_each(|(error, kind)| assert_eq!(error.kind(), *kind));
    assert_eq!(nearest("brid", ["bird", "call"]), Some("bird"));
}

/// The signatures and traits. The compiler checks them.
const _: () = {
    type Answer = Result<Vec<Vec<Value>>>;
    type Ask = fn(&Database, &str, &[(&str, &str)]) -> Answer;

    let _: fn(PathBuf) -> Advisor = Advisor::new;
    let _: [fn(Advisor, String) -> Advisor; 3] = [Advisor::strategy, Advisor::db, Advisor::baseline];
    let _: fn(Advisor, bool) -> Advisor = Advisor::verify;
    let _: fn(Advisor, Duration) -> Advisor = Advisor::time_limit;
    let _: fn(Advisor, u64) -> Advisor = Advisor::seed;
    let _: fn(&Advisor) -> Result<Advice> = Advisor::advise;
    let _: fn(&Advice, PathBuf) -> Result<()> = Advice::write;
    let _: fn(&Advice) -> Result<String> = Advice::report_json;
    let _: fn(&Advice) -> Vec<Notice> = Advice::warnings;
    let _: fn(&Advice) -> Option<bool> = Advice::recommends_change;
    let _: fn(&str) -> Result<Database> = Database::open;
    let _: fn(&str, PathBuf, &[PathBuf]) -> Result<Database> = Database::load;
    let _: fn(&Database, PathBuf) -> Result<()> = Database::migrate;
    let _: [Ask; 2] = [Database::query, Database::query_named];
    let _: fn(&Database, PathBuf) -> Result<Vec<PathBuf>> = Database::export;

    const fn is_shareable<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    const fn is_printable<T: Debug + Display + Send + Sync>() {}
    const fn is_error<T: std::error::Error>() {}
    is_shareable::<(Advisor, Database, Value, Error, ErrorKind, Notice, Location, Excerpt)>();
    is_printable::<Advice>();
    is_error::<Error>();
};
