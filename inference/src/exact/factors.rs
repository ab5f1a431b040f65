//! Factors of a polynomial: those that lack an atom, those that repeat, and those that are linear
//! in an atom. That is all that roots, partial fractions and a short formula need.

use std::collections::BTreeMap;

use meanwhile_checker::exact::algebra::{Atom, Form, Poly, gcd, meter};
use meanwhile_ir::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// Linear factors are not looked for if the integers would be longer than this.
const MAX_BITS: u64 = 20_000;
/// Roots are found modulo one of these, and then lifted.
const PRIMES: [u32; 4] = [211, 307, 401, 503];

/// Primitive factors with their multiplicities. The polynomial is their product times a number.
pub(super) fn factors(poly: &Poly) -> BTreeMap<Poly, u32> {
    let (mut found, mut open) = (BTreeMap::new(), vec![poly.primitive()]);
    while let Some(poly) = open.pop() {
        if poly.as_constant().is_some() {
            continue;
        }
        match proper_factor(&poly).and_then(|factor| Some([poly.over(&factor)?, factor])) {
            Some(parts) if meter::check().is_ok() => {
                open.extend(parts.map(|part| part.primitive()))
            }
            _ => *found.entry(poly).or_default() += 1,
        }
    }
    found
}

/// The value of the atom at which a polynomial is 0, if it is linear in it.
pub(super) fn root(poly: &Poly, x: &Atom) -> Option<Form> {
    let [rest, slope] = &poly.by_powers_of(x)[..] else { return None };
    Form::from(-rest).over(&slope.clone().into()).ok()
}

fn proper_factor(poly: &Poly) -> Option<Poly> {
    let is_proper =
        |factor: &Poly| factor.as_constant().is_none() && factor.degree() < poly.degree();
    let atoms = poly.atoms();
    let content = |x: &&Atom| poly.by_powers_of(x).iter().fold(Poly::ZERO, |all, c| gcd(&all, c));
    if let Some(factor) = atoms.iter().map(content).find(is_proper) {
        return Some(factor);
    }
    // With no content, a polynomial that is linear in some atom has no factor.
    let x = atoms.iter().min_by_key(|x| poly.by_powers_of(x).len())?;
    if poly.by_powers_of(x).len() <= 2 {
        return None;
    }
    let repeated = Some(gcd(poly, &poly.derivative(x))).filter(is_proper);
    repeated.or_else(|| atoms.iter().find_map(|x| linear_factor(poly, x))).filter(is_proper)
}

/// A factor that is linear in `x`. The other atoms are replaced by large integers, and are read
/// back from the digits of an integer root (Kronecker's substitution).
fn linear_factor(poly: &Poly, x: &Atom) -> Option<Poly> {
    let leading = poly.by_powers_of(x).pop()?;
    let (mut image, mut bases) = (poly.clone(), Vec::new());
    for atom in poly.atoms().into_iter().filter(|atom| *atom != x) {
        let bits = 2 * image.terms().iter().map(|(_, c)| c.bits()).max()? + 8;
        if bits * u64::from(poly.degree()) > MAX_BITS {
            return None;
        }
        let base = (BigInt::one() << bits) + 1;
        image = image.at(atom, &base);
        bases.push((atom, base));
    }
    let coefficients =
        image.by_powers_of(x).into_iter().map(|c| c.constant().to_big().to_integer());
    scaled_roots(&Vec::from_iter(coefficients)).into_iter().find_map(|scaled| {
        let scaled = Poly::from(Rational::from(scaled));
        let scaled =
            bases.iter().rev().fold(scaled, |rest, (atom, base)| rest.as_digits(atom, base));
        let factor = gcd(poly, &(&leading * Poly::from(x.clone()) - scaled));
        factor.as_constant().is_none().then_some(factor)
    })
}

/// Candidates for the rational roots times the leading coefficient, which are integers. Each simple
/// root modulo a prime is lifted by Newton's method (Loos, 1983).
fn scaled_roots(coefficients: &[BigInt]) -> Vec<BigInt> {
    let Some(leading) = coefficients.last() else { return Vec::new() };
    let bits = coefficients.iter().map(BigInt::bits).max().unwrap_or(0) + 3;
    let value_and_slope = |x: &BigInt, modulus: &BigInt| {
        _ = meter::spend(coefficients.len() * (4 + (modulus.bits() as usize / 128).pow(2)));
        coefficients.iter().rev().fold((BigInt::zero(), BigInt::zero()), |(value, slope), c| {
            ((&value * x + c).mod_floor(modulus), (slope * x + value).mod_floor(modulus))
        })
    };
    let lifted = |(mut root, mut modulus): (BigInt, BigInt)| {
        while modulus.bits() <= bits {
            modulus = &modulus * &modulus;
            let (value, slope) = value_and_slope(&root, &modulus);
            root = (root - value * slope.modinv(&modulus)?).mod_floor(&modulus);
        }
        let half: BigInt = &modulus / 2;
        Some((root * leading + &half).mod_floor(&modulus) - half)
            .filter(|scaled| scaled.bits() <= bits)
    };
    for prime in PRIMES.into_iter().filter(|prime| !(leading % prime).is_zero()) {
        let residue = |c: &BigInt| u32::try_from(c.mod_floor(&prime.into())).unwrap_or(0);
        let residues = Vec::from_iter(coefficients.iter().rev().map(residue));
        let is_root = |x: &u32| residues.iter().fold(0, |value, c| (value * x + c) % prime) == 0;
        let roots = Vec::from_iter(
            (0..prime).filter(is_root).map(|x| (BigInt::from(x), BigInt::from(prime))),
        );
        // Two roots that coincide modulo this prime may be apart modulo the next.
        if roots.iter().all(|(x, prime)| !value_and_slope(x, prime).1.is_zero()) {
            return roots.into_iter().filter_map(lifted).collect();
        }
    }
    Vec::new()
}
