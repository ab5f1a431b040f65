//! What a program that runs a command in memory supplies in place of a file and a terminal.

use std::sync::{Arc, Mutex};

use super::queries::Queries;

pub type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// On the command line itself there is none of this.
#[derive(Clone, Default)]
pub struct Host {
    /// The program, whose file is then only a name.
    pub text: Option<String>,
    /// It hears what the line of progress would say.
    pub listener: Option<Listener>,
    /// Where to keep what the solver is asked.
    pub queries: Option<Arc<Mutex<Queries>>>,
}
