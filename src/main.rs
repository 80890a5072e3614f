//! The `deronde` command.

fn main() -> std::process::ExitCode {
    deronde::run_command_line(std::env::args_os())
}
