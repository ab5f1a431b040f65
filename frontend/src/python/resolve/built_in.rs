//! The names that Python has without an import.

use super::changes::is_listed;

/// All of them but its exceptions.
const BUILT_IN: &str = "abs all any ascii bin bool bytearray bytes callable chr complex dict dir divmod enumerate eval \
    exec exit filter float format frozenset getattr globals hasattr hash hex id input int isinstance issubclass iter len \
    list locals map max min next object oct open ord pow print quit range repr reversed round set setattr slice sorted \
    str sum super tuple type vars zip";

pub fn is_built_in(name: &str) -> bool {
    is_listed(BUILT_IN, name)
}
