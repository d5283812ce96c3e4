//! Runs shell commands with the built binary on the `PATH`.

use std::path::Path;
use std::process::{Command, Output, Stdio};

/// The root of the checkout.
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs `script` in `folder`. `$FIXTURES` names the fixtures folder.
pub fn shell(script: &str, folder: &Path) -> Output {
    let binaries = Path::new(env!("CARGO_BIN_EXE_siftcheck")).parent().unwrap().to_owned();
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::iter::once(binaries).chain(std::env::split_paths(&inherited));
    Command::new("bash")
        .args(["-c", script])
        .current_dir(folder)
        .env("PATH", std::env::join_paths(path).unwrap())
        .env("FIXTURES", Path::new(ROOT).join("fixtures"))
        .env_remove("FILECHECK_OPTS")
        .env_remove("NO_COLOR")
        .stdin(Stdio::null())
        .output()
        .unwrap()
}
