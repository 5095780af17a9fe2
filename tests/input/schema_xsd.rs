//! Each construct of XML Schema, and the graph that it gives.

use crate::schema_support::{Folder, XSI, checked, read, refusal, show, type_at};
use shredwise::schema::Schema;

fn schema(body: &str, documents: &[&str]) -> Schema {
    checked(&Folder::new().xsd("a.xsd", "", body), documents)
}

/// A schema whose root `r` has the complex type `content`.
fn root(content: &str, others: &str, documents: &[&str]) -> Schema {
    let root = format!(r#"<xs:element name="r"><xs:complexType>{content}</xs:complexType></xs:element>"#);
    schema(&(root + others), documents)
}

#[test]
fn occurrences_add_up_over_the_content_model() {
    let schema = root(
        r#"<xs:sequence>
          <xs:element name="a"/> <xs:element name="b" minOccurs="0"/> <xs:element name="gone" minOccurs="0" maxOccurs="0"/>
          <xs:choice>
            <xs:sequence><xs:element name="c"/><xs:element name="d"/></xs:sequence>
            <xs:sequence><xs:element name="e" maxOccurs="300"/><xs:element name="d"/></xs:sequence>
          </xs:choice>
          <xs:group ref="g" maxOccurs="2"/> <xs:element name="a" minOccurs="0"/>
        </xs:sequence>"#,
        r#"<xs:group name="g"><xs:sequence><xs:element name="f"/></xs:sequence></xs:group>"#,
        &["<r><a/><e/><e/><d/><f/><a/></r>"],
    );
    assert_eq!(show(&schema, "r"), "a+ b? c? d e* f+");
    assert_eq!(show(&schema, "r/a"), "ANY text");
    assert!(refusal(&schema, "<r><a/><f/></r>").is_some());
}

#[test]
fn all_nillable_and_mixed() {
    let schema = root(
        r#"<xs:all><xs:element name="full" type="T"/><xs:element name="void" type="T" nillable="true"/>
          <xs:element name="n" type="xs:int" nillable="1" minOccurs="0"/><xs:element name="m" type="xs:int"/></xs:all>"#,
        r#"<xs:complexType name="T" mixed="true"><xs:sequence><xs:element name="x"/></xs:sequence></xs:complexType>"#,
        &[&format!(r#"<r {XSI}><m>1</m><void xsi:nil="true"/><full>a<x/>b</full></r>"#)],
    );
    assert_eq!(
        ["r", "r/full", "r/void"].map(|path| show(&schema, path)),
        ["full void n? m", "x text", "x? text"]
    );
    assert_eq!(type_at(&schema, "r/n"), type_at(&schema, "r/m"));
}

#[test]
fn simple_types_become_value_types() {
    let cases = [
        ("xs:unsignedByte", "integer"),
        ("xs:decimal", "decimal"),
        ("xs:double", "double"),
        ("xs:boolean", "boolean"),
        ("xs:date", "date"),
        ("xs:dateTime", "timestamp"),
        ("xs:gYear", "text"),
        ("Small", "integer"),
        ("List", "text"),
        ("Number", "decimal"),
        ("Either", "text"),
    ];
    for (name, expected) in cases {
        let body = format!(
            r#"<xs:element name="r" type="{name}"/>
            <xs:simpleType name="Small"><xs:restriction>
              <xs:simpleType><xs:restriction base="xs:long"/></xs:simpleType><xs:maxInclusive value="9"/>
            </xs:restriction></xs:simpleType>
            <xs:simpleType name="List"><xs:list itemType="Small"/></xs:simpleType>
            <xs:simpleType name="Number"><xs:union memberTypes="Small xs:float"/></xs:simpleType>
            <xs:simpleType name="Either"><xs:union memberTypes="Small">
              <xs:simpleType><xs:restriction base="xs:date"/></xs:simpleType></xs:union></xs:simpleType>"#
        );
        assert_eq!(show(&schema(&body, &[]), "r"), format!("text:{expected}"), "{name}");
    }
}

#[test]
fn attributes_come_from_references_and_groups_and_defaults_do_not_require_them() {
    let schema = root(
        r#"<xs:attribute name="a" type="xs:int" default="1"/><xs:attributeGroup ref="outer"/>"#,
        r###"<xs:attribute name="global" type="xs:date"/>
        <xs:attributeGroup name="outer"><xs:attributeGroup ref="inner"/><xs:attribute name="b"/></xs:attributeGroup>
        <xs:attributeGroup name="inner"><xs:attribute ref="global" use="required"/>
          <xs:anyAttribute namespace="urn:x" processContents="skip"/></xs:attributeGroup>"###,
        &[r#"<r global="2020-01-01" xmlns:x="urn:x" x:y="1"/>"#],
    );
    assert_eq!(show(&schema, "r"), "@a:integer? @global:date @b:text?");
    assert!(refusal(&schema, r#"<r global="2020-01-01" other="1"/>"#).is_some());
}

#[test]
fn an_element_may_have_any_type_derived_from_its_own() {
    let schema = root(
        r#"<xs:sequence><xs:element name="any" type="Base" maxOccurs="9"/><xs:element name="narrow" type="Narrow" minOccurs="0"/></xs:sequence>"#,
        r#"<xs:complexType name="Base" abstract="true">
          <xs:sequence><xs:element name="id" type="xs:int"/><xs:element name="note" minOccurs="0"/></xs:sequence>
          <xs:attribute name="kept"/><xs:attribute name="dropped"/></xs:complexType>
        <xs:complexType name="Dated"><xs:complexContent><xs:extension base="Base">
          <xs:sequence><xs:element name="v" type="xs:date"/></xs:sequence><xs:attribute name="zone" use="required"/>
        </xs:extension></xs:complexContent></xs:complexType>
        <xs:complexType name="Nested"><xs:complexContent><xs:extension base="Base"><xs:sequence>
          <xs:element name="v"><xs:complexType><xs:all><xs:element name="w"/></xs:all></xs:complexType></xs:element>
        </xs:sequence></xs:extension></xs:complexContent></xs:complexType>
        <xs:complexType name="Narrow"><xs:complexContent><xs:restriction base="Base">
          <xs:sequence><xs:element name="id" type="xs:int"/></xs:sequence>
          <xs:attribute name="dropped" use="prohibited"/><xs:attribute name="kept" use="required"/>
        </xs:restriction></xs:complexContent></xs:complexType>"#,
        &[&format!(
            r#"<r {XSI}><any xsi:type="Dated" zone="z"><id>1</id><v>2020-01-01</v></any>
            <any xsi:type="Nested"><id>2</id><v><w/></v></any><any xsi:type="Narrow" kept=""><id>3</id></any></r>"#
        )],
    );
    assert_eq!(show(&schema, "r/any"), "id note? v? @kept:text? @dropped:text? @zone:text?");
    assert_eq!(show(&schema, "r/any/v"), "w? text");
    assert_eq!(show(&schema, "r/narrow"), "id @kept:text");
}

#[test]
fn simple_content_is_extended_and_restricted_and_may_replace_a_simple_type() {
    let schema = root(
        r#"<xs:sequence><xs:element name="whole" type="Whole"/><xs:element name="bare" type="xs:decimal"/>
          <xs:element name="either" type="Either"/></xs:sequence>"#,
        r#"<xs:simpleType name="Either"><xs:union memberTypes="xs:decimal xs:date"/></xs:simpleType>
        <xs:complexType name="Amount"><xs:simpleContent><xs:extension base="xs:decimal">
          <xs:attribute name="unit" use="required"/></xs:extension></xs:simpleContent></xs:complexType>
        <xs:complexType name="Whole"><xs:simpleContent><xs:restriction base="Amount">
          <xs:simpleType><xs:restriction base="xs:integer"/></xs:simpleType>
        </xs:restriction></xs:simpleContent></xs:complexType>"#,
        &[&format!(
            r#"<r {XSI}><whole unit="m">1</whole><bare xsi:type="Whole" unit="m">2</bare><either>3</either></r>"#
        )],
    );
    assert_eq!(show(&schema, "r/whole"), "@unit:text text:integer");
    assert_eq!(show(&schema, "r/bare"), "text:decimal");
    assert!(schema[type_at(&schema, "r/either")].admits_attribute(&shredwise::xml::Name::plain("unit")));
}

#[test]
fn substitutes_stand_in_for_their_heads() {
    let schema = root(
        r#"<xs:sequence><xs:element ref="head"/></xs:sequence>"#,
        r#"<xs:element name="head" type="xs:decimal" abstract="true"/>
        <xs:element name="son" substitutionGroup="head"/>
        <xs:element name="grandson" substitutionGroup="son" type="xs:int"/>"#,
        &["<r><grandson>1</grandson></r>", "<son>1.5</son>"],
    );
    assert_eq!(
        ["", "r", "r/son"].map(|path| show(&schema, path)),
        ["r? son? grandson?", "son? grandson?", "text:decimal"]
    );
}

#[test]
fn a_wildcard_may_match_a_declared_name() {
    let content = |any: &str| {
        format!(
            r#"<xs:sequence><xs:element name="a" type="xs:int"/><xs:any {any} minOccurs="0"/></xs:sequence>"#
        )
    };
    let global = r#"<xs:element name="a" type="xs:float"/>"#;
    let skipped = root(&content(r#"processContents="skip""#), global, &["<r><a>1</a><a b='c'><d/></a></r>"]);
    assert_eq!([show(&skipped, "r"), show(&skipped, "r/a")], ["a+ ANY", "ANY text"]);
    assert_eq!(show(&root(&content(""), global, &[]), "r/a"), "text:decimal");
    let other = root(
        &content(r###"namespace="##other" processContents="lax""###),
        "",
        &["<r><a>1</a><a xmlns='urn:x'/></r>"],
    );
    assert_eq!([show(&other, "r"), show(&other, "r/a")], ["a ANY", "text:integer"]);
}

#[test]
fn a_wildcard_of_one_derivation_may_match_a_name_of_another() {
    let schema = schema(
        r#"<xs:element name="r" type="Open"/>
        <xs:complexType name="Open"><xs:sequence><xs:any processContents="lax" maxOccurs="2"/></xs:sequence></xs:complexType>
        <xs:complexType name="Closed"><xs:complexContent><xs:restriction base="Open">
          <xs:sequence><xs:element name="a" type="xs:int"/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>"#,
        &["<r><a><b/></a><a c='d'/></r>"],
    );
    assert_eq!(show(&schema, "r"), "a* ANY");
}

#[test]
fn recursion_shares_types_and_keys_are_passed_over_and_unreferenced_roots_come_first() {
    let schema = schema(
        r#"<xs:element name="part" type="Part"/>
        <xs:element name="machine" type="Part">
          <xs:key name="k"><xs:selector xpath=".//part"/><xs:field xpath="@id"/></xs:key>
          <xs:keyref name="f" refer="k"><xs:selector xpath=".//part"/><xs:field xpath="@id"/></xs:keyref></xs:element>
        <xs:complexType name="Part"><xs:sequence><xs:element ref="part" minOccurs="0"/></xs:sequence>
          <xs:attribute name="id" type="xs:int"/></xs:complexType>"#,
        &["<machine><part id='1'><part id='2'/></part></machine>"],
    );
    assert_eq!(show(&schema, ""), "machine? part?");
    assert_eq!(type_at(&schema, "machine"), type_at(&schema, "part/part/part"));
}

#[test]
fn version_one_point_one_is_passed_over_with_a_note() {
    let folder = Folder::new();
    let path = folder.xsd(
        "a.xsd",
        "",
        r#"<xs:element name="r" type="T"><xs:alternative test="@k"><xs:complexType><xs:complexContent>
          <xs:extension base="T"><xs:attribute name="k"/></xs:extension></xs:complexContent></xs:complexType></xs:alternative></xs:element>
        <xs:complexType name="T"><xs:openContent><xs:any namespace="urn:x"/></xs:openContent>
          <xs:sequence><xs:element name="a" type="xs:dateTimeStamp"/></xs:sequence><xs:assert test="a"/></xs:complexType>"#,
    );
    let loaded = read(&[&path]).unwrap();
    assert_eq!(
        [show(&loaded.schema, "r"), show(&loaded.schema, "r/a")],
        ["a ANY @k:text?", "text:timestamp"]
    );
    assert!(loaded.warnings[0].message.contains("XSD 1.1"));
}

#[test]
fn includes_may_be_circular_and_chameleons_take_each_namespace() {
    let folder = Folder::new();
    folder.xsd("parts/common.xsd", "", r#"<xs:complexType name="T"><xs:all><xs:element ref="n"/></xs:all></xs:complexType><xs:element name="n" type="xs:int"/>"#);
    folder.xsd(
        "parts/a.xsd",
        "urn:a",
        r#"<xs:include schemaLocation="../a.xsd"/><xs:include schemaLocation="common.xsd"/>"#,
    );
    folder.xsd(
        "b.xsd",
        "urn:b",
        r#"<xs:include schemaLocation="parts\common.xsd"/><xs:element name="b" type="T"/>"#,
    );
    let main = folder.xsd(
        "a.xsd",
        "urn:a",
        r#"<xs:include schemaLocation="parts/a.xsd"/><xs:import namespace="urn:b" schemaLocation="https://example.org/b.xsd"/>
        <xs:import namespace="http://www.w3.org/XML/1998/namespace"/>
        <xs:element name="a"><xs:complexType><xs:sequence><xs:element name="t" type="T" form="unqualified"/>
          <xs:element xmlns:b="urn:b" ref="b:b"/></xs:sequence><xs:attribute ref="xml:lang"/></xs:complexType></xs:element>"#,
    );
    let document = "<a xmlns='urn:a' xml:lang='en'><t xmlns=''><n xmlns='urn:a'>1</n></t><b xmlns='urn:b'><n>2</n></b></a>";
    assert_eq!(show(&checked(&main, &[document]), "a"), "t b @lang:text?");
}

#[test]
fn redefinitions_build_on_each_other() {
    let folder = Folder::new();
    folder.xsd(
        "0.xsd",
        "",
        r#"<xs:element name="r" type="T"/><xs:complexType name="T"><xs:group ref="g"/></xs:complexType>
        <xs:group name="g"><xs:sequence><xs:element name="a"/></xs:sequence></xs:group>"#,
    );
    let redefine = |file: &str, earlier: &str, element: &str, more: &str| {
        let body = format!(
            r#"<xs:redefine schemaLocation="{earlier}">{more}<xs:complexType name="T"><xs:complexContent><xs:extension base="T">
            <xs:sequence>{element}</xs:sequence></xs:extension></xs:complexContent></xs:complexType></xs:redefine>"#
        );
        folder.xsd(file, "", &body)
    };
    let group = r#"<xs:group name="g"><xs:sequence><xs:group ref="g"/><xs:element name="b"/></xs:sequence></xs:group>"#;
    redefine("1.xsd", "0.xsd", r#"<xs:element name="c" type="T" minOccurs="0"/>"#, group);
    let schema = checked(&redefine("2.xsd", "1.xsd", r#"<xs:element name="d"/>"#, ""), &[]);
    assert_eq!([show(&schema, "r"), show(&schema, "r/c")], ["a b c? d"; 2]);
}
