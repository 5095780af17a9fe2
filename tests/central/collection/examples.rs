//! Queries over the collection by example, for what the oracle cannot check because it shares the parser.

use std::collections::BTreeMap;

use shredwise::error::ErrorKind;
use shredwise::xpath;

use crate::xquery::check_on;

/// They are named `0.xml`, `1.xml` and `2.xml`.
const SITE: [&str; 3] = [
    "<posts site='x'><post id='1' by='u2' score='5' tag='a'/><post id='2' by='u1' score='1' tag='b'/>\
     <post id='3' by='u2' score='2'/></posts>",
    "<users><user id='u1' name='Ann' site='x'/><user id='u2' name='Bo' site='y'/><user id='u3' name='Bo'/></users>",
    "<posts site='y'><post id='1' by='u3' score='7' tag='a'/></posts>",
];

#[test]
fn paths_from_the_collection_join_across_documents() {
    check_on(
        &SITE,
        &[
            (
                "for $p in collection()//post, $u in doc('1.xml')//user where $u/@id = $p/@by return $u/@name",
                "Bo|Ann|Bo|Bo",
            ),
            ("//user[@id = doc('2.xml')//post/@by]/@id", "u3"),
            ("count(doc('1.xml')//post)", "0"),
            ("count(collection()//post) + 1", "5"),
            ("count(//post) + 1", "4|1|2"),
            ("string(doc('2.xml')/posts/@site)", "y"),
            ("(collection()//post)[last()]/@score", "7"),
            ("(//post)[last()]/@score", "2|7"),
            (
                "for $t in distinct-values(collection()//@tag) return concat($t, count(collection()//post[@tag = $t]))",
                "a2|b1",
            ),
            (
                "for $p in //post[@tag = 'a'] return (base-uri($p), document-uri(root($p)))",
                "0.xml|0.xml|2.xml|2.xml",
            ),
            ("let $n := count(collection()//post) return <a n='{$n}'>{$n * 2}</a>", r#"<a n="4">8</a>"#),
        ],
    );
}

#[test]
fn the_root_is_that_of_the_current_document() {
    check_on(
        &SITE,
        &[
            ("collection()//post[/posts/@site = 'y']/@score", "7"),
            ("for $p in collection()//post[1] return count(//post)", "3|1"),
            (
                "for $p in //post[1] let $site := /posts/@site return collection()//user[@site = $site]/@id",
                "u1|u2",
            ),
            ("for $u in //user[1] return count(collection()//post[/users])", "0"),
        ],
    );
}

#[test]
fn a_name_that_no_document_has_means_the_root() {
    check_on(
        &SITE,
        &[
            ("count(doc('none.xml')//post) + 1", "4|1|2"),
            ("(doc('none.xml')//post)[1]/@score", "5|7"),
            ("for $t in distinct-values(doc('none.xml')//@tag) return $t", "a|b|a"),
            ("count(for $a in doc('none.xml')//post, $b in doc('none.xml')//post return 1)", "10"),
        ],
    );
}

#[test]
fn group_by_groups_all_documents_together() {
    let joined = "for $p in collection()//post, $u in collection()//user";
    check_on(
        &SITE,
        &[
            (
                "for $p in //post group by $t := $p/@tag return concat($t, count($p), ' ', sum($p/@score))",
                "a2 12|b1 1|1 2",
            ),
            (
                "for $p in //post let $t := $p/@tag group by $t where count($p) = 1 order by $t return empty($t)",
                "true|false",
            ),
            (
                "for $p in //post group by $t := $p/@tag return <t n='{$p[1]/@score} {$p[last()]/@score}'>{data($p[@score > 1]/@by)}</t>",
                r#"<t n="5 7">u2 u3</t>|<t n="1 1"/>|<t n="2 2">u2</t>"#,
            ),
            (
                &format!(
                    "{joined} where $u/@id = $p/@by group by $n := $u/@name order by $n return ($n, max($p/@score), count(distinct-values($u/@id)))"
                ),
                "Ann|1|1|Bo|7|2",
            ),
            // A variable has an item for each tuple, and a path finds each node once.
            (
                &format!(
                    "{joined} group by $n := $u/@name return (count($p), count($p/@id), sum($p/@score))"
                ),
                "4|4|15|8|4|15",
            ),
            ("for $p in //post let $one := 1 group by $i := number($p/@id) return sum($one)", "2|1|1"),
            (
                "let $all := count(collection()//post) for $p in //post group by $t := $p/@tag return count($p) div $all",
                "0.5|0.25|0.25",
            ),
            ("for $s in /posts return count(for $p in //post group by $b := $p/@by return $b)", "2|1"),
            (
                "for $p in //post group by $i := $p/@id return for $q in $p group by $b := $q/@by return concat($p[1]/@score, $q[1]/@score)",
                "55|57|11|22",
            ),
        ],
    );
}

#[test]
fn functions_dates_and_set_operators_reach_across_documents() {
    let days = ["<d on='2024-01-02Z' n='1'/>", "<d on='2024-01-02+00:00' n='2'/>", "<d on='2023-05-06Z'/>"];
    check_on(
        &days,
        &[
            (
                "for $d in /d group by $on := xs:date($d/@on) order by $on return (count($d), max($d/@n))",
                "1|2|2",
            ),
            (
                "string-join(for $d in collection()/d group by $y := year-from-date($d/@on) return concat($y, ':', count($d)), ' ')",
                "2024:2 2023:1",
            ),
            ("(collection()/d except doc('0.xml')/d)[1]/@n", "2"),
            ("declare function local:n($name as xs:string) { doc($name)/d/@n }; local:n('1.xml')", "2"),
            ("declare variable $all := collection()/d; /d[@n < $all/@n]/@n", "1"),
        ],
    );
}

#[test]
fn what_has_no_one_meaning_is_refused() {
    let grouped =
        |rest: &str| format!("let $n := count(//b) for $a in //a, $b in $a/b group by $k := $a/@k {rest}");
    let cases = [
        ("collection('a')//b".to_owned(), "an argument of collection()"),
        ("//a[doc(@href)/b]".into(), "read from a document"),
        (grouped("return //b"), "a path from `/` after `group by`"),
        (grouped("return $n"), "$n, which starts at `/`"),
        (grouped("return $a[2]"), "a predicate on a sequence"),
        (grouped("group by $k return $k"), "a second `group by`"),
        (format!("({})/..", grouped("return $a")), "the result of a `group by`"),
        ("for $a in //a order by $a group by $a return $a".into(), "the `group` clause here"),
    ];
    for (text, name) in cases {
        let error = xpath::parse_query(&text, &BTreeMap::new()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.to_string().contains(name),
            "{text}: {error}"
        );
    }
}
