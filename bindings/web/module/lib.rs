//! The playground's WebAssembly module. Each function takes a command line and the text of its
//! program, and gives JSON of a type in `page/messages.ts`.

use meanwhile::cli::{Invocation, Reply};
use meanwhile::{Annotation, Diagnostics, Inputs, InputsError, Outcome, Problem, Rational};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(text: &str);
}

/// Reads the program and the question, for the underlines and the inputs.
#[wasm_bindgen]
pub fn inspect(words: Vec<String>, text: String) -> String {
    let (marks, inputs) = match Invocation::new(words, Some(text.clone())).read() {
        Some(Ok((problem, warnings))) => (marks(&warnings, "warning", &text), inputs(&problem)),
        Some(Err(errors)) => (marks(&errors, "error", &text), Value::Null),
        None => (json!([]), Value::Null),
    };
    json!({ "marks": marks, "inputs": inputs }).to_string()
}

/// Runs the command.
#[wasm_bindgen]
pub fn run(words: Vec<String>, text: String) -> String {
    let reply = Invocation::new(words, Some(text)).run(report_progress);
    let annotation = |a: &Annotation| json!({ "line": a.line(), "text": format!("{}: {}", a.label(), a.text()) });
    let annotations = reply.analysis.as_ref().map(|analysis| analysis.bounds().explain());
    json!({
        "status": reply.status,
        "output": reply.output,
        "remarks": reply.remarks,
        "passages": reply.passages,
        "annotations": Value::from_iter(annotations.iter().flatten().map(annotation)),
        "hasCertificate": has_certificate(&reply),
    })
    .to_string()
}

/// Runs an analysis for what its solver is asked.
#[wasm_bindgen]
pub fn record(words: Vec<String>, text: String) -> String {
    let queries = Invocation::new(words, Some(text)).keep_queries().run(report_progress).queries;
    json!({ "texts": queries.texts, "count": queries.count }).to_string()
}

/// Runs the command for its certificate.
#[wasm_bindgen]
pub fn certify(words: Vec<String>, text: String) -> String {
    let reply = Invocation::new(words, Some(text)).run(report_progress);
    json!(reply.certificate().map(|certificate| certificate.to_json())).to_string()
}

/// Whether something is proved. To write the certificate and see could take long.
fn has_certificate(reply: &Reply) -> bool {
    let is_analysed = reply.analysis.iter().any(|analysis| match analysis.outcome() {
        Outcome::Unknown(unknown) => {
            unknown.refutation().is_some() || analysis.bounds().infinite_where().is_some()
        }
        _ => true,
    });
    is_analysed || reply.computation.iter().any(|found| found.lower().or(found.upper()).is_some())
}

/// The messages that have a place in the program. Those about an option have its name for a file.
fn marks(diagnostics: &Diagnostics, severity: &str, text: &str) -> Value {
    let offset = |byte| text[..text.floor_char_boundary(byte)].encode_utf16().count();
    let placed = diagnostics.iter().filter(|each| !each.file().starts_with("--"));
    Value::from_iter(placed.filter_map(|each| {
        let (bytes, mut message) = (each.bytes()?, each.message().to_owned());
        message.extend(each.help().map(|help| format!("\nhelp: {help}")));
        Some(json!({ "from": offset(bytes.start), "to": offset(bytes.end), "severity": severity, "message": message }))
    }))
}

fn inputs(problem: &Problem) -> Value {
    Value::from_iter(problem.inputs().into_iter().map(|name| {
        let half = problem.validate(&Inputs::new().with(name, Rational::new(1, 2)));
        let is_integral = matches!(half, Err(InputsError::OutOfRange { .. }));
        json!({ "name": name, "isProbability": !is_integral })
    }))
}
