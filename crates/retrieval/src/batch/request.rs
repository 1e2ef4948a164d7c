use fusefn_query::cpu::Cpu;
use fusefn_query::keys::signature::Signer;

/// What a batched query is to do.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) signer: Signer,
    /// Whether to tell which keys are outside the set. If not, every key is admitted.
    pub(super) checked: bool,
    /// Larger numbers are lowered to this.
    pub(super) largest: u64,
    pub(super) cpu: Cpu,
}
