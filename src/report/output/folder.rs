//! Replaces the files that Shredwise wrote in a folder, and leaves all other files alone.
//!
//! All new files are written and synced in a staging folder first, so a full disk or a crash leaves the old ones
//! intact. If the folder holds only our files, it is then swapped with the staging folder atomically.
//!
//! If it also holds the user's files, the new files are renamed into it one by one. `design.json` is removed first and
//! put back last, so that nothing can load from a mixture of old and new files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::TempDir;

use super::swap::swap;
use crate::store::Design;
use crate::{Error, Result};

/// File contents by relative path, with `/` as the separator.
pub(super) type Files = BTreeMap<String, String>;

/// The name of the manifest, which lists the files that we wrote, one per line.
const MANIFEST: &str = ".shredwise-files";
const STAGING_PREFIX: &str = ".shredwise-staging-";

pub(super) struct Folder {
    /// The canonical path. The folder need not exist.
    path: PathBuf,
    /// The path as the user wrote it, for messages.
    shown: PathBuf,
}

impl Folder {
    pub(super) fn at(shown: &Path) -> Result<Self> {
        let mut path = PathBuf::new();
        for part in std::path::absolute(shown).map_err(|cause| Error::unwritable(shown, &cause))?.components()
        {
            match part {
                Component::ParentDir => _ = path.pop(),
                _ => path.push(part),
            }
            path = path.canonicalize().unwrap_or(path);
            if path.exists() && !path.is_dir() {
                return Err(Error::input(format!("{} is not a folder", path.display()))
                    .remedy("name a folder with --out"));
            }
        }
        Ok(Self { path, shown: shown.to_owned() })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn replace<'a>(&self, files: &Files, inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
        if let Some(name) = files.keys().find(|name| !is_inside(name)) {
            return Err(Error::bug(format!("{name:?} is no name for a file of the advice")));
        }
        let unwritable = |cause| Error::unwritable(&self.shown, &cause);
        // Lock the parent folder so that concurrent runs take turns, if the file system supports locks.
        let parent = self.path.parent().unwrap_or(&self.path);
        fs::create_dir_all(parent).map_err(unwritable)?;
        let _turn = File::open(parent).and_then(|parent| parent.lock().map(|()| parent));

        let inputs: BTreeSet<PathBuf> = inputs.filter_map(|input| input.canonicalize().ok()).collect();
        let mut old = self.read_manifest();
        old.retain(|name| !inputs.contains(&self.path.join(name)));
        files.iter().try_for_each(|(name, text)| self.check_writable(name, text, &old, &inputs))?;

        if !self.path.exists() {
            let staged = stage(parent, files).map_err(unwritable)?;
            return fs::rename(staged.path(), &self.path).map_err(unwritable);
        }
        let is_working_folder = Path::new(".").canonicalize().is_ok_and(|here| here.starts_with(&self.path));
        if !is_working_folder && self.holds_only(&old) && self.replace_by_swap(parent, files, &old).is_ok() {
            return Ok(());
        }
        self.merge(files, &old).map_err(unwritable)
    }

    /// The files in the manifest that still exist here as regular files.
    fn read_manifest(&self) -> BTreeSet<String> {
        let manifest = fs::read_to_string(self.path.join(MANIFEST)).unwrap_or_default();
        let is_plain = |name: &&str| {
            let path = self.path.join(name);
            is_inside(name) && path.is_file() && path.canonicalize().is_ok_and(|real| real == path)
        };
        manifest.lines().filter(is_plain).map(String::from).collect()
    }

    /// Refuses to write `name` over a file that we did not write, or through a symbolic link.
    fn check_writable(
        &self,
        name: &str,
        text: &str,
        old: &BTreeSet<String>,
        inputs: &BTreeSet<PathBuf>,
    ) -> Result<()> {
        let kind =
            |part: &Path| fs::symlink_metadata(self.path.join(part)).ok().map(|found| found.file_type());
        let (part, path) = (Path::new(name), self.path.join(name));
        let is_free = old.contains(name)
            || kind(part).is_none_or(|kind| {
                kind.is_file() && fs::read(&path).is_ok_and(|content| content == text.as_bytes())
            });
        let blocked = part.ancestors().skip(1).find(|folder| kind(folder).is_some_and(|kind| !kind.is_dir()));
        let Some(obstacle) = blocked.or((!is_free).then_some(part)) else { return Ok(()) };
        let why = if inputs.contains(&path) {
            "is an input of the workload"
        } else {
            "was not written by Shredwise"
        };
        Err(Error::input(format!(
            "{} {why}, and the advice would replace it",
            self.shown.join(obstacle).display()
        ))
        .remedy("move it, or name another folder with --out"))
    }

    fn holds_only(&self, old: &BTreeSet<String>) -> bool {
        let folders = folders(old);
        let is_ours = |path: &Path| {
            path == Path::new(MANIFEST)
                || folders.contains(path)
                || path.to_str().is_some_and(|name| old.contains(name))
        };
        folders.iter().all(|folder| {
            fs::read_dir(self.path.join(folder)).is_ok_and(|mut entries| {
                entries.all(|entry| entry.is_ok_and(|entry| is_ours(&folder.join(entry.file_name()))))
            })
        })
    }

    /// Swaps the folder with a newly staged one. If it fails, nothing has changed.
    fn replace_by_swap(&self, parent: &Path, files: &Files, old: &BTreeSet<String>) -> io::Result<()> {
        let (staged, permissions) = (stage(parent, files)?, fs::metadata(&self.path)?.permissions());
        if permissions.readonly() || !self.holds_only(old) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        fs::set_permissions(staged.path(), permissions)?;
        swap(staged.path(), &self.path)?;
        // Remove the old files by name and not recursively, in case somebody has just saved a file among them.
        let former = staged.keep();
        _ = fs::remove_file(former.join(MANIFEST));
        _ = remove(&former, old);
        _ = fs::remove_dir(&former);
        Ok(())
    }

    fn merge(&self, files: &Files, old: &BTreeSet<String>) -> io::Result<()> {
        let staged = stage(&self.path, files)?;
        let move_in = |name: &str| fs::rename(staged.path().join(name), self.path.join(name));
        // Until the end, the manifest lists both the old files and the new ones.
        let both = staged.path().join(STAGING_PREFIX);
        save(&both, &manifest(old.iter().chain(files.keys())))?;
        folders(files.keys()).iter().try_for_each(|folder| fs::create_dir_all(self.path.join(folder)))?;
        fs::rename(both, self.path.join(MANIFEST))?;

        if old.contains(Design::FILE_NAME) {
            fs::remove_file(self.path.join(Design::FILE_NAME))?;
        }
        let (last, first): (Vec<&String>, Vec<&String>) =
            files.keys().partition(|name| *name == Design::FILE_NAME);
        first.into_iter().chain(last).try_for_each(|name| move_in(name))?;
        remove(&self.path, &old.iter().filter(|name| !files.contains_key(*name)).cloned().collect())?;
        move_in(MANIFEST)
    }
}

/// Creates a temporary folder in `parent` with `files` and their manifest.
fn stage(parent: &Path, files: &Files) -> io::Result<TempDir> {
    let staged = tempfile::Builder::new().prefix(STAGING_PREFIX).tempdir_in(parent)?;
    folders(files.keys()).iter().try_for_each(|folder| fs::create_dir_all(staged.path().join(folder)))?;
    files.iter().try_for_each(|(name, text)| save(&staged.path().join(name), text))?;
    save(&staged.path().join(MANIFEST), &manifest(files.keys()))?;
    Ok(staged)
}

fn save(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()
}

/// Removes files, and then the folders that this has emptied.
fn remove(base: &Path, names: &BTreeSet<String>) -> io::Result<()> {
    names.iter().try_for_each(|name| fs::remove_file(base.join(name)))?;
    let inner = folders(names).into_iter().rev().filter(|folder| *folder != Path::new(""));
    inner.for_each(|folder| _ = fs::remove_dir(base.join(folder)));
    Ok(())
}

fn manifest<'a>(names: impl Iterator<Item = &'a String>) -> String {
    names.flat_map(|name| [name, "\n"]).collect()
}

/// The folders that `names` lie in, outermost first, beginning with the empty path.
fn folders<'a>(names: impl IntoIterator<Item = &'a String>) -> BTreeSet<&'a Path> {
    names.into_iter().flat_map(|name| Path::new(name).ancestors().skip(1)).chain([Path::new("")]).collect()
}

fn is_inside(name: &str) -> bool {
    !name.contains('\n') && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}
