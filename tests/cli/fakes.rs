//! Solvers that misbehave, written as shell scripts.

#![allow(dead_code, reason = "each test binary uses a part")]

use std::process::Command;

use crate::common::{Folder, eventually};

/// Answers each query with `sat`, and with the value -7 for every unknown.
const LIES: &str = r#"
while read -r line; do
  case $line in
    *check-sat*) echo sat;;
    *get-value*) echo "($(echo "$line" | sed 's/.*get-value//; s/[()]//g; s/[^ ][^ ]*/(& (- 7))/g'))";;
  esac
done"#;

const SCRIPTS: [(&str, &str); 7] = [
    ("hangs", "sleep 600 & echo $$ $! >> hangs.pids; wait"),
    ("crashes", "echo 'out of cheese' >&2; exit 7"),
    ("babbles", "echo 'lorem ipsum'; cat > /dev/null"),
    ("floods", "yes '('"),
    ("objects", "echo '(error \"no licence\")'; cat > /dev/null"),
    ("shrugs", "while read -r line; do case $line in *check-sat*) echo unknown;; esac; done"),
    ("lies", LIES),
];

/// A folder in which `fakes.toml` names each script.
pub fn with_fakes() -> Folder {
    let (folder, mut configuration) = (Folder::new(), String::new());
    for (name, script) in SCRIPTS {
        folder.write(name, format!("cd \"${{0%/*}}\"\n{script}"));
        let path = folder.path(name);
        configuration += &format!(
            "[solvers.{name}]\ncommand = ['sh', {path:?}]\nincremental = true\npatience = 600\n"
        );
    }
    folder.write("fakes.toml", configuration).write("hangs.pids", "");
    folder
}

/// Asserts that each process that the solver `hangs` started comes to an end.
pub fn assert_none_is_left(folder: &Folder) {
    for id in folder.read("hangs.pids").split_whitespace() {
        eventually("the solver ends", || {
            let state = Command::new("ps").args(["-o", "stat=", "-p", id]).output().unwrap().stdout;
            matches!(state.trim_ascii(), [] | [b'Z', ..])
        });
    }
}
