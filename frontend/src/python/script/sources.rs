//! The modules of the library, which is written in Python on the primitives of `library/_machine.py`.

use std::collections::BTreeSet;

use crate::python::resolve::exports;
use crate::python::syntax::names::Bound;
use crate::python::syntax::parse::Tree;

macro_rules! modules {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("library/", $name, ".py")))),*] };
}

const MODULES: &[(&str, &str)] = modules!(
    "IPython.display" "__future__" "_attributes" "_classes" "_console" "_continuous" "_counters"
    "_deques" "_dicts" "_exceptions" "_iterators" "_lists" "_namespaces" "_numbers" "_numpy_array"
    "_numpy_cells" "_numpy_counting" "_numpy_draws" "_numpy_elementwise" "_numpy_folds"
    "_numpy_growth" "_numpy_indexing" "_numpy_laws" "_numpy_long" "_numpy_methods"
    "_numpy_recipes" "_numpy_reductions" "_numpy_shapes" "_numpy_storage" "_numpy_ufuncs"
    "_objects" "_operators" "_python2" "_records" "_samples" "_scalars" "_sets" "_sorting"
    "_strings" "_templates" "_text" "_values" "abc" "argparse" "bisect" "builtins" "collections"
    "contextlib" "copy" "dataclasses" "datetime" "enum" "fractions" "functools" "heapq"
    "itertools" "logging" "math" "matplotlib" "matplotlib.pyplot" "numba" "numpy" "numpy.random"
    "operator" "os" "pprint" "pylab" "random" "seaborn" "secrets" "statistics" "string" "sys"
    "termcolor" "time" "timeit" "tqdm" "tqdm.auto" "tqdm.notebook" "typing" "warnings"
);

/// The text of a module.
pub fn source(module: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == module).map(|(_, text)| *text)
}

/// The names that `from module import *` binds, if they are known. The real module may have more than ours.
pub fn star_names(module: &str) -> Option<BTreeSet<String>> {
    let mut names: BTreeSet<_> = exports(module).into_iter().flatten().map(String::from).collect();
    if module == "pylab" {
        let homes = ["numpy", "numpy.random", "matplotlib.pyplot"];
        names.extend(homes.into_iter().filter_map(star_names).flatten());
    }
    if names.is_empty() {
        let tree = Tree::of(source(module)?).ok()?;
        let own = Bound::by(&tree.statements).names.into_iter().map(|(name, _)| name);
        names.extend(own.filter(|name| !name.starts_with('_') && *name != "m").map(String::from));
    }
    Some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_library_is_listed_and_is_python() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/python/script/library");
        for file in std::fs::read_dir(folder).unwrap() {
            let name = file.unwrap().file_name().into_string().unwrap();
            if let Some(module) = name.strip_suffix(".py").filter(|module| *module != "_machine") {
                let text = source(module).unwrap_or_else(|| panic!("`{module}` is not listed"));
                assert!(Tree::of(text).unwrap().first_error().is_none(), "{module}");
            }
        }
    }
}
