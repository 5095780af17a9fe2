//! XQuery by example, for what the oracle cannot check because it shares the parser.

pub mod dates;
mod language;

use std::collections::BTreeMap;

use shredwise::engine::Target;
use shredwise::error::ErrorKind;
use shredwise::mapping::Layout;
use shredwise::search::AdvisorInput;
use shredwise::store::{Design, Item, LoadOptions, QueryCall, QuerySource, Store, load};
use shredwise::translate::Answer;
use shredwise::workload::Workload;
use shredwise::{Result, xpath};

const SHOPS: [&str; 2] = [
    "<shop><part id='a' kind='nut'><price>9</price></part><part id='b' kind='bolt'><price>10</price></part>\
     <part id='c' kind='nut'/><sale part='b' count='2'/><sale part='a' count='1'/><sale part='b' count='5'/></shop>",
    "<shop><part id='b' kind='nut'><price>9</price></part></shop>",
];

#[test]
fn variables_join_within_one_document() {
    check(&[
        ("for $p in //part, $s in //sale where $s/@part eq $p/@id return $s/@count", "1|2|5"),
        (
            "for $p in /shop/part let $s := for $t in //sale where $t/@part = $p/@id return $t
             return <p id='{$p/@id}'>{count($s)}</p>",
            r#"<p id="a">1</p>|<p id="b">2</p>|<p id="c">0</p>|<p id="b">0</p>"#,
        ),
        (
            "<result>{ LET $sold := document(shop.xml)/shop/sale[@count = '1']/@part
               FOR $p IN document (shop.xml)/shop/part WHERE $p/@id = $sold RETURN $p/price }</result>",
            "<result><price>9</price></result>",
        ),
        (
            "for $k in distinct-values(//@kind) return <k>{$k, count(//part[@kind = $k])}</k>",
            "<k>nut 2</k>|<k>bolt 1</k>|<k>nut 1</k>",
        ),
        ("count(for $s in //sale return $s/..)", "3"),
        ("sum(for $s in //sale return $s/@count * //part[@id = $s/@part]/price)", "79"),
    ]);
}

#[test]
fn a_variable_has_one_value_and_an_integer_has_no_fraction() {
    check(&[
        ("let $c := count(//part) return $c", "4"),
        (
            "let $c := count(//part) return <a n='{$c}'>{$c = 3}</a>",
            r#"<a n="3">true</a>|<a n="1">false</a>"#,
        ),
        ("for $s in //sale[1] return (xs:integer($s/@count), xs:integer(concat($s/@count, '.5')))", "2|NaN"),
    ]);
}

#[test]
fn order_by_sorts_all_documents_together() {
    check(&[
        ("for $p in //part order by $p/price return $p/@id", "c|b|a|b"),
        ("for $p in //part order by xs:decimal($p/price) empty greatest return $p/@id", "a|b|b|c"),
        ("for $p in //part order by $p/@kind descending, $p/@id descending return $p/@id", "c|b|a|b"),
        ("for $p in //part where $p/price < '9' return $p/price", "<price>10</price>"),
        ("for $p in //part where $p/price > 9 return $p/price", "<price>10</price>"),
    ]);
}

#[test]
fn a_let_keeps_the_meaning_that_it_had_where_it_was_written() {
    check(&[
        ("for $x in //part[2] let $id := $x/@id for $x in //sale[1] return ($id, $x/@count)", "b|2"),
        ("let $first := shop/sale[1] for $p in //part[@id = $first/@part] return $p/@kind", "bolt"),
        ("let $n := for $s in //sale return $s/@count * 2 for $x in $n where $x > 2 return $x", "4|10"),
        ("for $p in //part where every $s in //sale satisfies $s/@part != $p/@id return $p/@id", "c|b"),
        (
            "for $p in //part[@id = ('a', 'c')] return if (empty($p/price)) then 'free' else $p/price/text()",
            "9|free",
        ),
    ]);
}

#[test]
fn constructors_follow_the_rules_for_space_attributes_and_namespaces() {
    check(&[
        (
            "<a b='{1, 2}{3} &amp;''{{'> {1, 2} {3}<c/> x (: y :)&#32;<![CDATA[<]]></a>",
            r#"<a b="1 23 &amp;'{">1 23<c/> x (: y :) &lt;</a>"#,
        ),
        (
            "(: a (: nested :) comment :) for $s in //sale[1] return <s>{$s/@part, data($s/@count)}</s>",
            r#"<s part="b">2</s>"#,
        ),
        (
            "for $p in //part[2]/price return <a xmlns='urn:a'>{$p, $p/../price}</a>",
            r#"<a xmlns="urn:a"><price xmlns="">10</price></a>"#,
        ),
        (
            "declare namespace n = 'urn:n'; <n:a n:b='1'><n:c/></n:a>",
            r#"<n:a xmlns:n="urn:n" n:b="1"><n:c/></n:a>"#,
        ),
    ]);
    let late = answer(&mut store(), "for $s in //sale return <s>x{$s/@part}</s>").unwrap_err();
    assert!(late.to_string().contains("comes after other content"), "{late}");
}

#[test]
fn values_are_a_plain_list_of_rows() {
    let text = "for $p in //part order by $p/price return ($p/@id, count($p/*))";
    let prepared = store().prepare_call(&QueryCall::new(QuerySource::Text(text.into()))).unwrap();
    assert!(matches!(prepared.translation.answer, Answer::List(_)));
}

#[test]
fn the_rest_of_xquery_is_refused_by_name() {
    let doubling = format!("let $a := /a {} return $a", "let $a := ($a, $a) ".repeat(40));
    let cases = [
        ("for $a allowing empty in /a return $a", "`allowing`"),
        ("for $n at $i in (for $a in /a, $b in /b return $a + $b) return $i", "`at` over"),
        ("for $b in /b, $a in (for $a in /a order by $a return $a) return $a", "sorted sequence"),
        ("for $a in 1 to 3 return $a", "`to`"),
        ("for $a in /a where $a instance of element() return $a", "`instance`"),
        ("for $a in (1, 2) return $a", "over a list"),
        ("for $a in /a return element b {$a}", "computed constructor"),
        ("for $a in /a return <b/>/c", "constructed elements"),
        ("for $a in /a return position()", "position()"),
        ("for $a in /a where $a = true() return $a", "with a boolean"),
        ("(for $a in /a order by $a return $a)[1]", "predicate on a sequence"),
        ("for $a in /a[let $b := . return c[$b]] return $a", "inside a predicate"),
        ("let $l := for $a in /a return string($a) for $x in $l, $y in $l return $x", "twice at once"),
        ("declare boundary-space preserve; <a/>", "`declare boundary-space`"),
        (&doubling, "written out"),
        (&"<a>".repeat(10_000), "open at once"),
    ];
    for (text, name) in cases {
        let error = xpath::parse_query(text, &BTreeMap::new()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.to_string().contains(name),
            "{text}: {error}"
        );
    }
}

#[test]
fn a_workload_query_stays_xquery_whatever_its_start() {
    let text =
        "queries: [{xquery: '//a[b < c]'}, {xquery: 'for $a in //a[b = $b] return $a', params: {b: 1}}]";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.xml"), "<a/>").unwrap();
    let workload =
        Workload::from_text(&folder.path().join("w.yaml"), &format!("documents: a.xml\n{text}")).unwrap();
    for query in &workload.queries {
        assert_eq!(xpath::parse_query(&query.text, &BTreeMap::new()).unwrap(), query.expr);
    }
    assert_ne!(workload.queries[0].expr, xpath::parse("//a[b < c]", &BTreeMap::new()).unwrap());
    assert_eq!(workload.queries[1].expr.variables(), ["b"]);
}

fn check(cases: &[(&str, &str)]) {
    check_on(&SHOPS, cases);
}

pub fn check_on(documents: &[&str], cases: &[(&str, &str)]) {
    let mut store = store_of(&Target::Scratch, None, documents);
    for (text, expected) in cases {
        assert_eq!(answer(&mut store, text).unwrap_or_else(|error| error.to_string()), *expected, "{text}");
    }
}

fn answer(store: &mut Store, text: &str) -> Result<String> {
    let (prepared, mut items) =
        (store.prepare_call(&QueryCall::new(QuerySource::Text(text.into())))?, Vec::new());
    store.run(&prepared, &mut |row| {
        items.push(match row[0] {
            Item::Text(text) | Item::Xml(text) => text.to_owned(),
            Item::Number(number) => number.to_string(),
            Item::Boolean(value) => value.to_string(),
            other => format!("{other:?}"),
        });
        Ok(())
    })?;
    Ok(items.join("|"))
}

fn store() -> Store {
    store_of(&Target::Scratch, None, &SHOPS)
}

/// The documents under hybrid inlining. With a schema, only the first is the sample.
fn store_of(target: &Target, schema: Option<&str>, documents: &[&str]) -> Store {
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<_> = (0..documents.len()).map(|at| folder.path().join(format!("{at}.xml"))).collect();
    files.iter().zip(documents).for_each(|(file, text)| std::fs::write(file, text).unwrap());
    schema.iter().for_each(|text| std::fs::write(folder.path().join("s.xsd"), text).unwrap());
    let sources = if schema.is_some() { "schema: s.xsd\ndocuments: 0.xml" } else { "documents: '*.xml'" };
    let workload = Workload::from_text(&folder.path().join("w.yaml"), &format!("{sources}\nqueries: ['/*']"));
    let input = AdvisorInput::new(workload.unwrap(), 0, &()).unwrap();
    let design = Design::bare(Layout::new(&input.paths, &input.start, target.engine()));
    load(target, &design, &files, LoadOptions::default()).unwrap().0
}
