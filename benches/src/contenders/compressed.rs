//! Functions of skewed values.

use compressed_map::{BuildOptions, CompressedMap, STD_BINCODE_CONFIG, serialized_size};
use dsi_progress_logger::no_logs;
use retrieval::{Function, Layout, Options, Profile};
use sux::bits::BitVec;
use sux::func::codec::HuffmanConf;
use sux::func::{CompVFunc, VBuilder};
use sux::traits::TryIntoUnaligned;

use super::ours::lookup;
use super::peers::size;
use super::{Built, Contender, Family};
use crate::keys::Workload;

pub fn compressed() -> Vec<Contender<u64>> {
    let contender =
        |name, parallel, build| Contender { name, family: Family::Function, parallel, build };
    vec![
        contender("fusefn coded", true, |work| {
            ours(work, Options::new().profile(Profile::Compact))
        }),
        contender("fusefn plain ribbon", true, |work| {
            ours(work, Options::new().layout(Layout::Ribbon))
        }),
        contender("sux CompVFunc", true, sux),
        contender("compressed_map", false, compressed_map),
    ]
}

fn ours(work: &Workload<u64>, options: Options) -> Built<u64> {
    let function = Function::build_from_slices(options, &work.keys, &work.wide);
    lookup(function.expect("the keys are distinct"), |value| value)
}

fn sux(work: &Workload<u64>) -> Built<u64> {
    let builder = VBuilder::default().max_num_threads(rayon::current_num_threads());
    let function = <CompVFunc<u64, BitVec<Box<[u64]>>>>::try_par_new_with_builder(
        &work.keys,
        &work.wide,
        HuffmanConf::default(),
        builder,
        no_logs![],
    );
    let function = function.expect("sux builds").try_into_unaligned().expect("its words fit");
    let bytes = size(&function);
    Built::new(
        function,
        bytes,
        #[inline(always)]
        |function, &key| function.get(key),
    )
}

/// The rows, in the form that compressed_map takes.
struct Rows<'a>(&'a Workload<u64>);

impl<'a> IntoIterator for &'a Rows<'_> {
    type Item = (&'a u64, &'a u64);
    type IntoIter = std::iter::Zip<std::slice::Iter<'a, u64>, std::slice::Iter<'a, u64>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.keys.iter().zip(&self.0.wide)
    }
}

fn compressed_map(work: &Workload<u64>) -> Built<u64> {
    let map = CompressedMap::<u64, u64>::build(&Rows(work), &mut BuildOptions::default());
    let map = map.expect("compressed_map builds");
    let bytes = serialized_size(&map, STD_BINCODE_CONFIG).expect("it serialises") as u64;
    Built::new(
        map,
        bytes,
        #[inline(always)]
        |map, key| *map.query(key),
    )
}
