//! The part of the report on annotations: what they cost, and the proposals that spreading them gives.

use serde::Serialize;

use super::figures::{NOTICEABLE, change, counted, growth, shortened, size, speedup, time, whole};
use super::{Grid, Report, risks};
use crate::annotate::{Objection, Speller, settings};
use crate::error::Notice;
use crate::search::{Advice, ProposalTrial, Verdict};
use crate::workload::{Annotation, Workload};

/// The short views list so many proposals, and show so many characters of a path.
const PROPOSALS_SHOWN: usize = 10;
const PATH_SHOWN: usize = 120;

#[derive(Debug, Clone, Serialize)]
pub struct Annotations {
    /// Those of the workload file.
    pub given: Vec<Given>,
    /// What the same strategy advises without them, unless that could not be found.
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
    /// The path of the annotated element that it is like, and where that annotation is written.
    pub source: String,
    pub source_location: Option<String>,
    pub similarity: f64,
    /// How many contractions it took to find it.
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
    /// `None` if the user has decided nothing.
    pub(super) fn new(advice: &Advice) -> Option<Self> {
        advice.input.decisions.free.as_ref()?;
        let unconstrained = advice.annotation_effects.unconstrained.map(|free| Unconstrained {
            estimated_ns: whole(free.cost),
            estimated_bytes: whole(free.bytes),
            tables: free.tables,
        });
        let mut proposals: Vec<_> =
            advice.annotation_effects.trials.iter().map(|trial| proposal(advice, trial)).collect();
        let gain = |own: &Proposal| own.times().map_or(1.0, |(before, after)| speedup(before, after));
        let is_open = |own: &Proposal| matches!(own.status, "applied" | "suggested");
        proposals.sort_by(|a, b| is_open(b).cmp(&is_open(a)).then(gain(b).total_cmp(&gain(a))));
        let workload = &advice.input.workload;
        let given = workload.annotations.iter().map(|own| given(own, workload)).collect();
        Some(Self { given, unconstrained, proposals })
    }
}

impl Proposal {
    /// Its status, with the reason.
    pub(super) fn outcome(&self) -> String {
        self.reason.as_ref().map_or(self.status.into(), |reason| format!("{}: {reason}", self.status))
    }

    pub(super) fn consequence(&self) -> String {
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
    pub(super) fn proposals(&self) -> &[Proposal] {
        self.annotations.as_ref().map_or(&[], |own| &own.proposals)
    }

    /// How the design compares with the advice that no annotation constrains.
    pub(super) fn annotation_cost(&self) -> Option<String> {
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

    pub(super) fn proposal_grid(&self) -> Grid {
        let mut grid = Grid::new(&["Proposal", "Like", "Similarity", "Effect", "Status"], [2]);
        for own in self.proposals().iter().take(PROPOSALS_SHOWN) {
            let what = format!("{}\n{}", shortened(&own.path, PATH_SHOWN), own.settings);
            grid.push([
                what,
                own.source.clone(),
                format!("{:.2}", own.similarity),
                own.consequence(),
                own.outcome(),
            ]);
        }
        if let Some(more @ 1..) = self.proposals().len().checked_sub(PROPOSALS_SHOWN) {
            grid.push(
                [format!("and {more} more in report.html")].into_iter().chain([const { String::new() }; 4]),
            );
        }
        grid
    }

    /// The proposals that are worth having, as a block to paste into the workload. Empty if there is none.
    pub(super) fn proposal_block(&self) -> String {
        let worthy = self.proposals().iter().filter(|own| matches!(own.status, "applied" | "suggested"));
        worthy.flat_map(|own| &own.entries).map(|entry| format!("  - {entry}\n")).collect()
    }
}

fn given(own: &Annotation, workload: &Workload) -> Given {
    let named = [
        ("table", &own.table),
        ("column", &own.column),
        ("type", &own.value_type.map(|own| own.to_string())),
    ]
    .map(|(key, value)| value.as_ref().map(|value| format!("{key}: {value}")));
    let all =
        [Some(settings(own))].into_iter().chain(named).chain([own.is_final.then(|| "final: true".into())]);
    let settings = all.flatten().filter(|own| !own.is_empty()).collect::<Vec<_>>().join(", ");
    Given { path: own.text.clone(), settings, location: location(own, workload) }
}

fn location(annotation: &Annotation, workload: &Workload) -> Option<String> {
    risks::portable(&Notice::new("").at(annotation.location.clone()), workload).location
}

fn proposal(advice: &Advice, ProposalTrial { proposal, verdict, effect }: &ProposalTrial) -> Proposal {
    let (places, workload) = (&advice.input.places, &advice.input.workload);
    let speller = Speller { places, namespaces: &workload.namespaces };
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
        path: speller.path(&proposal.places),
        settings: proposal.annotations.iter().map(settings).collect::<Vec<_>>().join("; "),
        entries: speller.entries(proposal),
        source: places[proposal.source].path.to_string(),
        source_location: proposal.annotations.first().and_then(|own| location(own, workload)),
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
