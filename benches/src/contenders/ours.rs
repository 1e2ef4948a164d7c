use retrieval::kind::{self, KeysOnly, Lookup};
use retrieval::{Filter, Function, Hashed, Key, Labels, Mphf, Options, Profile, Structure};

use super::{BATCH, Built, Contender, Family, Query, sum};
use crate::keys::Workload;

fn contender<K>(
    name: &'static str,
    family: Family,
    build: fn(&Workload<K>) -> Built<K>,
) -> Contender<K> {
    Contender { name, family, parallel: true, build }
}

pub fn functions<K: Key + Sync>() -> Vec<Contender<K>> {
    vec![
        contender("fusefn fast", Family::Function, |work| {
            function(work, Options::new().profile(Profile::Fast))
        }),
        contender("fusefn balanced", Family::Function, |work| function(work, Options::new())),
        contender("fusefn arity 4", Family::Function, |work| {
            function(work, Options::new().arity(4))
        }),
        contender("fusefn arity 5", Family::Function, |work| {
            function(work, Options::new().arity(5))
        }),
        contender("fusefn compact", Family::Function, |work| {
            function(work, Options::new().profile(Profile::Compact))
        }),
        contender("fusefn Filter fast", Family::Filter, |work| filter(work, Profile::Fast)),
        contender("fusefn Filter balanced", Family::Filter, |work| filter(work, Profile::Balanced)),
        contender("fusefn Filter compact", Family::Filter, |work| filter(work, Profile::Compact)),
    ]
}

pub fn numberings<K: Key + Sync>() -> Vec<Contender<K>> {
    vec![
        contender("fusefn Mphf fast", Family::Numbering, |work| {
            numbering::<kind::Mphf, K>(work, Options::new().profile(Profile::Fast))
        }),
        contender("fusefn Mphf balanced", Family::Numbering, |work| {
            numbering::<kind::Mphf, K>(work, Options::new())
        }),
        contender("fusefn Mphf compact", Family::Numbering, |work| {
            numbering::<kind::Mphf, K>(work, Options::new().profile(Profile::Compact))
        }),
        contender("fusefn Phf fast", Family::Numbering, |work| {
            numbering::<kind::Phf, K>(work, Options::new().profile(Profile::Fast))
        }),
        contender("fusefn Phf balanced", Family::Numbering, |work| {
            numbering::<kind::Phf, K>(work, Options::new())
        }),
        contender("fusefn Phf compact", Family::Numbering, |work| {
            numbering::<kind::Phf, K>(work, Options::new().profile(Profile::Compact))
        }),
        contender("fusefn Mphf arity 3", Family::Numbering, |work| {
            numbering::<kind::Mphf, K>(work, Options::new().arity(3))
        }),
    ]
}

/// Perfect hashes that take the integer keys, which are random, as their own hashes.
pub fn ready() -> Vec<Contender<u64>> {
    fn hashes(keys: &[u64]) -> &[Hashed] {
        // SAFETY: a `Hashed` is a transparent wrapper of a `u64`.
        unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), keys.len()) }
    }
    fn mphf(work: &Workload<u64>, profile: Profile) -> Built<u64> {
        let mphf = Mphf::build_from_slice(Options::new().profile(profile), hashes(&work.keys));
        let Built { bytes, single, batch } =
            lookup(mphf.expect("the keys are distinct"), |number| number as u64);
        let of_integers =
            |query: Query<Hashed>| Box::new(move |keys: &[u64]| query(hashes(keys))) as _;
        Built { bytes, single: of_integers(single), batch: batch.map(of_integers) }
    }
    vec![
        contender("fusefn Hashed Mphf fast", Family::Numbering, |work| mphf(work, Profile::Fast)),
        contender("fusefn Hashed Mphf balanced", Family::Numbering, |work| {
            mphf(work, Profile::Balanced)
        }),
    ]
}

pub fn others<K: Key + Sync>() -> Vec<Contender<K>> {
    vec![
        contender("1 bit, fast", Family::Numbering, |work| of_width(work, Profile::Fast, 1)),
        contender("1 bit, balanced", Family::Numbering, |work| {
            of_width(work, Profile::Balanced, 1)
        }),
        contender("1 bit, compact", Family::Numbering, |work| of_width(work, Profile::Compact, 1)),
        contender("20 bits, fast", Family::Numbering, |work| of_width(work, Profile::Fast, 20)),
        contender("20 bits, balanced", Family::Numbering, |work| {
            of_width(work, Profile::Balanced, 20)
        }),
        contender("20 bits, compact", Family::Numbering, |work| {
            of_width(work, Profile::Compact, 20)
        }),
        contender("64 bits, balanced", Family::Numbering, |work| {
            of_width(work, Profile::Balanced, 64)
        }),
        contender("64 bits, compact", Family::Numbering, |work| {
            of_width(work, Profile::Compact, 64)
        }),
        contender("Function, 8 bits and 8 check bits", Family::Function, checked),
        contender("Index", Family::Numbering, |work| {
            numbering::<kind::Index, K>(work, Options::new())
        }),
        contender("Labels, 256 of them", Family::Numbering, labels),
    ]
}

fn function<K: Key + Sync>(work: &Workload<K>, options: Options) -> Built<K> {
    let function = Function::build_from_slices(options, &work.keys, &work.values);
    lookup(function.expect("the keys are distinct"), |value| value)
}

fn of_width<K: Key + Sync>(work: &Workload<K>, profile: Profile, bits: u32) -> Built<K> {
    let values = work.values_of_width(bits);
    let function =
        Function::build_from_slices(Options::new().profile(profile), &work.keys, &values);
    lookup(function.expect("the keys are distinct"), |value| value)
}

fn numbering<T, K: Key + Sync>(work: &Workload<K>, options: Options) -> Built<K>
where
    T: KeysOnly + for<'a> Lookup<Answer<'a> = usize>,
{
    let structure = Structure::<T, _>::build_from_slice(options, &work.keys);
    lookup(structure.expect("the keys are distinct"), |number| number as u64)
}

fn labels<K: Key + Sync>(work: &Workload<K>) -> Built<K> {
    let names: Vec<String> = (0..256).map(|number| format!("label {number}")).collect();
    let mut builder = Labels::builder(Options::new()).expect("valid options");
    for (keys, values) in work.keys.chunks(1 << 20).zip(work.values.chunks(1 << 20)) {
        let labels: Vec<&str> = values.iter().map(|&value| &*names[usize::from(value)]).collect();
        builder.extend_from_slices(keys, &labels).expect("room for the keys");
    }
    lookup(builder.finish().expect("the keys are distinct"), |label| label.len() as u64)
}

pub(super) fn lookup<T: Lookup, K: Key>(
    structure: Structure<T, K::Class>,
    number: impl Fn(T::Answer<'_>) -> u64 + Copy + Send + 'static,
) -> Built<K> {
    let bytes = structure.info().bytes;
    Built::batched(
        structure,
        bytes,
        #[inline(always)]
        move |structure, key| number(structure.get(key)),
        move |structure, keys| {
            let answers = &mut [T::Answer::default(); BATCH][..keys.len()];
            structure.get_many(keys, answers);
            sum(answers.iter().map(|&answer| number(answer)))
        },
    )
}

fn checked<K: Key + Sync>(work: &Workload<K>) -> Built<K> {
    let function =
        Function::build_from_slices(Options::new().check_bits(8), &work.keys, &work.values)
            .expect("the keys are distinct");
    let bytes = function.info().bytes;
    Built::batched(
        function,
        bytes,
        #[inline(always)]
        |function, key| function.get_checked(key).unwrap_or(0),
        |function, keys| {
            let answers = &mut [None; BATCH][..keys.len()];
            function.get_many_checked(keys, answers);
            sum(answers.iter().map(|answer| answer.unwrap_or(0)))
        },
    )
}

fn filter<K: Key + Sync>(work: &Workload<K>, profile: Profile) -> Built<K> {
    let filter = Filter::build_from_slice(Options::new().profile(profile), &work.keys)
        .expect("room for the keys");
    let bytes = filter.info().bytes;
    Built::batched(
        filter,
        bytes,
        #[inline(always)]
        |filter, key| filter.contains(key).into(),
        |filter, keys| {
            let answers = &mut [false; BATCH][..keys.len()];
            filter.get_many(keys, answers);
            sum(answers.iter().map(|&answer| answer.into()))
        },
    )
}
