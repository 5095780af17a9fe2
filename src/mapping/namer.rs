//! Turns XML names into SQL names that are lower case, distinct, not reserved and short enough.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::sql::{MAX_NAME_BYTES, SYSTEM_PREFIXES, is_keyword};

/// Hands out the names of one scope: the tables and indexes of a database, or the columns of a table.
#[derive(Debug, Clone, Default)]
pub struct Namer {
    taken: FxHashSet<String>,
}

/// Columns that one of the engines gives every table.
const SYSTEM_COLUMNS: [&str; 9] =
    ["cmax", "cmin", "ctid", "oid", "rowid", "_rowid_", "tableoid", "xmax", "xmin"];

impl Namer {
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

    /// The first of the `candidates` that is free, or else the last with a number. Each is a list of XML names.
    pub fn name<'a>(&mut self, candidates: impl IntoIterator<Item = Vec<&'a str>>) -> Arc<str> {
        let mut name = String::new();
        for candidate in candidates {
            name = join(&candidate);
            if self.reserve(&name) {
                return name.into();
            }
        }
        let stem = cut(name.trim_end_matches('_'), MAX_NAME_BYTES - 6);
        (2..)
            .map(|number| format!("{stem}_{number}"))
            .find(|name| self.reserve(name))
            .unwrap_or_default()
            .into()
    }
}

fn is_system_name(name: &str) -> bool {
    SYSTEM_COLUMNS.contains(&name) || SYSTEM_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// Joins the parts. The end of a path says most, so a name that is too long loses its first parts.
fn join(parts: &[&str]) -> String {
    let words: Vec<String> =
        parts.iter().map(|part| snake_case(part)).filter(|word| !word.is_empty()).collect();
    let mut rest = &words[..];
    while rest.len() > 1 && rest.iter().map(|word| word.len() + 1).sum::<usize>() > MAX_NAME_BYTES {
        rest = &rest[1..];
    }
    let mut name = rest.join("_");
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
}
