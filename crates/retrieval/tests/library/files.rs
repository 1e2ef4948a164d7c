//! The ways of opening.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use retrieval::{
    Answer, ErrorKind, Filter, Function, Image, Kind, Labels, MapOptions, Mphf, Options,
};

use crate::{checked_function, sequence, value_of};

pub fn names(folder: &std::path::Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn every_way_of_opening_gives_the_same_answers() {
    let (folder, keys) = (tempfile::tempdir().unwrap(), sequence(3000));
    let (path, built) = (folder.path().join("f.fuse"), checked_function(Options::new(), &keys, 16));
    built.save(&path).unwrap();
    let every_option = MapOptions::new().populate(true).random(true).lock(cfg!(unix));
    // SAFETY: nothing writes to the file.
    let (mapped, locked) =
        unsafe { (Function::mmap(&path), Function::mmap_with(&path, every_option)) };
    let through_serde = serde_json::from_str(&serde_json::to_string(&built).unwrap()).unwrap();
    for opened in [
        Function::<u64>::load(&path),
        mapped,
        locked,
        Function::from_bytes(fs::read(&path).unwrap()),
        Ok(through_serde),
        Ok(bincode::deserialize(&bincode::serialize(&built).unwrap()).unwrap()),
    ] {
        let (opened, keys) = (opened.unwrap(), &keys);
        std::thread::scope(|scope| {
            scope
                .spawn(move || {
                    assert!(keys.iter().all(|&key| opened.get(key) == value_of(key, 16)))
                })
                .join()
        })
        .unwrap();
    }
    for offset in 0..9 {
        let shifted = [&vec![0; offset], built.as_bytes()].concat();
        let borrowed = Function::<u64, _>::from_slice(&shifted[offset..]).unwrap();
        assert!(keys.iter().all(|&key| borrowed.get(key) == value_of(key, 16)));
    }
    assert_eq!(names(folder.path()), ["f.fuse"]);
}

#[test]
fn streaming_to_a_file_gives_the_same_bytes() {
    let (folder, options) = (tempfile::tempdir().unwrap(), Options::new().check_bits(7));
    let mut builder = Mphf::builder(options.clone()).unwrap();
    builder.extend(0..100_000).unwrap();
    let info = builder.finish_to(folder.path().join("m")).unwrap();
    let expected = Mphf::build_with(options, 0..100_000).unwrap();
    assert_eq!(info, expected.info());
    assert!(fs::read(folder.path().join("m")).unwrap() == expected.as_bytes());
}

#[test]
fn a_container_that_changes_its_answer_is_asked_once() {
    struct Fickle(Vec<u8>, AtomicUsize);
    impl AsRef<[u8]> for Fickle {
        fn as_ref(&self) -> &[u8] {
            if self.1.fetch_add(1, Ordering::Relaxed) == 0 { &self.0 } else { &[] }
        }
    }
    let bytes = Function::build([("a", 77)]).unwrap().as_bytes().to_vec();
    let function = Function::<str>::from_bytes(Fickle(bytes, AtomicUsize::new(0))).unwrap().clone();
    assert_eq!(function.get("a"), 77);
    function.verify().unwrap();
}

#[test]
fn a_mapping_outlives_the_replacement_of_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    Function::build((0..50_000).map(|key| (key, key))).unwrap().save(&path).unwrap();
    // SAFETY: `save` replaces the file and does not write to it.
    let old = unsafe { Function::<u64>::mmap(&path) }.unwrap();
    let new = Function::build([(1, 5)]).unwrap();
    let saved = new.save(&path);
    assert!((0..50_000).all(|key| old.get(key) == key));
    if let Err(error) = saved {
        assert!(cfg!(windows) && error.to_string().contains("may be mapped"), "{error}");
        assert!(fs::read(&path).unwrap() == old.as_bytes() && names(folder.path()) == ["f"]);
        drop(old);
        new.save(&path).unwrap();
    }
    assert_eq!(Function::<u64>::load(&path).unwrap().get(1), 5);
}

#[cfg(all(unix, target_pointer_width = "32"))]
#[test]
fn a_file_beyond_the_addresses_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    Filter::build(["a"]).unwrap().save(&path).unwrap();
    // The second length is the true one again, if its high bits are dropped.
    for length in [1 << 31, (1 << 32) + path.metadata().unwrap().len()] {
        fs::File::options().write(true).open(&path).unwrap().set_len(length).unwrap();
        // SAFETY: nothing writes to the file.
        for opened in [Image::load(&path), unsafe { Image::mmap(&path) }] {
            let message = format!("f: a file of {length} bytes is too large for a 32-bit program");
            assert!(opened.unwrap_err().to_string().ends_with(&message));
        }
    }
}

#[test]
fn the_wrong_kind_or_key_type_says_what_the_file_holds() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    Labels::build([(7, "seven")]).unwrap().save(&path).unwrap();
    let error = Filter::<u64>::load(&path).unwrap_err();
    assert_eq!(
        error.to_string(),
        format!("{}: the file holds a function with labels, not a filter", path.display())
    );
    let error = Labels::<str>::load(&path).unwrap_err();
    assert!(
        error.to_string().contains("key type is u64, so it takes no str keys: give it integers")
    );

    let image = Image::load(&path).unwrap();
    assert_eq!(
        (image.info().kind, image.answer(7).unwrap()),
        (Kind::Labels, Answer::Label("seven"))
    );
    assert!(matches!(image.answer("7").unwrap_err().kind(), ErrorKind::WrongKeyType { .. }));
    assert!(image.answer_many(&["7"], &mut [Answer::Absent]).is_err());
}

#[test]
fn a_reader_gives_one_structure_after_another_and_checks_each() {
    let (mphf, filter) =
        (retrieval::Mphf::build(0..5000).unwrap(), retrieval::Filter::build(["a"]).unwrap());
    let both = [mphf.as_bytes(), filter.as_bytes(), b"rest"].concat();
    let mut reader = &both[..];
    assert_eq!(
        retrieval::Mphf::<u64>::from_reader(&mut reader).unwrap().as_bytes(),
        mphf.as_bytes()
    );
    assert!(
        retrieval::Filter::<str>::from_reader(&mut reader).unwrap().contains("a")
            && reader == b"rest"
    );

    let mut changed = both.clone();
    changed[200] ^= 1;
    for (bytes, message) in [
        (&both[..60], "in its header"),
        (&both[..300], "it has 300 bytes"),
        (&changed, "checksum"),
        (b"", "not a fusefn"),
    ] {
        let error = retrieval::Image::from_reader(bytes).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn an_error_from_verify_names_the_mapped_file() {
    let (folder, mut bytes) = (
        tempfile::tempdir().unwrap(),
        retrieval::Mphf::build(0..5000).unwrap().as_bytes().to_vec(),
    );
    let path = folder.path().join("numbers.fuse");
    bytes[200] ^= 1;
    std::fs::write(&path, &bytes).unwrap();
    // SAFETY: no one else knows the file.
    let (by_path, by_handle) = unsafe {
        let file = std::fs::File::open(&path).unwrap();
        (
            retrieval::Mphf::<u64>::mmap(&path).unwrap(),
            retrieval::Mphf::<u64>::mmap_file(&file, Default::default()).unwrap(),
        )
    };
    assert_eq!(by_path.clone().verify().unwrap_err().path(), Some(&*path));
    assert!(by_handle.as_bytes() == bytes && by_handle.verify().unwrap_err().path().is_none());
}
