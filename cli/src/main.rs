//! The `fusefn` program.

fn main() -> std::process::ExitCode {
    fusefn_cli::main()
}
