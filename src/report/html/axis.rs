//! The scale of a chart, with round figures to mark on it.

/// Figures that lie further apart than this factor get a logarithmic axis.
const WIDE: f64 = 20.0;
/// The most intervals between ticks. More would crowd a narrow screen.
const INTERVALS: f64 = 4.0;

pub(super) struct Axis {
    /// In ascending order, and evenly spaced from one end of the axis to the other.
    pub ticks: Vec<u64>,
    pub is_logarithmic: bool,
}

impl Axis {
    /// An axis for times. It is linear from zero, unless their range is so wide that it must be logarithmic.
    pub fn of_times(times: &[u64]) -> Self {
        let (low, high) = bounds(times);
        if high < WIDE * low.max(1.0) {
            Self::linear(0.0, high)
        } else {
            Self::logarithmic(low.max(1.0), high)
        }
    }

    /// A linear axis that is just wide enough for `figures`.
    pub fn around(figures: &[u64]) -> Self {
        let (low, high) = bounds(figures);
        // A narrower range would give several ticks the same label.
        Self::linear(low.min(high * 0.8), high)
    }

    /// The position of `figure`, in percent of the axis's length.
    pub fn at(&self, figure: u64) -> f64 {
        let scale =
            |figure: u64| if self.is_logarithmic { (figure.max(1) as f64).ln() } else { figure as f64 };
        let (low, high) = (scale(self.ticks[0]), scale(self.ticks[self.ticks.len() - 1]));
        ((scale(figure) - low) / (high - low) * 1000.0).round() / 10.0
    }

    fn linear(low: f64, high: f64) -> Self {
        let least = ((high - low) / INTERVALS).max(1.0);
        let decade = 10f64.powi(least.log10().floor() as i32);
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least).unwrap_or(10.0) * decade;
        let first = (low / step).floor() as u64;
        let last = ((high / step).ceil() as u64).max(first + 1);
        Self {
            ticks: (first..=last).map(|tick| tick.saturating_mul(step as u64)).collect(),
            is_logarithmic: false,
        }
    }

    fn logarithmic(low: f64, high: f64) -> Self {
        let (first, last) = (low.log10().floor() as u32, high.log10().ceil() as u32);
        let step = (f64::from(last - first) / INTERVALS).ceil() as u32;
        let ticks = (0..=(last - first).div_ceil(step)).map(|tick| 10u64.saturating_pow(first + tick * step));
        Self { ticks: ticks.collect(), is_logarithmic: true }
    }
}

fn bounds(figures: &[u64]) -> (f64, f64) {
    let bound = |figure: Option<&u64>| figure.copied().unwrap_or_default() as f64;
    (bound(figures.iter().min()), bound(figures.iter().max()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        assert_eq!(Axis::of_times(&[240, 1200]).ticks, [0, 500, 1000, 1500]);
        assert_eq!(Axis::of_times(&[36, 6800]).ticks, [10, 100, 1000, 10_000]);
        assert_eq!(Axis::around(&[62, 110]).ticks, [60, 80, 100, 120]);
    }

    #[test]
    fn any_figures_lie_on_their_axis() {
        for figures in [&[0][..], &[7, 7], &[0, 1], &[0, 50_000], &[999, 1000], &[3, u64::MAX], &[u64::MAX]] {
            for axis in [Axis::of_times(figures), Axis::around(figures)] {
                assert!(
                    figures.iter().all(|&figure| (0.0..=100.0).contains(&axis.at(figure))),
                    "{figures:?}"
                );
            }
        }
    }
}
