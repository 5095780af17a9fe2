//! The choices that translation leaves to the cost model.
//!
//! A *site* is a part of a query that can be planned in several ways: its path, a predicate, a clause or a column. A
//! *form* says which way to take.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A form for each site of a query. Site 0 is the query's path; its predicates and columns follow.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Forms {
    pub usual: Form,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub exceptions: BTreeMap<usize, Form>,
    /// Which redundant copy of the layout the whole query reads, or 0 for the layout itself.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub version: usize,
    /// A comment or instruction in the answer begins with [`Forms::MARKUP`], which tells it from text that looks alike.
    #[serde(skip)]
    pub marks_markup: bool,
}

/// One of several ways to plan a site.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Form {
    #[serde(rename = "probe")]
    pub semi_join: SemiJoin,
    /// Reach descendants by their range of ids, skipping the levels between, and not by parent keys.
    pub by_range: bool,
    /// Write `a OR b` as a union.
    pub as_union: bool,
    /// Where a value or an element is stored twice, read the rows that it comes from and not the derived column.
    pub from_rows: bool,
    /// For `contains()`, read every row and not the trigram index.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub by_scan: bool,
    /// In a range join, start from the descendant and look up its ancestor.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_below: bool,
    /// Sort the result after an index has found it, and do not read the table in order.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sorts_late: bool,
    /// In a join of two variables, compare the numeric columns as well as their text, so that an index can serve it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub by_column: bool,
}

/// The semi-join strategy: how a predicate asks about the rows of another table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SemiJoin {
    /// Reads the other table once, so it is never very bad.
    #[default]
    In,
    Exists,
    Join,
}

/// The choices that made a difference at one site.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Site {
    /// The path, predicate or column.
    pub text: String,
    pub has_semi_join: bool,
    pub has_range: bool,
    pub has_or: bool,
    pub has_derived_column: bool,
    pub has_trigrams: bool,
    pub has_ancestor_lookup: bool,
    pub has_sort: bool,
    pub has_typed_join: bool,
}

/// A choice between two ways. To add one, give it a field in [`Form`], one in [`Site`], and a row in [`SWITCHES`].
struct Switch {
    matters: fn(&Site) -> bool,
    field: fn(&mut Form) -> &mut bool,
    /// The words for it when it is off and when it is on.
    words: [&'static str; 2],
}

const SWITCHES: [Switch; 7] = [
    Switch {
        matters: |site| site.has_range,
        field: |form| &mut form.by_range,
        words: ["parent keys", "id range"],
    },
    Switch { matters: |site| site.has_or, field: |form| &mut form.as_union, words: ["OR", "UNION"] },
    Switch {
        matters: |site| site.has_derived_column,
        field: |form| &mut form.from_rows,
        words: ["derived column", "source rows"],
    },
    Switch {
        matters: |site| site.has_trigrams,
        field: |form| &mut form.by_scan,
        words: ["trigram index", "scan"],
    },
    Switch {
        matters: |site| site.has_ancestor_lookup,
        field: |form| &mut form.from_below,
        words: ["top down", "bottom up"],
    },
    Switch {
        matters: |site| site.has_sort,
        field: |form| &mut form.sorts_late,
        words: ["table order", "late sort"],
    },
    Switch {
        matters: |site| site.has_typed_join,
        field: |form| &mut form.by_column,
        words: ["join by text", "join by column"],
    },
];

impl Forms {
    /// A character that XML does not allow, so that no stored value has it.
    pub const MARKUP: char = '\u{1}';

    pub fn at(&self, site: usize) -> Form {
        self.exceptions.get(&site).copied().unwrap_or(self.usual)
    }

    pub fn with(&self, site: usize, form: Form) -> Self {
        let mut forms = self.clone();
        forms.exceptions.insert(site, form);
        forms
    }
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

impl Site {
    /// Every form that gives other SQL here.
    pub fn forms(&self) -> Vec<Form> {
        let semi_joins = [SemiJoin::In, SemiJoin::Exists, SemiJoin::Join]
            .into_iter()
            .take(if self.has_semi_join { 3 } else { 1 });
        let start = semi_joins.map(|semi_join| Form { semi_join, ..Form::default() }).collect();
        self.switches().fold(start, |forms: Vec<Form>, switch| {
            forms.into_iter().flat_map(|form| [form, switch.turned_on(form)]).collect()
        })
    }

    /// In how many of the choices that matter here two forms differ.
    pub fn differences(&self, a: Form, b: Form) -> usize {
        let switched = self.switches().filter(|switch| switch.is_on(a) != switch.is_on(b));
        usize::from(self.has_semi_join && a.semi_join != b.semi_join) + switched.count()
    }

    /// The words for what `form` means here. Empty if there was no choice.
    pub fn describe(&self, form: Form) -> String {
        let semi_join = self.has_semi_join.then_some(match form.semi_join {
            SemiJoin::In => "IN",
            SemiJoin::Exists => "EXISTS",
            SemiJoin::Join => "join",
        });
        let words = semi_join
            .into_iter()
            .chain(self.switches().map(|switch| switch.words[usize::from(switch.is_on(form))]));
        words.collect::<Vec<_>>().join(", ")
    }

    fn switches(&self) -> impl Iterator<Item = &'static Switch> {
        SWITCHES.iter().filter(|switch| (switch.matters)(self))
    }
}

impl Switch {
    fn is_on(&self, mut form: Form) -> bool {
        *(self.field)(&mut form)
    }

    fn turned_on(&self, mut form: Form) -> Form {
        *(self.field)(&mut form) = true;
        form
    }
}
