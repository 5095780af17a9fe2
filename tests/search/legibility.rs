//! The tables and indexes are those that a reviewer would accept.

use shredwise::search::Advice;
use shredwise::sql::ddl::{Index, Restriction};

use crate::{advice, indexes, moves, records, tables};

fn all_indexes(advice: &Advice) -> Vec<&Index> {
    advice.chosen.indexes.iter().map(|cost| &cost.index).collect()
}

fn columns(index: &Index) -> Vec<&str> {
    index.columns.iter().map(|name| &**name).collect()
}

/// One table would make one search of six, as it does for like elements.
#[test]
fn unlike_elements_keep_their_tables_whatever_a_merge_would_save() {
    let xml = records("stock", 3000, |n| format!("<kind{0} key='k{n}' a{0}='1' b{0}='2'/>", n % 6));
    let workload = "documents: [d.xml]\nstored_answers: false\nqueries: [{name: q, xpath: 'count(/stock/*[@key = $key])', params: {key: [k17]}}]";
    let advice = advice(&[("d.xml", &xml)], workload);
    assert_eq!(advice.chosen.mapping, advice.input.start);
}

/// The look-up would be much faster on one table, but it is a small part of the workload.
#[test]
fn like_elements_are_not_merged_for_a_small_gain() {
    let xml = records("stock", 3000, |n| format!("<kind{0} key='k{n}' price='{1}'/>", n % 6, n % 97));
    let with_weight = |weight: u32| {
        let workload = format!(
            "documents: [d.xml]\nstored_answers: false\nqueries:
  - {{name: any, xpath: '/stock/*[@key = $key]/@price', params: {{key: [k17]}}, weight: {weight}}}
  - {{name: one, xpath: '/stock/kind5[@key = $key]/@price', params: {{key: [k17]}}, weight: 20}}"
        );
        advice(&[("d.xml", &xml)], &workload)
    };
    assert!(moves(&with_weight(1)).is_empty());
    assert_eq!(moves(&with_weight(200)), ["union factorisation"]);
}

#[test]
fn a_partial_index_tests_for_an_optional_element_without_copying_its_text() {
    for (predicate, is_failed) in [("failure", [true, false]), ("not(failure)", [false, true])] {
        let xml = records("suite", 2000, |n| {
            let has = is_failed[usize::from(!n.is_multiple_of(20))];
            let failure =
                if has { format!("<failure>{n} {}</failure>", "trace ".repeat(30)) } else { String::new() };
            format!("<case name='c{n}' class='k{}'>{failure}</case>", n % 7)
        });
        let workload = format!(
            "documents: [d.xml]\nscale: 20\nqueries: [{{name: q, xpath: '//case[{predicate}][@class = $k]/@name', params: {{k: [k3]}}}}]"
        );
        let advice = advice(&[("d.xml", &xml)], &workload);
        assert!(moves(&advice).is_empty(), "{:?}", moves(&advice));
        let wanted = if is_failed[0] { Restriction::NotNull } else { Restriction::Null }("failure".into());
        assert!(
            all_indexes(&advice).iter().any(|index| index.only.contains(&wanted)),
            "{:?}",
            indexes(&advice)
        );
        assert!(all_indexes(&advice).iter().all(|index| !columns(index).contains(&"failure")));
    }
}

#[test]
fn children_that_only_the_dtd_lets_repeat_become_columns() {
    let dtd = "<!ELEMENT shelf (book*)> <!ELEMENT book (author | title | year | pages)*> <!ATTLIST book id CDATA #REQUIRED>
        <!ELEMENT author (#PCDATA)> <!ELEMENT title (#PCDATA)> <!ELEMENT year (#PCDATA)> <!ELEMENT pages (#PCDATA)>";
    let xml = records("shelf", 300, |n| {
        format!(
            "<book id='b{n}'><author>a{n}</author><author>b</author><title>t{n}</title><year>1999</year><pages>{n}</pages></book>"
        )
    });
    let workload = "schema: s.dtd\ndocuments: [d.xml]\nqueries: [{name: q, xpath: '//book[@id = $id]', params: {id: [b7]}, columns: {title: title}}]";
    let advice = advice(&[("s.dtd", dtd), ("d.xml", &xml)], workload);
    let book = advice.chosen.layout.definition_of("book").unwrap();
    for name in ["title", "year", "pages"] {
        assert!(book.columns.iter().any(|column| *column.name == *name), "{name}: {:?}", moves(&advice));
    }
    assert!(tables(&advice).contains(&"author") && !tables(&advice).contains(&"year"));
}

#[test]
fn queries_on_one_key_share_an_index() {
    let xml = records("staff", 3000, |n| {
        format!("<p team='t{}' name='n{n}' room='{n}' notes='{}'/>", n % 60, "note ".repeat(40))
    });
    let workload = "documents: [d.xml]\nqueries:
  - {name: names, xpath: '//p[@team = $t]/@name', params: {t: [t7]}}
  - {name: rooms, xpath: '//p[@team = $t]/@room', params: {t: [t7]}}";
    assert_eq!(indexes(&advice(&[("d.xml", &xml)], workload)).len(), 1);
}

#[test]
fn an_index_that_begins_with_the_parent_key_replaces_the_one_on_it_alone() {
    let line = |n: usize| format!("<line price='{n}' notes='{}'/>", "note ".repeat(40));
    let xml = records("orders", 100, |n| format!("<order id='o{n}'>{}</order>", line(n).repeat(40)));
    let workload = "documents: [d.xml]\nstored_answers: false\nqueries: [{name: q, xpath: '//order[@id = $id]/line/@price', params: {id: [o7]}}]";
    let advice = advice(&[("d.xml", &xml)], workload);
    let on_line = all_indexes(&advice).into_iter().filter(|index| *index.table == *"line");
    assert_eq!(
        on_line.map(columns).collect::<Vec<_>>(),
        [["xml_parent", "xml_id", "xml_spellings", "price"]]
    );
}
