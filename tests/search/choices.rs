//! Each family of transformations is chosen where it pays. The queries have parameters, or a view would answer them.

use shredwise::search::Advice;

use crate::{advice, indexes, moves, records, tables};

/// Advises with so little room that no sizeable index fits, and only the mapping can help.
fn cramped(files: &[(&str, &str)], workload: &str) -> Advice {
    let roomy = advice(files, workload).baseline;
    let extra: f64 = roomy.indexes.iter().filter(|index| !index.is_key).map(|index| index.bytes).sum();
    let limit = roomy.bytes - extra + (extra * 0.5).min(roomy.bytes * 0.02);
    advice(files, &format!("space_limit: {limit:.0}\n{workload}"))
}

/// The schema lets a title repeat, so hybrid inlining would look it up in a second table for every book.
#[test]
fn repetition_split_saves_the_join_to_a_first_child() {
    let dtd = "<!ELEMENT shelf (book*)> <!ELEMENT book (title*)> <!ELEMENT title (#PCDATA)>";
    let xml = records("shelf", 500, |n| format!("<book><title>Title {n}</title></book>"));
    let workload = "schema: s.dtd\ndocuments: [d.xml]\nqueries: [{name: list, xpath: '/shelf/book[$all = 1]', params: {all: [1]}, columns: {title: title}}]";
    let advice = advice(&[("s.dtd", dtd), ("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["repetition split"]);
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["book"]);
    assert!(tables(&advice).contains(&"title"), "a second title must still have a place");
}

/// A quarter of the wide rows have the short element that is wanted. In a table of its own it is read alone.
#[test]
fn outline_lets_a_scan_skip_the_rows_and_columns_that_it_does_not_need() {
    let erratum = |n: usize| {
        if n.is_multiple_of(4) {
            format!("<erratum>{}</erratum>", "wrong ".repeat(5 + n % 7))
        } else {
            String::new()
        }
    };
    let xml = records("journal", 2000, |n| {
        // No one text is long enough to compress, which would make room for an index.
        format!(
            "<paper><aim>{0}</aim><method>{0}</method><result>{0}</result>{1}</paper>",
            "word ".repeat(20),
            erratum(n)
        )
    });
    let workload = "documents: [d.xml]\nscale: 50\nqueries: [{name: errata, xpath: 'count(//erratum[contains(., $word)])', params: {word: [page]}}]";
    let advice = cramped(&[("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["outline"]);
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["erratum"]);
}

/// Notes on ports are a tenth of all notes, and the query reads only them.
#[test]
fn type_split_keeps_the_wanted_rows_apart() {
    let notes = |n: usize| format!("<note>{n} {}</note>", "calm sea ".repeat(12)).repeat(9);
    let xml = records("log", 300, |n| {
        if n.is_multiple_of(10) {
            format!("<port>{}</port>", notes(n))
        } else {
            format!("<day>{}</day>", notes(n))
        }
    });
    let workload = "documents: [d.xml]\nscale: 50\nqueries: [{name: storms, xpath: 'count(/log/port/note[contains(., $word)])', params: {word: [storm]}}]";
    let advice = cramped(&[("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["type split"]);
    assert!(tables(&advice).contains(&"day_note"), "{:?}", tables(&advice));
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["note"]);
}

/// A look-up by key over six kinds of record is six searches, until the kinds share a table.
#[test]
fn union_factorisation_makes_one_search_of_many() {
    let xml = records("stock", 3000, |n| format!("<kind{0} key='k{n}' price='{1}'/>", n % 6, n % 97));
    let workload = "documents: [d.xml]\nqueries: [{name: price, xpath: '/stock/*[@key = $key]/@price', params: {key: [k17]}}]";
    let advice = advice(&[("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["union factorisation"]);
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["stock_item"]);
    assert_eq!(indexes(&advice).len(), 1);
}

/// Only the tenth of the parcels that are not delivered are asked for, with all their columns.
#[test]
fn union_distribution_divides_rows_by_an_optional_element() {
    let delivered = |n: usize| if n.is_multiple_of(10) { "" } else { "<delivered>yes</delivered>" };
    let xml = records("parcels", 2000, |n| {
        format!("<parcel><address>{n} {}</address>{}</parcel>", "Long Lane ".repeat(10), delivered(n))
    });
    let workload = "documents: [d.xml]\nscale: 50\nqueries: [{name: open, xpath: 'count(//parcel[not(delivered)][contains(address, $word)])', params: {word: [Quay]}}]";
    let advice = cramped(&[("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["union distribution"]);
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["parcel_without_delivered"]);
}

/// The scan reads two attributes that lie on either side of two long ones.
#[test]
fn regrouping_moves_the_bulk_out_of_a_scan() {
    let long = "lorem ".repeat(40);
    let xml = records("posts", 2000, |n| {
        format!(
            "<post title='{n} {}' body='{long}' notes='{long}' tags='{n} {}'/>",
            "title ".repeat(8),
            "tag ".repeat(8)
        )
    });
    let workload = "documents: [d.xml]\nscale: 50\nqueries: [{name: find, xpath: 'count(//post[contains(@title, $word) or contains(@tags, $word)])', params: {word: [ale]}}]";
    let advice = cramped(&[("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["regroup"]);
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["post"]);
    assert!(tables(&advice).contains(&"post_rest"));
}

/// One of many tags is wanted of every way, and no split can tell which occurrence that is.
#[test]
fn a_keyed_child_and_a_count_become_columns() {
    let tags =
        |n: usize| (0..6).map(|k| format!("<tag k='key{}' v='{n}'/>", (n + k) % 6)).collect::<String>();
    let xml = records("map", 500, |n| format!("<way>{}</way>", tags(n)));
    let workload = "documents: [d.xml]\nqueries: [{name: list, xpath: '//way[$all = 1]', params: {all: [1]}, columns: {name: 'tag[@k = \"key3\"]/@v', tags: count(tag)}}]";
    let advice = advice(&[("d.xml", &xml)], workload);
    assert_eq!(moves(&advice), ["derive"]);
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["way"]);
}

/// Rebuilding a way reads a dozen rows of three tables, and its text is one.
#[test]
fn a_record_that_is_fetched_whole_is_kept_as_text_too() {
    let xml = records("map", 500, |n| {
        format!("<way id='{n}'>{}{}</way>", "<nd ref='7'/>".repeat(9), "<tag k='a'/>".repeat(3))
    });
    let advice = advice(
        &[("d.xml", &xml)],
        "documents: [d.xml]\nqueries: [{name: way, xpath: '//way[@id = $id]', params: {id: [7]}}]",
    );
    assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["way", "way_xml"]);
}
