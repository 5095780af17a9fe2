//! Each rewrite at work, on the bibliography of AX2RM's Fig. 2 under hybrid inlining.

use shredwise::engine::Engine;
use shredwise::mapping::Layout;
use shredwise::search::AdvisorInput;
use shredwise::translate::{Form, Forms, Request, Rule, SemiJoin, Translation, logical_plan, translate};
use shredwise::workload::Workload;

#[test]
fn the_tables_above_the_first_predicate_are_not_read() {
    let (direct, filtered) =
        (translated("count(/dblp/thesis/field)"), translated("count(/dblp[www]/thesis/field)"));
    assert!(direct.rules.contains(&Rule::PathElimination));
    assert_eq!(direct.query.tables(), ["field"]);
    assert!(!filtered.rules.contains(&Rule::PathElimination));
    assert_eq!(filtered.query.tables(), ["dblp", "field", "thesis", "www"]);
}

#[test]
fn a_row_tells_its_parent_without_a_join() {
    let translation = translated("count(//article/field)");
    assert!(translation.rules.contains(&Rule::JoinElimination));
    assert_eq!(translation.query.tables(), ["field"]);
    assert!(sql(&translation).contains("xml_path ="));
}

#[test]
fn paths_that_begin_alike_compute_their_beginning_once() {
    let translation = translated("count(/dblp/*[position() mod 2 = 1]/field/*)");
    assert!(translation.rules.contains(&Rule::SamePrefixMerge));
    assert_eq!(sql(&translation).matches("row_number()").count(), 1);
}

#[test]
fn paths_that_end_alike_are_one_select() {
    let translation = translated("count(/dblp/(article|book)/field/year)");
    assert!(translation.rules.contains(&Rule::SamePostfixMerge));
    assert!(!translation.rules.contains(&Rule::FullPostfixMerge));
    assert_eq!(sql(&translation).matches("SELECT").count(), 1);
}

#[test]
fn paths_that_are_all_of_a_table_need_no_condition() {
    let translation = translated("count(/dblp/*/field)");
    assert!(translation.rules.contains(&Rule::FullPostfixMerge));
    assert!(sql(&translation).ends_with("\nFROM field"));
}

/// `xml_node` is left out of the count: it gives a result its comments, which the paper does not store.
#[test]
fn the_queries_of_the_paper_read_no_more_tables_than_its_improved_sql() {
    let cases: [(&str, &[&str], usize); 3] = [
        ("/dblp/article/field/(author|title)", &["field"], 2),
        ("//thesis[college = 'ZJU']/field/author", &["field", "thesis"], 3),
        ("/dblp//field[year > 2006]", &["field"], 2),
    ];
    for (query, ours, in_paper) in cases {
        let translation = translated(query);
        let tables: Vec<&str> =
            translation.query.tables().into_iter().filter(|&table| table != "xml_node").collect();
        assert!(tables.len() <= in_paper, "{query}: {tables:?}");
        assert_eq!(tables, ours, "{query}");
    }
}

/// `plans.txt` has a paragraph for each case: its query, its form, and its plan. `UPDATE_GOLDEN=1` rewrites it.
#[test]
fn the_plans_are_those_of_the_golden_file() {
    let form = |semi_join| Form { semi_join, ..Form::default() };
    let cases = [
        ("count(/dblp/thesis/field)", Form::default()),
        ("count(/dblp/(article|book)/field)", Form::default()),
        ("count(/dblp/*/field)", Form::default()),
        ("count(/dblp/*[position() mod 2 = 1]/field)", Form::default()),
        ("count(//book[field/year = '2006'])", form(SemiJoin::Exists)),
        ("count(//book[field/year = '2006'])", form(SemiJoin::In)),
        ("count(//book[field/year = '2006'])", form(SemiJoin::Join)),
        ("count(//book[not(field)][editor = 'x' or field/title])", form(SemiJoin::Exists)),
        ("count(//book[editor = 'x' or field/title = 'y'])", Form { as_union: true, ..Form::default() }),
        ("count(//book[field/year = 'x' or field/year = 'y'])", form(SemiJoin::In)),
        ("count(/dblp[www]//year)", Form { by_range: true, ..Form::default() }),
        ("//thesis[college = 'ZJU']/field[1]/title/text()", Form::default()),
        ("//www[url = 'x']", Form::default()),
    ];
    let paragraph = |(query, usual): (&str, Form)| {
        let ((layout, request), forms) = (bibliography(query), Forms { usual, ..Forms::default() });
        let sites = translate(&layout, &request, &forms).unwrap().sites;
        let choices = sites.iter().map(|site| site.describe(usual)).filter(|choice| !choice.is_empty());
        let choices: String = choices.map(|choice| format!(" ({choice})")).collect();
        format!("{query}{choices}\n{}\n", logical_plan(&layout, &request, &forms).unwrap())
    };
    let (plans, file) =
        (cases.map(paragraph).join("\n"), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/central/plans.txt"));
    if std::env::var_os("UPDATE_GOLDEN").is_some() {
        std::fs::write(file, &plans).unwrap();
    }
    assert!(plans == std::fs::read_to_string(file).unwrap(), "the plans are now:\n{plans}");
}

fn sql(translation: &Translation) -> String {
    translation.query.print(Engine::Sqlite.dialect()).text
}

fn translated(query: &str) -> Translation {
    let (layout, request) = bibliography(query);
    translate(&layout, &request, &Forms::default()).unwrap()
}

fn bibliography(query: &str) -> (Layout, Request) {
    let records = [("article", "rating"), ("thesis", "college"), ("book", "editor"), ("www", "url")];
    let mut dtd =
        "<!ELEMENT dblp (article|thesis|book|www)*><!ELEMENT field (author|title|pages|year)>".to_owned();
    dtd.extend(
        records.map(|(record, child)| {
            format!("<!ELEMENT {record} ({child}, field*)><!ELEMENT {child} (#PCDATA)>")
        }),
    );
    dtd.extend(["author", "title", "pages", "year"].map(|name| format!("<!ELEMENT {name} (#PCDATA)>")));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("dblp.dtd"), dtd).unwrap();
    let text = format!("schema: dblp.dtd\nqueries: [\"{query}\"]");
    let input = AdvisorInput::new(Workload::from_text(&folder.path().join("w.yaml"), &text).unwrap(), 0, &())
        .unwrap();
    let layout = Layout::new(&input.paths, &input.start, Engine::Sqlite);
    (layout, input.requests[0].clone())
}
