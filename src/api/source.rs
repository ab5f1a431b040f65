//! The text of a program, and the language that it is written in.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use meanwhile_frontend::{self as frontend, Note, Severity, limits};

use super::Diagnostics;
use crate::stack::deep;

/// A language that programs are written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// PWHILE, with procedures and integers of either sign.
    Pwhile,
    /// pGCL, the language of kipro2 and cegispro2.
    Pgcl,
    /// Python. A function of the file is read, or the file as a script, and nothing is run.
    Python,
}

impl Language {
    /// Every language.
    pub const ALL: &[Self] = &[Self::Pwhile, Self::Pgcl, Self::Python];

    /// Its name on the command line and in certificates.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pwhile => "pwhile",
            Self::Pgcl => "pgcl",
            Self::Python => "python",
        }
    }

    /// The language with this [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|language| language.name() == name)
    }

    pub(crate) fn inner(self) -> frontend::Language {
        match self {
            Self::Pwhile => frontend::Language::Pwhile,
            Self::Pgcl => frontend::Language::Pgcl,
            Self::Python => frontend::Language::Python,
        }
    }
}

/// The text of a program, with the name that messages give it.
///
/// A name that ends in `.pgcl` makes it pGCL and one in `.py` Python, in either case. One in
/// `.ipynb` makes it a notebook, whose code cells are the text. Any other makes it PWHILE.
#[derive(Debug, Clone)]
pub struct Source {
    pub(crate) inner: frontend::Source,
    language: Language,
    /// The bytes of a file, since how they are decoded depends on the language.
    bytes: Option<Arc<[u8]>>,
    /// Why they are no text in this language, if they are not. The language may yet be changed, so
    /// this is an error only once the program is read.
    fault: Option<Diagnostics>,
}

impl Source {
    /// A program that is already in memory.
    pub fn new(name: impl Into<String>, text: impl AsRef<str>) -> Self {
        let source = Self::wrap(frontend::Source::new(name, &text));
        if source.is_notebook() { source.with_bytes(text.as_ref().as_bytes()) } else { source }
    }

    /// Reads a file as an editor saved it: in UTF-8, UTF-16 or Windows-1252, with any line ends.
    ///
    /// Python is decoded as Python does it: as UTF-8, or by its coding line. If that fails,
    /// [`Problem::read`](super::Problem::read) says where.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        let name = path.as_ref().display().to_string();
        match std::fs::File::open(path) {
            Ok(file) => Self::from_reader(name, file),
            Err(error) => Err(unreadable(name, &error)),
        }
    }

    /// As [`Source::open`], from any reader. It stops reading at the limit on a file's size.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, Diagnostics> {
        let (name, mut bytes) = (name.into(), Vec::new());
        let is_notebook = frontend::Source::names_a_notebook(&name);
        let limit = if is_notebook { limits::NOTEBOOK_BYTES } else { limits::FILE_BYTES };
        if let Err(error) = reader.take(limit as u64 + 1).read_to_end(&mut bytes) {
            return Err(unreadable(name, &error));
        }
        let guessed = match is_notebook {
            true => frontend::Source::new(name, ""),
            false => frontend::Source::decode(name, &bytes).map_err(Diagnostics)?,
        };
        Ok(Self::wrap(guessed).with_bytes(&bytes))
    }

    /// Sets the language, whatever the name suggests.
    #[must_use]
    pub fn with_language(self, language: Language) -> Self {
        if language == self.language { self } else { Self { language, ..self }.decoded() }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.inner.name
    }

    /// The decoded text, with `\n` for every line end.
    pub fn text(&self) -> &str {
        &self.inner.text
    }

    /// The language that it is read as.
    pub fn language(&self) -> Language {
        self.language
    }

    /// A message about this text.
    pub(crate) fn diagnose(&self, severity: Severity, note: Note) -> Diagnostics {
        Diagnostics(frontend::Diagnostics::new(severity, &self.inner, [note]))
    }

    /// Fails if the file's bytes are no text in its language.
    pub(crate) fn check_encoding(&self) -> Result<(), Diagnostics> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    fn is_notebook(&self) -> bool {
        frontend::Source::names_a_notebook(self.name())
    }

    fn with_bytes(self, bytes: &[u8]) -> Self {
        Self { bytes: Some(bytes.into()), ..self }.decoded()
    }

    /// The same file, with its text as its language decodes it.
    fn decoded(self) -> Self {
        let Some(bytes) = &self.bytes else { return self };
        let decoded = match self.language {
            Language::Python if self.is_notebook() => {
                frontend::Source::decode_notebook(self.name(), bytes)
            }
            Language::Python => deep(|| frontend::Source::decode_python(self.name(), bytes)),
            Language::Pwhile | Language::Pgcl => frontend::Source::decode(self.name(), bytes),
        };
        match decoded {
            Ok(inner) => Self { inner, fault: None, ..self },
            Err(fault) => Self { fault: Some(Diagnostics(fault)), ..self },
        }
    }

    fn wrap(inner: frontend::Source) -> Self {
        let language = match frontend::Language::of_path(Path::new(&inner.name)) {
            frontend::Language::Pwhile => Language::Pwhile,
            frontend::Language::Pgcl => Language::Pgcl,
            frontend::Language::Python => Language::Python,
        };
        Self { inner, language, bytes: None, fault: None }
    }
}

/// Two sources with one text are equal, however each was saved.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        (&self.inner, self.language, &self.fault) == (&other.inner, other.language, &other.fault)
    }
}

impl Eq for Source {}

fn unreadable(name: String, error: &std::io::Error) -> Diagnostics {
    let note = Note::unplaced(format!("cannot read the file: {error}"));
    Diagnostics(frontend::Diagnostics::error(&frontend::Source::new(name, ""), note))
}
