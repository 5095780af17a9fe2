//! Expands the files, folders and globs that a user names into a list of files.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::error::nearest;
use crate::{Error, Result};

/// Files that describe documents and often lie among them.
const SCHEMA_EXTENSIONS: [&str; 4] = ["xsd", "dtd", "ent", "mod"];

/// Files that may begin with `<` and are seldom data.
const PAGE_EXTENSIONS: [&str; 5] = ["htm", "html", "md", "xsl", "xslt"];

/// How much of a file is read to tell whether it is XML. It allows for a byte-order mark and blank lines.
const SNIFFED_BYTES: u64 = 256;

/// The folder that holds `file`, which is `.` for a bare name.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// The total size of the files that exist.
pub fn total_bytes(files: &[PathBuf]) -> u64 {
    files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum()
}

/// The documents that a file, folder or glob names, sorted. A relative `pattern` starts at `base`.
///
/// It is an error if there are none.
pub fn expand_documents(base: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let (paths, is_glob) = find(base, pattern)?;
    let wants_schemas = !is_glob || has_extension(Path::new(pattern), &SCHEMA_EXTENSIONS);
    let mut documents = Vec::new();
    for path in paths {
        if path.is_dir() {
            documents.extend(documents_in(&path)?);
        } else if wants_schemas || !has_extension(&path, &SCHEMA_EXTENSIONS) {
            documents.push(path);
        }
    }
    if documents.is_empty() {
        return Err(Error::input(format!("{} holds no XML document", base.join(pattern).display())));
    }
    Ok(distinct_files(sorted(documents)))
}

/// The documents that files, folders and globs name. A file that exists is taken as it is named, even if its name looks
/// like a glob or is not Unicode.
pub fn expand_paths(names: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for name in names {
        if !name.exists() {
            files.extend(expand_documents(Path::new(""), &name.to_string_lossy())?);
        } else if name.is_dir() {
            files.extend(expand_documents(name, "")?);
        } else {
            files.push(name.clone());
        }
    }
    Ok(files)
}

pub(super) fn expand_schemas(base: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let (paths, _) = find(base, pattern)?;
    match paths.iter().find(|path| path.is_dir()) {
        Some(folder) => Err(Error::input(format!("{} is a folder", folder.display()))
            .remedy("name the DTD or XSD file in it")),
        None => Ok(sorted(paths)),
    }
}

/// Keeps the first of several paths that lead to one file.
pub(super) fn distinct_files(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.clone())));
    paths
}

/// The logs that a file or glob names, sorted.
pub(super) fn expand_logs(base: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    find(base, pattern).map(|(paths, _)| sorted(paths))
}

fn sorted(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    paths
}

/// The paths that `pattern` matches, and whether it was used as a glob. An existing file of that name wins.
fn find(base: &Path, pattern: &str) -> Result<(Vec<PathBuf>, bool)> {
    let portable = pattern.replace('\\', "/");
    if let Some(path) =
        [pattern, &portable].map(|name| base.join(name)).into_iter().find(|path| path.exists())
    {
        return Ok((vec![path], false));
    }
    let is_glob = portable.contains(['*', '?', '[']);
    let matches = if is_glob { matches(base, &portable)? } else { Vec::new() };
    if matches.is_empty() { Err(not_found(base, &portable, is_glob)) } else { Ok((matches, true)) }
}

fn matches(base: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let whole = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let found = glob::glob(&whole.to_string_lossy())
        .map_err(|cause| Error::input(format!("`{pattern}` is not a valid pattern: {}", cause.msg)))?;
    let wants_hidden = is_hidden(Path::new(pattern));
    found
        .filter(|path| wants_hidden || !path.as_ref().is_ok_and(|path| is_hidden(path)))
        .map(|path| path.map_err(|cause| Error::unreadable(cause.path(), cause.error())))
        .collect()
}

fn not_found(base: &Path, pattern: &str, is_glob: bool) -> Error {
    let path = base.join(pattern);
    let shown = path.display().to_string().replace(char::is_control, "?");
    let error = Error::input(if is_glob {
        format!("no file matches {shown}")
    } else {
        format!("there is no file {shown}")
    });
    if pattern.contains(char::is_control) {
        return error.remedy("in double quotes a backslash starts an escape; use single quotes or `/`");
    }
    if pattern.contains("://") {
        return error.remedy("nothing is fetched from a network; save the file and name the copy");
    }
    let folder = folder_of(&path);
    let neighbours: Vec<String> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match nearest(&name, neighbours.iter().map(String::as_str)) {
        Some(neighbour) => error.remedy(format!("the nearest name in that folder is {neighbour}")),
        None => error,
    }
}

fn documents_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut documents, mut folders, mut visited) = (Vec::new(), vec![folder.to_owned()], HashSet::new());
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Error::unreadable(&folder, &cause);
        // A symbolic link may lead back up.
        if !visited.insert(fs::canonicalize(&folder).map_err(unreadable)?) {
            continue;
        }
        let entries =
            fs::read_dir(&folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        for path in sorted(entries.map_err(unreadable)?).into_iter().filter(|path| !is_hidden(path)) {
            if path.is_dir() {
                folders.push(path);
            } else if path.is_file()
                && is_document(&path).map_err(|cause| Error::unreadable(&path, &cause))?
            {
                documents.push(path);
            }
        }
    }
    Ok(documents)
}

fn is_document(path: &Path) -> std::io::Result<bool> {
    let is_compressed = has_extension(path, &["gz"]);
    let inner = if is_compressed { path.with_extension("") } else { path.to_owned() };
    if has_extension(&inner, &["xml"]) {
        return Ok(true);
    }
    if has_extension(&inner, &SCHEMA_EXTENSIONS) || has_extension(&inner, &PAGE_EXTENSIONS) {
        return Ok(false);
    }
    let (file, mut start) = (File::open(path)?, Vec::new());
    if !is_compressed {
        file.take(SNIFFED_BYTES).read_to_end(&mut start)?;
    } else if MultiGzDecoder::new(file).take(SNIFFED_BYTES).read_to_end(&mut start).is_err() {
        return Ok(false);
    }
    let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let start = marks.iter().find_map(|mark| start.strip_prefix(*mark)).unwrap_or(&start);
    // Zeros are the other halves of UTF-16 characters.
    let mut bytes = start.iter().filter(|&&byte| byte != 0).skip_while(|byte| byte.is_ascii_whitespace());
    Ok(bytes.next() == Some(&b'<')
        && bytes
            .next()
            .is_some_and(|byte| byte.is_ascii_alphabetic() || b"?!_".contains(byte) || !byte.is_ascii()))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}
