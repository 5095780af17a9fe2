//! The annotating attributes of UserMap, XCacheDB and ShreX.

use crate::support::{ADVISE, Project, assert_has};
use crate::{element, leaves, xsd};

const QUERIES: &str = "queries: [count(//bird)]\npropagate: off\n";
const BIRDS: &str = r#"<birds><bird ring="17"><name>Wren</name><grams>9</grams>
    <nest><site>bank</site><eggs>6</eggs></nest><call>trill</call></bird></birds>"#;

fn project(schema: &str) -> Project {
    let workload = format!("schema: s.xsd\ndocuments: [doc.xml]\n{QUERIES}");
    Project::with(&[("s.xsd", schema), ("doc.xml", BIRDS), ("w.yaml", &workload)])
}

/// A schema with named types, references and a group, in which each `{marker}` stands for attributes.
fn birds(attributes: &[(&str, &str)]) -> Project {
    let mut body = r#"<xs:element name="birds" {birds}><xs:complexType><xs:sequence>
  <xs:element name="bird" type="Bird" maxOccurs="unbounded" {bird}/>
</xs:sequence></xs:complexType></xs:element>
<xs:complexType name="Animal"><xs:sequence {sequence}>
  <xs:element name="name" type="xs:string" {name}/><xs:element name="grams" type="Weight" {grams}/>
</xs:sequence><xs:attribute ref="ring" {ring-reference}/></xs:complexType>
<xs:complexType name="Bird"><xs:complexContent><xs:extension base="Animal"><xs:group ref="habits"/>
</xs:extension></xs:complexContent></xs:complexType>
<xs:group name="habits"><xs:sequence>
  <xs:element ref="nest" {nest-reference}/><xs:element name="call" type="xs:string" maxOccurs="9" {call}/>
</xs:sequence></xs:group>
<xs:element name="nest" type="Nest" {nest}/>
<xs:complexType name="Nest" {Nest}><xs:sequence>
  <xs:element name="site" type="xs:string" {site}/><xs:element name="eggs" type="xs:int"/>
</xs:sequence></xs:complexType>
<xs:simpleType name="Measure" {Measure}><xs:restriction base="xs:string"/></xs:simpleType>
<xs:simpleType name="Weight"><xs:restriction base="Measure"/></xs:simpleType>
<xs:simpleType name="Unused" {Unused}><xs:restriction base="xs:string"/></xs:simpleType>
<xs:attribute name="ring" type="xs:string" {ring}/>"#
        .to_owned();
    for (marker, text) in attributes {
        body = body.replace(&format!("{{{marker}}}"), text);
    }
    project(&xsd(&body.split(['{', '}']).step_by(2).collect::<String>()))
}

#[track_caller]
fn tables(attributes: &[(&str, &str)]) -> Vec<String> {
    let project = birds(attributes).loaded_as_hybrid();
    project.exports("doc.xml", BIRDS);
    project.round_trips(QUERIES);
    project.tables().into_iter().filter(|table| table != "birds()").collect()
}

#[test]
fn xcachedb_outlines_inlines_and_renames() {
    let attributes = [
        ("bird", r#"xc:RENAME="fowl""#),
        ("name", r#"xc:RENAME="title""#),
        ("nest", r#"xc:TABLE="" xc:RENAME="home""#),
        ("call", r#"xc:INLINE="true""#),
        ("ring", r#"xc:RENAME="band""#),
    ];
    assert_eq!(tables(&attributes), ["call(value)", "fowl(band, title, grams, call)", "home(site, eggs)"]);
}

#[test]
fn xcachedb_keeps_text_alone_or_as_well_and_in_a_table_if_asked() {
    let with = |attributes| tables(&[("nest", attributes)]).join(" ");
    assert_eq!(with(r#"xc:BLOB_ONLY="" xc:RENAME="home""#), "bird(ring, name, grams, home) call(value)");
    assert_eq!(with(r#"xc:BLOB_ONLY="" xc:TABLE="""#), "bird(ring, name, grams) call(value) nest(as_xml)");
    assert_eq!(
        with(r#"xc:STORE_BLOB="""#),
        "bird(ring, name, grams, nest_site, nest_eggs) bird_xml(nest_as_xml) call(value)"
    );
}

#[test]
fn shrex_is_read_in_both_namespaces_and_on_types() {
    let attributes = [
        ("name", r#"old:outline="true" old:tablename="label" old:fieldname="word""#),
        ("Measure", r#"shrex:columnname="mass""#),
        ("Nest", r#"shrex:edgemapping="true""#),
        ("call", r#"shrex:maptoclob="1""#),
    ];
    assert_eq!(tables(&attributes), ["bird(ring, mass)", "call(as_xml)", "label(word)"]);
}

#[test]
fn sql_types_are_understood_as_sql_means_them() {
    let cases = [
        ("NUMBER(10)", "integer"),
        ("numeric(12, 2)", "decimal(2)"),
        ("FLOAT(24)", "decimal"),
        ("VARCHAR2(80)", "text"),
    ];
    for (written, expected) in cases {
        let project = birds(&[("grams", &format!(r#"shrex:sqltype="{written}" shrex:columnname="mass""#))]);
        assert_has(&project.messages(0), &["gives the type but no limit"]);
        assert_has(
            &project.read("out/schema.annotated.xsd"),
            &[&format!(r#"column="mass" type="{expected}""#)],
        );
    }
}

#[test]
fn a_structure_scheme_numbers_the_whole_document() {
    for (value, is_dewey) in [("Dewey", true), ("KFO", false)] {
        let project = birds(&[("birds", &format!(r#"shrex:structurescheme="{value}""#))]);
        project.run(ADVISE, &[]);
        assert_eq!(project.read("out/schema.sql").contains("dewey"), is_dewey);
    }
    let project = birds(&[]);
    project.write("s.xsd", project.read("s.xsd").replacen(' ', r#" old:identityscheme="Dewey" "#, 1));
    project.run(ADVISE, &[]);
    assert_has(&project.read("out/schema.sql"), &["dewey"]);
}

#[test]
fn a_reference_prevails_over_its_declaration_and_that_over_its_type() {
    let attributes = [
        ("Nest", r#"shrex:maptoclob="true" shrex:tablename="by_type""#),
        ("nest", r#"shrex:maptoclob="false" shrex:tablename="by_declaration""#),
        ("nest-reference", r#"shrex:tablename="by_reference""#),
        ("ring", r#"shrex:columnname="declared""#),
        ("ring-reference", r#"shrex:columnname="referred""#),
    ];
    assert_eq!(
        tables(&attributes),
        ["bird(referred, name, grams)", "by_reference(site, eggs)", "call(value)"]
    );
}

#[test]
fn a_clash_points_at_both_attributes_in_whichever_files() {
    let (clob, outline) = (r#"usermap:TOCLOB="true""#, r#"usermap:INOUT="outline""#);
    let project = birds(&[("nest", clob), ("site", outline)]);
    let whole = project.read("s.xsd");
    let (start, end) =
        (whole.find(r#"<xs:complexType name="Nest""#).unwrap(), whole.find("<xs:simpleType").unwrap());
    project.write("parts/nest.xsd", xsd(&whole[start..end]));
    let include = "\n<xs:include schemaLocation=\"parts/nest.xsd\"/>\n";
    project.write("s.xsd", whole.replace(&whole[start..end], "").replacen('\n', include, 1));
    let places = [project.location("s.xsd", clob), project.location("parts/nest.xsd", outline)];
    assert_has(&project.messages(2), &[&places[0], &places[1], "would be lost"]);
}

#[test]
fn usermap_forbids_outlining_what_is_text() {
    let project = birds(&[("nest", r#"usermap:TOCLOB="true" usermap:INOUT="outline""#)]);
    let places = ["usermap:TOCLOB", "usermap:INOUT"].map(|text| project.location("s.xsd", text));
    assert_has(&project.messages(2), &[&places[0], &places[1]]);
}

#[test]
fn a_clash_with_the_workload_points_at_both_files() {
    let project = birds(&[("name", r#"usermap:INOUT="outline""#)]);
    project.append("w.yaml", "annotations: [{path: //name, store: inline}]");
    let places = [project.location("s.xsd", "usermap:INOUT"), project.location("w.yaml", "//name")];
    assert_has(&project.messages(2), &[&places[0], &places[1], "disagree"]);
}

#[test]
fn an_imported_file_is_read_too() {
    let nest = element("nest", r#"shrex:tablename="home""#, &leaves(&["site"]));
    let root = element("bird", "", &[r#"<xs:element ref="n:nest" xmlns:n="urn:nests"/>"#.to_owned()]);
    let project =
        project(&xsd(&format!(r#"<xs:import namespace="urn:nests" schemaLocation="n.xsd"/>{root}"#)));
    project.write("n.xsd", xsd(&nest).replacen(' ', r#" targetNamespace="urn:nests" "#, 1));
    project.write("doc.xml", r#"<bird><n:nest xmlns:n="urn:nests"><site>bank</site></n:nest></bird>"#);
    project.run(ADVISE, &[]);
    assert_eq!(project.tables(), ["bird()", "home(site)"]);
    project.round_trips(QUERIES);
}

#[test]
fn an_unknown_name_or_value_is_refused_with_a_remedy_even_where_unused() {
    let cases = [
        ("nest", r#"usermap:GENERIC="egde""#, "did you mean `edge`?"),
        ("nest", r#"usermap:SCHEMA="xrel""#, "basic, shared, hybrid"),
        ("nest", r#"shrex:tabelname="t""#, "did you mean `tablename`?"),
        ("nest", r#"xc:RENAME="""#, "give a name"),
        ("nest", r#"shrex:tablename="sqlite_x""#, "keeps that name"),
        ("birds", r#"shrex:structurescheme="prefix""#, "KFO, interval, dewey"),
        ("Unused", r#"xc:DATATYPE="GEOMETRY""#, "use VARCHAR"),
    ];
    for (marker, attribute, remedy) in cases {
        let project = birds(&[(marker, attribute)]);
        assert_has(&project.messages(2), &[&project.location("s.xsd", attribute), remedy]);
    }
}

#[test]
fn a_meaning_that_cannot_be_given_is_a_warning_at_the_attribute() {
    let cases = [
        ("ring", r#"shrex:outline="true""#, "always stored with its element"),
        ("sequence", r#"shrex:tablename="t""#, "a group is no node"),
        ("nest", r#"xc:RENAME="home""#, "has no column of its own"),
        ("Unused", r#"shrex:sqltype="DATE""#, "on no path that is in use"),
        ("nest", r#"sw:redundant="true""#, "nothing here asks for a second storage"),
        ("nest", r#"other:TABLE="NESTS" xmlns:other="urn:another-tool""#, "XCacheDB has no such value"),
    ];
    for (marker, attribute, reason) in cases {
        let project = birds(&[(marker, attribute)]);
        assert_has(&project.messages(0), &[&project.location("s.xsd", attribute), reason]);
        assert_eq!(
            project.tables(),
            ["bird(ring, name, grams, nest_site, nest_eggs)", "birds()", "call(value)"]
        );
    }
}

#[test]
fn capitals_are_read_in_any_namespace_and_get_one_if_they_have_none() {
    let attributes =
        [("nest", r#"TABLE="" RENAME="home""#), ("name", r#"u:INOUT="outline" xmlns:u="urn:u""#)];
    assert_eq!(tables(&attributes), ["bird(ring, grams)", "call(value)", "home(site, eggs)", "name(value)"]);
}
