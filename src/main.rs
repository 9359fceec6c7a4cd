//! The `adsbrx` command.

fn main() -> std::process::ExitCode {
    adsbrx::run_command_line()
}
