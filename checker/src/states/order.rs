//! An order in which to enclose the unknowns: the strongly connected components, each after those
//! that it depends on. This is Tarjan's algorithm without recursion. The ledger does not rely on it.

use super::system::{Factor, System, Unknown};

const DONE: u32 = u32::MAX;

/// An unknown whose terms are being gone through.
struct Visit {
    unknown: Unknown,
    /// Its place in the order of first visits, and how many unknowns were waiting by then.
    number: u32,
    waiting: u32,
    /// How many of its terms are done with.
    terms: u32,
    reads_itself: bool,
}

/// Calls `visit` on each component, and says whether that has a cycle. As far as its cycles allow,
/// an unknown in a component comes after those that it reads.
pub fn each_component<E>(
    system: &System,
    mut visit: impl FnMut(&[Unknown], bool) -> Result<(), E>,
) -> Result<(), E> {
    // For each unknown, the earliest visit that it is known to reach. It is 0 before its own.
    let mut low = vec![0; system.unknowns()];
    low[..=System::ONE as usize].fill(DONE);
    let (mut path, mut waiting, mut visits) = (Vec::<Visit>::new(), Vec::new(), 0);
    for root in 0..system.unknowns() as Unknown {
        let mut next = (low[root as usize] == 0).then_some(root);
        loop {
            if let Some(unknown) = next.take() {
                visits += 1;
                low[unknown as usize] = visits;
                path.push(Visit {
                    unknown,
                    number: visits,
                    waiting: waiting.len() as u32,
                    terms: 0,
                    reads_itself: false,
                });
            }
            let Some(top) = path.last_mut() else { break };
            let mut least = low[top.unknown as usize];
            for term in &system.terms(top.unknown)[top.terms as usize..] {
                let factor = if let Factor::Unknown(unknown) = term.factor() {
                    unknown
                } else {
                    System::ONE
                };
                let reached = low[term.unknown as usize].min(low[factor as usize]);
                if reached == 0 {
                    next = Some(if low[factor as usize] == 0 { factor } else { term.unknown });
                    break;
                }
                least = least.min(reached);
                top.reads_itself |= term.unknown == top.unknown || factor == top.unknown;
                top.terms += 1;
            }
            low[top.unknown as usize] = least;
            if next.is_none() {
                waiting.push(top.unknown);
                if least == top.number {
                    let members = &waiting[top.waiting as usize..];
                    visit(members, members.len() > 1 || top.reads_itself)?;
                    waiting
                        .drain(top.waiting as usize..)
                        .for_each(|member| low[member as usize] = DONE);
                }
                path.pop();
            }
        }
    }
    Ok(())
}
