//! Mixed collections, and the patterns of parts that no query touches.

use shredwise::report::Report;
use shredwise::search::{Advice, Options, Strategy};

use crate::{advice, moves, records, tables, try_advice};

/// Two roots with lines of one name, each of which has fields of its own.
fn orders_and_invoices(queries: &str, strategy: Strategy) -> Advice {
    let orders =
        records("orders", 300, |n| format!("<line><sku>s{n}</sku><note>a</note><note>b</note></line>"));
    let invoices =
        records("invoices", 300, |n| format!("<line><sum>{n}</sum><note>c</note><note>d</note></line>"));
    let mut options = Options::default();
    options.strategy = strategy;
    let workload = format!("documents: '*.xml'\nqueries: {queries}");
    try_advice(&[("o.xml", &orders), ("i.xml", &invoices)], &workload, &options).unwrap()
}

fn assert_no_step_costs(advice: &Advice) {
    advice.steps.iter().for_each(|step| assert!(step.cost.1 <= step.cost.0, "{}", step.cause.name()));
    assert!(advice.chosen.cost <= advice.baseline.cost);
}

#[test]
fn each_family_gets_its_own_tables_and_a_query_reads_only_those() {
    let advice = orders_and_invoices(
        "[{name: sku, xpath: '/orders/line[sku = $sku]/sku/text()', params: {sku: [s1]}}]",
        Strategy::default(),
    );
    assert_no_step_costs(&advice);
    let report = Report::new(&advice);
    let [invoices, orders] = &report.families[..] else { panic!("{:?}", report.families) };
    assert_eq!([&invoices.root, &orders.root], ["invoices", "orders"]);
    assert_eq!((invoices.queries.len(), &orders.queries[..]), (0, &["sku".to_owned()][..]));
    assert!(orders.own_tables.len() >= 3 && invoices.own_tables.len() >= 3, "{:?}", report.families);
    let words: Vec<&str> = report.queries[0].sql.split_whitespace().collect();
    let sources =
        words.windows(2).filter(|pair| matches!(pair[0], "FROM" | "JOIN")).map(|pair| pair[1].to_owned());
    let read: Vec<String> = sources.filter(|table| table != "xml_node").collect();
    assert!(!read.is_empty() && read.iter().all(|table| orders.own_tables.contains(table)), "{read:?}");
    for view in [report.to_terminal(), report.to_markdown(), report.to_html().unwrap()] {
        assert!(view.contains("invoices, as in i.xml"), "{view}");
    }
}

#[test]
fn a_table_stays_shared_where_splitting_would_slow_a_query() {
    let advice = orders_and_invoices("['//note[. = \"z\"]/text()']", Strategy::default());
    assert_no_step_costs(&advice);
    assert!(
        Report::new(&advice).families[0].shared_tables.contains(&"note".to_owned()),
        "{:?}",
        tables(&advice)
    );
    assert!(moves(&advice).contains(&"family split"));
}

#[test]
fn the_baseline_stays_plain_hybrid_inlining() {
    let advice = orders_and_invoices("['count(/orders)']", Strategy::BASELINE);
    assert_eq!(advice.chosen.mapping, advice.input.start);
    assert!(Report::new(&advice).families[0].shared_tables.contains(&"line".to_owned()));
}

#[test]
fn the_payloads_of_one_envelope_leave_its_row() {
    let order =
        "<mail><to>a</to><order><sku>1</sku><size>2</size><price>3</price><due>4</due></order></mail>";
    let tide = "<mail><to>b</to><tide><port>1</port><time>2</time><high>3</high><low>4</low></tide></mail>";
    let advice =
        advice(&[("1.xml", order), ("2.xml", tide)], "documents: '*.xml'\nqueries: ['/mail/to/text()']");
    assert_no_step_costs(&advice);
    assert!(tables(&advice).contains(&"tide"), "{:?}", tables(&advice));
}

/// One table for both would save nothing, and would not say what it holds.
#[test]
fn untouched_lists_keep_their_own_tables() {
    let route =
        |n| format!("<route id='{n}'><city>a</city><port>b</port><city>c</city><port>d</port></route>");
    let advice =
        advice(&[("d.xml", &*records("routes", 50, route))], "documents: d.xml\nqueries: ['//route/@id']");
    assert!(tables(&advice).contains(&"city") && tables(&advice).contains(&"port"), "{:?}", tables(&advice));
    assert_no_step_costs(&advice);
}

#[test]
fn an_untouched_dna_pattern_is_one_row() {
    let dtd = "<!ELEMENT mills (mill*)> <!ELEMENT mill (name, site*)> <!ELEMENT site (town, river)>
        <!ELEMENT name (#PCDATA)> <!ELEMENT town (#PCDATA)> <!ELEMENT river (#PCDATA)>";
    let mill = |n| format!("<mill><name>{n}</name><site><town>t</town><river>r</river></site></mill>");
    let files = [("d.xml", &*records("mills", 50, mill)), ("s.dtd", dtd)];
    let advice = advice(
        &files,
        "schema: s.dtd\ndocuments: d.xml\nqueries: [{name: q, xpath: 'count(/mills[$all = 1])', params: {all: [1]}}]",
    );
    assert_eq!(moves(&advice), ["DNA pattern"]);
    assert!(!tables(&advice).contains(&"site"), "{:?}", tables(&advice));
    assert_no_step_costs(&advice);
}
