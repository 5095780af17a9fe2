//! Warnings about the ways in which the documents break a declared schema.

use crate::error::{Location, Notice};
use crate::profile::{Finding, PathId, Profile};
use crate::xml::Name;

/// With more than this the schema is simply the wrong one, and a longer list does not help.
const MAX_WARNINGS: usize = 20;

pub(super) enum Breach<'a> {
    /// The child's own path.
    UndeclaredChild(PathId),
    UndeclaredAttribute(&'a Name),
    RepeatedChild(&'a Name),
    MissingChild(&'a Name),
    MissingAttribute(&'a Name),
    Text,
}

pub(super) struct Breaches<'a> {
    profile: &'a Profile,
    findings: Vec<Finding>,
}

impl<'a> Breaches<'a> {
    pub fn new(profile: &'a Profile) -> Self {
        Self { profile, findings: Vec::new() }
    }

    /// Of the elements on `path`, this many commit the breach.
    pub fn add(&mut self, path: PathId, elements: f64, breach: Breach<'_>) {
        let profile = self.profile;
        let what = match breach {
            Breach::UndeclaredChild(child) if path == Profile::DOCUMENT => {
                format!("the root <{}>, which the schema does not declare", profile[child].name)
            }
            Breach::UndeclaredChild(child) => {
                format!("a child <{}>, which the schema does not allow there", profile[child].name)
            }
            Breach::UndeclaredAttribute(name) => {
                format!("an attribute `{name}`, which the schema does not allow there")
            }
            Breach::RepeatedChild(name) => format!("more than one <{name}>, where the schema allows one"),
            Breach::MissingChild(name) => format!("no <{name}>, which the schema requires"),
            Breach::MissingAttribute(name) => format!("no attribute `{name}`, which the schema requires"),
            Breach::Text => "text, where the schema allows none".to_owned(),
        };
        let who = if path == Profile::DOCUMENT { "documents".to_owned() } else { profile.path_text(path) };
        let (all, verb) = (profile[path].count, if elements == 1.0 { "has" } else { "have" });
        // Elements with no children count among the values even when they are empty.
        let bound = if matches!(breach, Breach::Text) && elements > 1.0 { "up to " } else { "" };
        let example = match breach {
            Breach::UndeclaredChild(child) if profile[child].parent == Some(path) => Some(child),
            _ => Some(path).filter(|_| profile.documents == 1 || (elements == all && bound.is_empty())),
        };
        self.findings.push(Finding {
            kind: breach.kind(),
            path: profile.path_text(path),
            message: format!("{bound}{elements} of {all} {who} {verb} {what}"),
            example: example.and_then(|path| profile[path].first_seen_in.clone()),
        });
    }

    pub fn finish(self) -> Vec<Finding> {
        self.findings
    }
}

impl Breach<'_> {
    fn kind(&self) -> &'static str {
        match self {
            Self::UndeclaredChild(_) => "undeclared_child",
            Self::UndeclaredAttribute(_) => "undeclared_attribute",
            Self::RepeatedChild(_) => "repeated_child",
            Self::MissingChild(_) => "missing_child",
            Self::MissingAttribute(_) => "missing_attribute",
            Self::Text => "undeclared_text",
        }
    }
}

/// The first breaches, for someone who is getting a design.
pub(super) fn warnings(breaches: &[Finding]) -> Vec<Notice> {
    let warn = |breach: &Finding| Notice {
        location: breach.example.as_deref().map(Location::file),
        ..Notice::new(&breach.message).remedy("the design allows it")
    };
    let rest = breaches.len().checked_sub(MAX_WARNINGS).filter(|&rest| rest > 0).map(|rest| {
        Notice::new(format!("the documents break the schema in {rest} more ways"))
            .remedy("the design allows them all; check that this is their schema")
    });
    breaches.iter().take(MAX_WARNINGS).map(warn).chain(rest).collect()
}
