//! `load` and `export`: documents into a database, and out again.

use shredwise::Result;
use shredwise::report::counted;
use shredwise::store::{self, Design, LoadOptions, Store};
use shredwise::workload::total_bytes;

use super::arguments::{Export, Load};
use super::console::Console;
use super::progress::Bar;
use super::values::expand;

pub fn load(arguments: Load, console: &mut Console) -> Result<()> {
    let target = arguments.database.target()?;
    let design = Design::read(&arguments.design)?;
    let named = expand(&arguments.files)?;
    let files = design.files_or_own(&named)?;

    let bar = Bar::new(console);
    bar.begin_bytes("Loading", total_bytes(files));
    let advance = |bytes| bar.advance(bytes);
    let mut options = LoadOptions::default();
    options.replace = arguments.replace;
    options.skip_invalid = arguments.skip_invalid;
    options.evolve = arguments.evolve;
    options.progress = Some(&advance);
    let (_, loaded) = store::load(&target, &design, files, options)?;
    drop(bar);

    super::migrate::tell_widenings(&loaded.widenings, console);
    loaded.warnings.iter().for_each(|warning| console.warn(warning));
    loaded.skipped.iter().for_each(|(file, error)| console.skip(file, error));
    let besides = [(loaded.replaced, "replaced"), (loaded.skipped.len(), "skipped")];
    let besides: String = besides
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("; {count} {what}"))
        .collect();
    let (documents, rows) = (counted(loaded.documents as u64, "document"), counted(loaded.rows, "row"));
    console.status(&format!("Loaded {documents} into {target} as {rows}{besides}."));
    Ok(())
}

pub fn export(arguments: Export, console: &mut Console) -> Result<()> {
    let mut store = Store::open(&arguments.database.target()?)?;
    let (bar, documents) = (Bar::new(console), store.document_count()?);
    bar.begin_items("Exporting", documents);
    store.export(&arguments.out, &mut |_| bar.advance(1))?;
    drop(bar);
    console.status(&format!(
        "Wrote {} into {}.",
        counted(documents as u64, "document"),
        arguments.out.display()
    ));
    Ok(())
}
