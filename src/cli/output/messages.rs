//! Errors and warnings as text: message, place, excerpt and remedy.

use std::fmt;

use miette::{
    Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    Severity, SourceCode, SourceSpan, SpanContents,
};
use shredwise::error::{Location, Notice};
use shredwise::report::printable;

pub fn render(notice: &Notice, severity: Severity, in_colour: bool) -> String {
    let mut theme = if in_colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    theme.characters.error = "error:".into();
    theme.characters.warning = "warning:".into();
    // Unwrapped, so that a place or a message can be searched for in a log.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(0);
    let message = Message { notice, severity, line: notice.location.as_ref().and_then(Line::at) };
    let mut text = String::new();
    match handler.render_report(&mut text, &message) {
        Ok(()) => text,
        Err(fmt::Error) => format!("{}\n", printable(&notice.to_string())),
    }
}

#[derive(Debug)]
struct Message<'a> {
    notice: &'a Notice,
    severity: Severity,
    line: Option<Line>,
}

/// An excerpt, which stands in for a file that may be too large to read again.
#[derive(Debug)]
struct Line {
    text: String,
    offset: usize,
    /// From 0, as miette counts.
    number: usize,
    column: usize,
    file: String,
}

impl Line {
    fn at(location: &Location) -> Option<Self> {
        let excerpt = location.excerpt.as_ref()?;
        let text = excerpt.text.replace('\t', " ");
        let (before, after) = text.split_at_checked(excerpt.offset)?;
        let (before, file) = (printable(before), location.file.to_string_lossy());
        Some(Self {
            text: format!("{before}{} ", printable(after)),
            offset: before.len(),
            number: location.line.saturating_sub(1) as usize,
            column: location.column.saturating_sub(1) as usize,
            file: if file.is_empty() { "query".into() } else { printable(&file).into_owned() },
        })
    }
}

impl SourceCode for Line {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (name, bytes) = (self.file.clone(), self.text.as_bytes());
        let whole = (0, bytes.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(name, bytes, whole, self.number, self.column, 1)))
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(location), None) = (&self.notice.location, &self.line) {
            write!(f, "{}: ", printable(&location.to_string()))?;
        }
        f.write_str(&printable(&self.notice.message))
    }
}

impl std::error::Error for Message<'_> {}

impl Diagnostic for Message<'_> {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(printable(self.notice.remedy.as_ref()?)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.line.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let line = self.line.as_ref()?;
        let width = line.text[line.offset..].chars().next().map_or(0, char::len_utf8);
        Some(Box::new([LabeledSpan::at((line.offset, width), "here")].into_iter()))
    }
}
