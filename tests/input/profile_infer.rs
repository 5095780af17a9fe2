//! The inferred XSD: the documents satisfy it, and it says what they agree on.

use proptest::prelude::*;
use shredwise::profile::{InferredSchema, fit};

use crate::profile_survey::{profile, profile_with};
use crate::schema_support::{Folder, XSI, assert_valid, read};

/// The main file, once xmllint and our own reader have both found the documents valid.
fn inferred(documents: &[impl AsRef<str>]) -> String {
    let (folder, inferred) = (Folder::new(), InferredSchema::new(&profile(documents), "my schema.xsd"));
    let paths: Vec<_> = inferred.files.iter().map(|(name, text)| folder.write(name, text)).collect();
    assert_valid(&paths[0], documents);
    let mut schema = read(&[&paths[0]]).unwrap().schema;
    let profile = profile_with(&schema, documents);
    assert_eq!(fit(&mut schema, &profile), []);
    inferred.files[0].1.clone()
}

#[test]
fn it_keeps_order_counts_and_types() {
    let text = inferred(&[
        "<r id='1'><day>2024-02-29</day><n>1</n><n>2.5</n><zip>01067</zip></r>",
        "<r id='2' ok='true'><day>2024-03-01</day><at>2024-03-01T08:00:00.5+01:00</at><n>-3</n><zip>10115</zip></r>",
    ]);
    let expected = r#"<xs:sequence>
        <xs:element name="day" type="xs:date"/> <xs:element name="at" type="xs:dateTime" minOccurs="0"/>
        <xs:element name="n" type="xs:decimal" maxOccurs="unbounded"/> <xs:element name="zip" type="xs:string"/>
        </xs:sequence>
        <xs:attribute name="id" type="xs:integer" use="required"/> <xs:attribute name="ok" type="xs:boolean"/>"#;
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    assert!(squeezed(&text).contains(&squeezed(expected)), "{text}");
}

#[test]
fn one_exception_among_thousands_decides_the_type() {
    let numbers: String = (0..9000).map(|n| format!("<n>{n}</n>")).collect();
    assert!(inferred(&[format!("<r>{numbers}<n>198?</n>{numbers}</r>")]).contains("xs:string"));
}

#[test]
fn it_admits_what_a_schema_cannot_simply_declare() {
    inferred(&[
        format!(
            "<r {XSI} xml:lang='en'><a xsi:nil='true'/><a><b/></a><c><d xsi:type='t'/></c><e><ſ/></e></r>"
        ),
        "<!DOCTYPE s [<!ATTLIST s k CDATA 'v'>]><s> </s>".into(),
        "<xs:t xmlns:xs='urn:other'><xs:u><plain/></xs:u></xs:t>".into(),
    ]);
}

fn element() -> impl Strategy<Value = String> {
    let name = || prop::sample::select(&["a", "b", "c", "p:a", "q:b"][..]);
    let attribute = || prop::sample::select(&["", "", " k='1'", " k='x'", " p:k='2'"][..]);
    let text = prop::sample::select(&["", "", "", " ", "7", "1.50", "true", "2024-02-29", "word"][..]);
    text.prop_map(String::from).prop_recursive(5, 40, 4, move |inner| {
        (name(), attribute(), prop::collection::vec(inner, 0..5)).prop_map(|(name, attribute, content)| {
            format!("<{name} xmlns:p='urn:p' xmlns:q='urn:q'{attribute}>{}</{name}>", content.concat())
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..crate::seeded() })]

    #[test]
    fn any_documents_satisfy_it(
        documents in prop::collection::vec(element().prop_filter("a root", |text| text.starts_with('<')), 1..5),
    ) {
        inferred(&documents);
    }
}
