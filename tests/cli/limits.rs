//! Inputs at and past each limit, under a cap on memory and on processor time.

use crate::common::{BALLS_BOUND, BINARY, COUNTDOWN, Folder, Run};

/// Runs with so many MiB of address space and two minutes of processor time.
pub fn capped(folder: &Folder, mebibytes: usize, arguments: &str) -> Run {
    let script = format!("ulimit -v {}; ulimit -t 120; exec \"$0\" {arguments}", mebibytes << 10);
    Run::of(folder.program("sh").args(["-c", &script, BINARY]))
}

fn analyze(program: &str, arguments: &str) -> Run {
    capped(Folder::new().write("big.pw", program), 1024, &format!("big.pw --json {arguments}"))
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), inner.to_owned(), close.repeat(depth)].concat()
}

fn chain(arms: usize) -> String {
    let arms: Vec<_> = (0..arms).map(|k| format!("if (x == {k}) {{ tick(1) }}")).collect();
    format!("def f(x): {}", arms.join(" else "))
}

#[test]
fn past_a_limit_comes_a_refusal_that_names_it() {
    let returning = |expression: String| format!("def f(x): return {expression}");
    let draws = vec!["Bernoulli(1/2)"; 500].join(" && ");
    for (program, reason) in [
        (" ".repeat(3 << 20), "limit of 2 MiB"),
        (returning(nested("(", "x", ")", 100_000)), "deeper than the limit of 200"),
        (returning(nested("- ", "x", "", 100_000)), "deeper than the limit of 200"),
        (format!("def f(): {}", nested("{", "skip", "}", 100_000)), "deeper than the limit of 200"),
        (returning(nested("", "x", " div 2", 100_000)), "deeper than the limit of 1000"),
        (chain(30_000), "more arms than the limit of 2000"),
        (format!("def f(): if ({draws}) {{ tick(1) }}"), "limit of 100"),
        (returning("9".repeat(1_000_000)), "more digits than the limit of 5000"),
        (returning("(9^5000)^5000".to_owned()), "more digits than the limit of 5000"),
        (returning("x^99999999999".to_owned()), "above the limit of 10000"),
    ] {
        analyze(&program, "").exits(2).reports("error", reason);
    }
}

#[test]
fn constants_that_double_are_refused() {
    let doubling: String = (0..60).map(|k| format!("const c{} := c{k} + c{k};\n", k + 1)).collect();
    let program = format!("nat x;\nconst c0 := x;\n{doubling}x := c60");
    analyze(&program, "--language pgcl").exits(2).reports("error", "limit of 1000000 terms");
}

#[test]
fn endless_files_and_numbers_are_refused() {
    let folder = Folder::new();
    capped(&folder, 1024, "/dev/zero").exits(2).complains("limit of 2 MiB");
    capped(&folder, 1024, "check balls.pw /dev/zero").exits(2).complains("limit of 64 MiB");
    let arguments = format!("balls.pw --at n={}", "9".repeat(6000));
    capped(&folder, 1024, &arguments).exits(2).complains("limit of 5000 digits");
}

#[test]
fn a_long_sum_works() {
    let program = format!("def f(x): return {}", vec!["x"; 20_000].join(" + "));
    assert_eq!(analyze(&program, "--at x=2").bounded("value"), "40000");
}

#[test]
fn a_long_chain_of_else_ifs_works() {
    assert_eq!(analyze(&chain(1_000), "--at x=999").bounded("value"), "1");
}

#[test]
fn a_long_chain_of_calls_works() {
    let calls: String =
        (0..1_000).map(|k| format!("def f{k}(): tick(1); f{}()\n", k + 1)).collect();
    assert_eq!(analyze(&format!("{calls}def f1000(): skip"), "").bounded("bound"), "1000");
}

#[test]
fn nesting_up_to_the_limit_works() {
    let program = format!("def f(x): {}", nested("if (x > 0) {", "tick(1)", "}", 190));
    assert_eq!(analyze(&program, "--at x=1 --emit ir --explain").bounded("value"), "1");
}

#[test]
fn the_longest_chain_can_be_listed_and_simulated() {
    let folder = Folder::new();
    folder.write("big.pw", chain(2_000));
    let run = capped(&folder, 256, "simulate big.pw --at x=1999 --runs 2 --json");
    assert_eq!(run.exits(0).json()["mean"], 1.0);
    capped(&folder, 256, "big.pw --emit ir --timeout 1e-9").says("if x == 1999:");
}

#[test]
fn terms_that_explode_end_in_unknown() {
    let program = format!("def f(x):\n{}return x", "x := x*x + 1\n".repeat(60));
    analyze(&program, "").exits(1).reports("unknown", "too large");
}

#[test]
fn brackets_of_high_degree_end_in_unknown() {
    let program = "
        def main(n, x):
          var r := x
          if (Bernoulli(3/4)) {
            r += 2*Bernoulli(1/2) - 1;
            if (Bernoulli(0.25)) {
              if r == n || r <= x {
                r -= n mod n;
                var x
              };
              if n < n div r {
                r -= [Bernoulli(3/4)] + 1 mod n
                return min(r^n, x)
              }
            }
          } else if (Bernoulli(1/(abs(n) + 1))) {
            r := Bernoulli(2/3)
            r += n
          }
          r += 2*Bernoulli(1/2) - 1;
          { skip } <> { skip }
          return r";
    analyze(program, "--measure mean").exits(1).reports("unknown", "no bound was found");
}

#[test]
fn small_programs_need_little_memory() {
    let run = capped(&Folder::new(), 100, "balls.pw balls.pw balls.pw --json");
    assert_eq!(run.exits(0).lines().iter().filter(|line| line["bound"] == BALLS_BOUND).count(), 3);
}

/// Computes with a limit on memory of so many MiB, and gives the peak resident set in MiB too.
fn compute_in(mebibytes: u64, program: &str, arguments: &str) -> (Run, u64) {
    let folder = Folder::new();
    folder.write("p.pw", program);
    // A process that is started directly inherits the peak of this one, so a shell stands between.
    let script = format!(
        "\"$0\" compute p.pw --json --memory {mebibytes}M {arguments} & most=0
         while peak=$(grep VmHWM /proc/$!/status 2> /dev/null); do most=$peak; sleep 0.01; done
         echo $most | tr -dc 0-9 > peak; wait $!"
    );
    let run = Run::of(folder.program("sh").args(["-c", &script, BINARY]));
    (run, folder.read("peak").parse::<u64>().unwrap() >> 10)
}

const FAIR_WALK: &str = "
    def steps():
      var x := 1; var t := 0
      while (x > 0) { x += 2*Bernoulli(1/2) - 1; t += 1 }
      return t";

const FILLING: &str = "
    def f(n):
      var a[n]; var i := 0
      while (i < n) { a[Uniform(0, n - 1)] += 1; i += 1 }
      return a[0]";

const CHOOSING: &str = "def f(n): return Choose(1, n) mod 5";

#[test]
fn the_limit_on_memory_is_kept_and_mostly_used() {
    for (program, arguments) in [
        (FAIR_WALK, ""),
        (FILLING, "--at n=1000000"),
        ("def f(n): return Binomial(n, 1/100) mod 7", "--at n=20000"),
        ("def f(n): return Uniform(1, n)", "--at n=500000 --distribution"),
    ] {
        let (run, peak) = compute_in(100, program, arguments);
        run.exits(1).reports("unknown", "limit of 100 MiB of memory");
        assert!((50..=110).contains(&peak), "{peak} MiB for {program}");
    }
}

#[test]
fn a_wide_step_that_fits_is_made() {
    let (run, _) = compute_in(100, CHOOSING, "--at n=1000000");
    assert_eq!([&run.exits(0).json()["lower"], &run.json()["upper"]], ["4", "4"]);
}

#[test]
fn states_that_fit_are_solved_though_a_part_of_them_would_not() {
    let program = "
        def f(n):
          var x := 0
          for i in 1..n { x := (3*x + Uniform(0, 3)) mod 10007 }
          return x";
    let (run, peak) = compute_in(1000, program, "--at n=60");
    run.exits(0);
    compute_in(peak * 4 / 3, program, "--at n=60").0.exits(0);
}

#[test]
fn a_step_that_cannot_fit_is_not_begun() {
    for program in [CHOOSING, FILLING] {
        let (run, peak) = compute_in(500, program, "--at n=1000000000000");
        run.exits(1).reports("unknown", "more than the limit of 500 MiB");
        assert!(peak < 100, "{peak} MiB for {program}");
    }
}

#[test]
fn a_quick_computation_counts_the_copies_of_a_long_array() {
    // A million copies of the array would outlast the cap on processor time.
    let program = "def f(n): var a[n]; a[Uniform(0, n - 1)] := 1; return a[a[0]]";
    let line = analyze(program, "--at n=1000000").exits(1).json();
    assert_eq!([&line["computed"]["lower"], &line["computed"]["upper"]], ["0", "1"]);
}

#[test]
fn a_distribution_that_is_cut_off_leaves_the_sides_in_hand() {
    let (run, _) =
        compute_in(20, "def f(n): return Uniform(1, n)", "--at n=1000000 --distribution");
    let line = run.exits(1).reports("unknown", "the distribution is not complete").json();
    assert_eq!([&line["lower"], &line["upper"]], ["1000001/2", "1000001/2"]);
}

#[test]
fn a_long_power_is_rounded_to_each_side() {
    let program = "
        def f(n):
          while (n > 0) {
            if (Bernoulli(1/1000)) { return 0 }
            n -= 1
          }
          return 1";
    let line = analyze(program, "--at n=15000").exits(0).json();
    let [lower, upper] =
        ["lower_value", "value"].map(|side| line[side].as_str().unwrap().parse::<f64>().unwrap());
    assert!(3.036e-7 < lower && lower < 3.036151159e-7, "{line}");
    assert!(3.036151159e-7 < upper && upper < 3.037e-7, "{line}");
}

#[test]
fn a_search_ends_once_it_is_cancelled() {
    use meanwhile::solver::{Answer, Budget, Builtin, Fault, Solver, System};
    use meanwhile::{Analyzer, Problem, Question, Source};

    /// Counts its systems, and has another thread cancel the search at the first.
    struct Impatient(usize);

    impl Solver for Impatient {
        fn name(&self) -> &str {
            "impatient"
        }

        fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
            self.0 += 1;
            std::thread::scope(|scope| _ = scope.spawn(|| budget.cancel()));
            Builtin::default().solve(system, budget)
        }
    }

    let problem = Problem::read(&Source::new("c.pw", COUNTDOWN), &Question::new()).unwrap();
    let mut solver = Impatient(0);
    let analysis = Analyzer::new().solver(&mut solver).analyze(&problem).unwrap();
    assert!(analysis.timed_out() && analysis.bound().is_none());
    assert_eq!(solver.0, 1);
}
