//! `meanwhile check`: verifies a certificate against a program.

use std::time::Duration;

use meanwhile::{Bounds, Certificate, CheckError};

use super::args::CheckArgs;
use super::status::{Failure, Status};
use super::terminal::{BAD, DOUBT, GOOD, Printout, rendered, styled};
use super::{files, json, statement};

pub fn run(args: &CheckArgs) -> Status {
    let mut printout = Printout::default();
    match verdict(args) {
        Ok(Ok(bounds)) if args.json => printout.json(&json::Line::verified(&args.file, &bounds)),
        Ok(Ok(bounds)) => {
            printout.line(styled(GOOD, "The certificate holds."));
            printout.text(statement::of(&bounds, &[], false));
        }
        Ok(Err(why)) => {
            printout.status = Status::NotShown;
            match (why, args.json) {
                (CheckError::Rejected(why), true) => {
                    printout.json(&json::Line::unanswered(&args.file, "rejected", why))
                }
                (CheckError::Rejected(why), false) => {
                    printout.line(styled(BAD, "The certificate does not hold for this program."));
                    printout.line(rendered(&why).trim_end());
                }
                (why, true) => printout.json(&json::Line::unanswered(&args.file, "timeout", why)),
                (_, false) => {
                    printout.line(styled(DOUBT, "Time ran out before the certificate was checked."))
                }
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

/// What the certificate shows, or why it is rejected or was not checked in time.
fn verdict(args: &CheckArgs) -> Result<Result<Bounds, CheckError>, Failure> {
    if files::is_dash(&args.file) && files::is_dash(&args.certificate) {
        return Err(Failure::usage("only one of the two files can be standard input"));
    }
    let source = files::read_source(&args.file)?;
    let json = files::read_certificate(&args.certificate)?;
    let timeout = args.timeout.unwrap_or(Duration::MAX);
    match Certificate::from_json(&json)
        .and_then(|certificate| certificate.check_within(&source, timeout))
    {
        Ok(bounds) => Ok(Ok(bounds)),
        Err(why @ (CheckError::Rejected(_) | CheckError::TimedOut)) => Ok(Err(why)),
        Err(CheckError::Program(errors)) => Err(errors.into()),
        Err(damage) => Err(Failure::Usage(format!("{}: {damage}", files::name(&args.certificate)))),
    }
}
