//! The XPath parser and its printer.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use shredwise::error::ErrorKind;
use shredwise::xpath::{self, Arithmetic, Expr, Kind, MAX_DEPTH, MAX_NESTING, MAX_OPERANDS};

fn parse(text: &str) -> shredwise::Result<Expr> {
    xpath::parse(text, &BTreeMap::from([("shop".to_owned(), "urn:shop".to_owned())]))
}

#[test]
fn spellings_print_in_one_form() {
    for (text, printed) in [
        ("/child::a/descendant-or-self::node()/attribute::b", "/a//@b"),
        ("self::node()/parent::node()", "./.."),
        ("descendant-or-self::node()/a", "descendant-or-self::node()/a"),
        (" a [ 1 ] / child :: text ( ) ", "a[1]/text()"),
        ("shop:a/@xml:lang | shop:*", "Q{urn:shop}a/@xml:lang | Q{urn:shop}*"),
        ("(//a)[1]/(b|c)[2]", "(//a)[1]/(b | c)[2]"),
        ("id('x')/a", "id(\"x\")/a"),
        ("((1+2))*3 - (4 - .5)", "(1 + 2) * 3 - (4 - 0.5)"),
        ("(a or b) and (c and d) or (e)", "(a or b) and (c and d) or e"),
        ("'say \"it''s\"'", "\"say \"\"it's\"\"\""),
        ("processing-instruction('p')", "processing-instruction(\"p\")"),
        ("/ | a", "(/) | a"),
        ("(a union *:b) except c intersect (d except e)", "(a | *:b) except c intersect (d except e)"),
        ("(a<<b) = (is is is)", "a << b = is is is"),
        ("year-from-date(xs:date(a)) < 1 or a>=xs:date($d)", "year-from-date(a) < 1 or a >= xs:date($d)"),
    ] {
        assert_eq!(parse(text).unwrap().to_string(), printed);
    }
}

#[test]
fn what_comes_before_tells_operators_from_names() {
    for (text, printed) in [
        ("div div div", "div div div"),
        ("***", "* * *"),
        ("and and and or or", "and and and or or"),
        ("a-b -c", "a-b - c"),
        ("1-1", "1 - 1"),
        ("2div 1", "2 div 1"),
        ("text/node/count", "text/node/count"),
        ("child::child", "child"),
        ("a or(b)", "a or b"),
        ("@*<=--1", "@* <= --1"),
    ] {
        assert_eq!(parse(text).unwrap().to_string(), printed);
    }
}

#[test]
fn operators_associate_to_the_left_and_bind_by_precedence() {
    let number = |value| Box::new(Expr::Number(value));
    let first = Box::new(Expr::Arithmetic(Arithmetic::Subtract, number(1.0), number(2.0)));
    let last = Box::new(Expr::Arithmetic(Arithmetic::Multiply, number(3.0), number(4.0)));
    assert_eq!(parse("1 - 2 - 3 * 4").unwrap(), Expr::Arithmetic(Arithmetic::Subtract, first, last));
    assert_eq!(
        parse("a or b and c = d < -e | f").unwrap(),
        parse("a or (b and (c = (d < (-(e | f)))))").unwrap()
    );
}

#[test]
fn errors_say_what_and_where() {
    use ErrorKind::{Input, Unsupported};
    for (text, kind, column, words) in [
        ("", Input, 1, "expected an expression"),
        ("/a/", Input, 4, "a step"),
        ("größe[1", Input, 8, "expected `]`"),
        ("a[b = 'c]", Input, 7, "no closing"),
        ("a[b == 1]", Input, 6, "the comparisons are"),
        ("a[b = “c”]", Input, 7, "straight quotes"),
        ("a order", Input, 3, "found `order`"),
        ("1e+", Input, 2, "exponent"),
        ("/shp:a", Input, 2, "write `shop`"),
        ("a/decendant::b", Input, 3, "`descendant`"),
        ("count($x)", Input, 7, "not a parameter"),
        ("a | 'b'", Input, 5, "needs a node set"),
        ("$x[1]", Input, 1, "needs a node set"),
        ("a/(1)", Input, 3, "needs a node set"),
        ("a[contains(b)]", Input, 3, "takes 2 arguments, not 1"),
        ("a/namespace::*", Unsupported, 3, "namespace axis"),
        ("a[startswith(., 'x')]", Unsupported, 3, "starts-with()"),
        ("a/string()", Unsupported, 3, "as a step"),
        ("for $a in b return $a", Unsupported, 1, "`for`"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.notice().location.as_ref().unwrap().column),
            (kind, column),
            "{text}"
        );
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn kinds_and_variables_are_known_without_a_document() {
    let kinds = ["distinct-values(a)", "-a", "name()", "a = 1", "$a"].map(|text| parse(text).unwrap().kind());
    assert_eq!(kinds, [Kind::Nodes, Kind::Number, Kind::Text, Kind::Boolean, Kind::Variable]);
    assert_eq!(parse("(a[$z])[$y]/(b[$z]|c[$x])[$w]").unwrap().variables(), ["z", "y", "x", "w"]);
}

#[test]
fn queries_are_accepted_up_to_the_limits_and_refused_past_them() {
    type Shape = fn(usize) -> String;
    let shapes: [(usize, Shape); 6] = [
        (MAX_NESTING, |n| format!("{}1{}", "a[".repeat(n), "]".repeat(n))),
        (MAX_DEPTH, |n| "/a".repeat(n)),
        (MAX_DEPTH, |n| format!("a{}", "[1]".repeat(n - 2))),
        (MAX_DEPTH, |n| vec!["1"; n].join("+")),
        (MAX_DEPTH, |n| format!("{}1", "-".repeat(n - 1))),
        (MAX_OPERANDS, |n| vec!["a"; n].join(" or ")),
    ];
    for (limit, shape) in shapes {
        let expr = parse(&shape(limit)).unwrap();
        assert_eq!(parse(&expr.to_string()).unwrap(), expr);
        for size in [limit + 1, 100_000] {
            assert_eq!(parse(&shape(size)).unwrap_err().kind(), ErrorKind::Unsupported);
        }
    }
    let chains_in_chains = (0..30).fold("1".to_owned(), |inner, _| format!("({inner}){}", "+1".repeat(100)));
    assert_eq!(parse(&chains_in_chains).unwrap_err().kind(), ErrorKind::Unsupported);
}

fn path(inner: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let steps = [
        "a",
        "div",
        "*",
        "@or",
        ".",
        "..",
        "shop:b",
        "shop:*",
        "text()",
        "(a|b)",
        "ancestor::*",
        "descendant-or-self::node()",
    ];
    let predicate =
        proptest::option::weighted(0.3, inner).prop_map(|p| p.map_or(String::new(), |p| format!("[{p}]")));
    let step = (select(vec!["/", "//"]), select(steps.to_vec()), predicate)
        .prop_map(|(a, b, c)| format!("{a}{b}{c}"));
    (select(vec!["", ".", "a", "(/)", "(a|b)[1]", "id('x')"]), proptest::collection::vec(step, 1..4))
        .prop_map(|(start, steps)| format!("{start}{}", steps.concat()))
}

fn query() -> impl Strategy<Value = String> {
    let leaves =
        select(vec!["1", "0.25", "'a\"'", "\"\"", "$v", "(/)", "*", "mod", "last()"]).prop_map(str::to_owned);
    leaves.prop_recursive(4, 24, 3, |inner| {
        let operator = select(vec!["or", "and", "=", "!=", "<", ">=", "+", "-", "*", "div", "mod"]);
        prop_oneof![
            3 => (inner.clone(), operator, inner.clone()).prop_map(|(a, o, b)| format!("{a} {o} {b}")),
            2 => inner.clone().prop_map(|a| format!("({a})")),
            1 => inner.clone().prop_map(|a| format!("-{a}")),
            1 => (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("concat({a}, {b})")),
            1 => (path(inner.clone()), path(inner.clone())).prop_map(|(a, b)| format!("count({a} | {b})")),
            1 => (path(inner.clone()), select(vec!["except", "intersect", "is", "<<"]), path(inner.clone()))
                .prop_map(|(a, o, b)| format!("({a} {o} {b})")),
            1 => path(inner.clone()).prop_map(|a| format!("(xs:date({a}) < @*:b) + day-from-dateTime($v)")),
            2 => path(inner),
        ]
    })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn printed_text_parses_to_the_same_tree(text in query()) {
        let expr = parse(&text).unwrap();
        prop_assert_eq!(xpath::parse(&expr.to_string(), &BTreeMap::new()).unwrap(), expr);
    }

    #[test]
    fn mutated_text_is_parsed_or_refused_with_a_place(
        text in query(),
        edits in proptest::collection::vec((any::<Index>(), 0..3usize, "[]\\[()/@*:$'\"|.,{}Qé\u{0}1 -]{0,2}"), 1..4),
    ) {
        let mut characters: Vec<char> = text.chars().collect();
        for (at, removed, inserted) in edits {
            let at = at.index(characters.len() + 1);
            characters.splice(at..characters.len().min(at + removed), inserted.chars());
        }
        match parse(&String::from_iter(characters)) {
            Ok(expr) => prop_assert_eq!(parse(&expr.to_string()).unwrap(), expr),
            Err(error) => prop_assert!(error.notice().location.is_some()),
        }
    }
}
