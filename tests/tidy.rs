//! The layout of the source: every file opens with a header, and imports go one way.
//!
//! Two files of one folder must not import each other, directly or through others. A subfolder
//! counts as one file, and a name that `mod.rs` passes on counts for the file that defines it.
//! `mod.rs` itself is the parent of the others and not their sibling.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The folders that builds fill.
const NOT_OURS: &[&str] = &["target", "node_modules"];

/// The cycles that are meant: types that contain one another.
const RECURSIVE_TYPES: &[&str] = &[
    // A form is made of polynomials in atoms, and an atom such as `H(n + 1)` holds forms. An operation
    // on one may end in a gap, which may hold a constraint.
    "checker/src/exact/algebra: atom, constraint, form, gap, gcd, poly",
    // A polynomial is made of symbols, and a symbol such as `H(n + 1)` holds a polynomial.
    "ir/src/algebra: poly, power, symbol",
];

#[test]
fn every_file_opens_with_a_header() {
    let has_header = |file: &PathBuf| fs::read_to_string(file).unwrap().starts_with("//! ");
    let files = rust_files(Path::new(ROOT));
    assert!(files.contains(&Path::new(ROOT).join("tests/tidy.rs")));
    let bare = files.into_iter().filter(|file| !has_header(file)).collect_vec();
    assert!(bare.is_empty(), "these files have no `//!` header: {bare:#?}");
}

#[test]
fn no_source_reads_the_clock_that_a_browser_lacks() {
    let is_source =
        |file: &PathBuf| file.strip_prefix(ROOT).unwrap().iter().any(|part| part == "src");
    let reads_it = |file: &PathBuf| {
        let text = fs::read_to_string(file).unwrap();
        text.lines().any(|line| line.contains("std::time") && line.contains("Instant"))
    };
    let files = rust_files(Path::new(ROOT)).into_iter().filter(is_source).filter(reads_it);
    assert_eq!(files.collect_vec(), [] as [PathBuf; 0], "use `web_time::Instant`");
}

#[test]
fn imports_go_one_way() {
    let mut found = Vec::new();
    let is_root = |file: &PathBuf| file.ends_with("src/lib.rs");
    for root in rust_files(Path::new(ROOT)).into_iter().filter(is_root) {
        let folder = root.parent().unwrap();
        let name = folder.strip_prefix(ROOT).unwrap().iter().map(|part| part.display()).join("/");
        found.extend(Crate::read(folder).cycles().iter().map(|cycle| format!("{name}{cycle}")));
    }
    assert_eq!(found, RECURSIVE_TYPES, "these files import one another");
}

#[test]
fn a_cycle_is_found_however_it_is_spelt() {
    let cycles = |in_a: &str| {
        let files = [
            ("", "pub use outer::{b::B, a::A};"),
            ("outer", "pub use b::B; pub use c::*; pub struct Shared;"),
            ("outer/a", in_a),
            ("outer/b", "use super::a::A;"),
            ("outer/c", "use super::b; pub struct C;"),
        ];
        let module = |name: &str| name.split_terminator('/').map(String::from).collect();
        Crate(files.map(|(name, text)| (module(name), tokens(text))).into()).cycles()
    };
    for import in ["use super::{Shared, b};", "use super::B as Bee;", "fn f(_: crate::B) {}"] {
        assert_eq!(cycles(import), ["/outer: a, b"], "{import}");
    }
    assert_eq!(cycles("use crate::{outer::{self, C}};"), ["/outer: a, b, c"]);
    assert!(cycles("use super::Shared; // unlike super::b").is_empty());
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).sorted() {
        let name = path.file_name().unwrap().to_string_lossy();
        if name.ends_with(".rs") {
            files.push(path);
        } else if path.is_dir() && !name.starts_with('.') && !NOT_OURS.contains(&&*name) {
            files.extend(rust_files(&path));
        }
    }
    files
}

/// The way to a module or an item from the root of its crate.
type Name = Vec<String>;

/// The tokens of each module of a crate.
struct Crate(BTreeMap<Name, Vec<String>>);

impl Crate {
    fn read(folder: &Path) -> Self {
        let mut modules = BTreeMap::<Name, Vec<String>>::new();
        for file in rust_files(folder) {
            let path = file.strip_prefix(folder).unwrap().with_extension("");
            let mut name: Name = path.iter().map(|part| part.display().to_string()).collect();
            name.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
            modules.entry(name).or_default().extend(tokens(&fs::read_to_string(file).unwrap()));
        }
        Self(modules)
    }

    /// Each group of siblings that import one another, as `/folder: a, b`.
    fn cycles(&self) -> Vec<String> {
        let mut imports = DiGraphMap::<&[String], ()>::new();
        for module in self.0.keys() {
            for path in self.paths(module) {
                let home = self.home(&path);
                if let Some(fork) = module.iter().zip(home).position(|(a, b)| a != b) {
                    imports.add_edge(&module[..=fork], &home[..=fork], ());
                }
            }
        }
        let describe = |group: Vec<&[String]>| {
            let folder = group[0].iter().dropping_back(1).map(|part| format!("/{part}")).join("");
            format!("{folder}: {}", group.iter().flat_map(|name| name.last()).sorted().join(", "))
        };
        let groups = tarjan_scc(&imports).into_iter().filter(|group| group.len() > 1);
        groups.map(describe).sorted().collect()
    }

    /// The paths into this crate that a module writes out, in `use` or elsewhere.
    fn paths(&self, module: &[String]) -> Vec<Name> {
        let (tokens, mut paths) = (&self.0[module], Vec::new());
        for (index, (before, token)) in tokens.iter().tuple_windows().enumerate() {
            let is_child =
                || self.0.contains_key(&[module, std::slice::from_ref(token)].concat()[..]);
            let is_ours = token == "crate" || token == "super" || (before == "use" && is_child());
            if is_ours && before != "::" {
                expand(&mut &tokens[index + 1..], module.to_vec(), &mut paths);
            }
        }
        paths
    }

    /// The module that defines what a path names.
    fn home(&self, path: &[String]) -> &[String] {
        let mut prefixes = (0..=path.len()).rev().map(|length| &path[..length]);
        let (module, _) = prefixes.find_map(|prefix| self.0.get_key_value(prefix)).unwrap();
        let Some(item) = path.get(module.len()).filter(|item| *item != "*") else { return module };
        if self.defines(module, item) {
            return module;
        }
        for import in self.paths(module) {
            match import.split_last() {
                Some((last, _)) if last == item && import != path => return self.home(&import),
                Some((last, from)) if last == "*" && self.defines(from, item) => {
                    return self.home(from);
                }
                _ => {}
            }
        }
        module
    }

    fn defines(&self, module: &[String], item: &str) -> bool {
        let keywords = ["struct", "enum", "trait", "type", "fn", "const", "static"];
        let mut pairs = self.0.get(module).into_iter().flatten().tuple_windows();
        pairs.any(|(keyword, name)| name == item && keywords.contains(&keyword.as_str()))
    }
}

/// Takes a path such as `super::{a::B, c}` off the tokens, and adds each name that it stands for.
fn expand(tokens: &mut &[String], mut path: Name, paths: &mut Vec<Name>) {
    while let Some(token) = tokens.split_off_first() {
        match token.as_str() {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            "{" => {
                while tokens[0] != "}" {
                    expand(tokens, path.clone(), paths);
                    // Skips an `as Name`, and the comma.
                    *tokens = &tokens[tokens.iter().position(|t| t == "," || t == "}").unwrap()..];
                    *tokens = &tokens[usize::from(tokens[0] == ",")..];
                }
                *tokens = &tokens[1..];
                return;
            }
            _ => path.push(token.clone()),
        }
        match tokens.split_first() {
            Some((next, rest)) if next == "::" => *tokens = rest,
            _ => break,
        }
    }
    paths.push(path);
}

/// The words and symbols of a file, without its comments and the unit tests at its end.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = code.lines().map(|line| line.split("//").next().unwrap()).join("\n");
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let chars = code.chars().collect_vec();
    let pieces = chars.chunk_by(|&a, &b| (is_word(a) && is_word(b)) || (a == ':' && b == ':'));
    let pieces = pieces.filter(|piece| !piece[0].is_whitespace()).map(String::from_iter);
    // The first token needs one before it.
    [String::new()].into_iter().chain(pieces).collect()
}
