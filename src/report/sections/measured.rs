//! Estimates beside measurements: the part of a report that `--verify` adds, and all that `compare` prints.

use serde::Serialize;

use super::risks;
use crate::Result;
use crate::engine::UnitPrices;
use crate::report::text::figures::{change, counted, size, time, whole};
use crate::report::{Grid, Report, Warning, printable};
use crate::search::{self, Advice, AdvisorInput, Contender, Objection, SearchStats, rank_correlation};

/// Times and sizes are for the sample as it is, whatever the workload's `scale`.
#[derive(Debug, Clone, Serialize)]
pub struct Measurements {
    pub designs: Vec<MeasuredDesign>,
    /// Spearman's coefficient between the estimated and the measured time of each query on each design.
    pub rank_correlation: Option<f64>,
    /// The server's prices, on which these estimates are based.
    pub prices: Option<UnitPrices>,
}

#[derive(Debug, Clone, Serialize)]
pub struct MeasuredDesign {
    pub name: String,
    /// Only in a comparison.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchEffort>,
    pub tables: usize,
    pub indexes: usize,
    pub load_ns: Measured,
    pub estimated_bytes: u64,
    pub measured_bytes: Measured,
    /// The weighted mean over the queries.
    pub estimated_ns: u64,
    pub measured_ns: Measured,
    /// The cost that writes and view refreshes add to the mean operation. Neither is measured.
    pub estimated_writing_ns: u64,
    /// Why it is not the advice, if it is clearly faster.
    pub objection: Option<Objection>,
    pub queries: Vec<MeasuredQuery>,
}

#[derive(Debug, Clone, Serialize)]
pub struct MeasuredQuery {
    pub name: String,
    pub weight: f64,
    pub estimated_ns: u64,
    pub measured_ns: Measured,
}

/// A figure that was observed, and not estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Measured(pub u64);

#[derive(Debug, Clone, Serialize)]
pub struct SearchEffort {
    pub time_ns: Measured,
    pub candidates: usize,
    pub cut_short: bool,
    /// The cost that the strategy minimised: the mean per operation, at the workload's `scale`.
    pub estimated_ns: u64,
    pub estimated_bytes: u64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Verification {
    /// The name of the recommended design. The first of the measured designs is the one with the lowest estimate.
    pub recommended: String,
    #[serde(flatten)]
    pub measurements: Measurements,
}

#[derive(Debug, Clone, Serialize)]
pub struct Comparison {
    pub format_version: u32,
    pub workload: String,
    pub engine: &'static str,
    pub sample_bytes: u64,
    pub scale: f64,
    pub space_limit_bytes: u64,
    #[serde(flatten)]
    pub measurements: Measurements,
    /// The strategies that have no design for this workload, each with the reason.
    pub refused: Vec<Refusal>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Refusal {
    pub strategy: String,
    #[serde(flatten)]
    pub reason: Warning,
}

impl Comparison {
    pub fn new(
        search::Comparison { input, engine, contenders, prices, searches, refused }: &search::Comparison,
    ) -> Self {
        let mut measurements = Measurements::new(input, contenders, *prices);
        for (design, &SearchStats { time, candidates, cut_short, cost, bytes }) in
            measurements.designs.iter_mut().zip(searches)
        {
            let (estimated_ns, estimated_bytes) = (whole(cost), whole(bytes));
            design.search = Some(SearchEffort {
                time_ns: time.into(),
                candidates,
                cut_short,
                estimated_ns,
                estimated_bytes,
            });
        }
        let refusal = |(strategy, notice): &(search::Strategy, _)| Refusal {
            strategy: strategy.to_string(),
            reason: risks::portable(notice, &input.workload),
        };
        Self {
            format_version: Report::FORMAT_VERSION,
            workload: input.workload.name.clone(),
            engine: engine.name(),
            sample_bytes: input.profile.bytes,
            scale: input.workload.scale,
            space_limit_bytes: whole(input.space_limit()),
            measurements,
            refused: refused.iter().map(refusal).collect(),
        }
    }

    pub fn to_json(&self) -> Result<String> {
        crate::report::to_json(self)
    }

    pub fn to_terminal(&self) -> String {
        let Self { workload, engine, measurements, .. } = self;
        let mut text =
            format!("{} on {engine}, measured on {} of XML\n", printable(workload), size(self.sample_bytes));
        for grid in [measurements.design_grid(), measurements.query_grid()] {
            text.extend((!grid.rows.is_empty()).then(|| format!("\n{}", grid.to_terminal())));
        }
        text += &format!("\nEstimates are in brackets. {}\n", measurements.agreement());
        for (name, search) in
            measurements.designs.iter().filter_map(|design| Some((&design.name, design.search.as_ref()?)))
        {
            text.extend(search.cut_short.then(|| format!("{name} was cut short.\n")));
            text.extend(
                (search.estimated_bytes > self.space_limit_bytes).then(|| {
                    format!("{name} is over the space limit of {}.\n", size(self.space_limit_bytes))
                }),
            );
        }
        text
    }
}

impl Verification {
    pub(in crate::report) fn new(advice: &Advice) -> Option<Self> {
        let search::Verification { contenders, recommended, objections, prices } =
            advice.verification.as_ref()?;
        let mut measurements = Measurements::new(&advice.input, contenders, *prices);
        measurements
            .designs
            .iter_mut()
            .zip(objections)
            .for_each(|(design, &objection)| design.objection = objection);
        Some(Self { recommended: contenders[*recommended].name.clone(), measurements })
    }

    /// Whether measurement chose a different design than the estimates did.
    pub(in crate::report) fn has_overturned(&self) -> bool {
        self.measurements.designs[0].name != self.recommended
    }

    /// The recommended design, and the design to compare it with.
    pub(in crate::report) fn rivals(&self) -> (&MeasuredDesign, Option<&MeasuredDesign>) {
        let designs = &self.measurements.designs;
        let recommended =
            designs.iter().find(|design| design.name == self.recommended).unwrap_or(&designs[0]);
        (recommended, if self.has_overturned() { designs.first() } else { designs[1..].last() })
    }

    pub(in crate::report) fn grids(&self) -> [(&'static str, Grid); 2] {
        let all = &self.measurements;
        [("Measured designs", all.design_grid()), ("Measured queries", all.query_grid())]
    }

    pub(in crate::report) fn verdict(&self) -> String {
        let (recommended, other) = self.rivals();
        let against = other.map_or(String::new(), |other| {
            format!(
                "; against {} that is {}",
                other.name,
                change(other.measured_ns.0, recommended.measured_ns.0)
            )
        });
        let choice = match self.has_overturned() {
            true => format!(
                "Measurement overturns the estimates, and the advice is {}. It takes",
                recommended.name
            ),
            false => "Measured, this design takes".into(),
        };
        let objections: String =
            self.measurements.designs.iter().filter_map(MeasuredDesign::why_not).collect();
        format!(
            "{choice} {} per query on the sample{against}. {objections}{} Beside a measurement, the estimate is in brackets.",
            time(recommended.measured_ns.0),
            self.measurements.agreement()
        )
    }
}

impl MeasuredDesign {
    fn why_not(&self) -> Option<String> {
        let reason = match self.objection? {
            Objection::Fixed => "a fixed strategy is never overruled",
            Objection::Space => "it is over the space limit",
            Objection::Writing => "its writes and views are estimated to use up the lead",
        };
        Some(format!("Queries are faster on {}, but {reason}. ", self.name))
    }
}

impl Measurements {
    fn new(input: &AdvisorInput, contenders: &[Contender], prices: Option<UnitPrices>) -> Self {
        let queries = &input.workload.queries;
        let total: f64 = queries.iter().map(|query| query.weight).sum();
        let design = |Contender { name, tables, indexes, estimated, measured }: &Contender| {
            let queries: Vec<MeasuredQuery> = (queries.iter().zip(&estimated.queries).zip(&measured.queries))
                .map(|((query, estimate), &time)| MeasuredQuery {
                    name: query.name.clone(),
                    weight: query.weight,
                    estimated_ns: whole(*estimate),
                    measured_ns: time.into(),
                })
                .collect();
            let mean = |of: fn(&MeasuredQuery) -> u64| {
                whole(queries.iter().map(|query| of(query) as f64 * query.weight / total).sum())
            };
            MeasuredDesign {
                name: name.clone(),
                search: None,
                tables: *tables,
                indexes: *indexes,
                load_ns: measured.load.into(),
                estimated_bytes: whole(estimated.bytes),
                measured_bytes: Measured(measured.bytes),
                estimated_ns: mean(|query| query.estimated_ns),
                measured_ns: Measured(mean(|query| query.measured_ns.0)),
                estimated_writing_ns: whole(estimated.writing),
                objection: None,
                queries,
            }
        };
        Self {
            designs: contenders.iter().map(design).collect(),
            rank_correlation: rank_correlation(contenders),
            prices,
        }
    }

    fn agreement(&self) -> String {
        let alike = (self.designs.len() > 1)
            .then(|| format!("The answers of {} agree.", counted(self.designs.len() as u64, "design")));
        let ranks = self
            .rank_correlation
            .map(|rho| format!("The rank correlation of estimated and measured times is {rho:.2}."));
        alike.into_iter().chain(ranks).collect::<Vec<_>>().join(" ")
    }

    fn design_grid(&self) -> Grid {
        let has_search = self.designs.iter().any(|design| design.search.is_some());
        let headings =
            ["Design", "Search", "Load", "Tables", "Indexes", "Size", "Per query", "Against the first"];
        let headings: Vec<&str> =
            headings.into_iter().filter(|&heading| has_search || heading != "Search").collect();
        let mut grid = Grid::new(&headings, 1..headings.len());
        for (number, design) in self.designs.iter().enumerate() {
            let search = design.search.as_ref().map(|search| time(search.time_ns.0));
            grid.push([design.name.clone()].into_iter().chain(search).chain([
                time(design.load_ns.0),
                design.tables.to_string(),
                design.indexes.to_string(),
                beside(design.measured_bytes, design.estimated_bytes, size),
                beside(design.measured_ns, design.estimated_ns, time),
                if number == 0 {
                    String::new()
                } else {
                    change(self.designs[0].measured_ns.0, design.measured_ns.0)
                },
            ]));
        }
        grid
    }

    fn query_grid(&self) -> Grid {
        let names = self.designs.iter().map(|design| &*design.name);
        let headings: Vec<&str> = ["Query", "Weight"].into_iter().chain(names).collect();
        let mut grid = Grid::new(&headings, 1..headings.len());
        for (number, query) in self.designs.iter().take(1).flat_map(|first| &first.queries).enumerate() {
            let times = self.designs.iter().map(|design| &design.queries[number]);
            let times = times.map(|query| beside(query.measured_ns, query.estimated_ns, time));
            grid.push([query.name.clone(), query.weight.to_string()].into_iter().chain(times));
        }
        grid
    }
}

impl From<std::time::Duration> for Measured {
    fn from(time: std::time::Duration) -> Self {
        Self(time.as_nanos() as u64)
    }
}

fn beside(measured: Measured, estimated: u64, spell: fn(u64) -> String) -> String {
    format!("{} ({})", spell(measured.0), spell(estimated))
}
