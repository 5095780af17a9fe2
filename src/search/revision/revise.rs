//! Chooses between keeping the deployed design, changing only its indexes, searching from it, and searching afresh.

use std::path::PathBuf;

use super::deployed::Deployed;
use super::drift::{Drift, drift};
use crate::Result;
use crate::cost::Purpose;
use crate::mapping::Mapping;
use crate::search::advice::{differences, outcome};
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, Score};
use crate::search::refine::{Finalist, refine};
use crate::search::strategies::run_strategy;
use crate::search::{AdvisorInput, Outcome, Step, StepCause, Strategy};
use crate::store::{Design, Migration};

/// By default a migration must pay for itself within this many operations: a few days of a busy system.
pub const HORIZON: f64 = 1e7;
/// A change must save this share of the cost after its amortised migration, and a larger change must beat a smaller
/// one by as much. Smaller gains are within the error of the estimates and the weights.
pub const MIN_CHANGE_GAIN: f64 = 0.1;

/// The advice as a change to a deployed design.
#[derive(Debug, Clone)]
pub struct Revision {
    pub folder: PathBuf,
    pub previous: Design,
    /// The deployed design under the new workload and sample.
    pub deployed: Outcome,
    /// Why the design should change. `None` if it should stay as it is.
    pub reason: Option<Reason>,
    /// The changes of mapping, as sentences without their full stops.
    pub differences: Vec<String>,
    /// The migration, with row counts at the workload's `scale`.
    pub plan: Migration,
    /// Estimated nanoseconds for the plan.
    pub migration_cost: f64,
    pub horizon: f64,
    /// The fastest design that was not worth its migration.
    pub declined: Option<Declined>,
    pub drift: Option<Drift>,
    /// What `design.json` is to hold.
    pub(in crate::search) design: Design,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// It pays within the horizon.
    Gain,
    /// The deployed design is over the space limit.
    Space,
    /// The deployed design lacks something that the schema, the sample, a query, an annotation or a fixed strategy
    /// requires.
    Demand,
}

#[derive(Debug, Clone, Copy)]
pub struct Declined {
    /// The estimated nanoseconds per operation, as in [`Outcome`].
    pub cost: f64,
    pub migration_cost: f64,
}

/// The result of [`revise`], before any verification.
pub struct Revised {
    pub chosen: Finalist,
    /// The smallest possible change: the deployed design itself, unless something requires a change.
    pub least: Finalist,
    deployed: Outcome,
    declined: Option<Declined>,
    horizon: f64,
}

/// `baseline` is where the fresh search starts, which ignores the deployed design.
pub fn revise(
    evaluator: &Evaluator<'_>,
    deployed: &Deployed,
    (strategy, horizon): (Strategy, f64),
    baseline: CostedDesign,
) -> Result<Revised> {
    let (input, indexes) = (evaluator.input, deployed.indexes());
    let as_deployed = |evaluator: &Evaluator<'_>, mapping: &Mapping| -> Result<CostedDesign> {
        let candidate = evaluator.candidate(mapping.clone(), None)?;
        Ok(CostedDesign { costing: evaluator.inherit(&candidate, &indexes)?, candidate })
    };
    // A new query may read compressed text, which only `advise query` can do. Such statements are costed with a
    // separate cache, so that no search can choose them.
    let lenient = Evaluator { purpose: Purpose::AdHoc, ..evaluator.on(input) };
    let costing = if deployed.mapping == deployed.start { evaluator } else { &lenient };
    let now = outcome(costing, &as_deployed(costing, &deployed.mapping)?)?;
    let in_one_step = |cause, outcome: Outcome, trials| {
        let steps = step(input, cause, &now, &outcome).into_iter().collect();
        Finalist { outcome, steps, trials }
    };
    let plain = |cause, tuned: &CostedDesign| {
        outcome(evaluator, tuned).map(|outcome| in_one_step(cause, outcome, Vec::new()))
    };
    let mut options = Vec::new();
    if let Strategy::Fixed { scheme, indexes: has_indexes } = strategy {
        let indexing = if has_indexes { IndexChoice::Tuned(&indexes) } else { IndexChoice::KeysOnly };
        let Finalist { outcome, trials, .. } =
            refine(evaluator, strategy, evaluator.design(input.fixed(scheme), indexing)?, Vec::new())?;
        if has_indexes && !migration_to(input, deployed, &outcome)?.0.reads_documents() {
            options.push(plain(StepCause::Strategy, &as_deployed(evaluator, &outcome.mapping)?)?);
        }
        options.push(in_one_step(StepCause::Strategy, outcome, trials));
    } else {
        options.push(plain(StepCause::Annotation, &as_deployed(evaluator, &deployed.start)?)?);
        let retuned = evaluator.design(deployed.start.clone(), IndexChoice::Tuned(&indexes))?;
        options.push(plain(StepCause::IndexSearch, &retuned)?);
        if can_search_from(input, &deployed.start, strategy) {
            let history =
                run_strategy(&Evaluator { horizon: Some(horizon), ..evaluator.clone() }, strategy, || {
                    Ok(retuned)
                })?;
            let steps = [&options[1].steps[..], &history.steps].concat();
            options.push(Finalist { outcome: outcome(evaluator, &history.best)?, steps, trials: Vec::new() });
        }
        let history = run_strategy(evaluator, strategy, || Ok(baseline))?;
        let Finalist { outcome, trials, .. } = refine(evaluator, strategy, history.best, history.steps)?;
        options.push(in_one_step(StepCause::Redesign, outcome, trials));
    }
    let migration_costs = options
        .iter()
        .map(|option| Ok(migration_to(input, deployed, &option.outcome)?.1))
        .collect::<Result<Vec<f64>>>()?;
    let amortised = |number: usize, share: f64| {
        let Outcome { cost, bytes, .. } = options[number].outcome;
        Score { cost: (cost + migration_costs[number] / horizon) * share, bytes }
    };
    let is_worth = |next: usize, best: usize| {
        evaluator.order(amortised(next, 1.0), amortised(best, 1.0 - MIN_CHANGE_GAIN)).is_lt()
    };
    let best = (1..options.len()).fold(0, |best, next| if is_worth(next, best) { next } else { best });
    let declined = (options.iter().zip(migration_costs))
        .filter(|(option, _)| {
            option.outcome.cost < options[best].outcome.cost && option.outcome.bytes <= input.space_limit()
        })
        .map(|(option, migration_cost)| Declined { cost: option.outcome.cost, migration_cost })
        .min_by(|a, b| a.cost.total_cmp(&b.cost));
    Ok(Revised {
        least: options[0].clone(),
        chosen: options.swap_remove(best),
        deployed: now,
        declined,
        horizon,
    })
}

impl Revised {
    /// Builds the revision for `chosen`, which is `self.chosen` or `self.least`.
    pub fn into_revision(
        self,
        input: &AdvisorInput,
        deployed: &Deployed,
        strategy: Strategy,
        chosen: &Outcome,
    ) -> Result<Revision> {
        let (previous, differences) =
            (deployed.design(), differences(&input.paths, &self.deployed.mapping, &chosen.mapping));
        let is_same = |outcome: &Outcome| -> Result<bool> {
            Ok(outcome.physical_design().is_same_as(&previous.physical)
                && !migration_to(input, deployed, outcome)?.0.reads_documents())
        };
        let reason = match is_same(chosen)? {
            true => None,
            false if !is_same(&self.least.outcome)? => Some(Reason::Demand),
            false if self.deployed.bytes > input.space_limit() => Some(Reason::Space),
            false => Some(Reason::Gain),
        };
        let mut design = chosen.design(input, strategy).starting_from(previous);
        if differences.is_empty() && !matches!(strategy, Strategy::Fixed { .. }) {
            design.strategy = previous.strategy.clone();
        }
        // Keep the deployed design exactly, so that the database accepts the new folder without a migration.
        if reason.is_none() {
            let Design { layout, physical, sample_statistics, .. } = previous.clone();
            design = Design { layout, physical, sample_statistics, ..design };
        }
        let (_, migration_cost) =
            deployed.plan(input, &design, |table| chosen.rows(table), |query| chosen.view_filling(query))?;
        let mut plan = Migration::between(previous, &design)?;
        plan.count_rows(|table| chosen.rows(table).map(|rows| rows.round() as u64));
        Ok(Revision {
            folder: deployed.previous.folder.clone(),
            previous: previous.clone(),
            deployed: self.deployed,
            differences: if reason.is_some() { differences } else { Vec::new() },
            reason,
            plan,
            migration_cost,
            horizon: self.horizon,
            declined: self.declined,
            drift: drift(previous, &input.paths),
            design,
        })
    }
}

/// Whether the search can start from the deployed mapping. Some searches ignore their start, and moves do not apply
/// to the tables of fixed strategies.
fn can_search_from(input: &AdvisorInput, start: &Mapping, strategy: Strategy) -> bool {
    let is_imposed =
        |path| start[path].scheme.is_some() && !start[path].packed && !input.paths[path].pins.all;
    !strategy.is_exhaustive() && strategy != Strategy::Significance && !input.paths.elements().any(is_imposed)
}

fn migration_to(input: &AdvisorInput, deployed: &Deployed, outcome: &Outcome) -> Result<(Migration, f64)> {
    deployed.plan(
        input,
        &outcome.design(input, Strategy::default()),
        |table| outcome.rows(table),
        |query| outcome.view_filling(query),
    )
}

/// The step from one design to another. `None` if both have the same tables and indexes.
fn step(input: &AdvisorInput, cause: StepCause, before: &Outcome, after: &Outcome) -> Option<Step> {
    let mut sentences = differences(&input.paths, &before.mapping, &after.mapping);
    if sentences.is_empty() && before.chosen_indexes() != after.chosen_indexes() {
        sentences.push("Choose the indexes anew".into());
    }
    (!sentences.is_empty()).then(|| Step {
        cause,
        description: sentences.join(". "),
        queries: before
            .queries
            .iter()
            .zip(&after.queries)
            .map(|(before, after)| (before.cost, after.cost))
            .collect(),
        cost: (before.cost, after.cost),
        bytes: (before.bytes, after.bytes),
        candidates: None,
        runner_up: None,
    })
}
