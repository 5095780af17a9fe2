//! `.pgpass`: lines of `host:port:database:user:password`.

use std::fs::{self, Metadata};
use std::path::Path;

use crate::{Error, Result};

/// The password of the first line that matches. An error says why the file is ignored.
pub(super) fn look_up(path: &Path, wanted: [&str; 4]) -> Result<Option<String>> {
    let Ok(metadata) = fs::metadata(path) else { return Ok(None) };
    let ignored = |reason: &str| Error::input(format!("{} is ignored because {reason}", path.display()));
    if !metadata.is_file() {
        return Err(ignored("it is not a plain file"));
    }
    if is_exposed(&metadata, false) {
        return Err(ignored("others have access to it: run chmod 600 on it"));
    }
    let bytes = fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    Ok(String::from_utf8_lossy(&bytes).lines().find_map(|line| password(line, wanted)))
}

/// Whether others have access to a secret. With `root_may_share`, root's own file may be read by its group.
#[cfg(unix)]
pub(super) fn is_exposed(file: &Metadata, root_may_share: bool) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.mode() & if root_may_share && file.uid() == 0 { 0o037 } else { 0o077 } != 0
}

#[cfg(not(unix))]
pub(super) fn is_exposed(_: &Metadata, _: bool) -> bool {
    false
}

fn password(line: &str, wanted: [&str; 4]) -> Option<String> {
    let mut rest = Some(line).filter(|line| !line.starts_with('#'));
    for wanted in wanted {
        let (value, next) = field(rest?);
        if value != wanted && !rest?.starts_with("*:") {
            return None;
        }
        rest = next;
    }
    Some(field(rest?).0)
}

/// The first field without its escapes, and what follows its colon.
fn field(text: &str) -> (String, Option<&str>) {
    let (mut value, mut characters) = (String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => return (value, Some(characters.as_str())),
            '\\' => value.push(characters.next().unwrap_or('\\')),
            other => value.push(other),
        }
    }
    (value, None)
}

#[cfg(test)]
mod tests {
    use super::password;

    #[test]
    fn lines_have_wildcards_and_escapes() {
        let read = |line| password(line, ["::1", "5", "d", "u"]);
        assert_eq!(read(r"\:\:1:5:d:u:a\:b\\c:more").as_deref(), Some(r"a:b\c"));
        assert_eq!(read(r"*:*:*:*:a\").as_deref(), Some(r"a\"));
        for line in [r"\*:*:*:*:a", "*:6:*:*:a", "*:*:d*:*:a", "*:*:*:u", "#*:*:*:*:a", ""] {
            assert_eq!(read(line), None, "{line}");
        }
    }
}
