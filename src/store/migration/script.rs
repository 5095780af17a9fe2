//! A migration as the text of `migration.sql`.

use super::Migration;
use super::plan::Work;
use crate::sql::alter::{self, Check};
use crate::sql::{comment, ddl};

impl Migration {
    /// The text of `migration.sql`. If a step needs the tool, all the steps are comments, so that no client
    /// runs the rest without that one; and the file fails, so that none takes it for done.
    pub fn sql(&self) -> String {
        let title = format!("From the design {} to {}, in one transaction.", self.from, self.to);
        let tool = "  advise migrate --design DIR --db TARGET";
        let migrator = self.engine.migrator();
        let client = format!("  {}", migrator.client_command());
        let usage = match self.is_plain() {
            true => ["Run one of:", tool, &client],
            false => ["Some steps need the tool, so this file is for reading. Run:", tool, ""],
        };
        let mut text: String = [&*title].into_iter().chain(usage).map(comment).collect();
        text += if self.is_plain() { "" } else { alter::NEEDS_TOOL };
        text += "\n";
        text += &self.guarded(migrator.begin_script());
        text += &self.statements([Check::create_table()]);
        let mut checks = 0;
        for (number, step) in (1..).zip(&self.steps) {
            text += "\n";
            text += &comment(&format!("{number}. {step}"));
            text += &match &step.work {
                Work::Sql(statements) => self.statements(statements.clone()),
                Work::Checks(check, conditions) => {
                    checks += conditions.len();
                    self.statements(conditions.iter().map(|condition| check.statement(condition)))
                }
                Work::Analyze(tables, indexes) => {
                    let names = tables.iter().map(|table| &table.name).chain(indexes);
                    self.statements(names.map(|name| ddl::analyze(name)))
                }
                Work::Shred | Work::Fill | Work::FillView(_) => String::new(),
            };
        }
        let last_resort = migrator.roll_back_unless_passed(checks);
        text += "\n";
        let may_break_views = !(self.changed_tables.is_empty() && self.dropped_derived_tables.is_empty());
        if let Some((statement, explanation)) = migrator.check_views().filter(|_| may_break_views) {
            text += &comment(explanation);
            text += &self.statements([statement.into()]);
        }
        text += &self.statements(last_resort.into_iter().chain([Check::drop_table()]));
        text + &self.guarded(alter::COMMIT)
    }

    fn statements(&self, statements: impl IntoIterator<Item = String>) -> String {
        statements.into_iter().map(|statement| self.guarded(&(statement + ";\n"))).collect()
    }

    fn guarded(&self, sql: &str) -> String {
        if self.is_plain() { sql.into() } else { sql.split(['\n', '\r']).map(commented).collect() }
    }
}

/// A line as a comment. The design itself is in `design.json`, and too long to read here.
fn commented(line: &str) -> String {
    const WIDEST: usize = 400;
    match line.char_indices().nth(WIDEST) {
        _ if line.is_empty() => String::new(),
        Some((end, _)) => format!("--   {} ...\n", &line[..end]),
        None => format!("--   {line}\n"),
    }
}
