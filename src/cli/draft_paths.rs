//! Restates the user's files, folders and globs as seen from a drafted workload, so that later files count too.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use shredwise::directory::real_path;
use shredwise::workload::{expand_documents, folder_of};
use shredwise::{Error, Result};

/// The entries of `documents` for the workload `draft`. The user wrote `names`, which start at `origin`.
pub fn document_entries(origin: &Path, names: &[PathBuf], draft: &Path) -> Result<Vec<String>> {
    let (base, mut entries) = (real_path(folder_of(draft)), Vec::new());
    let is_file = |name: &PathBuf| origin.join(name).is_file();
    for run in names.chunk_by(|a, b| is_file(a) && is_file(b)) {
        let paths: Vec<PathBuf> = run.iter().map(|name| origin.join(name)).collect();
        if paths[0].exists() {
            for path in by_folders(&paths) {
                entries.push(relative(&path, &base)?);
            }
        } else {
            entries.extend(glob_entries(origin, &run[0].to_string_lossy(), draft, &base)?);
        }
    }
    Ok(entries)
}

/// A link keeps its own name, beside which its DTD is looked for.
pub fn relative(path: &Path, base: &Path) -> Result<String> {
    let real = path.file_name().map_or_else(|| real_path(path), |name| real_path(folder_of(path)).join(name));
    // A way through the root of the file system would break when either end moves.
    let are_related = base.ancestors().any(|above| above.parent().is_some() && real.starts_with(above));
    let relative = pathdiff::diff_paths(&real, base).filter(|_| are_related).unwrap_or(real);
    let text = relative.to_str().map(|text| if text.is_empty() { "." } else { text }.to_owned());
    text.ok_or_else(|| {
        Error::unsupported(format!("a workload cannot name {path:?}")).remedy("rename it in Unicode")
    })
}

/// The glob as seen from `base`. One that would match the draft itself is replaced by its files.
fn glob_entries(origin: &Path, pattern: &str, draft: &Path, base: &Path) -> Result<Vec<String>> {
    let portable = pattern.replace('\\', "/");
    if let Some(wildcard) = portable.find(['*', '?', '[']) {
        let (folder, rest) = portable.split_at(portable[..wildcard].rfind('/').map_or(0, |slash| slash + 1));
        let folder = real_path(&Path::new(".").join(origin).join(folder));
        let below = |folder: &str| format!("{}/{rest}", Pattern::escape(folder.trim_end_matches('/')));
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let matches_draft = Pattern::new(&below(&folder.to_string_lossy()))
            .is_ok_and(|glob| glob.matches_path_with(&real_path(draft), options));
        if !matches_draft {
            let way = relative(&folder, base)?;
            return Ok(vec![if way == "." { rest.to_owned() } else { below(&way) }]);
        }
    }
    by_folders(&expand_documents(origin, pattern)?).iter().map(|path| relative(path, base)).collect()
}

/// A folder stands for its documents if they are all there, in its order. A shell's expansion of a glob is often so.
fn by_folders(documents: &[PathBuf]) -> Vec<PathBuf> {
    let names = |files: &[PathBuf]| {
        files.iter().map(|file| file.file_name().map(ToOwned::to_owned)).collect::<Vec<_>>()
    };
    let shorten = |run: &[PathBuf]| {
        let folder = folder_of(&run[0]);
        let is_whole =
            run.len() > 1 && expand_documents(folder, "").is_ok_and(|all| names(&all) == names(run));
        if is_whole { vec![folder.to_owned()] } else { run.to_vec() }
    };
    documents.chunk_by(|a, b| a.parent() == b.parent()).flat_map(shorten).collect()
}
