//! Choosing an instruction set at run time.
//!
//! A loop is written so that the compiler can vectorise it, and [`Cpu::run`] has it compiled once for each
//! instruction set. Every set gives the same answers.

#![allow(unsafe_code)]

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Cpu(pub(crate) Level);

/// Each level has the instructions of the levels before it. Only x86-64 has any but the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Portable,
    Avx2,
    Avx512,
}

impl Cpu {
    pub(crate) const PORTABLE: Self = Self(Level::Portable);

    #[inline]
    pub fn best() -> Self {
        Self(platform::detect())
    }

    /// All that this processor has, so that tests can compare them.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        let levels = [Level::Portable, Level::Avx2, Level::Avx512].into_iter();
        levels.filter(|&level| level <= platform::detect()).map(Self)
    }

    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.0 >= Level::Avx2
    }

    #[inline(always)]
    pub fn has_avx512(self) -> bool {
        self.0 >= Level::Avx512
    }

    /// Runs `work` with these instructions. Only the code that is inlined into `work` gains by them.
    ///
    /// `work` is given this `Cpu` as a constant, so its tests of that cost nothing.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self.0 {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: a `Cpu` has a level only if `detect` found its instructions.
            Level::Avx512 => unsafe { platform::with_avx512(work) },
            _ => self.call(
                work,
                (),
                #[inline(always)]
                |cpu, work, ()| work(cpu),
            ),
        }
    }

    /// As [`run`](Self::run), for the work on one key, which AVX-512 would not speed up. The two arguments travel in
    /// registers, where a closure's captures might not.
    #[inline(always)]
    pub(crate) fn call<A, B, T>(self, a: A, b: B, work: impl FnOnce(Self, A, B) -> T) -> T {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if self.has_avx2() {
            // SAFETY: a `Cpu` has a level only if `detect` found its instructions.
            return unsafe { platform::with_avx2(a, b, work) };
        }
        portably(a, b, work)
    }

    /// Whether this is an x86-64 processor without AVX2. They are too rare to be given code for each special case.
    #[inline(always)]
    pub(crate) fn is_rare(self) -> bool {
        cfg!(all(target_arch = "x86_64", target_feature = "sse2")) && !self.has_avx2()
    }
}

/// Hardly any x86-64 processor needs this, so there it is kept out of the caller's code.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
fn portably<A, B, T>(a: A, b: B, work: impl FnOnce(Cpu, A, B) -> T) -> T {
    work(Cpu(Level::Portable), a, b)
}

/// A pointer to `$body` as compiled for `$cpu`. A query that calls it need not choose an instruction set.
macro_rules! compiled_for {
    ($cpu:ident, |$a:ident, $b:ident| $body:expr) => {
        match $cpu.has_avx2() {
            true => compiled_for!(@Avx2, $cpu, |$a, $b| $body),
            false => compiled_for!(@Portable, $cpu, |$a, $b| $body),
        }
    };
    (@$level:ident, $cpu:ident, |$a:ident, $b:ident| $body:expr) => {
        |a, b| {
            let cpu = $crate::cpu::Cpu($crate::cpu::Level::$level);
            cpu.call(a, b, #[inline(always)] |$cpu, $a, $b| $body)
        }
    };
}

pub(crate) use compiled_for;

/// A target without SSE, such as a kernel, must leave the vector registers alone.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod platform {
    use super::{Cpu, Level};

    cpufeatures::new!(avx2, "avx2", "bmi1", "bmi2", "popcnt");
    cpufeatures::new!(avx512, "avx512f", "avx512dq", "avx512bw", "avx512vl");

    #[inline]
    pub(super) fn detect() -> Level {
        match (avx2::get(), avx512::get()) {
            (true, true) => Level::Avx512,
            (true, false) => Level::Avx2,
            (false, _) => Level::Portable,
        }
    }

    #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx2,bmi1,bmi2,popcnt")]
    pub(super) fn with_avx512<T>(work: impl FnOnce(Cpu) -> T) -> T {
        work(Cpu(Level::Avx512))
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn with_avx2<A, B, T>(a: A, b: B, work: impl FnOnce(Cpu, A, B) -> T) -> T {
        work(Cpu(Level::Avx2), a, b)
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
mod platform {
    #[inline]
    pub(super) fn detect() -> super::Level {
        super::Level::Portable
    }
}
