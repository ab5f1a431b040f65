//! The reductions that a question allows.

use itertools::Itertools;
pub use meanwhile_hir::{Obstacle, Reduction};

use crate::Note;

/// The reductions with these names, or all if there is no list.
pub(crate) fn allowed(names: Option<&[String]>) -> Result<Vec<Reduction>, Note> {
    let named = |name: &String| {
        let all = Reduction::ALL.into_iter().map(Reduction::name).format("`, `");
        let unknown = Note::unplaced(format!("there is no reduction `{name}`"));
        Reduction::named(name).ok_or_else(|| unknown.help(format!("there are `{all}`")))
    };
    names.map_or(Ok(Reduction::ALL.to_vec()), |names| names.iter().map(named).collect())
}
