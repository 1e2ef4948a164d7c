//! The header in include/ is the one that the source gives.

use std::path::Path;

use retrieval::{KeyType, Kind};

#[test]
fn the_header_is_up_to_date() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    let (mut generated, path) = (Vec::new(), folder.join("include/fusefn.h"));
    bindings.generate().unwrap().write(&mut generated);
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == generated, "its first lines say how to regenerate it");
}

#[test]
fn every_kind_and_key_type_has_its_constant() {
    let kinds = Kind::ALL.iter().map(|&kind| format!("FUSEFN_{kind} {}", kind as u8));
    let key_types = KeyType::ALL.map(|each| format!("FUSEFN_KEY_{each} {}", each as u8));
    for constant in kinds.chain(key_types).map(|constant| constant.to_uppercase()) {
        assert!(
            include_str!("../include/fusefn.h").contains(&format!("#define {constant}\n")),
            "{constant}"
        );
    }
}

#[test]
fn the_header_has_the_version_of_the_library() {
    let parts = ["MAJOR", "MINOR", "PATCH"].into_iter().zip(env!("CARGO_PKG_VERSION").split('.'));
    for (part, number) in parts {
        let line = format!("#define FUSEFN_VERSION_{part} {number}\n");
        assert!(include_str!("../include/fusefn.h").contains(&line), "{line}");
    }
}
