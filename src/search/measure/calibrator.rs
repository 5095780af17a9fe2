//! Measures a server's prices between the rounds in which designs are timed, so that both meet the same load.

use crate::Result;
use crate::engine::{Calibration, Prices, Target, Unit};
use crate::workload::Workload;

pub struct Calibrator {
    /// The prices that are settled. They prevail over those that are being measured.
    given: Vec<(Unit, f64)>,
    running: Option<Box<dyn Calibration>>,
}

impl Calibrator {
    /// Takes one of the free `connections`. If there is only one, it measures at once and gives that back.
    pub fn start(workload: &Workload, database: &Target, connections: &mut usize) -> Result<Self> {
        let (mut given, mut running) = (workload.prices.clone(), None);
        if given.len() < Unit::KEYWORDS.len() && *connections > 1 {
            running = database.calibration()?;
            *connections -= usize::from(running.is_some());
        } else if given.len() < Unit::KEYWORDS.len()
            && let Some(measured) = database.calibrate()?
        {
            given = measured.with(&given).by_unit().into();
        }
        Ok(Self { given, running })
    }

    pub fn take_turn(&mut self) -> Result<()> {
        self.running.iter_mut().try_for_each(|calibration| calibration.run_round())
    }

    /// Closes its connection.
    pub fn finish(self, database: &Target) -> Prices {
        let measured = self.running.map(|calibration| calibration.prices().with(&self.given));
        database.engine().prices(&measured.map_or(self.given, |units| units.by_unit().into()))
    }
}
