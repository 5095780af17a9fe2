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
}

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
        let semi_joins: &[SemiJoin] = if self.has_semi_join {
            &[SemiJoin::In, SemiJoin::Exists, SemiJoin::Join]
        } else {
            &[SemiJoin::In]
        };
        let either = |matters: bool| [false, true].into_iter().filter(move |&chosen| matters || !chosen);
        let ranges =
            |&semi_join: &SemiJoin| either(self.has_range).map(move |by_range| (semi_join, by_range));
        let unions = |(semi_join, by_range)| {
            either(self.has_or).map(move |as_union| Form { semi_join, by_range, as_union, ..Form::default() })
        };
        let copies =
            |form: Form| either(self.has_derived_column).map(move |from_rows| Form { from_rows, ..form });
        let scans = |form: Form| either(self.has_trigrams).map(move |by_scan| Form { by_scan, ..form });
        semi_joins.iter().flat_map(ranges).flat_map(unions).flat_map(copies).flat_map(scans).collect()
    }

    /// In how many of the choices that matter here two forms differ.
    pub fn differences(&self, a: Form, b: Form) -> usize {
        let choices = [
            self.has_semi_join && a.semi_join != b.semi_join,
            self.has_range && a.by_range != b.by_range,
            self.has_or && a.as_union != b.as_union,
            self.has_derived_column && a.from_rows != b.from_rows,
            self.has_trigrams && a.by_scan != b.by_scan,
        ];
        choices.into_iter().filter(|&differs| differs).count()
    }

    /// The words for what `form` means here. Empty if there was no choice.
    pub fn describe(&self, form: Form) -> String {
        let semi_join = match form.semi_join {
            SemiJoin::In => "IN",
            SemiJoin::Exists => "EXISTS",
            SemiJoin::Join => "join",
        };
        let access_path = if form.by_range { "id range" } else { "parent keys" };
        let words = [
            (self.has_semi_join, semi_join),
            (self.has_range, access_path),
            (self.has_or, if form.as_union { "UNION" } else { "OR" }),
            (self.has_derived_column, if form.from_rows { "source rows" } else { "derived column" }),
            (self.has_trigrams, if form.by_scan { "scan" } else { "trigram index" }),
        ];
        words.iter().filter(|(matters, _)| *matters).map(|(_, word)| *word).collect::<Vec<_>>().join(", ")
    }
}
