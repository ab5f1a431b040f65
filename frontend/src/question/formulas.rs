//! Reads the formulas of a question: the post, the assumption and the claim.
//!
//! Each is repeated in the answer, where it must say what was proved and nothing else. So each
//! gets a text on one line with no comment, and that text is read back and compared.

use meanwhile_ir::{Cond, Expr, Span, Task, Var};

use super::infinity::{self, Split};
use super::poles::{NOWHERE, poles};
use crate::lower::{Definitions, Vocabulary};
use crate::syntax::{Node, parse_formula, plain_spelling, spell};
use crate::{Diagnostics, Language, Note, Source};

/// What a formula means, and a text that has been seen to mean the same.
pub struct Formula<T> {
    pub meaning: T,
    pub text: String,
}

/// The formulas that a question has.
pub struct Formulas {
    pub post: Option<Formula<Expr>>,
    pub assume: Option<Formula<Cond>>,
    pub claim: Option<Formula<Expr>>,
}

/// Reads formulas about one task.
pub struct Reader<'a> {
    pub task: &'a Task,
    pub names: Names<'a>,
}

/// How formulas are written, and what they see beside the variables.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub language: Language,
    pub definitions: &'a Definitions<'a>,
    /// What `result` stands for, if that is a quotient.
    pub result: Option<&'a Expr>,
}

/// Gives a tree its meaning. Errors are placed in the source.
type Lower<'a, T> = &'a dyn Fn(&Node, &Source) -> Result<T, Diagnostics>;

impl Reader<'_> {
    /// Reads the formulas that are given, or says all that is wrong with them.
    pub fn read(
        &self,
        post: Option<&Source>,
        assume: Option<&Source>,
        claim: Option<&Source>,
    ) -> Result<Formulas, Diagnostics> {
        let (outputs, inputs) = (self.outputs(), self.inputs(false));
        let condition: Lower<Cond> = &|node, source| inputs.condition(node, source);
        let (post, given, split) = match (
            post.map(|post| self.as_written(post, &|node, s| outputs.number(node, s))).transpose(),
            assume.map(|assume| self.as_written(assume, condition)).transpose(),
            claim.map(|claim| self.claim(claim)).transpose(),
        ) {
            (Ok(post), Ok(given), Ok(split)) => (post, given, split),
            (post, given, split) => {
                return Err([post.err(), given.err(), split.err()].into_iter().flatten().collect());
            }
        };
        let (finite, conditions) = split.unzip();
        let assume = match (claim, conditions) {
            (Some(claim), Some(conditions)) if !conditions.is_empty() => {
                let given =
                    assume.map(|assume| parse_formula(assume, self.names.language)).transpose()?;
                let all = given.into_iter().chain(conditions).collect();
                Some(self.made(&infinity::conjunction(all, Span::default()), claim, condition)?)
            }
            _ => given,
        };
        Ok(Formulas { post, assume, claim: finite })
    }

    /// A claim that must have no infinite part.
    pub fn finite_claim(&self, source: &Source) -> Result<Formula<Expr>, Diagnostics> {
        let (finite, conditions) = self.claim(source)?;
        if conditions.is_empty() {
            return Ok(finite);
        }
        let note = Note::unplaced("a lower bound to prove must be finite");
        Err(Diagnostics::error(
            source,
            note.help("leave it out: the answer says where the quantity is infinite"),
        ))
    }

    /// The finite part of a claim, and the conditions under which that is all of it.
    fn claim(&self, source: &Source) -> Result<(Formula<Expr>, Vec<Node>), Diagnostics> {
        let (bounds, inputs) = (self.inputs(true), self.inputs(false));
        let number: Lower<Expr> = &|node, source| bounds.number(node, source);
        let Split { finite, conditions } =
            infinity::split(parse_formula(source, self.names.language)?);
        if conditions.is_empty() {
            let text = plain_spelling(source, self.names.language)?;
            return Ok((
                self.read_back(number(&finite, source)?, text, source, number)?,
                conditions,
            ));
        }
        let finite = self.made(&finite, source, number)?;
        // The conditions are checked before they join the assumption, whose text is another.
        inputs.conditions(&conditions, source)?;
        Ok((finite, conditions))
    }

    /// A formula in the user's own words.
    fn as_written<T: PartialEq>(
        &self,
        source: &Source,
        lower: Lower<T>,
    ) -> Result<Formula<T>, Diagnostics> {
        let meaning = lower(&parse_formula(source, self.names.language)?, source)?;
        self.read_back(meaning, plain_spelling(source, self.names.language)?, source, lower)
    }

    /// A formula that was put together from parts of the user's.
    fn made<T: PartialEq>(
        &self,
        node: &Node,
        source: &Source,
        lower: Lower<T>,
    ) -> Result<Formula<T>, Diagnostics> {
        self.read_back(lower(node, source)?, spell(node, self.names.language), source, lower)
    }

    fn read_back<T: PartialEq>(
        &self,
        meaning: T,
        text: String,
        source: &Source,
        lower: Lower<T>,
    ) -> Result<Formula<T>, Diagnostics> {
        let shown = Source::new(&source.name, &text);
        if lower(&parse_formula(&shown, self.names.language)?, &shown)? != meaning {
            let message = format!("this would be shown as `{text}`, which means something else");
            return Err(Diagnostics::error(source, Note::unplaced(message)));
        }
        Ok(Formula { meaning, text })
    }

    /// Where a formula that has been read divides by 0, if there is one.
    pub fn poles(&self, text: Option<&str>, names: &Vocabulary) -> Result<Cond, Diagnostics> {
        let Some(source) = text.map(|text| Source::new("formula", text)) else {
            return Ok(NOWHERE);
        };
        poles(&parse_formula(&source, self.names.language)?, names, &source)
    }

    /// What an assumption reads, or a bound.
    pub fn inputs(&self, is_bound: bool) -> Vocabulary<'_> {
        let Self { task, names: Names { language, definitions, .. } } = *self;
        Vocabulary {
            program: &task.program,
            language,
            vars: task.inputs(),
            definitions,
            is_bound,
            result: None,
            indices: Vec::new(),
        }
    }

    /// What a post reads.
    pub fn outputs(&self) -> Vocabulary<'_> {
        let result = (self.names.language == Language::Pwhile).then_some(Var::RESULT);
        Vocabulary {
            vars: self.task.inputs().into_iter().chain(result).collect(),
            result: self.names.result,
            ..self.inputs(false)
        }
    }
}
