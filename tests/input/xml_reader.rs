//! Documents to events, and the faults and limits that stop them.

use crate::xml_support::{Folder, assert_refused, trace};
use shredwise::xml::{Event, MAX_DEPTH, Name, Sink, read_document, read_prolog};
use shredwise::{Error, Result};

#[test]
fn documents_give_their_events() {
    for (document, events) in [
        ("\n <?xml version='1.0'?>\n<?p  d ?><a/>\n<!--c-->", "<?p|d ?><a></><!--c-->"),
        ("<a>x<![CDATA[<]]>&amp;&#x41;&#66;]]<![CDATA[]]></a >", r#"<a>"x<&AB]]"</>"#),
        ("<a><![CDATA[]]></a>", "<a></>"),
        ("<a>x<!--c-->y<?p?></a>", r#"<a>"x"<!--c-->"y"<?p|?></>"#),
        ("<a b = ' 1\r\n2\t&#10;\"'>1\r\n2\r3&#13;</a>", r#"<a b=" 1 2 \n\"">"1\n2\n3\r"</>"#),
        ("<größe 名='1'/>", r#"<größe 名="1"></>"#),
        (
            "<a p:x='1' xmlns='u' y='2' xmlns:p='v'><a xmlns=''/><a/></a>",
            r#"<{u}a xmlns:="u" xmlns:p="v" p:{v}x="1" y="2"><a xmlns:=""></><{u}a></></>"#,
        ),
        ("<a xml:lang='de'/>", r#"<a xml:{http://www.w3.org/XML/1998/namespace}lang="de"></>"#),
        (
            "<!DOCTYPE a [<!ENTITY e 'y<b>&f;</b>z'><!ENTITY f '&#38;#60;'>]><a>x&e;w</a>",
            r#"<a>"xy"<b>"<"</>"zw"</>"#,
        ),
        ("<!DOCTYPE a [<!ENTITY e \"'&#10;&#38;#10;\">]><a b='&e;'/>", r#"<a b="' \n"></>"#),
        ("<!DOCTYPE a [<!-- ]> ' --><?p ]>?><!ENTITY e ']>'><!ENTITY e 'late'>]><a>&e;</a>", r#"<a>"]>"</>"#),
        (
            "<!DOCTYPE a [<!ATTLIST a t NMTOKENS #IMPLIED d CDATA ' 1 ' e (x|y) ' x ' g CDATA '0' \
             xmlns CDATA #FIXED 'u'><!ATTLIST a d CDATA 'late'>]><a t=' p  q ' g=' 2 '/>",
            r#"<{u}a xmlns:="u" t="p q" g=" 2 " d=" 1 " e="x"></>"#,
        ),
    ] {
        assert_eq!(trace(document).unwrap(), events);
        assert_eq!(Folder::new().trace(document).unwrap(), events);
    }
}

#[test]
fn malformed_documents_are_refused_at_the_fault() {
    let folder = Folder::new();
    for (document, place_and_words) in [
        ("", "1:1: the document is empty"),
        ("{}", "1:1: there is text before"),
        ("<a/>x", "1:5: there is text after"),
        ("<a/><a/>", "1:5: there is a second root"),
        ("<a/></a>", "1:5: the end tag `</a>` has no start"),
        ("<a>\n<b>é</a>", "2:5: expected the end tag `</b>`"),
        ("<a></ab>", "1:4: expected the end tag `</a>`"),
        ("<a><b>", "1:7: the document ends before the end tag `</b>`"),
        ("<a><!-- x", "1:4: the document ends inside"),
        ("<a><!-- -- --></a>", "1:9: a comment may not"),
        ("<a>]]></a>", "1:4: text may not"),
        ("<a>\u{1}</a>", "1:4: the character U+0001"),
        ("<a>\u{FFFF}</a>", "1:4: the character U+FFFF"),
        ("<a>&#0;</a>", "1:4: this reference"),
        ("<a>&#xD800;</a>", "1:4: this reference"),
        ("<a>x & y</a>", "1:6: `&` does not begin"),
        ("<a>&nbsp;</a>", "1:4: the entity `&nbsp;` is not declared"),
        ("<1/>", "1:2: expected the name"),
        ("<a:b:c/>", "1:2: `a:b:c` is not a name"),
        ("<a b=1/>", "1:6: expected a value in quotes"),
        ("<a b='<'/>", "1:7: an attribute value may not"),
        ("<a b=''c=''/>", "1:8: expected a space"),
        ("<a b='' b=''/>", "1:9: the attribute `b` is given twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "1:35: the attribute `{u}b` is given twice"),
        ("<a><b xmlns:p='u'><p:c/></b><p:c/></a>", "1:30: the prefix `p` is not declared"),
        ("<a xmlns:p=''/>", "1:4: the prefix `p` is declared with an empty"),
        ("<a xmlns:xml='u'/>", "1:4: the prefixes `xml`"),
        ("<!--c--><?xml version='1.0'?><a/>", "1:9: an XML declaration is allowed only"),
        ("<?xml version='2.0'?><a/>", "1:7: the XML declaration has a wrong version"),
        ("<a><!DOCTYPE a></a>", "1:4: a DOCTYPE is allowed only"),
        ("<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>", "2:17: expected `,` or `)`"),
        ("<!DOCTYPE a [\n<a/>", "2:1: expected a declaration or `]`"),
        ("<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>", "2:4: the entity `e` ends before"),
        ("<!DOCTYPE a [<!ENTITY e '</a>'>]>\n<a>&e;", "2:4: the end tag `</a>` has no start"),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]>\n<a>&e;</a>", "2:4: the entity `e` refers to itself"),
    ] {
        let outcome = folder.trace(document);
        assert_refused(outcome.clone(), &format!("document.xml:{place_and_words}"));
        assert!(outcome.unwrap_err().notice().location.as_ref().unwrap().excerpt.is_some());
        assert!(trace(document).is_err());
    }
}

#[test]
fn places_stay_right_far_into_a_file() {
    let document = format!("<a>{}{}</c>", "<b>é</b>\r\n".repeat(30_000), "<b>é</b>".repeat(30_000));
    assert_refused(Folder::new().trace(document), ":30001:240001: expected the end tag");
}

#[test]
fn every_construct_may_lie_across_two_reads() {
    let folder = Folder::new();
    let tail =
        "<!DOCTYPE a [<!ENTITY e 'v'>]><a b='&e;'>é𝄞\r\n]]x&e;&#65;<![CDATA[]]]><!--c--><?p d?><b/></a>";
    let events = trace(tail).unwrap();
    for shift in 0..=tail.len() {
        let padding = " ".repeat(64 * 1024 - shift);
        assert_eq!(folder.trace(format!("{padding}{tail}")).unwrap(), events, "{shift}");
        assert_refused(folder.trace(format!("{padding}<a>]]></a>")), "may not contain `]]>`");
    }
}

#[test]
fn an_error_of_the_sink_gets_the_place_of_its_event() {
    struct NoText;
    impl Sink for NoText {
        fn event(&mut self, event: Event<'_>) -> Result<()> {
            if matches!(event, Event::Text(_)) { Err(Error::input("no text")) } else { Ok(()) }
        }
    }
    let folder = Folder::new();
    let path = folder.write("a.xml", "\n<a><b/>x&amp;y</a>");
    assert_refused(read_document(&path, &folder.resolver(), &mut NoText), "a.xml:2:8: no text");
}

#[test]
fn the_prolog_ends_at_the_root() {
    let folder = Folder::new();
    let document = "<!DOCTYPE a><a xmlns='u' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' \
                    i:schemaLocation='u a.xsd\n v b.xsd' i:noNamespaceSchemaLocation='my c.xsd'></wrong>";
    let prolog = read_prolog(&folder.write("a.xml", document), &folder.resolver()).unwrap();
    assert_eq!(prolog.root, Name::new("u", "a"));
    assert_eq!(prolog.dtd.unwrap().root(), Some("a"));
    let expected = [("u", "a.xsd"), ("v", "b.xsd"), ("", "my c.xsd")];
    assert_eq!(prolog.schema_locations, expected.map(|(namespace, file)| (namespace.into(), file.into())));
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(trace(&nested(MAX_DEPTH)).unwrap().matches("</>").count(), MAX_DEPTH);
    assert_refused(trace(&nested(MAX_DEPTH + 1)), "nested over the limit");
    assert_refused(
        trace(&format!("<!DOCTYPE a [<!ELEMENT a {}]><a/>", "(".repeat(100_000))),
        "over the limit",
    );
    let chain: String = (0..1_000).map(|level| format!("<!ENTITY e{level} '&e{};'>", level + 1)).collect();
    assert_refused(trace(&format!("<!DOCTYPE a [{chain}]><a>&e0;</a>")), "nested over the limit");
}

#[test]
fn expansion_has_a_limit_wherever_it_happens() {
    let tower = |kind: &str, mark: &str, leaf: &str| {
        let level = |n: usize| format!("<!ENTITY {kind} e{n} '{}'>", format!("{mark}e{};", n - 1).repeat(10));
        format!("<!ENTITY {kind} e0 '{leaf}'>{}", (1..=12).map(level).collect::<String>())
    };
    let general = tower("", "&", "ha");
    for (subset, root) in [
        (general.clone(), "<a>&e12;</a>".to_owned()),
        (general.clone(), "<a b='&e12;'/>".into()),
        (tower("", "&", ""), "<a>&e12;</a>".into()),
        (format!("{general}<!ATTLIST a b CDATA '&e12;'>"), "<a/>".into()),
        (tower("%", "%", "ha"), "<a/>".into()),
        (tower("%", "&#37;", "") + "%e12;", "<a/>".into()),
        (format!("<!ENTITY e '{}'>", "x".repeat(50_000)), format!("<a>{}</a>", "&e;".repeat(50_000))),
        (format!("{general}<!ATTLIST b c CDATA '&e5;'>"), format!("<a>{}</a>", "<b/>".repeat(50_000))),
    ] {
        assert_refused(trace(&format!("<!DOCTYPE a [{subset}]>{root}")), "expansion is over the limit");
    }
}

#[test]
fn many_small_references_are_within_the_limit() {
    let document = format!("<!DOCTYPE a [<!ENTITY e '0123456789ab'>]><a>{}</a>", "&e;".repeat(1_000_000));
    assert_eq!(Folder::new().trace(document).unwrap().len(), 12_000_000 + r#"<a>""</>"#.len());
}

#[test]
fn names_that_never_repeat_are_read() {
    let elements: String = (0..30_000).map(|number| format!("<p:n{number:0100} b='1'/>")).collect();
    let events = trace(&format!("<a xmlns:p='u'>{elements}</a>")).unwrap();
    assert!(events.ends_with(&format!(r#"<p:{{u}}n{:0100} b="1"></></>"#, 29_999)));
    assert_refused(trace(&format!("<{}/>", "n".repeat(20_000))), "a name or namespace is over the limit");
}
