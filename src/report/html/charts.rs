//! The two step charts: cost against space, and cost against the number of mappings costed. Positions are in percent,
//! so that a chart can have any width while its text keeps its size.

use indicatif::HumanCount;

use super::axis::Axis;
use crate::report::Report;
use crate::report::text::figures::{size, time};

/// The space limit is drawn only within this factor of the largest design. Beyond that it would squeeze the designs
/// into a corner.
const NEAR: u64 = 2;
/// Labels need this many percent of the width, or of the height, between them.
const ROOM: (f64, f64) = (3.0, 8.0);

pub(super) struct Chart {
    pub across: &'static str,
    pub upward: &'static str,
    pub x_ticks: Vec<(f64, String)>,
    pub y_ticks: Vec<(f64, String)>,
    /// The corners of the line, as SVG lists them.
    pub line: String,
    pub dots: Vec<Dot>,
    pub limit: Option<f64>,
}

pub(super) struct Dot {
    pub x: f64,
    pub y: f64,
    pub class: &'static str,
    pub label: String,
    pub title: String,
}

/// A design's cost, at its size or at the number of mappings costed so far.
struct Point {
    across: u64,
    nanoseconds: u64,
    class: &'static str,
    label: String,
}

impl Chart {
    pub fn space(report: &Report) -> Option<Self> {
        let largest = report.space.last()?.estimated_bytes;
        let point = |(number, point): (usize, &crate::report::SpacePoint)| Point {
            across: point.estimated_bytes,
            nanoseconds: point.estimated_ns,
            class: if point.is_advice { "own" } else { "other" },
            label: (number + 1).to_string(),
        };
        let points: Vec<Point> = report.space.iter().enumerate().map(point).collect();
        let (across, nanoseconds) = (report.baseline.estimated_bytes, report.baseline.estimated_ns);
        let baseline = Point { across, nanoseconds, class: "base", label: "baseline".into() };
        let baseline = Some(baseline).filter(|_| report.baseline.strategy != report.design.strategy);
        let limit = Some(report.space_limit_bytes).filter(|&limit| limit <= largest.saturating_mul(NEAR));
        let (chart, x) = Self::new(("Size", size), points, baseline, limit);
        Some(Self { limit: limit.map(|limit| x.at(limit)), ..chart })
    }

    pub fn course(report: &Report) -> Option<Self> {
        let (first, count) = (report.decisions.first()?, report.decisions.len());
        let start = Point { across: 0, nanoseconds: first.before_ns, class: "base", label: String::new() };
        let steps = report.decisions.iter().zip(1..).map(|(decision, number)| Point {
            across: decision.candidates as u64,
            nanoseconds: decision.after_ns,
            class: if number == count { "own" } else { "other" },
            label: number.to_string(),
        });
        let (points, end) = ([start].into_iter().chain(steps).collect(), report.search.candidates as u64);
        Some(Self::new(("Mappings costed", |count| HumanCount(count).to_string()), points, None, Some(end)).0)
    }

    /// The line goes through `points` and on to `end`. The point `apart` is drawn but not connected.
    fn new(
        (across, spell): (&'static str, fn(u64) -> String),
        points: Vec<Point>,
        apart: Option<Point>,
        end: Option<u64>,
    ) -> (Self, Axis) {
        let all = || apart.iter().chain(&points);
        let x = Axis::around(&all().map(|point| point.across).chain(end).collect::<Vec<_>>());
        let y = Axis::of_times(&all().map(|point| point.nanoseconds).collect::<Vec<_>>());
        let down = |nanoseconds: u64| ((100.0 - y.at(nanoseconds)) * 10.0).round() / 10.0;
        let ends = points.iter().skip(1).map(|next| next.across).map(Some).chain([end]);
        let treads = points.iter().zip(ends).map(|(point, end)| {
            let (level, end) = (down(point.nanoseconds), end.unwrap_or_default().max(point.across));
            format!("{},{level} {},{level}", x.at(point.across), x.at(end))
        });
        let dot = |point: &Point| Dot {
            x: x.at(point.across),
            y: down(point.nanoseconds),
            class: point.class,
            label: point.label.clone(),
            title: format!("{across}: {}. {} per operation.", spell(point.across), time(point.nanoseconds)),
        };
        let chart = Self {
            across,
            upward: if y.is_logarithmic { "Time per operation, logarithmic" } else { "Time per operation" },
            x_ticks: x.ticks.iter().map(|&tick| (x.at(tick), spell(tick))).collect(),
            y_ticks: y.ticks.iter().map(|&tick| (down(tick), time(tick))).collect(),
            line: treads.collect::<Vec<_>>().join(" "),
            dots: without_crowded_labels(all().map(dot).collect()),
            limit: None,
        };
        (chart, x)
    }
}

/// Removes labels that would overlap. The advice's label has priority, and then the earlier ones.
fn without_crowded_labels(mut dots: Vec<Dot>) -> Vec<Dot> {
    let mut taken: Vec<_> = dots.iter().filter(|dot| dot.class == "own").map(|dot| (dot.x, dot.y)).collect();
    for dot in dots.iter_mut().filter(|dot| dot.class != "own" && !dot.label.is_empty()) {
        match taken.iter().any(|(x, y)| (dot.x - x).abs() < ROOM.0 && (dot.y - y).abs() < ROOM.1) {
            true => dot.label.clear(),
            false => taken.push((dot.x, dot.y)),
        }
    }
    dots
}
