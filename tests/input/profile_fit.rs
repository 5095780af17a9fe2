//! Fitting a schema to documents, and assuming statistics where there are none.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use roxmltree::Node;
use shredwise::profile::{MAX_PATHS, Profile, fit};
use shredwise::schema::{AttributeUse, Child, Content, ElementType, Occurs, Schema, TypeId, Wildcard};
use shredwise::xml::{Name, Resolver, is_white_space};

/// Fits `schema`, checks that it then admits every document, and gives the warnings.
fn fitted(schema: &mut Schema, documents: &[impl AsRef<str>]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..documents.len()).map(|n| folder.path().join(format!("{n}.xml"))).collect();
    paths.iter().zip(documents).for_each(|(path, text)| std::fs::write(path, text.as_ref()).unwrap());
    let profile = Profile::gather(&paths, schema, &Resolver::new(Vec::new()), 7, &|_| {}).unwrap();
    let warnings = fit(schema, &profile);
    for text in documents {
        let document = roxmltree::Document::parse(text.as_ref()).unwrap();
        assert!(admits(schema, Schema::DOCUMENT, document.root()), "{:.300}", text.as_ref());
    }
    warnings.into_iter().map(|warning| warning.message).collect()
}

fn admits(schema: &Schema, type_id: TypeId, node: Node<'_, '_>) -> bool {
    let allowed = &schema[type_id];
    let mut children = std::collections::HashMap::<Name, Vec<Node<'_, '_>>>::new();
    for child in node.children().filter(Node::is_element) {
        let name = Name::new(child.tag_name().namespace().unwrap_or(""), child.tag_name().name());
        children.entry(name).or_default().push(child);
    }
    let attributes: Vec<Name> =
        node.attributes().map(|a| Name::new(a.namespace().unwrap_or(""), a.name())).collect();
    let named_fit = allowed.children.iter().all(|child| {
        let found = children.remove(&child.name).unwrap_or_default();
        (!found.is_empty() || !child.occurs.is_required())
            && (found.len() < 2 || child.occurs.repeats())
            && found.into_iter().all(|node| admits(schema, child.type_id, node))
    });
    named_fit
        && children.keys().all(|name| allowed.any_child.as_ref().is_some_and(|any| any.admits(name)))
        && attributes.iter().all(|name| allowed.admits_attribute(name))
        && allowed
            .attributes
            .iter()
            .all(|attribute| !attribute.required || attributes.contains(&attribute.name))
        && (allowed.holds_text()
            || node.children().filter(Node::is_text).all(|text| is_white_space(text.text().unwrap())))
}

fn child(name: &str, type_id: u32, occurs: Occurs) -> Child {
    Child { name: Name::plain(name), type_id: TypeId(type_id), occurs, nillable: false }
}

fn attribute(name: &str, required: bool) -> AttributeUse {
    AttributeUse { name: Name::plain(name), required, value_type: None, is_id: false }
}

fn parent(children: Vec<Child>) -> ElementType {
    ElementType { children, ..ElementType::default() }
}

fn leaf() -> ElementType {
    ElementType { content: Content::Text(None), ..ElementType::default() }
}

fn at<'a>(schema: &'a Schema, path: &str) -> &'a Child {
    let step = |type_id: TypeId, name| schema[type_id].child(&Name::plain(name)).unwrap();
    let mut names = path.split('/');
    let root = step(Schema::DOCUMENT, names.next().unwrap());
    names.fold(root, |parent, name| step(parent.type_id, name))
}

/// `<order id>` of one `<date>` and one `<total>`.
fn order_schema() -> Schema {
    let order = parent(vec![child("date", 2, Occurs::Once), child("total", 2, Occurs::Once)]);
    let order = ElementType { attributes: vec![attribute("id", true)], ..order };
    Schema::new(vec![parent(vec![child("order", 1, Occurs::Optional)]), order, leaf()])
}

#[test]
fn inference_gives_fields_lists_and_nothing_required() {
    let mut schema = Schema::default();
    assert!(
        fitted(&mut schema, &["<r> <n>1</n> <tag k='a'/><tag k='b'/> <e/> <gap k='1'> </gap></r>"])
            .is_empty()
    );
    let found = ["r", "r/n", "r/tag", "r/e", "r/gap"].map(|path| at(&schema, path));
    assert_eq!(found.map(|child| schema[child.type_id].holds_text()), [false, true, false, true, true]);
    assert_eq!([found[1].occurs, found[2].occurs], [Occurs::Optional, Occurs::Any]);
    assert!(schema.types[1..].iter().all(|added| added.inferred));
}

#[test]
fn only_the_same_kind_of_element_is_recursion() {
    let mut schema = Schema::default();
    fitted(
        &mut schema,
        &["<r><Id><Othr><Id>7</Id></Othr></Id><part><n/><part><n/></part></part><b><b><b/></b></b></r>"],
    );
    let same = |a, b| at(&schema, a).type_id == at(&schema, b).type_id;
    assert!(!same("r/Id", "r/Id/Othr/Id") && same("r/part", "r/part/part") && same("r/b", "r/b/b/b/b"));
}

#[test]
fn a_valid_document_changes_nothing() {
    let mut schema = order_schema();
    assert!(fitted(&mut schema, &["<order id='1'> <date>d</date> <total/> </order>"]).is_empty());
    assert_eq!(schema, order_schema());
}

#[test]
fn each_breach_has_one_warning() {
    let mut schema = order_schema();
    let documents = [
        "<order by='post'>?<date/><date/><note><x/></note></order>",
        "<order id='1'><date/><total/></order>",
        "<bill/>",
    ];
    assert_eq!(
        fitted(&mut schema, &documents),
        [
            "1 of 3 documents has the root <bill>, which the schema does not declare",
            "1 of 2 /order has more than one <date>, where the schema allows one",
            "1 of 2 /order has a child <note>, which the schema does not allow there",
            "1 of 2 /order has no <total>, which the schema requires",
            "1 of 2 /order has an attribute `by`, which the schema does not allow there",
            "1 of 2 /order has no attribute `id`, which the schema requires",
            "1 of 2 /order has text, where the schema allows none",
        ]
    );
    assert_eq!(
        schema[TypeId(1)].children.iter().map(|c| &*c.name.local).collect::<Vec<_>>(),
        ["date", "note", "total"]
    );
    assert_eq!(at(&schema, "order/date").occurs, Occurs::OneOrMore);
}

#[test]
fn what_matches_a_wildcard_is_named_and_stays_open() {
    let mut schema = order_schema();
    let envelope = schema.add(ElementType { any_child: Some(Wildcard::ANY), ..ElementType::default() });
    schema[Schema::DOCUMENT].children.push(child("envelope", envelope.0, Occurs::Optional));
    let document = "<envelope><order id='1'><date/><total/></order><extra><flag on='1'/></extra></envelope>";
    assert!(fitted(&mut schema, &[document]).is_empty());
    assert_eq!(*at(&schema, "envelope/order"), child("order", 1, Occurs::Any));
    let [extra, flag] = ["envelope/extra", "envelope/extra/flag"].map(|path| at(&schema, path));
    assert_eq!(
        [extra, flag].map(|c| (c.occurs, schema[c.type_id].holds_text())),
        [(Occurs::Any, true), (Occurs::Any, true)]
    );
    assert_eq!(
        (&schema[flag.type_id].any_child, &schema[flag.type_id].any_attribute),
        (&Some(Wildcard::ANY), &Some(Wildcard::ANY))
    );
}

#[test]
fn names_past_the_cap_are_admitted_even_where_another_file_profiled_them() {
    let padding = format!("<!--{}-->", " ".repeat(3 << 20));
    let names: String = (0..MAX_PATHS + 10).map(|n| format!("<k{n} a{n}=''/>")).collect();
    let early = format!("<r>{padding}<late k='1'><x/></late></r>");
    let crowded = format!("<r>{names}<late>text<y/><x/><x z=''/></late><late/></r>");
    let mut schema = Schema::default();
    fitted(&mut schema, &[early, crowded]);
    assert!(schema.types.len() <= MAX_PATHS + 1);
    assert_eq!(schema[at(&schema, "r").type_id].any_child, Some(Wildcard::ANY));
}

#[test]
fn assumed_statistics_follow_the_schema() {
    let mut schema = order_schema();
    schema[TypeId(1)]
        .children
        .extend([child("line", 2, Occurs::OneOrMore), child("note", 2, Occurs::Optional)]);
    let profile = Profile::assume(&schema);
    let counts: Vec<_> = profile.paths[1..].iter().map(|path| (&*path.name.local, path.count)).collect();
    assert_eq!(counts, [("order", 1e3), ("date", 1e3), ("total", 1e3), ("line", 1e5), ("note", 500.0)]);
    assert_eq!((profile.paths[4].text.mean_width(), profile.paths[4].text.distinct()), (20.0, 1e4));
    assert!(profile.assumed && (3_000_000..4_000_000).contains(&profile.bytes));
    assert_eq!(Profile::assume(&Schema::default()).paths.len(), 1);
}

#[test]
fn a_vast_recursive_schema_is_unfolded_within_bounds() {
    let everything = parent((1..=5).map(|n| child(&format!("e{n}"), n, Occurs::OneOrMore)).collect());
    let profile = Profile::assume(&Schema::new(vec![everything; 6]));
    assert_eq!(profile.paths.len(), 400);
    assert!(profile.paths.iter().all(|path| path.count <= 1.000_001e6 && path.subtree_bytes.is_finite()));
    let is_folded = |at: usize| profile.paths[at].children.iter().any(|link| link.path.index() <= at);
    assert!((0..400).any(is_folded));
}

const NAMES: [&str; 3] = ["a", "b", "c"];

fn element() -> impl Strategy<Value = String> {
    let wrap = |content: BoxedStrategy<String>| {
        (select(&NAMES[..]), select(vec!["", "", " k=''", " k='' m=''", " xmlns='urn:other'"]), content)
            .prop_map(|(name, attributes, content)| format!("<{name}{attributes}>{content}</{name}>"))
    };
    let text = select(vec!["", "", "", " ", "text"]).prop_map(str::to_owned).boxed();
    wrap(text.clone()).prop_recursive(7, 600, 2, move |inner| {
        wrap(
            (text.clone(), proptest::collection::vec(inner, 1..4))
                .prop_map(|(text, all)| text + &all.concat())
                .boxed(),
        )
    })
}

fn declared_schema() -> impl Strategy<Value = Schema> {
    let occurs = select(vec![Occurs::Once, Occurs::Optional, Occurs::OneOrMore, Occurs::Any]);
    let wildcard = select(vec![None, None, Some(Wildcard::ANY), Some(Wildcard::Except(vec![String::new()]))]);
    let parts = (
        subsequence(&NAMES[..], 0..=3),
        proptest::collection::vec((1..5u32, occurs), 3),
        wildcard,
        any::<[bool; 2]>(),
    );
    let element_type = parts.prop_map(|(names, uses, any_child, [has_text, required])| ElementType {
        children: names.into_iter().zip(uses).map(|(name, (id, occurs))| child(name, id, occurs)).collect(),
        attributes: vec![attribute("k", required)],
        any_child,
        ..if has_text { leaf() } else { ElementType::default() }
    });
    let document = parent(vec![child("a", 1, Occurs::Optional), child("b", 2, Occurs::Optional)]);
    proptest::collection::vec(element_type, 4)
        .prop_map(move |types| Schema::new([vec![document.clone()], types].concat()))
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_fitted_schema_admits_its_documents(
        mut schema in prop_oneof![Just(Schema::default()), declared_schema()],
        documents in proptest::collection::vec(element(), 1..4),
    ) {
        fitted(&mut schema, &documents);
    }
}
