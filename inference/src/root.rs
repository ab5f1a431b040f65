//! The start of the program, as a use of the entry's summaries.

use meanwhile_ir::Direction;

use crate::attempt::Attempt;
use crate::certify::Root;
use crate::failure::Failure;
use crate::guide::Annotator;
use crate::search::Search;

/// Bounds the entry from one side, with each loop and procedure solved by itself.
pub(crate) fn part_by_part(search: &mut Search, direction: Direction) -> Result<Root, Failure> {
    let (cx, mut uses, mut bounds) = (search.problem.cx, Vec::new(), Vec::new());
    for domain in cx.domain()? {
        let (site, post) = cx.root_site(&domain)?;
        let attempt = &mut Attempt::plain();
        let (usage, pre) = Annotator::new(search, attempt, direction).use_at(&site, &post)?;
        uses.push(usage);
        bounds.push((domain, pre));
    }
    let bound = match bounds.as_slice() {
        [(_, first), rest @ ..] if rest.iter().all(|(_, pre)| pre == first) => first.clone(),
        _ => bounds.iter().map(|(domain, pre)| pre.guarded(domain)).sum(),
    };
    Ok(Root { direction, uses, bound })
}
