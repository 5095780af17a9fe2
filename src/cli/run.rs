//! From the arguments to the exit status.

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use shredwise::engine::Target;
use shredwise::error::ErrorKind;
use shredwise::{Error, Result, in_parallel, on_large_stack};

use super::arguments::{Arguments, Command};
use super::commands::advise::Advise;
use super::commands::{
    advise, calibrate, compare, describe, directory, export, load, migrate, profile, query, remove, tune,
};
use super::output::Console;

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
        on_large_stack(|| dispatch(arguments, &mut console, &mut status)).and_then(|()| console.finish());
    match outcome {
        Ok(()) => status,
        // The reader of standard output has closed it, as `head` does, which is no failure.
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

/// Catches a value that lacks its option, where the message of `clap` would mislead or would show a password.
fn missing_option(words: &[String]) -> Option<Error> {
    // `clap` repeats an unexpected argument in its message, and a URL may have a password.
    if words.windows(2).any(|pair| pair[0] != "--db" && Target::is_url(&pair[1])) {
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

/// Runs the command. It may set `status`, which is the exit status if there is no error.
fn dispatch(arguments: Arguments, console: &mut Console, status: &mut ExitCode) -> Result<()> {
    match arguments.command {
        None => advise::advise(arguments.advise, console, status),
        Some(_) if arguments.advise != Advise::default() => {
            Err(Error::input("options for advising stand before a command")
                .remedy("advise in a run of its own, and put a command's options after its name"))
        }
        Some(Command::Load(arguments)) => load::load(arguments, console),
        Some(Command::Compare(arguments)) => compare::compare(arguments, console),
        Some(Command::Calibrate(arguments)) => calibrate::calibrate(arguments, console),
        Some(Command::Profile(arguments)) => in_parallel(|| profile::profile(arguments, console)),
        Some(Command::Directory(arguments)) => in_parallel(|| directory::directory(arguments, console)),
        Some(Command::Query(arguments)) => query::query(arguments, console),
        Some(Command::Export(arguments)) => export::export(arguments, console),
        Some(Command::Migrate(arguments)) => migrate::migrate(arguments, console),
        Some(Command::Remove(arguments)) => remove::remove(arguments, console),
        Some(Command::Completions(arguments)) => describe::completions(arguments, console),
        Some(Command::Manual(arguments)) => describe::manual(arguments, console),
        Some(Command::WorkloadSchema) => console.print(describe::WORKLOAD_SCHEMA),
        Some(Command::Tune(arguments)) => in_parallel(|| tune::tune(arguments, console)),
    }
}
