//! What a save may replace, and who can read the result.

use std::fs;

use retrieval::{ErrorKind, Filter, Function, Map, Options};

use crate::files::names;

#[test]
fn only_a_fusefn_file_or_an_empty_one_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    let save = |route| match route {
        0 => Filter::build(["a"]).unwrap().save(&path),
        1 => Filter::<str>::builder(Options::new()).unwrap().finish_to(&path).map(drop),
        _ => Map::<str>::builder(Options::new()).unwrap().finish_to(&path).map(drop),
    };
    for route in 0..3 {
        for content in [&b"apple\t3\n"[..], b"\n", b"\x89FUSE"] {
            fs::write(&path, content).unwrap();
            let error = save(route).unwrap_err().to_string();
            assert!(error.contains("not a fusefn file") && error.contains("remove it"), "{error}");
            assert_eq!(fs::read(&path).unwrap(), content);
        }
        // A file that is damaged, or from a later release, is ours too.
        for content in [&b""[..], b"\x89FUSEFN\n\x07"] {
            fs::write(&path, content).unwrap();
            save(route).unwrap();
        }
        let (saved, writable) = (fs::read(&path).unwrap(), path.metadata().unwrap().permissions());
        let mut read_only = writable.clone();
        read_only.set_readonly(true);
        fs::set_permissions(&path, read_only).unwrap();
        assert!(save(route).unwrap_err().to_string().contains("read-only"));
        assert_eq!((fs::read(&path).unwrap(), names(folder.path())), (saved, vec!["f".into()]));
        fs::set_permissions(&path, writable).unwrap();
    }
}

#[test]
fn too_few_distinct_keys_leave_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    let build = |keys: &[u64]| {
        let mut builder = Filter::builder(Options::new().min_keys(3)).unwrap();
        builder.extend(keys).unwrap();
        builder.finish_to(&path)
    };
    build(&[1, 2, 3]).unwrap();
    let error = build(&[7, 8, 7, 8]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::TooFewKeys { keys: 2, .. }), "{error}");
    assert_eq!(Filter::<u64>::load(&path).unwrap().len(), 3);
}

#[test]
fn a_failed_build_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    let old = Filter::build(["old"]).unwrap();
    old.save(&path).unwrap();
    let mut builder = Function::builder(Options::new()).unwrap();
    builder.extend([("a", 1), ("a", 2)]).unwrap();
    assert!(builder.finish_to(&path).is_err());
    assert_eq!(
        (fs::read(&path).unwrap(), names(folder.path())),
        (old.as_bytes().to_vec(), vec!["f".to_string()])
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

#[cfg(target_os = "linux")]
#[test]
fn a_new_file_takes_over_who_may_read_the_old_one() {
    use std::os::unix::fs::{MetadataExt, chown};

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const ACL: &str = "system.posix_acl_access";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    fs::write(&path, "").unwrap();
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
