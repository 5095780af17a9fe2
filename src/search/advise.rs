//! From a workload to its advice, in six stages.

use super::advice::{check_design, outcome, tradeoffs, without_views};
use super::evaluate::{CostedDesign, Evaluator, IndexChoice};
use super::input::{Deadline, SearchContext};
use super::measure::{trial_database, verify};
use super::refine::{Finalist, refine, unconstrained};
use super::revision::{HORIZON, PreviousAdvice, Revised, revise};
use super::strategies::{OverLimitMove, RunnerUp, can_finish, evaluator_for, run_strategy, tune_baseline};
use super::{Advice, AnnotationEffects, Options, Outcome, Progress, Step, Strategy, Verification};
use crate::Result;
use crate::engine::Target;
use crate::workload::Workload;

/// Recommends a design for `workload`.
pub fn advise(mut workload: Workload, options: &Options, progress: &dyn Progress) -> Result<Advice> {
    let strategy = options.strategy;

    // 1. Read the input. The options are checked first, because reading the documents takes long.
    let previous = options.deployed.as_deref().map(PreviousAdvice::read).transpose()?;
    previous.iter().try_for_each(|previous| previous.adopt_engine(&mut workload, options))?;
    let database = options.verify.then(|| trial_database(&workload, options)).transpose()?;
    let context = SearchContext::new(workload, previous, options, progress)?;
    let (input, estimator) = (&context.input, context.estimator()?);
    let evaluator = context.evaluator(&*estimator, progress);
    let will_finish = can_finish(&evaluator, strategy)?;

    // 2. Tune the baseline.
    let start = tune_baseline(&evaluator)?;
    let baseline = outcome(&evaluator, &start)?;

    // 3. Search for a better design.
    let mut found = search(&evaluator, options, start)?;
    progress.check_cancelled()?;
    let (cut_short, candidates) = (evaluator.is_cut_short(), evaluator.mappings_costed());
    let mut warnings = check_design(input, &found.best.outcome)?;

    // 4. Search again without the annotations, to show what they cost. A revision is not compared in this way: it
    // also gives up gains that do not repay a migration, and the annotations are not to blame for that.
    let is_comparable = will_finish && found.revised.is_none();
    let unconstrained = is_comparable.then(|| unconstrained(&evaluator, strategy)).flatten();

    // 5. With `--verify`, measure the best few designs and keep the fastest.
    let mut verification = None;
    if let Some(database) = &database {
        verification = Some(found.verify(&evaluator, strategy, database, &baseline)?);
        warnings = check_design(input, &found.best.outcome)?;
    }
    let Found { best: Finalist { outcome: chosen, steps, trials }, refused, over_limit, revised, .. } = found;

    // 6. Work out what the report needs: the trade-off against space, the cost without views, and the migration from
    // a deployed design.
    let mut for_tradeoffs = evaluator_for(&evaluator, strategy);
    if verification.is_some() && !cut_short {
        // The time limit was for the search, and measuring may have used it up.
        for_tradeoffs.deadline = Deadline::start(&Options::default());
    }
    let has_indexes = !matches!(strategy, Strategy::Fixed { indexes: false, .. });
    let without_views = without_views(&for_tradeoffs, (&chosen, &baseline), has_indexes)?;
    let tradeoffs = tradeoffs(&for_tradeoffs, &chosen, has_indexes.then_some(&baseline), over_limit)?;
    let revision = (revised.zip(input.deployed.as_ref()))
        .map(|(revised, deployed)| revised.into_revision(input, deployed, strategy, &chosen))
        .transpose()?;

    drop(estimator);
    let mut input = context.input;
    input.warnings.extend(warnings);
    Ok(Advice {
        input,
        strategy,
        chosen,
        baseline,
        steps,
        refused,
        tradeoffs,
        without_views,
        annotation_effects: AnnotationEffects { unconstrained, trials },
        verification,
        revision,
        candidates,
        cut_short,
    })
}

/// The result of the search stage.
struct Found {
    best: Finalist,
    runners_up: Vec<RunnerUp>,
    refused: Vec<Step>,
    over_limit: Option<OverLimitMove>,
    /// Present if a design is deployed.
    revised: Option<Revised>,
}

/// Revises the deployed design if there is one, and otherwise runs the strategy from `start`.
fn search(evaluator: &Evaluator<'_>, options: &Options, start: CostedDesign) -> Result<Found> {
    if let Some(deployed) = &evaluator.input.deployed {
        let horizon = options.horizon.map_or(HORIZON, |operations| operations.max(1) as f64);
        let revised = revise(evaluator, deployed, (options.strategy, horizon), start)?;
        let (best, revised) = (revised.chosen.clone(), Some(revised));
        return Ok(Found { best, runners_up: Vec::new(), refused: Vec::new(), over_limit: None, revised });
    }
    let history = run_strategy(evaluator, options.strategy, || Ok(start))?;
    Ok(Found {
        best: refine(evaluator, options.strategy, history.best, history.steps)?,
        runners_up: history.runners_up,
        refused: history.refused,
        over_limit: history.over_limit,
        revised: None,
    })
}

impl Found {
    /// Measures the best design, the runners-up, and the deployed design or else the baseline. The winner becomes
    /// `self.best`.
    fn verify(
        &mut self,
        evaluator: &Evaluator<'_>,
        strategy: Strategy,
        database: &Target,
        baseline: &Outcome,
    ) -> Result<Verification> {
        let mut finalists = vec![(strategy.to_string(), self.best.clone())];
        for (rank, RunnerUp { mapping, indexes, steps }) in (1..).zip(self.runners_up.drain(..).rev()) {
            let tuned = evaluator_for(evaluator, strategy).design(mapping, IndexChoice::Tuned(&indexes))?;
            finalists.push((format!("runner-up {rank}"), refine(evaluator, strategy, tuned, steps)?));
        }
        finalists.push(match &self.revised {
            Some(revised) => ("deployed".into(), revised.least.clone()),
            None => {
                let baseline = Finalist { outcome: baseline.clone(), steps: Vec::new(), trials: Vec::new() };
                (Strategy::BASELINE.to_string(), baseline)
            }
        });
        // The user has chosen a fixed strategy, so measurement does not overrule it.
        let may_overrule = !matches!(strategy, Strategy::Fixed { .. });
        let (winner, verification) = verify(evaluator, database, finalists, may_overrule)?;
        self.best = winner;
        self.over_limit.take_if(|_| verification.recommended != 0);
        Ok(verification)
    }
}
