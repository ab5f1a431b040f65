//! Terms from text, for this crate's tests. `x`, `y` and `z` are integers, and `p` is real.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Names, Poly, Term};
use meanwhile_ir::proof::{Factor, Product};
use meanwhile_ir::{Budget, Program, Variable, VariableKind};

pub fn names() -> Names {
    let mut variables = Vec::from(["x", "y", "z"].map(|x| Variable::new(x, VariableKind::Global)));
    variables.push(Variable::new("p", VariableKind::Param));
    Names::new(&Program::new(variables, Vec::new()))
}

pub fn term(text: &str) -> Term {
    names().read_term(text, &Budget::unlimited()).unwrap()
}

pub fn poly(text: &str) -> Poly {
    term(text).as_poly().unwrap().clone()
}

pub fn cube(text: &str) -> Cube {
    names().read_cube(text, &Budget::unlimited()).unwrap().unwrap()
}

/// The products as a sum, such as `2*(x >= 0)*(y <= 3)`. A falling power has its count after `^`.
pub fn show(products: &[Product]) -> String {
    let factor = |Factor { atom, count }: &Factor| match count {
        1 => format!("({})", names().atom(atom)),
        _ => format!("({})^{count}", names().atom(atom)),
    };
    let product =
        |p: &Product| format!("{}*{}", p.multiplier, p.factors.iter().map(factor).join("*"));
    products.iter().map(product).join(" + ")
}

/// The polynomial that the products add up to. No multiplier may be negative.
pub fn sum(products: &[Product]) -> Poly {
    assert!(products.iter().all(|product| !product.multiplier.is_negative()), "{}", show(products));
    products.iter().map(|product| product.value(&Budget::unlimited()).unwrap()).sum()
}
