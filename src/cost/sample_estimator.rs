//! Estimates costs from the plans of a server whose planner needs real rows. It gets those of the profile's sample.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, PoisonError};

use super::cardinality::Loop;
use super::{Estimate, Estimator, Model, Statement, Statistics, TableStatistics};
use crate::engine::{PlanRequest, Production, SamplePlanner, SourceEstimate, TableSize};
use crate::profile::Sample;
use crate::shred::Shredder;
use crate::sql::Batch;
use crate::sql::ddl::Index;
use crate::{Result, xml};

/// The shredded sample is cached for this many layouts, because requests for different layouts alternate.
const LAYOUTS_KEPT: usize = 3;

pub struct SampleEstimator<'a> {
    sample: &'a Sample,
    trigrams: Result<()>,
    server: Mutex<Server>,
}

struct Server {
    planner: Box<dyn SamplePlanner>,
    /// The sample's rows in the latest layouts, by the fingerprints of the tables.
    shredded: VecDeque<BTreeMap<u64, Batch>>,
    /// The first error. It aborts the transaction, so later errors would hide the cause.
    failure: Option<crate::Error>,
}

impl<'a> SampleEstimator<'a> {
    pub fn new(planner: Box<dyn SamplePlanner>, sample: &'a Sample) -> Self {
        Self {
            sample,
            trigrams: planner.check_trigrams(),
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
        if !statement.can_be_planned {
            return Model.estimate(statistics, indexes, statement);
        }
        // The server may need an extension to plan this, and advising must not install one.
        if !statement.trigrams.is_empty() {
            let plan = "The built-in model has costed this statement, which uses a trigram index.\n".into();
            return Ok(Estimate { plan, ..Model.estimate(statistics, indexes, statement)? });
        }
        let indexes: Vec<Index> = indexes.iter().filter(|index| index.is_ordered()).cloned().collect();
        let (indexes, mut server) = (&indexes, self.server.lock().unwrap_or_else(PoisonError::into_inner));
        match &server.failure {
            Some(error) => Err(error.clone()),
            None => statement
                .with_given_indexes(indexes, |indexes| {
                    server.estimate(self.sample, statistics, indexes, statement, describes)
                })
                .inspect_err(|error| server.failure = Some(error.clone())),
        }
    }
}

impl Estimator for SampleEstimator<'_> {
    fn estimate(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
    ) -> Result<Estimate> {
        self.consult(statistics, indexes, statement, false)
    }

    fn check_trigrams(&self) -> Result<()> {
        self.trigrams.clone()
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
            sizes.insert(&*table.table.name, TableSize { sampled, rows: table.rows, width: table.width });
            keys.push(table.fingerprint);
        }
        let arguments = statement.arguments();
        let request = PlanRequest {
            statement: &statement.printed,
            arguments: &arguments,
            other_sources: statement.fetch_sources,
            tables: &keys,
            indexes: &named,
            wants_text: describes,
        };
        let estimate = |scan: &Loop| SourceEstimate {
            matching_rows: scan.filtered_rows(),
            testing: scan.testing_cost(),
        };
        let production = Production {
            prices: &statistics.prices,
            tables: sizes,
            sources: statement.analysis.loops().map(|scan| (&*scan.alias, estimate(scan))).collect(),
            result_rows: statement.rows,
        };
        let Some(plan) = self.planner.price(&request, &production)? else {
            return Model.estimate(all, indexes, statement);
        };
        Ok(Estimate {
            indexes: plan.indexes.iter().map(|&position| indexes[position].clone()).collect(),
            plan: plan.text,
            ..statement.estimate(plan.nanoseconds, plan.is_replanned.into())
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
