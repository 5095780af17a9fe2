//! `xs:date` and `xs:dateTime`. A date is read from text on every design, and dates compare by the instants at which
//! they start. `bounds.rs` adds the conditions that an index can serve.

mod bounds;

pub use bounds::on_typed_column;

use super::compare::operator;
use super::{Focus, Planner, Tuple};
use crate::Result;
use crate::plan::{Expr, Plan};
use crate::sql::{DatePart, DateType, Function};
use crate::translate::rules::subquery_flattening::aggregate;
use crate::xpath::{self, Comparison, Kind};

impl<'a> Planner<'a> {
    /// A part of `value` once it is cast to the type. NULL if it is nothing, or no date.
    pub fn date_part(
        &self,
        date_type: DateType,
        part: DatePart,
        value: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        Ok(read(date_type, part, self.text(uncast(value, date_type), focus)?))
    }

    /// Like any comparison, it holds of a node set if it holds of some node.
    pub(super) fn compare_dates(
        &self,
        date_type: DateType,
        comparison: Comparison,
        [left, right]: [&xpath::Expr; 2],
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let is_stored = |side: &xpath::Expr| uncast(side, date_type).kind() == Kind::Nodes;
        if !is_stored(left) && is_stored(right) {
            return self.compare_dates(date_type, comparison.flipped(), [right, left], focus);
        }
        let holds = |left: Expr, right: Expr| {
            match [left, right].map(|text| read(date_type, DatePart::Instant, text)) {
                // They may have more digits than a double.
                [Expr::Integer(left), Expr::Integer(right)] => {
                    Expr::Boolean(operator(comparison).holds(&left, &right))
                }
                [left, right] => left.compare(operator(comparison), right),
            }
        };
        let holds_of = |text: Expr, near: &dyn Fn(&Expr) -> Expr| match right.kind() {
            Kind::Nodes => self.exists(self.nodes(right, focus)?, true, &|other| {
                Ok(holds(text.clone(), self.navigator.string_value(other)))
            }),
            _ => {
                let bound = self.text(uncast(right, date_type), focus)?;
                Ok(Expr::all([near(&bound), holds(text, bound)]))
            }
        };
        let source = uncast(left, date_type);
        let nodes = is_stored(left).then(|| self.nodes(source, focus)).transpose()?;
        // A cast takes only the first node.
        match nodes.filter(|nodes| left.kind() == Kind::Nodes || nodes.is_singleton) {
            Some(nodes) => self.exists(nodes, true, &|node| {
                holds_of(self.navigator.string_value(node), &|bound| bounds::near(comparison, node, bound))
            }),
            None => holds_of(self.text(source, focus)?, &|_| Expr::TRUE),
        }
    }

    /// The text of the earliest or the latest of some dates. `extreme` is SQL's `min` or `max`.
    pub(super) fn extreme_date(
        &self,
        extreme: Function,
        dates: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let Some(date_type) = dates.date_type() else { return Ok(Expr::Null) };
        let sortable = |item: &xpath::Expr, tuple: &Tuple<'a>| {
            self.with_variables(&tuple.bound).date_part(date_type, DatePart::Sortable, item, &tuple.focus)
        };
        let blocks = self.item_rows(dates, focus, &sortable)?;
        if blocks.is_empty() {
            return Ok(Expr::Null);
        }
        let found = aggregate(self.navigator.state, Plan::union(blocks, false), |text| {
            Expr::Call(extreme, vec![text])
        });
        let text_starts = Expr::Integer(DatePart::SORTABLE_DIGITS + 1);
        self.counted(Expr::strict(
            Function::Slice,
            [found.scalar(), text_starts, Expr::Number(f64::INFINITY)],
        ))
    }
}

/// What a cast to this type reads, or else `value` itself.
fn uncast(value: &xpath::Expr, date_type: DateType) -> &xpath::Expr {
    match value {
        xpath::Expr::Date(cast, DatePart::Text, inner) if *cast == date_type => inner,
        _ => value,
    }
}

/// A part of the date that text spells. The instant of a constant is computed here.
fn read(date_type: DateType, part: DatePart, text: Expr) -> Expr {
    if let (Expr::Text(constant), DatePart::Instant) = (&text, part) {
        let Some(moment) = xpath::read_date(constant) else { return Expr::Null };
        let moment = if date_type == DateType::Date { moment.start_of_day() } else { moment };
        if let Some(instant) = moment.instant() {
            return Expr::Integer(instant);
        }
    }
    Expr::strict(Function::Date(date_type, part), [text])
}
