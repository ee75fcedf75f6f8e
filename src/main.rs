//! The `loopgate` command.

/// It keeps blocks of one size together, so a scan walks memory in order.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    loopgate::run_command_line()
}
