//! Drafts a first workload for a collection, with the usual kinds of query on the records of each family.

use rustc_hash::FxHashSet;

use super::fields::{Field, fields, words};
use super::records::records;
use super::roles;
use crate::profile::{PathId, Prefixes, Profile};
use crate::wording::numbered;

/// What the draft starts with.
pub const DRAFT_HEADER: &str =
    "# Drafted by `advise profile`, which writes over a file that starts with this line.\n";

/// A longer draft would not be read.
const MAX_RECORDS: usize = 8;
const MAX_COLUMNS: usize = 5;
const TYPICAL_VALUES: usize = 3;

/// A range keeps about this share of the records.
const RANGE_SHARE: f64 = 0.05;

/// The text of a workload. `schemas` and `documents` are paths from the folder that it will lie in.
pub fn draft_workload(profile: &Profile, schemas: &[String], documents: &[String]) -> String {
    let prefixes = Prefixes::new(profile);
    let list =
        |items: &[String]| items.iter().map(|item| format!("  - {}\n", quoted(item))).collect::<String>();
    let mut text = format!(
        "{DRAFT_HEADER}# It runs as it is, but its queries are guesses: put your own in their place, and delete the line above.\n\n\
         # Files, folders and globs, from this file's folder.\ndocuments:\n{}\n",
        list(documents)
    );
    text += &match schemas {
        [] => "# With no schema, the documents' own is used, or else one is inferred.\n# schema: my.xsd\n\n"
            .into(),
        _ => format!("schema:\n{}\n", list(schemas)),
    };
    let bindings = prefixes.bindings();
    if !bindings.is_empty() {
        text += "namespaces:\n";
        text.extend(bindings.iter().map(|(prefix, uri)| format!("  {}: {}\n", quoted(prefix), quoted(uri))));
        text += "\n";
    }
    text += "# Production holds this many times these documents.\nscale: 1\n\n\
             # engine: postgres\n# space_limit: 20 GB\n\n\
             # A weight is a query's relative frequency, and `params` has typical values.\nqueries:\n";
    let mut drafted = FxHashSet::default();
    let records = profile.families.iter().flat_map(|family| records(profile, &prefixes, family));
    let records: Vec<PathId> = records.filter(|&record| drafted.insert(record)).take(MAX_RECORDS).collect();
    let mut drafter = Drafter { profile, prefixes, text, names: FxHashSet::default() };
    records.iter().for_each(|&record| drafter.queries(record));
    let inserts = records.iter().map(|&record| {
        format!("#   - {{insert: {}, weight: 1}}\n", quoted(&drafter.prefixes.path(profile, record)))
    });
    format!(
        "{}# Writes make indexes and copies cost something.\n# writes:\n{}",
        drafter.text,
        inserts.collect::<String>()
    )
}

struct Drafter<'a> {
    profile: &'a Profile,
    prefixes: Prefixes,
    text: String,
    names: FxHashSet<String>,
}

impl Drafter<'_> {
    fn queries(&mut self, record: PathId) {
        let (path, noun) = (self.prefixes.path(self.profile, record), &*self.profile[record].name.local);
        let (fields, count) = (fields(self.profile, &self.prefixes, record), self.profile[record].count);
        let key = roles::key(&fields, count);
        let handle = roles::handle(&fields).filter(|_| key.is_none());
        // A listing has the key, the field that it tests, and what best describes a record.
        let columns = |tested: &Field| {
            let (mut headings, mut lines) = (FxHashSet::default(), String::from("    columns:\n"));
            let all = key
                .or(handle)
                .into_iter()
                .chain((!tested.is_repeated).then_some(tested))
                .chain(roles::description(&fields));
            for field in all.filter(|field| headings.insert(field.name())).take(MAX_COLUMNS) {
                lines += &format!("      {}: {}\n", quoted(field.name()), quoted(&field.xpath));
            }
            if headings.is_empty() { String::new() } else { lines }
        };
        let test = |language: &str, field: &Field, operator: &str, values: Vec<String>| {
            let text = quoted(&format!("{path}[{} {operator} $value]", field.xpath));
            format!("    {language}: {text}\n    params: {{value: [{}]}}\n", values.join(", "))
        };
        if let Some(key) = key {
            let about = "One record, whole, by a value that no two records of the sample share.";
            self.query(about, [noun, "by", key.name()], &test("xpath", key, "=", typical(key)), 10);
        }
        if let Some(field) = handle {
            let query = test("xpath", field, "=", typical(field)) + &columns(field);
            self.query(
                "Rows of a few records. No field of the sample is a key.",
                [noun, "by", field.name()],
                &query,
                10,
            );
        }
        let categories =
            [false, true].into_iter().filter_map(|is_repeated| roles::category(&fields, count, is_repeated));
        for field in categories.filter(|field| handle.is_none_or(|handle| handle.xpath != field.xpath)) {
            let query = test("xpath", field, "=", typical(field)) + &columns(field);
            self.query("Rows of the records that share a value.", [noun, "with", field.name()], &query, 5);
        }
        if let Some((field, bound)) =
            roles::amount(&fields).and_then(|field| Some((field, high_value(field)?)))
        {
            // XPath 1.0 orders only numbers.
            let query = test(if field.is_number() { "xpath" } else { "xquery" }, field, ">=", vec![bound])
                + &columns(field);
            self.query("Rows of the records in a range.", [noun, "from", field.name()], &query, 2);
        }
        let query = format!("    xpath: {}\n", quoted(&format!("count({path})")));
        self.query("How many there are.", [noun, "count", ""], &query, 1);
    }

    fn query(&mut self, about: &str, title: [&str; 3], lines: &str, weight: u32) {
        /// Leaves room for a number within the limit on a query's name.
        const LONGEST: usize = 60;
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let stem: String = title.map(words).concat().join("_").chars().take(LONGEST).map(plain).collect();
        let name = numbered(&stem, "_", |name| self.names.insert(name.to_owned()));
        self.text += &format!("  # {about}\n  - name: {name}\n{lines}    weight: {weight}\n\n");
    }
}

/// A few typical values, written as YAML.
fn typical(field: &Field) -> Vec<String> {
    let short = field.values.typical().filter(|text| text.len() <= roles::LONGEST_VALUE);
    short.take(TYPICAL_VALUES).map(quoted).collect()
}

/// A number or a date that few of the values reach, written as YAML.
fn high_value(field: &Field) -> Option<String> {
    /// A double holds this many digits.
    const LONGEST_NUMBER: usize = 15;
    let mut values: Vec<&str> = field.values.sample().iter().map(String::as_str).collect();
    let number = |text: &str| text.parse().unwrap_or(0.0);
    values.retain(|text| !field.is_number() || text.len() <= LONGEST_NUMBER);
    values.sort_by(|a, b| f64::total_cmp(&number(b), &number(a)).then(b.cmp(a)));
    let high = *values.get((values.len() as f64 * RANGE_SHARE) as usize)?;
    Some(if field.is_number() { high.into() } else { quoted(high.split('T').next()?) })
}

/// A YAML string in double quotes, on one line.
fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}') => {
            format!("\\u{:04x}", u32::from(c))
        }
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
