//! Chooses among keeping the deployed design, changing its indexes, moving from it, and starting afresh.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::Deployed;
use super::drift::{Drift, drift};
use crate::Result;
use crate::cost::Purpose;
use crate::mapping::Mapping;
use crate::search::differences::differences;
use crate::search::evaluator::{Evaluator, Score, Tuned};
use crate::search::methods::search;
use crate::search::outcome::outcome;
use crate::search::run::{Finalist, complete};
use crate::search::worth::Physical;
use crate::search::{Motive, Outcome, Step, Strategy, Study};
use crate::store::{Design, Migration};

/// A move must pay for itself within this many operations, unless the user says otherwise: some days of a busy system.
pub const HORIZON: f64 = 1e7;
/// A change must save this share of the cost beyond its instalments, and so must a larger one beyond a smaller. Less is
/// within the error of the estimates, and of a shift in the weights.
pub(super) const LEAST_CHANGE: f64 = 0.1;

/// The advice as a change to a deployed design.
#[derive(Debug, Clone)]
pub struct Revision {
    pub folder: PathBuf,
    pub earlier: Design,
    /// The deployed design under the new workload and sample.
    pub deployed: Outcome,
    /// `None` if it is to stay as it is.
    pub reason: Option<Reason>,
    /// The changes of mapping, as sentences without their full stops.
    pub differences: Vec<String>,
    /// With the rows at the workload's `scale`.
    pub plan: Migration,
    /// Estimated nanoseconds for the plan.
    pub moving: f64,
    pub horizon: f64,
    /// The fastest design that was not worth the move.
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
    /// The schema, the sample, a query, an annotation or a fixed strategy asks for what the deployed design lacks.
    Demand,
}

#[derive(Debug, Clone, Copy)]
pub struct Declined {
    /// As in [`Outcome`].
    pub cost: f64,
    pub moving: f64,
}

/// What has been found, and is yet to be verified.
pub struct Revised {
    pub chosen: Finalist,
    /// The least that can be done: the deployed design, unless something demands a change.
    pub least: Finalist,
    deployed: Outcome,
    declined: Option<Declined>,
    horizon: f64,
}

/// `baseline` is the start of a search that knows of no deployed design.
pub fn revise(
    evaluator: &Evaluator<'_>,
    deployed: &Deployed,
    (strategy, horizon): (Strategy, f64),
    baseline: Tuned,
) -> Result<Revised> {
    let (study, indexes) = (evaluator.study, deployed.indexes());
    let as_deployed = |evaluator: &Evaluator<'_>, mapping: &Mapping| -> Result<Tuned> {
        let candidate = evaluator.candidate(mapping.clone(), None)?;
        Ok(Tuned { costing: evaluator.inherit(&candidate, &indexes)?, candidate })
    };
    // A new query may read compressed text, which only `advise query` can. No search is to learn of such statements.
    let lenient = Evaluator { purpose: Purpose::AdHoc, ..evaluator.on(study) };
    let judge = if deployed.mapping == deployed.start { evaluator } else { &lenient };
    let now = outcome(judge, &as_deployed(judge, &deployed.mapping)?)?;
    let in_one_step = |motive, outcome: Outcome, trials| {
        let steps = step(study, motive, &now, &outcome).into_iter().collect();
        Finalist { outcome, steps, trials }
    };
    let plain = |motive, tuned: &Tuned| {
        outcome(evaluator, tuned).map(|outcome| in_one_step(motive, outcome, Vec::new()))
    };
    let mut options = Vec::new();
    if let Strategy::Fixed { scheme, indexes: has_indexes } = strategy {
        let physical = if has_indexes { Physical::Tuned(&indexes) } else { Physical::Keys };
        let Finalist { outcome, trials, .. } =
            complete(evaluator, strategy, evaluator.design(study.fixed(scheme), physical)?, Vec::new())?;
        if has_indexes && !priced(study, deployed, &outcome)?.0.reads_documents() {
            options.push(plain(Motive::Strategy, &as_deployed(evaluator, &outcome.mapping)?)?);
        }
        options.push(in_one_step(Motive::Strategy, outcome, trials));
    } else {
        options.push(plain(Motive::Annotation, &as_deployed(evaluator, &deployed.start)?)?);
        let retuned = evaluator.design(deployed.start.clone(), Physical::Tuned(&indexes))?;
        options.push(plain(Motive::IndexSearch, &retuned)?);
        if can_move_from(study, &deployed.start, strategy) {
            let trail =
                search(&Evaluator { horizon: Some(horizon), ..evaluator.clone() }, strategy, || Ok(retuned))?;
            let steps = [&options[1].steps[..], &trail.steps].concat();
            options.push(Finalist { outcome: outcome(evaluator, &trail.best)?, steps, trials: Vec::new() });
        }
        let trail = search(evaluator, strategy, || Ok(baseline))?;
        let Finalist { outcome, trials, .. } = complete(evaluator, strategy, trail.best, trail.steps)?;
        options.push(in_one_step(Motive::Redesign, outcome, trials));
    }
    let movings = options
        .iter()
        .map(|own| Ok(priced(study, deployed, &own.outcome)?.1))
        .collect::<Result<Vec<f64>>>()?;
    let charged = |number: usize, share: f64| {
        let Outcome { cost, bytes, .. } = options[number].outcome;
        Score { cost: (cost + movings[number] / horizon) * share, bytes }
    };
    let is_worth = |next: usize, best: usize| {
        evaluator.order(charged(next, 1.0), charged(best, 1.0 - LEAST_CHANGE)).is_lt()
    };
    let best = (1..options.len()).fold(0, |best, next| if is_worth(next, best) { next } else { best });
    let declined = (options.iter().zip(movings))
        .filter(|(own, _)| {
            own.outcome.cost < options[best].outcome.cost && own.outcome.bytes <= study.space_limit()
        })
        .map(|(own, moving)| Declined { cost: own.outcome.cost, moving })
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
    /// `chosen` is one of its two designs.
    pub fn settle(
        self,
        study: &Study,
        deployed: &Deployed,
        strategy: Strategy,
        chosen: &Outcome,
    ) -> Result<Revision> {
        let (earlier, differences) =
            (deployed.design(), differences(&study.places, &self.deployed.mapping, &chosen.mapping));
        let is_same = |outcome: &Outcome| -> Result<bool> {
            let indexes: BTreeSet<_> = outcome.indexes.iter().map(|own| &own.index).collect();
            Ok(indexes == earlier.indexes.iter().collect()
                && !priced(study, deployed, outcome)?.0.reads_documents())
        };
        let reason = match is_same(chosen)? {
            true => None,
            false if !is_same(&self.least.outcome)? => Some(Reason::Demand),
            false if self.deployed.bytes > study.space_limit() => Some(Reason::Space),
            false => Some(Reason::Gain),
        };
        let mut design = chosen.design(study, strategy).starting_from(earlier);
        if differences.is_empty() && !matches!(strategy, Strategy::Fixed { .. }) {
            design.strategy = earlier.strategy.clone();
        }
        // To the letter, so that the database takes the new folder for its own with no migration.
        if reason.is_none() {
            let Design { layout, indexes, census, .. } = earlier.clone();
            design = Design { layout, indexes, census, ..design };
        }
        let (plan, moving) = deployed.plan(study, &design, |table| chosen.rows(table))?;
        Ok(Revision {
            folder: deployed.earlier.folder.clone(),
            earlier: earlier.clone(),
            deployed: self.deployed,
            differences: if reason.is_some() { differences } else { Vec::new() },
            reason,
            plan,
            moving,
            horizon: self.horizon,
            declined: self.declined,
            drift: drift(earlier, &study.places),
            design,
        })
    }
}

/// Some searches have no use for a start, and moves are not made for the tables of fixed strategies.
fn can_move_from(study: &Study, start: &Mapping, strategy: Strategy) -> bool {
    let is_imposed =
        |place| start[place].scheme.is_some() && !start[place].packed && !study.places[place].pins.all;
    !strategy.is_exhaustive()
        && strategy != Strategy::Significance
        && !study.places.elements().any(is_imposed)
}

fn priced(study: &Study, deployed: &Deployed, outcome: &Outcome) -> Result<(Migration, f64)> {
    deployed.plan(study, &outcome.design(study, Strategy::default()), |table| outcome.rows(table))
}

/// `None` if the two have the same tables and indexes.
fn step(study: &Study, motive: Motive, before: &Outcome, after: &Outcome) -> Option<Step> {
    let mut sentences = differences(&study.places, &before.mapping, &after.mapping);
    if sentences.is_empty() && before.chosen_indexes() != after.chosen_indexes() {
        sentences.push("Choose the indexes anew".into());
    }
    (!sentences.is_empty()).then(|| Step {
        motive,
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
