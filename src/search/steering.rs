//! What the user's annotations cost, and whether spreading them would pay.

use super::evaluator::{Evaluator, Judge, LEAST_GAIN, Tuned};
use super::usage::Usage;
use super::{Motive, Step, Strategy, Study};
use crate::Result;
use crate::annotate::{self, Placed, Proposal, Speller, Spread};
use crate::mapping::{Mapping, Scheme};
use crate::workload::{Annotation, Mode, Store};

/// The part of the advice that is about annotations. Costs are as in [`super::Outcome`].
#[derive(Debug, Clone, Default)]
pub struct Steering {
    /// `None` with no annotations or nothing to cost, if time ran out, or if no design can do without them.
    pub unconstrained: Option<Unconstrained>,
    pub trials: Vec<Trial>,
}

/// What the same strategy advises when it is told nothing.
#[derive(Debug, Clone, Copy)]
pub struct Unconstrained {
    pub cost: f64,
    pub bytes: f64,
    pub tables: usize,
}

#[derive(Debug, Clone)]
pub struct Trial {
    pub proposal: Proposal,
    pub verdict: Verdict,
    /// Cost and bytes of the design, before and after, if it was costed.
    pub effect: Option<[(f64, f64); 2]>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Applied,
    /// It would be applied in that mode.
    Suggested,
    Costly,
    OverLimit,
    /// No design can have it, for this reason.
    Unfit(String),
    /// It has an objection, or time ran out.
    Untested,
}

/// Tests the proposals on `best`, and gives it back with those that are to apply, each as one more of `steps`.
pub(super) fn spread(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    best: Tuned,
    steps: &mut Vec<Step>,
) -> (Tuned, Vec<Trial>) {
    let study = evaluator.study;
    let is_judged = !study.requests.is_empty();
    let mode = study.workload.propagation.mode.unwrap_or(if is_judged { Mode::Suggest } else { Mode::Apply });
    if mode == Mode::Off || study.decisions.placed.is_empty() {
        return (best, Vec::new());
    }
    let (base, limit) = (best.candidate.mapping.clone(), study.space_limit());
    let mut tester = Tester { evaluator, strategy, base: &base, placed: influences(study) };
    let (mut lowest, mut current, mut trials) = (best.costing.score.cost, best, Vec::new());
    for proposal in proposals(study, &base) {
        if proposal.objection.is_some() || (is_judged && evaluator.clock.has_run_out()) {
            trials.push(Trial { proposal, verdict: Verdict::Untested, effect: None });
            continue;
        }
        let tried = match tester.test(&proposal, &current) {
            Ok(tried) => tried,
            Err(error) => {
                trials.push(Trial {
                    proposal,
                    verdict: Verdict::Unfit(error.notice().message.clone()),
                    effect: None,
                });
                continue;
            }
        };
        let (before, after) = (current.costing.score, tried.costing.score);
        // A hint is the user's wish, so it need save nothing. But small losses must not add up.
        let verdict = match mode {
            _ if after.bytes > limit.max(before.bytes) => Verdict::OverLimit,
            _ if is_judged && after.cost > lowest * (1.0 + LEAST_GAIN) => Verdict::Costly,
            Mode::Apply => Verdict::Applied,
            Mode::Suggest | Mode::Off => Verdict::Suggested,
        };
        if verdict == Verdict::Applied {
            steps.extend(is_judged.then(|| step(study, &proposal, &current, &tried)));
            tester.placed.extend(proposal.placed());
            (lowest, current) = (lowest.min(after.cost), tried);
        }
        trials.push(Trial {
            proposal,
            verdict,
            effect: Some([before, after].map(|own| (own.cost, own.bytes))),
        });
    }
    (current, trials)
}

/// Runs `search` on the study without its annotations.
pub(super) fn unconstrained(
    evaluator: &Evaluator<'_>,
    search: impl FnOnce(&Evaluator<'_>) -> Result<Tuned>,
) -> Option<Unconstrained> {
    if evaluator.study.requests.is_empty() || evaluator.clock.has_run_out() {
        return None;
    }
    let free = evaluator.study.unconstrained()?;
    let evaluator = evaluator.on(&free);
    // Annotations may be just what makes the design fit the engine, so a failure here is none of the advice.
    let Tuned { candidate, costing } = search(&evaluator).ok().filter(|_| !evaluator.clock.has_run_out())?;
    let score = evaluator.cost(&candidate, costing.indexes, Judge::Engine).ok()?.score;
    Some(Unconstrained {
        cost: score.cost,
        bytes: score.bytes,
        tables: candidate.statistics.stored_tables().count(),
    })
}

struct Tester<'a> {
    evaluator: &'a Evaluator<'a>,
    strategy: Strategy,
    /// The mapping that the strategy has arrived at.
    base: &'a Mapping,
    /// What must be pinned along with any proposal.
    placed: Vec<Placed>,
}

impl Tester<'_> {
    fn test(&self, proposal: &Proposal, current: &Tuned) -> Result<Tuned> {
        let evaluator = self.evaluator;
        let (Study { workload, places, .. }, mut mapping) = (evaluator.study, self.mapping(proposal)?);
        annotate::drop_impossible_views(&workload.queries, places, &mut mapping);
        let candidate = evaluator.candidate(mapping, None)?;
        candidate.statistics.layout.check_limits(places, &candidate.mapping)?;
        let costing = match self.strategy {
            Strategy::Fixed { indexes: false, .. } => {
                evaluator.cost(&candidate, Vec::new(), Judge::Engine)?
            }
            _ => evaluator.tune(&candidate, &current.costing.indexes)?,
        };
        Ok(Tuned { candidate, costing })
    }

    fn mapping(&self, proposal: &Proposal) -> Result<Mapping> {
        let Study { places, start, .. } = self.evaluator.study;
        let placed: Vec<Placed> = self.placed.iter().cloned().chain(proposal.placed()).collect();
        let mut pinned = places.clone();
        if let Strategy::Fixed { scheme, .. } = self.strategy {
            let mut mapping = start.clone();
            annotate::pin(&placed, &mut pinned, &mut mapping)?;
            if scheme != Scheme::Hybrid {
                mapping.impose_on_rest(&pinned, scheme);
            }
            return Ok(mapping);
        }
        let mut mapping = self.base.clone();
        // The search may have put what is around a place into general storage, where no annotation can reach.
        for above in placed.iter().flat_map(|own| places.lineage(own.spot.place)) {
            if !mapping[above].has_slot() {
                mapping[above].storage = start[above].storage;
            }
        }
        annotate::pin(&placed, &mut pinned, &mut mapping)?;
        Ok(mapping)
    }
}

fn proposals(study: &Study, mapping: &Mapping) -> Vec<Proposal> {
    let Study { places, decisions, workload, schema, .. } = study;
    let spread = Spread {
        places,
        declared: &schema.declared,
        placed: &decisions.placed,
        propagation: &workload.propagation,
        measure: &decisions.measure,
    };
    spread.proposals(mapping, &Usage::new(study).touched(places))
}

/// What of the user's annotations a strategy around them would wipe out. The places keep all the rest.
fn influences(study: &Study) -> Vec<Placed> {
    let influence = |Placed { spot, annotation }: &Placed| {
        let placing =
            annotation.is_inline().map(|is_inline| if is_inline { Store::Inline } else { Store::Outline });
        let bare = Annotation { table: None, column: None, value_type: None, ..annotation.clone() };
        let copy = annotation.redundant.then(|| bare.clone());
        let rest = (placing.is_some() || bare.numbering.is_some()).then_some(Annotation {
            store: placing,
            redundant: false,
            ..bare
        });
        let spot = *spot;
        copy.into_iter().chain(rest).map(move |annotation| Placed { spot, annotation })
    };
    study.decisions.placed.iter().flat_map(influence).collect()
}

fn step(study: &Study, proposal: &Proposal, before: &Tuned, after: &Tuned) -> Step {
    let speller = Speller { places: &study.places, namespaces: &study.workload.namespaces };
    let (like, source) = (speller.path(&proposal.places), &study.places[proposal.source].path);
    Step::between(Motive::Proposal, format!("Store {like} like {source}"), before, after)
}
