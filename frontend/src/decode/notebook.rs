//! Takes the code cells out of a Jupyter notebook, and notes where the file has each line.

use std::collections::BTreeMap;

use meanwhile_ir::Span;
use serde_json::value::RawValue;

use super::magics::Magics;
use crate::source::{Cell, Notebook};
use crate::{Diagnostics, Note, Source, limits};

impl Source {
    /// Decodes a notebook. The text is its code cells in order, with plain Python for the magics.
    pub fn decode_notebook(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostics> {
        let name = name.into();
        let refuse = |why| Diagnostics::error(&Self::new(&name, ""), Note::unplaced(why));
        if bytes.len() > limits::NOTEBOOK_BYTES {
            let limit = limits::NOTEBOOK_BYTES >> 20;
            return Err(refuse(format!("the notebook is larger than the limit of {limit} MiB")));
        }
        let json = str::from_utf8(bytes)
            .map_err(|_| refuse("this is not a notebook, since it is not in UTF-8".into()))?;
        let json = Self::new("", json).text;
        let root = serde_json::from_str(&json).map_err(|error| {
            refuse(format!("this is not a notebook, since it is not valid JSON: {error}"))
        })?;
        let (text, notebook) = code(&json, root).map_err(refuse)?;
        super::check_size(&name, text.len())?;
        Ok(Self { name, text, notebook: Some(notebook) })
    }
}

fn code(json: &str, root: &RawValue) -> Result<(String, Notebook), String> {
    let setting = |path: &[&str]| string(member(member(root, &["metadata"])?, path)?);
    let language = setting(&["kernelspec", "language"]).or(setting(&["language_info", "name"]));
    if language.is_some_and(|language| !language.to_lowercase().contains("python")) {
        return Err("the language of this notebook is not Python".into());
    }
    let version = setting(&["language_info", "version"])
        .or_else(|| Some(setting(&["kernelspec", "name"])?.strip_prefix("python")?.to_owned()));
    let python = version.and_then(|version| version.chars().next()?.to_digit(10));

    // Up to version 3 of the format, the cells are in a worksheet and their code is called `input`.
    let sheet = member(root, &["worksheets"]).and_then(|sheets| elements(sheets)?.first().copied());
    let cells = member(sheet.unwrap_or(root), &["cells"])
        .and_then(elements)
        .ok_or("this is not a notebook, since it has no list of `cells`")?;
    let is_code = |cell: &&RawValue| {
        member(cell, &["cell_type"]).and_then(string).is_some_and(|kind| kind == "code")
    };
    let line_ends: Vec<_> = json.match_indices('\n').map(|(end, _)| end).collect();
    let line_of = |value: &RawValue| {
        let offset = value.get().as_ptr().addr() - json.as_ptr().addr();
        1 + line_ends.partition_point(|end| *end < offset)
    };

    let (mut text, mut magics) = (String::new(), Magics::default());
    let mut notebook = Notebook { lines: Vec::new(), cells: Vec::new(), python };
    for cell in cells.into_iter().filter(is_code) {
        let malformed =
            || format!("the cell in line {} has no text as its `source`", line_of(cell));
        let source =
            member(cell, &["source"]).or(member(cell, &["input"])).ok_or_else(malformed)?;
        let mut code = String::new();
        for piece in elements(source).unwrap_or(vec![source]) {
            let lines = Source::new("", string(piece).ok_or_else(malformed)?).text;
            for line in lines.split_inclusive('\n') {
                if code.is_empty() || code.ends_with('\n') {
                    notebook.lines.push(line_of(piece));
                }
                code += line;
            }
        }
        if !code.is_empty() && !code.ends_with('\n') {
            code.push('\n');
        }
        let (code, shows) = magics.plain(&code);
        let span = Span { start: text.len(), end: text.len() + code.len() };
        notebook.cells.push(Cell { span, shows });
        text += &code;
    }
    Ok((text, notebook))
}

/// What these keys lead to. Values are kept as slices of the file, which tell their lines.
fn member<'a>(value: &'a RawValue, keys: &[&str]) -> Option<&'a RawValue> {
    keys.iter().try_fold(value, |object, key| {
        serde_json::from_str::<BTreeMap<String, &RawValue>>(object.get()).ok()?.remove(*key)
    })
}

fn elements(array: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(array.get()).ok()
}

fn string(value: &RawValue) -> Option<String> {
    serde_json::from_str(value.get()).ok()
}
