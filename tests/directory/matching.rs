//! What a structure rules out, and what it cannot.

use std::collections::BTreeMap;

use shredwise::directory::may_answer;
use shredwise::xpath::parse;

use crate::structure;

const SHOP: &str = "<shop xmlns:t='urn:t'><order id='1'><line><sku/></line><t:tax/></order><note/></shop>";

fn matches(query: &str) -> bool {
    may_answer(&structure(SHOP), &parse(query, &BTreeMap::from([("t".into(), "urn:t".into())])).unwrap())
}

#[test]
fn a_query_that_needs_a_missing_path_is_ruled_out() {
    for query in [
        "/order",
        "//tax",
        "//line/@id",
        "//@id/*",
        "//@id/self::id",
        "//order[gift]",
        "//order[line and gift]",
        "//order[gift = 'x']",
        "//order[count(gift) > 0]",
        "//order[1 <= count(gift)]",
        "//order[contains(gift, 'x')]",
        "//order[/shop/gift]",
        "//sku/ancestor::note",
        "//sku/following-sibling::line",
        "//*[local-name() = 'gift']",
        "count(//gift)",
        "//gift = 1",
    ] {
        assert!(!matches(query), "{query}");
    }
}

#[test]
fn what_depends_on_values_order_or_absence_matches() {
    for query in [
        "/",
        "//t:*",
        "//order[line/sku][@id > 7]/t:tax",
        "//order[gift or line]",
        "//order[not(line)]",
        "//order[gift = false()]",
        "//order[count(gift) = 0]",
        "//order[contains(gift, '')]",
        "//order[string(gift) = '']",
        "//note/following-sibling::note",
        "//note/text()/..",
        "//gift | //note",
        "//*[local-name() = 'tax']",
        "string(//gift)",
    ] {
        assert!(matches(query), "{query}");
    }
}

#[test]
fn nested_predicates_on_a_deep_structure_end() {
    let deep = structure(&("<a>".repeat(60) + &"</a>".repeat(60)));
    let query = format!("//a{}[b]{}", "[ancestor-or-self::*//a".repeat(8), "]".repeat(8));
    assert!(!may_answer(&deep, &parse(&query, &BTreeMap::new()).unwrap()));
}
