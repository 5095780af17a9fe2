//! Warnings about the ways in which the documents break a declared schema.

use super::{PathId, Profile};
use crate::error::{Location, Notice};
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
    notices: Vec<Notice>,
    unlisted: usize,
}

impl<'a> Breaches<'a> {
    pub fn new(profile: &'a Profile) -> Self {
        Self { profile, notices: Vec::new(), unlisted: 0 }
    }

    /// Of the elements on `path`, this many commit the breach.
    pub fn add(&mut self, path: PathId, elements: f64, breach: Breach<'_>) {
        if self.notices.len() == MAX_WARNINGS {
            self.unlisted += 1;
            return;
        }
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
        let mut notice = Notice::new(format!("{bound}{elements} of {all} {who} {verb} {what}"))
            .remedy("the design allows it");
        let example = match breach {
            Breach::UndeclaredChild(child) if profile[child].parent == Some(path) => Some(child),
            _ => Some(path).filter(|_| profile.documents == 1 || (elements == all && bound.is_empty())),
        };
        notice.location = example.and_then(|path| profile[path].first_seen_in.as_deref()).map(Location::file);
        self.notices.push(notice);
    }

    pub fn finish(mut self) -> Vec<Notice> {
        if self.unlisted > 0 {
            let notice =
                Notice::new(format!("the documents break the schema in {} more ways", self.unlisted));
            self.notices.push(notice.remedy("the design allows them all; check that this is their schema"));
        }
        self.notices
    }
}
