//! Formats numbers, times and sizes for people to read.

use indicatif::HumanCount;

/// Estimates are rough, so a change by a smaller factor is not reported as an effect.
pub const NOTICEABLE: f64 = 1.05;

/// `1 row`, `1,200 rows`, `2 indexes`.
pub fn counted(count: u64, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('x') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", HumanCount(count))
}

pub fn time(nanoseconds: u64) -> String {
    in_units(nanoseconds, &["ns", "µs", "ms", "s"])
}

pub fn size(bytes: u64) -> String {
    in_units(bytes, &["B", "kB", "MB", "GB", "TB"])
}

/// A share in percent. Only exactly 0 and exactly 1 are shown as 0% and 100%.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        few if few > 0.0 && few < 1.0 => "<1%".into(),
        most if most > 99.0 && most < 100.0 => ">99%".into(),
        other => format!("{other:.0}%"),
    }
}

/// `3.2× faster`, `4% slower` or `the same`.
pub fn change(before: u64, after: u64) -> String {
    let gain = speedup(before, after);
    let direction = if gain > 1.0 { "faster" } else { "slower" };
    match gain.max(1.0 / gain) {
        factor @ 1.1.. => format!("{}× {direction}", rounded(factor)),
        factor @ 1.01.. => format!("{} {direction}", percent(factor - 1.0)),
        _ => "the same".into(),
    }
}

/// `3.1 MB larger`, or `None` for the same size.
pub fn growth(before: u64, after: u64) -> Option<String> {
    let direction = if after > before { "larger" } else { "smaller" };
    (after != before).then(|| format!("{} {direction}", size(after.abs_diff(before))))
}

/// The first `most` characters of `text`, with an ellipsis if it has more.
pub fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// Rounds an estimate. Its fraction means nothing, and its last digits differ between machines.
pub fn whole(figure: f64) -> u64 {
    figure.round() as u64
}

pub fn speedup(before: u64, after: u64) -> f64 {
    before.max(1) as f64 / after.max(1) as f64
}

fn in_units(amount: u64, units: &[&str]) -> String {
    let (mut figure, mut unit) = (amount as f64, 0);
    while figure >= 999.5 && unit + 1 < units.len() {
        (figure, unit) = (figure / 1000.0, unit + 1);
    }
    format!("{} {}", if unit == 0 { amount.to_string() } else { rounded(figure) }, units[unit])
}

fn rounded(figure: f64) -> String {
    if figure < 9.95 { format!("{figure:.1}") } else { HumanCount(figure.round() as u64).to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_that_rounds_up_takes_the_next_unit() {
        assert_eq!([0, 999, 9_960, 999_600].map(size), ["0 B", "999 B", "10 kB", "1.0 MB"]);
        assert_eq!(time(7_200_000_000_000), "7,200 s");
    }

    #[test]
    fn a_change_is_told_in_its_own_direction() {
        let changes =
            [(300, 100), (100, 250), (100, 103), (0, 0)].map(|(before, after)| change(before, after));
        assert_eq!(changes, ["3.0× faster", "2.5× slower", "3% slower", "the same"]);
    }
}
