//! Takes an answer where the options want it: its certificate and its picture to files, and its words
//! or its JSON to the standard streams.

use std::path::Path;

use meanwhile::ask::{Answer, Failure, Shortfall};
use meanwhile::render::terminal::{Tone, printable, styled};
use meanwhile::render::{self, Details, Line};

use super::args::Show;
use super::files;
use super::status::Status;
use super::terminal::Printout;
use crate::answer::Note;

/// Where the answer about one file goes.
#[derive(Clone, Copy)]
pub struct Delivery<'a> {
    pub file: &'a Path,
    pub json: bool,
    pub details: Details,
    /// Whether the words stand under the file's name.
    pub is_headed: bool,
    pub certificate: Option<&'a Path>,
    pub picture: Option<&'a Path>,
}

impl<'a> Delivery<'a> {
    /// Only to the standard streams.
    pub fn plain(file: &'a Path, json: bool) -> Self {
        Self {
            file,
            json,
            details: Details::default(),
            is_headed: false,
            certificate: None,
            picture: None,
        }
    }

    /// As the options of an analysis say.
    pub fn of(file: &'a Path, show: &'a Show) -> Self {
        Self {
            details: show.details(),
            certificate: show.certificate.as_deref(),
            ..Self::plain(file, show.json)
        }
    }

    /// Fails if an output would take the place of the program or of the JSON. That is known before any work.
    pub fn check_outputs(&self) -> Result<(), Failure> {
        let mut outputs = self.picture.into_iter().chain(self.certificate);
        outputs.try_for_each(|output| files::check_output(output, self.file, self.json))
    }

    /// What to print if there is not even a request.
    pub fn refuse(&self, failure: Failure) -> Printout {
        self.deliver(Answer::failed(files::name(self.file), failure))
    }

    /// Writes the files, and gives what is to be printed.
    pub fn deliver(&self, mut answer: Answer) -> Printout {
        let mut written = Written::default();
        if answer.failure().is_none()
            && let Err(failure) = self.write_files(&mut answer, &mut written)
        {
            answer.fail(failure);
        }
        let mut printout = Printout::default();
        printout.status = Status::of(&answer);
        printout.remark(render::styled_remarks(&answer, true));
        if self.json {
            let mut line = Line::of(&answer, self.details);
            line.file = Some(self.file.display().to_string());
            printout.json(&line);
        } else if let Some(document) = written.to_standard_output {
            printout.remark(self.words(&answer));
            printout.text(document);
        } else {
            printout.text(self.words(&answer));
        }
        if let Some(picture) = self.picture.filter(|_| written.has_a_picture) {
            printout.remark(printable(format_args!("Wrote {}.\n", picture.display())));
        }
        printout
    }

    fn words(&self, answer: &Answer) -> String {
        match render::styled_text(answer, self.details, true) {
            text if text.is_empty() || !self.is_headed => text,
            text => format!("{}\n{text}\n", styled(Tone::Heading, files::name(self.file))),
        }
    }

    /// What the time limit has cut short does not take the place of an earlier file.
    fn write_files(&self, answer: &mut Answer, written: &mut Written) -> Result<(), Failure> {
        let is_unanswered = answer.shortfall() == Some(Shortfall::Time);
        let is_earlier = |path: &Path| !files::is_dash(path) && path.is_file();
        if let Some(path) = self.picture {
            let is_cut_short = is_unanswered
                || answer.analysis().is_some_and(|analysis| analysis.timed_out())
                || answer.notes.contains(&Note::ValuesCutShort);
            match render::svg(answer) {
                _ if is_cut_short && is_earlier(path) => {
                    answer.notes.push(Note::FileKept(path.to_owned()));
                }
                picture => {
                    written.write(path, picture?)?;
                    written.has_a_picture = !files::is_dash(path);
                }
            }
        }
        let Some(path) = self.certificate else { return Ok(()) };
        if is_unanswered && is_earlier(path) && answer.has_a_proof() {
            answer.notes.push(Note::FileKept(path.to_owned()));
            return Ok(());
        }
        let Some(certificate) = answer.certificate().map(|certificate| certificate.to_json())
        else {
            let is_of_a_script = answer.problem().is_none();
            answer.notes.push(Note::NoCertificate { path: path.to_owned(), is_of_a_script });
            return Ok(());
        };
        let (bytes, most) = (certificate.len() as u64, files::CERTIFICATE_BYTES);
        answer.notes.extend((bytes > most).then_some(Note::CertificateTooLarge { bytes, most }));
        answer.notes.extend(answer.beside.is_some().then_some(Note::CertificateOfTheEntry));
        written.write(path, certificate)
    }
}

/// What came of writing the files.
#[derive(Default)]
struct Written {
    /// A picture or a certificate that takes the place of the words on standard output.
    to_standard_output: Option<String>,
    has_a_picture: bool,
}

impl Written {
    fn write(&mut self, path: &Path, text: String) -> Result<(), Failure> {
        if files::is_dash(path) {
            self.to_standard_output = Some(text);
            return Ok(());
        }
        files::write_whole(path, &text)
    }
}
