//! Replaces a variable that only names an object by the place where that object lives, its *home*.
//!
//! After `row := rows[i]`, the home of `row` is `rows[i]` until `rows` or `i` gets another value, or
//! the elements of `rows` move. A variable that is used after it has lost its home is given a copy
//! at each assignment instead. So is one that may have too many homes. One that has a few gets a
//! selector, which says which it is.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::mem;

use super::region::{Region, Step, number_of, stand_in};
use crate::analysis::flow::{Flow, Key, follow};
use crate::program::terms::{blank, count, equal, substitute};
use crate::program::{
    Action, Block, Builder, Edit, Expr, Program, Scope, Stmt, Type, Var, each_stmt,
};

/// The homes that each variable may have, as indices into [`Homes::places`]. An empty set stands
/// for a home that is lost. A variable that is missing is its own home.
type State = BTreeMap<Var, BTreeSet<usize>>;

struct Homes {
    /// Whether each variable holds an object and may be a mere name for it.
    is_reference: Vec<bool>,
    /// The globals that a call may give another value.
    assigned_in_calls: HashSet<Var>,
    globals: HashSet<Var>,
    most_homes: usize,
    places: Vec<Expr>,
    numbers: HashMap<Expr, usize>,
    /// For each statement, the homes of the variables that it reads.
    found: HashMap<Key, State>,
    /// The variables that have turned out to need a copy.
    failed: BTreeSet<Var>,
}

/// Replaces every variable that can do with at most so many homes at each use.
pub fn forward(program: &mut Program, most_homes: usize) {
    let mut homes = Homes::new(program, most_homes);
    let mut builder = Builder { program: mem::take(program), ..Builder::default() };
    for at in 0..builder.program.procedures.len() {
        let body = mem::take(&mut builder.program.procedures[at].body);
        loop {
            homes.found.clear();
            follow(&mut homes, &body, State::new(), |_| true);
            if homes.failed.is_empty() {
                break;
            }
            mem::take(&mut homes.failed).iter().for_each(|var| homes.is_reference[var.0] = false);
        }
        let choosing = homes.found.values().flatten().filter(|(_, all)| all.len() > 1);
        let (choosing, options): (BTreeSet<Var>, Vec<_>) =
            choosing.map(|(var, all)| (*var, all)).unzip();
        // A home that a run does not choose must have a value all the same.
        let mut unset = BTreeSet::new();
        options
            .into_iter()
            .flatten()
            .for_each(|home| homes.places[*home].each_var(&mut |var| _ = unset.insert(var)));
        unset.retain(|var| {
            builder.program.variable(*var).scope == Scope::Local
                && !builder.program.procedures[at].parameters.contains(var)
        });
        let mut start = builder.capture(|b| {
            unset.iter().for_each(|var| b.assign(*var, blank(&b.program.variable(*var).ty)))
        });
        let selectors =
            choosing.into_iter().map(|var| (var, builder.program.temporary(Type::Integer)));
        let mut rewriter = Rewriter { selectors: selectors.collect(), homes: &mut homes };
        start.extend(rewriter.block(&mut builder, &body));
        builder.program.procedures[at].body = start;
    }
    *program = builder.program;
}

impl Homes {
    fn new(program: &Program, most_homes: usize) -> Self {
        let vars = || (0..program.variables.len()).map(Var);
        let mut assigned_in_calls = HashSet::new();
        for procedure in &program.procedures[1..] {
            each_stmt(&procedure.body, &mut |stmt| assigned_in_calls.extend(stmt.targets()));
        }
        let may_refer = |var| {
            program.variable(var).ty.holds_object()
                && !program.is_global(var)
                && program.variable(var).caveat.is_none()
        };
        Self {
            is_reference: vars().map(may_refer).collect(),
            assigned_in_calls,
            globals: vars().filter(|var| program.is_global(*var)).collect(),
            most_homes,
            places: Vec::new(),
            numbers: HashMap::new(),
            found: HashMap::new(),
            failed: BTreeSet::new(),
        }
    }

    fn number(&mut self, place: Expr) -> usize {
        *self.numbers.entry(place).or_insert_with_key(|place| {
            self.places.push(place.clone());
            self.places.len() - 1
        })
    }

    /// An expression with its variables replaced by their homes, in each way that is possible.
    fn resolved(&self, expr: &Expr, used: &State) -> Vec<Expr> {
        let mut ways = vec![expr.clone()];
        for (var, homes) in used.iter().filter(|(var, _)| expr.mentions(**var)) {
            // A marker keeps a home from being taken for a variable that is yet to be replaced.
            let marked = |way: &Expr, home: usize| {
                substitute(way, |v| (v == *var).then(|| stand_in(home).into()))
            };
            ways =
                ways.iter().flat_map(|way| homes.iter().map(|home| marked(way, *home))).collect();
        }
        ways.iter()
            .map(|way| substitute(way, |marker| self.places.get(number_of(marker)).cloned()))
            .collect()
    }

    fn lose(&self, state: &mut State, is_lost: impl Fn(&Expr) -> bool) {
        for homes in state.values_mut() {
            if homes.iter().any(|home| is_lost(&self.places[*home])) {
                homes.clear();
            }
        }
    }

    /// Loses the homes within a region, and those whose index depends on its variable.
    fn disturb(&self, state: &mut State, region: &Region, moves: bool) {
        self.lose(state, |place| {
            let is_moved = moves && Region::of(place).is_some_and(|own| own.is_within(region));
            is_moved || has_in_index(place, region.root)
        });
    }
}

fn has_in_index(place: &Expr, var: Var) -> bool {
    place.operands().split_first().is_some_and(|(whole, index)| {
        index.iter().any(|e| e.mentions(var)) || has_in_index(whole, var)
    })
}

impl Flow for Homes {
    type State = State;

    fn join(state: &mut State, other: State) {
        for (var, more) in other {
            let homes = state.entry(var).or_insert_with(|| more.clone());
            if more.is_empty() || homes.is_empty() { homes.clear() } else { homes.extend(more) }
        }
    }

    fn step(&mut self, stmt: &Stmt, state: &mut State) {
        let mut used = State::new();
        for operand in stmt.operands() {
            operand.each_var(&mut |var| {
                let Some(homes) = state.get_mut(&var) else { return };
                // Several variables with several homes each would multiply the statement.
                let ways = used
                    .iter()
                    .filter(|(v, _)| **v != var)
                    .map(|(_, all)| all.len())
                    .product::<usize>();
                if homes.is_empty()
                    || homes.len() > self.most_homes
                    || ways * homes.len() > self.most_homes.pow(2)
                {
                    self.failed.insert(var);
                    *homes = [self.number(var.into())].into();
                }
                used.insert(var, homes.clone());
            });
        }
        let regions = |own: &Self, expr| {
            own.resolved(expr, &used).iter().filter_map(Region::of).collect::<Vec<_>>()
        };
        match &stmt.action {
            Action::Assign(var, place) if self.is_reference[var.0] && place.root().is_some() => {
                let homes = self.resolved(place, &used).into_iter().map(|home| self.number(home));
                state.insert(*var, homes.collect());
                self.found.insert(stmt, used);
                return;
            }
            Action::Change(edit, operands) => {
                // Only in a map does a push replace something, and what it replaces is in a field.
                let within: &[Step] = match edit {
                    Edit::Store => &[],
                    Edit::Push | Edit::Extend => &[Step::Element, Step::Field(1)],
                    _ => &[Step::Element],
                };
                for region in regions(self, &operands[0]) {
                    self.disturb(state, &region.then(within), *edit != Edit::Tally);
                }
            }
            Action::Call(_, _, arguments) => {
                for region in arguments.iter().flat_map(|argument| regions(self, argument)) {
                    self.disturb(state, &region.then(&[Step::Element]), true);
                    self.lose(state, |place| {
                        Region::of(place).is_some_and(|own| own != region && own.is_within(&region))
                    });
                }
                self.lose(state, |place| match place.var() {
                    Some(var) => {
                        self.globals.contains(&var) && self.assigned_in_calls.contains(&var)
                    }
                    None => !place.all_vars(|var| !self.globals.contains(&var)),
                });
            }
            _ => {}
        }
        for var in stmt.targets() {
            // `x := x` by way of other names leaves everything where it is.
            if matches!(&stmt.action, Action::Assign(_, value) if self.resolved(value, &used) == [(*var).into()])
            {
                continue;
            }
            self.lose(state, |place| place.mentions(*var));
            if self.is_reference[var.0] {
                state.insert(*var, [self.number((*var).into())].into());
            }
        }
        self.found.insert(stmt, used);
    }

    fn forget(&mut self, var: Var, state: &mut State) {
        state.remove(&var);
    }
}

struct Rewriter<'h> {
    homes: &'h mut Homes,
    selectors: HashMap<Var, Var>,
}

impl Rewriter<'_> {
    fn block(&mut self, b: &mut Builder, block: &[Stmt]) -> Block {
        b.capture(|b| {
            for stmt in block {
                // No path gets to a statement that the analysis has not seen.
                let Some(used) = self.homes.found.get(&Key::from(stmt)).cloned() else { return };
                let inner: Vec<_> =
                    stmt.blocks().iter().map(|inner| self.block(b, inner)).collect();
                let mut copy = Stmt { action: without_blocks(&stmt.action), span: stmt.span };
                copy.blocks_mut().iter_mut().zip(inner).for_each(|(own, inner)| *own = inner);
                b.span = stmt.span;
                self.dispatch(b, copy, used);
            }
        })
    }

    /// Emits a statement once for each home of its variables, under tests of their selectors.
    fn dispatch(&mut self, b: &mut Builder, mut stmt: Stmt, mut used: State) {
        if let Some((&var, homes)) = used.iter_mut().find(|(_, homes)| homes.len() > 1)
            && let Some(home) = homes.pop_first()
        {
            let mut only = used.clone();
            only.insert(var, [home].into());
            let blocks =
                [only, used].map(|used| b.capture(|b| self.dispatch(b, stmt.clone(), used)));
            return b.emit(Action::If(equal(self.selectors[&var], count(home)), blocks));
        }
        for operand in stmt.operands_mut() {
            *operand = self.homes.resolved(operand, &used).remove(0);
        }
        let home = match &stmt.action {
            Action::Assign(var, place)
                if self.homes.is_reference[var.0] && place.root().is_some() =>
            {
                if let Some(root) =
                    place.var().filter(|root| b.program.variable(*root).name.is_none())
                {
                    let (name, alias) = (
                        b.program.variable(*var).name.clone(),
                        b.program.variable(*var).alias.clone(),
                    );
                    (b.program.variables[root.0].name, b.program.variables[root.0].alias) =
                        (name, alias);
                }
                Some(place.clone())
            }
            Action::Assign(var, value) if value.var() == Some(*var) => Some(value.clone()),
            _ => None,
        };
        let mut selections = Vec::new();
        for var in stmt.targets() {
            if let Some(selector) = self.selectors.get(var) {
                let home = count(self.homes.number(home.clone().unwrap_or((*var).into())));
                selections.push(Stmt { action: Action::Assign(*selector, home), span: stmt.span });
            }
        }
        if let Action::Each(_, _, body) = &mut stmt.action {
            body.splice(0..0, selections.drain(..));
        }
        b.block.extend(home.is_none().then_some(stmt).into_iter().chain(selections));
    }
}

fn without_blocks(action: &Action) -> Action {
    match action {
        Action::If(test, _) => Action::If(test.clone(), Default::default()),
        Action::Block(label, _) => Action::Block(*label, Block::new()),
        Action::Loop(_) => Action::Loop(Block::new()),
        Action::Each(item, all, _) => Action::Each(*item, all.clone(), Block::new()),
        other => other.clone(),
    }
}
