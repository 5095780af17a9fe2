//! Checks the syntax of a YAML file, and reports errors with a remedy.
//!
//! A workload is YAML 1.2, but the scanner of `serde_yaml` follows 1.1. Where the two differ, the scanner is given
//! an edited copy of the text that means the same. Locations always refer to the user's text.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::node::{LineIndex, Source};
use super::{MAX_NODES, TOO_LARGE};
use crate::{Error, Result};

/// The text is parsed again for each edit. Editing stops after this many bytes, which take a few seconds.
const MAX_REPARSED_BYTES: usize = 100_000_000;

/// The scanner's time grows with the square of the number of open brackets.
const MAX_OPEN_BRACKETS: usize = 10_000;

/// A masked character is moved to this plane of Unicode, in which nothing is assigned.
const MASK_PLANE: u32 = 0xD_0000;

/// A copy of the source that `serde_yaml` parses without a syntax error.
pub struct CheckedText {
    text: String,
    /// The end of each edit, in `text` and in the source.
    edit_ends: Vec<(usize, usize)>,
}

impl CheckedText {
    pub fn new(source: Source<'_>) -> Result<Self> {
        check_size(source)?;
        let mut editor = Editor { source, edits: BTreeMap::new(), parsed_bytes: 0 };
        editor.mask_characters();
        if !source.text.ends_with('\n') {
            // A block scalar ends in a line break even if the file does not.
            editor.replace(source.text.len()..source.text.len(), "\n");
        }
        editor.rename_anchors()?;
        match editor.repair_all() {
            None => Ok(editor.apply()),
            Some((offset, cause)) => Err(editor.apply().describe(source, offset, &cause)),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Converts an offset in [`Self::text`] to one in the source.
    pub fn source_offset(&self, offset: usize) -> usize {
        let passed = self.edit_ends.partition_point(|&(end, _)| end <= offset);
        let (end, source_end) = self.edit_ends[..passed].last().copied().unwrap_or_default();
        source_end + offset - end
    }

    /// Restores the masked characters of a scalar.
    pub fn unmask(scalar: &str) -> String {
        let original = |c: char| char::from_u32(c as u32 ^ MASK_PLANE).filter(|&c| c <= '\u{FFFF}');
        scalar.chars().map(|c| original(c).unwrap_or(c)).collect()
    }

    /// `cause` reads "PROBLEM at line 3 column 1, while scanning a TOKEN at line 2 column 5".
    fn describe(&self, source: Source<'_>, mut offset: usize, cause: &str) -> Error {
        let (problem, context) = cause.split_once(", while ").unwrap_or((cause, ""));
        let problem = split_position(problem).0;
        // An unclosed quote or a missing colon is noticed later, so the start of the token is shown.
        let (token, position) = split_position(context);
        if token.ends_with("quoted scalar") || token.ends_with("simple key") {
            let (line, column) = position.unwrap_or((1, 1));
            offset = self.source_offset(LineIndex::new(&self.text).offset(line, column));
        }
        let (before, after) = source.text.split_at_checked(offset).unwrap_or((source.text, ""));
        // A missing space may be noticed only on the next line.
        let previous_line = before.rmatch_indices('\n').nth(1).map_or(0, |(at, _)| at);
        let line_end = before.len() + after.find('\n').unwrap_or(after.len());
        let no_break = source.text[previous_line..line_end].find('\u{a0}').map(|at| previous_line + at);
        let remedy = if no_break.is_some() {
            "replace this no-break space with a plain one"
        } else if after.starts_with("```") {
            "remove the Markdown fence"
        } else if problem.contains("escape") || problem.contains("hexadecimal") {
            "put text with backslashes in single quotes"
        } else if after.starts_with('\t') {
            "indent with spaces"
        } else {
            "check the indentation, and quote XPath that starts with @ or *, holds `: `, or stands inside { } or [ ]"
        };
        let error = Error::input(format!("this is not valid YAML: {problem}"));
        error.at(source.location(no_break.unwrap_or(offset))).remedy(remedy)
    }
}

/// Splits the ending " at line L column C" from a message of `serde_yaml`. It is absent for line 1, column 1.
pub fn split_position(message: &str) -> (&str, Option<(usize, usize)>) {
    let split = || {
        let (text, position) = message.rsplit_once(" at line ")?;
        let (line, column) = position.split_once(" column ")?;
        Some((text, Some((line.parse().ok()?, column.parse().ok()?))))
    };
    split().unwrap_or((message, None))
}

struct Editor<'a> {
    source: Source<'a>,
    /// For the start of each edited range of the source, its end and its replacement.
    edits: BTreeMap<usize, (usize, String)>,
    parsed_bytes: usize,
}

impl Editor<'_> {
    /// Returns `false` if the same edit was made before.
    fn replace(&mut self, range: Range<usize>, text: impl Into<String>) -> bool {
        let edit = (range.end, text.into());
        self.edits.insert(range.start, edit.clone()) != Some(edit)
    }

    fn apply(&self) -> CheckedText {
        let (mut text, mut edit_ends, mut copied) = (String::new(), Vec::new(), 0);
        for (&start, (end, replacement)) in &self.edits {
            // An edit inside an earlier one is dropped.
            if let Some(unchanged) = self.source.text.get(copied..start) {
                text.extend([unchanged, replacement]);
                edit_ends.push((text.len(), *end));
                copied = *end;
            }
        }
        CheckedText { text: text + &self.source.text[copied..], edit_ends }
    }

    /// Repairs syntax errors in turn. Returns the source offset and message of the first that remains.
    fn repair_all(&mut self) -> Option<(usize, String)> {
        loop {
            let edited = self.apply();
            self.parsed_bytes += edited.text.len();
            let mut documents = serde_yaml::Deserializer::from_str(&edited.text);
            let error = documents.find_map(|document| IgnoredAny::deserialize(document).err())?;
            let (offset, cause) =
                (edited.source_offset(error.location().map_or(0, |at| at.index())), error.to_string());
            if self.parsed_bytes > MAX_REPARSED_BYTES || !self.repair(offset, &cause) {
                return Some((offset, cause));
            }
        }
    }

    /// Replaces a character by one that has no meaning in YAML.
    fn mask(&mut self, at: usize, c: char) -> bool {
        self.replace(at..at + c.len_utf8(), char::from_u32(MASK_PLANE + c as u32).unwrap_or(c))
    }

    /// Masks the characters that are ordinary text in YAML 1.2 and not in 1.1.
    fn mask_characters(&mut self) {
        let text = self.source.text;
        for (at, c) in text.char_indices() {
            // Inside brackets, 1.1 reads `?a` as a key.
            if is_unprintable(c)
                || (c == '?' && text[at + 1..].starts_with(|next: char| !next.is_ascii_whitespace()))
            {
                self.mask(at, c);
            }
        }
    }

    /// Edits the text at a syntax error if YAML 1.2 allows what is there. Returns whether it did.
    fn repair(&mut self, offset: usize, cause: &str) -> bool {
        let Some((before, after)) = self.source.text.split_at_checked(offset) else { return false };
        let next = after.trim_start_matches([' ', '\t']);
        let space = offset..self.source.text.len() - next.len();
        let (above, line) = before.split_at(before.rfind(['\n', '\r']).map_or(0, |at| at + 1));
        let is_indentation = line.bytes().all(|byte| byte == b' ');
        let previous_line = above.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("");
        match after.as_bytes() {
            // A tab may stand on a blank line, before a comment, at the start of a block scalar, and after `-`.
            [b'\t', ..] if next.is_empty() || next.starts_with(['\n', '\r']) => self.replace(space, ""),
            [b'\t', ..] if next.starts_with('#') => self.replace(space, "\n"),
            [b'\t', ..] if !line.is_empty() && cause.contains("a block scalar") => self.mask(offset, '\t'),
            [b'\t', ..] if !is_indentation => self.replace(space, " "),
            // It may also follow the indentation, or come before a whole document in brackets.
            [b'\t', ..] if !line.is_empty() && !previous_line.starts_with(&format!("{line} ")) => {
                self.replace(space.clone(), " ".repeat(space.len()))
            }
            [b'\t', ..] if above.trim().is_empty() && next.starts_with('{') => self.replace(space, " "),
            // Inside braces, a colon may stand on the line after its key.
            [b':', ..]
                if is_indentation && cause.contains("a flow mapping") && !previous_line.contains('#') =>
            {
                self.replace(before.trim_end().len()..offset, "")
            }
            // The space after a colon is optional in `{a:, b:[1]}`.
            [b':', ..] if cause.contains("unexpected ':'") => self.replace(offset..offset + 1, ": "),
            // These may begin a plain scalar inside brackets, as in `[::1, >5]`.
            [b':', next, ..] if cause.contains("a flow node") && !next.is_ascii_whitespace() => {
                self.mask(offset, ':')
            }
            [sign @ (b'|' | b'>'), ..] if cause.contains("any token") => self.mask(offset, char::from(*sign)),
            // An unknown directive, or a later version of YAML, is ignored.
            _ if cause.contains("unknown directive") || cause.contains("incompatible YAML") => {
                self.replace(above.len()..above.len(), "#")
            }
            [b'[' | b'{', ..] if cause.contains("an anchor") => self.replace(offset..offset, " "),
            // An anchor with an unusual name and no alias.
            _ if cause.contains("an anchor") && !anchor_name(after).is_empty() => {
                self.replace(offset..offset + anchor_name(after).len(), "_unused")
            }
            _ => false,
        }
    }

    /// Gives a fresh name to each anchor that `serde_yaml` would misread. It refuses a name such as `größe`, and it
    /// resolves an alias to the wrong node if a name is defined twice.
    fn rename_anchors(&mut self) -> Result<()> {
        let text = self.source.text;
        // Anchors and aliases, and whatever looks like one inside a scalar or comment.
        let candidates: Vec<(usize, bool, &str)> = (text.match_indices(['&', '*']))
            .filter(|(at, _)| *at == 0 || text[..*at].ends_with([' ', '\t', '\r', '\n', '[', '{', ',', ':']))
            .map(|(at, sign)| (at, sign == "&", anchor_name(&text[at + 1..])))
            .filter(|(.., name)| !name.is_empty())
            .collect();
        let mut counts: HashMap<&str, (usize, usize)> = HashMap::new();
        for &(_, is_anchor, name) in &candidates {
            let (anchors, aliases) = counts.entry(name).or_default();
            *if is_anchor { anchors } else { aliases } += 1;
        }
        let mut latest_anchor = HashMap::new();
        for (at, is_anchor, name) in candidates {
            let is_usual = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
            let (anchors, aliases) = counts[name];
            let is_misread = match aliases {
                // The scanner would end the name at one of these, and read the rest as part of the value.
                0 => name.contains(['?', ':', '%', '@', '`']),
                _ => anchors > usize::from(is_usual),
            };
            if !is_misread || !self.starts_token(at)? {
                continue;
            }
            if is_anchor {
                latest_anchor.insert(name, at);
            }
            if let Some(anchor) = latest_anchor.get(name) {
                self.replace(at + 1..at + 1 + name.len(), format!("_anchor_at_{anchor}"));
            }
        }
        Ok(())
    }

    /// Whether a token starts at `at`. It does if `@`, with which no token may start, is an error there.
    fn starts_token(&mut self, at: usize) -> Result<bool> {
        if self.parsed_bytes > MAX_REPARSED_BYTES {
            let error = Error::input("too many anchors have a repeated or unusual name");
            return Err(error
                .at(self.source.location(at))
                .remedy("give each a different name, of ASCII letters and digits"));
        }
        self.replace(at..at + 1, "@");
        let error = self.repair_all();
        self.edits.remove(&at);
        Ok(error.is_some_and(|(offset, _)| offset == at))
    }
}

/// The anchor name that `text` starts with, or nothing if it is too long to be one.
fn anchor_name(text: &str) -> &str {
    const LONGEST: usize = 256;
    let mut ends = text.char_indices().chain([(text.len(), ' ')]).take(LONGEST);
    ends.find(|(_, c)| " \t\r\n,[]{}".contains(*c)).map_or("", |(end, _)| &text[..end])
}

/// Whether YAML 1.1 takes `c` for a line break, or refuses it even in quotes and comments.
fn is_unprintable(c: char) -> bool {
    (c.is_control() && !matches!(c, '\t' | '\n' | '\r'))
        || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// `serde_yaml` holds a whole document in memory before any limit can apply. So the number and depth of the
/// nodes are first estimated from the punctuation.
fn check_size(source: Source<'_>) -> Result<()> {
    let is_counted = |&(_, c): &(usize, char)| ",:-?&*[]{}".contains(c) || is_unprintable(c);
    let (mut count, mut open) = (0, 0usize);
    for (at, c) in source.text.char_indices().filter(is_counted) {
        count += 1;
        match c {
            '[' | '{' => open += 1,
            ']' | '}' => open = open.saturating_sub(1),
            _ => {}
        }
        if count > MAX_NODES || open > MAX_OPEN_BRACKETS {
            return Err(Error::input(TOO_LARGE).at(source.location(at)));
        }
    }
    Ok(())
}
