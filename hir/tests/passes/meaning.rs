//! The interpreter on small programs whose chances are known, and the printer.

use meanwhile_hir::terms::{apply, blank, element, field, length, times};
use meanwhile_hir::{
    Action, Builder, Draw, Edit, Expr, Halt, Kind, Op, Procedure, Program, Type, distribution,
    reduce,
};
use meanwhile_ir::Rational;

fn program(body: impl FnOnce(&mut Builder) -> Expr) -> Program {
    let mut b = Builder::default();
    let body = b.capture(|b| {
        let result = body(b);
        b.emit(Action::Return(vec![result]));
    });
    b.program.procedures.push(Procedure {
        name: "main".into(),
        results: vec![Type::Integer],
        body,
        ..Procedure::default()
    });
    b.program
}

fn chances(body: impl FnOnce(&mut Builder) -> Expr) -> Result<String, Halt> {
    let shown =
        |result: Option<Rational>| result.map_or("none".to_owned(), |result| result.to_string());
    let all = distribution(&program(body), &[], 10_000)?.into_iter();
    Ok(all
        .map(|(outcome, chance)| format!("{}: {chance}", shown(outcome.result)))
        .collect::<Vec<_>>()
        .join(", "))
}

fn numbers(kind: Kind, items: &[i64]) -> Expr {
    apply(
        Op::Collect(Type::Collection(kind, Type::Integer.into())),
        items.iter().map(|item| (*item).into()).collect(),
    )
}

#[test]
fn draws_have_their_textbook_chances() {
    let of = |draw, operands: &[Expr]| {
        chances(|b| b.draw(Type::Integer, draw, operands.to_vec()).into()).unwrap()
    };
    assert_eq!(
        of(Draw::Binomial, &[2.into(), Rational::new(1, 3).into()]),
        "0: 4/9, 1: 4/9, 2: 1/9"
    );
    assert_eq!(
        of(Draw::Hypergeometric, &[5.into(), 2.into(), 2.into()]),
        "0: 3/10, 1: 3/5, 2: 1/10"
    );
    assert_eq!(of(Draw::Weighted, &[numbers(Kind::List, &[1, 0, 3])]), "0: 1/4, 2: 3/4");
    assert_eq!(of(Draw::Pick, &[numbers(Kind::Set, &[4, 4, 7])]), "4: 1/2, 7: 1/2");
    assert_eq!(of(Draw::Uniform, &[2.into(), 1.into()]), "none: 1");
}

#[test]
fn a_real_remembers_what_was_asked_of_it() {
    let asked = chances(|b| {
        let real = b.draw(Type::Real, Draw::Real, Vec::new());
        let is_low =
            b.draw(Type::Truth, Draw::Below, vec![real.into(), Rational::new(1, 4).into()]);
        times(10, is_low)
            + b.draw(Type::Integer, Draw::Floor, vec![real.into(), 2.into(), 0.into()])
    });
    assert_eq!(asked.unwrap(), "0: 1/4, 1: 1/2, 10: 1/4");
}

#[test]
fn an_object_is_seen_through_each_of_its_names() {
    let seen = chances(|b| {
        let row = b.start(Type::Integer.list(), blank(&Type::Integer.list()));
        let record = b.pin(apply(Op::Record, vec![row.into()]));
        let grid = b.pin(apply(Op::Repeat, vec![field(record, 0), 2.into()]));
        b.change(Edit::Push, element(&grid, 0), [5.into()]);
        length(element(grid, 1)) + length(row)
    });
    assert_eq!(seen.unwrap(), "2: 1");
}

#[test]
fn a_broken_precondition_has_no_meaning() {
    assert_eq!(chances(|b| element(b.pin(numbers(Kind::List, &[1])), 1)), Err(Halt::Undefined));
}

#[test]
fn the_order_of_a_set_is_refused_unless_it_cannot_show() {
    let total = |scale: i64| {
        let sum = program(|b| {
            let (set, total) = (b.pin(numbers(Kind::Set, &[1, 2])), b.start(Type::Integer, 0));
            b.each(set, |b, item| b.assign(total, times(scale, total) + item));
            total.into()
        });
        reduce(sum, &[])
            .map(|reduced| reduced.program.to_string())
            .map_err(|why| why[0].message.clone())
    };
    assert_eq!(
        total(1).unwrap(),
        "def main#0() -> integer\n  $1 := 0\n  for $2 in [1, 2]\n    $1 := ($1 + $2)\n  return $1\n"
    );
    assert_eq!(total(2).unwrap_err(), "this depends on the order of a set, which is left open");
}
