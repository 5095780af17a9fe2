//! The report's section on annotations: what they cost, and the proposals that propagating them gives.

use serde::Serialize;

use super::risks;
use crate::annotate::{Objection, ProposalFormatter, settings};
use crate::error::Notice;
use crate::report::text::figures::{
    NOTICEABLE, change, counted, growth, shortened, size, speedup, time, whole,
};
use crate::report::{Grid, Report};
use crate::search::{Advice, ProposalTrial, Verdict};
use crate::workload::{Annotation, Workload};

/// The terminal and Markdown views list this many proposals, and shorten a path to [`PATH_SHOWN`] characters.
const PROPOSALS_SHOWN: usize = 10;
const PATH_SHOWN: usize = 120;

#[derive(Debug, Clone, Serialize)]
pub struct Annotations {
    /// The annotations in the workload file.
    pub given: Vec<Given>,
    /// What the same strategy advises without the annotations. `None` if that design could not be found.
    pub unconstrained: Option<Unconstrained>,
    pub proposals: Vec<Proposal>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Given {
    pub path: String,
    pub settings: String,
    pub location: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Unconstrained {
    pub estimated_ns: u64,
    pub estimated_bytes: u64,
    pub tables: usize,
}

#[derive(Debug, Clone, Serialize)]
pub struct Proposal {
    /// An XPath for its elements, as `reject` takes it.
    pub path: String,
    pub settings: String,
    /// The entries to paste under `annotations`.
    pub entries: Vec<String>,
    /// The path of the annotated element that it resembles, and the location of that annotation.
    pub source: String,
    pub source_location: Option<String>,
    pub similarity: f64,
    /// The number of GAS's contraction rounds before it was found.
    pub contractions: u32,
    /// `applied`, `suggested`, `declined`, `outranked`, `forbidden`, `rejected` or `untested`.
    pub status: &'static str,
    pub reason: Option<String>,
    pub effect: Option<ProposalEffect>,
}

/// Times are for one operation of the workload, and are absent if it has no queries.
#[derive(Debug, Clone, Serialize)]
pub struct ProposalEffect {
    pub before_ns: Option<u64>,
    pub after_ns: Option<u64>,
    pub before_bytes: u64,
    pub after_bytes: u64,
}

impl Annotations {
    /// `None` if the user has made no decisions.
    pub(in crate::report) fn new(advice: &Advice) -> Option<Self> {
        advice.input.decisions.free.as_ref()?;
        let unconstrained = advice.annotation_effects.unconstrained.map(|free| Unconstrained {
            estimated_ns: whole(free.cost),
            estimated_bytes: whole(free.bytes),
            tables: free.tables,
        });
        let mut proposals: Vec<_> =
            advice.annotation_effects.trials.iter().map(|trial| proposal(advice, trial)).collect();
        let gain =
            |proposal: &Proposal| proposal.times().map_or(1.0, |(before, after)| speedup(before, after));
        let is_open = |proposal: &Proposal| matches!(proposal.status, "applied" | "suggested");
        proposals.sort_by(|a, b| is_open(b).cmp(&is_open(a)).then(gain(b).total_cmp(&gain(a))));
        let workload = &advice.input.workload;
        let given = workload.annotations.iter().map(|annotation| given(annotation, workload)).collect();
        Some(Self { given, unconstrained, proposals })
    }
}

impl Proposal {
    /// Its status, with the reason.
    pub(in crate::report) fn outcome(&self) -> String {
        self.reason.as_ref().map_or(self.status.into(), |reason| format!("{}: {reason}", self.status))
    }

    pub(in crate::report) fn consequence(&self) -> String {
        let Some(ProposalEffect { before_bytes, after_bytes, .. }) = self.effect else {
            return String::new();
        };
        let space = growth(before_bytes, after_bytes);
        let speed = self.times().map(|(before, after)| change(before, after));
        speed.into_iter().chain(space).collect::<Vec<_>>().join(", ")
    }

    fn times(&self) -> Option<(u64, u64)> {
        self.effect.as_ref().and_then(|effect| effect.before_ns.zip(effect.after_ns))
    }
}

impl Report {
    pub(in crate::report) fn proposals(&self) -> &[Proposal] {
        self.annotations.as_ref().map_or(&[], |annotations| &annotations.proposals)
    }

    /// A sentence that compares the design with the advice without annotations.
    pub(in crate::report) fn annotation_cost(&self) -> Option<String> {
        let free = self.annotations.as_ref()?.unconstrained.as_ref()?;
        let gain = speedup(free.estimated_ns, self.design.estimated_ns);
        let verdict = match gain.max(1.0 / gain) < NOTICEABLE {
            true => "about as fast as".into(),
            false => format!("{} than", change(free.estimated_ns, self.design.estimated_ns)),
        };
        Some(format!(
            "With your annotations the design is {verdict} the advice without them: {} per operation, {} in {}.",
            time(free.estimated_ns),
            size(free.estimated_bytes),
            counted(free.tables as u64, "table"),
        ))
    }

    pub(in crate::report) fn proposal_grid(&self) -> Grid {
        let mut grid = Grid::new(&["Proposal", "Like", "Similarity", "Effect", "Status"], [2]);
        for proposal in self.proposals().iter().take(PROPOSALS_SHOWN) {
            let what = format!("{}\n{}", shortened(&proposal.path, PATH_SHOWN), proposal.settings);
            grid.push([
                what,
                proposal.source.clone(),
                format!("{:.2}", proposal.similarity),
                proposal.consequence(),
                proposal.outcome(),
            ]);
        }
        if let Some(more @ 1..) = self.proposals().len().checked_sub(PROPOSALS_SHOWN) {
            grid.push(
                [format!("and {more} more in report.html")].into_iter().chain([const { String::new() }; 4]),
            );
        }
        grid
    }

    /// The applied and suggested proposals, as a YAML block to paste into the workload. Empty if there are none.
    pub(in crate::report) fn proposal_block(&self) -> String {
        let worthy =
            self.proposals().iter().filter(|proposal| matches!(proposal.status, "applied" | "suggested"));
        worthy.flat_map(|proposal| &proposal.entries).map(|entry| format!("  - {entry}\n")).collect()
    }
}

fn given(annotation: &Annotation, workload: &Workload) -> Given {
    let named = [
        ("table", &annotation.table),
        ("column", &annotation.column),
        ("type", &annotation.value_type.map(|value_type| value_type.to_string())),
    ]
    .map(|(key, value)| value.as_ref().map(|value| format!("{key}: {value}")));
    let all = [Some(settings(annotation))]
        .into_iter()
        .chain(named)
        .chain([annotation.is_final.then(|| "final: true".into())]);
    let settings = all.flatten().filter(|setting| !setting.is_empty()).collect::<Vec<_>>().join(", ");
    Given { path: annotation.text.clone(), settings, location: location(annotation, workload) }
}

fn location(annotation: &Annotation, workload: &Workload) -> Option<String> {
    risks::portable(&Notice::new("").at(annotation.location.clone()), workload).location
}

fn proposal(advice: &Advice, ProposalTrial { proposal, verdict, effect }: &ProposalTrial) -> Proposal {
    let (paths, workload) = (&advice.input.paths, &advice.input.workload);
    let formatter = ProposalFormatter { paths, namespaces: &workload.namespaces };
    let (status, reason) = match (&proposal.objection, verdict) {
        (Some(Objection::Rejected), _) => ("rejected", None),
        (Some(Objection::Outranked), _) => {
            ("outranked", Some("it cannot stand beside one that ranks higher"))
        }
        (Some(Objection::Forbidden(reason)), _) => ("forbidden", Some(*reason)),
        (None, Verdict::Impossible(reason)) => ("forbidden", Some(&**reason)),
        (None, Verdict::Applied) => ("applied", None),
        (None, Verdict::Suggested) => ("suggested", None),
        (None, Verdict::Costly) => ("declined", Some("it costs more")),
        (None, Verdict::OverLimit) => ("declined", Some("it breaks the space limit")),
        (None, Verdict::Untested) => ("untested", Some("the search was cut short")),
    };
    let cost = |cost: f64| (!workload.queries.is_empty()).then(|| whole(cost));
    Proposal {
        path: formatter.path(&proposal.paths),
        settings: proposal.annotations.iter().map(settings).collect::<Vec<_>>().join("; "),
        entries: formatter.entries(proposal),
        source: paths[proposal.source].display.to_string(),
        source_location: proposal.annotations.first().and_then(|annotation| location(annotation, workload)),
        similarity: (proposal.similarity * 1000.0).round() / 1000.0,
        contractions: proposal.round,
        status,
        reason: reason.map(String::from),
        effect: effect.map(|[before, after]| ProposalEffect {
            before_ns: cost(before.0),
            after_ns: cost(after.0),
            before_bytes: whole(before.1),
            after_bytes: whole(after.1),
        }),
    }
}
