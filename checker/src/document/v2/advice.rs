//! The guesses of an exact proof as text.
//!
//! A formula is a name, a number, or a list of an operator and its operands, as in
//! `["+", "n", ["H", "@0"]]`. `@0` is the first random symbol of the run, and `#0` an index.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use meanwhile_ir::algebra::Names;
use meanwhile_ir::{Program, Rational, Var, abridged};
use serde::{Deserialize, Serialize};

use crate::document::refusal::Refusal;
use crate::exact::algebra::{Atom, Constraint, Form, Function, Gap, Poly, Symbol};
use crate::exact::{Advice, Plan};
use crate::rejection::Rejection;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum AdviceText {
    Plan {
        control: Vec<String>,
        symbols: Vec<BTreeMap<String, String>>,
        moves: BTreeMap<String, Vec<String>>,
        invariants: Vec<ConstraintText>,
    },
    Formula(Option<FormText>),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FormText {
    Word(String),
    List(Vec<FormText>),
}

/// A polynomial that is at least 0, or above 0 if it comes with `true`.
pub type ConstraintText = (FormText, bool);

const FUNCTIONS: [(&str, Function); 9] = [
    ("floor", Function::Floor),
    ("step", Function::Step),
    ("pow", Function::Power),
    ("H", Function::Harmonic),
    ("fact", Function::Factorial),
    ("binom", Function::Binomial),
    ("linrec", Function::Linrec),
    ("sum", Function::Sum),
    ("prod", Function::Product),
];

/// The names of a program's variables.
pub struct Labels<'a> {
    program: &'a Program,
    names: Vec<String>,
    vars: HashMap<String, Var>,
}

impl<'a> Labels<'a> {
    pub fn new(program: &'a Program, names: &Names) -> Self {
        let vars = (0..program.variables.len() as u32).map(Var);
        let names = vars.clone().map(|var| names.symbol(&program.symbol(var))).collect_vec();
        Self { program, vars: names.iter().cloned().zip(vars).collect(), names }
    }

    pub fn write(&self, advice: &Advice) -> AdviceText {
        let name = |var: &Var| self.names[var.0 as usize].clone();
        match advice {
            Advice::Formula(formula) => AdviceText::Formula(formula.as_ref().map(|f| self.form(f))),
            Advice::Plan(Plan { control, symbols, moves, invariants }) => AdviceText::Plan {
                control: control.iter().map(name).collect(),
                symbols: symbols
                    .iter()
                    .map(|parts| parts.iter().map(|(var, c)| (name(var), c.to_string())).collect())
                    .collect(),
                moves: moves
                    .iter()
                    .map(|(var, all)| (name(var), all.iter().map(Rational::to_string).collect()))
                    .collect(),
                invariants: invariants.iter().map(|c| self.write_constraint(c)).collect(),
            },
        }
    }

    pub fn read(&self, text: &AdviceText) -> Result<Advice, Refusal> {
        let (control, symbols, moves, invariants) = match text {
            AdviceText::Plan { control, symbols, moves, invariants } => {
                (control, symbols, moves, invariants)
            }
            AdviceText::Formula(text) => {
                return Ok(Advice::Formula(
                    text.as_ref().map(|text| self.read_form(text)).transpose()?,
                ));
            }
        };
        let part = |(name, c): (&String, &String)| Ok::<_, Refusal>((self.var(name)?, number(c)?));
        let movement = |(name, all): (&String, &Vec<String>)| {
            Ok::<_, Refusal>((self.var(name)?, all.iter().map(|c| number(c)).try_collect()?))
        };
        Ok(Advice::Plan(Plan {
            control: control.iter().map(|name| self.var(name)).try_collect()?,
            symbols: symbols.iter().map(|parts| parts.iter().map(part).collect()).try_collect()?,
            moves: moves.iter().map(movement).try_collect()?,
            invariants: invariants.iter().map(|text| self.read_constraint(text)).try_collect()?,
        }))
    }

    pub fn write_constraint(&self, constraint: &Constraint) -> ConstraintText {
        (self.poly(&constraint.slack()), constraint.is_strict())
    }

    pub fn read_constraint(
        &self,
        (text, is_strict): &ConstraintText,
    ) -> Result<Constraint, Refusal> {
        match self.read_form(text)?.as_poly() {
            Some(slack) => Ok(Constraint::new(slack, *is_strict)),
            None => Err(Refusal::malformed("a test divides")),
        }
    }

    fn form(&self, form: &Form) -> FormText {
        match form.as_poly() {
            Some(poly) => self.poly(poly),
            None => list("/", [self.poly(form.numerator()), self.poly(&form.denominator())]),
        }
    }

    fn poly(&self, poly: &Poly) -> FormText {
        let word = |number: &dyn ToString| FormText::Word(number.to_string());
        let joined = |operator, parts: Vec<FormText>| match <[_; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => list(operator, parts),
        };
        let terms = poly.terms().iter().map(|(monomial, c)| {
            let powers = monomial.iter().map(|(atom, k)| match k {
                1 => self.atom(atom),
                _ => list("^", [self.atom(atom), word(k)]),
            });
            let scale = (!c.is_one() || monomial.is_empty()).then(|| word(c));
            joined("*", scale.into_iter().chain(powers).collect())
        });
        joined("+", terms.collect())
    }

    fn atom(&self, atom: &Atom) -> FormText {
        let applied = match atom {
            Atom::Symbol(symbol) => return FormText::Word(self.symbol(*symbol)),
            Atom::Apply(applied) => applied,
        };
        let name = FUNCTIONS.iter().find(|(_, function)| *function == applied.function);
        let index = applied.index().map(|index| FormText::Word(self.symbol(index)));
        let operands = applied.operands.iter().map(|operand| self.form(operand));
        list(name.expect("every function has a name").0, index.into_iter().chain(operands))
    }

    fn symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Param(var) | Symbol::Input(var) => self.names[var.0 as usize].clone(),
            Symbol::Random(number) => format!("@{number}"),
            Symbol::Open(number) => format!("#{number}"),
            Symbol::Bound(number) => format!("##{number}"),
        }
    }

    fn read_form(&self, text: &FormText) -> Result<Form, Refusal> {
        let (operator, operands) = match text {
            FormText::Word(word) if let Ok(number) = word.parse::<Rational>() => {
                return Ok(number.into());
            }
            FormText::Word(word) => return Ok(self.read_symbol(word)?.into()),
            FormText::List(items) => match items.split_first() {
                Some((FormText::Word(operator), operands)) => (operator.as_str(), operands),
                _ => return Err(Refusal::malformed("a formula has no operator")),
            },
        };
        let forms: Vec<_> = operands.iter().map(|text| self.read_form(text)).try_collect()?;
        let function = FUNCTIONS.iter().find(|(name, _)| *name == operator).map(|(_, f)| *f);
        let form = match (operator, function, &forms[..]) {
            ("+", ..) => Ok(forms.into_iter().sum()),
            ("*", ..) => Ok(forms.into_iter().product()),
            ("/", _, [above, below]) => above.over(below),
            ("^", _, [base, k])
                if let Some(k @ 0..=4096) = k.as_constant().and_then(|k| k.to_i64()) =>
            {
                Ok(base.pow(k as u32))
            }
            (
                _,
                Some(function @ (Function::Sum | Function::Product)),
                [index, first, last, body],
            ) if let Ok(index) = index.symbols().into_iter().exactly_one() => {
                Form::fold(function, index, first.clone(), last.clone(), body)
            }
            (_, Some(function), _) => Form::apply(function, forms),
            _ => Err(Gap::Outside("a formula has an unknown operator")),
        };
        Ok(form.map_err(Rejection::from)?)
    }

    fn read_symbol(&self, word: &str) -> Result<Symbol, Refusal> {
        let numbered = |prefix| word.strip_prefix(prefix)?.parse::<u16>().ok().map(u32::from);
        let special = numbered("@").map(Symbol::Random).or(numbered("#").map(Symbol::Open));
        // Until its sum is finished, an index is an open one, above all that a proof uses.
        if let Some(symbol) = special.or(numbered("##").map(|n| Symbol::Open(n + (1 << 16)))) {
            return Ok(symbol);
        }
        let var = self.var(word)?;
        Ok(if self.program.is_param(var) { Symbol::Param(var) } else { Symbol::Input(var) })
    }

    fn var(&self, name: &str) -> Result<Var, Refusal> {
        let missing = || {
            Refusal::foreign(format_args!("the program has no variable `{}`", abridged(name, 100)))
        };
        self.vars.get(name).copied().ok_or_else(missing)
    }
}

fn list(operator: &str, operands: impl IntoIterator<Item = FormText>) -> FormText {
    FormText::List([FormText::Word(operator.into())].into_iter().chain(operands).collect())
}

fn number(text: &str) -> Result<Rational, Refusal> {
    text.parse().map_err(|_| Refusal::malformed("a coefficient of a plan is no number"))
}
