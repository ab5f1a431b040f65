//! Runs what the README and the manual show, and the command at the top of each example.
//!
//! In a `console` block, a line that starts with `$ ` is a command and the rest is its output:
//! standard output, then standard error. The commands of a page run in order, in a fresh folder
//! that holds a copy of `examples/`. A block marked `LANGUAGE file=NAME` is first saved there.
//! With `MEANWHILE_REFRESH=1` the pages are rewritten to what the commands print.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_readme_shows_what_its_commands_print() {
    let folder = check_page("README.md");
    let drawn = fs::read_to_string(folder.path().join("quicksort.svg")).unwrap();
    compare("docs/quicksort.svg", &drawn);
}

#[test]
fn each_page_shows_what_its_commands_print() {
    let entries = fs::read_dir(Path::new(ROOT).join("docs")).unwrap();
    let pages = entries.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let shows_commands = |page: &String| {
        page.ends_with(".md")
            && fs::read_to_string(Path::new(ROOT).join(page)).unwrap().contains("```console")
    };
    let pages: Vec<_> = pages.filter(shows_commands).collect();
    assert!(pages.len() > 3, "{pages:?}");
    pages.iter().for_each(|page| _ = check_page(page));
}

#[test]
fn each_example_gets_a_bound_from_its_own_command() {
    let folder = folder_with_examples();
    for example in examples() {
        let text = fs::read_to_string(&example).unwrap();
        let command = text.lines().find_map(|line| line.strip_prefix("# Try: "));
        let command = command.unwrap_or_else(|| panic!("{example:?} has no `# Try:` line"));
        let output = run(command, folder.path());
        assert!(
            ["at most", "exactly", "between"].iter().any(|how| output.contains(&format!(" {how}"))),
            "`{command}` printed\n{output}"
        );
    }
}

/// Runs a page's commands, and returns the folder that they ran in.
fn check_page(page: &str) -> TempDir {
    let folder = folder_with_examples();
    let text = fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    assert!(text.contains("```console"), "{page} shows no command");
    let (mut lines, mut actual) = (text.lines(), String::new());
    while let Some(line) = lines.next() {
        actual += &format!("{line}\n");
        let Some(label) = line.strip_prefix("```") else { continue };
        let block: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
        if label == "console" {
            for command in block.iter().filter_map(|line| line.strip_prefix("$ ")) {
                actual += &format!("$ {command}\n{}", run(command, folder.path()));
            }
        } else {
            let content = block.join("\n") + "\n";
            if let Some((_, name)) = label.split_once(" file=") {
                fs::write(folder.path().join(name), &content).unwrap();
            }
            actual += &content;
        }
        actual += "```\n";
    }
    compare(page, &actual);
    folder
}

/// What a `cat` or `meanwhile` command prints.
fn run(command: &str, folder: &Path) -> String {
    let words = shlex::split(command).expect("the quotes are balanced");
    let text = match &words[..] {
        [program, file] if program == "cat" => fs::read_to_string(folder.join(file)).unwrap(),
        [program, arguments @ ..] if program == "meanwhile" => {
            let output = Command::new(env!("CARGO_BIN_EXE_meanwhile"))
                .args(arguments)
                .current_dir(folder)
                .env("NO_COLOR", "1")
                .env_remove("CLICOLOR_FORCE")
                .output()
                .unwrap();
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
        }
        _ => panic!("cannot run `{command}`"),
    };
    text.trim_end().lines().map(|line| format!("{}\n", timeless(line.trim_end()))).collect()
}

/// The line with the same figure for each time in its JSON.
fn timeless(line: &str) -> String {
    const KEY: &str = "\"seconds\":";
    let mut parts = line.split(KEY);
    let start = parts.next().unwrap_or_default().to_owned();
    let is_in_number = |c: char| c.is_ascii_digit() || ".e-".contains(c);
    parts.fold(start, |all, part| all + KEY + "0.001" + part.trim_start_matches(is_in_number))
}

/// Holds a file of the repository to a text, or refreshes it.
fn compare(file: &str, actual: &str) {
    let path = Path::new(ROOT).join(file);
    if env::var_os("MEANWHILE_REFRESH").is_some() {
        return fs::write(path, actual).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap();
    let advice = "is out of date. To refresh it, set MEANWHILE_REFRESH=1.";
    for (number, (stored, actual)) in (1..).zip(stored.lines().zip(actual.lines())) {
        assert_eq!(stored, actual, "{file}:{number} {advice}");
    }
    assert_eq!(stored.lines().count(), actual.lines().count(), "{file} {advice}");
}

fn examples() -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join("examples")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| {
        path.extension()
            .is_some_and(|ending| ["pw", "pgcl", "py"].map(OsStr::new).contains(&ending))
    })
}

fn folder_with_examples() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let copies = folder.path().join("examples");
    fs::create_dir(&copies).unwrap();
    for example in examples() {
        fs::copy(&example, copies.join(example.file_name().unwrap())).unwrap();
    }
    folder
}
