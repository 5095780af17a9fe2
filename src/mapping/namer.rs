//! Turns XML names into SQL names that are lower case, distinct, not reserved and short enough.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::sql::{MAX_NAME_BYTES, SYSTEM_PREFIXES, is_keyword};
use crate::xml::XML_NAMESPACE;

/// Hands out the names of one scope: the tables and indexes of a database, or the columns of a table.
#[derive(Debug, Clone, Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    /// It leaves the names that begin with `v_` to the element views.
    is_for_tables: bool,
}

/// The parts of a column's name. Each is an XML name or a plain word.
#[derive(Debug, Clone)]
pub struct Phrase<'a> {
    /// This and `after` say what the column holds of its path, so a shortened name keeps them.
    pub before: Option<&'a str>,
    pub steps: Vec<&'a str>,
    pub after: Vec<&'a str>,
}

/// The bytes that a name leaves free for a number.
const NUMBER_BYTES: usize = 6;

/// Columns that one of the engines gives every table.
const SYSTEM_COLUMNS: [&str; 9] =
    ["cmax", "cmin", "ctid", "oid", "rowid", "_rowid_", "tableoid", "xmax", "xmin"];

impl Namer {
    pub fn for_tables() -> Self {
        Self { is_for_tables: true, ..Self::default() }
    }

    /// Reserves a name unchanged. Returns false if it is already taken, ignoring case.
    pub fn reserve(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_lowercase())
    }

    /// Why a user cannot have this name for a table or column, if there is a reason.
    pub fn objection(name: &str) -> Option<String> {
        let lower = name.to_lowercase();
        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
            return Some(format!("a name has 1 to {MAX_NAME_BYTES} bytes and no control character"));
        }
        is_system_name(&lower).then(|| "the database or Shredwise keeps that name for itself".into())
    }

    /// A name that keeps its first words when it is too long.
    pub fn plain_name(&mut self, words: &[&str]) -> Arc<str> {
        self.name([vec![&*words.join("_")]])
    }

    /// `stem`, or if that is taken, `stem` with the first of the `endings` that makes it free.
    pub fn name_with_ending(&mut self, stem: &str, mut endings: impl Iterator<Item = String>) -> Arc<str> {
        let name = self.unlike_a_view(join(&[stem]));
        if self.reserve(&name) {
            return name.into();
        }
        let ended =
            |ending: String| self.phrase(&Phrase { before: None, steps: vec![stem], after: vec![&ending] });
        endings.find_map(ended).unwrap_or_else(|| self.numbered(&name))
    }

    /// The first of the `candidates` that is free, or else the last with a number. Each is a list of XML names.
    pub fn name<'a>(&mut self, candidates: impl IntoIterator<Item = Vec<&'a str>>) -> Arc<str> {
        let mut name = String::new();
        for candidate in candidates {
            name = self.unlike_a_view(join(&candidate));
            if self.reserve(&name) {
                return name.into();
            }
        }
        self.numbered(&name)
    }

    /// The name for `phrase`, if it is free. Of a path that is too long it keeps the first step and the last ones. If
    /// that is taken, it keeps one more of the steps between, which may tell the two paths apart.
    pub fn phrase(&mut self, phrase: &Phrase<'_>) -> Option<Arc<str>> {
        let mut forms = phrase.forms(MAX_NAME_BYTES);
        forms.find(|name| self.reserve(name)).map(Arc::from)
    }

    /// The last resort, for paths that differ only in case or punctuation.
    pub fn numbered_phrase(&mut self, phrase: &Phrase<'_>) -> Arc<str> {
        self.numbered(&phrase.forms(MAX_NAME_BYTES - NUMBER_BYTES).next().unwrap_or_default())
    }

    fn unlike_a_view(&self, name: String) -> String {
        if self.is_for_tables && name.starts_with("v_") { legal(format!("x_{name}")) } else { name }
    }

    fn numbered(&mut self, name: &str) -> Arc<str> {
        let name = self.unlike_a_view(format!("{name}_"));
        let stem = cut(name.trim_end_matches('_'), MAX_NAME_BYTES - NUMBER_BYTES);
        (2..)
            .map(|number| format!("{stem}_{number}"))
            .find(|name| self.reserve(name))
            .unwrap_or_default()
            .into()
    }
}

impl Phrase<'_> {
    /// Its spellings in at most `most` bytes, the best first. There is only one if it fits whole.
    fn forms(&self, most: usize) -> impl Iterator<Item = String> + use<> {
        let (before, steps, after) = (words(self.before.as_slice()), words(&self.steps), words(&self.after));
        let room = most.saturating_sub(width(&before) + width(&after));
        let choices = if width(&steps) <= room { 1 } else { steps.len().saturating_sub(1).max(1) };
        (0..choices).map(move |kept| {
            let mut chosen: Vec<usize> = (0..steps.len()).collect();
            let size = |chosen: &[usize]| chosen.iter().map(|&step| steps[step].len() + 1).sum::<usize>();
            while size(&chosen) > room && chosen.len() > 1 {
                let ancestors = &chosen[..chosen.len() - 1];
                let spare = ancestors.iter().position(|&step| step != 0 && step != kept);
                // The first step goes only to make room for the one that is kept in its place.
                match spare.or((ancestors.len() > 1).then_some(0)) {
                    Some(spare) => _ = chosen.remove(spare),
                    None => break,
                }
            }
            let all = before.iter().chain(chosen.iter().map(|&step| &steps[step])).chain(&after);
            legal(abbreviate(all.map(String::as_str).collect(), most))
        })
    }
}

/// A word for a namespace, alone and with its version: `pom` and `pom_4_0_0` for `http://maven.apache.org/POM/4.0.0`.
pub fn namespace_words(namespace: &str) -> (String, String) {
    let parts: Vec<&str> = namespace.split(|c: char| !c.is_alphanumeric()).collect();
    let is_word = |part: &&str| part.chars().filter(|c| c.is_alphabetic()).count() > 1;
    match parts.iter().rposition(is_word) {
        _ if namespace == XML_NAMESPACE => ("xml".into(), "xml".into()),
        Some(last) => (parts[last].into(), parts[last..].join("_")),
        None if namespace.is_empty() => ("unqualified".into(), "unqualified".into()),
        None => (namespace.into(), namespace.into()),
    }
}

fn words(parts: &[&str]) -> Vec<String> {
    parts.iter().map(|part| snake_case(part)).filter(|word| !word.is_empty()).collect()
}

/// The bytes of the words, each with a separator.
fn width(words: &[impl AsRef<str>]) -> usize {
    words.iter().map(|word| word.as_ref().len() + 1).sum()
}

/// Joins the words in at most `most` bytes. The longest ones lose their ends, by whole words where they can.
fn abbreviate(mut words: Vec<&str>, most: usize) -> String {
    while let excess @ 1.. = width(&words).saturating_sub(most + 1) {
        let Some(longest) =
            words.iter_mut().rev().max_by_key(|word| word.len()).filter(|word| word.len() > 1)
        else {
            break;
        };
        let bytes = longest.len().saturating_sub(excess).max(longest.len() / 2);
        *longest = longest.rsplit_once('_').map_or(cut(longest, bytes), |(start, _)| start);
    }
    words.join("_")
}

fn is_system_name(name: &str) -> bool {
    SYSTEM_COLUMNS.contains(&name) || SYSTEM_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// Joins the parts. The end of a path says most, so a name that is too long loses its first parts.
fn join(parts: &[&str]) -> String {
    let words = words(parts);
    let mut rest = &words[..];
    while rest.len() > 1 && width(rest) > MAX_NAME_BYTES {
        rest = &rest[1..];
    }
    legal(rest.join("_"))
}

fn legal(mut name: String) -> String {
    if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) || is_system_name(&name) {
        name.insert_str(0, "x_");
    }
    if is_keyword(&name) {
        name.push('_');
    }
    cut(&name, MAX_NAME_BYTES).to_owned()
}

fn cut(text: &str, bytes: usize) -> &str {
    &text[..(0..=bytes.min(text.len())).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(0)]
}

/// `PostTypeId` becomes `post_type_id`, and `USPrice` becomes `us_price`.
fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut word = String::with_capacity(name.len() + 4);
    for (index, &letter) in letters.iter().enumerate() {
        let follows_lower =
            index > 0 && (letters[index - 1].is_lowercase() || letters[index - 1].is_numeric());
        let starts_word = follows_lower || letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        let breaks = !letter.is_alphanumeric() || (letter.is_uppercase() && starts_word);
        if breaks && !word.is_empty() && !word.ends_with('_') {
            word.push('_');
        }
        word.extend(letter.to_lowercase().filter(|c| c.is_alphanumeric()));
    }
    word.truncate(word.trim_end_matches('_').len());
    word
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_distinct_and_legal() {
        let mut namer = Namer::default();
        let long = "A".repeat(70);
        let candidates =
            ["USPrice", "a-b", "a.b", "Order", "order", "sqlite_master", "größe", "_", &long, &long];
        let names = candidates.map(|candidate| namer.name([vec![candidate]]).to_string());
        assert_eq!(
            names[..8],
            ["us_price", "a_b", "a_b_2", "order_", "order_2", "x_sqlite_master", "größe", "x_"]
        );
        assert_eq!(names[8..], ["a".repeat(63), "a".repeat(57) + "_2"]);
    }

    #[test]
    fn a_long_name_keeps_what_it_says_and_what_sets_it_apart() {
        let mut namer = Namer::default();
        let mut name = |before: Option<&str>, steps: &str, after: &[&str]| {
            let phrase = Phrase { before, steps: steps.split('/').collect(), after: after.to_vec() };
            namer.phrase(&phrase).unwrap().to_string()
        };
        let address = |kind| {
            format!("CustomerParty/{kind}Location/PostalAddress/CountrySubdivision/IdentificationCode")
        };
        assert_eq!(
            name(None, &address("Home"), &[]),
            "customer_party_country_subdivision_identification_code"
        );
        assert_eq!(name(None, &address("Work"), &[]), "customer_party_work_location_identification_code");
        assert_eq!(
            name(Some("has"), &address("Home"), &[]),
            "has_customer_party_country_subdivision_identification_code"
        );
        let long = name(Some("has"), &"é".repeat(70), &["min", &"b".repeat(70), "count"]);
        assert!(long.len() <= MAX_NAME_BYTES && long.starts_with("has_é"), "{long}");
        assert!(long.contains("_min_b") && long.ends_with("b_count"), "{long}");
    }
}
