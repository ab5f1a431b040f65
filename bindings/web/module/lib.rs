//! The playground's WebAssembly module. Each function takes a `Query` as JSON, and gives JSON of
//! another type in `page/messages.ts`.

mod query;

use meanwhile::ask::{Answer, Queries};
use meanwhile::render::{self, Passage};
use meanwhile::{Analyzer, Diagnostics, Language, Problem, Source};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use query::Query;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(text: &str);
}

/// Reads the program and the question, for the underlines and the inputs.
#[wasm_bindgen]
pub fn inspect(query: &str) -> String {
    let query = Query::read(query);
    let source = query.source();
    let is_python = source.language() == Language::Python;
    let (marks, inputs) = match query.request() {
        Ok(request) => match request.read(&source) {
            Ok((problem, warnings)) => (marks(&warnings, "warning", &source), inputs(&problem)),
            // A file that has no entry is a script, and has no inputs.
            Err(errors) if is_python && errors.iter().all(|error| error.bytes().is_none()) => {
                (json!([]), json!([]))
            }
            Err(errors) => (marks(&errors, "error", &source), Value::Null),
        },
        Err(_) => (json!([]), Value::Null),
    };
    json!({ "marks": marks, "inputs": inputs }).to_string()
}

/// Answers the question.
#[wasm_bindgen]
pub fn run(query: &str) -> String {
    let answer = answer(query, Analyzer::new());
    let annotations =
        answer.analysis().into_iter().flat_map(|analysis| analysis.bounds().explain());
    let annotations = annotations
        .map(|a| json!({ "line": a.line(), "text": format!("{}: {}", a.label(), a.text()) }));
    json!({
        "status": answer.status(),
        "output": render::text(&answer),
        "remarks": render::remarks(&answer),
        "passages": Value::from_iter(render::passages(&answer).iter().filter_map(passage)),
        "annotations": Value::from_iter(annotations),
        "hasCertificate": answer.has_a_proof(),
    })
    .to_string()
}

/// Draws a plot or a distribution.
#[wasm_bindgen]
pub fn draw(query: &str) -> String {
    let answer = answer(query, Analyzer::new());
    let (svg, remarks) = match render::svg(&answer) {
        Ok(svg) => {
            let unplaced = render::warnings(&answer).into_iter().filter(|each| each.file.is_none());
            let unfinished = answer.computation().and_then(|computation| computation.reason());
            (
                Some(svg),
                Vec::from_iter(
                    unplaced.map(|each| each.message).chain(unfinished.map(String::from)),
                ),
            )
        }
        Err(failure) => (None, vec![failure.to_string()]),
    };
    json!({ "svg": svg, "remarks": remarks }).to_string()
}

/// Runs an analysis for what its solver is asked.
#[wasm_bindgen]
pub fn record(query: &str) -> String {
    let mut queries = Queries::default();
    answer(query, Analyzer::new().solver(&mut queries));
    json!({ "texts": queries.texts(), "count": queries.count() }).to_string()
}

/// Answers the question for its certificate.
#[wasm_bindgen]
pub fn certify(query: &str) -> String {
    let certificate = answer(query, Analyzer::new()).certificate();
    json!(certificate.map(|certificate| certificate.to_json())).to_string()
}

fn answer(query: &str, analyzer: Analyzer) -> Answer {
    Query::read(query).answer(analyzer, report_progress)
}

fn passage(passage: &Passage) -> Option<Value> {
    Some(match passage {
        Passage::Words(text) => json!({ "kind": "words", "text": text }),
        Passage::Verbatim(text) => json!({ "kind": "verbatim", "text": text }),
        Passage::Formula { latex, remark } => {
            json!({ "kind": "formula", "latex": latex, "remark": remark })
        }
        _ => return None,
    })
}

/// The messages that have a place in the program, and not in an option.
fn marks(diagnostics: &Diagnostics, severity: &str, source: &Source) -> Value {
    let text = source.text();
    let offset = |byte| text[..text.floor_char_boundary(byte)].encode_utf16().count();
    let placed = diagnostics.iter().filter(|each| each.file() == source.name());
    Value::from_iter(placed.filter_map(|each| {
        let (bytes, mut message) = (each.bytes()?, each.message().to_owned());
        message.extend(each.help().map(|help| format!("\nhelp: {help}")));
        Some(json!({ "from": offset(bytes.start), "to": offset(bytes.end), "severity": severity, "message": message }))
    }))
}

fn inputs(problem: &Problem) -> Value {
    let input = |name| json!({ "name": name, "isProbability": !problem.is_integer(name) });
    Value::from_iter(problem.inputs().into_iter().map(input))
}
