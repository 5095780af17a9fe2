//! Converts system identifiers, which may be URLs or paths of any platform, to local paths.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

/// The local paths that `system_id` may mean, relative to `folder`. A URL of another machine gives none.
pub fn local_paths(system_id: &str, folder: &Path) -> Vec<PathBuf> {
    let slashed = system_id.trim().replace('\\', "/");
    let path = match scheme(&slashed) {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => rest
            .strip_prefix("//localhost")
            .or_else(|| rest.strip_prefix("//").filter(|path| path.starts_with('/')))
            .unwrap_or(rest),
        Some(_) => return Vec::new(),
        None => &slashed,
    };
    // `/C:/folder` is how a URL writes a drive.
    let path = if cfg!(windows) && path.get(2..3) == Some(":") { path.trim_start_matches('/') } else { path };
    // Two slashes name a host, which Windows would reach over the network.
    spellings(path).iter().filter(|path| !path.starts_with("//")).map(|path| folder.join(path)).collect()
}

/// The file names that the last step of `system_id` may mean.
pub fn file_names(system_id: &str) -> Vec<String> {
    let mut path = system_id.trim();
    if scheme(path).is_some() {
        path = path.split(['?', '#']).next().unwrap_or(path);
    }
    let last_step = |path: &String| path.rsplit(['/', '\\']).next().unwrap_or("").to_owned();
    spellings(path).iter().map(last_step).filter(|name| !matches!(name.as_str(), "" | "." | "..")).collect()
}

/// The folder that holds `file`.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// Splits a URL at its colon. One letter before a colon is a drive, not a scheme.
fn scheme(text: &str) -> Option<(&str, &str)> {
    text.split_once(':').filter(|(scheme, _)| {
        scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    })
}

/// As written, and then with percent-escapes undone: a file may well have `%20` in its name.
fn spellings(text: &str) -> Vec<String> {
    let unescaped = percent_decode_str(text).decode_utf8().ok().filter(|unescaped| unescaped != text);
    std::iter::once(text.to_owned()).chain(unescaped.map(|path| path.replace('\\', "/"))).collect()
}
