//! The library's own surface.

use shredwise::error::ErrorKind;
use shredwise::{Advisor, Database, Value};

use crate::support::Project;

#[test]
fn a_program_advises_loads_queries_migrates_and_exports() {
    let project = Project::birds();
    let (advisor, target) = (Advisor::new(project.path("w.yaml")), project.path("data.db"));
    let (advice, target) = (advisor.advise().unwrap(), target.to_str().unwrap());
    advice.write(project.path("out")).unwrap();
    assert_eq!(advice.report_json().unwrap(), project.read("out/report.json"));
    assert_eq!(advice.recommends_change(), None);

    let database = Database::load(target, project.path("out"), &[]).unwrap();
    let swift = [[Value::Text("Swift".into()), Value::Missing, Value::Number(0.0), Value::Boolean(false)]];
    assert_eq!(database.query_named("by_id", &[("id", "3")]).unwrap(), swift);
    let found = database.query("//bird[call = $call]/name", &[("call", "caw")]).unwrap();
    assert_eq!(found, [[Value::Xml("<name>Rook</name>".into())]]);
    assert_eq!(database.query("//bird[", &[]).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(database.query("$a", &[("a", "1"), ("a", "2")]).unwrap_err().kind(), ErrorKind::Input);

    let again = advisor.clone().baseline(project.path("out"));
    assert_eq!(again.advise().unwrap().recommends_change(), Some(false));
    again.strategy("edge").advise().unwrap().write(project.path("edge")).unwrap();
    Database::open(target).unwrap().migrate(project.path("edge")).unwrap();
    assert_eq!(database.query_named("by_id", &[("id", "3")]).unwrap(), swift);
    assert_eq!(database.export(project.path("copies")).unwrap(), [project.path("copies/doc.xml")]);
    assert_eq!(advisor.strategy("best").advise().unwrap_err().kind(), ErrorKind::Input);
}
