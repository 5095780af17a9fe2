//! Levels, fan-out, mixed content, recursion, patterns and families.

use shredwise::profile::{Findings, Profile, SchemaStatistics, Shape, Spread};
use shredwise::schema::Schema;
use shredwise::xml::Resolver;

use crate::schema_support::{Folder, read};

pub fn profile_with(schema: &Schema, documents: &[impl AsRef<str>]) -> Profile {
    let folder = Folder::new();
    let paths: Vec<_> =
        (0..).zip(documents).map(|(n, text)| folder.write(&format!("{n}.xml"), text.as_ref())).collect();
    Profile::gather(&paths, schema, &Resolver::default(), 0, &|_| {}).unwrap()
}

pub fn profile(documents: &[impl AsRef<str>]) -> Profile {
    profile_with(&Schema::default(), documents)
}

/// The shapes of the root, besides its content.
fn root_shapes(document: &str) -> Vec<Shape> {
    let profile = profile(&[document]);
    let shapes = &profile[profile.families[0].root()].shapes;
    Shape::ALL.into_iter().filter(|&shape| shapes[shape] > 0 && shape != Shape::ElementContent).collect()
}

fn figures(spread: Spread) -> (f64, u64) {
    (spread.mean(), spread.max)
}

#[test]
fn each_shape_is_told_from_its_neighbours() {
    use Shape::*;
    let cases: [(&str, &[Shape]); 17] = [
        ("<e k='1'> </e>", &[Empty]),
        ("<e>t</e>", &[Text]),
        ("<e>t<b/><b/></e>", &[SimpleMixed]),
        ("<e>t<b><i/></b></e>", &[ComplexMixed]),
        ("<e><e><e/></e></e>", &[TrivialRecursion]),
        ("<e><e><a/></e></e>", &[LinearRecursion]),
        ("<e><a><e/></a><a/></e>", &[LinearRecursion]),
        ("<e><e/><e/></e>", &[PureRecursion]),
        ("<e><e><a><e/></a><a><e/></a></e></e>", &[PureRecursion]),
        ("<e><e/><a><a/></a></e>", &[GeneralRecursion]),
        ("<e><a><e><a/></e></a></e>", &[GeneralRecursion]),
        ("<e><a/><b/><a/></e>", &[Relational]),
        ("<e><a/><a/></e>", &[ShallowRelational]),
        ("<e><a/><b/></e>", &[]),
        ("<e><a/><b><c/></b></e>", &[Dna]),
        ("<e><a/><b><c/></b><b><c/></b></e>", &[]),
        ("<e><a/><b><b/></b></e>", &[]),
    ];
    cases.iter().for_each(|(document, shapes)| assert_eq!(root_shapes(document), *shapes, "{document}"));
}

#[test]
fn levels_count_elements_text_and_fan_out() {
    let survey = profile(&["<r k='1' l='2'><a>x</a><a><c/></a><b><c/><c/></b></r>", "<r>y<a/>z</r>"]).survey;
    let counts: Vec<_> = survey
        .levels
        .iter()
        .map(|level| (level.elements, level.attributes, level.text_nodes, level.mixed))
        .collect();
    assert_eq!(counts, [(2, 2, 2, 1), (4, 0, 1, 0), (3, 0, 0, 0)]);
    let top = &survey.levels[0];
    assert_eq!([top.children, top.fan_out, top.simple_fan_out].map(figures), [(2.0, 3), (1.5, 2), (1.0, 1)]);
    assert_eq!(survey.levels[1].elements_by_fan_out[..3], [2, 2, 0]);
    assert_eq!((survey.paths(), survey.names()), (5, 4));
    let each = &survey.per_document;
    assert_eq!(
        [&each.depth, &each.paths, &each.names].map(|figure| (figure.quantile(0.0), figure.spread.max)),
        [(2, 3), (2, 5), (2, 4)]
    );
    assert_eq!(each.attributes.positive(), 1);
}

#[test]
fn recursion_is_measured_on_the_documents_and_not_on_the_folded_paths() {
    let profile = profile(&["<e><a>".repeat(5) + &"</a></e>".repeat(5)]);
    let survey = &profile.survey;
    assert!(profile.paths.len() < 10);
    assert_eq!((survey.paths(), survey.levels.len(), survey.recursive_names()), (10, 10, 2));
    assert_eq!([survey.closest_recursion, survey.furthest_recursion].map(figures), [(2.0, 2), (5.0, 8)]);
}

#[test]
fn the_least_repetition_is_exact_for_long_lists() {
    let profile = profile(&[40, 30].map(|count| format!("<r>{}</r>", "<a/>".repeat(count))));
    let repeats = &profile[profile.families[0].root()].children[0].repeats;
    assert_eq!((repeats.least(), repeats.most()), (30, 40));
}

#[test]
fn patterns_are_measured() {
    let survey = profile(&["<r><x/><y/><t><rows><a/><b/><a/><a/></rows></t></r>"]).survey;
    assert_eq!((survey.dna.elements_involved, survey.dna.width.max, survey.dna.depth.max), (3, 2, 3));
    let relational = &survey.relational;
    assert_eq!((relational.elements_involved, relational.repetition.max, relational.fan_out.max), (5, 3, 2));
}

#[test]
fn families_part_by_root_and_by_names_across_batches() {
    let padding = "x".repeat(700_000);
    let documents = [
        format!("<mail><head/><order><sku/><size/><price>{padding}</price></order></mail>"),
        format!("<mail><head/><tide><port/><time/><height>{padding}</height></tide></mail>"),
        format!("<log><head>{padding}</head></log>"),
        format!("<mail><head/><order><sku/><gift>{padding}</gift></order></mail>"),
    ];
    let profile = profile(&documents);
    let families: Vec<_> = profile
        .families
        .iter()
        .map(|family| (&*profile[family.root()].name.local, family.documents, family.paths.len()))
        .collect();
    assert_eq!(families, [("mail", 2, 7), ("mail", 1, 6), ("log", 1, 2)]);
    assert_eq!(profile.survey.per_document.elements.spread.total, 19);
}

const DTD: &str = "<!ELEMENT r (a+, b?, c?, s*)> <!ATTLIST r k CDATA #IMPLIED> <!ELEMENT a (#PCDATA | c)*>
    <!ELEMENT b (c, d)> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY> <!ELEMENT s (c, s*)>";

#[test]
fn a_schema_has_statistics_of_its_own() {
    let schema = read(&[&Folder::new().write("s.dtd", DTD)]).unwrap().schema;
    let statistics = SchemaStatistics::new(&schema, &profile_with(&schema, &["<r><a/></r>"]));
    assert_eq!((statistics.types, statistics.names, statistics.depth, statistics.paths), (6, 6, 3, None));
    assert_eq!(
        [Shape::SimpleMixed, Shape::PureRecursion, Shape::Empty].map(|shape| statistics.shapes[shape]),
        [1, 1, 2]
    );
    assert_eq!(
        (statistics.fan_out.max, statistics.unbounded_fan_out, statistics.fan_in.spread.max),
        (4, 3, 4)
    );
}

#[test]
fn findings_tell_where_schema_and_data_differ() {
    let schema = read(&[&Folder::new().write("s.dtd", DTD)]).unwrap().schema;
    let profile = profile_with(&schema, &["<r><a>t</a><b><c/><z/></b><s><c/></s><s><c/></s></r>"]);
    let Findings { breaches, slack } = Findings::new(&schema, &profile);
    assert_eq!(
        breaches.iter().map(|finding| finding.kind).collect::<Vec<_>>(),
        ["undeclared_child", "missing_child"]
    );
    let slack: Vec<String> =
        slack.iter().map(|finding| format!("{} {}", finding.path, finding.message)).collect();
    for expected in [
        "/r allowed and never there: <c>",
        "/r optional and always there: <b>, <s>",
        "/r repeatable and never repeated: <a>",
        "/r allowed and never there: @k",
        "/r/a may mix text with children, and never does",
        "/r/s may contain its like, and never does",
    ] {
        assert!(slack.iter().any(|line| line == expected), "{expected} is not in {slack:#?}");
    }
}

#[test]
fn a_value_of_the_wrong_type_is_a_breach_and_an_odd_spelling_is_not() {
    let folder = Folder::new();
    let attributes: String = [("n", "int"), ("x", "double"), ("d", "date"), ("s", "string")]
        .map(|(name, kind)| format!("<xs:attribute name='{name}' type='xs:{kind}'/>"))
        .concat();
    let body = format!("<xs:element name='r'><xs:complexType>{attributes}</xs:complexType></xs:element>");
    let schema = read(&[&folder.xsd("s.xsd", "", &body)]).unwrap().schema;
    let findings = |document| Findings::new(&schema, &profile_with(&schema, &[document]));
    let valid = findings("<r n=' +07' x='-1E4' d='2024-02-29+01:00' s='12'/>");
    assert!(valid.breaches.is_empty(), "{valid:?}");
    assert!(valid.slack.iter().any(|finding| finding.message == "@s is declared text, and always integer"));
    let wrong = findings("<r n='1.5' x='many' d='2023-02-29'/>").breaches;
    assert_eq!(wrong.iter().map(|finding| &*finding.path).collect::<Vec<_>>(), ["/r/@n", "/r/@x", "/r/@d"]);
}
