//! `completions`, `manual` and `workload-schema`: what shells, `man` and editors need to know of the program.

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use shredwise::{Error, Result};

use super::arguments::Arguments;
use super::console::{Console, unprintable};

pub const WORKLOAD_SCHEMA: &str = include_str!("../../schemas/workload.schema.json");

/// Print a script that completes commands and options in a shell
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise completions bash > ~/.local/share/bash-completion/completions/advise
  advise completions fish > ~/.config/fish/completions/advise.fish")]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

/// Print the manual page, or write one for each command
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise manual | man -l -
  advise manual --out ~/.local/share/man/man1")]
pub struct Manual {
    /// Write advise.1, advise-load.1 and so on into this folder, which is made if need be
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn completions(arguments: Completions, console: &mut Console) -> Result<()> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Arguments::command(), "advise", &mut script);
    console.print(&String::from_utf8_lossy(&script))
}

pub fn manual(arguments: Manual, console: &mut Console) -> Result<()> {
    let command = Arguments::command().disable_help_subcommand(true);
    let Some(folder) = arguments.out else {
        return clap_mangen::Man::new(command).render(console).map_err(unprintable);
    };
    std::fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(command, &folder))
        .map_err(|cause| Error::unwritable(&folder, &cause))?;
    console.status(&format!("The manual pages are in {}.", folder.display()));
    Ok(())
}
