//! The files that advising writes.

use std::path::{Path, PathBuf};

use super::folder::{Files, Folder};
use super::query_file::query_file;
use crate::report::Report;
use crate::search::Advice;
use crate::store::{Design, Migration};
use crate::{Error, Result};

/// The sub-folder that keeps the deployed design, so that a migration can be undone.
const PREVIOUS: &str = "previous";

/// Writes the design, its SQL and `report` into `folder`, in place of an earlier advice there.
///
/// Files that Shredwise did not write are kept, and so are the workload's inputs.
pub fn write(advice: &Advice, report: &Report, folder: &Path) -> Result<()> {
    let folder = Folder::at(folder)?;
    let workload = &advice.input.workload;
    let inputs = workload.schemas.iter().chain(&workload.documents).chain([&workload.file]);
    folder.replace(&files(advice, report, folder.path())?, inputs)
}

fn files(advice: &Advice, report: &Report, folder: &Path) -> Result<Files> {
    let Advice { input, chosen, .. } = advice;
    let mut design = advice.design();
    for path in design.documents.iter_mut().chain(&mut design.schema_folders) {
        *path = seen_from(folder, path)?;
    }
    let fixed = [
        (Design::FILE_NAME, design.to_json()?),
        ("schema.sql", design.schema_sql()),
        ("indexes.sql", design.indexes_sql()),
        ("report.html", report.to_html()?),
        ("report.md", report.to_markdown()),
        (Report::FILE_NAME, report.to_json()?),
    ];
    let schemas = input.annotated_schema(&chosen.mapping, &chosen.layout)?;
    let queries = input.workload.queries.iter().zip(&chosen.queries).map(|(query, cost)| {
        let layout = chosen.layout.version(cost.forms.version).unwrap_or(&chosen.layout);
        (format!("queries/{}.sql", query.name), query_file(query, &cost.translation, layout))
    });
    let mut files: Files =
        fixed.map(|(name, text)| (name.to_owned(), text)).into_iter().chain(schemas).chain(queries).collect();
    if let Some(revision) = &advice.revision {
        files.insert(Migration::FILE_NAME.into(), revision.plan.sql());
        let earlier =
            Design { documents: Vec::new(), schema_folders: Vec::new(), ..revision.previous.clone() };
        files.insert(format!("{PREVIOUS}/{}", Design::FILE_NAME), earlier.to_json()?);
    }
    Ok(files)
}

/// `path` relative to `folder`, which must be canonical. A file keeps its name even if it is a symbolic link.
fn seen_from(folder: &Path, path: &Path) -> Result<PathBuf> {
    let real = match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => {
            Path::new(".").join(parent).canonicalize().map(|parent| parent.join(name))
        }
        _ => path.canonicalize(),
    };
    let real = real.map_err(|cause| Error::unreadable(path, &cause))?;
    let way = pathdiff::diff_paths(&real, folder).unwrap_or(real);
    Ok(if way.as_os_str().is_empty() { ".".into() } else { way })
}
