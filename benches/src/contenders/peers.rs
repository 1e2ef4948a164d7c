//! The other libraries, each with the settings that its documentation gives for speed or for space.
//!
//! Their size is that of their arrays in memory, without any file header.

use std::borrow::Cow;

use dsi_progress_logger::no_logs;
use mem_dbg::{MemSize, SizeFlags};
use pleat::filter::Ribbon;
use ptr_hash::hash::FastIntHash;
use ptr_hash::{CompactPtrHash, DefaultPtrHash, FastPtrHash, PtrHashParams};
use sux::bits::BitFieldVec;
use sux::dict::VFilter;
use sux::func::shard_edge::Fuse3NoShards;
use sux::func::{PHastR, PHastRBuilder, VBuilder, VFunc};
use sux::traits::TryIntoUnaligned;
use xorf::{BinaryFuse8, Filter};
use xxhash_rust::xxh3::xxh3_64;

use super::{BATCH, Built, Contender, Family, sum};
use crate::keys::Workload;

/// A type of key that every peer can take.
pub trait PeerKey: retrieval::Key + Sync + Sized {
    fn functions() -> Vec<Contender<Self>>;
    fn numberings() -> Vec<Contender<Self>>;
    fn others() -> Vec<Contender<Self>>;
}

/// xorf, pleat and lexindex take integers alone, so strings are hashed first, on their time.
trait Integer: Sized {
    fn integer(&self) -> u64;
    /// The same with lexindex's own hash for strings.
    fn for_lexindex(&self) -> u64;
    fn all(keys: &[Self], integer: impl Fn(&Self) -> u64) -> Cow<'_, [u64]>;
}

impl Integer for u64 {
    fn integer(&self) -> u64 {
        *self
    }

    fn for_lexindex(&self) -> u64 {
        *self
    }

    fn all(keys: &[Self], _: impl Fn(&Self) -> u64) -> Cow<'_, [u64]> {
        keys.into()
    }
}

impl Integer for &str {
    #[inline(always)]
    fn integer(&self) -> u64 {
        xxh3_64(self.as_bytes())
    }

    #[inline(always)]
    fn for_lexindex(&self) -> u64 {
        lexindex::hash_key_bytes(self.as_bytes())
    }

    fn all(keys: &[Self], integer: impl Fn(&Self) -> u64) -> Cow<'_, [u64]> {
        keys.iter().map(integer).collect()
    }
}

fn xorf<K: Integer>(work: &Workload<K>) -> Built<K> {
    let filter = BinaryFuse8::try_from(&*K::all(&work.keys, K::integer)).expect("xorf builds");
    let bytes = filter.len() as u64;
    Built::new(
        filter,
        bytes,
        #[inline(always)]
        |filter, key: &K| filter.contains(&key.integer()).into(),
    )
}

/// Its homogeneous ribbon, which is the quicker of its two.
fn pleat<K: Integer>(work: &Workload<K>) -> Built<K> {
    let keys = K::all(&work.keys, K::integer);
    let filter = match rayon::current_num_threads() {
        1 => Ribbon::<8>::from_keys_pleated(&keys),
        threads => Ribbon::<8>::from_keys_parallel(&keys, threads),
    };
    let bytes = filter.size_bytes() as u64;
    Built::batched(
        filter,
        bytes,
        #[inline(always)]
        |filter, key: &K| filter.contains(key.integer()).into(),
        |filter, keys| {
            let answers = &mut [false; BATCH][..keys.len()];
            filter.contains_batch(&K::all(keys, K::integer), answers);
            sum(answers.iter().map(|&answer| answer.into()))
        },
    )
}

fn lexindex<K: Integer>(work: &Workload<K>) -> Built<K> {
    let keys = K::all(&work.keys, K::for_lexindex);
    let mphf = lexindex::Mphf::build_with_threads(&keys, rayon::current_num_threads());
    let mphf = mphf.expect("lexindex builds");
    let bytes = mphf.byte_len() as u64;
    Built::batched(
        mphf,
        bytes,
        #[inline(always)]
        |mphf, key: &K| mphf.index(key.for_lexindex()),
        |mphf, keys| sum(mphf.index_all(&K::all(keys, K::for_lexindex)).into_iter()),
    )
}

fn boomphf<K: std::hash::Hash + std::fmt::Debug + Send + Sync + 'static>(
    work: &Workload<K>,
) -> Built<K> {
    const GAMMA: f64 = 1.7;
    let mphf = match rayon::current_num_threads() {
        1 => boomphf::Mphf::new(GAMMA, &work.keys),
        _ => boomphf::Mphf::new_parallel(GAMMA, &work.keys, None),
    };
    let bytes = bincode::serialized_size(&mphf).expect("boomphf serialises");
    Built::new(
        mphf,
        bytes,
        #[inline(always)]
        |mphf, key| mphf.hash(key),
    )
}

pub(super) fn size(structure: &impl MemSize) -> u64 {
    structure.mem_size(SizeFlags::default()) as u64
}

/// The peers' types have too many bounds to be generic over, so these are written out for each key.
macro_rules! sux_function {
    ($ty:ty) => {
        |work| {
            let builder = VBuilder::default().max_num_threads(rayon::current_num_threads());
            let function =
                <$ty>::try_par_new_with_builder(&work.keys, &work.values, builder, no_logs![])
                    .expect("sux builds");
            let bytes = size(&function);
            Built::new(
                function,
                bytes,
                #[inline(always)]
                |function, &key| function.get(key).into(),
            )
        }
    };
}

macro_rules! phastr {
    ($class:ty, $seeds:ty, $builder:expr, $finish:expr) => {
        |work| {
            let built = <PHastR<$class, $seeds>>::try_par_new_with_builder(
                &work.keys,
                $builder,
                no_logs![],
            );
            let mphf = built.map($finish).expect("sux builds");
            let bytes = size(&mphf);
            Built::batched(
                mphf,
                bytes,
                #[inline(always)]
                |mphf, &key| mphf.get(key) as u64,
                |mphf, keys| {
                    let (groups, rest) = keys.as_chunks::<32>();
                    let grouped = groups.iter().flat_map(|keys| {
                        mphf.get_batch(keys.each_ref().map(std::borrow::Borrow::<$class>::borrow))
                    });
                    sum(grouped
                        .chain(rest.iter().map(|&key| mphf.get(key)))
                        .map(|number| number as u64))
                },
            )
        }
    };
}

macro_rules! ptr_hash {
    ($ty:ty, $params:expr) => {
        |work| {
            let mphf = <$ty>::new(&work.keys, $params);
            let (pilots, remap) = mphf.bits_per_element();
            let bytes = ((pilots + remap) * work.keys.len() as f64 / 8.0) as u64;
            Built::batched(
                mphf,
                bytes,
                #[inline(always)]
                |mphf, key| mphf.index(key) as u64,
                |mphf, keys| sum(mphf.index_stream::<32, _>(keys).map(|number| number as u64)),
            )
        }
    };
}

macro_rules! peer_key {
    ($key:ty, $class:ty, $hasher:ty) => {
        impl PeerKey for $key {
            fn functions() -> Vec<Contender<Self>> {
                let peer = |name, family, parallel, build| Contender::<Self> { name, family, parallel, build };
                vec![
                    peer("sux VFunc, default", Family::Function, true, sux_function!(VFunc<$class, Box<[u8]>>)),
                    peer("sux VFunc, no shards", Family::Function, true, sux_function!(VFunc<$class, Box<[u8]>, [u64; 1], Fuse3NoShards>)),
                    peer("sux VFilter", Family::Filter, true, |work| {
                        let builder = VBuilder::default().max_num_threads(rayon::current_num_threads());
                        let filter = <VFilter<$class, Box<[u8]>>>::try_par_new_with_builder(&work.keys, builder, no_logs![]).expect("sux builds");
                        let bytes = size(&filter);
                        Built::new(filter, bytes, #[inline(always)] |filter, &key| filter.contains(key).into())
                    }),
                    peer("xorf BinaryFuse8", Family::Filter, false, xorf),
                    peer("pleat Ribbon", Family::Filter, true, pleat),
                ]
            }

            fn others() -> Vec<Contender<Self>> {
                fn sux(work: &Workload<$key>, bits: u32) -> Built<$key> {
                    let builder = VBuilder::default().max_num_threads(rayon::current_num_threads());
                    let function = <VFunc<$class, BitFieldVec<Box<[usize]>>, [u64; 1], Fuse3NoShards>>::try_par_new_with_builder(&work.keys, &work.values_of_width(bits), builder, no_logs![]);
                    let function = function.expect("sux builds").try_into_unaligned().expect("the values fit");
                    let bytes = size(&function);
                    Built::new(function, bytes, #[inline(always)] |function, &key| function.get(key) as u64)
                }
                let peer = |name, build| Contender::<Self> { name, family: Family::Numbering, parallel: true, build };
                vec![peer("1 bit, sux", |work| sux(work, 1)), peer("20 bits, sux", |work| sux(work, 20))]
            }

            fn numberings() -> Vec<Contender<Self>> {
                let peer = |name, build| Contender::<Self> { name, family: Family::Numbering, parallel: true, build };
                vec![
                    peer("sux PHastR default", phastr!($class, Box<[u8]>, PHastRBuilder::default(), |mphf| mphf)),
                    peer("sux PHastR, buckets of 4.5", phastr!($class, Box<[u8]>, PHastRBuilder::default().bucket_size(4.5), |mphf| mphf)),
                    peer("sux PHastR, 10-bit seeds", phastr!(
                        $class,
                        BitFieldVec<Box<[usize]>>,
                        PHastRBuilder::default().seed_bits(10).log2_slice_len(11).bucket_size(5.75),
                        |mphf| TryIntoUnaligned::try_into_unaligned(mphf).expect("ten bits fit")
                    )),
                    peer("ptr_hash default", ptr_hash!(DefaultPtrHash<$hasher, $key>, PtrHashParams::default())),
                    peer("ptr_hash balanced", ptr_hash!(CompactPtrHash<$hasher, $key>, PtrHashParams::default_balanced())),
                    peer("ptr_hash compact", ptr_hash!(CompactPtrHash<$hasher, $key>, PtrHashParams::default_compact())),
                    peer("ptr_hash fast (not minimal)", ptr_hash!(FastPtrHash<$hasher, $key>, PtrHashParams::default())),
                    peer("lexindex", lexindex),
                    peer("boomphf", boomphf),
                ]
            }
        }
    };
}

/// ptr_hash's own XXH3 hasher is the streaming one, which is slow for short keys.
#[derive(Clone)]
struct OneShot;

impl ptr_hash::hash::KeyHasher<&str> for OneShot {
    type H = u64;

    fn hash(key: &&str, seed: u64) -> u64 {
        xxhash_rust::xxh3::xxh3_64_with_seed(key.as_bytes(), seed)
    }
}

peer_key!(u64, u64, FastIntHash);
peer_key!(&'static str, str, OneShot);
