//! Choosing an instruction set at run time.
//!
//! No query code is written for one processor. A loop is written so that the compiler can vectorise
//! it, and [`Cpu::run`] has it compiled once for each instruction set.

#![allow(unsafe_code)]

/// An instruction set that this processor has. Only [`available`](Self::available) makes one.
#[derive(Clone, Copy)]
pub(crate) struct Cpu(Level);

#[derive(Clone, Copy)]
enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Cpu {
    /// The best first, and the portable one last.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        [
            #[cfg(target_arch = "x86_64")]
            (avx2
                && is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512vl"))
            .then_some(Level::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2.then_some(Level::Avx2),
            Some(Level::Portable),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    pub(crate) fn best() -> Self {
        Self::available().next().expect("the portable one")
    }

    /// Whether it has vectors that multiply.
    pub(crate) fn has_lanes(self) -> bool {
        !matches!(self.0, Level::Portable)
    }

    /// Runs `work` with these instructions. Only what is inlined into it gains by them.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `available` found the instructions.
            Level::Avx512 => unsafe { with_avx512(work) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `available` found the instructions.
            Level::Avx2 => unsafe { with_avx2(work) },
            Level::Portable => portably(work),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx2,bmi2,popcnt")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi2,popcnt")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Hardly any x86-64 processor needs this, so there it is kept out of the caller's code.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
fn portably<T>(work: impl FnOnce() -> T) -> T {
    work()
}
