//! What holds the search back: space, writes, time, and the least gain.

use std::time::Duration;

use shredwise::error::ErrorKind;
use shredwise::search::{Options, Strategy};

use crate::{advice, indexes, moves, records, try_advice};

fn stock() -> String {
    records("stock", 3000, |n| {
        format!("<kind{0} key='k{n}' code='c{1}'><size>{2}</size></kind{0}>", n % 3, n * 7, n % 50)
    })
}

const BY_KEY: &str = "documents: [d.xml]\nscale: 100\nqueries:\n  - {name: key, xpath: '/stock/*[@key = $key]/@code', params: {key: [k17]}, weight: 1000}\n";

#[test]
fn an_index_that_saves_under_one_percent_is_left_out() {
    let with_weight = |weight: &str| {
        let rare = format!(
            "  - {{name: code, xpath: '/stock/*[@code = $code]/@key', params: {{code: [c7]}}, weight: {weight}}}"
        );
        indexes(&advice(&[("d.xml", &stock())], &format!("{BY_KEY}{rare}")))
            .iter()
            .any(|index| index.contains("(code"))
    };
    assert!(with_weight("1"));
    assert!(!with_weight("0.0001"));
}

#[test]
fn the_design_stays_within_the_space_limit() {
    let roomy = advice(&[("d.xml", &stock())], BY_KEY);
    let limit = roomy.chosen.bytes * 0.9;
    let tight = advice(&[("d.xml", &stock())], &format!("space_limit: {limit:.0}\n{BY_KEY}"));
    assert!(tight.chosen.bytes <= limit);
    assert!(tight.chosen.cost > roomy.chosen.cost);
}

#[test]
fn a_limit_that_no_design_meets_is_refused() {
    let error =
        try_advice(&[("d.xml", &stock())], &format!("space_limit: 100 kB\n{BY_KEY}"), &Options::default())
            .err()
            .unwrap();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("space limit"), "{error}");
}

#[test]
fn writes_can_outweigh_an_index() {
    let writes = "writes: [{insert: /stock/*, weight: 1000000000}]";
    assert!(!indexes(&advice(&[("d.xml", &stock())], BY_KEY)).is_empty());
    assert!(indexes(&advice(&[("d.xml", &stock())], &format!("{BY_KEY}{writes}"))).is_empty());
}

#[test]
fn no_time_gives_the_baseline() {
    let mut options = Options::default();
    options.time_limit = Some(Duration::ZERO);
    let advice = try_advice(&[("d.xml", &stock())], BY_KEY, &options).unwrap();
    assert!(advice.cut_short && moves(&advice).is_empty());
    assert_eq!(advice.chosen.cost, advice.baseline.cost);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let design = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let advice = pool.install(|| advice(&[("d.xml", &stock())], BY_KEY));
        assert!(!advice.steps.is_empty());
        let design = advice.design();
        (design.schema_sql(), design.indexes_sql(), advice.chosen.cost)
    };
    assert_eq!(design(1), design(5));
}

/// The statement reads the table once for each attribute. Weighing an index for each would take cubic time.
#[test]
fn a_wide_element_gets_a_bounded_number_of_indexes() {
    let attributes = |n: usize| (0..30).map(|k| format!(" q{k}='v{}'", n * 31 + k)).collect::<String>();
    let xml = records("survey", 200, |n| format!("<answers{}/>", attributes(n)));
    let workload = "documents: [d.xml]\nscale: 100\nspace_limit: 1000000000\nqueries: [{name: any, xpath: 'count(//answers/@*[. = $v])', params: {v: [v7]}}]";
    let mut options = Options::default();
    options.strategy = Strategy::BASELINE;
    assert_eq!(indexes(&try_advice(&[("d.xml", &xml)], workload, &options).unwrap()).len(), 24);
}
