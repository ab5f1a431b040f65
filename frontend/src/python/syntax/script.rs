//! A file as it is run from the top: Python 3, Python 2, or the code cells of a notebook.

use std::collections::BTreeSet;

use ruff_python_ast as ast;

use super::parse::Tree;
use crate::{Note, Source};

/// The statements of a script. Their ranges are those of its source's text.
pub struct Script {
    /// A `print` statement of Python 2 is a call here, and `<>` is `!=`.
    pub statements: ast::Suite,
    pub is_python2: bool,
    /// Whether `/` rounds down between integers, as in Python 2 without `from __future__ import division`.
    pub divides_as_integers: bool,
    /// Where the statements start whose values a notebook shows.
    pub shown: BTreeSet<usize>,
}

impl Script {
    /// Fails at the first syntax error, since Python would run nothing of such a file.
    pub fn of(source: &Source) -> Result<Self, Note> {
        let tree = Tree::of(&source.text)?;
        tree.first_error().cloned().map_or(Ok(()), Err)?;
        let (statements, shown) = (tree.statements, BTreeSet::new());
        Ok(Self { statements, is_python2: false, divides_as_integers: false, shown })
    }
}
