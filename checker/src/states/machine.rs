//! The step function: every path from one state to the next, with its exact chance and its gain.

use meanwhile_ir::{Budget, Stop, Tab};

use super::code::{Code, Fraction, Instr, Law, Layout, Op, Pause, Pc, Reg, Word};
use super::draw::Draw;
use super::label::Packed;
use super::memory::{Memory, cells_of, place_of};
use super::table::Strings;
use super::weights::{Kept, Outcome};

/// A step that has more paths than this pauses before it draws again, so that equal states merge.
const PATHS: usize = 16;

/// A step pauses after this many rounds of loops that only compute, so that an endless one ends too.
const ROUNDS: u32 = 1024;

/// Copying fewer bytes than this is paid for with the path that it is for, and is too little to keep
/// track of.
const FEW_BYTES: usize = 1 << 10;

/// The bytes that are copied for 1 on a [`Tab`], and those that fresh memory takes in for a unit of work.
const BYTES_COPIED: usize = 8;
const BYTES_FILLED: usize = 50;

/// Why a step was not made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// A number is too long.
    Overflow,
    /// Its paths, or an array, need too much memory.
    TooWide,
    /// The budget is spent.
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// The paths of some steps.
#[derive(Debug, Default)]
pub struct Paths {
    /// Where each one ends.
    pub states: Strings,
    /// What happens on each.
    pub labels: Vec<Packed>,
    label_bytes: usize,
}

impl Paths {
    pub fn truncate(&mut self, count: usize) {
        self.states.truncate(count);
        self.labels.truncate(count);
        self.label_bytes = self.labels.iter().map(Packed::memory).sum();
    }

    /// The bytes that they take, with a hash for each.
    #[inline]
    pub fn memory(&self) -> usize {
        self.states.memory() + self.label_bytes + 4 * self.labels.len()
    }
}

/// Makes steps in one kind of integer.
pub struct Machine<'a, W> {
    code: &'a Code,
    budget: &'a Budget,
    /// The bytes that the machine and the paths of a step may take.
    pub room: usize,
    /// The most bytes that its arrays, its stack and the copies of them have taken.
    pub held: usize,
    memory: Memory<W>,
    /// What was live at each fork that is still being followed.
    saved: Vec<W>,
    saved_bytes: usize,
    starts_an_option: bool,
    /// The draws with long chances, and the outcome of one that the path at hand has had. Its chance
    /// is not in that of the path.
    kept: Kept,
    outcome: Option<Outcome>,
    pub work: Tab,
}

/// What a run has been through since the step began.
#[derive(Clone)]
struct Path<W> {
    chance: [W; 2],
    gain: [W; 2],
    /// The product of the numbers of ways on at its forks.
    width: usize,
    has_drawn: bool,
    rounds: u32,
}

impl<'a, W: Word> Machine<'a, W> {
    /// A machine, if the constants fit its integers.
    pub fn new(code: &'a Code, budget: &'a Budget) -> Option<Self> {
        let (memory, mut work) = (Memory::new(code)?, Tab::default());
        work.add(2 * code.registers.len());
        let (room, held, saved, saved_bytes) = Default::default();
        Some(Self {
            code,
            budget,
            room,
            held,
            memory,
            saved,
            saved_bytes,
            starts_an_option: false,
            kept: Kept::default(),
            outcome: None,
            work,
        })
    }

    /// Adds the paths from a state that is a pause. After a failure some may have been added.
    pub fn step(&mut self, state: &[u8], paths: &mut Paths) -> Result<(), Halt> {
        self.saved.clear();
        self.saved_bytes = 0;
        let pc = self.read(state)?;
        (self.starts_an_option, self.outcome) = (false, None);
        self.run(pc + 1, Path::new(), paths)
    }

    /// Adds the state in which the callee of a summarised call starts, or else the one in which the
    /// caller goes on after an exit.
    pub fn cross(
        &mut self,
        call: &[u8],
        exit: Option<&[u8]>,
        paths: &mut Paths,
    ) -> Result<(), Halt> {
        let (code, pc) = (self.code, place_of(call));
        let Instr::Summon { start, .. } = code.instrs[pc as usize] else { unreachable!() };
        let to = if exit.is_some() { pc + 1 } else { start };
        self.memory.clear_linear(&code.layouts[to as usize]);
        self.read(call)?;
        let stack = std::mem::take(&mut self.memory.stack);
        if let Some(exit) = exit {
            self.read(exit)?;
            self.memory.stack = stack;
        }
        let mut path = Path::new();
        self.outcome = None;
        self.fold(&code.layouts[to as usize], &mut path)?;
        assert!(path.gain[0] == 0.into(), "what is live on one side of a call is so on the other");
        self.arrive(to, path, paths)
    }

    /// Takes on a state, and gives its instruction.
    #[inline]
    fn read(&mut self, state: &[u8]) -> Result<Pc, Halt> {
        if state.len() >= FEW_BYTES {
            // It takes the place of the last state, which is most likely as long.
            let bytes = W::BYTES * cells_of(state) + state.len();
            self.hold(bytes.saturating_sub(self.memory.list_bytes()))?;
            self.work.spend(W::WORK_PER_BYTE * state.len(), self.budget)?;
        }
        self.memory.unpack(self.code, state).ok_or(Halt::Overflow)
    }

    /// Makes sure that there is room for so many more bytes, and time to fill them.
    #[cold]
    fn hold(&mut self, bytes: usize) -> Result<(), Halt> {
        let held = bytes.saturating_add(self.memory.list_bytes() + self.saved_bytes);
        if held > self.room {
            return Err(Halt::TooWide);
        }
        if held > self.held && !self.budget.has_time_for(bytes / BYTES_FILLED) {
            return Err(Stop::OutOfTime.into());
        }
        self.held = self.held.max(held);
        Ok(())
    }

    /// Makes room for a copy of what is live, and gives its bytes unless they are few.
    #[inline]
    fn room_to_copy(&mut self, layout: &Layout) -> Result<usize, Halt> {
        match self.memory.live_bytes(layout) {
            ..FEW_BYTES => Ok(0),
            bytes => self.hold(bytes).map(|()| bytes),
        }
    }

    fn run(&mut self, mut pc: Pc, mut path: Path<W>, paths: &mut Paths) -> Result<(), Halt> {
        let code = self.code;
        loop {
            self.work.add(1);
            match code.instrs[pc as usize] {
                Instr::Copy(to, from) => self.set(to, self.get(from).clone()),
                Instr::Compute(op, to, a, b) => {
                    self.work.add(W::work(self.get(a), self.get(b)));
                    let value = W::apply(op, self.get(a), self.get(b)).ok_or(Halt::Overflow)?;
                    if op.is_steep() {
                        self.work.add(W::work(&value, &value) + W::counting_work(op, &value));
                    }
                    // A row of operations on long numbers can take long, with no pause among them.
                    if value.to_short().is_none() {
                        self.work.spend(0, self.budget)?;
                    }
                    self.set(to, value);
                }
                ref instr @ (Instr::New(array, length) | Instr::Resize(array, length)) => {
                    let length = self.get(length).to_index().ok_or(Halt::TooWide)?;
                    // In a state, each of the new elements takes another byte.
                    let growth = length.saturating_sub(self.memory.arrays[array as usize].len());
                    if let bytes @ FEW_BYTES.. = growth.saturating_mul(W::BYTES + 1) {
                        self.hold(bytes)?;
                    }
                    self.work.spend(length, self.budget)?;
                    if let Instr::New(..) = instr {
                        self.memory.arrays[array as usize].clear();
                    }
                    self.memory.arrays[array as usize].resize(length, 0.into());
                }
                Instr::Load(to, array, index) => {
                    self.set(to, self.memory.arrays[array as usize][self.index(index)].clone())
                }
                Instr::Store(array, index, value) => {
                    let index = self.index(index);
                    self.memory.arrays[array as usize][index] = self.get(value).clone();
                }
                Instr::Jump(to) => {
                    pc = to;
                    continue;
                }
                Instr::JumpIf(a, orders, b, to) => {
                    if orders.admit(self.get(a).cmp(self.get(b))) {
                        pc = to;
                        continue;
                    }
                }
                Instr::Gain(gain) => self.gain(&mut path, self.fraction(gain))?,
                Instr::Pause(kind) => {
                    self.work.spend(0, self.budget)?;
                    path.rounds += u32::from(kind == Pause::QuietRound);
                    if path.pauses(kind) {
                        return self.arrive(pc, path, paths);
                    }
                }
                Instr::Summon { .. } | Instr::Exit => return self.arrive(pc, path, paths),
                Instr::End(..) => {
                    self.memory.stack.clear();
                    return self.arrive(pc, path, paths);
                }
                Instr::Call { start, .. } => {
                    self.fold(&code.layouts[pc as usize], &mut path)?;
                    if !code.layouts[pc as usize].arrays.is_empty() {
                        self.room_to_copy(&code.layouts[pc as usize])?;
                    }
                    let depth = self.memory.stack.len();
                    self.memory.push(pc, &code.layouts[pc as usize]);
                    self.work.spend(10 + self.memory.stack.len() - depth, self.budget)?;
                    pc = start;
                    continue;
                }
                Instr::Return => pc = self.memory.pop(code),
                Instr::Fork(_) | Instr::Either(_) | Instr::Draw(..) => {
                    return self.fork(pc, path, paths);
                }
            }
            pc += 1;
        }
    }

    /// Follows each way on from a draw or a choice.
    fn fork(&mut self, pc: Pc, mut path: Path<W>, paths: &mut Paths) -> Result<(), Halt> {
        let (code, start) = (self.code, self.saved.len());
        let layout = &code.layouts[pc as usize];
        self.fold(layout, &mut path)?;
        let copied = self.room_to_copy(layout)?;
        self.saved_bytes += copied;
        self.memory.save(layout, &mut self.saved);
        if !self.memory.stack.is_empty() {
            self.saved.extend_from_slice(&self.memory.stack);
        }
        let mut is_first = true;
        // A way has a chance, or else it is an option. It may set a register.
        let mut follow = |this: &mut Self, ways: usize, chance: Option<[W; 2]>, set, to| {
            this.work.add(copied / BYTES_COPIED);
            if !std::mem::take(&mut is_first) {
                let stack = this.memory.restore(layout, &this.saved[start..]);
                this.memory.stack.clear();
                if !stack.is_empty() {
                    this.memory.stack.extend_from_slice(stack);
                }
            }
            this.memory.clear_linear(layout);
            if let Some((reg, value)) = set {
                this.set(reg, value);
            }
            let mut path = Path { width: path.width.saturating_mul(ways.max(2)), ..path.clone() };
            match chance {
                Some([above, below]) => {
                    let chance = [
                        this.op(Op::Mul, &path.chance[0], &above)?,
                        this.op(Op::Mul, &path.chance[1], &below)?,
                    ];
                    (path.chance, path.has_drawn) = (chance, true);
                }
                None => this.starts_an_option = true,
            }
            this.run(to, path, paths)
        };
        match code.instrs[pc as usize] {
            Instr::Either(to) => {
                [pc + 1, to].into_iter().try_for_each(|to| follow(self, 2, None, None, to))?
            }
            Instr::Fork(ref cases) => {
                // A path may change the registers that hold the chances, so all are read first.
                let chances = cases.iter().map(|(chance, _)| self.fraction(*chance));
                for (chance, (_, to)) in
                    smallvec::SmallVec::<[_; 4]>::from_iter(chances).into_iter().zip(cases)
                {
                    if chance[0] != 0.into() {
                        follow(self, cases.len(), Some(chance), None, *to)?;
                    }
                }
            }
            Instr::Draw(reg, law) => {
                let kept = self.kept_draw(law);
                let is_kept = kept.is_some();
                let Some(mut draw) =
                    kept.or_else(|| Draw::new(law, &self.memory.integers, self.budget))
                else {
                    self.budget.spend(0).and(self.budget.check_clock())?;
                    return Err(Halt::Overflow);
                };
                self.work.add(draw.work());
                let ways = draw
                    .ways()
                    .filter(|ways| *ways < self.room / size_of::<Packed>())
                    .ok_or(Halt::TooWide)?;
                for way in 0..ways {
                    if way > 0 {
                        draw.advance().ok_or(Halt::Overflow)?;
                        self.outcome
                            .iter_mut()
                            .filter(|_| is_kept)
                            .for_each(|outcome| outcome.1 += 1);
                    }
                    follow(self, ways, draw.chance(), Some((reg, draw.value.clone())), pc + 1)?;
                }
                if is_kept {
                    self.outcome = None;
                }
            }
            _ => unreachable!("only these fork"),
        }
        self.saved.truncate(start);
        self.saved_bytes -= copied;
        Ok(())
    }

    /// The outcomes of a draw whose chances are kept, if it is the first such draw of the path. Their
    /// chances are then those of `self.outcome`, which is set to the first.
    #[inline]
    fn kept_draw(&mut self, law: Law) -> Option<Draw<W>> {
        (matches!(law, Law::Binomial(..) | Law::Hypergeometric(..)) && self.outcome.is_none())
            .then_some(())?;
        let weights = self.kept.get(law, &self.memory.integers, &mut self.work, self.budget)?;
        let draw = Draw::unweighted(weights.least, weights.least + weights.each.len() as i64 - 1);
        self.outcome = Some(Outcome(weights, 0));
        Some(draw)
    }

    /// Ends a path in a state.
    #[inline]
    fn arrive(&mut self, pc: Pc, mut path: Path<W>, paths: &mut Paths) -> Result<(), Halt> {
        let (layout, before) = (&self.code.layouts[pc as usize], paths.states.bytes.len());
        self.fold(layout, &mut path)?;
        self.memory.pack(pc, layout, &mut paths.states.bytes);
        let starts_an_option = std::mem::take(&mut self.starts_an_option);
        let label = match &self.outcome {
            None => Packed::new(starts_an_option, path.chance, path.gain),
            Some(outcome) => Packed::with(outcome, starts_an_option, path.chance, path.gain),
        };
        paths.label_bytes += label.memory();
        if paths.memory() + self.held > self.room {
            return Err(Halt::TooWide);
        }
        let work = label.memory() / 2 + W::WORK_PER_BYTE * (paths.states.bytes.len() - before);
        paths.states.close();
        paths.labels.push(label);
        Ok(self.work.spend(work, self.budget)?)
    }

    /// Adds the linear registers to the gain. They count as 0 from here on.
    #[inline(always)]
    fn fold(&mut self, layout: &Layout, path: &mut Path<W>) -> Result<(), Halt> {
        for &(reg, factor) in &layout.linear {
            let multiple =
                W::apply(Op::Mul, self.get(reg), &factor.into()).ok_or(Halt::Overflow)?;
            self.gain(path, [multiple, self.get(self.code.post[1]).clone()])?;
        }
        Ok(())
    }

    #[inline]
    fn gain(&mut self, path: &mut Path<W>, [above, below]: [W; 2]) -> Result<(), Halt> {
        let [a, b] = &path.gain;
        path.gain = if above == 0.into() {
            return Ok(());
        } else if *a == 0.into() {
            [above, below]
        } else if *b == below {
            [self.op(Op::Add, a, &above)?, below]
        } else {
            let parts = [self.op(Op::Mul, a, &below)?, self.op(Op::Mul, &above, b)?];
            [self.op(Op::Add, &parts[0], &parts[1])?, self.op(Op::Mul, b, &below)?]
        };
        Ok(())
    }

    #[inline]
    fn get(&self, reg: Reg) -> &W {
        &self.memory.integers[reg as usize]
    }

    #[inline]
    fn set(&mut self, reg: Reg, value: W) {
        self.memory.integers[reg as usize] = value;
    }

    #[inline]
    fn fraction(&self, fraction: Fraction) -> [W; 2] {
        [self.get(fraction[0]).clone(), self.get(fraction[1]).clone()]
    }

    #[inline]
    fn index(&self, reg: Reg) -> usize {
        self.get(reg).to_index().expect("a guard keeps an index inside its array")
    }

    #[inline(always)]
    fn op(&mut self, op: Op, a: &W, b: &W) -> Result<W, Halt> {
        self.work.add(W::work(a, b));
        W::apply(op, a, b).ok_or(Halt::Overflow)
    }
}

impl<W: Word> Path<W> {
    fn new() -> Self {
        let (chance, gain) = ([1, 1].map(W::from), [0, 1].map(W::from));
        Self { chance, gain, width: 1, has_drawn: false, rounds: 0 }
    }

    #[inline]
    fn pauses(&self, kind: Pause) -> bool {
        match kind {
            Pause::Always => true,
            Pause::QuietRound => self.rounds >= ROUNDS,
            Pause::Chance => self.width > PATHS,
            Pause::Demon => self.width > PATHS || self.has_drawn,
        }
    }
}
