//! A file as it is run from the top: Python 3, Python 2, or the code cells of a notebook.
//!
//! The text is parsed as it stands, and again as translated from Python 2. It is Python 2 if
//! something in it says so, and nothing in it needs Python 3.

use std::collections::BTreeSet;

use meanwhile_ir::Span;
use ruff_python_ast as ast;

use super::edits::Edited;
use super::parse::{Tree, span};
use super::python2::{Futures, Translation};
use super::version::Evidence;
use crate::decode::scan::logical_line;
use crate::{Note, Source, limits};

/// The statements of a script. Their ranges are those of its source's text.
#[derive(Clone, Default)]
pub struct Script {
    /// A `print` statement of Python 2 is a call here, and `<>` is `!=`. The text of an integer may
    /// be `0777` or `10L`, so its value is to be taken from the tree.
    pub statements: ast::Suite,
    pub is_python2: bool,
    pub is_notebook: bool,
    /// Whether `/` rounds down between integers, as in Python 2 without `from __future__ import division`.
    pub divides_as_integers: bool,
    /// Where the statements start whose values a notebook shows.
    pub shown: BTreeSet<usize>,
    /// That a cell is left out, or that `/` rounds down.
    pub warnings: Vec<Note>,
}

impl Script {
    /// Fails at the first syntax error, since Python would run nothing of such a file. In a
    /// notebook, only the cell with the error is left out.
    pub fn of(source: &Source) -> Result<Self, Note> {
        let (text, mut futures) = (source.text.as_str(), Futures::new());
        let cells = source.notebook.as_ref().map(|notebook| &notebook.cells);
        let spans = match cells {
            Some(cells) => cells.iter().map(|cell| cell.span).collect(),
            None => vec![Span { start: 0, end: text.len() }],
        };
        let parts: Vec<_> = spans.iter().map(|part| Part::of(text, *part, &mut futures)).collect();
        let is_python2 = is_python2(source, &parts);
        let divides_as_integers = is_python2 && !futures.contains("division");
        let is_notebook = cells.is_some();
        let mut script = Self { is_python2, is_notebook, divides_as_integers, ..Self::default() };
        if divides_as_integers && parts.iter().any(|part| part.translation.divides) {
            let message = "this is read as Python 2, where `/` rounds down between integers";
            script.warnings.push(Note::unplaced(message));
        }
        for (index, part) in parts.into_iter().enumerate() {
            let Parsed { statements, error } = part.in_version(is_python2);
            match (error, cells.map(|cells| &cells[index])) {
                (Some(error), None) => return Err(error),
                (Some(error), Some(_)) => script.leave_out(index + 1, error),
                (None, cell) => {
                    let last = cell.filter(|cell| cell.shows).zip(statements.last());
                    let last = last.filter(|(cell, last)| is_shown(last, &text[..cell.span.end]));
                    script.shown.extend(last.map(|(_, last)| span(last).start));
                    script.statements.extend(statements);
                }
            }
        }
        Ok(script)
    }

    fn leave_out(&mut self, cell: usize, error: Note) {
        if self.warnings.len() < limits::MESSAGES {
            let message = format!("cell {cell} is left out, since {}", error.message);
            self.warnings.push(Note { message, ..error });
        }
    }
}

/// Whether the last statement of a cell is an expression with no `;` after it.
fn is_shown(last: &ast::Stmt, text: &str) -> bool {
    last.is_expr_stmt() && logical_line(text, span(last).end).0.is_empty()
}

/// A cell, or the whole of a file that is no notebook.
struct Part {
    as_it_stands: Parsed,
    /// There is none if the translation changes nothing.
    translated: Option<Parsed>,
    translation: Translation,
}

impl Part {
    fn of<'a>(text: &'a str, part: Span, futures: &mut Futures<'a>) -> Self {
        let mut translation = Translation::of(text, part, futures);
        let edits = std::mem::take(&mut translation.edits);
        let mut translated = (!edits.is_empty()).then(|| Parsed::of(text, part, edits));
        translated.iter_mut().for_each(|parsed| translation.redirect(&mut parsed.statements));
        Self { as_it_stands: Parsed::of(text, part, Vec::new()), translated, translation }
    }

    fn as_python2(&self) -> &Parsed {
        self.translated.as_ref().unwrap_or(&self.as_it_stands)
    }

    fn in_version(self, is_python2: bool) -> Parsed {
        self.translated.filter(|_| is_python2).unwrap_or(self.as_it_stands)
    }
}

struct Parsed {
    statements: ast::Suite,
    error: Option<Note>,
}

impl Parsed {
    fn of(text: &str, part: Span, edits: Vec<(Span, String)>) -> Self {
        let edited = Edited::new(text, part, edits);
        let (error, mut statements) = match Tree::of(&edited.text) {
            Ok(tree) => (tree.first_error().cloned(), tree.statements),
            Err(error) => (Some(error), ast::Suite::new()),
        };
        edited.move_back(&mut statements);
        // An error at the very end belongs to the last line of this cell, and not to the next cell.
        let origin = |span| {
            let Span { start, end } = edited.origin(span);
            Span { start: start.min(part.end.saturating_sub(1)), end }
        };
        let error = error.map(|error| Note { span: error.span.map(origin), ..error });
        Self { statements, error }
    }
}

fn is_python2(source: &Source, parts: &[Part]) -> bool {
    let declared = match &source.notebook {
        Some(notebook) => notebook.python,
        None => version_in_shebang(&source.text),
    };
    let (mut evidence, mut has_sign) = (Evidence::default(), declared == Some(2));
    for part in parts {
        let (old, new) = (part.as_python2(), &part.as_it_stands);
        evidence.gather(&old.statements);
        evidence.is_new |= part.translation.has_new_token;
        evidence.is_new |= old.error.is_some() && new.error.is_none();
        has_sign |= part.translation.has_sign || (old.error.is_none() && new.error.is_some());
    }
    (has_sign || evidence.has_old_name()) && !evidence.is_new && declared != Some(3)
}

fn version_in_shebang(text: &str) -> Option<u32> {
    let (_, version) = text.lines().next()?.strip_prefix("#!")?.rsplit_once("python")?;
    version.chars().next()?.to_digit(10)
}

#[cfg(test)]
mod tests {
    use ruff_python_ast::comparable::ComparableStmt;
    use serde_json::json;

    use super::*;
    use crate::python::syntax::names::Mentions;

    fn script(text: &str) -> Result<Script, Note> {
        Script::of(&Source::new("t.py", text))
    }

    #[test]
    fn python2_has_the_tree_of_its_translation() {
        for (old, new) in [
            (
                "print a, b,\nprint\nprint'a';print 1 # b",
                "print(a, b, end=' ')\nprint()\nprint('a');print(1)",
            ),
            ("print >>f, a,\nprint >>f", "print(a, end=' ', file=f)\nprint(file=f)"),
            ("if x[1:]: print a\nelse: print (a, b)", "if x[1:]: print(a)\nelse: print((a, b))"),
            ("print (a), b", "print(a, b)"),
            ("print (a)/b", "print(a / b)"),
            ("print 'a;', \\\n  '''\nprint b'''", "print('a;', '\\nprint b')"),
            ("x = 10L <> 0777 + 0xFL + 1e-010 + 00.5", "x = 10 != 511 + 15 + 1e-10 + 0.5"),
            ("x = ur'\\d' + `y`", "x = r'\\d' + repr(y)"),
            (
                "try: raise E, 'm'\nexcept (E, F), e: pass",
                "try: raise E('m')\nexcept (E, F) as e: pass",
            ),
            ("if a:\n    if b:\n\tc\n        d\n    e", "if a:\n if b:\n  c\n  d\n e"),
        ] {
            let (read, wanted) = (script(old).unwrap(), script(new).unwrap());
            assert!(read.is_python2 && !wanted.is_python2, "{old}");
            let [read, wanted] = [&read, &wanted].map(|own| own.statements.iter());
            assert!(read.map(ComparableStmt::from).eq(wanted.map(ComparableStmt::from)), "{old}");
        }
    }

    #[test]
    fn ranges_are_those_of_the_source() {
        let source = Source::new("t.py", "if a:\n\tprint f(010), g(1.5),\n\tprint >>h(), k(b)/2");
        let script = Script::of(&source).unwrap();
        let mentions = Mentions::of(&script.statements);
        let called: Vec<_> = mentions.called.iter().map(|f| source.excerpt(span(*f))).collect();
        assert_eq!(called, ["print", "f", "g", "print", "k", "h"]);
        assert_eq!(source.excerpt(span(mentions.statements[1])), "print f(010), g(1.5),");
        let error = self::script("print 1\nprint 2\nx = = 3").err().unwrap();
        assert_eq!(error.span.unwrap().start, 20);
    }

    #[test]
    fn a_later_cell_has_the_ranges_of_the_whole_text() {
        let files = [
            include_str!("../library/builtins.py"),
            include_str!("../library/collections.py"),
            "try: f'{a!r:{b}>3}x' 'y'\nexcept E as e: global g\nwith a as b: del b[1:2]",
            "match a:\n case [1, *b] | {2: c, **d} if e: f = lambda g=1, *h: {i: j for k in l}",
        ];
        let cells = files.map(|code| json!({ "cell_type": "code", "source": code }));
        let file = json!({ "cells": cells }).to_string();
        let source = Source::decode_notebook("t.ipynb", file.as_bytes()).unwrap();
        let whole = Tree::of(&source.text).unwrap().statements;
        itertools::assert_equal(Script::of(&source).unwrap().statements, whole);
    }

    #[test]
    fn no_mixture_of_the_syntaxes_leads_to_a_panic() {
        use rand::{SeedableRng, seq::IndexedRandom};
        let pieces: Vec<_> = "print|>>|,| |\n|\t|(|)|'|\"\"\"|\\|`|é|07|1L|ur|if a:|except|raise|:|;|%|%%time|%time |%timeit |%%timeit|-n|=|?|#|f'{"
            .split('|')
            .collect();
        let mut random = rand_pcg::Pcg32::seed_from_u64(1);
        for _ in 0..20_000 {
            let code: String = (0..8).map(|_| *pieces.choose(&mut random).unwrap()).collect();
            let file = json!({ "cells": [{ "cell_type": "code", "source": code }] }).to_string();
            let source = Source::decode_notebook("t.ipynb", file.as_bytes()).unwrap();
            assert_eq!(source.text.lines().count(), code.lines().count(), "{code:?}");
            assert!(Script::of(&source).is_ok());
            let _ = script(&code);
        }
    }

    #[test]
    fn a_file_is_python2_only_with_a_sign_and_nothing_newer() {
        for (text, is_python2) in [
            ("print(1/2)\nprint\nprint(1),", false),
            ("print(xrange(3))", true),
            ("d.has_key(1)", true),
            ("#!/usr/bin/env python2.7\nprint(1)", true),
            ("#!/usr/bin/python\nprint(1)", false),
            ("xrange = range\nxrange(3)", false),
            ("import pandas\nd.iteritems()", false),
            ("xrange(3)\nprint(f'{a}')", false),
            ("xrange(3)\nprint(a, end='')", false),
            ("from __future__ import print_function\nxrange(3)\nprint(a, end='')", true),
            ("xrange(1_000)", false),
            ("print(a), print(b)", false),
            ("print(a) if b else None\nprint(a) or b", false),
            ("try: range = xrange\nexcept NameError: pass", false),
            ("try: items = d.iteritems\nexcept (KeyError, AttributeError): pass", false),
            ("try: input = raw_input\nexcept: pass", false),
            ("with suppress(NameError): range = xrange", false),
            ("if sys.version_info[0] > 2: pass\nelse: range = xrange", false),
            ("span = xrange if PY2 else range", false),
            ("try: a = raw_input()\nexcept ValueError: pass", true),
            ("if PY2: pass\nxrange(3)", true),
        ] {
            let script = script(text).unwrap();
            assert_eq!([script.is_python2, script.divides_as_integers], [is_python2; 2], "{text}");
        }
        assert!(!script("from __future__ import division\nprint 1/2").unwrap().divides_as_integers);
        assert!(script("print 1\nx = f'{a}'").is_err());
    }

    #[test]
    fn a_notebook_shows_last_expressions_and_survives_a_bad_cell() {
        let cells = ["a\nb # c", "d;", "e = (", "%%capture\nf", "g\n%who", "(h)", "print 1"]
            .map(|code| json!({ "cell_type": "code", "source": code }));
        let file = json!({ "cells": cells, "metadata": { "kernelspec": { "name": "python3" } } });
        let source = Source::decode_notebook("t.ipynb", file.to_string().as_bytes()).unwrap();
        let script = Script::of(&source).unwrap();
        let shown: Vec<_> = script.shown.iter().map(|at| &source.text[*at..=*at]).collect();
        assert_eq!((shown, script.statements.len()), (vec!["b", "("], 7));
        let cell_of = |warning: &Note| source.cell_at(warning.span?.start);
        assert_eq!(script.warnings.iter().filter_map(cell_of).collect::<Vec<_>>(), [3, 7]);
    }
}
