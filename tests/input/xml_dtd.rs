//! DTDs, and the schemas that they give.

use crate::xml_support::{Folder, assert_refused};
use shredwise::schema::{Content, ElementType, Occurs, Schema, Wildcard, from_dtd};
use shredwise::xml::{Dtd, Name, XML_NAMESPACE};

fn schema(dtd: &str) -> Schema {
    let folder = Folder::new();
    from_dtd(&Dtd::read(&folder.write("a.dtd", dtd), &folder.resolver()).unwrap())
}

/// The type at the end of a path of expanded names.
fn at<'s>(schema: &'s Schema, path: &str) -> &'s ElementType {
    let step =
        |owner: &ElementType, name: &str| &schema[owner.child(&Name::from(name.to_owned())).unwrap().type_id];
    path.split('/').fold(&schema[Schema::DOCUMENT], step)
}

fn children(owner: &ElementType) -> String {
    let mark = |occurs| match occurs {
        Occurs::Once => "",
        Occurs::Optional => "?",
        Occurs::OneOrMore => "+",
        Occurs::Any => "*",
    };
    owner
        .children
        .iter()
        .map(|child| format!("{}{}", child.name, mark(child.occurs)))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn content_models_are_counted_by_name() {
    for (model, expected) in [
        ("EMPTY", ""),
        ("(b, c?, d+, e*)", "b c? d+ e*"),
        ("(b | c)", "b? c?"),
        ("(b | c)+", "b* c*"),
        ("(b, c, b?)", "b+ c"),
        ("(b?, b?)", "b*"),
        ("((b, c) | (c, d))", "b? c d?"),
        ("((b, b) | b)", "b+"),
        ("(b | b?)", "b?"),
        ("((b, c?)+, (d, e)?)", "b+ c* d? e?"),
        ("(#PCDATA | c | b | c)*", "c* b*"),
    ] {
        assert_eq!(children(at(&schema(&format!("<!ELEMENT a {model}>")), "a")), expected, "{model}");
    }
}

#[test]
fn any_and_undeclared_elements_hold_anything() {
    let schema = schema("<!ELEMENT a (b, c, d)><!ELEMENT b ANY><!ELEMENT d (#PCDATA)><!ELEMENT d EMPTY>");
    let open =
        ElementType { content: Content::Text(None), any_child: Some(Wildcard::ANY), ..Default::default() };
    assert_eq!(at(&schema, "a/b"), &open);
    assert_eq!(at(&schema, "a/c"), &ElementType { any_attribute: Some(Wildcard::ANY), ..open });
    assert!(
        at(&schema, "a/d").holds_text() && at(&schema, "a/d").is_leaf() && !at(&schema, "a").holds_text()
    );
}

#[test]
fn the_likeliest_roots_come_first() {
    let declarations = "<!ELEMENT leaf EMPTY><!ELEMENT top (top?, mid)><!ELEMENT mid (leaf)>";
    assert_eq!(children(&schema(declarations)[Schema::DOCUMENT]), "top? leaf? mid?");
    let wrapped = format!("<?xml version='1.0'?><!-- c --><!DOCTYPE mid[{declarations}]>\n");
    assert_eq!(children(&schema(&wrapped)[Schema::DOCUMENT]), "mid? top? leaf?");
}

#[test]
fn attributes_keep_what_storage_needs() {
    let schema = schema(
        "<!ELEMENT a EMPTY><!NOTATION n PUBLIC 'p'><!NOTATION o PUBLIC 'p' 's'><!ENTITY i SYSTEM 'i.png' NDATA n>
         <!ATTLIST a key ID #REQUIRED to IDREF #IMPLIED as NOTATION (n|o) 'n' xml:lang CDATA #FIXED 'de'
                     xmlns:p CDATA #IMPLIED p:x CDATA #REQUIRED>",
    );
    let owner = at(&schema, "a");
    let found: Vec<_> =
        owner.attributes.iter().map(|each| (each.name.clone(), each.required, each.is_id)).collect();
    let optional = |name| (name, false, false);
    let language = Name::new(XML_NAMESPACE, "lang");
    assert_eq!(
        found,
        [
            (Name::plain("key"), true, true),
            optional(Name::plain("to")),
            optional(Name::plain("as")),
            optional(language)
        ]
    );
    assert!(owner.admits_attribute(&Name::new("u", "x")));
}

#[test]
fn namespaces_come_from_defaulted_declarations() {
    let schema = schema(
        "<!ELEMENT page (m:math, figure, q:other, label)><!ELEMENT m:math (m:sum)><!ELEMENT m:sum EMPTY>
         <!ELEMENT figure (line, label)><!ELEMENT line EMPTY><!ELEMENT label (line)>
         <!ATTLIST m:math xmlns:m CDATA #FIXED 'M'><!ATTLIST figure xmlns CDATA 'F'>",
    );
    assert_eq!(children(at(&schema, "page")), "{M}math {F}figure label");
    assert!(at(&schema, "page").admits_child(&Name::new("Q", "other")));
    assert_eq!(children(at(&schema, "page/{M}math")), "{M}sum");
    assert_eq!(children(at(&schema, "page/{F}figure")), "{F}line {F}label");
    // A label is in either namespace, and so is its line.
    let label = at(&schema, "page/label");
    assert_eq!(children(label), "line?");
    assert!(label.admits_child(&Name::new("F", "line")));
}

#[test]
fn modules_parameters_and_sections_are_followed() {
    let folder = Folder::new();
    let main = folder.write(
        "schemas/a.dtd",
        "<!ENTITY % draft 'IGNORE'><!ENTITY % name 'b'><!ENTITY % both '%name;, c'>
         <![%draft;[ <!ELEMENT a EMPTY> <![INCLUDE[ %undeclared; ]]> <!ENTITY state 'draft'> ]]>
         <![ INCLUDE [ <!ENTITY % module SYSTEM 'parts/one.mod'> %module; ]]>",
    );
    let one = folder
        .write("schemas/parts/one.mod", "<?xml encoding='UTF-8'?><!ENTITY % two SYSTEM 'two.mod'>%two;");
    let two = folder.write("schemas/parts/two.mod", "<!ELEMENT a (%both;)+><!ENTITY state 'final %name;'>");
    let dtd = Dtd::read(&main, &folder.resolver()).unwrap();
    assert_eq!(dtd.files(), [main, one, two]);
    assert_eq!(children(at(&from_dtd(&dtd), "a")), "b+ c+");
    assert_eq!(folder.trace("<!DOCTYPE a SYSTEM 'a.dtd'><a>&state;</a>").unwrap(), r#"<a>"final b"</>"#);
    let overridden =
        "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY % draft 'INCLUDE'><!ENTITY % undeclared ''>]><a>&state;</a>";
    assert_eq!(folder.trace(overridden).unwrap(), r#"<a>"draft"</>"#);
}

#[test]
fn faults_are_placed_in_their_own_file() {
    let folder = Folder::new();
    let main = folder.write("a.dtd", "<!ENTITY % module SYSTEM 'b.mod'>%module;");
    for (module, words) in [
        ("\n<!ELEMENT a (b>", "b.mod:2:15: expected `,`, `|` or `)`"),
        ("\n<!ATTLIST a b TEXT #IMPLIED>", "b.mod:2:15: expected the type"),
        ("\n %gone;", "b.mod:2:2: the parameter entity `%gone;` is not declared"),
        ("%module;", "b.mod:1:1: the entity `module` refers to itself"),
        ("<!ENTITY % c SYSTEM 'c.mod'>\n%c;", "b.mod:2:1: cannot find `c.mod`"),
        ("<![INCLUDE[", "expected a declaration or `]]>`"),
    ] {
        folder.write("b.mod", module);
        assert_refused(Dtd::read(&main, &folder.resolver()), words);
    }
}
