//! The `loopgate` command.

fn main() -> std::process::ExitCode {
    loopgate::run_command_line()
}
