//! Damaged programs and questions end in an error with a place, or in a well-formed task.

use meanwhile_frontend::{Language, Question, Source, read};
use meanwhile_ir::{Program, Stmt, StmtKind, Var};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const PWHILE: &str = "global g param p def f ( n ) : var x := Uniform ( 0 , n ) , y \n \
    while ( 0 < x <= g && ! Bernoulli ( p ) || * ) { x -= f ( g ) div 2 ; tick ( 1 / x ) } \n \
    if ( x = 1 ) { abort } else if ( true ) { { } [ 0.5 ] { } } else { { } <> { return } } \n \
    return Discrete ( 1 / 2 : - x ^ 2 , 1 / 2 : min ( [ y > 0 ] , 3 ) ) \
    const K := 2 global t [ K ] def h ( ) { var a := [ 1 , g ] for i in 0 .. K { \
    if t [ i ] > 0 { continue } a [ i ] *= K ^ g mod i observe ( false ) break } }";

const PGCL: &str = "// ARGS: --post x --pre \" [ c ] * ∞ + x \" \n nat x [ 0 , 9 ] ; bool b ; const c := x < 3 \n \
    while ( c & not b ) { x := ( x - 1 ) : 1 / 3 + x % 2 : 2 / 3 ; b := x = 0 \n \
    if ( b ) { tick ( 2 ) } { { skip } [ 0.5 ] { loop ( 2 ) { x := unif ( 1 , 4 ) } } } }";

const CLAIM: &str = "[ 1 < 2 ] * ( 1 + log2 ( 3 ) ) + [ not ( 0 < 1 || 2 < 1 ) ] * \\infty";

const ODD: &[&str] =
    &["/*", "*/", "#", "\r", "\0", "é", "\u{301}", "\u{200b}", "≤", "😀", "\\", "1.", "H", "$1"];

fn damaged(text: &str, rng: &mut Pcg64) -> String {
    let original: Vec<_> = text.split(' ').collect();
    let mut words = original.clone();
    for _ in 0..rng.random_range(0..4) {
        let at = rng.random_range(0..words.len());
        match rng.random_range(0..8) {
            0 => words.truncate(at + 1),
            1 => words.insert(at, ODD.choose(rng).unwrap()),
            2 | 3 => words.insert(at, original.choose(rng).unwrap()),
            4 | 5 => words[at] = original.choose(rng).unwrap(),
            _ => words[at] = "",
        }
    }
    words.join(if rng.random_ratio(1, 20) { "" } else { " " })
}

pub fn assert_well_formed(program: &Program) {
    for procedure in &program.procedures {
        assert!(matches!(
            procedure.body.statements.last(),
            Some(Stmt { kind: StmtKind::Return(_), .. })
        ));
        procedure.body.each_stmt(&mut |stmt| match &stmt.kind {
            StmtKind::Assign(_, e) | StmtKind::Return(e) | StmtKind::Tick(e) => {
                e.each_var(&mut |var| assert_ne!(var, Var::RESULT));
            }
            StmtKind::Draw(target, distribution) => {
                distribution
                    .arguments()
                    .iter()
                    .for_each(|e| e.each_var(&mut |var| assert_ne!(var, *target)));
            }
            _ => {}
        });
    }
}

#[test]
fn damage_never_causes_a_panic() {
    let mut rng = Pcg64::seed_from_u64(1);
    for (language, text) in [(Language::Pwhile, PWHILE), (Language::Pgcl, PGCL)] {
        let mut accepted = 0;
        for _ in 0..10_000 {
            let source = Source::new("t", damaged(text, &mut rng));
            let prove = rng.random_ratio(1, 4).then(|| damaged(CLAIM, &mut rng));
            match read(&source, language, &Question { prove, ..Question::default() }) {
                Ok(reading) => {
                    accepted += 1;
                    assert_well_formed(&reading.task.program);
                    assert_eq!(
                        read(&source, language, &reading.question).unwrap().claim,
                        reading.claim
                    );
                }
                Err(errors) => {
                    assert!(errors.iter().next().unwrap().line_column().is_some(), "{errors}");
                    assert!(errors.render(false).contains("-->"), "{errors}");
                }
            }
        }
        assert!(
            (1_000..9_000).contains(&accepted),
            "{accepted} of the {language:?} texts were accepted"
        );
    }
}

#[test]
fn random_bytes_are_refused() {
    let mut rng = Pcg64::seed_from_u64(2);
    for _ in 0..5_000 {
        let bytes: Vec<u8> = (0..rng.random_range(0..40)).map(|_| rng.random()).collect();
        let reading = Source::decode("t", &bytes)
            .and_then(|s| read(&s, Language::Pwhile, &Question::default()));
        assert!(reading.unwrap_err().render(true).contains("error"));
    }
}
