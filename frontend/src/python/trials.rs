//! Which function of a file is meant if none is named: the one that draws and returns a value.
//!
//! That is judged from the names in the text. So a mistake that may hide such a function is an error,
//! or another would be answered in its place.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use ruff_python_ast::{self as ast, Stmt};

use super::resolve::{Bindings, Meaning, import_for_draws, imports, undefined_callees};
use super::syntax::names::{Bound, Mentions, dotted, imported};
use super::syntax::parse::span;
use crate::{Note, habits, limits};

/// The message for a file in which no function could be meant.
pub const NO_TRIAL: &str = "no function draws and returns a value";

/// The most names that a message lists.
const MOST_LISTED: usize = 10;

pub fn listing(names: &[&str]) -> String {
    let more = if names.len() > MOST_LISTED { ", ..." } else { "" };
    format!("`{}`{more}", names.iter().take(MOST_LISTED).format("`, `"))
}

fn is_random(path: &str) -> bool {
    ["random", "numpy.random", "secrets"].iter().any(|module| {
        path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    })
}

/// Whether a text calls a function of a random module, or a method of something that one made.
fn draws(module: &Bindings, text: &Mentions, follows_names: bool) -> bool {
    let local = text.statements.iter().flat_map(|stmt| imports(stmt)).collect_vec();
    text.called.iter().filter_map(|callee| dotted(callee)).any(|parts| {
        let is_local = |alias: &ast::Alias| imported(alias) == parts[0];
        let paths = local.iter().filter(|(alias, _)| is_local(alias)).map(|(_, path)| path);
        let is_draw =
            |path: &String| is_random(&[path.as_str()].iter().chain(&parts[1..]).join("."));
        paths.into_iter().any(is_draw)
            || module.all(parts[0]).iter().any(|binding| match &binding.meaning {
                Meaning::Library(path) => is_draw(path),
                Meaning::Value => {
                    let assignment = std::slice::from_ref(module.statements[binding.statement].0);
                    let called = aliased(&assignment[0]);
                    let mut text = Mentions::of(assignment);
                    text.called.extend(called);
                    follows_names && draws(module, &text, false)
                }
                _ => false,
            })
    })
}

/// What an assignment gives a second name, as `R = random.randint` and `R, C = randint, choice` do.
fn aliased(stmt: &Stmt) -> Vec<&ast::Expr> {
    let value = match stmt {
        Stmt::Assign(assign) => Some(&*assign.value),
        Stmt::AnnAssign(assign) => assign.value.as_deref(),
        _ => None,
    };
    let parts = value.into_iter().flat_map(|value| match value {
        ast::Expr::Tuple(all) => &all.elts[..],
        one => std::slice::from_ref(one),
    });
    parts.filter(|part| dotted(part).is_some()).collect()
}

/// Whether a function returns a `lambda`, or a function that it defines.
fn makes_function(text: &Mentions) -> bool {
    let inner = text.statements.iter().filter_map(|stmt| stmt.as_function_def_stmt()).collect_vec();
    let is_function = |value: &ast::Expr| match value {
        ast::Expr::Name(name) => inner.iter().any(|def| def.name.id == name.id),
        other => other.is_lambda_expr(),
    };
    text.statements
        .iter()
        .filter_map(|stmt| stmt.as_return_stmt()?.value.as_deref())
        .any(is_function)
}

/// The last definition of each function, in the order of the text.
pub fn functions<'a>(module: &Bindings<'a>) -> Vec<&'a ast::StmtFunctionDef> {
    let last = module.names().filter_map(|name| module.definitions(name).next_back());
    last.sorted_by_key(|(_, statement)| *statement).map(|(def, _)| def).collect()
}

/// These functions, and all that mention one of them, directly or through others.
fn with_users<'a>(
    users: &HashMap<&'a str, Vec<&'a str>>,
    mut open: Vec<&'a str>,
) -> HashSet<&'a str> {
    let mut all = HashSet::new();
    while let Some(name) = open.pop() {
        if all.insert(name) {
            open.extend(users.get(name).into_iter().flatten());
        }
    }
    all
}

/// The functions of a file, and which mention which.
pub struct Functions<'a, 'm> {
    module: &'m Bindings<'a>,
    all: Vec<(&'a ast::StmtFunctionDef, Mentions<'a>)>,
    users: HashMap<&'a str, Vec<&'a str>>,
    /// The names that draw by themselves.
    sources: Vec<&'a str>,
}

impl<'a, 'm> Functions<'a, 'm> {
    pub fn of(module: &'m Bindings<'a>) -> Self {
        let all =
            functions(module).into_iter().map(|def| (def, Mentions::of(&def.body))).collect_vec();
        let sources = all.iter().filter(|(_, text)| draws(module, text, true));
        let sources = sources.map(|(def, _)| def.name.as_str()).collect();
        let mut users = all
            .iter()
            .flat_map(|(def, text)| text.names.iter().map(|name| (*name, def.name.as_str())))
            .into_group_map();
        // After `DIE = make_die(6)` or `DIE = roll`, a use of `DIE` is one of that function. After
        // `results = [roll()]`, a use of `results` is not.
        let makers = all.iter().filter(|(_, text)| makes_function(text));
        let makers: HashSet<_> = makers.map(|(def, _)| def.name.as_str()).collect();
        for (stmt, _) in &module.statements {
            if let Stmt::Assign(_) | Stmt::AnnAssign(_) = stmt {
                let whole = std::slice::from_ref(*stmt);
                let made = Mentions::of(whole).names.into_iter().filter(|own| makers.contains(own));
                let renamed = aliased(stmt).into_iter().filter_map(ast::Expr::as_name_expr);
                let bound = Bound::by(whole).names;
                for function in made.chain(renamed.map(|own| own.id.as_str())).take(limits::NESTING)
                {
                    users.entry(function).or_default().extend(bound.iter().map(|(name, _)| *name));
                }
            }
        }
        Self { module, all, users, sources }
    }

    /// The same, where a function also draws if it uses a class that does.
    pub fn with_classes(mut self) -> Self {
        for class in self.module.statements.iter().filter_map(|(stmt, _)| stmt.as_class_def_stmt())
        {
            let (name, text) = (class.name.as_str(), Mentions::of(&class.body));
            self.sources.extend(draws(self.module, &text, true).then_some(name));
            let bases = class.bases().iter().flat_map(|base| Mentions::within(base).names);
            for used in text.names.iter().copied().chain(bases) {
                self.users.entry(used).or_default().push(name);
            }
        }
        self
    }

    /// Those that return a value, among these and all that reach one of them.
    fn returning(&self, reached: Vec<&'a str>) -> Vec<&'a str> {
        let among = with_users(&self.users, reached);
        let names = self.all.iter().filter(|(_, text)| text.returns_value);
        names.map(|(def, _)| def.name.as_str()).filter(|name| among.contains(name)).collect()
    }

    /// The one function that draws, itself or through others, and returns a value. Of several, it is
    /// the one that reaches all the others.
    pub fn only_trial(&self) -> Result<&'a str, Note> {
        let (trials, first_error) =
            (self.returning(self.sources.clone()), self.module.tree.first_error());
        let mut outermost = trials.clone();
        for trial in trials.iter().take(limits::NESTING) {
            let reaching = with_users(&self.users, vec![trial]);
            outermost.retain(|name| reaching.contains(name) && trials.len() <= limits::NESTING);
        }
        let only = outermost.into_iter().exactly_one().ok();
        if let Some(mistake) = self.syntax_error(only).or_else(|| self.typo(only)) {
            return Err(mistake);
        }
        match (only, &trials[..]) {
            (Some(only), _) if trials.len() == 1 || first_error.is_none() => Ok(only),
            (_, []) => Err(first_error.cloned().unwrap_or_else(|| self.no_trial())),
            (Some(_), _) if let Some(error) = first_error => Err(error.clone()),
            (_, several) => {
                let message =
                    format!("several functions draw and return a value: {}", listing(several));
                Err(Note::unplaced(message)
                    .help("name the one that makes one trial with `--entry`"))
            }
        }
    }

    fn no_trial(&self) -> Note {
        let names = self.all.iter().map(|(def, _)| def.name.as_str()).collect_vec();
        let mut help =
            "put one trial in a function that returns its outcome, or name one with `--entry`"
                .to_owned();
        help.extend((!names.is_empty()).then(|| format!("; the file has {}", listing(&names))));
        Note::unplaced(NO_TRIAL).help(help)
    }

    /// A syntax error in a function that may be the one that is meant, in place of the `chosen` one.
    /// The `print` of Python 2 hides nothing from the parser.
    fn syntax_error(&self, chosen: Option<&str>) -> Option<Note> {
        let tree = Some(self.module.tree).filter(|tree| tree.old_print.is_none())?;
        tree.first_error()?;
        let drawing = with_users(&self.users, self.sources.clone());
        let may_be_meant = |stmt: &&Stmt| match stmt.as_function_def_stmt() {
            Some(def) if chosen == Some(def.name.as_str()) => false,
            Some(def) => {
                drawing.contains(def.name.as_str()) || Mentions::of(&def.body).returns_value
            }
            // If the head of a function is broken, its body is left among the module's statements.
            None => Mentions::of(std::slice::from_ref(*stmt)).returns_value,
        };
        let suspects = tree.statements.iter().filter(may_be_meant);
        suspects.filter_map(|stmt| tree.error_at(span(stmt).start)).next().cloned()
    }

    /// A name that is not defined, and whose correction may make a trial of another function than the
    /// `chosen` one: it lacks an import, or is close to something that draws or to `return`.
    fn typo(&self, chosen: Option<&'a str>) -> Option<Note> {
        let undefined = self.all.iter().flat_map(|(def, _)| {
            undefined_callees(self.module, def).into_iter().map(|name| (def.name.as_str(), name))
        });
        let undefined = undefined.take(limits::NESTING).collect_vec();
        undefined.first()?;
        let drawing = with_users(&self.users, self.sources.clone());
        let is_generator = |name: &&str| {
            let path = self.module.last(name).map(|binding| &binding.meaning);
            matches!(path, Some(Meaning::Library(path)) if is_random(path) || path == "numpy")
        };
        let meant = self.module.names().filter(|name| drawing.contains(name) || is_generator(name));
        let meant = meant.collect_vec();
        undefined.into_iter().find_map(|(function, name)| {
            let reaching = with_users(&self.users, vec![function]);
            // The reader comes upon a mistake in what the chosen function reaches.
            let is_reached = chosen.is_some_and(|chosen| reaching.contains(chosen));
            let help = if is_reached {
                None
            } else if self.returning(vec![function]).is_empty() {
                habits::near_name(&name.id, ["return"]).filter(|_| drawing.contains(function))
            } else {
                let import = import_for_draws(&name.id).map(|import| format!("write `{import}`"));
                import.or_else(|| habits::near_name(&name.id, meant.iter().copied()))
            };
            Some(Note::new(span(name), format!("`{}` is not defined", name.id)).help(help?))
        })
    }
}
