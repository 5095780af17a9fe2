//! What the parser decides alone: precedence, declared functions and types, and where a value is nothing.

use std::collections::BTreeMap;

use shredwise::error::ErrorKind::{self, Input, Unsupported};
use shredwise::xpath;

use super::check;

#[test]
fn nodes_are_combined_and_compared_by_identity_and_order() {
    check(&[
        ("(//part except //part[price])/@id", "c"),
        (
            "(//part[@kind = 'nut'] intersect //part[price] | //sale[1])/@*[name() != 'kind' and name() != 'count']",
            "a|b|b",
        ),
        ("(//part[1] union //part except //part[@kind = 'nut'])/@id", "a|b|b"),
        ("//sale[. >> ../sale[@count = 1]]/@count", "5"),
        ("for $p in //part where $p << //part[@id = 'c'] return $p/@id", "a|b"),
        ("for $p in //part return $p/price/.. is $p", "true|true|true"),
        (
            "for $p in //part[1] return ($p << $p/@id, $p/@id << $p/price, $p/price >> $p/price/text())",
            "true|true|false|true|true|false",
        ),
        ("unordered { //*:part[2]/@*:id }", "b"),
        ("declare ordering unordered; count(unordered(//sale))", "3"),
    ]);
}

#[test]
fn an_operation_on_nothing_gives_nothing() {
    check(&[
        ("for $p in //part return <m>{max($p/price)}</m>", "<m>9</m>|<m>10</m>|<m/>|<m>9</m>"),
        ("for $p in //part[3] return (min($p/price), avg($p/price), sum($p/price), count($p/price))", "0|0"),
        ("for $p in //part return $p/price eq '9'", "true|false|true"),
        ("for $p in //part return $p/price = '9'", "true|false|false|true"),
        ("for $p in //part return -round($p/price * 2 + 1)", "-19|-21|-19"),
        ("for $p in //part[3] return (xs:string($p/price), xs:integer($p/price), xs:double($p/price))", ""),
        ("for $p in //part[3] return (concat('[', max($p/price), ']'), number(max($p/price)))", "[]|NaN"),
        ("for $p in //part where max($p/price) != 9 return $p/@id", "b"),
        ("for $p in //part where xs:string($p/price) = '' or ($p/price eq '9') = false() return $p/@id", "b"),
        ("for $p in //part where empty($p/price + 1) return $p/@id", "c"),
        ("for $p in //part for $x in $p/price * 2 return <x/>", "<x/>|<x/>|<x/>"),
        ("for $p in //part[3] return count(if ($p/@id) then max($p/price) else 0)", "0"),
        ("for $p in //part order by xs:string($p/price) empty greatest return $p/@id", "b|a|b|c"),
        ("avg(for $p in //part return $p/price * 3)", "28"),
        ("(: :) max(//part[3]/price)", ""),
        ("<m>{max(//price)} {max(//part[3]/price)}</m>", "<m>10</m>"),
        // Text that is no number is still NaN, and XPath 1.0 has no empty sequence.
        ("for $p in //part[3] return max($p/@id)", "NaN"),
        ("max(//part[3]/price)", "NaN"),
        ("//part[max(price) != 9]/@id", "b|c"),
    ]);
}

#[test]
fn sums_and_products_of_decimals_are_exact_to_15_digits() {
    check(&[
        ("for $p in //part[2] return (xs:decimal($p/price) * 0.11, $p/price * 1.1 * 3)", "1.1|33"),
        (
            "for $p in //part[2] return (10.1 - xs:decimal($p/price), 10.1 - $p/price)",
            "0.1|0.09999999999999964",
        ),
        ("for $p in //part[2] return xs:decimal($p/price) * 0.01 + 0.2", "0.3"),
        ("for $p in //part[2] return xs:decimal('0.07') * xs:integer($p/price)", "0.7"),
        ("for $p in //part[2] return xs:decimal($p/price) div 30", "0.3333333333333333"),
    ]);
}

#[test]
fn positions_count_the_items_of_one_source() {
    check(&[
        ("for $p at $i in //part return concat($i, $p/@id)", "1a|2b|3c|1b"),
        ("for $p at $i in collection()//part return concat($i, $p/@id)", "1a|2b|3c|4b"),
        ("for $p at $i in //part where $p/@kind = 'nut' order by $i descending return $i", "3|1|1"),
        (
            "for $p in //part, $s at $i in //sale[@part = $p/@id] where $p/@id = 'b' return concat($i, $s/@count)",
            "12|25",
        ),
        ("for $p at $i in //part return (//sale)[$i]/@count", "2|1|5"),
        ("for $k at $i in distinct-values(//@kind) return concat($i, $k)", "1nut|2bolt|1nut"),
        ("for $x at $i in (for $s in //sale return $s/..) return $i", "1|2|3"),
        ("for $x at $i in (for $p in //part[@kind = 'nut'] return $p/price * 2) return $i + $x", "19|19"),
        (
            "for $p at $i in //part group by $k := $p/@kind return concat($k, sum($i), string-join($i))",
            "nut5131|bolt22",
        ),
        ("for $s in /shop return string-join(for $x at $i in $s/sale return $i * $x/@count, ' ')", "2 2 15|"),
    ]);
}

#[test]
fn a_sorted_source_keeps_its_order_and_gives_ranks() {
    let sorted = "let $by-price := for $p in //part order by number($p/price) descending return $p";
    check(&[
        (&format!("{sorted} for $p in $by-price return concat($p/@id, $p/price)"), "b10|a9|b9|c"),
        (&format!("{sorted} for $p in $by-price order by $p/@kind descending return $p/@id"), "a|b|c|b"),
        (&format!("{sorted} for $p at $i in $by-price where $i <= 3 return concat($i, $p/@id)"), "1b|2a|3b"),
        (
            "for $s in /shop return for $e at $i in (for $p in $s/part order by $p/@id descending return <p>{$p/@id}</p>)
             where $i = 1 return $e",
            r#"<p id="c"/>|<p id="b"/>"#,
        ),
    ]);
}

#[test]
fn string_join_keeps_the_order_of_its_sequence() {
    check(&[
        ("string-join(//part/@id, ', ')", "a, b, c|b"),
        ("string-join(//sale/@count)", "215|"),
        ("for $p in //part return string-join(//sale[@part = $p/@id]/@count, $p/@kind)", "1|2bolt5||"),
        (
            "string-join(for $p in //part order by $p/@id descending return ($p/@id, $p/price * 2), '-')",
            "c-b-20-a-18|b-18",
        ),
        ("for $p in //part[1] return string-join(('', $p/@id, (), ''), '/')", "/a/|/b/"),
    ]);
}

#[test]
fn a_declared_function_is_like_its_body() {
    check(&[
        ("declare function local:twice($v) { 2 * $v }; for $p in //part return local:twice($p/price)", "18|20|18"),
        (
            "declare namespace m = 'urn:m';
             declare variable $rate := 0.11;
             declare function m:tax($p as element(part)) as xs:decimal? { m:tax($p/price, $rate) };
             declare function m:tax($v as xs:decimal?, $by as xs:decimal) as xs:decimal? { $v * $by };
             for $p in //part return m:tax($p)",
            "0.99|1.1|0.99",
        ),
        // The declared type decides whether numbers or texts are compared.
        ("declare function local:f($a as xs:integer, $b as xs:double) { $a < $b }; for $s in /shop[sale] return local:f($s/part[1]/price, $s/part[2]/price)", "true"),
        ("declare function local:f($a as xs:string, $b) { $a < $b }; for $s in /shop[sale] return local:f($s/part[1]/price, $s/part[2]/price)", "false"),
        ("declare function local:f($all as xs:double*) { sum($all) }; for $s in /shop return local:f($s//price)", "19|9"),
        ("declare function local:f($p) as xs:string { if ($p/price) then $p/price else 'free' }; for $p in //part return concat(local:f($p), '!')", "9!|10!|free!|9!"),
        ("declare function local:is-cheap($p) { let $c := count($p/price[. < 10]) return $c * $c > 0 }; //part[local:is-cheap(.)]/@id", "a|b"),
        ("declare function local:f($a, $on) { <a>{$a};{if ($on = true()) then '};' else ()}</a> }; for $s in /shop[sale] return local:f(1, true())", "<a>1;};</a>"),
        // Its variables are its own, and each call has others.
        (
            "declare function local:sold($id) { for $p in //sale where $p/@part = $id return $p };
             for $p in //part[2], $a in local:sold($p/@id), $b in local:sold($p/@id) where $a << $b return ($p/@id, $b/@count)",
            "b|5",
        ),
    ]);
    let text = "declare function local:f() { $x }; for $x in /a return local:f()";
    assert_eq!(xpath::parse_query(text, &BTreeMap::new()).unwrap().variables(), ["x"]);
}

/// The examples of XPath and XQuery Functions and Operators.
#[test]
fn dates_follow_the_standard() {
    check(&[
        (
            "<a>{xs:date('2004-12-25Z') eq xs:date('2004-12-25+07:00'), xs:date('2004-12-25-12:00') eq xs:date('2004-12-26+12:00')}</a>",
            "<a>false true</a>",
        ),
        ("<a>{xs:dateTime('1999-12-31T24:00:00') eq xs:dateTime('2000-01-01T00:00:00Z')}</a>", "<a>true</a>"),
        (
            "<a>{xs:dateTime('2002-04-02T23:00:00-04:00') eq xs:dateTime('2002-04-03T02:00:00-01:00')}</a>",
            "<a>true</a>",
        ),
        (
            "<a>{year-from-dateTime(xs:dateTime('1999-12-31T24:00:00')), day-from-dateTime(xs:dateTime('1999-12-31T20:00:00-05:00'))}</a>",
            "<a>2000 31</a>",
        ),
        (
            "<a>{year-from-date(xs:date('-0002-06-01')), timezone-from-date(xs:date('1999-05-31-05:00')), timezone-from-date(xs:date('1999-05-31'))}</a>",
            "<a>-2 -PT5H</a>",
        ),
        (
            "<a>{xs:date(xs:dateTime('2000-01-01T23:00:00+00:00')), xs:dateTime(xs:date('2000-01-01'))}</a>",
            "<a>2000-01-01Z 2000-01-01T00:00:00</a>",
        ),
        (
            "<a>{max((xs:date('2000-01-02+14:00'), xs:date('2000-01-01-12:00')))}</a>",
            "<a>2000-01-01-12:00</a>",
        ),
    ]);
}

#[test]
fn what_has_no_right_answer_is_refused_with_its_place() {
    let doubling: String = (1..30)
        .map(|n| format!("declare function local:f{n}($v) {{ local:f{0}($v) + local:f{0}($v) }};", n - 1))
        .collect();
    let doubling = format!("declare function local:f0($v) {{ 1 }}; {doubling} local:f29(1)");
    let cases: [(&str, ErrorKind, &str); 22] = [
        (
            "declare function local:f($n) { local:f($n) }; local:f(1)",
            Unsupported,
            "recursive function local:f()",
        ),
        (
            "declare function local:a() { local:b() }; declare function local:b() { local:a() }; local:b()",
            Unsupported,
            "recursive function local:b()",
        ),
        ("declare function local:a() { local:b(1) }; 1", Unsupported, "no function local:b() of 1 argument"),
        ("declare function f() { 1 }; f()", Input, "`local:`"),
        ("declare function local:f() { 1 }; declare function local:f() { 2 }; 1", Input, "twice"),
        (
            "declare function local:f($v as xs:double) { $v }; local:f('1')",
            Input,
            "a number, and this is text",
        ),
        ("declare function local:f() as node() { 1 }; local:f()", Input, "a node, and this is a number"),
        ("declare function local:f($v as xs:time) { $v }; 1", Unsupported, "xs:time"),
        ("declare function local:f($v) { //b[. = $v] }; //a[local:f(c)]", Unsupported, "$v in a predicate"),
        (&doubling, Unsupported, "written out"),
        ("//a[b < xs:date('2023-02-29')]", Input, "is no xs:date"),
        ("//a[xs:dateTime(b) < '2024-02-29']", Input, "is no xs:dateTime"),
        ("//a[b < xs:date('10000-01-01')]", Unsupported, "the year"),
        ("//a[xs:date(b) < xs:dateTime(c)]", Input, "cast it"),
        ("//a[xs:date(b) > 2024]", Input, "not a number"),
        ("//a[xs:date(b) - xs:date(c) > 1]", Unsupported, "arithmetic on dates"),
        ("sum(for $a in //a return xs:date($a))", Unsupported, "arithmetic on dates"),
        ("//a[timezone-from-date(b) < 'PT1H']", Unsupported, "time zone"),
        ("(: :) max(xs:date(//day))", Input, "max(for $x in PATH"),
        ("for $a at $a in //a return $a", Input, "both the item and its position"),
        ("//a except 1", Input, "needs a node set"),
        ("for $k in distinct-values(//a) return $k is $k", Input, "not their values"),
    ];
    for (text, kind, words) in cases {
        let error = xpath::parse_query(text, &BTreeMap::new()).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{text}: {error}");
        assert!(error.notice().location.is_some(), "{text}");
    }
}
