//! Moves between nodes: from one node to the joins that reach those on an axis, and to its name and string value.
//!
//! The navigator knows the layout, but nothing of XPath's expressions. Read `axes.rs` first.

mod axes;
mod documents;
mod downward;
mod flat_axes;
mod names;
mod rows;
mod string_value;
mod upward;

pub use axes::is_reverse;
pub use documents::Documents;
pub use flat_axes::split_by_kind;

use super::state::PlanState;
use super::{Form, Site};
use crate::mapping::Layout;
use crate::xpath;

#[derive(Clone, Copy)]
pub struct Navigator<'a> {
    pub layout: &'a Layout,
    pub state: &'a PlanState<'a>,
    /// The site of the query whose form decides between access paths.
    site: usize,
}

impl<'a> Navigator<'a> {
    pub fn new(state: &'a PlanState<'a>) -> Self {
        Self { layout: state.layout, state, site: 0 }
    }

    /// The navigator for the inside of `expr`.
    pub fn at_site(self, expr: &xpath::Expr) -> Self {
        Self { site: self.state.site_of(expr).unwrap_or(self.site), ..self }
    }

    /// The form in force. `note` records which of its choices matters here.
    pub fn form(self, note: impl FnOnce(&mut Site)) -> Form {
        self.state.form(self.site, note)
    }

    pub fn is_flat(self) -> bool {
        super::flat::is_flat(self.layout)
    }
}
