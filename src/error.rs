//! What went wrong, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. It is boxed so that `Result` stays small on hot paths.
#[derive(Debug, Clone)]
pub struct Error(Box<(ErrorKind, Notice)>);

/// The cause of a failure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, query or option is wrong.
    Input,
    /// The input is right, but asks for something that Shredwise does not do.
    Unsupported,
    /// The database refused or failed.
    Database,
    /// The operating system refused or failed.
    System,
    /// An invariant of Shredwise does not hold.
    Bug,
    /// The caller has set a [`Cancellation`](crate::Cancellation).
    Cancelled,
}

/// A message for the user: the body of an error, or a warning by itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    /// What is wrong.
    pub message: String,
    /// Where, if that is known.
    pub location: Option<Location>,
    /// What to do about it.
    pub remedy: Option<String>,
}

/// A place in a file or in a query given on the command line.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Location {
    /// Empty for text that came from no file.
    pub file: PathBuf,
    /// From 1; 0 means the file as a whole.
    pub line: u64,
    /// In characters, from 1; 0 means the line as a whole.
    pub column: u64,
    /// The text at that place, if it was at hand.
    pub excerpt: Option<Excerpt>,
}

/// A short piece of one line, and the byte in it that a [`Location`] points at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Excerpt {
    /// With no line break.
    pub text: String,
    /// In bytes, from the start of `text`.
    pub offset: usize,
}

impl Error {
    /// An error with no location and no remedy.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new((kind, Notice::new(message))))
    }

    /// An error of the kind [`ErrorKind::Input`].
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// An error of the kind [`ErrorKind::Unsupported`].
    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// An error of the kind [`ErrorKind::Database`].
    pub fn database(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Database, message)
    }

    /// An error of the kind [`ErrorKind::System`].
    pub fn system(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::System, message)
    }

    /// An error of the kind [`ErrorKind::Bug`], which asks the user to report it.
    pub fn bug(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Bug, message).remedy("this is a fault in Shredwise; please report it")
    }

    /// The caller has cancelled the work.
    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled")
    }

    /// A file that the user named cannot be read.
    pub fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        Self::input(format!("cannot read {}: {cause}", path.display()))
    }

    /// A file that we produce cannot be written.
    pub fn unwritable(path: &Path, cause: &std::io::Error) -> Self {
        use std::io::ErrorKind::{QuotaExceeded, StorageFull};
        let remedy = match cause.kind() {
            StorageFull | QuotaExceeded => "make room on that disk, or name a place on another",
            _ => "name a place in a folder that you may write to",
        };
        Self::system(format!("cannot write {}: {cause}", path.display())).remedy(remedy)
    }

    /// Sets the location, unless the error has one already.
    pub fn at(mut self, location: Location) -> Self {
        self.0.1.location.get_or_insert(location);
        self
    }

    /// Sets the location, replacing any that the error has.
    pub fn moved_to(mut self, location: Location) -> Self {
        self.0.1.location = Some(location);
        self
    }

    /// Sets what the user should do about it.
    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.1.remedy = Some(remedy.into());
        self
    }

    /// Prefixes the message with what was being done.
    pub fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.1.message = format!("{context}: {}", self.0.1.message);
        self
    }

    /// The cause, by which a program can decide what to do.
    pub fn kind(&self) -> ErrorKind {
        self.0.0
    }

    /// The message, location and remedy.
    pub fn notice(&self) -> &Notice {
        &self.0.1
    }
}

impl Notice {
    /// A notice with no location and no remedy.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), location: None, remedy: None }
    }

    /// Sets the location.
    pub fn at(mut self, location: Location) -> Self {
        self.location = Some(location);
        self
    }

    /// Sets what the user should do about it.
    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }
}

impl Location {
    /// Characters shown on each side of the place: machine-written XML is often one endless line.
    const EXCERPT_RADIUS: usize = 60;

    /// A file as a whole.
    pub fn file(file: &Path) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }

    /// The place of byte `offset` in `text`, which is the whole content of `file`.
    pub fn in_text(file: &Path, text: &str, offset: usize) -> Self {
        let offset = (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = text.split_at(offset);
        let left = before.rsplit('\n').next().unwrap_or("");
        let column = left.chars().count();
        let mut excerpt: String = left.chars().skip(column.saturating_sub(Self::EXCERPT_RADIUS)).collect();
        let offset = excerpt.len();
        excerpt.extend(after.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(Self::EXCERPT_RADIUS));
        Self {
            file: file.to_owned(),
            line: before.matches('\n').count() as u64 + 1,
            column: column as u64 + 1,
            excerpt: Some(Excerpt { text: excerpt, offset }),
        }
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Below this similarity a suggestion confuses more than it helps.
    const MIN_SIMILARITY: f64 = 0.7;
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .map(|candidate| (strsim::jaro_winkler(&word, &candidate.to_lowercase()), candidate))
        .filter(|(similarity, _)| *similarity >= MIN_SIMILARITY)
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)))
        .map(|(_, candidate)| candidate)
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.file.as_os_str().is_empty() {
            return write!(f, "column {}", self.column);
        }
        write!(f, "{}", self.file.display())?;
        [self.line, self.column].iter().take_while(|&&n| n > 0).try_for_each(|n| write!(f, ":{n}"))
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)?;
        self.remedy.iter().try_for_each(|remedy| write!(f, " ({remedy})"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notice().fmt(f)
    }
}

impl std::error::Error for Error {}
