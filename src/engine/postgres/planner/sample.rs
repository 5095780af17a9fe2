//! Asks PostgreSQL's planner about sample rows in temporary tables, in a transaction that is never committed.
//!
//! Tables and indexes are kept for later requests. A table that a request does not need is renamed, and an index that
//! it does not need is dropped under a savepoint. No answer depends on an earlier request.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::plan::PlanNode;
use super::pricing::price;
use crate::engine::postgres::dialect::{PostgresDialect, hash_target, literal};
use crate::engine::postgres::long_values::is_long;
use crate::engine::{
    Arguments, PlanRequest, Postgres, PostgresTarget, PricedPlan, Production, SamplePlanner,
};
use crate::sql::ddl::{self, ColumnDefinition, Index, Table};
use crate::sql::{Batch, Dialect, Printed, quote};
use crate::{Error, Result};

/// Each table and index holds a lock until a rollback, and by default a server has 6,400 for all its clients.
const MAX_LOCKS: usize = 1500;
/// The locks of one table: itself, its primary key, its row type, and its TOAST table and index.
const LOCKS_OF_TABLE: usize = 5;
/// `ANALYZE` reads this many rows for each unit of its statistics target, and draws them at random.
const ROWS_PER_TARGET: usize = 300;
/// A planner rightly scans a small table. If production is this many times larger than the sample, the plan that it
/// would switch to is priced too.
const MARKED_GROWTH: f64 = 1.5;

pub struct PostgresPlanner {
    target: PostgresTarget,
    /// Opened by the first request that needs it.
    session: Option<Postgres>,
    /// The schema of HypoPG, if the database has it.
    hypopg: Option<String>,
    /// The role may use `pg_trgm`, or install it.
    has_trigrams: bool,
    samples: BTreeMap<u64, Sample>,
    /// The key of the sample that has each table name now.
    holders: BTreeMap<Arc<str>, u64>,
    locks: usize,
}

struct Sample {
    table: Table,
    rows: usize,
    /// The columns with a value that is too long for SP-GiST.
    long: BTreeSet<Arc<str>>,
    /// The indexes by their definitions, each with its number in the order of creation.
    indexes: BTreeMap<String, usize>,
}

impl PostgresPlanner {
    /// Checks that the server can plan for us, and disconnects until it is asked to.
    pub fn new(target: &PostgresTarget) -> Result<Self> {
        let mut session = Postgres::scratch(target)?;
        let find = "SELECT extnamespace::regnamespace::text FROM pg_extension
            WHERE extname = 'hypopg' AND has_schema_privilege(extnamespace, 'USAGE')";
        let hypopg = lines(&mut session, find.into(), &[], &Arguments::new())?.pop();
        let find = "SELECT name::text FROM pg_available_extensions WHERE name = 'pg_trgm'
            AND coalesce((SELECT has_schema_privilege(extnamespace, 'USAGE') FROM pg_extension WHERE extname = name),
                has_database_privilege(current_database(), 'CREATE'))";
        let has_trigrams = !lines(&mut session, find.into(), &[], &Arguments::new())?.is_empty();
        // Finding out now that the role cannot make tables spares reading the documents first.
        session.execute("CREATE TEMPORARY TABLE xml_probe ()").map_err(|error| {
            error.remedy("use a writable server and a role with TEMPORARY on the database")
        })?;
        Ok(Self {
            target: target.clone(),
            session: None,
            hypopg,
            has_trigrams,
            samples: BTreeMap::new(),
            holders: BTreeMap::new(),
            locks: 0,
        })
    }

    /// The plan, and if it reads some table whole and `or_seeking` is set, also the best plan that avoids this.
    /// A plan that is too deep to read is left out. Also returns whether the statement is planned for each run.
    fn plans(&mut self, request: &PlanRequest<'_>, or_seeking: bool) -> Result<(Vec<PlanNode>, bool)> {
        fn rename(node: &mut PlanNode, names: &Names) {
            if let Some((_, name)) =
                names.iter().find(|(on_server, _)| Some(on_server) == node.index.as_ref())
            {
                node.index = Some(name.to_string());
            }
            node.children.iter_mut().for_each(|child| rename(child, names));
        }
        let ((mut plans, is_replanned), names) = self.ask(request, |session| {
            let plan = |session: &mut Postgres| {
                explain(session, "FORMAT JSON", request).map(|json| PlanNode::parse(&json))
            };
            let mut plans = Vec::from_iter(plan(session)?);
            let is_replanned =
                plans.first().map_or(Ok(false), |plan| is_replanned(session, request, plan))?;
            if or_seeking && plans.iter().any(|plan| plan.nodes().any(|node| node.kind == "Seq Scan")) {
                session.execute(AVOID_SCANS)?;
                plans.extend(plan(session)?);
            }
            Ok((plans, is_replanned))
        })?;
        plans.iter_mut().for_each(|plan| rename(plan, &names));
        Ok((plans, is_replanned))
    }

    /// The first or the second of [`Self::plans`] in the server's words, without the costs of the sample.
    fn describe(&mut self, request: &PlanRequest<'_>, is_seeking: bool) -> Result<String> {
        let (text, names) = self.ask(request, |session| {
            session.execute(if is_seeking { AVOID_SCANS } else { "" })?;
            explain(session, "COSTS OFF", request)
        })?;
        let rename = |text: String, (on_server, name): &(String, Arc<str>)| {
            text.replace(&format!("\"{on_server}\""), on_server).replace(on_server, name)
        };
        Ok(names.iter().fold(text, rename))
    }

    fn session(&mut self) -> Result<&mut Postgres> {
        Ok(match &mut self.session {
            Some(session) => session,
            none => {
                let mut session = Postgres::scratch(&self.target)?;
                session.execute("SAVEPOINT empty")?;
                none.insert(session)
            }
        })
    }

    /// Runs `work` while the server has just the request's tables and indexes.
    fn ask<T>(
        &mut self,
        request: &PlanRequest<'_>,
        work: impl FnOnce(&mut Postgres) -> Result<T>,
    ) -> Result<(T, Names)> {
        let (mut persistent, mut transient, mut names) = (String::new(), String::new(), Names::new());
        let mut hypothetical = Vec::new();
        for &key in request.tables {
            let sample = self.samples.get_mut(&key).ok_or_else(|| Error::bug("a sample table is missing"))?;
            let name = quote(&sample.table.name);
            let before = self.holders.insert(sample.table.name.clone(), key);
            if before != Some(key) {
                persistent
                    .extend(before.map(|other| format!("ALTER TABLE {name} RENAME TO {};", parked(other))));
                persistent += &format!("ALTER TABLE {} RENAME TO {name};", parked(key));
            }
            let on_table = request.indexes.iter().filter(|index| index.table == sample.table.name);
            let wanted: BTreeMap<String, &Index> =
                on_table.map(|index| (sample.target(index), index)).collect();
            let mut used = vec![0];
            for (target, index) in wanted {
                if self.hypopg.is_some() && PostgresDialect.is_b_tree(index, &sample.table) {
                    hypothetical.push((format!("CREATE INDEX ON {target}"), index.name.clone()));
                    continue;
                }
                // The planner breaks ties by an index's age, so the indexes must always have been created in the same
                // order.
                let number = sample.indexes.entry(target.clone()).or_default();
                if Some(&*number) <= used.last() {
                    persistent.extend((*number > 0).then(|| ddl::drop_index(&index_name(*number)) + ";"));
                    self.locks += 1;
                    *number = self.locks;
                    persistent += &format!("CREATE INDEX {} ON {target};", index_name(*number));
                }
                used.push(*number);
                names.push((index_name(*number), index.name.clone()));
            }
            let unused = sample.indexes.values().filter(|number| !used.contains(number));
            transient.extend(unused.map(|&number| ddl::drop_index(&index_name(number)) + ";"));
            names.push((parked(key) + "_pkey", format!("{}_pkey", sample.table.name).into()));
        }
        self.session()?.execute(&format!("{persistent} SAVEPOINT request; {transient}"))?;
        let answer = self.create_hypothetical(hypothetical, &mut names).and_then(|()| work(self.session()?));
        // No rollback removes a hypothetical index.
        let reset = self.hypopg.as_ref().map(|schema| format!("SELECT {schema}.hypopg_reset()"));
        let undone = self
            .session()?
            .execute(&format!("ROLLBACK TO request; RELEASE request; {}", reset.unwrap_or_default()));
        answer.and_then(|answer| undone.map(|()| (answer, names)))
    }

    fn create_hypothetical(&mut self, indexes: Vec<(String, Arc<str>)>, names: &mut Names) -> Result<()> {
        let Some(schema) = self.hypopg.as_ref().filter(|_| !indexes.is_empty()) else { return Ok(()) };
        let (statements, requested): (Vec<_>, Vec<_>) = indexes.into_iter().unzip();
        let script = literal(&statements.join(";"));
        let create = format!("SELECT indexname FROM {schema}.hypopg_create_index({script})");
        names.extend(lines(self.session()?, create, &[], &Arguments::new())?.into_iter().zip(requested));
        Ok(())
    }
}

impl SamplePlanner for PostgresPlanner {
    fn check_trigrams(&self) -> Result<()> {
        self.has_trigrams.then_some(()).ok_or_else(|| {
            Error::unsupported("the design has a trigram index, and the role cannot install pg_trgm")
                .remedy("have the database's owner run CREATE EXTENSION pg_trgm")
        })
    }

    fn make_room(&mut self) -> Result<()> {
        if self.locks > MAX_LOCKS {
            self.session()?.execute("ROLLBACK TO empty")?;
            (self.samples, self.holders, self.locks) = Default::default();
        }
        Ok(())
    }

    fn disconnect(&mut self) {
        (self.session, self.samples, self.holders, self.locks) = Default::default();
    }

    fn rows(&self, key: u64) -> Option<usize> {
        self.samples.get(&key).map(|sample| sample.rows)
    }

    fn add(&mut self, key: u64, mut table: Table, rows: &Batch) -> Result<()> {
        for column in &mut table.columns {
            *column = ColumnDefinition::new(&column.name, column.column_type);
        }
        let (name, count) = (std::mem::replace(&mut table.name, parked(key).into()), rows.rows().count());
        self.session()?.execute(&table.create(&PostgresDialect))?;
        self.session()?.freeze(true);
        self.session()?.insert(std::slice::from_ref(&table), rows)?;
        // With a target that covers every row, the statistics are the same each time.
        let target = (count / ROWS_PER_TARGET + 1).clamp(100, 10_000);
        self.session()?.execute(&format!(
            "SET LOCAL default_statistics_target = {target}; {}",
            ddl::analyze(&table.name)
        ))?;
        let cells = rows.rows().flat_map(|(_, row)| row.zip(&table.columns));
        let long = cells.filter(|(cell, _)| is_long(*cell)).map(|(_, column)| column.name.clone()).collect();
        let table = Table { name, ..table };
        self.samples.insert(key, Sample { table, rows: count, long, indexes: BTreeMap::new() });
        self.locks += LOCKS_OF_TABLE;
        Ok(())
    }

    fn price(
        &mut self,
        request: &PlanRequest<'_>,
        production: &Production<'_>,
    ) -> Result<Option<PricedPlan>> {
        let (plans, is_replanned) =
            self.plans(request, production.tables.values().any(|size| size.growth() > MARKED_GROWTH))?;
        let priced = plans.iter().enumerate().map(|(number, plan)| (price(plan, production), number, plan));
        let Some((nanoseconds, number, plan)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(None);
        };
        let is_used =
            |&at: &usize| plan.nodes().any(|node| node.index.as_deref() == Some(&request.indexes[at].name));
        Ok(Some(PricedPlan {
            nanoseconds,
            is_replanned,
            indexes: (0..request.indexes.len()).filter(is_used).collect(),
            text: if request.wants_text { self.describe(request, number > 0)? } else { String::new() },
        }))
    }
}

impl Sample {
    /// What follows `ON`, as a load of these rows would have it.
    fn target(&self, index: &Index) -> String {
        match PostgresDialect.is_b_tree(index, &self.table) || !self.long.contains(&index.columns[0]) {
            true => index.target(&PostgresDialect, &self.table),
            false => hash_target(index, &self.table),
        }
    }
}

/// What the server calls each index, and what the request does.
type Names = Vec<(String, Arc<str>)>;

const AVOID_SCANS: &str =
    "SET LOCAL enable_seqscan = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_hashjoin = off";

/// The name of a sample table while no request needs it. No table of a design has such a name.
fn parked(key: u64) -> String {
    format!("xml_sample_{key:016x}")
}

fn index_name(number: usize) -> String {
    format!("xml_index_{number:08}")
}

/// After five runs of a prepared statement, the server changes to a generic plan if that costs less than the `custom`
/// one and its planning. This makes the same choice as `choose_custom_plan` in its `plancache.c`.
fn is_replanned(session: &mut Postgres, request: &PlanRequest<'_>, custom: &PlanNode) -> Result<bool> {
    /// What the server reckons for planning, in its default units, for each entry of the range table.
    const PLANNING: f64 = 2.5;
    let statement = request.statement;
    if statement.parameters.is_empty() {
        return Ok(false);
    }
    let generic = session.first_value(&format!(
        "PREPARE xml_request AS {}\n; SET LOCAL plan_cache_mode = force_generic_plan;
         EXPLAIN (FORMAT JSON) EXECUTE xml_request ({}); DEALLOCATE xml_request; SET LOCAL plan_cache_mode = auto",
        statement.text,
        vec!["NULL"; statement.parameters.len()].join(", ")
    ))?;
    // A join has an entry as a scan does.
    let entries = custom.nodes().filter(|node| !node.alias.is_empty() || !node.join_type.is_empty()).count();
    let limit = custom.total_cost + PLANNING * (entries + 2 * request.other_sources + 1) as f64;
    Ok(generic.as_deref().and_then(PlanNode::parse).is_none_or(|generic| generic.total_cost >= limit))
}

fn explain(session: &mut Postgres, options: &str, request: &PlanRequest<'_>) -> Result<String> {
    let Printed { text, parameters } = request.statement;
    Ok(lines(session, format!("EXPLAIN ({options}) {text}"), parameters, request.arguments)?.join("\n")
        + "\n")
}

fn lines(
    session: &mut Postgres,
    text: String,
    parameters: &[Arc<str>],
    arguments: &Arguments,
) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    session.query(&Printed { text, parameters: parameters.into() }, arguments, &mut |row| {
        lines.extend(row[0].as_text().map(String::from));
        Ok(())
    })?;
    Ok(lines)
}
