//! `completions`, `manual` and `workload-schema`: what shells, `man` and editors need to know of the program.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use shredwise::{Error, Result};

use crate::cli::arguments::Arguments;
use crate::cli::output::{Console, unprintable};

pub const WORKLOAD_SCHEMA: &str = include_str!("../../../schemas/workload.schema.json");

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
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let Some(folder) = arguments.out else {
        return console.print(&page(&command).map_err(unprintable)?);
    };
    fs::create_dir_all(&folder)
        .and_then(|()| write_pages(&command, &folder))
        .map_err(|cause| Error::unwritable(&folder, &cause))?;
    console.status(&format!("The manual pages are in {}.", folder.display()));
    Ok(())
}

fn write_pages(command: &Command, folder: &Path) -> io::Result<()> {
    fs::write(folder.join(Man::new(command.clone()).get_filename()), page(command)?)?;
    command.get_subcommands().try_for_each(|command| write_pages(command, folder))
}

/// Left to itself, the generator omits the options' values from the synopsis, and fills the examples like prose.
fn page(command: &Command) -> io::Result<String> {
    let usage = command.clone().render_usage().to_string();
    let command = command.clone().override_usage(usage.trim_start_matches("Usage: ").to_owned());
    let mut roff = Vec::new();
    Man::new(command).source(concat!("advise ", env!("CARGO_PKG_VERSION"))).render(&mut roff)?;
    let roff = String::from_utf8_lossy(&roff);
    let Some((start, closing_help)) = roff.split_once(".SH EXTRA\n") else { return Ok(roff.into_owned()) };
    let line = |line: &str| match (line.strip_prefix("  "), line.strip_suffix(':')) {
        (Some(indented), _) => format!("\\&{indented}\n"),
        (None, Some(heading)) => format!(".SH {}\n.nf\n", heading.to_uppercase()),
        (None, None) => format!("{line}\n"),
    };
    Ok(start.to_owned() + &closing_help.lines().filter(|line| !line.is_empty()).map(line).collect::<String>())
}
