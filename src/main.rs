//! The `advise` command.

mod cli;

/// A search makes millions of small allocations, which take a quarter of its time with the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread has started.
    unsafe { shredwise::engine::configure_process() };
    cli::run()
}
