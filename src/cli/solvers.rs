//! Which solver the options choose, and `meanwhile solvers`, which lists those there are.

use meanwhile::solver::{Builtin, Portfolio, Probe, Registry, Solver};
use serde_json::json;

use super::args::{SolversArgs, Solving};
use super::json;
use super::status::{Failure, Status};
use super::terminal::{BAD, DOUBT, GOOD, Printout, printable, styled};

pub fn run(args: &SolversArgs) -> Status {
    let mut printout = Printout::default();
    if let Err(failure) = list(args, &mut printout) {
        printout.fail(&failure);
        if args.json {
            printout.json(&json::Line::error(None, &failure));
        }
    }
    printout.finish()
}

fn list(args: &SolversArgs, printout: &mut Printout) -> Result<(), Failure> {
    let registry = Registry::load(args.solvers_config.as_deref()).map_err(Failure::usage)?;
    let width = registry.names().map(|name| name.chars().count()).max().unwrap_or_default();
    for name in registry.names() {
        let probe = registry.probe(name)?;
        if args.json {
            printout.json(&json!({
                "solver": name,
                "installed": probe.installed,
                "works": probe.test.is_ok(),
                "version": probe.version,
                "command": probe.command,
                "reason": probe.test.as_ref().err().map(ToString::to_string),
            }));
        } else {
            printout.line(format_args!("{:width$}  {}", printable(name), state(&probe)));
        }
    }
    if let Some(file) = args.solvers_config.clone().or_else(Registry::user_file)
        && !args.json
    {
        printout.line(printable(format_args!("\nMore can be added in {}.", file.display())));
    }
    Ok(())
}

fn state(probe: &Probe) -> String {
    let version = probe.version.as_deref().unwrap_or("version unknown");
    let (style, state, details) = match (&probe.test, probe.installed) {
        (Ok(()), _) => (GOOD, "works  ", version.to_owned()),
        (Err(fault), true) => (BAD, "broken ", format!("{version}; it {}", fault.problem)),
        (Err(fault), false) => match &probe.install {
            Some(install) => (DOUBT, "missing", format!("to get it: {install}")),
            None => (DOUBT, "missing", format!("it {}", fault.problem)),
        },
    };
    format!("{}  {}", styled(style, state), printable(details))
}

/// Makes the chosen solver, afresh for each file.
pub struct Choice<'a> {
    options: &'a Solving,
    /// The built-in solver alone needs none, and then no configuration is read.
    registry: Option<Registry>,
}

impl<'a> Choice<'a> {
    /// Fails if the solver is unknown or not installed.
    pub fn new(options: &'a Solving) -> Result<Self, Failure> {
        if options.solvers.len() > 1 && !options.portfolio {
            return Err(Failure::usage("`--solver` is repeated; add `--portfolio` to race them"));
        }
        let mut choice = Self { options, registry: None };
        if choice.name() != Builtin::NAME || options.solvers_config.is_some() {
            let file = options.solvers_config.as_deref();
            choice.registry = Some(Registry::load(file).map_err(Failure::usage)?);
            choice.solver()?;
        }
        Ok(choice)
    }

    pub fn name(&self) -> &'a str {
        match self.options.portfolio {
            true => Portfolio::NAME,
            false => self.options.solvers.first().map_or(Builtin::NAME, String::as_str),
        }
    }

    pub fn solver(&self) -> Result<Box<dyn Solver>, Failure> {
        Ok(match &self.registry {
            None => Box::new(Builtin::default()),
            Some(all) if self.options.portfolio => Box::new(all.portfolio(&self.options.solvers)?),
            Some(all) => all.solver(self.name())?,
        })
    }
}
