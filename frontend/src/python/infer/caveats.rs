//! What must be said of a value of the module, if the trial turns out to depend on it.
//!
//! If only the trial changes it, the answer is about the first call. If anything else may, the trial
//! can write to it but not use it. That holds too for a value which shares a collection with such a one.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_hir::Remark;
use meanwhile_ir::Span;

use super::instances::GlobalId;
use super::solver::{Doubt, Needed, Solver};
use super::types::{Atom, Cell, InstanceId, Ty};
use crate::python::resolve::{
    Default, Exposure, Function, Parameter, Time, Variable, changes, changes_parameter,
};

/// The atoms in a type, each with how many collections it lies in.
fn contents<'t, 'm>(found: &'t Solver<'m>, ty: &'t Ty<'m>) -> Vec<(&'t Atom<'m>, usize)> {
    let (mut all, mut seen) =
        (ty.iter().map(|atom| (atom, 0)).collect::<Vec<_>>(), BTreeSet::new());
    let mut done = 0;
    while let Some(&(atom, depth)) = all.get(done) {
        match atom {
            Atom::Collection(_, cell) if seen.insert(found.cells.root(*cell)) => {
                all.extend(found.cells.get(*cell).iter().map(|inner| (inner, depth + 1)))
            }
            Atom::Method(_, owner) => all.push((owner, depth + 1)),
            _ => all.extend(
                atom.parts()
                    .into_iter()
                    .flat_map(|part| part.iter())
                    .map(|inner| (inner, depth + 1)),
            ),
        }
        done += 1;
    }
    all
}

/// The values that anything but the trial may change, with those that were doubted already.
pub fn doubts(found: &Solver) -> BTreeMap<GlobalId, Doubt> {
    let doubt = |(global, needed): (&GlobalId, &Needed)| {
        let is_number =
            global.name.is_some() && matches!(found.cells.get(needed.cell)[..], [Atom::Number(_)]);
        Some((
            global.clone(),
            Doubt { why: caveat(found, global).filter(|why| why.is_error)?, is_number },
        ))
    };
    found.globals.iter().filter_map(doubt).chain(found.doubts.clone()).collect()
}

/// Where the file may change the collections in a value, each with the number of its statement.
fn changes_to(found: &Solver, global: &GlobalId) -> Vec<(Span, Option<usize>)> {
    let (bindings, contents) =
        (found.module.bindings, contents(found, found.cells.get(found.globals[global].cell)));
    let collections = || contents.iter().filter(|(atom, _)| matches!(atom, Atom::Collection(..)));
    // What is too large to follow may have any collection in it.
    let is_unknown = contents.iter().any(|(atom, _)| **atom == Atom::Unknown);
    let has = |class| is_unknown || collections().any(|(atom, _)| atom.inherits(class));
    let exposure = Exposure {
        is_nested: is_unknown || collections().any(|(_, depth)| *depth > 0),
        has_views: has("ndarray"),
        grows_when_read: has("defaultdict"),
    };
    let name = bindings.names().find(|own| Some(*own) == global.name.as_deref());
    name.filter(|_| is_unknown || collections().next().is_some())
        .map_or(Vec::new(), |name| changes(bindings, name, exposure))
}

/// The cells of the collections that can be changed by way of a value: those in it, those in the
/// variables that its functions use, and those of which it has a view. `None` stands for all.
fn reach<'m>(found: &Solver<'m>, ty: &Ty<'m>) -> Option<BTreeSet<Cell>> {
    let (mut open, mut cells, mut makers) = (vec![ty], BTreeSet::new(), BTreeSet::new());
    while let Some(ty) = open.pop() {
        for (atom, _) in contents(found, ty) {
            match atom {
                Atom::Unknown => return None,
                Atom::Collection(_, cell) => cells.extend(found.cells.with_originals(*cell)),
                Atom::Function(_, outer) => {
                    let around = std::iter::successors(*outer, |id| found.instances[id.0].outer);
                    let new = around.filter(|id| makers.insert(*id));
                    let variables = new.flat_map(|id| &found.instances[id.0].variables);
                    open.extend(variables.map(|cell| found.cells.get(*cell)));
                }
                _ => {}
            }
        }
    }
    Some(cells)
}

/// The doubt about a name that the module has bound to something which may share a collection with
/// this value, as `A, B = [[1]]*2` does. The only other way for a collection to get into a doubted
/// value is to be added to it, which the table refuses while the module is run.
fn shared_doubt<'f>(found: &'f Solver, global: &GlobalId) -> Option<&'f Doubt> {
    let ty = found.cells.get(found.globals[global].cell);
    let own = reach(found, ty).filter(|own| !own.is_empty())?;
    found.initializers.values().find_map(|id| {
        let initializer = &found.instances[id.0];
        initializer.writes.iter().find_map(|(value, other)| {
            let doubt = found.doubts.get(other)?;
            let theirs = reach(found, &initializer.types[*value]);
            theirs.is_none_or(|theirs| !theirs.is_disjoint(&own)).then_some(doubt)
        })
    })
}

/// Analyses the statements of the module that may change a value which is needed, and so on for the
/// values that those need.
pub fn add_changers(found: &mut Solver) {
    let mut count = 0;
    while !found.module.changers.is_empty()
        && std::mem::replace(&mut count, found.initializers.len()) < count
    {
        let changes = found.globals.keys().flat_map(|global| changes_to(found, global));
        let wanted: Vec<_> =
            changes.filter_map(|(_, statement)| found.module.changers.get(&statement?)).collect();
        wanted.into_iter().for_each(|initializer| _ = found.need(*initializer));
        found.solve();
    }
}

pub fn caveat(found: &Solver, global: &GlobalId) -> Option<Remark> {
    if let Some(doubt) = found.doubts.get(global) {
        return Some(doubt.why.clone());
    }
    let (module, needed) = (found.module, &found.globals[global]);
    let contents = contents(found, found.cells.get(needed.cell));
    let collections = || contents.iter().filter(|(atom, _)| matches!(atom, Atom::Collection(..)));
    let mut is_changed = collections().any(|(atom, _)| matches!(atom, Atom::Collection(_, cell) if found.cells.is_changed_by_trial(*cell)));
    let name = global.name.as_deref();
    let assignments = name.into_iter().flat_map(|name| module.bindings.assignments(name));
    let mut places: Vec<_> = assignments.map(|(place, number)| (place, Some(number))).collect();
    is_changed |= !places.is_empty();
    let changes = changes_to(found, global).into_iter();
    let is_changer = |statement: usize| module.changers.contains_key(&statement);
    places.extend(changes.filter(|(_, statement)| !statement.is_some_and(is_changer)));
    let is_reached = |statement: &usize| {
        let is_it = |function: &Function| {
            found
                .instances
                .iter()
                .any(|own| own.time == Time::Trial && std::ptr::eq(own.function, function))
        };
        !module.import_time.runs.contains(statement)
            && module.functions.get(statement).is_some_and(is_it)
    };
    let name = name.map_or("this default".to_owned(), |name| format!("`{name}`"));
    let direct = places.iter().find(|(_, statement)| !statement.as_ref().is_some_and(is_reached));
    let shared = || Some(shared_doubt(found, global)?.why.span);
    if let Some(place) = direct.map(|(place, _)| *place).or_else(shared) {
        let remark = Remark::error(place, format!("this may change {name}, so it is no constant"));
        return Some(
            remark.help("make it a parameter, or build it inside the function that uses it"),
        );
    }
    let is_run = matches!(module.initializers[global.initializer].time, Time::Import(own) if module.import_time.runs.contains(&own));
    if is_run
        && global.name.is_none()
        && collections().next().is_some()
        && (is_changed || hands_out(found, global))
    {
        let message = "a call while the module is run may change this default";
        return Some(
            Remark::error(needed.used_at, message).help("make the default a tuple, or `None`"),
        );
    }
    let message = format!("{name} keeps its changes from one call to the next");
    is_changed.then(|| {
        Remark::warning(needed.used_at, message).help("the answer is about the first call")
    })
}

/// Whether the function with this default may change it or hand it out, in a branch that the trial does not take.
fn hands_out(found: &Solver, default: &GlobalId) -> bool {
    let module = found.module;
    let Time::Import(statement) = module.initializers[default.initializer].time else {
        return false;
    };
    let is_it = |own: &&Parameter| matches!(own.default, Some(Default::Module(initializer)) if initializer == default.initializer);
    let parameter = module
        .functions
        .get(&statement)
        .and_then(|function| function.parameters.iter().find(is_it));
    parameter
        .is_some_and(|parameter| changes_parameter(module.bindings, statement, &parameter.name))
}

/// Whether an instance, or one around it, has a variable that can change.
fn has_state(found: &Solver, id: InstanceId) -> bool {
    let instance = &found.instances[id.0];
    let is_mutable = |cell: Cell| has_collection(found, found.cells.get(cell));
    let can_change = |(variable, cell): (&Variable, &Cell)| {
        variable.name.is_some() && (variable.is_reassigned || is_mutable(*cell))
    };
    instance.function.variables.iter().zip(&instance.variables).any(can_change)
        || instance.function.environment.is_some_and(|own| is_mutable(instance.variables[own]))
        || instance.outer.is_some_and(|outer| has_state(found, outer))
}

fn has_collection<'m>(found: &Solver<'m>, ty: &Ty<'m>) -> bool {
    contents(found, ty).iter().any(|(atom, _)| matches!(atom, Atom::Collection(..)))
}

/// Refuses a function with variables of its own that the module may have called.
pub fn check_closures<'m>(found: &Solver<'m>) -> Result<(), Remark> {
    for (global, needed) in &found.globals {
        let is_stateful = |(atom, _): &(&Atom<'m>, usize)| match atom {
            Atom::Function(_, Some(outer)) => has_state(found, *outer),
            Atom::Method(function, _) if function.0.environment.is_some() => {
                atom.holdings().into_iter().any(|part| has_collection(found, part))
            }
            _ => false,
        };
        if contents(found, found.cells.get(needed.cell)).iter().any(is_stateful) {
            let name = global.name.as_deref().unwrap_or("this default");
            let message = format!(
                "`{name}` is a function whose variables may change from one call to the next"
            );
            return Err(Remark::error(needed.used_at, message)
                .help("make it inside the function that uses it"));
        }
    }
    Ok(())
}

/// Refuses a trial that draws from two generators which may have one seed.
pub fn check_seeds(found: &Solver) -> Result<(), Remark> {
    let is_generator = |atom: &Atom| atom.inherits("Source");
    let is_made = found.instances.iter().any(|instance| {
        instance.time != Time::Trial && found.cells.get(instance.result).any(&is_generator)
    });
    // A function may stand for a method of a generator, or have any number in its variables.
    let count = |(atom, depth): (&Atom, usize)| match atom {
        Atom::Function(_, Some(_)) | Atom::Path(_) if is_made => 2,
        _ => usize::from(is_generator(atom)) * (1 + depth),
    };
    let held = found.globals.values().flat_map(|own| contents(found, found.cells.get(own.cell)));
    let own = held.map(count).sum::<usize>();
    let makers = [".Random", ".RandomState", ".default_rng", ".SystemRandom"];
    let draws_from_module = found
        .called
        .iter()
        .any(|path| path.contains("random.") && !makers.iter().any(|name| path.ends_with(name)));
    match found
        .module
        .import_time
        .repeated_seed()
        .filter(|_| own > 1 || (own == 1 && draws_from_module))
    {
        Some(place) => Err(Remark::error(
            place,
            "two generators may have one seed here, and then their draws are not independent",
        )
        .help("draw from one generator")),
        None => Ok(()),
    }
}
