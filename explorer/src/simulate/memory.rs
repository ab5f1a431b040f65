//! The variables and the arrays of one run: the shared ones, and a frame for each running call.

use meanwhile_ir::{ArrayId, ArrayKind, ProcedureId, Program, Rational, Var, VariableKind};

/// The state of a run.
pub struct Memory {
    variables: Stack<Rational>,
    arrays: Stack<Vec<Rational>>,
    /// The elements of all arrays together.
    elements: usize,
}

/// Where the frame of a call starts, among the variables and among the arrays.
#[derive(Clone, Copy)]
pub struct Frame(usize, usize);

impl Memory {
    pub fn new(program: &Program) -> Self {
        let variables = program.variables.iter().map(|variable| match variable.kind {
            VariableKind::Local(owner) => Some(owner),
            _ => None,
        });
        let arrays = program.arrays.iter().map(|array| match array.kind {
            ArrayKind::Local(owner) => Some(owner),
            ArrayKind::Global(_) => None,
        });
        let procedures = program.procedures.len();
        Self {
            variables: Stack::new(variables, procedures),
            arrays: Stack::new(arrays, procedures),
            elements: 0,
        }
    }

    /// Starts a run, with every shared variable at 0 and every shared array empty.
    pub fn reset(&mut self) {
        self.variables.reset();
        self.arrays.reset();
        self.elements = 0;
    }

    /// The variables, the arrays and their elements that there are now.
    pub fn size(&self) -> usize {
        self.variables.cells.len() + self.arrays.cells.len() + self.elements
    }

    /// Opens a frame for a call, and gives that of the caller.
    pub fn enter(&mut self, procedure: ProcedureId) -> Frame {
        Frame(self.variables.enter(procedure), self.arrays.enter(procedure))
    }

    /// Closes the current frame, and goes back to that of the caller.
    pub fn leave(&mut self, caller: Frame) {
        self.elements -= self.arrays.cells[self.arrays.frame..].iter().map(Vec::len).sum::<usize>();
        self.variables.leave(caller.0);
        self.arrays.leave(caller.1);
    }

    pub fn get(&self, var: Var) -> &Rational {
        &self.variables.cells[self.variables.cell(var.0 as usize)]
    }

    pub fn set(&mut self, var: Var, value: Rational) {
        *self.variables.get_mut(var.0 as usize) = value;
    }

    pub fn set_array(&mut self, array: ArrayId, elements: Vec<Rational>) {
        self.elements += elements.len();
        self.elements -= std::mem::replace(self.arrays.get_mut(array.0), elements).len();
    }

    pub fn length(&self, array: ArrayId) -> usize {
        self.arrays.cells[self.arrays.cell(array.0)].len()
    }

    pub fn resize(&mut self, array: ArrayId, length: usize) {
        self.elements = self.elements + length - self.length(array);
        self.arrays.get_mut(array.0).resize(length, Rational::ZERO);
    }

    /// The element at an index, unless that lies outside the array.
    pub fn element(&mut self, array: ArrayId, index: &Rational) -> Option<&mut Rational> {
        self.arrays.get_mut(array.0).get_mut(usize::try_from(index.to_i64()?).ok()?)
    }
}

/// Cells for things that are shared or belong to a procedure: the shared ones, then the frames.
struct Stack<T> {
    addresses: Vec<Address>,
    shared: usize,
    frame_sizes: Vec<usize>,
    cells: Vec<T>,
    /// Where the current frame starts.
    frame: usize,
}

/// Where a thing is among the cells: counted from the first, or from the current frame.
#[derive(Clone, Copy)]
enum Address {
    Shared(usize),
    Local(usize),
}

impl<T: Default + Clone> Stack<T> {
    fn new(owners: impl Iterator<Item = Option<ProcedureId>>, procedures: usize) -> Self {
        let (mut shared, mut frame_sizes) = (0, vec![0; procedures]);
        let next = |count: &mut usize| std::mem::replace(count, *count + 1);
        let address = |owner: Option<ProcedureId>| match owner {
            Some(owner) => Address::Local(next(&mut frame_sizes[owner.0])),
            None => Address::Shared(next(&mut shared)),
        };
        let addresses = owners.map(address).collect();
        Self { addresses, shared, frame_sizes, cells: Vec::new(), frame: 0 }
    }

    fn reset(&mut self) {
        self.cells.clear();
        self.cells.resize(self.shared, T::default());
        self.frame = self.shared;
    }

    fn enter(&mut self, procedure: ProcedureId) -> usize {
        let caller = std::mem::replace(&mut self.frame, self.cells.len());
        self.cells.resize(self.frame + self.frame_sizes[procedure.0], T::default());
        caller
    }

    fn leave(&mut self, caller: usize) {
        self.cells.truncate(self.frame);
        self.frame = caller;
    }

    fn cell(&self, thing: usize) -> usize {
        match self.addresses[thing] {
            Address::Shared(cell) => cell,
            Address::Local(offset) => self.frame + offset,
        }
    }

    fn get_mut(&mut self, thing: usize) -> &mut T {
        let cell = self.cell(thing);
        &mut self.cells[cell]
    }
}
