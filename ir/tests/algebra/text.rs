//! What is printed reads back as itself, and other text is read as the grammar says or refused.

use meanwhile_ir::algebra::{Names, Poly, TextError};
use meanwhile_ir::{
    Block, Budget, Procedure, ProcedureId, Program, Span, Stop, Var, Variable, VariableKind,
};

use crate::random::{for_all, names};

#[test]
fn what_is_printed_reads_back() {
    let (names, budget) = (names(), Budget::unlimited());
    for_all(|random, _| {
        let (poly, cube, term) = (random.poly(2), random.cube(), random.term());
        assert_eq!(names.read_poly(&names.poly(&poly), &budget), Ok(poly));
        assert_eq!(names.read_cube(&names.cube(&cube), &budget), Ok(Some(cube)));
        assert_eq!(names.read_term(&names.term(&term), &budget), Ok(term));
    });
}

#[test]
fn text_is_brought_into_normal_form() {
    let cases = [
        ("-x^2 + y*0.5", "-x^2 + 1/2*y"),
        ("(x + 1)*(x - 1)", "x^2 - 1"),
        ("[2*x > 1] + [2*p > 1]", "[x >= 1]*(1) + [p > 1/2]*(1)"),
        ("[x > 0 && x < 1] + [true] + [false]", "1"),
        ("floor(3/2*x + 5/2)", "x + floor(1/2*x + 1/2) + 2"),
        ("inv(2*x*inv(y))", "1/2*y*inv(x)"),
        ("inv(0) + H(-1) + log2(1/2) + H(3) + log2(8)", "29/6"),
    ];
    for (text, normal) in cases {
        assert_eq!(names().term(&names().read_term(text, &Budget::unlimited()).unwrap()), normal);
    }
}

#[test]
fn other_text_is_refused_with_the_reason() {
    let cases = [
        ("", TextError::Expected("a number or a name")),
        ("1/0", TextError::Expected("a number or a name")),
        ("x y", TextError::Expected("the end")),
        ("(x", TextError::Expected("a closing bracket")),
        ("[x]", TextError::Expected("a comparison")),
        ("x^256", TextError::Expected("a small exponent")),
        ("exp(x)", TextError::Expected("a function")),
        ("H([x > 0])", TextError::Expected("a polynomial without brackets")),
        ("z", TextError::NoVariable("z".into())),
        ("x^49", Stop::TooLarge.into()),
    ];
    for (text, error) in cases {
        assert_eq!(names().read_term(text, &Budget::unlimited()), Err(error), "{text}");
    }
}

#[test]
fn variables_of_one_name_get_different_labels() {
    let local = VariableKind::Local(ProcedureId(0));
    let kinds = [VariableKind::Result, VariableKind::Global, local, local];
    let (body, span) = (Block::default(), Span::default());
    let f = Procedure { name: "f".into(), parameters: Vec::new(), body, span };
    let variables = kinds.map(|kind| Variable::new("result", kind));
    let names = Names::new(&Program::new(variables.into(), vec![f]));
    for (var, label) in (0..).map(Var).zip(["result", "result'2", "f.result", "f.result'2"]) {
        assert_eq!(names.poly(&Poly::var(var)), label);
        assert_eq!(names.read_poly(label, &Budget::unlimited()), Ok(Poly::var(var)));
    }
}
