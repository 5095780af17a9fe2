//! The measure, and the four strategies that search with it.

use shredwise::schema::{Occurs, TypeId, ValueType};
use shredwise::similarity::{Element, Measure, Node, SimilaritySearch, Tree};
use shredwise::workload::{Propagation, PropagationStrategy, Weights};

use crate::support::{ADVISE, Project};
use crate::{element, xsd};

/// Each letter is a node: `t` holds text, `e` does not, and `r` is a stub for its parent. Capitals repeat.
fn tree(text: &str) -> Tree {
    let (mut tree, mut open, mut last) = (Tree::default(), Vec::new(), 0);
    for letter in text.chars() {
        match letter.to_ascii_lowercase() {
            '(' => open.push(last),
            ')' => _ = open.pop(),
            ' ' => {}
            kind => {
                let (text, recurs) = ((kind == 't').then_some(ValueType::Text), (kind == 'r').then_some(1));
                let element = Element { text, recurs, ..Element::default() };
                let occurs = Occurs::new(true, letter.is_uppercase());
                last = tree.add(Node { parent: open.last().copied(), occurs, element, declared: None });
            }
        }
    }
    tree
}

fn only(matcher: &str, threshold: f64) -> Measure {
    let weights = Weights::Named(vec![(matcher.into(), 1.0, Default::default())]);
    Measure::of(&Propagation { weights, threshold: Some(threshold), ..Propagation::default() }).unwrap()
}

/// Source, node and round of each match.
fn found(
    tree: &Tree,
    measure: &Measure,
    sources: &[usize],
    strategy: PropagationStrategy,
) -> Vec<(usize, usize, u32)> {
    let sources: Vec<_> = sources.iter().map(|&node| vec![node]).collect();
    let matches = SimilaritySearch::new(tree, measure, &sources, vec![true; tree.count()]).run(strategy);
    matches.iter().map(|found| (found.source, found.node, found.round)).collect()
}

fn score(matcher: &str, a: &str, b: &str) -> f64 {
    let (both, measure, sources) = (tree(&format!("{a} {b}")), only(matcher, 0.0), [vec![0]]);
    let matches = SimilaritySearch::new(&both, &measure, &sources, vec![true; both.count()])
        .run(PropagationStrategy::Single);
    matches.iter().find(|found| found.node == tree(a).count()).unwrap().similarity
}

#[test]
fn matchers_follow_their_formulas() {
    assert_eq!(score("root_fan_out", "e(tt)", "e(ttttt)"), 1.0 / 4.0);
    assert_eq!(score("elements", "e(te(t))", "e(ttt)"), 1.0);
    assert_eq!(score("most_depth", "e(te(t))", "e(ttt)"), 1.0 / 2.0);
    assert_eq!(score("fan_outs", "e(te(t))", "e(ttt)"), 1.0 / 2.0);
    assert_eq!(score("level_elements", "e(t)", "e(tt)"), (0.5 + 0.25 / 2.0) / 0.75);
    assert_eq!(score("mixed", "t(Tt(T))", "e(t)"), 1.0 / 3.0);
}

#[test]
fn patterns_and_recursions_fall_into_their_classes() {
    let patterns = [["e(tt)", "t(TT)"], ["e(te(t))", "e(tte(e(t)))"], ["e(TT)", "e(TTE)"], ["e(T)", "e(E)"]];
    let recursions =
        [["e(t)", "e(e(r))"], ["e(r)", "t(r)"], ["e(tr)", "e(e(t)r)"], ["e(R)", "e(tR)"], ["e(re(r))"; 2]];
    for (matcher, classes) in [("root_pattern", &patterns[..]), ("root_recursion", &recursions)] {
        for (a, b) in classes.iter().flat_map(|a| classes.iter().map(move |b| (a, b))) {
            assert_eq!(score(matcher, a[0], b[1]), f64::from(a == b), "{} and {}", a[0], b[1]);
        }
    }
}

#[test]
fn sas_takes_one_source_for_each_fragment_and_mas_takes_all() {
    let (tree, measure) = (tree("e(ttt) e(tttttt) e(ttttt)"), only("root_fan_out", 0.3));
    let at_third = |strategy| {
        found(&tree, &measure, &[0, 4], strategy)
            .into_iter()
            .filter(|found| found.1 == 11)
            .collect::<Vec<_>>()
    };
    assert_eq!(at_third(PropagationStrategy::Single), [(1, 11, 0)]);
    assert_eq!(at_third(PropagationStrategy::Multiple), [(0, 11, 0), (1, 11, 0)]);
}

#[test]
fn on_a_root_path_only_the_most_similar_fragment_is_annotated() {
    let (tree, measure) = (tree("e(tt) e(e(tt)e(tt)t)"), only("root_fan_out", 0.5));
    assert_eq!(found(&tree, &measure, &[0], PropagationStrategy::Single), [(0, 3, 0), (0, 4, 0), (0, 7, 0)]);
    for strategy in [PropagationStrategy::Multiple, PropagationStrategy::Basic] {
        assert_eq!(found(&tree, &measure, &[0], strategy), [(0, 4, 0), (0, 7, 0)]);
    }
}

#[test]
fn bas_finds_what_mas_does_with_fewer_comparisons() {
    let tree = tree(&format!("e(tt) {}e(tt){}", "e(t".repeat(30), ")".repeat(30)));
    let (measure, sources) = (Measure::default(), [vec![0]]);
    let [all, few] = [PropagationStrategy::Multiple, PropagationStrategy::Basic].map(|strategy| {
        let mut search = SimilaritySearch::new(&tree, &measure, &sources, vec![true; tree.count()]);
        (search.run(strategy), search.comparisons())
    });
    assert_eq!((all.0.len(), &all.0), (1, &few.0));
    assert!(few.1 * 5 < all.1, "{} against {}", few.1, all.1);
}

#[test]
fn gas_finds_what_only_contraction_reveals() {
    let (tree, mut measure) = (tree("e(tt) e(tte(tte(tt)))"), Measure::default());
    measure.threshold = 1.0;
    assert_eq!(found(&tree, &measure, &[0], PropagationStrategy::Basic), [(0, 9, 0)]);
    assert_eq!(found(&tree, &measure, &[0], PropagationStrategy::Global), [(0, 9, 0), (0, 6, 1), (0, 3, 2)]);
}

#[test]
fn fragments_of_one_declared_type_match_whichever_parts_are_in_use() {
    let mut tree = Tree::default();
    let mut add = |parent, declared| {
        tree.add(Node { parent, occurs: Occurs::Once, element: Element::default(), declared })
    };
    let [source, other] = [(); 2].map(|()| add(None, Some(TypeId(1))));
    add(Some(source), None);
    (0..5).fold(other, |parent, _| add(Some(parent), None));
    assert_eq!(found(&tree, &only("elements", 1.0), &[source], PropagationStrategy::Basic)[0], (0, other, 0));
}

#[test]
fn a_large_schema_is_compared_by_its_distinct_structures() {
    let tree = tree(&format!("e({})", "e(te(tt)e(T))".repeat(360)));
    let (measure, sources) = (Measure::default(), [vec![3]]);
    let mut search = SimilaritySearch::new(&tree, &measure, &sources, vec![true; tree.count()]);
    assert_eq!(
        search.run(PropagationStrategy::Global).iter().filter(|found| found.similarity == 1.0).count(),
        359
    );
    assert!(tree.count() > 2500 && search.comparisons() < 20, "{}", search.comparisons());
}

#[test]
fn constructs_of_xml_schema_reach_their_matchers() {
    let field = r#"<xs:selector xpath="v"/><xs:field xpath="."/>"#;
    let cases = [
        ("unordered", "all", "", String::new()),
        ("defaults", "sequence", r#"default="a""#, String::new()),
        ("fixed", "sequence", r#"fixed="a""#, String::new()),
        ("ids", "sequence", r#"type="xs:ID""#, String::new()),
        ("idrefs", "sequence", r#"type="xs:IDREFS""#, String::new()),
        ("keys", "sequence", "", format!(r#"<xs:key name="k">{field}</xs:key>"#)),
        ("uniques", "sequence", "", format!(r#"<xs:unique name="u">{field}</xs:unique>"#)),
    ];
    for (matcher, group, attribute, constraint) in cases {
        let plain = |name: &str, more: &str| element(name, more, &[element("v", "", &[])]);
        let special = format!(
            r#"<xs:element name="special"><xs:complexType><xs:{group}>{}</xs:{group}></xs:complexType>{constraint}</xs:element>"#,
            element("v", attribute, &[])
        );
        let schema =
            xsd(&element("all", "", &[plain("source", r#"sw:store="clob""#), plain("same", ""), special]));
        let workload =
            format!("schema: s.xsd\npropagate: {{threshold: 1, weights: {{{matcher}: 1, elements: 1}}}}");
        let project = Project::with(&[("s.xsd", &schema), ("w.yaml", &workload)]);
        project.run(ADVISE, &[]);
        let proposals = &project.report()["annotations"]["proposals"];
        assert!(proposals[0]["path"] == "//same" && proposals[1].is_null(), "{matcher}: {proposals}");
    }
}
