//! The section that `--baseline` adds: what has changed, what should change, and when the migration pays off.

use indicatif::HumanCount;
use serde::Serialize;

use super::changes::{Change, data_changes, workload_changes};
use crate::report::text::figures::{change, counted, speedup, time, whole};
use crate::report::{Effect, Grid, Write};
use crate::search::{self, Advice, Outcome, Reason};

/// The views list this many changes in the data, and count the rest.
const DATA_SHOWN: usize = 12;

#[derive(Debug, Clone, Serialize)]
pub struct Revision {
    /// The fingerprint of the deployed design.
    pub start: String,
    pub recommends_change: bool,
    /// `gain`, `space` or `demand`.
    pub reason: Option<&'static str>,
    /// For one operation on the deployed design, and on the advice.
    pub before_ns: u64,
    pub after_ns: u64,
    pub workload_changes: Vec<Change>,
    pub data_changes: Vec<Change>,
    /// The effect on each query and write, from the worst regression to the greatest gain.
    pub queries: Vec<Effect>,
    /// The changes to the mapping, and then those to the indexes.
    pub design_changes: Vec<String>,
    pub steps: Vec<MigrationStep>,
    pub rows_moved: u64,
    pub estimated_move_ns: u64,
    /// The number of operations after which the migration has paid for itself, if it ever does.
    pub break_even_operations: Option<u64>,
    pub horizon_operations: u64,
    /// The fastest design that was not worth its migration.
    pub declined: Option<Declined>,
}

#[derive(Debug, Clone, Serialize)]
pub struct MigrationStep {
    pub description: String,
    pub rows: Option<u64>,
    pub needs_tool: bool,
}

#[derive(Debug, Clone, Serialize)]
pub struct Declined {
    pub estimated_ns: u64,
    pub estimated_move_ns: u64,
    pub break_even_operations: Option<u64>,
}

impl Revision {
    pub(in crate::report) fn new(advice: &Advice, writes: &[Write]) -> Option<Self> {
        let revision @ search::Revision { deployed, plan, migration_cost, reason, .. } =
            advice.revision.as_ref()?;
        let break_even = |cost: f64, migration_cost: f64| {
            (cost < deployed.cost).then(|| (migration_cost / (deployed.cost - cost)).ceil() as u64)
        };
        let step = |step: &crate::store::Step| MigrationStep {
            description: step.description.clone(),
            rows: step.rows,
            needs_tool: step.needs_tool(),
        };
        Some(Self {
            start: plan.from.clone(),
            recommends_change: reason.is_some(),
            reason: reason.map(|reason| match reason {
                Reason::Gain => "gain",
                Reason::Space => "space",
                Reason::Demand => "demand",
            }),
            before_ns: whole(deployed.cost),
            after_ns: whole(advice.chosen.cost),
            workload_changes: workload_changes(&advice.input.workload, revision, writes),
            data_changes: data_changes(&advice.input, revision),
            queries: effects(advice, deployed, writes),
            design_changes: design_changes(revision, &advice.chosen),
            steps: plan.steps.iter().filter(|step| !step.is_auxiliary()).map(step).collect(),
            rows_moved: plan.rows(),
            estimated_move_ns: whole(*migration_cost),
            break_even_operations: reason.and(break_even(advice.chosen.cost, *migration_cost)),
            horizon_operations: revision.horizon as u64,
            declined: revision.declined.map(|declined| Declined {
                estimated_ns: whole(declined.cost),
                estimated_move_ns: whole(declined.migration_cost),
                break_even_operations: break_even(declined.cost, declined.migration_cost),
            }),
        })
    }

    pub(in crate::report) fn verdict(&self) -> String {
        let (before, after) = (self.before_ns, self.after_ns);
        match self.recommends_change {
            true => format!(
                "Migrate: an estimated {} against {} per operation, {}.",
                time(after),
                time(before),
                change(before, after)
            ),
            false => format!("Keep the deployed design: an estimated {} per operation.", time(before)),
        }
    }

    /// Says why the migration is needed, what it costs, and what a larger one would have gained.
    pub(in crate::report) fn price(&self) -> String {
        let pays = |operations: Option<u64>| match operations {
            Some(operations) => format!("pay for itself after {}", counted(operations, "operation")),
            None => "never pay for itself in time saved".into(),
        };
        let need = match self.reason {
            Some("space") => Some("The deployed design is over the space limit."),
            Some("demand") => Some(
                "The schema, the sample, a query, an annotation or the strategy asks for other tables or indexes.",
            ),
            _ => None,
        };
        let tool = (self.steps.iter().any(|step| step.needs_tool))
            .then(|| "Plain SQL cannot do all of it, so run advise migrate.".into());
        let migration = self.recommends_change.then(|| {
            let (rows, span) = (counted(self.rows_moved, "row"), time(self.estimated_move_ns));
            format!(
                "The migration will move {rows}, take about {span}, and {}.",
                pays(self.break_even_operations)
            )
        });
        let declined = self
            .declined
            .as_ref()
            .filter(|declined| change(self.after_ns, declined.estimated_ns) != change(1, 1));
        let other = declined.map(|declined| {
            format!(
                "The fastest design found is {} than this one, and would {}; a change must save a tenth within {}.",
                change(self.after_ns, declined.estimated_ns),
                pays(declined.break_even_operations),
                HumanCount(self.horizon_operations),
            )
        });
        let sentences: Vec<String> =
            [need.map(String::from), migration, tool, other].into_iter().flatten().collect();
        if sentences.is_empty() { "No faster design was found.".into() } else { sentences.join(" ") }
    }

    /// The section's tables, each with its heading and a remark.
    pub(in crate::report) fn grids(&self) -> Vec<(&'static str, &'static str, Grid)> {
        let changes = |heading: &str, all: &[Change], most: usize| {
            let mut grid = Grid::new(&[heading, "Before", "Now"], []);
            all.iter().take(most).for_each(|change| {
                grid.push([change.subject.clone(), change.before.clone(), change.after.clone()])
            });
            if all.len() > most {
                grid.push([
                    format!("and {} more in report.json", all.len() - most),
                    String::new(),
                    String::new(),
                ]);
            }
            grid
        };
        let mut queries = Grid::new(&["Query", "Deployed", "This design", "Change"], 1..4);
        for Effect { query, before_ns, after_ns } in self.queries.iter().filter(|_| self.recommends_change) {
            queries.push([query.clone(), time(*before_ns), time(*after_ns), change(*before_ns, *after_ns)]);
        }
        let mut design = Grid::new(&["Change of design"], []);
        self.design_changes.iter().for_each(|change| design.push([change.clone()]));
        let mut steps = Grid::new(&["Step of the migration", "Rows"], [1]);
        for step in &self.steps {
            steps.push([
                step.description.clone(),
                step.rows.map_or(String::new(), |rows| HumanCount(rows).to_string()),
            ]);
        }
        vec![
            ("Before and after", "Estimated time of one run, regressions first.", queries),
            ("Changes of design", "From the deployed design to this one.", design),
            (
                "Migration",
                "The steps of migration.sql that lock or move anything. Rows are estimates.",
                steps,
            ),
            (
                "Changes in the workload",
                "A share is of the weight of all queries.",
                changes("In the workload", &self.workload_changes, usize::MAX),
            ),
            (
                "Changes in the data",
                "Against the sample that the deployed design was advised on.",
                changes("In the data", &self.data_changes, DATA_SHOWN),
            ),
        ]
    }
}

fn effects(advice: &Advice, deployed: &Outcome, writes: &[Write]) -> Vec<Effect> {
    let names = advice.input.workload.queries.iter().map(|query| query.name.clone());
    let names = names.chain(writes.iter().map(|write| format!("{} {}", write.kind, write.path)));
    let costs = |outcome: &Outcome| -> Vec<u64> {
        let all = outcome.queries.iter().map(|query| query.cost).chain(outcome.writes.iter().copied());
        all.map(whole).collect()
    };
    let mut effects: Vec<Effect> = (names.zip(costs(deployed)).zip(costs(&advice.chosen)))
        .map(|((query, before_ns), after_ns)| Effect { query, before_ns, after_ns })
        .collect();
    effects.sort_by(|a, b| speedup(a.before_ns, a.after_ns).total_cmp(&speedup(b.before_ns, b.after_ns)));
    effects
}

fn design_changes(revision: &search::Revision, chosen: &Outcome) -> Vec<String> {
    let earlier = &revision.previous;
    // An index on a parent key is created and dropped with its table, so it is not listed.
    let keys = earlier.layout.parent_indexes();
    let is_key = |index: &crate::sql::ddl::Index| {
        keys.iter()
            .any(|key| (&key.table, &key.columns, &key.only) == (&index.table, &index.columns, &index.only))
    };
    let gone = earlier.physical.indexes.iter().filter(|old| {
        old.is_ordered() && !is_key(old) && chosen.indexes.iter().all(|new| new.index != **old)
    });
    let added = chosen.indexes.iter().filter(|new| {
        new.index.is_ordered() && !new.is_key && !earlier.physical.indexes.contains(&new.index)
    });
    (revision.differences.iter().cloned())
        .chain(gone.map(|index| format!("Drop the index on {}", earlier.layout.index_target(index))))
        .chain(added.map(|new| format!("Index {}", chosen.layout.index_target(&new.index))))
        .collect()
}
