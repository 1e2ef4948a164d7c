#![no_main]

use std::io::Write;

use flate2::write::GzEncoder;
use fusefn_fuzz::{is_plain, read};

const FLAGS: [&str; 8] = [
    "",
    "--encoding utf-16",
    "--encoding shift_jis",
    "--encoding windows-1252",
    "--encoding utf-8",
    "--format u64le",
    "--format u64le --value-bytes 3",
    "--format binary --key-bytes 5 --value-bytes 1",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [schema, flags, content @ ..] = data else { return };
    let flags = FLAGS[usize::from(*flags) % FLAGS.len()];
    let records = read(content, flags, *schema);
    if flags.is_empty() && is_plain(content) {
        let text = format!("\u{FEFF}{}", String::from_utf8_lossy(content));
        let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
        let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(&utf16).expect("room in memory");
        assert_eq!(read(&gzip.finish().expect("room in memory"), flags, *schema), records);
    }
});
