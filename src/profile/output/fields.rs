//! The values of a record that a query could test or return.

use crate::profile::{PathId, Prefixes, Profile, Values};
use crate::xml::XSI_NAMESPACE;

/// A field is looked for this many steps below its record, and must be in this share of the records.
const DEPTH: usize = 5;
const PRESENT_SHARE: f64 = 0.5;

/// In `<birthTime value="…"/>` it is the element that has the telling name.
const VAGUE_NAMES: [&str; 6] = ["value", "val", "v", "code", "root", "extension"];

pub struct Field<'a> {
    /// The local names of its steps from the record.
    pub names: Vec<&'a str>,
    pub xpath: String,
    pub values: &'a Values,
    /// The share of the records that have it.
    pub share: f64,
    /// Whether some record has several.
    pub is_repeated: bool,
    /// Whether it is an attribute that qualifies the text of an element below the record.
    pub is_qualifier: bool,
}

impl<'a> Field<'a> {
    /// The name that says what it is.
    pub fn name(&self) -> &'a str {
        match self.names[..] {
            [.., element, last] if VAGUE_NAMES.contains(&last) && self.xpath.contains('@') => element,
            _ => self.names[self.names.len() - 1],
        }
    }

    /// `id` for `nct_id`, `MsgId` and `ID`.
    pub fn last_word(&self) -> String {
        words(self.name()).pop().unwrap_or_default()
    }

    pub fn is_number(&self) -> bool {
        matches!(self.values.xsd_type(), "integer" | "decimal")
    }

    pub fn is_temporal(&self) -> bool {
        matches!(self.values.xsd_type(), "date" | "dateTime")
    }

    fn below(&self, name: &'a str, step: &str, values: &'a Values, share: f64) -> Self {
        let xpath = if self.names.is_empty() { step.into() } else { format!("{}/{step}", self.xpath) };
        Self { names: [&self.names[..], &[name]].concat(), xpath, values, share: self.share * share, ..*self }
    }
}

/// The fields that most of the records on a path have, the shallowest first.
pub fn fields<'a>(profile: &'a Profile, prefixes: &Prefixes, record: PathId) -> Vec<Field<'a>> {
    let values = &profile[record].text;
    let itself = Field {
        names: Vec::new(),
        xpath: String::new(),
        values,
        share: 1.0,
        is_repeated: false,
        is_qualifier: false,
    };
    let (mut fields, mut level) = (Vec::new(), vec![(record, itself)]);
    for _ in 0..DEPTH {
        let mut next = Vec::new();
        for (path, owner) in level {
            let count = profile[path].count;
            for (name, values) in
                profile[path].attributes.iter().filter(|(name, _)| *name.namespace != *XSI_NAMESPACE)
            {
                let step = format!("@{}", prefixes.spell(name));
                let is_qualifier = path != record && profile[path].holds_text;
                fields.push(Field {
                    is_qualifier,
                    ..owner.below(&name.local, &step, values, values.count() / count)
                });
            }
            // A link to an earlier path is a recursion.
            for link in profile[path].children.iter().filter(|link| link.path > path) {
                let (child, share) = (&profile[link.path], link.repeats.parents_with_at_least(1) / count);
                let field = || Field {
                    is_repeated: owner.is_repeated || link.repeats.most() > 1,
                    ..owner.below(&child.name.local, &prefixes.spell(&child.name), &child.text, share)
                };
                fields.extend(child.holds_text.then(field));
                next.extend((owner.share * share >= PRESENT_SHARE).then(|| (link.path, field())));
            }
        }
        level = next;
    }
    fields.retain(|field| field.share >= PRESENT_SHARE);
    fields
}

/// The words of a name, in lower case: `nct`, `id` for `nct_id` and `NCTId`.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let is_lower =
            |at: Option<usize>| at.and_then(|at| letters.get(at)).is_some_and(|c| c.is_lowercase());
        if letter.is_uppercase() && (is_lower(at.checked_sub(1)) || is_lower(Some(at + 1))) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
