//! `meanwhile compute`: the number at one input, with a proof.

use std::path::Path;

use meanwhile::Computer;
use meanwhile::render::Details;

use super::args::{self, ComputeArgs};
use super::delivery::Delivery;
use super::progress::Progress;
use super::status::Status;
use super::{files, preview};

/// With a `picture`, the distribution is drawn there too.
pub fn run(args: &ComputeArgs, picture: Option<&Path>) -> Status {
    let request = args::request(args.quantity.question(), &args.at, args.timeout);
    let certificate = args.certificate.as_deref();
    let details = Details { explain: args.explain, emit: args.emit, ..Details::default() };
    let delivery =
        Delivery { details, certificate, picture, ..Delivery::plain(&args.file, args.json) };
    let source = match delivery
        .check_outputs()
        .and_then(|()| files::read_program(&args.file, &args.quantity))
    {
        Ok(source) => source,
        Err(failure) => return delivery.refuse(failure).finish(),
    };
    let progress = Progress::spinner();
    let mut computer =
        Computer::new().digits(args.digits).on_progress(|headway| progress.say(headway));
    if let Some(bytes) = args.memory {
        computer = computer.memory(bytes);
    }
    if args.distribution {
        computer = computer.distribution();
    }
    let answer =
        preview::during(&request, &source, &progress, || request.compute(&source, computer));
    drop(progress);
    delivery.deliver(answer).finish()
}
