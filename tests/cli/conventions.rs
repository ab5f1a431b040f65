//! What people expect of any command: help, errors, colour, pipes and watching.

use std::fs::File;
use std::process::Child;

use crate::common::{BALLS, Folder, Run, eventually};

#[test]
fn help_is_grouped_and_has_examples() {
    let folder = Folder::new();
    folder.run("--help").exits(0).says("Commands:").says("Examples:").says("Exit status:");
    folder.run("analyze -h").exits(0).says("The question:").says("Solving:").says("Output:");
    folder.run("").exits(2).complains("Usage:");
    folder.run("--version").exits(0).says(concat!("meanwhile ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_manual_names_every_option() {
    let (folder, manual) = (Folder::new(), include_str!("../../docs/command-line.md"));
    for command in ["analyze", "check", "simulate", "plot", "solvers"] {
        let help = folder.run(&format!("{command} --help")).out;
        let words = help.split(|c: char| !c.is_alphabetic() && c != '-');
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "`{command} {option}` is not in the manual");
        }
    }
}

#[test]
fn shells_get_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        Folder::new().run(&format!("completions {shell}")).exits(0).says("dump-smt");
    }
}

#[test]
fn a_wrong_command_line_is_explained_in_words_and_in_json() {
    let folder = Folder::new();
    for (arguments, reason) in [
        ("balls.pw --jsno", "unexpected argument '--jsno'"),
        ("balls.pw --measure time", "value, cost, steps"),
        ("balls.pw --timeout -1", "seconds above 0"),
        ("balls.pw --timeout nan", "seconds above 0"),
        ("balls.pw --ert --measure value", "cannot be used with"),
        ("balls.pw --measure cost --post result", "a post other than 0"),
        ("balls.pw --post 'result +'", "--post:1:9"),
        ("balls.pw --solver z3 --solver cvc5", "add `--portfolio`"),
        ("analyze", "<FILE>"),
        ("chekc balls.pw proof.json", "unrecognized subcommand 'chekc'"),
        ("- --watch", "cannot watch standard input"),
        ("missing.pw", "missing.pw: cannot read the file"),
        (".", ".: cannot read the file"),
    ] {
        assert_eq!(folder.run(arguments).exits(2).complains(reason).out, "");
        folder.run(&format!("{arguments} --json")).exits(2).reports("error", reason);
    }
    folder.run("- -").exits(2).complains("only once");
    folder.run("balls.pw forever.pw --certificate c").exits(2).complains("for one file");
}

#[test]
fn errors_in_a_program_are_placed_and_come_together() {
    let folder = Folder::new();
    folder.write("typos.pw", "def f(count):\n  tick(cuont)\n  return g(1)");
    let run = folder.run("typos.pw --json");
    run.exits(2).complains("typos.pw:2:8").complains("tick(cuont)").complains("typos.pw:3:10");
    let errors = &run.reports("error", "did you mean `count`?").json()["errors"];
    assert_eq!([&errors[0]["line"], &errors[0]["column"], &errors[1]["line"]], [2, 8, 3]);
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let folder = Folder::new();
    let run = |variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        Run::of(folder.command("balls.pw missing.pw").envs(variables))
    };
    run(&[]).never_says("\x1b");
    run(&["CLICOLOR_FORCE"]).says("\x1b[").complains("\x1b[");
    run(&["CLICOLOR_FORCE", "NO_COLOR"]).never_says("\x1b");
}

#[cfg(unix)]
#[test]
fn escapes_in_names_and_programs_do_not_reach_the_terminal() {
    let (folder, name) = (Folder::new(), "a\x1b]0;title\x07\u{9b}\"\\.pw");
    for (program, option) in [
        (format!("# \x1b]0;title\x07\n{BALLS}"), "--explain"),
        ("def f(): return \x1b]0;".to_owned(), "--explain"),
        (BALLS.to_owned(), "--json"),
    ] {
        folder.write(name, program);
        let run = Run::of(folder.command(option).args([name, name]).env("CLICOLOR_FORCE", "1"));
        run.never_says("\x1b]").never_says("\x07").never_says("\u{9b}");
        assert!(option != "--json" || run.lines()[0]["file"] == name, "{run}");
    }
}

#[test]
fn a_closed_pipe_ends_the_work_quietly() {
    for arguments in ["balls.pw balls.pw balls.pw", "balls.pw --watch", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(Folder::new().command(arguments).stdout(writer)).exits(0).err, "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = File::create("/dev/full").unwrap();
    Run::of(Folder::new().command("balls.pw").stdout(full)).exits(2).complains("cannot write");
}

#[test]
fn watch_answers_each_save() {
    struct Watcher(Child);
    impl Drop for Watcher {
        fn drop(&mut self) {
            self.0.kill().and_then(|()| self.0.wait()).unwrap();
        }
    }
    let folder = Folder::new();
    let log = File::create(folder.path("log")).unwrap();
    let _watcher = Watcher(folder.command("balls.pw --watch --json").stdout(log).spawn().unwrap());
    let await_answer = |text| eventually(text, || folder.read("log").contains(text));

    await_answer("1/5*max");
    folder.write("balls.pw", "def f(): return oops");
    await_answer("`oops`");
    folder.write("saved", BALLS.replace("1/5", "1/10"));
    std::fs::rename(folder.path("saved"), folder.path("balls.pw")).unwrap();
    await_answer("1/10*max");
}
