//! Chooses the fields of a record that most likely are its key, its categories, its amounts and its description.
//!
//! Each choice ranks the fields by their steps from the record, and adds steps for what speaks against one.

use super::fields::{Field, words};

/// A key is in at least this share of the records, and at most this many steps from its record.
const KEY_SHARE: f64 = 0.95;
const KEY_DEPTH: usize = 3;

/// In fewer records than this, a field is unique by chance as often as not. Only its name then makes it a key.
const CONVINCING_COUNT: f64 = 3.0;

/// A name that ends in one of these words says that its value identifies something.
const IDENTIFIER_WORDS: &str = "id identifier key uuid guid uid oid code number no nr nb sku isbn accession";
/// People look records up by these, though they seldom are keys.
const LABEL_WORDS: &str = "name title family surname";
/// These say that a value is a time, however it is spelled.
const TIME_WORDS: &str = "date time timestamp dt tm year";
/// A bound on one of these alone is no usual query.
const COORDINATE_WORDS: &str = "lat lon latitude longitude";
/// These are about the format, or about the position in the file.
const TECHNICAL_WORDS: &str =
    "version schema lang space format seq sequence customization profile template system";

/// What a name counts against a key, in steps: `header/id` is a better one than `title`.
const LABEL_STEPS: f64 = 1.5;
const OTHER_STEPS: f64 = 2.5;
/// Of two identifiers, the one that a system has issued has one length.
const UNEVEN_STEPS: f64 = 0.25;
/// A handle has at least this many different values per record.
const HANDLE_SHARE: f64 = 0.33;

/// A longer value is prose, which nobody compares whole. A category's values are shorter still.
pub const LONGEST_VALUE: usize = 80;
const CATEGORY_WIDTH: f64 = 40.0;
const PROSE_WIDTH: u64 = 200;
/// The values of a category occur this often on average, and at best each is in this share of the records.
const LEAST_REPEATS: f64 = 1.2;
const BEST_SELECTIVITY: f64 = 0.02;
/// If a repeated field has fewer different values than this, most records have most of them.
const VOCABULARY: f64 = 20.0;

/// A range needs this many different values to choose from, if there are that many.
const RANGE_VALUES: f64 = 3.0;
/// A range is more often one of times than of numbers.
const NUMBER_STEPS: f64 = 0.5;

/// The field that identifies one of so many `records`.
pub fn key<'f, 'a>(fields: &'f [Field<'a>], records: f64) -> Option<&'f Field<'a>> {
    best(fields, |field| {
        if !could_identify(field) || !field.values.seem_unique() || field.names.len() > KEY_DEPTH {
            None
        } else if is_identifier(field) {
            let is_uniform = field.values.mean_width() == field.values.widest() as f64;
            Some(if is_uniform { 0.0 } else { UNEVEN_STEPS })
        } else if !matches!(field.values.xsd_type(), "string" | "integer") || is_among(field, TIME_WORDS) {
            // Measurements and times are often all different, and identify nothing.
            None
        } else {
            let steps = if is_among(field, LABEL_WORDS) { LABEL_STEPS } else { OTHER_STEPS };
            (records >= CONVINCING_COUNT).then_some(steps)
        }
    })
}

/// What people would look up records by that have no key: an identifier or a name that few of them share.
pub fn handle<'f, 'a>(fields: &'f [Field<'a>]) -> Option<&'f Field<'a>> {
    best(fields, |field| {
        let is_named = (is_identifier(field) && field.names.len() == 1) || is_among(field, LABEL_WORDS);
        let is_fit = could_identify(field)
            && is_named
            && field.values.distinct() >= HANDLE_SHARE * field.values.count();
        is_fit.then_some(if is_identifier(field) { 0.0 } else { LABEL_STEPS })
    })
}

/// A word or a name that some of the `records` share, of which each has one or else several.
pub fn category<'f, 'a>(fields: &'f [Field<'a>], records: f64, is_repeated: bool) -> Option<&'f Field<'a>> {
    best(fields, |field| {
        let values = field.values;
        let repeats = values.count() / values.distinct();
        let is_short = values.mean_width() <= CATEGORY_WIDTH && values.widest() <= PROSE_WIDTH;
        let is_word =
            values.xsd_type() == "string" && !is_among(field, TIME_WORDS) && !is_machine_code(field);
        let has_several = values.count() >= LEAST_REPEATS * field.share * records
            && values.distinct() >= VOCABULARY.min(records / 2.0);
        let is_wanted = if is_repeated { field.is_repeated && has_several } else { !field.is_repeated };
        let is_fit =
            is_wanted && is_short && is_word && repeats >= LEAST_REPEATS && field.last_word() != "id";
        is_fit.then(|| ((repeats / records).min(1.0) / BEST_SELECTIVITY).log10().abs())
    })
}

/// A number or a time that varies among the records, and identifies nothing.
pub fn amount<'f, 'a>(fields: &'f [Field<'a>]) -> Option<&'f Field<'a>> {
    best(fields, |field| {
        let is_quantity = field.is_number() && !is_identifier(field) && !is_among(field, COORDINATE_WORDS);
        let is_fit = (is_quantity || field.is_temporal())
            && !field.is_repeated
            && field.values.distinct() >= RANGE_VALUES.min(field.values.count());
        is_fit.then(|| 1.0 / field.values.distinct().log10() + if is_quantity { NUMBER_STEPS } else { 0.0 })
    })
}

/// The fields that tell the records apart in a listing, the most telling first.
pub fn description<'f, 'a>(fields: &'f [Field<'a>]) -> Vec<&'f Field<'a>> {
    let rank = |field: &Field| {
        let is_named = is_among(field, LABEL_WORDS) && field.values.distinct() > 1.0;
        let is_dull = field.values.distinct() <= 1.0 || is_technical(field) || is_machine_code(field);
        let is_prose = field.values.mean_width() > PROSE_WIDTH as f64;
        field.names.len() + usize::from(!is_named) + 10 * usize::from(is_dull || is_prose)
    };
    let mut single: Vec<&Field> = fields.iter().filter(|field| !field.is_repeated).collect();
    single.sort_by_key(|field| rank(field));
    single
}

/// Of the fields that can be compared and have a `penalty`, the one with the fewest steps.
fn best<'f, 'a>(fields: &'f [Field<'a>], penalty: impl Fn(&Field) -> Option<f64>) -> Option<&'f Field<'a>> {
    let is_comparable = |field: &&Field| {
        let varies = field.values.distinct() > 1.0 || field.values.count() <= 1.0;
        varies && !is_technical(field) && field.values.typical().any(|text| text.len() <= LONGEST_VALUE)
    };
    let ranked = fields
        .iter()
        .filter(is_comparable)
        .filter_map(|field| Some((field.names.len() as f64 + penalty(field)?, field)));
    ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, field)| field)
}

/// A reference identifies something else, and so does the `currencyID` of an amount.
fn could_identify(field: &Field) -> bool {
    let is_reference = field.names.iter().any(|name| name.to_lowercase().ends_with("ref"));
    !field.is_repeated && field.share >= KEY_SHARE && !is_reference && !field.is_qualifier
}

fn is_identifier(field: &Field) -> bool {
    // An acronym such as `PMID` is a single word.
    field.name().ends_with("ID") || is_among(field, IDENTIFIER_WORDS)
}

fn is_among(field: &Field, list: &str) -> bool {
    let word = field.last_word();
    list.split(' ').any(|listed| listed == word)
}

fn is_technical(field: &Field) -> bool {
    let names = field.names.iter().rev().take(if field.xpath.contains('@') { 2 } else { 1 });
    names.flat_map(|name| words(name)).any(|word| TECHNICAL_WORDS.split(' ').any(|listed| listed == word))
}

/// Whether its commonest value is a URI, or digits with punctuation as in an object identifier.
fn is_machine_code(field: &Field) -> bool {
    let is_code = |text: &str| {
        text.contains("://")
            || text.starts_with("urn:")
            || (text.starts_with(char::is_numeric) && !text.contains(char::is_alphabetic))
    };
    field.values.xsd_type() == "string" && field.values.typical().next().is_some_and(is_code)
}
