//! What the user's annotations cost, and whether propagating them to similar fragments would pay.

use crate::Result;
use crate::annotate::{self, Propagator, Proposal, ProposalFormatter, ResolvedAnnotation};
use crate::mapping::{Mapping, Scheme};
use crate::search::evaluate::{CostSource, CostedDesign, Evaluator, MIN_GAIN};
use crate::search::propose::Usage;
use crate::search::strategies::{check_search_space, run_strategy, tune_baseline};
use crate::search::{AdvisorInput, Step, StepCause, Strategy};
use crate::workload::{Annotation, Mode, Store};

/// The part of the advice that is about annotations. Costs are as in [`super::Outcome`].
#[derive(Debug, Clone, Default)]
pub struct AnnotationEffects {
    /// `None` if there are no annotations or no queries, if time ran out, or if no design is possible without the
    /// annotations.
    pub unconstrained: Option<Unconstrained>,
    pub trials: Vec<ProposalTrial>,
}

/// What the same strategy advises without any annotations.
#[derive(Debug, Clone, Copy)]
pub struct Unconstrained {
    pub cost: f64,
    pub bytes: f64,
    pub tables: usize,
}

/// The result of testing one proposed annotation.
#[derive(Debug, Clone)]
pub struct ProposalTrial {
    pub proposal: Proposal,
    pub verdict: Verdict,
    /// Cost and bytes of the design, before and after, if it was costed.
    pub effect: Option<[(f64, f64); 2]>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Applied,
    /// It would have been applied with `mode: apply`.
    Suggested,
    Costly,
    OverLimit,
    /// No design can satisfy it, for this reason.
    Impossible(String),
    /// It was ruled out beforehand, or time ran out.
    Untested,
}

/// Tests each proposed annotation on `best`. Returns the design with the accepted ones applied, and adds a step for
/// each.
pub fn propagate_annotations(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    best: CostedDesign,
    steps: &mut Vec<Step>,
) -> (CostedDesign, Vec<ProposalTrial>) {
    let input = evaluator.input;
    let has_queries = !input.requests.is_empty();
    let mode =
        input.workload.propagation.mode.unwrap_or(if has_queries { Mode::Suggest } else { Mode::Apply });
    if mode == Mode::Off || input.decisions.resolved.is_empty() {
        return (best, Vec::new());
    }
    let (base, limit) = (best.candidate.mapping.clone(), input.space_limit());
    let mut tester = Tester { evaluator, strategy, base: &base, resolved: influences(input) };
    let (mut lowest, mut current, mut trials) = (best.costing.score.cost, best, Vec::new());
    for proposal in proposals(input, &base) {
        if proposal.objection.is_some() || (has_queries && evaluator.deadline.has_passed()) {
            trials.push(ProposalTrial { proposal, verdict: Verdict::Untested, effect: None });
            continue;
        }
        let tried = match tester.test(&proposal, &current) {
            Ok(tried) => tried,
            Err(error) => {
                trials.push(ProposalTrial {
                    proposal,
                    verdict: Verdict::Impossible(error.notice().message.clone()),
                    effect: None,
                });
                continue;
            }
        };
        let (before, after) = (current.costing.score, tried.costing.score);
        // An annotation expresses the user's wish, so it need not save time. It is compared with the lowest cost so
        // far, so that small losses cannot add up.
        let verdict = match mode {
            _ if after.bytes > limit.max(before.bytes) => Verdict::OverLimit,
            _ if has_queries && after.cost > lowest * (1.0 + MIN_GAIN) => Verdict::Costly,
            Mode::Apply => Verdict::Applied,
            Mode::Suggest | Mode::Off => Verdict::Suggested,
        };
        if verdict == Verdict::Applied {
            steps.extend(has_queries.then(|| step(input, &proposal, &current, &tried)));
            tester.resolved.extend(proposal.resolved());
            (lowest, current) = (lowest.min(after.cost), tried);
        }
        trials.push(ProposalTrial {
            proposal,
            verdict,
            effect: Some([before, after].map(|score| (score.cost, score.bytes))),
        });
    }
    (current, trials)
}

/// What `strategy` advises for the input without its annotations.
pub fn unconstrained(evaluator: &Evaluator<'_>, strategy: Strategy) -> Option<Unconstrained> {
    if evaluator.input.requests.is_empty() || evaluator.deadline.has_passed() {
        return None;
    }
    let free = evaluator.input.unconstrained()?;
    let evaluator = evaluator.on(&free);
    // The annotations may be what keeps the design within the engine's limits, so a failure here is not an error.
    check_search_space(&evaluator, strategy).ok()?;
    let history = run_strategy(&evaluator, strategy, || tune_baseline(&evaluator));
    let CostedDesign { candidate, costing } =
        history.ok().map(|history| history.best).filter(|_| !evaluator.deadline.has_passed())?;
    let score = evaluator.cost(&candidate, costing.indexes, CostSource::Engine).ok()?.score;
    Some(Unconstrained {
        cost: score.cost,
        bytes: score.bytes,
        tables: candidate.statistics.stored_tables().count(),
    })
}

struct Tester<'a> {
    evaluator: &'a Evaluator<'a>,
    strategy: Strategy,
    /// The mapping that the strategy found.
    base: &'a Mapping,
    /// The annotations that must be pinned together with any proposal.
    resolved: Vec<ResolvedAnnotation>,
}

impl Tester<'_> {
    fn test(&self, proposal: &Proposal, current: &CostedDesign) -> Result<CostedDesign> {
        let evaluator = self.evaluator;
        let (AdvisorInput { workload, paths, .. }, mut mapping) = (evaluator.input, self.mapping(proposal)?);
        annotate::drop_impossible_views(workload, paths, &mut mapping);
        let candidate = evaluator.candidate(mapping, None)?;
        candidate.statistics.layout.check_limits(paths, &candidate.mapping)?;
        let costing = match self.strategy {
            Strategy::Fixed { indexes: false, .. } => {
                evaluator.cost(&candidate, Vec::new(), CostSource::Engine)?
            }
            _ => evaluator.tune(&candidate, &current.costing.indexes)?,
        };
        Ok(CostedDesign { candidate, costing })
    }

    fn mapping(&self, proposal: &Proposal) -> Result<Mapping> {
        let AdvisorInput { paths, start, .. } = self.evaluator.input;
        let resolved: Vec<ResolvedAnnotation> =
            self.resolved.iter().cloned().chain(proposal.resolved()).collect();
        let mut pinned = paths.clone();
        if let Strategy::Fixed { scheme, .. } = self.strategy {
            let mut mapping = start.clone();
            annotate::pin(&resolved, &mut pinned, &mut mapping)?;
            if scheme != Scheme::Hybrid {
                mapping.impose_on_rest(&pinned, scheme);
            }
            return Ok(mapping);
        }
        let mut mapping = self.base.clone();
        // The search may have moved a schema path's ancestors into general storage, where annotations have no effect.
        // Restore them.
        for above in resolved.iter().flat_map(|resolved| paths.lineage(resolved.node.path)) {
            if !mapping[above].has_slot() {
                mapping[above].storage = start[above].storage;
            }
        }
        annotate::pin(&resolved, &mut pinned, &mut mapping)?;
        Ok(mapping)
    }
}

fn proposals(input: &AdvisorInput, mapping: &Mapping) -> Vec<Proposal> {
    let AdvisorInput { paths, decisions, workload, schema, .. } = input;
    let propagator = Propagator {
        paths,
        declared: &schema.declared,
        resolved: &decisions.resolved,
        propagation: &workload.propagation,
        measure: &decisions.measure,
    };
    propagator.proposals(mapping, &Usage::new(input).touched(paths))
}

/// The parts of the user's annotations that a fixed strategy on an enclosing element would erase, and that must
/// therefore be pinned again. The schema paths remember everything else.
fn influences(input: &AdvisorInput) -> Vec<ResolvedAnnotation> {
    let influence = |ResolvedAnnotation { node, annotation }: &ResolvedAnnotation| {
        let placing =
            annotation.is_inline().map(|is_inline| if is_inline { Store::Inline } else { Store::Outline });
        let bare = Annotation { table: None, column: None, value_type: None, ..annotation.clone() };
        let copy = annotation.redundant.then(|| bare.clone());
        let rest = (placing.is_some() || bare.numbering.is_some()).then_some(Annotation {
            store: placing,
            redundant: false,
            ..bare
        });
        let node = *node;
        copy.into_iter().chain(rest).map(move |annotation| ResolvedAnnotation { node, annotation })
    };
    input.decisions.resolved.iter().flat_map(influence).collect()
}

fn step(input: &AdvisorInput, proposal: &Proposal, before: &CostedDesign, after: &CostedDesign) -> Step {
    let formatter = ProposalFormatter { paths: &input.paths, namespaces: &input.workload.namespaces };
    let (like, source) = (formatter.path(&proposal.paths), &input.paths[proposal.source].display);
    Step::between(StepCause::Proposal, format!("Store {like} like {source}"), before, after)
}
