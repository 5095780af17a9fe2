//! `report.md`: the short form, for a pull request.

use crate::report::{Grid, Report, printable};

/// A table shows this many rows, and counts the rest.
const ROWS_SHOWN: usize = 15;

impl Report {
    pub fn to_markdown(&self) -> String {
        let mut text = format!("# {}\n\n**{}**\n\n", escape(&self.title()), self.verdict());
        text.extend(self.remarks().iter().map(|remark| format!("- {}\n", escape(remark))));
        let cautions = self
            .risks
            .iter()
            .cloned()
            .chain(self.warnings.iter().map(|warning| format!("Warning: {warning}")));
        let cautions: String = cautions.map(|caution| format!("- {}\n", escape(&caution))).collect();
        if !cautions.is_empty() {
            text += &format!("\n## Before deploying\n\n{cautions}");
        }
        for (heading, grid) in self.grids() {
            text += &format!("\n## {heading}\n\n{}", table(&grid));
        }
        if !self.proposal_block().is_empty() {
            text += &format!(
                "\nTo make them yours, add them to `annotations`:\n\n```yaml\n{}```\n",
                self.proposal_block()
            );
        }
        text + "\nThe tables, the SQL, the plans and cost against space are in [report.html](report.html).\n"
    }
}

fn table(grid: &Grid) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let row = |cells: &Vec<String>| {
        line(cells.iter().map(|cell| cell.split('\n').map(escape).collect::<Vec<_>>().join("<br>")).collect())
    };
    let rule = (0..grid.headings.len())
        .map(|column| if grid.figures.contains(&column) { "--:" } else { "---" }.into());
    let more = grid.rows.len().saturating_sub(ROWS_SHOWN);
    let more = (more > 0).then(|| format!("\nAnd {more} more in report.html.\n"));
    let rows = grid.rows.iter().take(ROWS_SHOWN).map(row);
    [row(&grid.headings), line(rule.collect())].into_iter().chain(rows).chain(more).collect()
}

/// Escapes `text` so that Markdown shows it literally. The result must not start a line.
fn escape(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let is_wordy = |index: usize| characters.get(index).is_some_and(|c| c.is_alphanumeric());
    let escaped = |(index, &character): (usize, &char)| match character {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        // Inside a word an underscore starts no emphasis, and names have many.
        '_' if is_wordy(index.wrapping_sub(1)) && is_wordy(index + 1) => "_".into(),
        // GitHub and the like would notify the user whose name follows the `@`. An invisible word joiner prevents that.
        '@' => "@&#8288;".into(),
        // It also keeps a URL from becoming a link.
        ':' if characters.get(index + 1) == Some(&'/') => ":&#8288;".into(),
        '.' if characters[..index].ends_with(&['w'; 3]) => "&#8288;.".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => format!("\\{character}"),
        _ => character.to_string(),
    };
    characters.iter().enumerate().map(escaped).collect()
}
