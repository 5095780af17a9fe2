//! Measures the unit prices on a server, with one short statement for each.
//!
//! The pricer says how many units of each kind a probe's plan takes. The probes are in such an order that each has one
//! kind of work which the earlier ones lack, so what the known prices leave of its time is the price of that kind.

use std::time::{Duration, Instant};

use super::plan::PlanNode;
use super::pricing::price;
use crate::engine::postgres::prices;
use crate::engine::{
    Access, Arguments, Calibration, Postgres, PostgresTarget, Production, TableSize, Unit, UnitPrices, Value,
};
use crate::sql::Printed;
use crate::{Error, Result};

/// The probes' table. They return about two columns.
const ROWS: usize = 20_000;
const ROW_BYTES: f64 = 85.0;
const COLUMNS: f64 = 2.0;
const ARGUMENT: &str = "7";

/// In each round, each probe is repeated for this long, as the queries of a design are.
const TURN: Duration = Duration::from_millis(2);

/// At least this share of a probe's time goes to the work that it measures, even if noise suggests less.
const LEAST_SHARE: f64 = 0.2;

/// The methods that a probe turns on or off, so that it gets the plan that it is to measure.
const METHODS: [&str; 6] = ["seqscan", "indexscan", "indexonlyscan", "bitmapscan", "hashjoin", "mergejoin"];

struct Probe {
    unit: Unit,
    methods: &'static [&'static str],
    /// The planner must be able to tell its cardinalities.
    sql: &'static str,
}

const PROBES: [Probe; 9] = [
    Probe { unit: Unit::RoundTrip, methods: &[], sql: "SELECT WHERE FALSE" },
    Probe { unit: Unit::ScannedRow, methods: &["seqscan"], sql: "SELECT count(other) FROM xml_probe" },
    Probe {
        unit: Unit::Operation,
        methods: &["seqscan"],
        sql: "SELECT FROM xml_probe WHERE id < 0 OR other < 0 OR id = other + 30000 OR label = '' OR label = '-' OR label ^@ '-'",
    },
    Probe { unit: Unit::OutputRow, methods: &["seqscan"], sql: "SELECT id, label FROM xml_probe LIMIT 2000" },
    Probe {
        unit: Unit::IndexRow,
        methods: &["indexscan"],
        sql: "SELECT count(label) FROM xml_probe WHERE other < 5000",
    },
    Probe {
        unit: Unit::IndexLevel,
        methods: &["indexscan"],
        sql: "SELECT count(b.label) FROM xml_probe a JOIN xml_probe b ON b.id = a.other WHERE a.id < 1000",
    },
    Probe {
        unit: Unit::HashedRow,
        methods: &["seqscan", "hashjoin"],
        sql: "SELECT count(*) FROM xml_probe a JOIN xml_probe b ON b.id = a.other",
    },
    Probe {
        unit: Unit::SortLevel,
        methods: &["seqscan"],
        sql: "SELECT count(*) FROM (SELECT FROM xml_probe ORDER BY other OFFSET 0) AS sorted",
    },
    Probe {
        unit: Unit::PlannedTable,
        methods: &METHODS,
        sql: "SELECT a.label, (SELECT d.label FROM xml_probe d WHERE d.other = a.id ORDER BY d.id LIMIT 1)
              FROM xml_probe a JOIN xml_probe b ON b.other = a.id
              WHERE a.id = $1::text::bigint AND EXISTS (SELECT FROM xml_probe c WHERE c.other = b.id AND c.label > '')
              ORDER BY b.id",
    },
];

/// A probe's best time, and how many units of each kind it takes.
struct Timing {
    unit: Unit,
    work: Vec<(Unit, f64)>,
    nanoseconds: f64,
}

/// Its table is a temporary one, in a transaction that is never committed.
pub struct PostgresCalibration {
    session: Postgres,
    timings: Vec<Timing>,
}

impl PostgresCalibration {
    pub fn start(target: &PostgresTarget) -> Result<Self> {
        let mut session = Postgres::open(&target.for_trial(), Access::Write)?;
        // The table is like one of a design: a value follows ids, NULLs and values of varying length. 7919 is a prime, so `other` has the
        // values of `id` in another order.
        let setup = format!(
            "CREATE TEMPORARY TABLE xml_probe AS
                 SELECT id::bigint, 1::bigint AS parent, 1::bigint AS path, NULL::jsonb AS spellings,
                     'a'::text AS kind, NULL::text AS note, id::text AS code, id::numeric AS amount,
                     repeat(id::text, 8) COLLATE \"C\" AS label, id::bigint * 7919 % {ROWS} AS other
                 FROM generate_series(0, {ROWS} - 1) AS id;
             ALTER TABLE xml_probe ADD PRIMARY KEY (id);
             CREATE UNIQUE INDEX ON xml_probe (other);
             SET LOCAL default_statistics_target = 100; ANALYZE xml_probe;
             SET LOCAL work_mem = '4MB'"
        );
        session.execute(&setup).map_err(|error| {
            error.remedy("use a writable server and a role with TEMPORARY on the database")
        })?;
        // From here on, the session prepares each statement once.
        session.commit()?;
        let timing = |probe: &Probe| {
            Ok(Timing { unit: probe.unit, work: probe.work(&mut session)?, nanoseconds: f64::INFINITY })
        };
        Ok(Self { timings: PROBES.iter().map(timing).collect::<Result<_>>()?, session })
    }
}

impl Calibration for PostgresCalibration {
    fn run_round(&mut self) -> Result<()> {
        for (probe, timing) in PROBES.iter().zip(&mut self.timings) {
            timing.nanoseconds = timing.nanoseconds.min(probe.time(&mut self.session)?);
        }
        Ok(())
    }

    fn prices(&self) -> UnitPrices {
        fit(&self.timings)
    }
}

impl Probe {
    fn work(&self, session: &mut Postgres) -> Result<Vec<(Unit, f64)>> {
        self.configure(session)?;
        let explain = format!("EXPLAIN (FORMAT JSON) {}", self.sql.replace("$1", ARGUMENT));
        let plan = session.first_value(&explain)?.as_deref().and_then(PlanNode::parse);
        let plan = plan.ok_or_else(|| Error::bug("the plan of a probe cannot be read"))?;
        // Costs are linear in the prices, so the cost at a price of 1 for one unit and 0 for the others counts that unit.
        let count = |unit| self.cost(&plan, UnitPrices::default().with(&[(unit, 1.0)]));
        Ok(Unit::KEYWORDS.map(|(_, unit)| (unit, count(unit))).into())
    }

    fn cost(&self, plan: &PlanNode, units: UnitPrices) -> f64 {
        let prices = prices::at(units);
        let size = TableSize { sampled: ROWS as f64, rows: ROWS as f64, width: ROW_BYTES };
        let tables = [("xml_probe", size)].into();
        let production = Production { prices: &prices, tables, sources: [].into(), result_rows: plan.rows };
        let planned = if self.has_parameter() { self.sql.matches("xml_probe").count() } else { 0 };
        let fixed = prices.statement + prices.round_trip + prices.planned_table * planned as f64;
        fixed + price(plan, &production) + plan.rows * (prices.output_row + prices.output_cell * COLUMNS)
    }

    /// The mean nanoseconds of a run, in one round.
    fn time(&self, session: &mut Postgres) -> Result<f64> {
        let parameters = Vec::from_iter(self.has_parameter().then(|| "id".into()));
        let statement = Printed { text: self.sql.into(), parameters };
        let arguments = Arguments::from([("id".into(), Value::Text(ARGUMENT.into()))]);
        self.configure(session)?;
        let mut run = || session.query(&statement, &arguments, &mut |_| Ok(()));
        // The first run warms the caches.
        run()?;
        let (started, mut runs) = (Instant::now(), 0);
        while runs == 0 || started.elapsed() < TURN {
            run()?;
            runs += 1;
        }
        Ok(started.elapsed().as_nanos() as f64 / f64::from(runs))
    }

    fn configure(&self, session: &mut Postgres) -> Result<()> {
        let set = |method| format!("SET LOCAL enable_{method} = {};", self.methods.contains(&method));
        let planning = if self.has_parameter() { "force_custom_plan" } else { "auto" };
        session.execute(&format!("{} SET LOCAL plan_cache_mode = {planning}", METHODS.map(set).concat()))
    }

    fn has_parameter(&self) -> bool {
        self.sql.contains("$1")
    }
}

/// The prices that explain the timings, to two digits. A kind of work that is not measured yet counts as free.
fn fit(timings: &[Timing]) -> UnitPrices {
    let mut prices = UnitPrices::default();
    for Timing { unit, work, nanoseconds } in timings {
        let known: f64 = work.iter().map(|&(kind, count)| count * prices[kind]).sum();
        let count: f64 = work.iter().filter(|(kind, _)| kind == unit).map(|(_, count)| count).sum();
        let price = (nanoseconds - known).max(LEAST_SHARE * nanoseconds) / count.max(1.0);
        prices[*unit] = format!("{price:.1e}").parse().unwrap_or(price);
    }
    prices
}

#[cfg(test)]
mod tests {
    use super::Unit::*;
    use super::*;

    fn fitted([round_trip, scan, join]: [f64; 3]) -> [f64; 3] {
        let timing =
            |unit, work: &[(Unit, f64)], nanoseconds| Timing { unit, work: work.into(), nanoseconds };
        let prices = fit(&[
            timing(RoundTrip, &[(RoundTrip, 1.0)], round_trip),
            timing(ScannedRow, &[(RoundTrip, 1.0), (ScannedRow, 10_000.0)], scan),
            timing(HashedRow, &[(RoundTrip, 1.0), (ScannedRow, 20_000.0), (HashedRow, 10_000.0)], join),
        ]);
        [RoundTrip, ScannedRow, HashedRow].map(|unit| prices[unit])
    }

    #[test]
    fn each_probe_is_charged_only_for_its_own_work() {
        assert_eq!(fitted([30e3, 530e3, 2030e3]), [30e3, 50.0, 100.0]);
    }

    #[test]
    fn a_distant_server_differs_only_in_the_round_trip() {
        assert_eq!(fitted([1000e3, 1500e3, 3000e3]), [1000e3, 50.0, 100.0]);
    }

    #[test]
    fn prices_have_two_digits() {
        assert_eq!(fitted([30_321.0, 531e3, 2037e3]), [30e3, 50.0, 100.0]);
    }

    #[test]
    fn a_disturbed_probe_makes_no_other_price_negative() {
        assert_eq!(fitted([30e3, 5030e3, 2000e3]), [30e3, 500.0, 40.0]);
    }

    #[test]
    fn every_unit_has_one_probe() {
        assert_eq!(PROBES.map(|probe| probe.unit), Unit::KEYWORDS.map(|(_, unit)| unit));
    }
}
