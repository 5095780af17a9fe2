//! The steps of the search, each with its reason and its effect on the queries.

use crate::mapping::moves::Move;
use crate::report::text::figures::{NOTICEABLE, change, growth, speedup, whole};
use crate::report::{Alternative, Decision, Effect};
use crate::search::{Advice, Step, StepCause};

/// The steps that the search took, in order.
pub fn made(advice: &Advice) -> Vec<Decision> {
    let (steps, mut costed) = (&advice.steps, 0);
    let describe = |(number, step): (usize, &Step)| {
        let later = &steps[number + 1..];
        // A step without a count of candidates gets that of the step before it, or the total if the search had ended.
        let is_after = later.iter().all(|other| other.candidates.is_none());
        costed = step.candidates.unwrap_or(if is_after { advice.candidates } else { costed });
        let rejected = step.runner_up.as_ref().map(|(description, cost)| Alternative {
            description: description.clone(),
            estimated_ns: whole(*cost),
            made_later: later
                .iter()
                .position(|other| other.description == *description)
                .map(|at| number + at + 2),
        });
        let figures = figures(advice, step);
        let reason = mechanism(&step.cause).map_or(figures.clone(), |why| format!("{why} {figures}"));
        Decision { reason, rejected, candidates: costed, ..decision(advice, step) }
    };
    steps.iter().enumerate().map(describe).collect()
}

/// The moves that the search costed and refused.
pub fn refused(advice: &Advice) -> Vec<Decision> {
    let describe = |step: &Step| {
        let reason = match step.cost {
            _ if step.bytes.1 > advice.input.space_limit() => "It breaks the space limit.",
            (before, after) if after >= before => "It saves no time.",
            _ if advice.revision.is_some() => "It saves too little to pay for moving the data.",
            _ => "It saves too little for the tables, columns and bytes that it adds.",
        };
        Decision { reason: reason.into(), ..decision(advice, step) }
    };
    advice.refused.iter().map(describe).collect()
}

fn decision(advice: &Advice, step: &Step) -> Decision {
    let effects = |factor: fn(&Effect) -> f64| {
        let mut changed: Vec<Effect> = (advice.input.workload.queries.iter().zip(&step.queries))
            .map(|(query, &(before, after))| Effect {
                query: query.name.clone(),
                before_ns: whole(before),
                after_ns: whole(after),
            })
            .filter(|effect| factor(effect) >= NOTICEABLE)
            .collect();
        changed.sort_by(|a, b| factor(b).total_cmp(&factor(a)));
        changed
    };
    Decision {
        name: step.cause.name(),
        description: step.description.clone(),
        reason: String::new(),
        before_ns: whole(step.cost.0),
        after_ns: whole(step.cost.1),
        before_bytes: whole(step.bytes.0),
        estimated_bytes: whole(step.bytes.1),
        candidates: step.candidates.unwrap_or_default(),
        helps: effects(|effect| speedup(effect.before_ns, effect.after_ns)),
        hurts: effects(|effect| speedup(effect.after_ns, effect.before_ns)),
        rejected: None,
    }
}

fn figures(advice: &Advice, Step { cost, bytes, .. }: &Step) -> String {
    let speed = change(whole(cost.0), whole(cost.1));
    let space = growth(whole(bytes.0), whole(bytes.1)).unwrap_or("no larger".into());
    let excess = if bytes.0 > advice.input.space_limit() { " It was over the space limit." } else { "" };
    format!("The workload runs {speed}, and the design is {space}.{excess}")
}

/// Why this kind of step can save time. A whole search has no single reason.
fn mechanism(cause: &StepCause) -> Option<&'static str> {
    Some(match cause {
        StepCause::Move(first) => mechanism_of(first),
        StepCause::WholeSearch(_) => return None,
        StepCause::IndexSearch => "Look-ups take the place of scans.",
        StepCause::FamilyOutline | StepCause::FamilySplit => {
            "Each kind of document gets tables of its own, at no cost in time."
        }
        StepCause::DnaPattern => "No query reads this part, so its shape decides its storage.",
        StepCause::Proposal => "It is like a part that you have annotated.",
        StepCause::Annotation | StepCause::Strategy => "You have asked for it.",
        StepCause::Redesign => "A design found afresh pays for moving the data.",
    })
}

fn mechanism_of(made: &Move) -> &'static str {
    use Move::*;
    match made {
        Inline(_) => "What lies in its parent's row is read with no join.",
        Outline(_) => "Its rows can be read by themselves, and scans of its parent no longer drag it along.",
        RepetitionSplit(..) => {
            "Early occurrences are read with no join; a table still takes any further ones."
        }
        RepetitionMerge(_) => "All occurrences are found by one look into one table.",
        TypeSplit(_) | UnionDistribution(_) | OptionDistribution(_) => {
            "A query that wants only these rows no longer reads the others."
        }
        TypeMerge(_) | UnionFactorisation(_) | OptionFactorisation(_) => {
            "One scan or one index then serves for all of them."
        }
        VerticalPartition(_) => "Scans read narrower rows.",
        VerticalMerge(_) => "The columns are read with no join to a side table.",
        Generalise(_) => "Fetching a whole element looks into fewer tables.",
        Specialise(_) => "Its rows are read apart from all other nodes.",
        Derive(..) => "The value is worked out once, on loading, and a query reads it from one column.",
        Compute(..) | DropTrigrams(..) | Recompute(_) => {
            "What was stored twice no longer earns its space and upkeep."
        }
        IndexTrigrams(..) => "contains() reads only the rows that have pieces of the text that it seeks.",
        Compress(..) => "Long text that no query names takes fewer pages.",
        Expand(..) => "The text is read without unpacking.",
        Materialise(_) => "The query has no parameters, so its answer is kept, and renewed by each load.",
    }
}
