//! Chooses the field of a record that most likely is its key.

use crate::profile::Values;

/// A key is in at least this share of the records.
const PRESENT_SHARE: f64 = 0.95;

/// In fewer records than this, a field is unique by chance as often as not. Only its name then makes it a key.
const CONVINCING_COUNT: f64 = 3.0;

/// A name that ends in one of these words says that its value identifies something.
const IDENTIFIER_WORDS: [&str; 14] = [
    "id",
    "identifier",
    "key",
    "uuid",
    "guid",
    "uid",
    "oid",
    "code",
    "number",
    "no",
    "nr",
    "sku",
    "isbn",
    "accession",
];

/// People look records up by these, though they seldom are keys.
const LABEL_WORDS: [&str; 2] = ["name", "title"];

/// What a name counts against a field, in steps from the record: `header/id` is a better key than `title`.
const LABEL_STEPS: f64 = 1.5;
const OTHER_STEPS: f64 = 2.5;

/// How unlikely it is that a field is the key of its `records`, or `None` if it cannot be.
///
/// `names` are those of the steps from the record to the field.
pub fn key_rank(names: &[&str], values: &Values, records: f64) -> Option<f64> {
    if !values.seem_unique() || values.count() < PRESENT_SHARE * records {
        return None;
    }
    let steps = names.len() as f64;
    // In `<id root="…"/>` it is the element that has the telling name.
    if names.iter().rev().take(2).any(|name| is_identifier(name)) {
        return Some(steps);
    }
    // Measurements and times are often all different, and identify nothing.
    let is_measure = !matches!(values.xsd_type(), "string" | "integer");
    let is_label = names.last().is_some_and(|name| LABEL_WORDS.contains(&&*last_word(name)));
    (!is_measure && records >= CONVINCING_COUNT)
        .then_some(steps + if is_label { LABEL_STEPS } else { OTHER_STEPS })
}

fn is_identifier(name: &str) -> bool {
    // An acronym such as `PMID` is a single word.
    name.ends_with("ID") || IDENTIFIER_WORDS.contains(&&*last_word(name))
}

/// `id` for `nct_id`, `MsgId` and `ID`.
fn last_word(name: &str) -> String {
    let word = name.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or(name);
    let capitals = word.trim_end_matches(|c: char| !c.is_uppercase());
    let before = capitals.trim_end_matches(char::is_uppercase);
    word[before.len()..].to_lowercase()
}
