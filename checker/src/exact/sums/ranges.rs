//! The range to which guards confine an integer, and sums over it.

use crate::exact::advice::Counsel;
use crate::exact::algebra::{Constraint, Form, Gap, Poly, Region, Symbol, by_cases};
use crate::exact::pieces::{Piece, substituted, with_brackets};

/// A piece as a term for each integer of a range, which is not empty.
pub struct Span {
    pub first: Poly,
    /// `None` if it goes on for ever.
    pub last: Option<Poly>,
    pub term: Form,
}

/// Where in the values of `index` the piece counts, if it does anywhere. Some guard must bound
/// the index from below, and the region must not speak of it.
pub fn span(index: Symbol, piece: &Piece, region: &Region) -> Result<Option<Span>, Gap> {
    let (own, others): (Vec<_>, Vec<_>) =
        piece.guards.iter().cloned().partition(|guard| guard.reads(&|x| x == index));
    if !region.decide_all(&others)? {
        return Ok(None);
    }
    let (mut lower, mut upper, mut curved) = (Vec::new(), Vec::new(), Vec::new());
    for guard in &own {
        match guard.as_bound(index) {
            Some((true, bound)) => upper.push(bound),
            Some((false, bound)) => lower.push(bound),
            None => curved.push(guard.clone()),
        }
    }
    // An equation leaves one value, and it takes no cases to see which.
    if let Some(only) = lower.iter().find(|bound| upper.contains(bound)) {
        let at = |guard| substituted(guard, &|x| (x == index).then(|| only.clone().into()));
        let holds = region.decide_all(&own.iter().map(at).collect::<Result<Vec<_>, _>>()?)?;
        let (first, last) = (only.clone(), Some(only.clone()));
        return Ok(holds.then(|| Span { first, last, term: piece.value.clone() }));
    }
    let first = greatest(&lower, region)?.ok_or(Gap::Outside("a sum has no first term"))?;
    let last = least(&upper, region)?;
    let mut inside = region.and([&Constraint::non_negative(&(Poly::from(index) - &first))]);
    if let Some(last) = &last {
        if !region.decide(&Constraint::non_negative(&(last - &first)))? {
            return Ok(None);
        }
        inside = inside.between(&first, index, last);
    }
    curved.retain(|guard| !inside.shows(guard));
    let term = with_brackets(&curved, piece.value.clone(), &inside)?;
    Ok(Some(Span { first, last, term }))
}

/// The sum of a piece over the values of `index`, which its guards must bound on both sides.
pub fn summed(
    index: Symbol,
    piece: &Piece,
    region: &Region,
    counsel: &Counsel,
) -> Result<Vec<Piece>, Gap> {
    let cases = by_cases(region, |region| match span(index, piece, region)? {
        None => Ok(Form::ZERO),
        Some(Span { first, last: Some(last), term }) => {
            counsel.sum(index, [&first, &last], &term, region)
        }
        Some(_) => Err(Gap::Outside("a sum has no last term")),
    })?;
    Ok(cases.into_iter().map(Piece::from).filter(|piece| !piece.value.is_zero()).collect())
}

/// The least of some integers, in a region that decides which that is.
pub fn least(bounds: &[Poly], region: &Region) -> Result<Option<Poly>, Gap> {
    let negated = Vec::from_iter(bounds.iter().map(|bound| -bound));
    Ok(greatest(&negated, region)?.map(|bound| -&bound))
}

fn greatest(bounds: &[Poly], region: &Region) -> Result<Option<Poly>, Gap> {
    let is_above = |a: &Poly, b: &Poly| region.shows_non_negative(&(a - b));
    let mut rivals = Vec::<&Poly>::new();
    for bound in bounds {
        if !rivals.iter().any(|rival| is_above(rival, bound)) {
            rivals.retain(|rival| !is_above(bound, rival));
            rivals.push(bound);
        }
    }
    match rivals[..] {
        [a, b, ..] => Err(Gap::Undecided(Constraint::non_negative(&(a - b)))),
        _ => Ok(rivals.pop().cloned()),
    }
}
