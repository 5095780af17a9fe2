//! From the arguments to the exit status.

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use shredwise::error::ErrorKind;
use shredwise::{Error, Result, in_parallel};

use super::advise::Advise;
use super::arguments::{Arguments, Command};
use super::console::Console;
use super::{advise, describe, migrate, query, transfer};

pub fn run() -> ExitCode {
    let words: Vec<String> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    if let Some(error) = missing_option(&words) {
        Console::new(false).error(&error);
        return ExitCode::from(2);
    }
    let arguments = Arguments::parse();
    let mut console = Console::new(arguments.quiet);
    let mut status = ExitCode::SUCCESS;
    let outcome =
        in_parallel(|| dispatch(arguments, &mut console, &mut status)).and_then(|()| console.finish());
    match outcome {
        Ok(()) => status,
        // The reader has all that it wants, as with `| head`.
        Err(_) if console.is_closed() => status,
        Err(error) => {
            console.error(&error);
            ExitCode::from(if matches!(error.kind(), ErrorKind::Input | ErrorKind::Unsupported) {
                2
            } else {
                1
            })
        }
    }
}

/// A value without its option, where the parser's own complaint would do harm or mislead.
fn missing_option(words: &[String]) -> Option<Error> {
    // A URL that is not the value of --db would come back in a complaint about it, password and all.
    let is_url = |word: &str| ["postgres://", "postgresql://"].iter().any(|scheme| word.starts_with(scheme));
    if words.windows(2).any(|pair| pair[0] != "--db" && is_url(&pair[1])) {
        return Some(Error::input("a postgres:// URL stands by itself").remedy("put --db before it"));
    }
    let first = words.get(1).filter(|word| !word.starts_with('-'))?;
    let remedy = match Path::new(first).extension()?.to_str()? {
        "yaml" | "yml" => "put --workload before it",
        "xml" | "gz" => "`advise profile FILE --draft-workload NAME.yaml` starts a workload from documents",
        _ => return None,
    };
    Some(Error::input(format!("{first} is not a command")).remedy(remedy))
}

/// `status` is for a run that does not fail.
fn dispatch(arguments: Arguments, console: &mut Console, status: &mut ExitCode) -> Result<()> {
    match arguments.command {
        None => advise::advise(arguments.advise, console, status),
        Some(_) if arguments.advise != Advise::default() => {
            Err(Error::input("options for advising stand before a command")
                .remedy("advise in a run of its own, and put a command's options after its name"))
        }
        Some(Command::Load(arguments)) => transfer::load(arguments, console),
        Some(Command::Compare(arguments)) => super::compare::compare(arguments, console),
        Some(Command::Profile(arguments)) => super::profile::profile(arguments, console),
        Some(Command::Directory(arguments)) => super::directory::directory(arguments, console),
        Some(Command::Query(arguments)) => query::query(arguments, console),
        Some(Command::Export(arguments)) => transfer::export(arguments, console),
        Some(Command::Migrate(arguments)) => migrate::migrate(arguments, console),
        Some(Command::Remove(arguments)) => migrate::remove(arguments, console),
        Some(Command::Completions(arguments)) => describe::completions(arguments, console),
        Some(Command::Manual(arguments)) => describe::manual(arguments, console),
        Some(Command::WorkloadSchema) => console.print(describe::WORKLOAD_SCHEMA),
        Some(Command::Tune(arguments)) => super::tune::tune(arguments, console),
    }
}
