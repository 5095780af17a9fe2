//! The annotated XSD: it validates the documents, and reads back as the same graph and notes.

use crate::random::Random;
use crate::schema_support::{Folder, XS, XSI, assert_valid, read, refusal, renumbered};
use shredwise::schema::{
    AttributeUse, Child, Content, ElementType, Note, Occurs, Schema, TypeId, ValueType, Wildcard, load,
};
use shredwise::xml::{Name, Resolver, XML_NAMESPACE, XSI_NAMESPACE};

fn notes() -> Vec<Note> {
    let note = |path: &str, settings: &[(&str, &str)]| Note {
        path: path.into(),
        settings: settings.iter().map(|&(key, value)| (key.into(), value.into())).collect(),
    };
    vec![
        note("/{urn:a}r/@k", &[("table", " \"<&]]>\n\t é"), ("column", "")]),
        note("", &[("path", "x"), ("odd key", "1"), ("k", "1"), ("k", "2")]),
    ]
}

#[test]
fn the_users_text_is_kept_and_earlier_notes_are_replaced() {
    let (input, first, second) = (Folder::new(), Folder::new(), Folder::new());
    let part = input.xsd("odd name/Con.xsd", "", r#"<xs:element name="r"/>"#);
    let text = format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' version='a>b'>\n<!-- kept -->\n<include schemaLocation='{}'/></schema>",
        part.display()
    );
    let loaded = read(&[&input.write("a.xsd", text)]).unwrap();
    let annotated = first.annotated(&loaded, &loaded.schema, &notes());
    drop(input);
    let text = std::fs::read_to_string(&annotated).unwrap();
    assert!(
        text.ends_with("\n<!-- kept -->\n<include schemaLocation='schema/_Con.xsd'/></schema>"),
        "{text}"
    );
    assert_valid(&annotated, &["<r/>"]);

    let again = read(&[&annotated]).unwrap();
    assert_eq!((&again.notes, &again.schema), (&notes(), &loaded.schema));
    assert_eq!(again.annotated_xsd(&again.schema, &notes()).unwrap()[0].1, text);
    assert_eq!(read(&[&second.annotated(&again, &again.schema, &notes()[1..])]).unwrap().notes, notes()[1..]);
}

#[test]
fn an_empty_schema_element_takes_notes_too() {
    let folder = Folder::new();
    let loaded = read(&[&folder.write("a.xsd", format!("<xs:schema {XS}/>"))]).unwrap();
    assert_eq!(read(&[&folder.annotated(&loaded, &loaded.schema, &notes())]).unwrap().notes, notes());
}

#[test]
fn several_schemas_get_a_driver() {
    let (input, output) = (Folder::new(), Folder::new());
    let given = [("a", "urn:a"), ("b", ""), ("c", "urn:a"), ("d", "urn:d")].map(|(name, namespace)| {
        input.xsd(&format!("{name}/main.xsd"), namespace, &format!(r#"<xs:element name="{name}"/>"#))
    });
    let loaded = read(&given.each_ref()).unwrap();
    let annotated = output.annotated(&loaded, &loaded.schema, &notes());
    drop(input);
    assert_valid(&annotated, &["<a xmlns='urn:a'/>", "<b/>", "<c xmlns='urn:a'/>", "<d xmlns='urn:d'/>"]);
    let again = read(&[&annotated]).unwrap();
    assert_eq!((again.schema, again.notes), (loaded.schema, notes()));
}

#[test]
fn a_dtd_becomes_an_xsd() {
    let folder = Folder::new();
    let dtd = "<!ELEMENT play (title, (scene | m:math)+, extra?)> <!ELEMENT title (#PCDATA)> <!ELEMENT extra ANY>
        <!ELEMENT scene (#PCDATA | scene)*> <!ELEMENT m:math EMPTY> <!ATTLIST scene id ID #REQUIRED xml:lang CDATA 'en'>
        <!ATTLIST m:math xmlns:m CDATA #FIXED 'urn:math'>";
    let loaded = read(&[&folder.write("play.dtd", dtd)]).unwrap();
    let annotated = folder.annotated(&loaded, &loaded.schema, &notes());
    assert_valid(
        &annotated,
        &[
            "<play><title>Hamlet</title><m:math xmlns:m='urn:math'/><scene id='a' xml:lang='da'>x</scene><extra>y<title/></extra></play>",
        ],
    );
    assert_eq!(renumbered(&read(&[&annotated]).unwrap().schema), renumbered(&loaded.schema));
}

#[test]
fn roots_that_no_hinted_schema_declares_are_written_out() {
    let folder = Folder::new();
    folder.xsd("x.xsd", "urn:x", r#"<xs:element name="x"/>"#);
    let document = format!(r#"<r {XSI} xsi:schemaLocation="urn:x x.xsd"/>"#);
    let loaded = load(&[], &[folder.write("a.xml", &document)], &Resolver::default()).unwrap();
    let mut widened = loaded.schema.clone();
    let type_id = widened.add(ElementType { inferred: true, ..ElementType::default() });
    widened[Schema::DOCUMENT].children.push(Child {
        nillable: false,
        name: Name::plain("r"),
        type_id,
        occurs: Occurs::Optional,
    });
    let annotated = folder.annotated(&loaded, &widened, &[]);
    assert_valid(&annotated, &[document]);
    assert_eq!(renumbered(&read(&[&annotated]).unwrap().schema), renumbered(&widened));
}

#[test]
fn random_graphs_read_back_equal_and_their_documents_validate() {
    let inferred = load(&[], &[], &Resolver::default()).unwrap();
    for seed in 0..200 {
        let (random, folder) = (&mut Random::new(seed), Folder::new());
        let schema = graph(random);
        let annotated = folder.annotated(&inferred, &schema, &notes());
        let again = read(&[&annotated]).unwrap();
        assert_eq!(renumbered(&again.schema), renumbered(&schema), "seed {seed}");
        assert_eq!((&again.notes, &again.warnings), (&notes(), &vec![]), "seed {seed}");
        assert_eq!(
            again.annotated_xsd(&again.schema, &notes()).unwrap(),
            inferred.annotated_xsd(&schema, &notes()).unwrap()
        );

        let roots = &schema[Schema::DOCUMENT].children;
        let documents: Vec<_> =
            roots.iter().cycle().take(6).map(|root| instance(&schema, root, 0, random)).collect();
        documents.iter().for_each(|document| assert_eq!(refusal(&schema, document), None, "seed {seed}"));
        assert_valid(&annotated, &documents);
    }
}

const NAMESPACES: [&str; 6] =
    ["", "", "urn:a", "urn:a", "http://example.org/b?c=d", "http://www.w3.org/2001/XMLSchema"];
const LOCALS: [&str; 6] = ["a", "A", "b-c", "string", "größe", "_document"];

fn graph(random: &mut Random) -> Schema {
    let count = 1 + random.below(6);
    let value_types =
        [None, None, Some(ValueType::Text), Some(ValueType::Decimal(Some(2))), Some(ValueType::Date)];
    let wildcard = |random: &mut Random| {
        let namespaces = vec!["urn:z z".to_owned(), random.pick(&NAMESPACES).to_owned()];
        random.one_in(7).then(|| {
            random.pick(&[Wildcard::ANY, Wildcard::Only(namespaces.clone()), Wildcard::Except(namespaces)])
        })
    };
    let mut schema = Schema::new(vec![ElementType::default(); count + 1]);
    for (index, element) in schema.types.iter_mut().enumerate() {
        for _ in 0..random.below(4) + usize::from(index == 0) {
            // XSD 1.0 cannot spell this letter.
            let local = if index > 0 && random.one_in(20) { "ș" } else { random.pick(&LOCALS) };
            let name = Name::new(random.pick(&NAMESPACES), local);
            let target = 1 + random.below(count);
            // Only later types are required, so that finite documents exist.
            let occurs =
                Occurs::new(index > 0 && target > index && random.one_in(2), index > 0 && random.one_in(3));
            if element.child(&name).is_none() {
                element.children.push(Child {
                    name,
                    type_id: TypeId(target as u32),
                    occurs,
                    nillable: false,
                });
            }
        }
        if index == 0 {
            continue;
        }
        for _ in 0..random.below(4) {
            let name = match random.below(12) {
                0 => Name::new(XML_NAMESPACE, "lang"),
                1 => Name::new(XSI_NAMESPACE, random.pick(&["type", "nil", "schemaLocation"])),
                _ => Name::new(random.pick(&NAMESPACES), random.pick(&LOCALS)),
            };
            if element.attribute(&name).is_none() {
                let required = &*name.namespace != XSI_NAMESPACE && random.one_in(2);
                let (value_type, is_id) = (random.pick(&value_types), random.one_in(5));
                element.attributes.push(AttributeUse { name, required, value_type, is_id });
            }
        }
        element.content =
            if random.one_in(2) { Content::Text(random.pick(&value_types)) } else { Content::Elements };
        (element.any_child, element.any_attribute) = (wildcard(random), wildcard(random));
        element.inferred = random.one_in(2);
    }
    schema
}

fn instance(schema: &Schema, child: &Child, depth: usize, random: &mut Random) -> String {
    let element = &schema[child.type_id];
    let mut tag = format!(r#"{} xmlns="{}""#, child.name.local, child.name.namespace);
    for (n, AttributeUse { name, required, .. }) in element.attributes.iter().enumerate() {
        let Name { local, namespace } = name;
        let is_written = *required || random.one_in(2);
        // On a root, a validator obeys `xsi:type` and `xsi:nil` whatever the schema says.
        if is_written && (depth > 0 || &**namespace != XSI_NAMESPACE) {
            tag += &match &**namespace {
                "" => format!(r#" {local}="v w""#),
                XML_NAMESPACE => format!(r#" xml:{local}="v w""#),
                _ => format!(r#" xmlns:p{n}="{namespace}" p{n}:{local}="v w""#),
            };
        }
    }
    let stranger = Name::new("urn:a", "stranger");
    tag.extend(element.admits_attribute(&stranger).then_some(r#" xmlns:s="urn:a" s:stranger="""#));
    let mut content = vec![if element.holds_text() { "words" } else { "\n " }.to_owned()];
    content.extend(
        element.admits_child(&stranger).then(|| r#"<stranger xmlns="urn:a">x<y/></stranger>"#.to_owned()),
    );
    for inner in &element.children {
        let (least, most) =
            (usize::from(inner.occurs.is_required()), 1 + usize::from(inner.occurs.repeats()));
        for _ in 0..if depth < 3 { least + random.below(most - least + 1) } else { least } {
            content.insert(random.below(content.len() + 1), instance(schema, inner, depth + 1, random));
        }
    }
    format!("<{tag}>{}</{}>", content.concat(), child.name.local)
}
