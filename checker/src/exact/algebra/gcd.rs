//! Common divisors of polynomials, by the heuristic of Char, Geddes and Gonnet (GCDHEU, 1989).
//!
//! It puts a large integer for an atom, finds the divisor of what is left, and reads that as digits.
//! A candidate is tested by division. So the result always divides both, and soundness does not
//! depend on its being the greatest.

use num_bigint::BigInt;

use super::atom::Atom;
use super::poly::Poly;

/// How many bases are tried, and how long the integers may get.
const ATTEMPTS: u32 = 4;
const MAX_BITS: u64 = 1 << 18;

/// A primitive common divisor, which is the greatest unless the polynomials are huge.
pub fn gcd(a: &Poly, b: &Poly) -> Poly {
    if a.is_zero() || b.is_zero() {
        return if a.is_zero() { b.primitive() } else { a.primitive() };
    }
    if a.as_constant().or(b.as_constant()).is_some() {
        return 1.into();
    }
    over_the_integers(&a.primitive(), &b.primitive()).map_or(1.into(), |gcd| gcd.primitive())
}

/// The same for polynomials with integer coefficients, with the divisor of their contents.
fn over_the_integers(a: &Poly, b: &Poly) -> Option<Poly> {
    if a.is_zero() || b.is_zero() || a == b {
        return Some(if a.is_zero() { b.clone() } else { a.clone() });
    }
    let content = a.content().gcd(&b.content());
    let (of_a, of_b) = (a.atoms(), b.atoms());
    let Some(&atom) = of_a.intersection(&of_b).next() else { return Some(content.into()) };
    let (a, b) = (a.primitive(), b.primitive());
    if of_a != of_b {
        // A common divisor has none of the atoms that only one has, and so divides their coefficients.
        let is_own = |atom: &Atom| !(of_a.contains(atom) && of_b.contains(atom));
        let mut parts = [&a, &b].map(|poly| poly.by_monomials(is_own).into_values()).into_iter();
        let divisor = parts.by_ref().flatten().fold(Poly::ZERO, |all, part| gcd(&all, &part));
        return Some(divisor.scaled(&content));
    }
    let mut bits = a.bits().min(b.bits()) + 6;
    for _ in 0..ATTEMPTS {
        if bits * u64::from(a.degree().max(b.degree())) > MAX_BITS {
            return None;
        }
        let base = (BigInt::from(1) << bits) + 1;
        let image = over_the_integers(&a.at(atom, &base), &b.at(atom, &base))?;
        let candidate = image.as_digits(atom, &base).primitive();
        if a.over(&candidate).and(b.over(&candidate)).is_some() {
            return Some(candidate.scaled(&content));
        }
        bits += bits / 2 + 3;
    }
    None
}
