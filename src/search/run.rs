//! From a workload to its advice.

use std::sync::atomic::Ordering;

use super::clock::Clock;
use super::evaluator::{Evaluator, Judge};
use super::greedy::{Greedy, Tuned};
use super::{
    Advice, IndexCost, Options, Outcome, Progress, QueryCost, Steering, Step, Strategy, Study, TableSize,
    steering,
};
use crate::cost::{Model, Oracle, PostgresOracle, SqliteOracle};
use crate::engine::{PostgresPlanner, Target};
use crate::error::{Location, Notice};
use crate::mapping::Role;
use crate::sql::Dialect;
use crate::sql::ddl::Index;
use crate::translate::{diagnose, translate};
use crate::workload::{Engine, Workload};
use crate::{Error, Result};

/// Recommends a design for `workload`.
pub fn advise(workload: Workload, options: &Options, progress: &dyn Progress) -> Result<Advice> {
    let clock = Clock::start(options);
    let dialect = match (&options.target, workload.engine) {
        (Some(target), _) => target.dialect(),
        (None, None | Some(Engine::Sqlite)) => Dialect::Sqlite,
        (None, Some(Engine::Postgres)) => Dialect::Postgres,
    };
    let planner = match &options.target {
        Some(Target::Postgres(target)) => Some(PostgresPlanner::new(target)?),
        _ => None,
    };
    let mut study = Study::new(workload, options.seed, progress)?;
    let oracle: Box<dyn Oracle> = match (dialect, planner) {
        (Dialect::Sqlite, _) => Box::new(SqliteOracle),
        (Dialect::Postgres, Some(planner)) if !study.profile.assumed => {
            Box::new(PostgresOracle::new(planner, &study.profile.sample))
        }
        (Dialect::Postgres, planner) => {
            let (lack, remedy) = match planner {
                Some(_) => ("it has no sample to plan on", "name some documents under `documents`"),
                None => ("no server was named", "pass --db postgres://…"),
            };
            let message =
                format!("the costs come from the built-in model and not from PostgreSQL's planner: {lack}");
            study.warnings.push(Notice::new(message).remedy(remedy));
            Box::new(Model)
        }
    };
    let evaluator = Evaluator::new(&study, dialect, &*oracle, clock);
    let first = start(&evaluator)?;
    let baseline = outcome(&evaluator, &first)?;
    let (best, mut steps) = search(&evaluator, options.strategy, first, progress)?;
    let (best, trials) = steering::spread(&evaluator, options.strategy, best, &mut steps);
    let cut_short = evaluator.clock.has_run_out();
    let (chosen, candidates) =
        (outcome(&evaluator, &best)?, evaluator.mappings_costed.load(Ordering::Relaxed));
    let warnings = check(&study, &chosen)?;
    let unconstrained = steering::unconstrained(&evaluator, |free| {
        Ok(search(free, options.strategy, start(free)?, progress)?.0)
    });
    let steering = Steering { unconstrained, trials };
    drop(oracle);
    study.warnings.extend(warnings);
    Ok(Advice { study, strategy: options.strategy, chosen, baseline, steps, steering, candidates, cut_short })
}

fn start(evaluator: &Evaluator<'_>) -> Result<Tuned> {
    let candidate = evaluator.candidate(evaluator.study.start.clone(), None)?;
    candidate.statistics.layout.check_limits(&evaluator.study.places, &candidate.mapping)?;
    Ok(Tuned { costing: evaluator.tune(&candidate, &[])?, candidate })
}

fn search(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    start: Tuned,
    progress: &dyn Progress,
) -> Result<(Tuned, Vec<Step>)> {
    let study = evaluator.study;
    Ok(match strategy {
        Strategy::ItGp => Greedy { evaluator, progress }.run(start)?,
        Strategy::BASELINE => (start, Vec::new()),
        Strategy::Fixed { scheme, indexes } => {
            let candidate = evaluator.candidate(study.fixed(scheme), None)?;
            candidate.statistics.layout.check_limits(&study.places, &candidate.mapping)?;
            let costing = match indexes {
                true => evaluator.tune(&candidate, &[])?,
                false => evaluator.cost(&candidate, Vec::new(), Judge::Engine)?,
            };
            (Tuned { candidate, costing }, Vec::new())
        }
    })
}

fn outcome(evaluator: &Evaluator<'_>, Tuned { candidate, costing }: &Tuned) -> Result<Outcome> {
    let (statistics, layout) = (&candidate.statistics, &candidate.statistics.layout);
    let all: Vec<Index> = candidate.keys.iter().chain(&costing.indexes).cloned().collect();
    // The search took shortcuts, and the figures that are reported must have none.
    let costing = &evaluator.cost(candidate, costing.indexes.clone(), Judge::Engine)?;
    let mut queries = Vec::new();
    for ((menu, (dish, estimate)), request) in
        candidate.menus.iter().zip(&costing.queries).zip(&evaluator.study.requests)
    {
        let dish = &menu.dishes[*dish];
        let (translation, plan) = (
            translate(layout, request, &dish.forms)?,
            evaluator.final_plan(candidate, &dish.statement, &all)?,
        );
        queries.push(QueryCost {
            forms: dish.forms.clone(),
            translation,
            cost: estimate.nanoseconds,
            rows: estimate.rows,
            plan,
        });
    }
    let index_cost = |(plain, index): (&Index, Index)| IndexCost {
        bytes: statistics.index_bytes(plain),
        is_key: candidate.keys.contains(plain),
        users: costing
            .queries
            .iter()
            .enumerate()
            .filter(|(_, (_, estimate))| estimate.indexes.contains(plain))
            .map(|(query, _)| query)
            .collect(),
        index,
    };
    Ok(Outcome {
        mapping: candidate.mapping.clone(),
        layout: layout.clone(),
        tables: statistics
            .stored_tables()
            .map(|own| TableSize {
                name: own.table.name.clone(),
                rows: own.stored_rows(),
                bytes: own.bytes(),
            })
            .collect(),
        indexes: all.iter().zip(layout.name_indexes(all.clone())).map(index_cost).collect(),
        queries,
        writes: costing.writes.clone(),
        cost: costing.score.cost,
        bytes: costing.score.bytes,
    })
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
