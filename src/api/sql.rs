//! A query as SQL, and how it came to be that SQL.

use std::fmt;

use super::Parameter;
use crate::Result;
use crate::error::Notice;
use crate::plan::Plan;
use crate::report::{Choice, printable};
use crate::store::{Design, Prepared, QueryCall, Store};
use crate::translate::{Answer, Forms, UNPACKED};

/// A query as one statement, which a stock client of the design's engine can run.
///
/// It is right for one design, so translate the query again after a migration or a widening.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sql {
    /// With no closing semicolon.
    pub text: String,
    /// The name and value of each parameter. On PostgreSQL they are `$1`, `$2` and so on, in this order; on SQLite
    /// they are `:name`, with `$` for a `-` in the name and `$_$` for a `.`.
    pub parameters: Vec<(String, Parameter)>,
    /// Whether its rows are the stored parts of the selected nodes, and not the answer itself.
    /// [`Database::rows`](crate::Database::rows) puts those together.
    pub needs_rebuilding: bool,
    /// Why the query can match nothing, or why no stock client can run it.
    pub warnings: Vec<Notice>,
}

/// The choices, costs, rewrites and logical plan that led to a query's SQL, and the engine's plan for it.
///
/// Its `Display` is for people to read, and may change in any release.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Explanation {
    /// The statement.
    pub sql: Sql,
    /// The engine's plan, in its own words.
    pub plan: String,
    choices: Vec<String>,
    costs: Vec<String>,
    rewrites: Vec<String>,
    logical_plan: String,
}

impl Sql {
    /// With the warnings that the documents of a database give, too.
    pub(super) fn on_database(store: &mut Store, call: &QueryCall, query: &Prepared) -> Result<Self> {
        let mut sql = Self::new(store.design(), call, query);
        sql.warnings.extend(store.document_warnings(query)?);
        Ok(sql)
    }

    pub(super) fn new(design: &Design, call: &QueryCall, query: &Prepared) -> Self {
        let mut warnings = call.warnings(design, query);
        if query.translation.unpacks {
            let message = format!(
                "this statement reads {UNPACKED}, which only `advise query` can make of the XML text"
            );
            warnings.push(Notice::new(message).remedy("run the query without --sql"));
        }
        let arguments =
            query.statement.parameters.iter().filter_map(|name| query.arguments.get_key_value(&**name));
        Self {
            text: match &query.translation.answer {
                Answer::Written(written) => written.statement.text.clone(),
                _ => query.statement.text.clone(),
            },
            parameters: arguments.map(|(name, value)| (name.clone(), Parameter::from_value(value))).collect(),
            needs_rebuilding: matches!(query.translation.answer, Answer::Nodes(_)),
            warnings,
        }
    }
}

impl Explanation {
    pub(super) fn new(sql: Sql, query: &Prepared, logical_plan: Option<Plan>, plan: String) -> Self {
        let choices = |forms: &Forms| Choice::all(&query.translation, forms).into_iter();
        let cost = |(forms, nanoseconds): &(Forms, f64)| {
            let forms: Vec<String> = choices(forms).map(|choice| choice.form).collect();
            let forms = if forms.is_empty() { "the only form".into() } else { forms.join("; ") };
            format!("about {:.0} µs: {forms}", nanoseconds / 1e3)
        };
        Self {
            sql,
            plan,
            choices: choices(&query.forms)
                .map(|choice| format!("{}: {}", choice.site, choice.form))
                .collect(),
            costs: query.costs.iter().map(cost).collect(),
            rewrites: query.translation.rules.iter().map(ToString::to_string).collect(),
            logical_plan: logical_plan.map(|plan| plan.to_string()).unwrap_or_default(),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = |text: &str| text.lines().map(String::from).collect::<Vec<_>>();
        let sections = [
            ("Choices", &self.choices),
            ("Costs", &self.costs),
            ("Rewrites", &self.rewrites),
            ("Logical plan", &lines(&self.logical_plan)),
            ("SQL", &lines(&format!("{};", self.sql.text))),
            ("Plan", &lines(&self.plan)),
        ];
        let section = |(heading, lines): (&str, &Vec<String>)| {
            let body: String = lines.iter().map(|line| format!("  {}\n", printable(line))).collect();
            format!("{heading}\n{}", if body.is_empty() { "  none\n" } else { &body })
        };
        f.write_str(&sections.map(section).join("\n"))
    }
}
