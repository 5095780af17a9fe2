//! Where white space is data, and where export may add some.

use serde_json::json;

use super::xsd;
use crate::support::{ADVISE, LOAD, Project, assert_has};

const NAME: &str = "<p><w>Ada</w>\n<w>Lovelace</w></p>";
const MIXED: &str = "<!ELEMENT p (#PCDATA | w)*> <!ELEMENT w (#PCDATA)>";
const ELEMENTS: &str = "<!ELEMENT p (w*)> <!ELEMENT w (#PCDATA)>";
const WORDS: &str = r#"<xs:sequence><xs:element name="w" type="xs:string" maxOccurs="9"/></xs:sequence>"#;

/// `keys` are further lines of the workload.
fn project(schema: Option<&str>, document: &str, keys: &str) -> Project {
    let named = if schema.is_some() { "schema: schema\n" } else { "" };
    let workload = format!("{named}documents: doc.xml\nqueries: ['string(/*)']\n{keys}");
    Project::with(&[("schema", schema.unwrap_or("")), ("doc.xml", document), ("w.yaml", &workload)])
}

fn format(project: &Project) -> u32 {
    project.database().query_row("SELECT format_version FROM xml_design", [], |row| row.get(0)).unwrap()
}

#[test]
fn white_space_is_data_in_every_kind_of_declared_mixed_content() {
    let mixed = format!(r#"<xs:complexType name="Mixed" mixed="true">{WORDS}</xs:complexType>"#);
    let extension = r#"<xs:complexContent mixed="true"><xs:extension base="Mixed"/></xs:complexContent>"#;
    for schema in [
        MIXED.to_owned(),
        "<!ELEMENT p ANY> <!ELEMENT w (#PCDATA)>".to_owned(),
        xsd(&format!(r#"{mixed}<xs:element name="p" type="Mixed"/>"#)),
        xsd(&format!(
            r#"{mixed}<xs:element name="p"><xs:complexType>{extension}</xs:complexType></xs:element>"#
        )),
        xsd(r#"<xs:element name="p"/>"#),
    ] {
        let project = project(Some(&schema), NAME, "").loaded();
        project.answers("string(/p)", json!(["Ada\nLovelace"]));
        assert_eq!(project.exported("doc.xml"), NAME, "{schema}");

        let later = "<p>\n <w>Ada</w> of Ockham\n</p>";
        project.write("later.xml", later);
        project.run(LOAD, &["later.xml"]);
        project.answers("/p/text()", json!(["\n", "\n ", " of Ockham\n"]));
        assert_eq!(project.exported("later.xml"), later, "{schema}");

        // The annotated XSD says the same.
        project.write("again.yaml", "schema: out/schema.annotated.xsd\ndocuments: doc.xml\nqueries: [/p]");
        project.run(&["--workload", "again.yaml", "--out", "again"], &[]);
        project.run(&["load", "--design", "again", "--db", "again.db"], &[]);
        let answer = project.run(&["query", "--db", "again.db", "--format", "json", "count(/p/text())"], &[]);
        assert_eq!(answer.out.trim(), "1", "{schema}");
    }
}

#[test]
fn indentation_in_element_content_is_not_data() {
    let declared =
        xsd(&format!(r#"<xs:element name="p"><xs:complexType>{WORDS}</xs:complexType></xs:element>"#));
    for schema in [Some(ELEMENTS), Some(&*declared), None] {
        let project = project(schema, NAME, "").loaded();
        project.answers("string(/p)", json!(["AdaLovelace"]));
        assert_eq!(project.exported("doc.xml"), "<p>\n  <w>Ada</w>\n  <w>Lovelace</w>\n</p>");
    }
}

#[test]
fn a_later_document_may_declare_mixed_content_itself() {
    let (project, later) = (project(None, NAME, "").loaded(), format!("<!DOCTYPE p [{MIXED}]>\n{NAME}"));
    project.write("later.xml", &later);
    project.run(LOAD, &["later.xml"]);
    project.answers("string(/p)", json!(["AdaLovelace", "Ada\nLovelace"]));
    assert_eq!(project.exported("later.xml"), later);
}

#[test]
fn xml_space_holds_down_to_the_next_that_says_default() {
    let verse = r#"<verse xml:space="preserve"> <l><w>a</w> <w>b</w></l><l xml:space="default"> <w>c</w></l></verse>"#;
    let document = format!("<poem> {verse} <verse> <l> <w>d</w> </l> </verse></poem>");
    for annotations in ["", "{path: //verse, store: edge}", "{path: //verse, store: clob}"] {
        let project = project(None, &document, &format!("annotations: [{annotations}]")).loaded();
        project.answers("string(/poem)", json!([" a bcd"]));
        project.answers("count(//l[. = 'a b'])", json!(1));
        assert_has(&project.exported("doc.xml"), &[&verse.replace("\"> <w>c", "\"><w>c")]);
        assert_eq!(format(&project), 3);
    }
}

#[test]
fn xml_space_on_an_element_without_children_keeps_its_blank_text() {
    let project = project(None, r#"<p><w xml:space="preserve"> </w></p>"#, "").loaded_as_hybrid();
    project.answers("string(/p)", json!([" "]));
}

#[test]
fn the_workload_may_keep_all_white_space() {
    let document = "<list>\n\t<p> <w>Ada</w><!--c-->\n<w>Lovelace</w></p><p><w/></p>\n</list>";
    let project = project(None, document, "whitespace: keep").loaded();
    project.answers("/list/text() | //p/text()", json!(["\n\t", " ", "\n", "\n"]));
    project.answers("count(//p[. = ' Ada\nLovelace'])", json!(1));
    assert_eq!((project.exported("doc.xml"), format(&project)), (document.to_owned(), 3));

    project.write("later.xml", "<list> <p> <new> <w/> </new> </p> </list>");
    project.run(LOAD, &["--evolve", "later.xml"]);
    assert_eq!(project.exported("later.xml"), project.read("later.xml"));

    project.write("w.yaml", project.read("w.yaml").replace("keep", "drop"));
    assert_has(&project.exits(2, ADVISE, &[]).err, &["w.yaml:3", "keep"]);
}

#[test]
fn a_migration_loses_no_white_space_and_says_that_it_brings_none_back() {
    let project = project(Some(ELEMENTS), NAME, "").loaded_as_hybrid();
    project.write("keep.yaml", project.read("w.yaml") + "whitespace: keep");
    project.run(&["--workload", "keep.yaml", "--strategy", "hybrid", "--out", "keep"], &[]);
    assert_has(&project.migrate(0, "keep", &[]), &["does not come back", "--replace"]);
    project.run(&["load", "--design", "keep", "--db", "data.db", "--replace"], &[]);
    assert_eq!(project.exported("doc.xml"), NAME);

    assert_has(&project.migrate(2, "out", &[]), &["whitespace: keep"]);
    project.migrate(0, "out", &["--evolve"]);
    assert_eq!(project.exported("doc.xml"), NAME);
}

#[test]
fn export_adds_no_white_space_to_an_element_that_must_be_empty() {
    let schema = xsd(&format!(
        r#"<xs:element name="r"><xs:complexType><xs:sequence>
          <xs:element name="flag"><xs:complexType/></xs:element>
          <xs:element name="p" nillable="true" maxOccurs="2"><xs:complexType>{WORDS}</xs:complexType></xs:element>
        </xs:sequence></xs:complexType></xs:element>"#
    ));
    let (flag, nil) = ("<flag><!--c--><?go now?></flag>", r#"<p xsi:nil="true"><!--c--></p>"#);
    let document = format!(
        r#"<r xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{flag}{nil}<p><!--c--><w/></p></r>"#
    );
    let exported = project(Some(&schema), &document, "").loaded().exported("doc.xml");
    assert_has(&exported, &[flag, nil, "<p>\n    <!--c-->\n    <w/>\n  </p>"]);
}
