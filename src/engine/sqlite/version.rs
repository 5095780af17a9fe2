//! Tells whether a SQLite database has changed between two read transactions of one connection.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::{Connection, Result};

pub(super) struct Version {
    path: PathBuf,
    /// SQLite does not notice that its file has been deleted, replaced or copied over.
    file: FileStamp,
    /// `PRAGMA data_version`, which changes with each commit of another connection.
    commits: Option<i64>,
}

#[derive(PartialEq)]
struct FileStamp {
    /// Device and inode, on systems that let an open file be replaced.
    identity: Option<(u64, u64)>,
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Version {
    /// Call it before opening the file, so that a replacement in between counts as a change.
    pub fn of_file(path: &Path) -> Option<Self> {
        Some(Self { path: path.to_owned(), file: FileStamp::of(path)?, commits: None })
    }

    /// Call it inside the first transaction.
    pub fn note_commits(&mut self, connection: &Connection) -> Result<()> {
        if self.commits.is_none() {
            self.commits = Some(data_version(connection)?);
        }
        Ok(())
    }

    /// Call it first in a later transaction. It takes that transaction's snapshot.
    pub fn is_current(&self, connection: &Connection) -> Result<bool> {
        Ok(FileStamp::of(&self.path).as_ref() == Some(&self.file)
            && Some(data_version(connection)?) == self.commits)
    }
}

impl FileStamp {
    fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            Some((file.dev(), file.ino()))
        };
        #[cfg(not(unix))]
        let identity = None;
        Some(Self { identity, bytes: file.len(), modified: file.modified().ok() })
    }
}

fn data_version(connection: &Connection) -> Result<i64> {
    connection.pragma_query_value(None, "data_version", |row| row.get(0))
}
