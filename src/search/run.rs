//! From a workload to its advice.

use super::baseline::{Earlier, HORIZON, revise};
use super::clock::Clock;
use super::evaluator::{Evaluator, Tuned};
use super::finish::finish;
use super::measure::arena;
use super::methods::{admit, evaluator_for, search};
use super::outcome::outcome;
use super::setting::Setting;
use super::tradeoff::tradeoffs;
use super::trail::Rival;
use super::verify::verify;
use super::worth::Physical;
use super::{Advice, Options, Outcome, Progress, Steering, Step, Strategy, Study, Trial, steering};
use crate::error::{Location, Notice};
use crate::mapping::Role;
use crate::translate::diagnose;
use crate::workload::Workload;
use crate::{Error, Result};

/// A design to which nothing more is done.
#[derive(Clone)]
pub(super) struct Finalist {
    pub outcome: Outcome,
    pub steps: Vec<Step>,
    pub trials: Vec<Trial>,
}

/// Recommends a design for `workload`.
pub fn advise(mut workload: Workload, options: &Options, progress: &dyn Progress) -> Result<Advice> {
    let earlier = options.baseline.as_deref().map(Earlier::read).transpose()?;
    earlier.iter().try_for_each(|earlier| earlier.settle_engine(&mut workload, options))?;
    let arena = options.verify.then(|| arena(&workload, options)).transpose()?;
    let (setting, strategy) = (Setting::new(workload, earlier, options, progress)?, options.strategy);
    let (study, oracle) = (&setting.study, setting.oracle()?);
    let evaluator = setting.evaluator(&*oracle, progress);
    let is_bounded = begin(&evaluator, strategy)?;
    let first = start(&evaluator)?;
    let baseline = outcome(&evaluator, &first)?;
    let (mut refused, mut unfit) = (Vec::new(), None);
    let (mut finalist, rivals, revised) = match &study.deployed {
        Some(deployed) => {
            let horizon = options.horizon.map_or(HORIZON, |operations| operations.max(1) as f64);
            let revised = revise(&evaluator, deployed, (strategy, horizon), first)?;
            (revised.chosen.clone(), Vec::new(), Some(revised))
        }
        None => {
            let trail = search(&evaluator, strategy, || Ok(first))?;
            (refused, unfit) = (trail.refused, trail.unfit);
            (complete(&evaluator, strategy, trail.best, trail.steps)?, trail.rivals, None)
        }
    };
    let (cut_short, candidates) = (evaluator.is_cut_short(), evaluator.mappings_costed());
    let mut warnings = check(study, &finalist.outcome)?;
    // A revision also forgoes what is not worth the move, which is not the annotations' doing.
    let unconstrained = (is_bounded && revised.is_none()).then(|| {
        steering::unconstrained(&evaluator, |free| {
            admit(free, strategy)?;
            Ok(search(free, strategy, || start(free))?.best)
        })
    });
    let mut verification = None;
    if let Some(arena) = arena {
        let mut finalists = vec![(strategy.to_string(), finalist)];
        finalists.extend(runners_up(&evaluator, strategy, rivals)?);
        finalists.push(match &revised {
            Some(revised) => ("deployed".into(), revised.least.clone()),
            None => {
                let plain = Finalist { outcome: baseline.clone(), steps: Vec::new(), trials: Vec::new() };
                (Strategy::BASELINE.to_string(), plain)
            }
        });
        // A fixed strategy is the user's own choice.
        let (winner, proof) =
            verify(&evaluator, &arena, finalists, !matches!(strategy, Strategy::Fixed { .. }))?;
        warnings = check(study, &winner.outcome)?;
        unfit = unfit.filter(|_| proof.recommended == 0);
        (finalist, verification) = (winner, Some(proof));
    }
    let Finalist { outcome: chosen, steps, trials } = finalist;
    let indexed = (!matches!(strategy, Strategy::Fixed { indexes: false, .. })).then_some(&baseline);
    let mut charting = evaluator_for(&evaluator, strategy);
    // Measuring has stopped the clock, which was the search's.
    if verification.is_some() && !cut_short {
        charting.clock = Clock::start(&Options::default());
    }
    let tradeoffs = tradeoffs(&charting, &chosen, indexed, unfit)?;
    let settled = revised.zip(study.deployed.as_ref());
    let revision =
        settled.map(|(revised, deployed)| revised.settle(study, deployed, strategy, &chosen)).transpose()?;
    let steering = Steering { unconstrained: unconstrained.flatten(), trials };
    drop(oracle);
    let mut study = setting.study;
    study.warnings.extend(warnings);
    Ok(Advice {
        study,
        strategy,
        chosen,
        baseline,
        steps,
        refused,
        tradeoffs,
        steering,
        verification,
        revision,
        candidates,
        cut_short,
    })
}

/// Whether the search can finish. One that cannot is refused, unless a time limit will end it.
pub(super) fn begin(evaluator: &Evaluator<'_>, strategy: Strategy) -> Result<bool> {
    match admit(evaluator, strategy) {
        Err(refusal) if evaluator.clock.is_limited() => {
            let notice = Notice::new(&refusal.notice().message);
            evaluator.progress.warn(&notice.remedy("it will give the best design that it finds in the time"));
            Ok(false)
        }
        other => other.map(|()| true),
    }
}

/// The baseline, from which every search starts.
pub(super) fn start(evaluator: &Evaluator<'_>) -> Result<Tuned> {
    evaluator.design(evaluator.study.start.clone(), Physical::Tuned(&[]))
}

/// What follows any strategy.
pub(super) fn complete(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    tuned: Tuned,
    mut steps: Vec<Step>,
) -> Result<Finalist> {
    let evaluator = &evaluator_for(evaluator, strategy);
    let tuned = match strategy {
        Strategy::Fixed { .. } => tuned,
        _ => finish(evaluator, tuned, &mut steps)?,
    };
    let (tuned, trials) = steering::spread(evaluator, strategy, tuned, &mut steps);
    Ok(Finalist { outcome: outcome(evaluator, &tuned)?, steps, trials })
}

/// The designs that the search passed last, the best first, each with its name.
fn runners_up(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    rivals: Vec<Rival>,
) -> Result<Vec<(String, Finalist)>> {
    let finalist = |(place, Rival { mapping, indexes, steps })| {
        let tuned = evaluator_for(evaluator, strategy).design(mapping, Physical::Tuned(&indexes))?;
        Ok((format!("runner-up {place}"), complete(evaluator, strategy, tuned, steps)?))
    };
    (1..).zip(rivals.into_iter().rev()).map(finalist).collect()
}

/// Warns of what the user should look at, and refuses a design that breaks the limit that they set.
fn check(study: &Study, chosen: &Outcome) -> Result<Vec<Notice>> {
    let (workload, mut warnings) = (&study.workload, Vec::new());
    if chosen.bytes > study.space_limit() {
        let (needed, limit) = (chosen.bytes, study.space_limit());
        let message = format!(
            "the smallest design found needs about {needed:.0} bytes, and the space limit is {limit:.0}"
        );
        if workload.space_limit.is_some() {
            return Err(Error::input(message)
                .at(Location::file(&workload.file))
                .remedy("raise `space_limit`, or check `scale`"));
        }
        warnings.push(Notice::new(message).remedy("set a higher `space_limit` to make room for indexes"));
    }
    for ((query, request), cost) in workload.queries.iter().zip(&study.requests).zip(&chosen.queries) {
        let located = |notice: Notice| {
            Notice { message: format!("query {}: {}", query.name, notice.message), ..notice }
                .at(query.location.clone())
        };
        warnings
            .extend(diagnose(&chosen.layout, request, cost.translation.is_empty).into_iter().map(located));
    }
    for slot in &chosen.layout.slots {
        let place = &study.places[slot.place];
        let attributes =
            slot.attributes.iter().filter_map(|own| Some((place.attribute(&own.name)?, own.column)));
        for (field, column) in attributes
            .chain(place.text.as_ref().zip(slot.home.text.column()).filter(|_| slot.role == Role::Element))
        {
            let name = &chosen.layout[slot.home.relation][column].name;
            let lost = field.column.as_ref().filter(|wish| **wish != **name);
            warnings.extend(lost.map(|wish| {
                Notice::new(format!(
                    "a column of {} is named {name}, for its table has a {wish} already",
                    slot.path
                ))
            }));
        }
    }
    let astray = workload.writes.iter().filter(|write| study.places.select(&write.path).is_empty());
    warnings.extend(astray.map(|write| {
        Notice::new("this write's path names nothing in the schema").at(write.location.clone())
    }));
    Ok(warnings)
}
