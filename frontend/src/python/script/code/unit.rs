//! The functions that are being written, one inside the other, and what a name means in them.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use meanwhile_ir::Span;

use super::instructions::{Annotation, Code, Instruction, Literal, Name, PARAMETERS, Variable};

/// One function, class body or module.
#[derive(Default)]
pub struct Unit {
    pub code: Code,

    /// The names that it declares `global`.
    pub globals: BTreeSet<String>,
    slots: HashMap<Name, usize>,
    /// The variables of the comprehensions at hand, which hide the others.
    pub hiding: Vec<(Name, usize)>,
    /// Each captured cell, as the unit around it knows it.
    captures: Vec<Variable>,
    /// The instruction that each label stands for.
    labels: Vec<usize>,
    /// The label of the innermost handler, and its slot.
    pub handler: Option<(usize, usize)>,
}

/// The module, and the units that are open inside it.
#[derive(Default)]
pub struct Units {
    open: Vec<Unit>,
    pub span: Span,
    pub only_looks: bool,
    pub ignores_order: bool,
    /// How many instructions have been written in all.
    pub written: usize,
}

impl Units {
    pub fn open(&mut self, name: &str, is_library: bool) {
        let names = vec![Name::default(); PARAMETERS];
        let code =
            Code { name: name.into(), span: self.span, is_library, names, ..Code::default() };
        self.open.push(Unit { code, ..Unit::default() });
    }

    /// Ends the innermost unit, and gives it with the cells that it captures.
    pub fn close(&mut self) -> (Rc<Code>, Vec<Variable>) {
        let Unit { mut code, captures, labels, .. } = self.open.pop().expect("one is open");
        code.cells.sort_unstable();
        code.cells.dedup();
        // Only now is it known which variables an inner function shares.
        let settle = |variable: &mut Variable| match *variable {
            Variable::Local(slot) if code.cells.binary_search(&slot).is_ok() => {
                *variable = Variable::Cell(slot);
            }
            _ => {}
        };
        for instruction in &mut code.instructions {
            use Instruction as I;
            match instruction {
                I::Load(variable) | I::Store(variable) => settle(variable),
                I::Function(_, cells) => cells.iter_mut().for_each(settle),
                I::Next { exit: label, .. } | I::Test { exit: label, .. } => {
                    *label = labels[*label]
                }
                I::Jump(label) | I::JumpIf(_, label) => *label = labels[*label],
                _ => {}
            }
        }
        for (label, _) in code.notes.iter_mut().filter_map(|note| note.handler.as_mut()) {
            *label = labels[*label];
        }
        (code.into(), captures)
    }

    pub fn top(&mut self) -> &mut Unit {
        self.open.last_mut().expect("the module is open")
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.written += 1;
        let Self { span, only_looks, ignores_order, .. } = *self;
        let unit = self.top();
        unit.code.instructions.push(instruction);
        unit.code.notes.push(Annotation {
            span,
            handler: unit.handler,
            only_looks,
            ignores_order,
            shows: None,
        });
    }

    pub fn literal(&mut self, literal: Literal) {
        self.emit(Instruction::Literal(literal));
    }

    pub fn text(&mut self, text: &str) {
        // The parser has put this character in the place of each surrogate, so that they all look alike.
        self.literal(match text.contains(char::REPLACEMENT_CHARACTER) {
            true => Literal::Unknown("a string with a surrogate is not read".into()),
            false => Literal::Text(text.into()),
        });
    }

    pub fn call(&mut self, arguments: usize) {
        self.emit(Instruction::Call(arguments, Rc::default()));
    }

    /// Calls a function of `_operators` on the operands that are there.
    pub fn operate(&mut self, name: &str, operands: usize) {
        self.call_library("_operators", name, operands);
    }

    pub fn call_library(&mut self, module: &'static str, name: &str, operands: usize) {
        self.emit(Instruction::Library(module, name.into()));
        self.emit(Instruction::Sink(operands));
        self.call(operands);
    }

    pub fn refuse(&mut self, why: &str) {
        self.emit(Instruction::Refuse(why.into()));
    }

    /// The index of the next instruction.
    pub fn here(&mut self) -> usize {
        self.top().code.instructions.len()
    }

    pub fn label(&mut self) -> usize {
        self.top().labels.push(0);
        self.top().labels.len() - 1
    }

    /// Lets a label stand for the next instruction.
    pub fn place(&mut self, label: usize) {
        self.top().labels[label] = self.here();
    }

    /// A new slot, which no name leads to.
    pub fn slot(&mut self, name: &str) -> usize {
        self.top().code.names.push(name.into());
        self.top().code.names.len() - 1
    }

    /// Puts the top operand in a new slot.
    pub fn keep(&mut self) -> usize {
        let slot = self.slot("");
        self.emit(Instruction::Store(Variable::Local(slot)));
        slot
    }

    pub fn fetch(&mut self, slot: usize) {
        self.emit(Instruction::Load(Variable::Local(slot)));
    }

    /// Gives the innermost unit a variable of this name, unless it has one.
    pub fn declare(&mut self, name: &str) -> usize {
        if let Some(slot) = self.top().slots.get(name) {
            return *slot;
        }
        let slot = self.slot(name);
        self.top().slots.insert(name.into(), slot);
        slot
    }

    /// The unit that has the variable which a name means here, and its slot there.
    fn find(&self, name: &str) -> Option<(usize, usize)> {
        for (depth, unit) in self.open.iter().enumerate().rev() {
            if let Some((_, slot)) = unit.hiding.iter().rfind(|(own, _)| **own == *name) {
                return Some((depth, *slot));
            }
            // What lies inside the body of a class does not see the names of that.
            if unit.code.is_class && (depth + 1 < self.open.len() || !unit.hiding.is_empty()) {
                continue;
            }
            if unit.globals.contains(name) {
                return Some((0, *self.open[0].slots.get(name)?));
            }
            if let Some(slot) = unit.slots.get(name) {
                return Some((depth, *slot));
            }
        }
        None
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn is_of_module(&self, name: &str) -> bool {
        self.find(name).is_some_and(|(depth, _)| depth == 0)
    }

    /// The variable that a name means, unless it is built in or undefined.
    pub fn resolve(&mut self, name: &str, is_assigned: bool) -> Option<Variable> {
        let (depth, slot) = self.find(name)?;
        Some(self.reach(depth, slot, is_assigned))
    }

    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    /// A slot of the unit at this depth, as the innermost one gets at it.
    pub fn reach(&mut self, depth: usize, slot: usize, is_assigned: bool) -> Variable {
        let mut variable = Variable::Local(slot);
        let name = self.open[depth].code.names[slot].clone();
        if depth < self.depth() {
            self.open[depth].code.cells.push(slot);
        }
        for unit in &mut self.open[depth + 1..] {
            let index =
                unit.captures.iter().position(|own| *own == variable).unwrap_or_else(|| {
                    unit.captures.push(variable);
                    unit.code.captured.push((name.clone(), false));
                    unit.captures.len() - 1
                });
            unit.code.captured[index].1 |= is_assigned;
            variable = Variable::Captured(index);
        }
        variable
    }
}
