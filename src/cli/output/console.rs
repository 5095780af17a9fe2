//! Standard output for results, standard error for everything else.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::Path;

use miette::Severity;
use shredwise::error::Notice;
use shredwise::report::printable;
use shredwise::{Error, Result};

use super::messages;

/// The two streams. As a writer it is standard output.
pub struct Console {
    output: BufWriter<Stdout>,
    is_quiet: bool,
    is_closed: bool,
}

/// The error for a result that cannot be written.
pub fn unprintable(cause: io::Error) -> Error {
    Error::system(format!("cannot write to standard output: {cause}"))
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        Self { output: BufWriter::with_capacity(1 << 16, io::stdout()), is_quiet, is_closed: false }
    }

    pub fn is_quiet(&self) -> bool {
        self.is_quiet
    }

    /// Whether the reader of standard output has gone.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn print(&mut self, text: &str) -> Result<()> {
        self.write_all(text.as_bytes()).map_err(unprintable)
    }

    pub fn finish(&mut self) -> Result<()> {
        self.flush().map_err(unprintable)
    }

    /// Prints a line about what has been done, unless the command is quiet.
    pub fn status(&self, line: &str) {
        if !self.is_quiet {
            _ = writeln!(io::stderr(), "{}", printable(line));
        }
    }

    /// Lists the ways in which the design was widened, if there are any.
    pub fn widenings(&self, widenings: &[String]) {
        if !widenings.is_empty() {
            self.status("Widened the design:");
            widenings.iter().for_each(|change| self.status(&format!("  {change}.")));
        }
    }

    pub fn warn(&self, notice: &Notice) {
        if !self.is_quiet {
            print_warning(notice);
        }
    }

    /// Warns that a document is left out, which `--quiet` does not hide.
    pub fn skip(&self, file: &Path, reason: &Error) {
        print_warning(reason.clone().context(format!("skipped {}", file.display())).notice());
    }

    pub fn error(&self, error: &Error) {
        print_notice(error.notice(), Severity::Error);
    }

    fn note_closed_pipe<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|cause| self.is_closed |= cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = self.output.write(bytes);
        self.note_closed_pipe(outcome)
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.output.flush();
        self.note_closed_pipe(outcome)
    }
}

pub(super) fn print_warning(notice: &Notice) {
    print_notice(notice, Severity::Warning);
}

fn print_notice(notice: &Notice, severity: Severity) {
    let in_colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    // There is nowhere left to report that standard error has failed.
    _ = io::stderr().write_all(messages::render(notice, severity, in_colour).as_bytes());
}
