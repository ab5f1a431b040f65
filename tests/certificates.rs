//! The certificates that released versions wrote for the benchmark set must go on holding.
//!
//! `tests/certificates/vN/KIND/NAME.json` is in format N, and is about the program of that kind and
//! name in `tests/programs/`. Never write one anew: that it still passes is the point.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use meanwhile::{Certificate, Source};

fn main() -> ExitCode {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let (stored, programs) = (tests.join("certificates"), tests.join("programs"));
    let kinds = entries(&stored).into_iter().flat_map(|version| entries(&version));
    let trial = |path: PathBuf| {
        let name = path.strip_prefix(&stored).unwrap().with_extension("");
        let program = programs.join(name.iter().skip(1).collect::<PathBuf>());
        Trial::test(name.display().to_string(), move || holds(&path, &program))
    };
    let trials: Vec<_> = kinds.flat_map(|kind| entries(&kind)).map(trial).collect();
    assert!(!trials.is_empty(), "no certificate is stored");
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn holds(certificate: &Path, program: &Path) -> Result<(), Failed> {
    let mut files = ["pw", "pgcl"].into_iter().map(|ending| program.with_extension(ending));
    let source = Source::open(files.find(|file| file.exists()).ok_or("its program is gone")?)?;
    Certificate::from_json(&fs::read_to_string(certificate)?)?.check_all(&source)?;
    Ok(())
}
