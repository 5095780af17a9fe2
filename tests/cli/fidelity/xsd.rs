//! What XSD 1.0 allows loads: a root that only `xsi:type` makes valid, and a schema with unused gaps.

use serde_json::json;

use super::{XS, xsd};
use crate::support::{ADVISE, LOAD, Project, assert_has};

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
const NOTE: &str = r#"<xs:element name="note" type="xs:string"/>"#;
const LETTER: &str = r#"<xs:complexType name="Letter"><xs:sequence><xs:element name="to" type="xs:string"/>
    <xs:element name="cc" type="xs:string" minOccurs="0"/></xs:sequence></xs:complexType>"#;

fn project(body: &str, document: &str) -> Project {
    let workload = "schema: s.xsd\ndocuments: doc.xml\nqueries: ['count(//*)']\n";
    Project::with(&[("s.xsd", &xsd(body)), ("doc.xml", document), ("w.yaml", workload)])
}

#[test]
fn a_sampled_root_has_the_type_that_it_names() {
    let letter = |content: &str| format!(r#"<memo {XSI} xsi:type="Letter">{content}</memo>"#);
    let project = project(&format!("{NOTE}{LETTER}"), &letter("<to>Ann</to>"));
    let said = project.run(ADVISE, &["--strategy", "hybrid"]).err;
    assert!(!said.contains("warning"), "{said}");
    project.write("later.xml", letter("<to>Bo</to><cc>Cy</cc>"));
    project.run(LOAD, &["doc.xml", "later.xml"]);
    project.answers("/memo/*/text()", json!(["Ann", "Bo", "Cy"]));
}

#[test]
fn a_later_root_loads_if_its_type_is_known() {
    let project = project(&format!("{NOTE}{LETTER}"), "<note>hi</note>").loaded();
    project.write("unknown.xml", format!(r#"<memo {XSI} xsi:type="Parcel"/>"#));
    assert_has(&project.exits(2, LOAD, &["unknown.xml"]).err, &["no place for <memo>"]);
    for (name, text) in [
        ("letter.xml", format!(r#"<memo {XSI} xsi:type="Letter"><to>Ann</to></memo>"#)),
        ("number.xml", format!(r#"<n {XSI} {XS} xsi:type="xs:int">7</n>"#)),
    ] {
        project.write(name, &text);
        assert_has(&project.run(LOAD, &[name]).err, &["xsi:type", "queries/"]);
        project.exports(name, &text);
    }
    project.answers("string(/*)", json!(["hi", "Ann", "7"]));
    project.design("new", "{path: /note, store: edge}");
    project.migrate(0, "new", &[]);
    project.answers("string(/*)", json!(["hi", "Ann", "7"]));
}

#[test]
fn a_sampled_root_may_come_with_another_type_later() {
    let memo = |rest: &str| format!(r#"<memo {XSI} {XS} xsi:type={rest}</memo>"#);
    let parcel = r#"<xs:complexType name="Parcel"><xs:attribute name="kilos"/></xs:complexType>"#;
    let project = project(&format!("{LETTER}{parcel}"), &memo(r#""Letter"><to>Ann</to>"#)).loaded();
    project.write("invalid.xml", memo(r#""Letter"><from>Bo</from>"#));
    assert_has(&project.exits(2, LOAD, &["invalid.xml"]).err, &["no place for <from>"]);
    for (name, text) in [("parcel.xml", memo(r#""Parcel" kilos="3">"#)), ("n.xml", memo(r#""xs:int">7"#))] {
        project.write(name, &text);
        assert_has(&project.run(LOAD, &[name]).err, &["Widened", "queries/"]);
        project.exports(name, &text);
    }
    project.answers("concat(/memo, /memo/@kilos)", json!(["Ann", "3", "7"]));
}

#[test]
fn a_skipped_document_adds_no_root() {
    let project = project(&format!("{NOTE}{LETTER}"), "<note>hi</note>").loaded();
    project.write("cut.xml", format!(r#"<memo {XSI} xsi:type="Letter"><to>"#));
    let said = project.run(LOAD, &["--skip-invalid", "cut.xml"]).err;
    assert!(said.contains("skipped cut.xml: the document ends") && !said.contains("Widened"), "{said}");
}

/// Each is a part of the type of `<r>`, with a document that needs what it lacks.
const GAPS: [(&str, &str); 6] = [
    (r#"<xs:sequence><xs:element name="a" type="Gone" minOccurs="0"/></xs:sequence>"#, "<r><a/></r>"),
    (r#"<xs:sequence><xs:element ref="Gone" minOccurs="0"/></xs:sequence>"#, "<r><Gone/></r>"),
    (r#"<xs:choice minOccurs="0"><xs:group ref="Gone"/></xs:choice>"#, "<r><a/></r>"),
    (r#"<xs:attribute name="a" type="Gone"/>"#, r#"<r a=""/>"#),
    (r#"<xs:attribute ref="Gone"/>"#, r#"<r Gone=""/>"#),
    (r#"<xs:attributeGroup ref="Gone"/>"#, r#"<r a=""/>"#),
];

#[test]
fn a_missing_component_is_a_warning_until_a_document_needs_it() {
    for (gap, needing) in GAPS {
        let body = format!(r#"<xs:element name="r"><xs:complexType>{gap}</xs:complexType></xs:element>"#);
        let project = project(&body, "<r/>");
        assert_has(&project.run(ADVISE, &[]).err, &["warning", "`Gone` is not defined", "s.xsd:2"]);
        project.run(LOAD, &[]);
        project.exports("doc.xml", "<r/>");
        project.write("doc.xml", needing);
        assert_has(&project.exits(2, ADVISE, &[]).err, &["the documents have /r/", "`Gone`", "s.xsd:2"]);
    }
}

#[test]
fn what_is_built_on_a_missing_component_is_left_out_with_it() {
    let body = format!(
        r#"{NOTE}<xs:simpleType name="Codes"><xs:list itemType="Gone"/></xs:simpleType>
        <xs:complexType name="Coded"><xs:simpleContent><xs:extension base="Codes"/></xs:simpleContent></xs:complexType>
        <xs:element name="old" type="Coded"/><xs:element name="older" substitutionGroup="old"/>"#
    );
    let project = project(&body, "<note>hi</note>").loaded();
    project.answers("string(/note)", json!(["hi"]));
    project.write("doc.xml", "<older/>");
    assert_has(&project.exits(2, ADVISE, &[]).err, &["the documents have /older", "`Gone`"]);
}

#[test]
fn a_missing_include_is_a_warning_until_a_document_needs_it() {
    let body =
        format!(r#"<xs:include schemaLocation="lost.xsd"/>{NOTE}<xs:element name="old" type="Gone"/>"#);
    let project = project(&body, "<note>hi</note>");
    assert_has(&project.run(ADVISE, &[]).err, &["warning", "lost.xsd"]);
    project.run(LOAD, &[]);
    project.answers("string(/note)", json!(["hi"]));
    for needing in ["<old/>", "<other/>"] {
        project.write("doc.xml", needing);
        assert_has(&project.exits(2, ADVISE, &[]).err, &["the documents have", "lost.xsd"]);
    }
}
