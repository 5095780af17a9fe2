//! Evaluates a route on the events inside one element, and computes a derived value from the nodes that match.

use crate::mapping::{Derivation, Route, StepPredicate, Total};
use crate::schema::read_number;
use crate::sql::{Datum, Numerals};
use crate::xml::{Name, Tag};

pub(super) struct RouteMatcher<'a> {
    derivation: &'a Derivation,
    route: &'a Route,
    numerals: Numerals,
    /// The number of steps that the open elements match.
    matched: usize,
    /// For each step, how many children of the current parent have reached its positional predicate.
    seen: Vec<u32>,
    found: i64,
    /// The text of the first match or, for a total, of the current one.
    text: String,
    /// The depth of the element whose text is being read.
    reading: Option<usize>,
    total: Option<f64>,
}

/// The emptied buffers of a finished matcher, for reuse.
#[derive(Default)]
pub(super) struct Buffers(Vec<u32>, String);

impl<'a> RouteMatcher<'a> {
    /// `tag` starts the element that the route is from.
    pub fn new(
        derivation: &'a Derivation,
        route: &'a Route,
        numerals: Numerals,
        tag: Tag<'_>,
        buffers: Buffers,
    ) -> Self {
        let Buffers(mut seen, text) = buffers;
        seen.resize(route.steps.len(), 0);
        let mut matcher = Self {
            derivation,
            route,
            numerals,
            matched: 0,
            seen,
            found: 0,
            text,
            reading: None,
            total: None,
        };
        if route.steps.is_empty() {
            matcher.arrive(tag, 0);
        }
        matcher
    }

    /// Starts an element that lies inside `depth` others, not counting the route's context element.
    pub fn enter(&mut self, tag: Tag<'_>, depth: usize) {
        let is_next = |(name, _): &&(Name, StepPredicate)| {
            (self.route.is_deep || depth == self.matched) && *name == tag.name.name
        };
        let Some((_, predicate)) = self.route.steps.get(self.matched).filter(is_next) else { return };
        if !predicate.parts().iter().all(|part| self.passes(part, tag)) {
            return;
        } else if self.route.is_deep {
            return self.arrive(tag, depth);
        }
        self.matched += 1;
        match self.seen.get_mut(self.matched) {
            Some(next) => *next = 0,
            None => self.arrive(tag, depth),
        }
    }

    pub fn text(&mut self, text: &str) {
        if self.reading.is_some() {
            self.text.push_str(text);
        }
    }

    /// The element that started at `depth` ends.
    pub fn leave(&mut self, depth: usize) {
        self.matched = self.matched.min(depth);
        if self.reading.take_if(|reading| *reading == depth).is_some() {
            self.add_up();
        }
    }

    pub fn value(&self) -> Datum<'_> {
        match self.derivation {
            Derivation::Count(_) => Datum::Integer(self.found),
            Derivation::Total(total, _) => {
                let number = self.total.or((*total == Total::Sum).then_some(0.0));
                number.filter(|number| !number.is_nan()).map_or(Datum::Null, Datum::Number)
            }
            _ if self.found > 0 => Datum::Text(&self.text),
            _ => Datum::Null,
        }
    }

    pub fn into_buffers(mut self) -> Buffers {
        self.seen.clear();
        self.text.clear();
        Buffers(self.seen, self.text)
    }

    fn passes(&mut self, predicate: &StepPredicate, tag: Tag<'_>) -> bool {
        match predicate {
            StepPredicate::Keyed(name, key) => attribute(tag, name) == Some(key),
            StepPredicate::Has(name) => attribute(tag, name).is_some(),
            StepPredicate::Lacks(name) => attribute(tag, name).is_none(),
            StepPredicate::Nth(position) => {
                let seen = &mut self.seen[self.matched];
                *seen = seen.saturating_add(1);
                seen == position
            }
            StepPredicate::Last => {
                (self.found, self.total) = (0, None);
                self.text.clear();
                true
            }
            StepPredicate::All | StepPredicate::Chain(_) => true,
        }
    }

    /// Handles an element that matches the last step.
    fn arrive(&mut self, tag: Tag<'_>, depth: usize) {
        let value = self.route.attribute.as_ref().map(|name| attribute(tag, name));
        if value == Some(None) {
            return;
        }
        self.found += 1;
        let is_wanted = match self.derivation {
            Derivation::First(_) => self.found == 1,
            other => matches!(other, Derivation::Total(..)),
        };
        match value.flatten() {
            _ if !is_wanted => {}
            Some(value) => {
                self.text.push_str(value);
                self.add_up();
            }
            None => self.reading = Some(depth),
        }
    }

    /// Adds the current node's complete text to the total.
    fn add_up(&mut self) {
        if let Derivation::Total(total, _) = self.derivation {
            self.total = total.add(self.total, read_number(&self.text, self.numerals).unwrap_or(f64::NAN));
            self.text.clear();
        }
    }
}

fn attribute<'t>(tag: Tag<'t>, name: &Name) -> Option<&'t str> {
    tag.attributes.iter().find(|given| given.name.name == *name).map(|given| given.value.as_str())
}
