//! `meanwhile check`: verifies a certificate against a program.

use meanwhile::{Bound, Certificate, CheckError, Diagnostics};

use super::args::CheckArgs;
use super::status::{Failure, Status};
use super::terminal::{BAD, GOOD, Printout, rendered, styled};
use super::{files, json, prose};

pub fn run(args: &CheckArgs) -> Status {
    let mut printout = Printout::default();
    match verdict(args) {
        Ok(Ok(bound)) if args.json => printout.json(&json::Line::verified(&args.file, &bound)),
        Ok(Ok(bound)) => {
            printout.line(styled(GOOD, "The certificate holds."));
            printout.text(prose::statement(&bound, false));
        }
        Ok(Err(why)) => {
            printout.status = Status::NotShown;
            if args.json {
                printout.json(&json::Line::rejected(&args.file, &why));
            } else {
                printout.line(styled(BAD, "The certificate does not hold for this program."));
                printout.line(rendered(&why).trim_end());
            }
        }
        Err(failure) => {
            printout.fail(&failure);
            if args.json {
                printout.json(&json::Line::failed(&args.file, &failure));
            }
        }
    }
    printout.finish()
}

/// The bound that the certificate shows, or why it is rejected.
fn verdict(args: &CheckArgs) -> Result<Result<Bound, Diagnostics>, Failure> {
    if files::is_stdin(&args.file) && files::is_stdin(&args.certificate) {
        return Err(Failure::usage("only one of the two files can be standard input"));
    }
    let source = files::read_source(&args.file, None)?;
    let json = files::read_certificate(&args.certificate)?;
    match Certificate::from_json(&json).and_then(|certificate| certificate.check(&source)) {
        Ok(bound) => Ok(Ok(bound)),
        Err(CheckError::Rejected(why)) => Ok(Err(why)),
        Err(CheckError::Program(errors)) => Err(errors.into()),
        Err(damage) => Err(Failure::Usage(format!("{}: {damage}", files::name(&args.certificate)))),
    }
}
