//! Columns hold exact values, and answers about them are the same on every engine and design.

use std::path::Path;

use serde_json::{Value, json};

use crate::structures::Client;

const SCHEMA: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
<xs:element name="log"><xs:complexType><xs:sequence>
  <xs:element name="entry" maxOccurs="unbounded"><xs:complexType>
    <xs:sequence>
      <xs:element name="serial" type="xs:unsignedLong"/>
      <xs:element name="amount" type="xs:decimal"/>
      <xs:element name="mass" type="xs:double"/>
      <xs:element name="steps" type="xs:int"/>
      <xs:element name="note" type="xs:string" nillable="true"/>
      <xs:element name="day" type="xs:date" nillable="true"/>
      <xs:element name="at" type="xs:dateTime"/>
    </xs:sequence>
    <xs:attribute name="n" type="xs:int"/>
    <xs:attribute name="key" type="xs:long"/>
  </xs:complexType></xs:element>
</xs:sequence></xs:complexType></xs:element>
</xs:schema>"#;

const ENTRIES: [&str; 3] = [
    r#"<entry n="1" key="1234567890123456789"><serial>18446744073709551615</serial><amount>12345678901234567.891</amount><mass>1.5E3</mass><steps>+5</steps><note xsi:nil="true"/><day xsi:nil="1"/><at>2024-03-31T02:30:00</at></entry>"#,
    r#"<entry n="2" key="1234567890123456790"><serial>18446744073709551614</serial><amount>12345678901234567.892</amount><mass>-INF</mass><steps>007</steps><note/><day>2024-02-29</day><at>2024-10-27T02:30:00.25</at></entry>"#,
    r#"<entry n="3" key="-9223372036854775808"><serial>3</serial><amount>+.5</amount><mass>173.1384805</mass><steps>-2</steps><note>+5</note><day>2024-03-01+01:00</day><at>2024-01-01T24:00:00</at></entry>"#,
];

const WORKLOAD: &str = r#"
schema: log.xsd
documents: [log.xml]
scale: 10000
queries:
  - {name: by_key, xpath: '//entry[@key = $p]/@n', params: {p: [1234567890123456789]}}
  - {name: by_key_text, xpath: '//entry[@key = $p]/@n', params: {p: ["1234567890123456789"]}}
  - {name: by_serial, xpath: '//entry[serial = $p]/@n', params: {p: [3]}}
  - {name: by_note, xpath: '//entry[note = $p]/@n', params: {p: [x]}}
  - {name: by_mass, xpath: '//entry[mass = $p]/@n', params: {p: [1500]}}
"#;

/// Each with the `n` of the entries that meet it.
const PREDICATES: [(&str, &str); 36] = [
    ("@key = 1234567890123456789", "1"),
    ("@key = '1234567890123456790'", "2"),
    ("@key != 1234567890123456789", "23"),
    ("@key > 1234567890123456789", "2"),
    ("@key = -9223372036854775808", "3"),
    ("@key = 1234567890123456788", ""),
    ("@key = 1234567890123456789.00", "1"),
    // A conversion keeps the digits.
    ("number(@key) = 1234567890123456789", "1"),
    ("1234567890123456789 < number(@key)", "2"),
    ("number(@missing) != 1234567890123456789", "123"),
    ("normalize-space(@key) = 1234567890123456790", "2"),
    ("concat(@key, '.00 ') = 1234567890123456789", "1"),
    ("string(serial) != 18446744073709551615", "23"),
    ("string(@n * 999999999999999.9) = '999999999999999.9'", "1"),
    ("string(@n * -1.0000000000000001e-23) = '-0.000000000000000000000010000000000000001'", "1"),
    ("string(@n * 1e-7) = '0.0000001'", "1"),
    ("string(@n div 3) = '0.3333333333333333'", "1"),
    // XPath's arithmetic is that of doubles.
    ("@key + 0 = 1234567890123456788", "12"),
    ("string(@key * 1) = '1234567890123456800'", "12"),
    ("serial = 18446744073709551615", "1"),
    ("serial > 1e19", "12"),
    ("amount = '12345678901234567.892'", "2"),
    ("amount > 1e16", "12"),
    ("amount = 0.5", "3"),
    ("mass = 1500", "1"),
    ("mass < -1e308", "2"),
    ("mass = 173.1384805", "3"),
    ("string(mass * 1) = '173.1384805'", "3"),
    ("steps = 5", "1"),
    ("* = 5", "1"),
    ("sum(steps | mass) = 1505", "1"),
    ("note = ''", "12"),
    ("note != ''", "3"),
    ("day and not(string(day))", "1"),
    ("note = day", "1"),
    ("at = '2024-01-01T24:00:00'", "3"),
];

fn document() -> String {
    format!(r#"<log xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{}</log>"#, ENTRIES.concat())
}

/// Loads the entries under each of several designs, and asks the same of each. `advise` takes the words of a command.
/// The last design is that of hybrid inlining, with one table `entry`.
pub fn answer_alike(client: &dyn Client, advise: &dyn Fn(&[&str]), folder: &Path) {
    let path = |name: &str| folder.join(name).display().to_string();
    for (name, text) in [("log.xsd", SCHEMA), ("log.xml", &document()), ("log.yaml", WORKLOAD)] {
        std::fs::write(path(name), text).unwrap();
    }
    for (index, strategy) in ["edge", "default", "hybrid+indexes"].into_iter().enumerate() {
        let design = path(strategy);
        advise(&["--workload", &path("log.yaml"), "--out", &design, "--strategy", strategy]);
        client.advise(&[if index == 0 { "load" } else { "migrate" }, "--design", &design]);
        let ask = |words: &[&str]| -> String {
            let found: Vec<String> = serde_json::from_str(
                &client.advise(&[&["query", "--quiet", "--format", "json"], words].concat()),
            )
            .unwrap();
            found.concat()
        };
        for (predicate, expected) in PREDICATES {
            assert_eq!(ask(&[&format!("//entry[{predicate}]/@n")]), expected, "{strategy}: {predicate}");
        }
        for condition in
            ["xs:long($e/@key) eq 1234567890123456790", "$e/@key = xs:long('1234567890123456790')"]
        {
            let query = format!("for $e in //entry where {condition} return $e/@n");
            assert_eq!(ask(&[&query]), "2", "{strategy}: {condition}");
        }
        // The first two keys are one double, so they stay in load order.
        let sorted = "for $e in //entry order by number($e/@key) descending return $e/@n";
        assert_eq!(ask(&[sorted]), "123", "{strategy}");
        let named = [
            ("by_key", "1234567890123456790", "2"),
            ("by_key_text", "1234567890123456790", "2"),
            ("by_serial", "18446744073709551614", "2"),
            ("by_note", "", "12"),
            ("by_mass", "1.5e3", "1"),
        ];
        for (name, value, expected) in named {
            assert_eq!(
                ask(&["--name", name, "--param", &format!("p={value}")]),
                expected,
                "{strategy}: {name}"
            );
        }
        let deployed = std::fs::read_to_string(format!("{design}/queries/by_key.sql")).unwrap();
        assert_eq!(client.plain(&deployed, Some("1234567890123456790")), ["2"], "{strategy}");
        let total: Value =
            serde_json::from_str(&client.advise(&["query", "--quiet", "--format", "json", "sum(//steps)"]))
                .unwrap();
        assert_eq!(total, json!(10), "{strategy}");
        client.advise(&["export", "--out", &path("export")]);
        let exported = std::fs::read_to_string(path("export/log.xml")).unwrap();
        let exported: String = exported.lines().skip(1).map(str::trim).collect();
        assert_eq!(exported, document(), "{strategy}");
    }
    assert_eq!(
        column(client, "\"key\""),
        ["1234567890123456789", "1234567890123456790", "-9223372036854775808"]
    );
    assert_eq!(column(client, "serial"), ["18446744073709551615", "18446744073709551614", "3"]);
    assert_eq!(column(client, "amount")[..2], ["12345678901234567.891", "12345678901234567.892"]);
    assert_eq!(column(client, "steps"), ["5", "7", "-2"]);
    assert_eq!(
        column(client, "CASE WHEN mass = 1500 THEN 'kilo' WHEN mass < -1e308 THEN 'infinite' END"),
        ["kilo", "infinite", "NULL"]
    );
    assert_eq!(column(client, "'(' || note || ')'"), ["NULL", "()", "(+5)"]);
    assert_eq!(column(client, "day")[..2], ["NULL", "2024-02-29"]);
}

/// The value of an expression for each entry.
pub fn column(client: &dyn Client, expression: &str) -> Vec<String> {
    client.plain(
        &format!("SELECT coalesce(CAST({expression} AS text), 'NULL') FROM entry ORDER BY xml_id;"),
        None,
    )
}
