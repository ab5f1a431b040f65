//! Which slots may still be read. States that differ only in the others are one state.

use super::instructions::{Code, Instruction, PARAMETERS, Variable};

/// The most words that the table of one function may have. In a larger one, every slot is live.
const LARGEST_TABLE: usize = 2_000_000;

/// Whether a run that goes on at this instruction may read the slot before it is assigned.
pub fn is_live(code: &Code, at: usize, slot: usize) -> bool {
    let live = code.liveness.get_or_init(|| solve(code)).get(at);
    slot < PARAMETERS || live.is_none_or(|live| live[slot / 64] >> (slot % 64) & 1 == 1)
}

fn solve(code: &Code) -> Vec<Vec<u64>> {
    let (count, words) = (code.instructions.len(), code.names.len().div_ceil(64));
    if count * words > LARGEST_TABLE {
        return Vec::new();
    }
    let mut live = vec![vec![0; words]; count];
    let (mut has_grown, mut here) = (true, vec![0; words]);
    while std::mem::take(&mut has_grown) {
        for (at, instruction) in code.instructions.iter().enumerate().rev() {
            use Instruction::{Jump, Raise, Renew, Return, Store};
            let join = |here: &mut [u64], next: Option<usize>| {
                let other = next.and_then(|next| live.get(next)).into_iter().flatten();
                here.iter_mut().zip(other).for_each(|(own, other)| *own |= other);
            };
            here.fill(0);
            join(&mut here, (!matches!(instruction, Jump(_) | Return | Raise)).then_some(at + 1));
            join(&mut here, instruction.target());
            if let Store(Variable::Local(slot)) | Renew(slot) = instruction {
                here[slot / 64] &= !(1 << (slot % 64));
            }
            join(&mut here, code.notes[at].handler.map(|(start, _)| start));
            each_read(instruction, |slot| here[slot / 64] |= 1 << (slot % 64));
            has_grown |= here != live[at];
            live[at].copy_from_slice(&here);
        }
    }
    live
}

fn each_read(instruction: &Instruction, mut visit: impl FnMut(usize)) {
    use Instruction as I;
    match instruction {
        I::Load(Variable::Local(slot) | Variable::Cell(slot)) | I::Store(Variable::Cell(slot)) => {
            visit(*slot);
        }
        I::Append(slot) | I::Next { slot, .. } | I::Test { slot, .. } => visit(*slot),
        I::Members(slots) => slots.iter().copied().for_each(visit),
        I::Function(_, cells) => {
            for cell in cells {
                if let Variable::Cell(slot) = cell {
                    visit(*slot);
                }
            }
        }
        _ => {}
    }
}
