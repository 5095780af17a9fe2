//! Estimates costs from a PostgreSQL server's plans. Its planner looks at file sizes, so it needs real rows, and gets
//! those of the profile's sample.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, PoisonError};

use super::pricing::postgres::{Size, price};
use super::{Estimate, Estimator, Model, Statement, Statistics, TableStatistics};
use crate::engine::{PostgresPlanner, Question};
use crate::profile::Sample;
use crate::shred::Shredder;
use crate::sql::Batch;
use crate::sql::ddl::Index;
use crate::{Result, xml};

/// A planner rightly scans a small table. If production is this many times larger than the sample, the plan that it
/// would switch to is priced too.
const MARKED_GROWTH: f64 = 1.5;
/// The shredded sample is cached for this many layouts, because requests for different layouts alternate.
const LAYOUTS_KEPT: usize = 3;

pub struct PostgresEstimator<'a> {
    sample: &'a Sample,
    has_trigrams: bool,
    server: Mutex<Server>,
}

struct Server {
    planner: PostgresPlanner,
    /// The sample's rows in the latest layouts, by the fingerprints of the tables.
    shredded: VecDeque<BTreeMap<u64, Batch>>,
    /// The first error. It aborts the transaction, so later errors would hide the cause.
    failure: Option<crate::Error>,
}

impl<'a> PostgresEstimator<'a> {
    pub fn new(planner: PostgresPlanner, sample: &'a Sample) -> Self {
        Self {
            sample,
            has_trigrams: planner.has_trigrams,
            server: Mutex::new(Server { planner, shredded: VecDeque::new(), failure: None }),
        }
    }

    /// With `describes`, the estimate has the plan's text.
    fn consult(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
        describes: bool,
    ) -> Result<Estimate> {
        // The server would need `pg_trgm` to plan this, and advising must not install an extension.
        if !statement.trigrams.is_empty() {
            let plan = "The built-in model has costed this statement, which uses a trigram index.\n".into();
            return Ok(Estimate { plan, ..Model.estimate(statistics, indexes, statement)? });
        }
        let indexes: Vec<Index> = indexes.iter().filter(|index| index.is_ordered()).cloned().collect();
        let (indexes, mut server) = (&indexes, self.server.lock().unwrap_or_else(PoisonError::into_inner));
        match &server.failure {
            Some(error) => Err(error.clone()),
            None => server
                .estimate(self.sample, statistics, indexes, statement, describes)
                .inspect_err(|error| server.failure = Some(error.clone())),
        }
    }
}

impl Estimator for PostgresEstimator<'_> {
    fn estimate(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
    ) -> Result<Estimate> {
        self.consult(statistics, indexes, statement, false)
    }

    fn has_trigrams(&self) -> bool {
        self.has_trigrams
    }

    fn disconnect(&self) {
        self.server.lock().unwrap_or_else(PoisonError::into_inner).planner.disconnect();
    }

    fn plan(&self, statistics: &Statistics, indexes: &[Index], statement: &Statement) -> Result<String> {
        Ok(self.consult(statistics, indexes, statement, true)?.plan)
    }
}

impl Server {
    fn estimate(
        &mut self,
        sample: &Sample,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
        describes: bool,
    ) -> Result<Estimate> {
        self.planner.make_room()?;
        let named = statistics.layout.name_indexes(indexes.to_vec());
        let (all, statistics) = (statistics, statistics.version(statement.version));
        let (mut sizes, mut keys) = (BTreeMap::new(), Vec::new());
        for table in statement.tables.iter().filter_map(|name| statistics.table(name)) {
            let sampled = self.load(sample, statistics, table)? as f64;
            sizes.insert(&*table.table.name, Size { sampled, rows: table.rows, width: table.width });
            keys.push(table.fingerprint);
        }
        let arguments = statement.arguments();
        let question =
            Question { statement: &statement.printed, arguments: &arguments, tables: &keys, indexes: &named };
        let plans =
            self.planner.plans(&question, sizes.values().any(|size| size.growth() > MARKED_GROWTH))?;
        let sought = statement
            .analysis
            .loops()
            .filter_map(|scan| Some((&*scan.alias, scan.filtered_rows()?)))
            .collect();
        let priced = plans
            .iter()
            .enumerate()
            .map(|(number, plan)| (price(plan, &sizes, &sought, statement.rows), number, plan));
        let Some((nanoseconds, number, plan)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Model.estimate(all, indexes, statement);
        };
        let is_used = |index: &Index| plan.any(&|node| node.index.as_deref() == Some(&index.name));
        Ok(Estimate {
            indexes: indexes
                .iter()
                .zip(&named)
                .filter(|(_, named)| is_used(named))
                .map(|(index, _)| index.clone())
                .collect(),
            plan: if describes { self.planner.describe(&question, number > 0)? } else { String::new() },
            ..statement.estimate(nanoseconds)
        })
    }

    /// Loads the table into the server unless it is already there, and returns its row count.
    fn load(&mut self, sample: &Sample, statistics: &Statistics, table: &TableStatistics) -> Result<usize> {
        let key = table.fingerprint;
        if self.planner.rows(key).is_none() {
            if !self.shredded.iter().any(|tables| tables.contains_key(&key)) {
                self.shredded.truncate(LAYOUTS_KEPT - 1);
                self.shredded.push_front(shred(sample, statistics)?);
            }
            if let Some(rows) = self.shredded.iter().find_map(|tables| tables.get(&key)) {
                self.planner.add(key, statistics.layout.definition(table.relation, &table.table), rows)?;
            }
        }
        Ok(self.planner.rows(key).unwrap_or(0))
    }
}

fn shred(sample: &Sample, statistics: &Statistics) -> Result<BTreeMap<u64, Batch>> {
    let mut tables: Vec<Batch> = statistics.tables.iter().map(|_| Batch::default()).collect();
    let mut deliver = |batch: Batch| {
        for (table, row) in batch.rows() {
            // Higher table numbers belong to the redundant copies, and are skipped.
            tables.get_mut(table).into_iter().zip([row]).for_each(|(batch, row)| batch.push(0, row));
        }
        Ok(())
    };
    let mut next_id = 1;
    sample.replay(&mut |text| {
        let mut shredder = Shredder::new(&statistics.layout, "", next_id, &mut deliver).of_excerpt();
        xml::read_str(text, &mut shredder)
            .and_then(|()| shredder.finish())
            .map_err(|error| error.context("the sample"))?;
        next_id = shredder.next_id();
        Ok(())
    })?;
    Ok(statistics.tables.iter().map(|table| table.fingerprint).zip(tables).collect())
}
