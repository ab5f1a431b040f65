//! The range of the post, from an interval for each register that holds wherever the run is.
//!
//! Every instruction widens its target's interval to cover what it can write, until none does.

use meanwhile_ir::{Budget, Rational, Stop};
use num_traits::ToPrimitive;

use super::instructions::{Code, Holds, Instr, Law, Op, Reg};

/// An interval that has grown this often jumps to 0, and then to no limit, so that the search ends.
const PATIENCE: u8 = 4;

/// An end at this distance from 0 or further stands for no limit. Products of ends fit an `i128`.
const FAR: i128 = 1 << 62;

type Range = [i128; 2];
const ANY: Range = [-FAR, FAR];

/// Sets the code's range, and drops the clipping of a post that is never negative.
pub fn bound_the_post(code: &mut Code, budget: &Budget) -> Result<(), Stop> {
    let ranges = ranges(code, budget)?;
    let of = |reg: Reg| ranges[reg as usize].unwrap_or([0, 0]);
    if let Some(pc) = code.clip
        && let Instr::Compute(Op::Max, to, post, _) = code.instrs[pc as usize]
        && of(post)[0] >= 0
    {
        (code.instrs[pc as usize], code.clip) = (Instr::Copy(to, post), None);
    }
    // A denominator that varies is at least 1, so it only brings the post nearer to 0.
    let [numerator, denominator] = code.post;
    let unit = code.constant(denominator).cloned().map_or(Rational::ONE, Rational::from);
    let end = |end: i128| (end.abs() < FAR).then(|| Rational::from(end as i64) / &unit);
    let most = narrowed(code, &ranges, budget)?[numerator as usize].map_or(0, |[_, most]| most);
    code.range = hull([of(numerator)[0], most.min(of(numerator)[1])], [0, 0]).map(end);
    Ok(())
}

/// The interval of each register before any instruction has written it.
fn initial(code: &Code) -> Vec<Option<Range>> {
    let constant = |reg: Reg| {
        let value = code.constant(reg)?;
        let far = if value < &0.into() { -FAR } else { FAR };
        Some(limited([value.to_i64().map_or(far, i128::from); 2]))
    };
    Vec::from_iter((0..).zip(&code.registers).map(|(reg, register)| match &register.holds {
        Holds::Table(values) => values.iter().filter_map(|value| constant(*value)).reduce(hull),
        Holds::Unset => Some(ANY),
        _ => constant(reg),
    }))
}

/// Takes back jumps that went too far, as for `min(counter, 9)`. If some intervals hold, so do those of
/// what can be written from them.
fn narrowed(
    code: &Code,
    ranges: &[Option<Range>],
    budget: &Budget,
) -> Result<Vec<Option<Range>>, Stop> {
    (0..PATIENCE).try_fold(ranges.to_vec(), |wide, _| {
        budget.spend(code.instrs.len())?;
        let mut narrow = initial(code);
        for (to, new) in
            code.instrs.iter().filter_map(|instr| instr.target().zip(written(instr, &wide)))
        {
            narrow[to as usize] = Some(hull(new, narrow[to as usize].unwrap_or(new)));
        }
        Ok(narrow)
    })
}

/// For each register, an interval that holds it or its elements. One that is never set has none.
fn ranges(code: &Code, budget: &Budget) -> Result<Vec<Option<Range>>, Stop> {
    let mut ranges = initial(code);
    let (mut growths, mut is_stable) = (vec![0u8; ranges.len()], false);
    while !std::mem::replace(&mut is_stable, true) {
        budget.spend(code.instrs.len())?;
        for instr in &code.instrs {
            let Some((to, new)) = instr.target().zip(written(instr, &ranges)) else { continue };
            let (old, growths) = (&mut ranges[to as usize], &mut growths[to as usize]);
            let mut new = hull(new, old.unwrap_or(new));
            if let Some(old) = old.filter(|_| *growths >= PATIENCE) {
                new[0] = if new[0] == old[0] {
                    old[0]
                } else if new[0] >= 0 {
                    0
                } else {
                    -FAR
                };
                new[1] = if new[1] == old[1] {
                    old[1]
                } else if new[1] <= 0 {
                    0
                } else {
                    FAR
                };
            }
            if old.replace(new) != Some(new) {
                (*growths, is_stable) = (growths.saturating_add(1), false);
            }
        }
    }
    Ok(ranges)
}

/// What an instruction can write, once its operands have intervals.
fn written(instr: &Instr, ranges: &[Option<Range>]) -> Option<Range> {
    let of = |reg: Reg| ranges[reg as usize];
    Some(match *instr {
        Instr::Copy(_, from) | Instr::Load(_, from, _) | Instr::Store(_, _, from) => of(from)?,
        Instr::New(..) | Instr::Resize(..) => [0, 0],
        Instr::Draw(_, Law::Uniform(low, high) | Law::Choose(low, high)) => {
            hull(of(low)?, of(high)?)
        }
        Instr::Draw(_, Law::Binomial(most, _) | Law::Hypergeometric(_, _, most)) => {
            [0, of(most)?[1].max(0)]
        }
        Instr::Compute(Op::Mul, _, a, b) if a == b => square(of(a)?),
        Instr::Compute(Op::Pow, _, a, b) if of(b)? == [2, 2] => square(of(a)?),
        Instr::Compute(op, _, a, b) => apply(op, of(a)?, of(b)?),
        _ => return None,
    })
}

fn apply(op: Op, a: Range, b: Range) -> Range {
    // No finite end, which is below `FAR`, can bring an endless one back from here.
    let far = |end: i128| if end.abs() < FAR { end } else { 2 * end };
    let ([a0, a1], [b0, b1]) = (a.map(far), b.map(far));
    limited(match op {
        Op::Add => [a0 + b0, a1 + b1],
        Op::Sub => [a0 - b1, a1 - b0],
        Op::Mul => [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]]
            .into_iter()
            .fold([i128::MAX, i128::MIN], |range, corner| hull(range, [corner; 2])),
        Op::Min => [a0.min(b0), a1.min(b1)],
        Op::Max => [a0.max(b0), a1.max(b1)],
        Op::Div if b0 >= 0 => hull(a, [0, 0]),
        Op::Mod if b0 > 0 => [0, b1 - 1],
        Op::Pow if a0 >= 0 => [0, if a1 <= 1 { 1 } else { FAR }],
        Op::Factorial | Op::Binomial => [0, FAR],
        Op::Test(_) => [0, 1],
        Op::Div | Op::Mod | Op::Pow | Op::Gcd => ANY,
    })
}

fn square(range: Range) -> Range {
    [0, apply(Op::Mul, range, range)[1]]
}

/// A lower end is never endlessly high, nor an upper one endlessly low.
fn limited([low, high]: Range) -> Range {
    [low.clamp(-FAR, FAR - 1), high.clamp(1 - FAR, FAR)]
}

fn hull(a: Range, b: Range) -> Range {
    [a[0].min(b[0]), a[1].max(b[1])]
}
