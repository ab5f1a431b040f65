//! The inner functions that are kept for longer than the variables which they use.
//!
//! Each is refused in its place, and noted, so that a later reading can make it carry those.

use std::collections::BTreeSet;

use super::fault::Fault;
use super::types::{Atom, InstanceId, Ty};
use crate::python::resolve::Function;

/// Where each such function starts in the text.
#[derive(Default)]
pub struct Escapes(pub BTreeSet<usize>);

impl Escapes {
    /// Refuses a value that has any function in it which uses the variables of another.
    pub(super) fn forbid(&mut self, ty: &Ty) -> Result<(), Fault> {
        self.forbid_if(ty, &|_, _| true)
    }

    /// Refuses a value that has a function in it which uses the variables of an instance, if
    /// `escapes` holds of the two.
    pub(super) fn forbid_if(
        &mut self,
        ty: &Ty,
        escapes: &dyn Fn(&Function, InstanceId) -> bool,
    ) -> Result<(), Fault> {
        if !self.note(ty, escapes) {
            return Ok(());
        }
        // The file is read again with an environment for each function that is noted. That cannot have
        // the variables of top-level code, so only a function which uses those is still refused then.
        let message =
            "a function that is kept like this cannot use the variables of top-level code";
        let help = "give it the value as a default, as in `lambda i=i: ...`, or as an argument";
        Err(Fault::Refused(message.to_owned(), Some(help.to_owned())))
    }

    /// Notes the functions in a value that escape, and says whether there is one.
    fn note(&mut self, ty: &Ty, escapes: &dyn Fn(&Function, InstanceId) -> bool) -> bool {
        let mut has_one = false;
        for atom in ty.iter() {
            if let Atom::Function(function, Some(outer)) = atom
                && escapes(function.0, *outer)
            {
                self.0.insert(function.0.span.start);
                has_one = true;
            }
            atom.holdings().into_iter().for_each(|part| has_one |= self.note(part, escapes));
        }
        has_one
    }
}
