//! Our side of the conversation with a solver, which rsmt2's `Solver` carries.
//!
//! That `Solver` talks only to a child that it starts itself. So it gets a shell for a child, whose
//! ends of the two pipes we take over through `/proc`. Where that cannot be done, as on macOS and
//! Windows, [`Plain`] writes the same commands to pipes of our own, and rsmt2's parser reads the
//! replies.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read, Write};

use rsmt2::parse::{ExprParser, SmtParser, ValueParser};
use rsmt2::{SmtConf, SmtRes, Solver};

/// A command that prepares a query, and that a solver may call `unsupported`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Setup {
    /// A keyword with its colon, and a value.
    Option(String, String),
    Logic(&'static str),
    Push,
    Pop,
    Reset,
}

pub trait Voice: Write + Send {
    fn set_up(&mut self, command: &Setup) -> SmtRes<()>;
    fn declare_real(&mut self, symbol: &str) -> SmtRes<()>;
    fn assert(&mut self, term: &str) -> SmtRes<()>;
    /// Whether there is a solution, or `None` if the solver does not know.
    fn check(&mut self) -> SmtRes<Option<bool>>;
    /// Symbols with the text of their values, in the solver's order.
    fn values(&mut self, symbols: &[String]) -> SmtRes<Vec<(String, String)>>;
}

/// Whether rsmt2 failed because the replies ended, and not because one was malformed or out of place.
pub fn ran_dry(error: &rsmt2::errors::Error) -> bool {
    error.iter().any(|cause| cause.to_string().ends_with("on `eoi`"))
}

/// A voice, with the far ends of its pipes.
pub struct Line {
    pub voice: Box<dyn Voice>,
    pub commands: Box<dyn Read + Send>,
    pub replies: Box<dyn Write + Send>,
}

impl Line {
    pub fn open() -> io::Result<Self> {
        let through_rsmt2 = cfg!(target_os = "linux").then(Self::through_rsmt2);
        through_rsmt2.and_then(Result::ok).map_or_else(Self::plain, Ok)
    }

    fn through_rsmt2() -> SmtRes<Self> {
        // The shell says where its files are, waits until we have opened them, and leaves.
        const HAND_OVER: &str = "cd -P /proc/self && pwd && read _ && echo";
        // This is the one style that adds no arguments of its own.
        let mut conf = SmtConf::yices_2("/bin/sh");
        conf.option("-c").option(HAND_OVER);
        let mut solver = Solver::new(conf, Texts)?;
        let mut folder = String::new();
        BufReader::new(&mut solver).read_line(&mut folder)?;
        let folder = folder.strip_suffix('\n').ok_or("the shell has no folder in `/proc`")?;
        let commands = Box::new(File::open(format!("{folder}/fd/0"))?);
        let replies = Box::new(File::options().write(true).open(format!("{folder}/fd/1"))?);
        solver.write_all(b"\n")?;
        solver.flush()?;
        solver.read_exact(&mut [0])?;
        Ok(Self { voice: Box::new(solver), commands, replies })
    }

    fn plain() -> io::Result<Self> {
        let ((commands, input), (output, replies)) = (io::pipe()?, io::pipe()?);
        let voice = Box::new(Plain { input, output: SmtParser::new(BufReader::new(output)) });
        Ok(Self { voice, commands: Box::new(commands), replies: Box::new(replies) })
    }
}

impl Voice for Solver<Texts> {
    fn set_up(&mut self, command: &Setup) -> SmtRes<()> {
        match command {
            Setup::Option(keyword, value) => self.set_option(keyword, value),
            Setup::Logic(logic) => self.set_custom_logic(logic),
            Setup::Push => self.push(1),
            Setup::Pop => self.pop(1),
            Setup::Reset => self.reset(),
        }
    }

    fn declare_real(&mut self, symbol: &str) -> SmtRes<()> {
        self.declare_const(symbol, "Real")
    }

    fn assert(&mut self, term: &str) -> SmtRes<()> {
        Solver::assert(self, term)
    }

    fn check(&mut self) -> SmtRes<Option<bool>> {
        self.check_sat_or_unk()
    }

    fn values(&mut self, symbols: &[String]) -> SmtRes<Vec<(String, String)>> {
        self.get_values(symbols)
    }
}

struct Plain {
    input: PipeWriter,
    output: SmtParser<BufReader<PipeReader>>,
}

impl Plain {
    fn say(&mut self, command: fmt::Arguments) -> SmtRes<()> {
        Ok(self.write_all(format!("({command})\n").as_bytes())?)
    }
}

impl Write for Plain {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.input.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.input.flush()
    }
}

impl Voice for Plain {
    fn set_up(&mut self, command: &Setup) -> SmtRes<()> {
        match command {
            Setup::Option(keyword, value) => self.say(format_args!("set-option {keyword} {value}")),
            Setup::Logic(logic) => self.say(format_args!("set-logic {logic}")),
            Setup::Push => self.say(format_args!("push 1")),
            Setup::Pop => self.say(format_args!("pop 1")),
            Setup::Reset => self.say(format_args!("reset")),
        }
    }

    fn declare_real(&mut self, symbol: &str) -> SmtRes<()> {
        self.say(format_args!("declare-const {symbol} Real"))
    }

    fn assert(&mut self, term: &str) -> SmtRes<()> {
        self.say(format_args!("assert {term}"))
    }

    fn check(&mut self) -> SmtRes<Option<bool>> {
        self.say(format_args!("check-sat"))?;
        self.output.check_sat()
    }

    fn values(&mut self, symbols: &[String]) -> SmtRes<Vec<(String, String)>> {
        self.say(format_args!("get-value ({})", symbols.join(" ")))?;
        self.output.get_values(Texts, ())
    }
}

/// Takes symbols and values as text, because rsmt2's own reader of numbers takes 0.05 for 0.
#[derive(Clone, Copy)]
struct Texts;

impl<R: BufRead> ValueParser<String, &mut SmtParser<R>> for Texts {
    fn parse_value(self, input: &mut SmtParser<R>) -> SmtRes<String> {
        // rsmt2 would panic at the `)` of `((x0))`, or wait for more.
        match input.try_tag(")")? {
            true => Err("a pair is too short".into()),
            false => Ok(input.get_sexpr()?.into()),
        }
    }
}

impl<R: BufRead> ExprParser<String, (), &mut SmtParser<R>> for Texts {
    fn parse_expr(self, input: &mut SmtParser<R>, (): ()) -> SmtRes<String> {
        ValueParser::parse_value(self, input)
    }
}

#[cfg(test)]
mod tests {
    use super::super::expressions::Expressions;
    use super::*;

    fn converses(Line { mut voice, commands, mut replies }: Line) {
        replies.write_all(b"sat\n((x1 0.05) (x0 (/ 1 3)))\n((x0))\n").unwrap();
        let option = Setup::Option(":seed".into(), "1".into());
        for command in [Setup::Reset, option, Setup::Logic("QF_NRA"), Setup::Push, Setup::Pop] {
            voice.set_up(&command).unwrap();
        }
        voice.declare_real("x0").unwrap();
        voice.assert("(>= x0 0)").unwrap();
        assert_eq!(voice.check().unwrap(), Some(true));
        let symbols = ["x0".into(), "x1".into()];
        let values = format!("{:?}", voice.values(&symbols).unwrap());
        assert_eq!(values, r#"[("x1", "0.05"), ("x0", "(/ 1 3)")]"#);
        assert!(voice.values(&symbols).is_err());

        let mut commands = Expressions::new(commands);
        assert_eq!(
            (0..9).map(|_| commands.read().unwrap()).collect::<String>(),
            "(reset)(set-option :seed 1)(set-logic QF_NRA)(push 1)(pop 1)(declare-const x0 Real)\
             (assert (>= x0 0))(check-sat)(get-value (x0 x1))"
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn rsmt2_talks_through_the_pipes_that_we_take_over() {
        converses(Line::through_rsmt2().unwrap());
    }

    #[test]
    fn the_plain_voice_says_the_same() {
        converses(Line::plain().unwrap());
    }
}
