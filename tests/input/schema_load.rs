//! Finding schemas, and refusing broken ones.

use crate::random::Random;
use crate::schema_support::{Folder, XS, XSI, checked, read, refusal, show};
use shredwise::error::ErrorKind;
use shredwise::schema::{Origin, Schema, load};
use shredwise::xml::Resolver;

const ROOT: &str = r#"<xs:element name="r" type="xs:int"/>"#;

#[test]
fn files_are_told_apart_by_content_and_their_roots_united() {
    let folder = Folder::new();
    let xsd = folder.xsd("a.dtd", "", ROOT);
    let dtd = folder.write("b.xsd", "<!-- <a> --><!ENTITY e '<i>x</i>'><!ELEMENT s (r)><!ELEMENT r (s?)>");
    assert_eq!([&xsd, &dtd].map(|path| read(&[path]).unwrap().origin), [Origin::Xsd, Origin::Dtd]);
    let both = read(&[&xsd, &dtd]).unwrap().schema;
    assert_eq!(["", "r", "s/r"].map(|path| show(&both, path)), ["r? s?", "s? text", "s?"]);
    assert!(read(&[&folder.write("empty", "")]).is_err());
}

#[test]
fn two_versions_of_a_format_are_alternatives() {
    let folder = Folder::new();
    let (old, new) = (folder.xsd("1.xsd", "", ROOT), folder.xsd("2.xsd", "", &ROOT.replace("int", "float")));
    assert_eq!(show(&read(&[&old, &new]).unwrap().schema, "r"), "text:decimal");
}

#[test]
fn documents_name_their_own_schemas() {
    let folder = Folder::new();
    folder.xsd("r.xsd", "urn:r", ROOT);
    let hinted = format!(
        r#"<r xmlns="urn:r" {XSI} xsi:schemaLocation="urn:r http://example.org/r.xsd urn:x x.xsd">1</r>"#
    );
    let load_for = |texts: &[&str]| {
        let documents: Vec<_> =
            texts.iter().zip(0..).map(|(text, n)| folder.write(&format!("{n}.xml"), text)).collect();
        load(&[], &documents, &Resolver::default()).unwrap()
    };
    let loaded = load_for(&[&hinted, &hinted, "<malformed"]);
    assert_eq!((loaded.origin, show(&loaded.schema, "r")), (Origin::Xsd, "text:integer".into()));
    assert!(matches!(&loaded.warnings[..], [only] if only.message.contains("x.xsd")));

    let loaded =
        load_for(&["<!DOCTYPE d [<!ELEMENT d EMPTY>]><d/>", "<!DOCTYPE e [<!ELEMENT e EMPTY>]><e/>"]);
    assert_eq!((loaded.origin, show(&loaded.schema, "")), (Origin::Dtd, "d? e?".into()));
    let loaded = load_for(&["<plain/>", "<!DOCTYPE d [<!ENTITY e 'x'>]><d>&e;</d>"]);
    assert_eq!((loaded.origin, loaded.schema), (Origin::Inferred, Schema::default()));
}

#[test]
fn with_no_documents_a_missing_file_is_an_error_if_every_root_needs_it() {
    let folder = Folder::new();
    let import = r#"<xs:import namespace="urn:x" schemaLocation="/nowhere/lost.xsd"/>"#;
    let unused = folder.xsd("a.xsd", "", &format!("{import}{ROOT}"));
    assert!(read(&[&unused]).unwrap().warnings[0].message.contains("lost.xsd"));
    checked(&unused, &["<r>1</r>"]);
    let used = format!(r#"{import}<xs:element name="r" xmlns:x="urn:x" type="x:T"/>"#);
    for body in [&used, r#"<xs:include schemaLocation="lost.xsd"/>"#] {
        let error = read(&[&folder.xsd("a.xsd", "", body)]).unwrap_err().to_string();
        assert!(
            error.contains("a.xsd:2:1") && error.contains(folder.path().join("lost.xsd").to_str().unwrap()),
            "{error}"
        );
    }
}

#[test]
fn a_namesake_of_a_missing_import_is_not_taken_for_it() {
    let import = r#"<xs:import namespace="urn:x" schemaLocation="http://example.org/x/b.xsd"/>"#;
    let folder = Folder::new();
    folder.xsd("b.xsd", "", ROOT);
    let loaded = read(&[&folder.xsd("a.xsd", "", &format!("{import}{ROOT}"))]).unwrap();
    assert!(loaded.warnings[0].message.contains("target namespace"));
}

#[test]
fn a_catalog_locates_an_import_by_its_namespace() {
    let folder = Folder::new();
    folder.xsd(
        "vendor/x.xsd",
        "urn:x",
        r#"<xs:simpleType name="T"><xs:restriction base="xs:date"/></xs:simpleType>"#,
    );
    folder.write(
        "catalog.xml",
        r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><uri name="urn:x" uri="vendor/x.xsd"/></catalog>"#,
    );
    let main = folder.xsd(
        "a.xsd",
        "",
        r#"<xs:import namespace="urn:x"/><xs:element name="r" xmlns:x="urn:x" type="x:T"/>"#,
    );
    assert_eq!(show(&checked(&main, &["<r>2020-01-01</r>"]), "r"), "text:date");
}

#[test]
fn a_schema_may_have_entities_and_any_encoding() {
    let text = format!(
        "\u{feff}<?xml version='1.0' encoding='UTF-16'?>\r\n<!DOCTYPE xs:schema [<!ENTITY % p ''><!ENTITY n 'xs:int'>]>\r\n\
         <xs:schema {XS}><xs:element name='größe' type='&n;'/></xs:schema>"
    );
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        show(&checked(&Folder::new().write("a.xsd", bytes), &["<größe>1</größe>"]), "größe"),
        "text:integer"
    );
}

#[test]
fn faults_are_reported_with_their_place() {
    let cases = [
        (r#"<xs:element name="r" type="xs:strng"/>"#, 1, "did you mean `string`"),
        (r#"<xs:element name="r" type="p:T"/>"#, 1, "prefix"),
        (r#"<xs:element type="xs:int"/>"#, 1, "needs the attribute `name`"),
        (r#"<xs:element name="r"/><xs:element name="r" type="xs:int"/>"#, 23, "twice"),
        (r#"<xs:group name="g"><xs:all><xs:elemnt/></xs:all></xs:group>"#, 28, "`elemnt`"),
        (r#"<xs:group name="g"><xs:all minOccurs="few"/></xs:group>"#, 20, "whole number"),
        (r#"<xs:group name="g"><xs:choice><xs:group ref="g"/></xs:choice></xs:group>"#, 1, "itself"),
        (r#"<xs:attributeGroup name="g"><xs:attributeGroup ref="g"/></xs:attributeGroup>"#, 1, "itself"),
        (r#"<xs:simpleType name="T"><xs:union memberTypes="T"/></xs:simpleType>"#, 1, "itself"),
        (r#"<xs:element name="r" substitutionGroup="r"/>"#, 1, "itself"),
        (
            r#"<xs:complexType name="T"><xs:simpleContent><xs:extension base="T"/></xs:simpleContent></xs:complexType>"#,
            1,
            "itself",
        ),
        (r#"<xs:element name=r/>"#, 18, "well-formed"),
    ];
    for (body, column, words) in cases {
        let error = read(&[&Folder::new().xsd("a.xsd", "", body)]).unwrap_err();
        let place = error.notice().location.clone().unwrap();
        assert_eq!((error.kind(), place.line, place.column), (ErrorKind::Input, 2, column), "{error}");
        assert!(place.file.ends_with("a.xsd") && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn depth_costs_no_stack() {
    const DEPTH: usize = 5000;
    let folder = Folder::new();
    let outcome = |body: String| read(&[&folder.xsd("a.xsd", "", &body)]);
    let nest = |open: &str, close: &str| open.repeat(DEPTH) + &close.repeat(DEPTH);
    let elements =
        nest(r#"<xs:element name="e"><xs:complexType><xs:all>"#, "</xs:all></xs:complexType></xs:element>");
    assert_eq!(outcome(elements).unwrap().schema.types.len(), DEPTH + 1);

    let groups = format!(r#"<xs:group name="g">{}</xs:group>"#, nest("<xs:choice>", "</xs:choice>"));
    let derive = |n: usize| {
        format!(
            r#"<xs:complexType name="T{n}"><xs:complexContent><xs:extension base="T{}"/></xs:complexContent></xs:complexType>"#,
            n + 1
        )
    };
    let bases = (0..DEPTH).map(derive).collect::<String>() + &format!(r#"<xs:complexType name="T{DEPTH}"/>"#);
    for body in [groups, bases] {
        assert!(outcome(body).unwrap_err().to_string().contains("nested more than"));
    }
}

#[test]
fn groups_that_double_at_each_level_are_read_once_and_entities_are_bounded() {
    let group = |n: usize| {
        format!(
            r#"<xs:group name="g{n}"><xs:sequence><xs:group ref="g{0}"/><xs:group ref="g{0}"/></xs:sequence></xs:group>"#,
            n + 1
        )
    };
    let body = (0..60).map(group).collect::<String>()
        + r#"<xs:group name="g60"><xs:all><xs:element name="a"/></xs:all></xs:group>
        <xs:element name="r"><xs:complexType><xs:group ref="g0"/></xs:complexType></xs:element>"#;
    let folder = Folder::new();
    assert_eq!(show(&read(&[&folder.xsd("a.xsd", "", &body)]).unwrap().schema, "r"), "a+");

    let (long, many) = ("x".repeat(100_000), "&e;".repeat(100_000));
    let swollen = folder
        .write("b.xsd", format!("<!DOCTYPE s [<!ENTITY e '{long}'>]><xs:schema {XS}>{many}</xs:schema>"));
    assert!(read(&[&swollen]).unwrap_err().to_string().contains("expand"));
}

/// A random particle, and what writes a random instance of it.
type Particle = (String, Box<dyn Fn(&mut Random) -> String>);

fn particle(random: &mut Random, depth: usize) -> Particle {
    const NAMES: [&str; 3] = ["a", "b", "c"];
    let (least, most) = random.pick(&[(1, 1), (1, 1), (1, 1), (0, 1), (1, 2), (0, 2), (0, 0)]);
    let bounds = format!(r#"minOccurs="{least}" maxOccurs="{most}""#);
    let (text, once): Particle = if depth > 0 && !random.one_in(3) {
        let kind = random.pick(&["sequence", "choice"]);
        let parts: Vec<_> = (0..=random.below(3)).map(|_| particle(random, depth - 1)).collect();
        let text = format!(
            "<xs:{kind} {bounds}>{}</xs:{kind}>",
            parts.iter().map(|part| &*part.0).collect::<String>()
        );
        // A particle that may not occur is no alternative.
        let parts: Vec<_> = parts
            .into_iter()
            .filter(|part| !part.0.split('>').next().unwrap().contains(r#"maxOccurs="0""#))
            .collect();
        let write = move |random: &mut Random| match kind {
            "choice" if !parts.is_empty() => parts[random.below(parts.len())].1(random),
            _ => parts.iter().map(|part| part.1(random)).collect(),
        };
        (text, Box::new(write))
    } else if random.one_in(10) {
        let write = |random: &mut Random| format!("<{0} k='v'><z/></{0}>", random.pick(&NAMES));
        (format!(r#"<xs:any processContents="skip" {bounds}/>"#), Box::new(write))
    } else {
        let name = random.pick(&NAMES);
        (
            format!(r#"<xs:element name="{name}" type="xs:int" {bounds}/>"#),
            Box::new(move |_| format!("<{name}>1</{name}>")),
        )
    };
    (
        text,
        Box::new(move |random| (0..least + random.below(most - least + 1)).map(|_| once(random)).collect()),
    )
}

#[test]
fn every_instance_of_random_derived_types_is_admitted() {
    let folder = Folder::new();
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let [base, left, right] = [(); 3].map(|()| particle(random, 3));
        let extension = |name: &str, particle: &str| {
            format!(
                r#"<xs:complexType name="{name}"><xs:complexContent><xs:extension base="T">
                <xs:sequence>{particle}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>"#
            )
        };
        let body = format!(
            r#"<xs:element name="r" type="T"/><xs:complexType name="T"><xs:sequence>{}</xs:sequence></xs:complexType>{}{}"#,
            base.0,
            extension("L", &left.0),
            extension("R", &right.0)
        );
        let schema = read(&[&folder.xsd("a.xsd", "", &body)]).unwrap().schema;
        for _ in 0..20 {
            let (name, more) = random.pick(&[("T", None), ("L", Some(&left)), ("R", Some(&right))]);
            let content = base.1(random) + &more.map(|more| more.1(random)).unwrap_or_default();
            let document = format!(r#"<r {XSI} xsi:type="{name}">{content}</r>"#);
            assert_eq!(refusal(&schema, &document), None, "seed {seed}: {document}");
        }
    }
}

#[test]
fn mutated_schemas_are_read_or_refused() {
    let folder = Folder::new();
    folder.xsd(
        "b.xsd",
        "",
        r#"<xs:complexType name="B"><xs:sequence><xs:element ref="m"/></xs:sequence></xs:complexType>"#,
    );
    let original = format!(
        r#"<?xml version="1.0" encoding="us-ascii"?><!DOCTYPE s [<!ENTITY e "<xs:include schemaLocation='b.xsd'/>">]>
        <xs:schema {XS}>&e;<xs:redefine schemaLocation="b.xsd"><xs:complexType name="B"><xs:complexContent>
        <xs:extension base="B"><xs:group ref="g" maxOccurs="2"/></xs:extension></xs:complexContent></xs:complexType></xs:redefine>
        <xs:annotation><xs:appinfo><mapping xmlns="urn:shredwise:mapping"><place path="/r" k="v"/></mapping></xs:appinfo></xs:annotation>
        <xs:element name="r" type="B" nillable="true"/><xs:element name="m" substitutionGroup="r"/>
        <xs:group name="g"><xs:choice><xs:element name="s" type="S"/><xs:any namespace="urn:x"/></xs:choice></xs:group>
        <xs:simpleType name="S"><xs:union memberTypes="xs:int U"/></xs:simpleType>
        <xs:simpleType name="U"><xs:restriction base="xs:date"/></xs:simpleType>
        <xs:attributeGroup name="h"><xs:attribute name="a" type="U"/></xs:attributeGroup></xs:schema>"#
    );
    let pieces: Vec<_> = original.split_inclusive(['"', '>', ':', ' ']).collect();
    let mut outcomes = [0, 0];
    for seed in 0..3000 {
        let random = &mut Random::new(seed);
        let mut mutated = pieces.clone();
        for _ in 0..=random.below(2) {
            let at = random.below(pieces.len());
            // A piece that ends alike often leaves the XML well-formed, and so reaches the reader.
            let alike: Vec<_> = pieces
                .iter()
                .copied()
                .filter(|piece| piece.chars().last() == pieces[at].chars().last())
                .collect();
            mutated[at] =
                if random.one_in(5) { random.pick(&["", "é", "<", "&e;"]) } else { random.pick(&alike) };
        }
        let outcome = read(&[&folder.write("a.xsd", mutated.concat())]);
        outcomes[usize::from(outcome.is_ok())] += 1;
        match outcome {
            Ok(loaded) => drop(loaded.annotated_xsd(&loaded.schema, &loaded.notes).unwrap()),
            Err(error) => assert!(error.notice().location.is_some(), "seed {seed}: {error}"),
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
