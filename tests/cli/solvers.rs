//! Choosing solvers, dumping their queries, and solvers that misbehave.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::common::{BALLS_BOUND, Folder, Run, eventually};
use crate::fakes::{assert_none_is_left, with_fakes};

const FAKES: &str = "--solvers-config fakes.toml";

/// It needs a solver, since the exact methods know no demon.
const DEMONIC: &str = "def f(n): while (n > 0) { { n -= 1 } <> { n -= 2 }; tick(1) }";

#[test]
fn a_solver_that_breaks_is_quoted() {
    let folder = with_fakes();
    for (solver, words) in [
        ("crashes", "out of cheese"),
        ("babbles", "lorem"),
        ("floods", "flooded its output"),
        ("objects", "no licence"),
        ("lies", "does not satisfy the query"),
    ] {
        let run = folder.run(&format!("balls.pw {FAKES} --solver {solver} --json"));
        run.exits(3).reports("error", words).complains(&format!("solver `{solver}`"));
    }
}

#[test]
fn the_built_in_solver_does_not_stand_in_for_the_chosen_one() {
    let run =
        with_fakes().write("p.pw", DEMONIC).run(&format!("p.pw {FAKES} --solver shrugs --json"));
    let line = run.exits(1).reports("unknown", "no bound was found").json();
    assert!(line["solver"] == "shrugs" && line["solvers"][0]["queries"].as_u64() > Some(0));
}

#[test]
fn a_solver_that_cannot_decide_is_named_and_no_template_is_blamed() {
    let folder = with_fakes();
    let run = folder.write("p.pw", DEMONIC).run(&format!("p.pw {FAKES} --solver shrugs"));
    run.exits(1).says("solver `shrugs` could not decide").never_says("no template fits");
    folder.run("forever.pw").exits(1).says("no template fits").never_says("could not decide");
}

#[test]
fn a_solver_that_is_unknown_or_missing_is_told_apart() {
    let folder = Folder::new();
    folder.run("balls.pw --solver z4").exits(2).complains("no solver is called `z4`");
    let without_any = |arguments| Run::of(folder.command(arguments).env("PATH", "/nowhere"));
    without_any("balls.pw --solver z3 --json").exits(3).reports("error", "apt-get install z3");
    without_any("balls.pw --portfolio").exits(3).complains("nothing to race");
    without_any("solvers").exits(0).says("builtin  works").says("missing  to get it: pip install");
    without_any("balls.pw").exits(0).says(BALLS_BOUND);
}

#[test]
fn configuration_comes_from_the_users_folder_and_never_the_working_one() {
    let folder = with_fakes();
    let fakes = folder.read("fakes.toml");
    folder.write("solvers.toml", &fakes).write("meanwhile/solvers.toml", &fakes);
    folder.run("balls.pw --solver crashes").exits(2).complains("no solver is called");
    folder.write("config/meanwhile/solvers.toml", &fakes);
    folder.run("balls.pw --solver crashes").exits(3).complains("out of cheese");

    folder.write("config/meanwhile/solvers.toml", "[solvers.mine]\ncomand = ['z3']");
    folder.run("balls.pw --solver mine").exits(2).complains("solvers.toml:2:1");
    folder.run("solvers --json").exits(2).reports("error", "solvers.toml:2:1");
    folder.run("balls.pw").exits(0).says(BALLS_BOUND);
    folder.run("balls.pw --solvers-config none.toml").exits(2).complains("none.toml: cannot read");
}

#[test]
fn the_list_of_solvers_tells_what_is_wrong_with_one() {
    let folder = Folder::new();
    folder.write("one.toml", "[solvers.mine]\ncommand = ['sh', '-c', 'echo no cheese >&2']");
    folder.run("solvers --solvers-config one.toml").exits(0).says("broken").says("no cheese");
    let lines = folder.run("solvers --solvers-config one.toml --json").lines();
    let mine = lines.iter().find(|line| line["solver"] == "mine").unwrap();
    assert_eq!([&mine["installed"], &mine["works"]], [true, false]);
}

#[test]
fn no_solver_outlives_the_time_limit() {
    let folder = with_fakes();
    let run = folder.run(&format!("balls.pw {FAKES} --solver hangs --timeout 1 --json"));
    run.exits(1).reports("timeout", "time ran out");
    assert_none_is_left(&folder);
}

#[test]
fn no_solver_outlives_ctrl_c_or_a_kill() {
    for (name, number) in [("INT", 2), ("TERM", 15), ("KILL", 9)] {
        let folder = with_fakes();
        let mut child =
            folder.command(&format!("balls.pw {FAKES} --solver hangs")).spawn().unwrap();
        eventually("the solver starts", || folder.read("hangs.pids").ends_with('\n'));
        let script = format!("kill -s {name} {}", child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_none_is_left(&folder);
    }
}

#[test]
fn a_race_goes_on_without_its_bad_racers_and_says_who_won() {
    let folder = with_fakes();
    let racers = "--solver hangs --solver crashes --solver lies --solver builtin";
    let run = folder.run(&format!("balls.pw {FAKES} --portfolio {racers} --stats"));
    run.exits(0).says(BALLS_BOUND).says("Races won: hangs 0, crashes 0, lies 0, builtin ");
    run.says("queries: ");
    assert_none_is_left(&folder);

    let run =
        folder.run(&format!("balls.pw {FAKES} --portfolio --solver crashes --solver objects"));
    run.exits(3).complains("out of cheese").complains("no licence");
}

#[test]
fn dumps_are_readable_repeatable_and_spare_other_files() {
    let folder = Folder::new();
    folder.write("dump/0001.smt2", "mine");
    let dump = || {
        folder.run("countdown.pw --dump-smt dump").exits(0);
        let read = |name| folder.read(&format!("dump/{name}"));
        folder.list("dump").into_iter().map(read).collect::<Vec<_>>()
    };
    let files = dump();
    assert_eq!(files[0], "mine");
    assert!(files[1].contains("(check-sat)") && files[1].contains("line 2"), "{}", files[1]);
    assert_eq!(dump(), files);
}

#[test]
fn a_dump_leads_from_the_source_to_the_solution() {
    let folder = Folder::new();
    folder.run("balls.pw --upper-only --dump-smt dump").exits(0);
    assert_eq!(folder.list("dump"), ["0001.smt2", "index.txt"]);
    let text = folder.read("dump/index.txt") + &folder.read("dump/0001.smt2");
    let mut rest = text.as_str();
    for step in [
        "0001.smt2  sat     yes   balls at line 1  degree 1",
        BALLS_BOUND,
        "From 0001.smt2: for balls, E[result at return] <= [n >= 1]*(1/5*n)",
        "(set-info :status sat)",
        "; line 1: def balls(n):",
        "E[result at return] <= [n >= 1]*(n*?1 + ?0)",
        "(declare-const ?1 Real)  ; balls: the factor of n where n >= 1",
        "; The case n >= 2 needs 0 <= ?1 - 1/5:\n(assert (>= ?1 (/ 1 5)))",
        "; The case n == 1 needs",
        "; ?1 = 1/5",
    ] {
        rest = rest.split_once(step).unwrap_or_else(|| panic!("no `{step}` in {text}")).1;
    }
}

#[test]
fn a_dump_names_every_unknown_and_tells_the_used_files_from_the_others() {
    let folder = Folder::new();
    folder.write(
        "two.pw",
        "def main(n):
           var i := 0;
           while (i < n && i < 100) { i += 1; tick(Uniform(0, i)) };
           while (n > 0) { n -= 1; tick(n) }",
    );
    folder.run("two.pw --dump-smt dump").exits(0);
    let index = folder.read("dump/index.txt");
    let used = |line: &str, word| index.lines().any(|row| row.contains(line) && row.contains(word));
    assert!(used("loop at line 3", " yes ") && used("loop at line 4", " yes "), "{index}");
    assert!(used("unsat", " no ") && !used("unsat", " yes "), "{index}");
    let files = folder.list("dump").into_iter().filter(|name| name != "index.txt");
    let files: Vec<_> = files.map(|name| folder.read(&format!("dump/{name}"))).collect();
    assert!(files.iter().all(|file| file.contains("(assert ")));
    let all = files.concat();
    assert!(all.contains("; the multiplier of the product ("), "{all}");
    assert!(!all.contains("Real)\n"), "{all}");
}

#[test]
fn a_record_needs_an_outside_solver_and_holds_even_its_nonsense() {
    let folder = with_fakes();
    folder.run("balls.pw --record-smt record").exits(2).complains("needs an outside solver");
    let run = |rest| folder.run(&format!("balls.pw {FAKES} --solver lies --record-smt {rest}"));
    run("forever.pw").exits(2).complains("cannot write to `forever.pw`");
    run("record").exits(3);
    assert!(folder.read("record/0001.smt2").contains("(check-sat)\n; sat\n(get-value (x0"));
}

#[test]
fn each_file_gets_its_own_dump_even_without_a_bound() {
    let folder = Folder::new();
    folder.run("balls.pw forever.pw --dump-smt dump").exits(1);
    assert_eq!(folder.list("dump"), ["1-balls", "2-forever"]);
    assert_eq!(folder.list("dump/2-forever")[0], "0001.smt2");
    folder.run("balls.pw --dump-smt forever.pw").exits(2).complains("cannot write to `forever.pw`");
}

#[test]
fn a_run_that_has_no_time_leaves_an_earlier_dump_and_record() {
    let folder = with_fakes();
    folder.run("balls.pw --dump-smt dump").exits(0);
    folder.run(&format!("balls.pw {FAKES} --solver lies --record-smt record")).exits(3);
    let contents = || {
        ["dump", "record"].map(|name| {
            let read = |file: String| (folder.read(&format!("{name}/{file}")), file);
            Vec::from_iter(folder.list(name).into_iter().map(read))
        })
    };
    let before = contents();
    assert!(before.iter().all(|files| !files.is_empty()));
    let outputs = "--dump-smt dump --record-smt record";
    folder.run(&format!("countdown.pw {FAKES} --solver hangs --timeout 1e-9 {outputs}")).exits(1);
    assert_eq!(contents(), before);
}
