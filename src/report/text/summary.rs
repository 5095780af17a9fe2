//! The sentences and tables that the views share.

use std::fmt;

use super::figures::{NOTICEABLE, change, counted, percent, size, speedup, time};
use crate::report::{Effect, Family, Grid, Index, Report, Revision, Verification, Warning};

/// A decision lists this many queries on each side, and counts the rest.
const EFFECTS_SHOWN: usize = 4;

impl Report {
    /// How the design compares with the deployed one, or else with the baseline.
    pub fn verdict(&self) -> String {
        self.revision.as_ref().map_or_else(|| self.against_baseline(), Revision::verdict)
    }

    fn against_baseline(&self) -> String {
        let Self { design, baseline, .. } = self;
        let gain = speedup(baseline.estimated_ns, design.estimated_ns);
        let (now, before) = (time(design.estimated_ns), time(baseline.estimated_ns));
        if self.queries.is_empty() {
            "With no queries to judge by, the design follows the annotations and the strategy.".into()
        } else if design.strategy == baseline.strategy && self.decisions.is_empty() {
            format!("This is the baseline, {}: an estimated {now} per operation.", baseline.strategy)
        } else if gain.max(1.0 / gain) < NOTICEABLE {
            format!("An estimated {now} per operation, about the same as {}.", baseline.strategy)
        } else {
            let change = change(baseline.estimated_ns, design.estimated_ns);
            format!("An estimated {change} than {}: {now} against {before} per operation.", baseline.strategy)
        }
    }

    pub(in crate::report) fn title(&self) -> String {
        format!("Advice for {} on {} ({})", self.workload, self.engine, self.design.strategy)
    }

    pub(in crate::report) fn footprint(&self) -> String {
        let Self { design, baseline, .. } = self;
        format!(
            "{} and {} take about {} of the {} allowed; {} takes {}.",
            counted(design.tables as u64, "table"),
            counted(design.indexes as u64, "index"),
            size(design.estimated_bytes),
            size(self.space_limit_bytes),
            baseline.strategy,
            size(baseline.estimated_bytes),
        )
    }

    pub(in crate::report) fn basis(&self) -> String {
        let input = &self.input;
        let source = match input.documents {
            0 => "assumed statistics".into(),
            count => format!("{} ({})", counted(count, "document"), size(input.sample_bytes)),
        };
        let which = if self.verification.is_some() {
            "Other figures are estimates"
        } else {
            "Figures are estimates, not measurements"
        };
        format!("{which}: for {} of XML, from {source}.", size(input.xml_bytes))
    }

    /// The paragraphs that follow the verdict in the terminal and Markdown views.
    pub(in crate::report) fn remarks(&self) -> Vec<String> {
        let idle = self.decisions.is_empty().then(|| self.no_decisions().into());
        let more =
            [Some(self.footprint()), self.more_space(), Some(self.basis()), self.annotation_cost(), idle];
        self.findings().into_iter().chain(more.into_iter().flatten()).collect()
    }

    /// The sentence to show if there are no decisions.
    pub(in crate::report) fn no_decisions(&self) -> &'static str {
        match self.revision {
            Some(_) => {
                "The tables and indexes are those of the deployed design, as far as the schema allows."
            }
            None => "The tables are those of hybrid inlining, with any annotations applied.",
        }
    }

    /// The tables of the terminal and Markdown views, with their headings. Empty ones are left out.
    pub(in crate::report) fn grids(&self) -> Vec<(&'static str, Grid)> {
        let grids = [
            ("Decisions", self.decision_grid()),
            ("Cost", self.cost_grid()),
            ("Indexes", self.index_grid()),
            ("Proposals", self.proposal_grid()),
        ];
        let revised =
            self.revision.iter().flat_map(Revision::grids).map(|(heading, _, grid)| (heading, grid));
        let measured = self.verification.iter().flat_map(Verification::grids);
        let all = revised.chain([("Families", Family::grid(&self.families))]).chain(measured).chain(grids);
        all.filter(|(_, grid)| !grid.rows.is_empty()).collect()
    }

    /// The paragraphs that `--baseline`, `--verify` and materialised views add to the verdict.
    pub(in crate::report) fn findings(&self) -> Vec<String> {
        let revised = self.revision.iter().map(Revision::price);
        let measured = self.verification.iter().map(Verification::verdict);
        revised.chain(measured).chain(self.gain_without_views()).collect()
    }

    fn decision_grid(&self) -> Grid {
        let mut grid = Grid::new(&["Decision", "Workload", "Helps", "Hurts"], []);
        for decision in &self.decisions {
            grid.push([
                format!("{} ({})", decision.description, decision.name),
                change(decision.before_ns, decision.after_ns),
                effects(&decision.helps),
                effects(&decision.hurts),
            ]);
        }
        grid
    }

    fn cost_grid(&self) -> Grid {
        let headings = ["Query", "Weight", &self.baseline.strategy, "This design", "Change", "Share"];
        let mut grid = Grid::new(&headings, 1..headings.len());
        let mut push = |name: String, weight: f64, before: u64, after: u64, share: f64| {
            grid.push([
                name,
                weight.to_string(),
                time(before),
                time(after),
                change(before, after),
                percent(share),
            ]);
        };
        for query in &self.queries {
            push(query.name.clone(), query.weight, query.baseline_ns, query.estimated_ns, query.share);
        }
        for write in &self.writes {
            let name = format!("{} {}", write.kind, write.path);
            push(name, write.weight, write.baseline_ns, write.estimated_ns, write.share);
        }
        grid
    }

    /// Leaves out the indexes on parent keys, because every design has them.
    fn index_grid(&self) -> Grid {
        let mut grid = Grid::new(&["Index on", "Size", "Used by"], [1]);
        for Index { definition, estimated_bytes, users, .. } in
            self.indexes.iter().filter(|index| !index.is_key)
        {
            grid.push([definition.clone(), size(*estimated_bytes), users.join(", ")]);
        }
        grid
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.query, change(self.before_ns, self.after_ns))
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location.iter().try_for_each(|location| write!(f, "{location}: "))?;
        f.write_str(&self.message)?;
        self.remedy.iter().try_for_each(|remedy| write!(f, " ({remedy})"))
    }
}

fn effects(effects: &[Effect]) -> String {
    let more = effects.len().checked_sub(EFFECTS_SHOWN).filter(|&more| more > 0);
    let shown = effects.iter().take(EFFECTS_SHOWN).map(ToString::to_string);
    shown.chain(more.map(|more| format!("and {more} more"))).collect::<Vec<_>>().join("\n")
}
