//! Drafts a first workload for a collection, with the usual kinds of query on the records of each family.

use rustc_hash::FxHashSet;

use super::keys::key_rank;
use crate::profile::{Family, PathId, Prefixes, Profile, Values};
use crate::wording::numbered;

/// What the draft starts with.
pub const DRAFT_HEADER: &str =
    "# Drafted by `advise profile`, which writes over a file that starts with this line.\n";

/// A longer draft would not be read.
const MAX_FAMILIES: usize = 8;
const MAX_COLUMNS: usize = 5;
const TYPICAL_VALUES: usize = 3;

/// A repeated element is the record of its documents if it holds this much of its parent.
const RECORD_SHARE: f64 = 0.5;

/// A field is looked for this many steps below its record, and must be in this share of the records.
const FIELD_DEPTH: usize = 3;
const FIELD_SHARE: f64 = 0.5;

/// A field with more distinct values than this share of its occurrences does not group records.
const CATEGORY_SHARE: f64 = 0.9;

/// A longer value is prose, which nobody compares whole.
const LONGEST_VALUE: usize = 80;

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
    let mut drafter = Drafter { profile, prefixes, text, names: FxHashSet::default() };
    let mut drafted = FxHashSet::default();
    let records = profile.families.iter().map(|family| record(profile, family));
    let records: Vec<PathId> = records.filter(|&record| drafted.insert(record)).take(MAX_FAMILIES).collect();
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

/// The outermost repeated element that holds most of its parent, or else the root.
fn record(profile: &Profile, family: &Family) -> PathId {
    let mut path = family.root();
    loop {
        let children = profile[path].children.iter();
        let in_family =
            children.filter(|link| link.path > path && family.paths.binary_search(&link.path).is_ok());
        let bytes = |path: PathId| profile[path].subtree_bytes;
        let Some(bulkiest) = in_family.clone().max_by(|a, b| bytes(a.path).total_cmp(&bytes(b.path))) else {
            return family.root();
        };
        let repeated: f64 =
            in_family.filter(|link| link.repeats.most() > 1).map(|link| bytes(link.path)).sum();
        let seen = &profile[bulkiest.path];
        let has_fields = !seen.children.is_empty() || !seen.attributes.is_empty();
        if bulkiest.repeats.most() > 1 && has_fields && repeated >= RECORD_SHARE * bytes(path) {
            return bulkiest.path;
        }
        path = bulkiest.path;
    }
}

struct Drafter<'a> {
    profile: &'a Profile,
    prefixes: Prefixes,
    text: String,
    names: FxHashSet<String>,
}

/// A value that a record has at most once.
struct Field<'a> {
    word: &'a str,
    /// The local names of its steps from the record.
    names: Vec<&'a str>,
    xpath: String,
    values: &'a Values,
}

impl<'a> Drafter<'a> {
    fn queries(&mut self, record: PathId) {
        let (path, noun) = (self.prefixes.path(self.profile, record), &*self.profile[record].name.local);
        let fields = self.fields(record);
        let is_shared = |field: &Field| field.values.distinct() < CATEGORY_SHARE * field.values.count();
        let is_number = |field: &Field| matches!(field.values.xsd_type(), "integer" | "decimal");
        let comparable = || fields.iter().filter(|field| !typical(field.values, false).is_empty());
        let mut headings = FxHashSet::default();
        let columns: Vec<String> =
            (fields.iter().filter(|field| headings.insert(field.word)).take(MAX_COLUMNS))
                .map(|field| format!("      {}: {}\n", quoted(field.word), quoted(&field.xpath)))
                .collect();
        let columns = format!("    columns:\n{}", columns.concat());
        let params = |field: &Field, as_numbers: bool| {
            format!("    params: {{value: [{}]}}\n", typical(field.values, as_numbers).join(", "))
        };

        let records = self.profile[record].count;
        let ranked =
            comparable().filter_map(|field| Some((key_rank(&field.names, field.values, records)?, field)));
        let key = ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, field)| field);
        if let Some(key) = key {
            let (name, xpath) =
                (format!("{noun}_by_{}", key.word), format!("{path}[{} = $value]", key.xpath));
            self.query(
                "One record, whole, by a value that no two records of the sample share.",
                &name,
                &xpath,
                10,
                &params(key, false),
            );
        }
        let category =
            comparable().find(|field| is_shared(field) && !is_number(field) && field.values.distinct() > 1.0);
        if let Some(field) = category {
            let (name, xpath) =
                (format!("{noun}_with_{}", field.word), format!("{path}[{} = $value]", field.xpath));
            self.query(
                "Rows of the records that share a value.",
                &name,
                &xpath,
                5,
                &(params(field, false) + &columns),
            );
        }
        let is_other = |field: &Field| key.is_none_or(|key| key.xpath != field.xpath);
        let amount = comparable()
            .find(|field| is_number(field) && is_other(field) && !typical(field.values, true).is_empty());
        if let Some(field) = amount {
            let (name, xpath) =
                (format!("{noun}_from_{}", field.word), format!("{path}[{} >= $value]", field.xpath));
            self.query(
                "Rows of the records in a range.",
                &name,
                &xpath,
                2,
                &(params(field, true) + &columns),
            );
        }
        self.query("How many there are.", &format!("{noun}_count"), &format!("count({path})"), 1, "");
    }

    /// The record's fields, the shallowest first.
    fn fields(&self, record: PathId) -> Vec<Field<'a>> {
        let (profile, mut fields) = (self.profile, Vec::new());
        let mut level = vec![(record, String::new(), Vec::new())];
        for _ in 0..FIELD_DEPTH {
            let mut next = Vec::new();
            for (path, steps, names) in level {
                let names_with = |last: &'a str| [&names[..], &[last]].concat();
                fields.extend(profile[path].attributes.iter().map(|(name, values)| Field {
                    word: &name.local,
                    names: names_with(&name.local),
                    xpath: format!("{steps}@{}", self.prefixes.spell(name)),
                    values,
                }));
                for link in
                    profile[path].children.iter().filter(|link| link.path > path && link.repeats.most() == 1)
                {
                    let child = &profile[link.path];
                    let xpath = format!("{steps}{}", self.prefixes.spell(&child.name));
                    next.push((link.path, format!("{xpath}/"), names_with(&child.name.local)));
                    fields.extend(child.holds_text.then(|| Field {
                        word: &child.name.local,
                        names: names_with(&child.name.local),
                        xpath,
                        values: &child.text,
                    }));
                }
            }
            level = next;
        }
        fields.retain(|field| {
            field.values.count() >= FIELD_SHARE * profile[record].count && !field.xpath.contains("@xsi:")
        });
        fields
    }

    fn query(&mut self, about: &str, title: &str, xpath: &str, weight: u32, more: &str) {
        /// Leaves room for a number within the limit on a query's name.
        const LONGEST: usize = 60;
        let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' };
        let stem: String = title.chars().take(LONGEST).map(plain).collect();
        let name = numbered(&stem, "_", |name| self.names.insert(name.to_owned()));
        self.text += &format!(
            "  # {about}\n  - name: {name}\n    xpath: {}\n{more}    weight: {weight}\n\n",
            quoted(xpath)
        );
    }
}

/// A few typical values, written as YAML.
fn typical(values: &Values, as_numbers: bool) -> Vec<String> {
    /// A double holds this many digits.
    const LONGEST_NUMBER: usize = 15;
    let longest = if as_numbers { LONGEST_NUMBER } else { LONGEST_VALUE };
    let short = values.typical().filter(|text| text.len() <= longest).take(TYPICAL_VALUES);
    short.map(|text| if as_numbers { text.to_owned() } else { quoted(text) }).collect()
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
