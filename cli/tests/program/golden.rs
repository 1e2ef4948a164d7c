//! The files of earlier releases open whole, and give the answers that they gave then.

use std::path::Path;

use retrieval::Image;

use crate::Folder;

#[test]
fn every_golden_file_gives_its_answers() {
    let (golden, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../testdata/golden"), Folder::new());
    let mut seen = std::collections::HashSet::new();
    for entry in walkdir::WalkDir::new(golden) {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|extension| extension != "fuse") {
            continue;
        }
        let info = Image::load(&path).unwrap().info();
        seen.insert((info.kind, info.layout, info.key_type));
        let expected = std::fs::read_to_string(path.with_extension("tsv")).unwrap();
        folder.write("f", std::fs::read(&path).unwrap());
        let answers = folder
            .pipe(&expected, "query f --keys - --format tsv --no-header --key 1 --with-keys")
            .succeeds();
        assert!(answers.stdout == expected, "{}", path.display());
    }
    // A function and labels take eight layouts, a filter and an index seven, a phf five and an mphf three.
    // Each has three key types. Then come four of maps, four of typed values, three of k-mers and six of hashes.
    assert_eq!(seen.len(), (2 * 8 + 2 * 7 + 5 + 3) * 3 + 4 + 4 + 3 + 6);
}
