//! The writer, and seeded properties of reading and writing.

use crate::xml_support::{Folder, Trace, assert_refused, trace};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use shredwise::schema::from_dtd;
use shredwise::xml::{Attribute, Declaration, Dtd, Event, Name, QualifiedName, Sink, Tag, Writer, read_str};

const DTD: &str = "<!ENTITY % n 'b'><!ENTITY % on 'INCLUDE'><!ELEMENT a (%n;, (c | d)*)+><!-- é -->\
    <!ELEMENT b (#PCDATA | c)*><![%on;[<!ATTLIST b i ID #IMPLIED k (x|y) 'x' xmlns:p CDATA #FIXED 'u'>]]>\
    <![IGNORE[<![INCLUDE[ ]]>]]><!ENTITY e '<c>&#233;&f;</c>'><!ENTITY f 'v%n;'><!NOTATION o SYSTEM 'o'><?p d?>";
const BODY: &str =
    "<a xmlns='w'><b i=' é ' p:z=\"&f;&#10;\">t&e;<![CDATA[<]]>&lt;</b><!--c--><?p d?><d/></a>";
const SPLINTERS: &[&str] = &[
    "",
    "<",
    ">",
    "&",
    ";",
    "%",
    "'",
    "\"",
    "[",
    "]",
    "]]>",
    "(",
    ")",
    "|",
    ":",
    "/",
    "--",
    "é",
    "\r",
    " ",
    "%n;",
    "&e;",
    "&#",
    "<![",
    "<?",
    "<!--",
    "</a>",
    "<!DOCTYPE a [",
];

#[derive(Debug, Clone)]
enum Node {
    /// A namespace, an attribute's value, and children, each after some text.
    Element(&'static str, String, Vec<(String, Node)>),
    Comment(String),
    Instruction(String),
}

fn nodes() -> impl Strategy<Value = Node> {
    let text = || "[a<>&\\]\"' \t\r\né𝄞\u{85}\u{2028}]{0,8}";
    let leaf =
        prop_oneof!["[a<&> ]{0,5}".prop_map(Node::Comment), "([a<&>][a ]{0,3})?".prop_map(Node::Instruction)];
    leaf.prop_recursive(4, 30, 4, move |inner| {
        (select(&["", "u", "a&\"b"][..]), text(), vec((text(), inner), 0..4))
            .prop_map(|(namespace, value, children)| Node::Element(namespace, value, children))
    })
}

fn send(node: &Node, sink: &mut dyn Sink) -> shredwise::Result<()> {
    match node {
        Node::Comment(text) => sink.event(Event::Comment(text)),
        Node::Instruction(data) => sink.event(Event::Instruction { target: "p", data }),
        Node::Element(namespace, value, children) => {
            let prefix = if namespace.len() > 1 { "q" } else { "" };
            let name = QualifiedName { name: Name::new(namespace, "é"), prefix: prefix.into() };
            let key = QualifiedName { name: Name::plain("k"), prefix: "".into() };
            sink.event(Event::Start(Tag {
                name: &name,
                attributes: &[Attribute { name: key, value: value.clone() }],
                declarations: &[Declaration { prefix: prefix.into(), namespace: (*namespace).into() }],
            }))?;
            for (text, child) in children {
                if !text.is_empty() {
                    sink.event(Event::Text(text))?;
                }
                send(child, sink)?;
            }
            sink.event(Event::End)
        }
    }
}

/// `text` with a few short runs replaced by pieces of markup.
fn mutated(text: String) -> impl Strategy<Value = String> {
    vec((any::<Index>(), 0..4usize, select(SPLINTERS)), 1..4).prop_map(move |edits| {
        let mut characters: Vec<char> = text.chars().collect();
        for (place, length, splinter) in edits {
            let start = place.index(characters.len());
            characters.splice(start..characters.len().min(start + length), splinter.chars());
        }
        characters.into_iter().collect()
    })
}

fn rewritten(document: &str, mut writer: Writer<Vec<u8>>) -> String {
    read_str(document, &mut writer).unwrap();
    String::from_utf8(writer.into_inner()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_written_reads_back_the_same(node in nodes()) {
        let root = Node::Element("", String::new(), vec![(String::new(), node)]);
        let (mut sent, mut writer) = (Trace::default(), Writer::new(Vec::new()));
        send(&root, &mut sent).unwrap();
        send(&root, &mut writer).unwrap();
        prop_assert_eq!(Folder::new().trace(writer.into_inner()).unwrap(), sent.0);
    }

    #[test]
    fn a_mutated_document_is_refused_with_a_place_or_survives_rewriting(
        document in mutated(format!("<?xml version='1.0'?><!DOCTYPE a [{DTD}]>{BODY}")),
    ) {
        match Folder::new().trace(&document) {
            Ok(events) => prop_assert_eq!(trace(&rewritten(&document, Writer::new(Vec::new()))).unwrap(), events),
            Err(error) => prop_assert!(error.notice().location.as_ref().is_some_and(|place| place.line > 0)),
        }
    }

    #[test]
    fn a_mutated_dtd_is_refused_with_a_place_or_gives_a_whole_schema(text in mutated(DTD.into())) {
        let folder = Folder::new();
        match Dtd::read(&folder.write("a.dtd", text), &folder.resolver()) {
            Ok(dtd) => {
                let types = from_dtd(&dtd).types;
                let mut children = types.iter().flat_map(|each| &each.children);
                prop_assert!(children.all(|child| (1..types.len()).contains(&(child.type_id.0 as usize))));
            }
            Err(error) => prop_assert!(error.notice().location.as_ref().is_some_and(|place| place.line > 0)),
        }
    }
}

#[test]
fn the_document_that_is_mutated_is_sound() {
    assert!(trace(&format!("<!DOCTYPE a [{DTD}]>{BODY}")).unwrap().contains(r#"<{w}c>"évb"</>"#));
}

#[test]
fn only_a_document_gets_line_ends() {
    let document = "<!DOCTYPE a><!--c--><a b='&#9;\"'><c></c>]]&gt;&#13;</a>";
    let root = "<a b=\"&#9;&quot;\"><c/>]]&gt;&#13;</a>";
    assert_eq!(rewritten(document, Writer::new(Vec::new())), format!("<!DOCTYPE a><!--c-->{root}"));
    let mut writer = Writer::new(Vec::new());
    writer.write_declaration().unwrap();
    let expected = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE a>\n<!--c-->\n{root}\n");
    assert_eq!(rewritten(document, writer), expected);
}

#[test]
fn what_could_not_be_read_back_is_not_written() {
    let write = |event| Writer::new(Vec::new()).event(event);
    assert_refused(write(Event::Text("\u{1}")), "U+0001");
    assert_refused(write(Event::Comment("--><a>")), "a comment");
    assert_refused(write(Event::Instruction { target: "p", data: "?>" }), "a processing instruction");
}
