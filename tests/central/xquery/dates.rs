//! Dates in every spelling, in typed columns, text columns and the node table, against the oracle.

use shredwise::engine::{Arguments, Target};
use shredwise::translate::Forms;
use shredwise::workload::Value;

use crate::answers;
use crate::queries::Query;
use crate::random::Random;
use crate::tree::Forest;

const SCHEMA: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="log"><xs:complexType>
  <xs:sequence><xs:element name="entry" maxOccurs="unbounded"><xs:complexType><xs:sequence>
    <xs:element name="day" type="xs:date" minOccurs="0"/>
    <xs:element name="utc" type="xs:dateTime" minOccurs="0"/>
    <xs:element name="local" type="xs:dateTime" minOccurs="0"/>
    <xs:element name="note" type="xs:string" minOccurs="0" maxOccurs="unbounded"/>
    <xs:any namespace="urn:other" processContents="skip" minOccurs="0"/>
  </xs:sequence></xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element></xs:schema>"#;

/// It gives the columns their types.
const SAMPLE: &str = "<log><entry><day>2024-02-29</day><utc>2024-02-29T12:00:00Z</utc><local>2024-02-29T12:00:00</local>\
                      <note>text</note></entry></log>";

/// Most are close to each other, so that zones decide the order.
const DAYS: [&str; 8] = [
    "2024-02-26",
    "2024-02-27",
    "2024-02-28",
    "2024-02-29",
    "2024-03-01",
    "2024-03-02",
    "2024-03-03",
    "2023-12-31",
];
const FAR_DAYS: [&str; 8] = [
    "0001-01-01",
    "-0001-12-31",
    "-0001-02-29",
    "-0044-03-15",
    "-9999-01-01",
    "9999-12-31",
    "1600-02-29",
    "1969-12-31",
];
const TIMES: [&str; 6] =
    ["T00:00:00", "T12:00:00", "T23:59:59.999999", "T24:00:00", "T10:00:00.50", "T10:00:00.5000019"];
const ZONES: [&str; 9] = ["", "", "Z", "Z", "+00:00", "+14:00", "-14:00", "+05:30", "-00:30"];
const NO_DATES: [&str; 20] = [
    "",
    "now",
    "2460000",
    "2024",
    "2023-02-29",
    "1900-02-29",
    "2024-04-31",
    "2024-13-01",
    "2024-02-00",
    "0000-01-01",
    "10000-01-01",
    "+2024-02-29",
    "2024-02-29 12:00:00",
    "2024-02-29T12:00",
    "2024-02-29T24:00:00.1",
    "2024-02-29T25:00:00",
    "2024-02-29T23:59:60",
    "2024-02-29T12:00:00.",
    "2024-02-29+14:01",
    "2024-02-29T12:00:00z",
];

pub fn check(target: &Target, queries: usize) {
    let mut random = Random::new(1);
    let entries: String = (0..80).map(|_| entry(&mut random)).collect();
    let documents = [SAMPLE.to_owned(), format!("<log>{entries}</log>")];
    let mut store = super::store_of(target, Some(SCHEMA), &documents.each_ref().map(String::as_str));
    let mut forest = Forest::default();
    documents.iter().for_each(|text| _ = forest.add(text).unwrap());
    let mut answered = 0;
    for _ in 0..queries {
        let query = query(&mut random);
        let Some(expected) = answers::expected(&forest, &query) else { continue };
        let prepared = store
            .prepare_request(answers::request(&query), Forms::default(), query.arguments.clone())
            .unwrap();
        if let Err(fault) = answers::check(&mut store, &prepared, &expected) {
            panic!("{query:?}\n{fault}\n{}", prepared.statement.text);
        }
        answered += usize::from(!expected.rows.is_empty());
    }
    assert!(2 * answered > queries, "only {answered} queries have an answer");
}

fn entry(random: &mut Random) -> String {
    let mut text = String::new();
    for name in ["day", "utc", "local", "note", "note", "any"]
        .into_iter()
        .filter(|_| random.percent(85))
        .collect::<Vec<_>>()
    {
        let namespace = if name == "any" { " xmlns='urn:other'" } else { "" };
        let has_time = random.percent(if name == "day" { 10 } else { 70 });
        text += &format!("<{name}{namespace}>{}</{name}>", any_text(random, has_time));
    }
    format!("<entry>{text}</entry>")
}

fn spelling(random: &mut Random, has_time: bool) -> String {
    let day = if random.percent(80) { random.pick(&DAYS) } else { random.pick(&FAR_DAYS) };
    format!("{day}{}{}", if has_time { random.pick(&TIMES) } else { "" }, random.pick(&ZONES))
}

fn any_text(random: &mut Random, has_time: bool) -> String {
    match random.below(10) {
        0 | 1 => random.pick(&NO_DATES).into(),
        2 => format!("\n {} ", spelling(random, has_time)),
        _ => spelling(random, has_time),
    }
}

fn query(random: &mut Random) -> Query {
    let (has_time, mut arguments) = (random.percent(50), Arguments::new());
    let name = if has_time { "dateTime" } else { "date" };
    let [one, other] = [(); 2].map(|()| random.pick(&["day", "day", "utc", "utc", "local", "note", "*:any"]));
    let shape = random.below(14);
    let mut bound = |random: &mut Random, parameter: &str| {
        if random.percent(50) {
            return format!("xs:{name}('{}')", spelling(random, has_time));
        }
        arguments.insert(parameter.into(), Value::Text(any_text(random, has_time)));
        format!("xs:{name}(${parameter})")
    };
    let sign = random.pick(&["=", "!=", "<", "<=", ">", ">="]);
    let parts = ["year", "month", "day", "timezone", "hours", "minutes", "seconds"];
    let part = format!("{}-from-{name}", random.pick(&parts[..if has_time { 7 } else { 4 }]));
    let mut columns = Vec::new();
    let text = match shape {
        0..=2 => format!("/log/entry[{one} {sign} {}]/{one}", bound(random, "a")),
        3 => format!("/log/entry[not({} {sign} xs:{name}({one}))]/{one}", bound(random, "a")),
        4 | 5 => format!("/log/entry/{one}[. >= {} and . <= {}]", bound(random, "a"), bound(random, "b")),
        6 => format!("(: :) /log/entry/{one}[. >= {}][. <= '2024-02-27']", bound(random, "a")),
        7 => format!("/log/entry[xs:{name}({one}) {sign} {other}]/{one}"),
        8..=10 => {
            columns = vec![format!("xs:{name}({one})"), format!("{part}({other})")];
            "/log/entry".into()
        }
        11 => {
            format!(
                "for $e in /log/entry order by xs:{name}($e/{one}) empty greatest return {part}($e/{one})"
            )
        }
        12 => format!("{}(for $d in /log/entry/{one} return xs:{name}($d))", random.pick(&["min", "max"])),
        _ => format!("for $e in /log/entry return xs:date(xs:dateTime($e/{one})) ge xs:date($e/{other})"),
    };
    Query { text, columns, arguments, ordered: true }
}
