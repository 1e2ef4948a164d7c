//! Saving and the ways of opening.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use retrieval::{
    Answer, ErrorKind, Filter, Function, Image, Kind, Labels, MapOptions, Mphf, Options,
};

use crate::{checked_function, sequence, value_of};

fn names(folder: &std::path::Path) -> Vec<String> {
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
fn a_failed_build_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    fs::write(&path, "old").unwrap();
    let mut builder = Function::builder(Options::new()).unwrap();
    builder.extend([("a", 1), ("a", 2)]).unwrap();
    assert!(builder.finish_to(&path).is_err());
    assert_eq!(
        (fs::read(&path).unwrap(), names(folder.path())),
        (b"old".to_vec(), vec!["f".to_string()])
    );
    for bad in [folder.path().join("missing/f"), folder.path().into(), folder.path().join("new/")] {
        assert_eq!(Filter::build(["a"]).unwrap().save(&bad).unwrap_err().path(), Some(&*bad));
    }
}

#[cfg(unix)]
#[test]
fn saving_gives_ordinary_permissions_and_follows_links() {
    use std::os::unix::fs::PermissionsExt;
    let (folder, filter) = (tempfile::tempdir().unwrap(), Filter::build(["a"]).unwrap());
    let [ordinary, saved, link] =
        ["ordinary", "saved", "link"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&ordinary, "").unwrap();
    filter.save(&saved).unwrap();
    assert_eq!(mode(&saved), mode(&ordinary));

    fs::set_permissions(&ordinary, fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("ordinary", &link).unwrap();
    filter.save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!((mode(&ordinary), &fs::read(&ordinary).unwrap()[..]), (0o640, filter.as_bytes()));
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
        error.to_string().ends_with("the file's key type is u64, so it cannot answer str keys")
    );

    let image = Image::load(&path).unwrap();
    assert_eq!(
        (image.info().kind, image.answer(7).unwrap()),
        (Kind::Labels, Answer::Label("seven"))
    );
    assert!(matches!(image.answer("7").unwrap_err().kind(), ErrorKind::WrongKeyType { .. }));
    assert!(image.answer_many(&["7"], &mut [Answer::Absent]).is_err());
}

#[cfg(target_os = "linux")]
#[test]
fn a_new_file_takes_over_who_may_read_the_old_one() {
    use std::os::unix::fs::{MetadataExt, chown};

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const ACL: &str = "system.posix_acl_access";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    fs::write(&path, "old").unwrap();
    // The kernel's form of `user::rw-, user:4321:r--, group::---, mask::r--, other::---`.
    let entries =
        [(1u32, 6, u32::MAX), (2, 4, 4321), (4, 0, u32::MAX), (16, 4, u32::MAX), (32, 0, u32::MAX)];
    let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
    let list = Vec::from_iter([2].into_iter().chain(words).flat_map(u32::to_le_bytes));
    // Either may be refused here. Then the file keeps what it has, which must be taken over too.
    _ = setxattr(&path, ACL, &list, XattrFlags::empty());
    _ = chown(&path, Some(1234), Some(5678));
    let access = || {
        let (metadata, mut list) = (fs::metadata(&path).unwrap(), [0; 64]);
        _ = getxattr(&path, ACL, &mut list[..]);
        (metadata.uid(), metadata.gid(), metadata.mode(), list)
    };
    let before = access();
    Filter::build([1u64]).unwrap().save(&path).unwrap();
    assert_eq!(access(), before);
}
