//! Choosing a code: a beam search over its stages, for each of a few tables.
//!
//! It uses only the arithmetic that gives the same bits on every platform.

use fusefn_query::ribbon::stages::MAX_STAGES;

use super::alphabet::{Alphabet, Cutoff, Tail};
use super::form::{Code, Stage};
use super::spread::{SURE, Spread, log2};

/// How many unfinished codes are kept for the next stage.
const BEAM: usize = 16;

/// Each stage that a key reads takes time, so it has a price. These are the searches, in turn until one finds
/// a code: that price as a share of the entropy, and how many times the entropy the code may take.
const SEARCHES: [(f64, f64); 3] = [(0.25, 1.125), (0.1, 1.125), (0.03, f64::INFINITY)];

/// What a code must know of the file.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// The width of a value.
    pub(crate) bits: u32,
    pub(crate) shards: u64,
}

impl Terms {
    /// About how many bits the ribbons of a stage take: their cells, their thresholds, the cells wasted at
    /// the ends of their layers, and their records.
    fn stage_bits(self, keys: f64, width: u32) -> f64 {
        let (width, shards) = (f64::from(width), self.shards as f64);
        keys * (1.0035 * width + 0.0105) + keys.min(shards) * 100.0 * width + (shards + 1.0) * 256.0
    }
}

/// A code and about how many bits it takes, if that is fewer than the plain values take.
pub(crate) fn best(spread: Spread, terms: Terms) -> Option<(Code, f64)> {
    let (keys, entropy) = (spread.keys as f64, spread.entropy());
    // No ribbon has fewer cells. The margin is for the error of a code's estimate.
    let plain = keys.max(96.0) * f64::from(terms.bits) * 0.995;
    if spread.keys == 0 || keys * entropy + terms.stage_bits(0.0, 0) >= plain {
        return None;
    }
    let alphabets = alphabets(&spread, terms, plain);
    let (alphabet, stages, node) = SEARCHES.into_iter().find_map(|(price, times)| {
        let limit = if times.is_finite() { plain.min(times * entropy * keys) } else { plain };
        let mut search = Search { terms, price: price * entropy, limit, best: None };
        alphabets.iter().for_each(|alphabet| search.run(alphabet));
        search.best
    })?;
    Some((alphabet.code(spread, stages), node.bits))
}

/// The orders worth a search: with no table, and with longer and longer ones.
fn alphabets(spread: &Spread, terms: Terms, plain: f64) -> Vec<Alphabet> {
    let most = spread.counts.iter().map(|&(_, count)| count).max().unwrap_or(0);
    let least = if spread.is_whole() { 1 } else { SURE };
    let mut oftens = vec![most + 1];
    oftens.extend((0..32).map(|step| most >> (2 * step)).take_while(|&often| often > least));
    oftens.push(least);
    let mut cutoffs = Vec::from_iter(oftens.into_iter().map(|often| Cutoff::new(spread, often)));
    cutoffs.dedup_by_key(|cutoff| spread.counts.iter().filter(|entry| cutoff.takes(entry)).count());
    let mask = u64::MAX >> (64 - terms.bits);
    let mut all =
        Vec::from_iter(cutoffs.into_iter().map(|cutoff| Alphabet::new(spread, mask, cutoff)));
    let least_bits = |alphabet: &Alphabet| Node::root(alphabet).least_bits();
    all.retain(|alphabet| least_bits(alphabet) < plain);
    all.sort_by(|a, b| least_bits(a).total_cmp(&least_bits(b)));
    all
}

/// A code with some of its stages.
#[derive(Clone, Copy)]
struct Node {
    /// Its last stage, and where the node before that is in the search's list.
    last: Option<(Stage, usize)>,
    /// The first symbol that has no word yet, and how many numbers go on.
    symbol: u128,
    open: u128,
    /// The keys that go on, and those among them of that first symbol.
    tail: Tail,
    lead: f64,
    bits: f64,
    /// The stages read, by all keys together.
    reads: f64,
}

impl Node {
    fn root(alphabet: &Alphabet) -> Self {
        let (lead, tail) = alphabet.from(0);
        Self { last: None, symbol: 0, open: 1, tail, lead, bits: alphabet.table_bits, reads: 0.0 }
    }

    /// No way to finish it is smaller.
    fn least_bits(&self) -> f64 {
        let Tail { keys, logs } = self.tail;
        self.bits + (keys * log2(keys / self.open as f64) - logs).max(0.0)
    }
}

struct Search<'a> {
    terms: Terms,
    /// The bits that reading a stage is worth.
    price: f64,
    /// A code must be smaller than this.
    limit: f64,
    best: Option<(&'a Alphabet, Vec<Stage>, Node)>,
}

impl<'a> Search<'a> {
    fn run(&mut self, alphabet: &'a Alphabet) {
        let (mut nodes, mut next) = (vec![Node::root(alphabet)], Vec::new());
        let mut beam = 0..1;
        for depth in 1..=MAX_STAGES {
            for at in beam.clone() {
                self.finish(alphabet, &nodes, at);
                if depth < MAX_STAGES {
                    self.extend(alphabet, &nodes[at], at, |node| next.extend(self.promise(node)));
                }
            }
            next.sort_by(|a, b| a.0.total_cmp(&b.0));
            nodes.extend(next.drain(..).take(BEAM).map(|(_, node)| node));
            beam = beam.end..nodes.len();
        }
    }

    fn is_better(&self, bits: f64, reads: f64) -> bool {
        let cost = |bits: f64, reads: f64| bits + self.price * reads;
        let beats = |(.., best): &(_, _, Node)| cost(bits, reads) < cost(best.bits, best.reads);
        bits < self.limit && self.best.as_ref().is_none_or(beats)
    }

    /// A guess at what a node will cost when it is finished, unless it cannot beat the best.
    fn promise(&self, node: Node) -> Option<(f64, Node)> {
        let bits = node.least_bits() + self.terms.stage_bits(node.tail.keys, 0);
        let reads = node.reads + node.tail.keys;
        // The stages to come will miss their bound by a little.
        let guess = bits + self.price * reads + 0.08 * (bits - node.bits);
        self.is_better(bits, reads).then_some((guess, node))
    }

    /// The node after one more stage, which stores `stored` keys. The caller says what goes on.
    fn after(&self, node: &Node, at: usize, stage: (u32, bool), stored: f64) -> Node {
        let (width, is_filter) = stage;
        Node {
            last: Some((Stage { width, is_filter, symbol: node.symbol as u64 }, at)),
            bits: node.bits + self.terms.stage_bits(stored, width),
            reads: node.reads + node.tail.keys,
            ..*node
        }
    }

    /// Tries a last stage, with a leaf for every symbol that is left.
    fn finish(&mut self, alphabet: &'a Alphabet, nodes: &[Node], at: usize) {
        let (node, left) = (&nodes[at], alphabet.symbols - nodes[at].symbol);
        let width = left.div_ceil(node.open).next_power_of_two().ilog2();
        let end = self.after(node, at, (width, false), node.tail.keys);
        if left <= 1 << 64 && self.is_better(end.bits, end.reads) {
            let chain = std::iter::successors(end.last, |&(_, before)| nodes[before].last);
            let mut stages = Vec::from_iter(chain.map(|(stage, _)| stage));
            stages.reverse();
            self.best = Some((alphabet, stages, end));
        }
    }

    /// Offers the nodes that have one more stage, which is not the last.
    fn extend(&self, alphabet: &Alphabet, node: &Node, at: usize, mut offer: impl FnMut(Node)) {
        let (left, Tail { keys, logs }) = (alphabet.symbols - node.symbol, node.tail);
        let follows_filter = node.last.is_some_and(|(stage, _)| stage.is_filter);
        if left > 1 && 2.0 * node.lead > keys && !follows_filter {
            for width in 1..=32 {
                let (others, lead) = (keys - node.lead, node.lead / (1u64 << width) as f64);
                let logs = logs - node.lead * log2(node.lead) + lead * log2(lead);
                let tail = Tail { keys: others + lead, logs };
                offer(Node { lead, tail, ..self.after(node, at, (width, true), others) });
            }
        }
        // The symbol of every stage must fit in a word.
        for width in
            (1..).take_while(|&width| node.open << width < left.min((1 << 63) - node.symbol))
        {
            let (numbers, after) = (node.open << width, self.after(node, at, (width, false), keys));
            if !self.is_better(after.bits, after.reads) {
                break;
            }
            let sixteenths = (1..16).rev().map(|share| (numbers * share).div_ceil(16));
            let mut last = numbers;
            for open in sixteenths.chain((5..=width.max(12)).map(|log| numbers >> log)) {
                if (1..last).contains(&open) {
                    let symbol = node.symbol + numbers - open;
                    let (lead, tail) = alphabet.from(symbol);
                    offer(Node { symbol, open, lead, tail, ..after });
                    last = open;
                }
            }
        }
    }
}
