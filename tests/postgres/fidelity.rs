//! White space that is data, roots that `xsi:type` makes valid, and files of one name.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, assert_has, ended};

const SCHEMA: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="p" type="Words"/><xs:element name="old" type="Gone"/>
  <xs:complexType name="Words" mixed="true">
    <xs:sequence><xs:element name="w" type="xs:string" maxOccurs="9"/></xs:sequence></xs:complexType>
</xs:schema>"#;
const NAME: &str = "<p><w>Ada</w>\n<w>Lovelace</w><!--c--></p>";

fn loaded(document: &str, keys: &str) -> Option<Project> {
    let project = Project::new()?;
    project.write("s.xsd", SCHEMA);
    project.write("0.xml", document);
    project.write("w.yaml", &format!("documents: 0.xml\nqueries: ['string(/*)']\n{keys}"));
    project.run(ADVISE, &["--strategy", "hybrid"]);
    project.run(LOAD, &[]);
    Some(project)
}

#[test]
fn white_space_is_data_by_the_schema_the_document_or_the_workload() {
    let preserved = NAME.replace("<p>", r#"<p xml:space="preserve">"#);
    for (document, keys) in [(NAME, "schema: s.xsd"), (&preserved, ""), (NAME, "whitespace: keep")] {
        let Some(project) = loaded(document, keys) else { return };
        assert_eq!(project.json(&["string(/p)"]), json!(["Ada\nLovelace"]));
        assert_has(&project.run(&["query", "--format", "xml", "//comment()"], &[]), &["\n<!--c-->\n"]);
        project.run(&["export", "--out", "export"], &[]);
        assert_has(&project.read("export/0.xml"), &[document]);
    }
}

#[test]
fn a_typed_root_loads_and_only_its_own_path_removes_it() {
    let Some(project) = loaded(NAME, "schema: s.xsd") else { return };
    let memo =
        r#"<memo xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="Words"><w>a</w></memo>"#;
    for folder in ["north", "south"] {
        std::fs::create_dir(project.path(folder)).unwrap();
        project.write(&format!("{folder}/memo.xml"), memo);
    }
    project.run(LOAD, &["south"]);
    ended(project.command(&["remove", "north/memo.xml"], &[]).output().unwrap(), 2);
    assert_eq!(project.json(&["/memo/w/text()"]), json!(["a"]));
    project.run(&["remove", "south/memo.xml"], &[]);
    assert_eq!(project.json(&["count(/*)"]), 1);
}

#[test]
fn a_sampled_root_may_come_with_another_type_later() {
    let memo = |rest: &str| {
        let prefixes = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema""#;
        format!("<memo {prefixes} xsi:type={rest}</memo>")
    };
    let Some(project) = loaded(&memo(r#""xs:int">7"#), "schema: s.xsd") else { return };
    project.write("1.xml", &memo(r#""Words">to <w>Ann</w>"#));
    project.run(LOAD, &["1.xml"]);
    assert_eq!(project.json(&["string(/memo)"]), json!(["7", "to Ann"]));
}

#[test]
fn columns_are_exact_and_every_design_answers_alike() {
    let Some(project) = Project::new() else { return };
    crate::values::answer_alike(&project, &|words| _ = project.run(words, &[]), &project.path(""));
    // Neither of the first two times exists just once in this zone.
    project.sql("ALTER ROLE CURRENT_USER SET timezone = 'Europe/Brussels'");
    let times = ["2024-03-31 02:30:00", "2024-10-27 02:30:00.25", "2024-01-02 00:00:00"];
    assert_eq!(crate::values::column(&project, "at"), times);
}
