#![no_main]

use fusefn_fuzz::{is_plain, read};

const FORMATS: [&str; 6] =
    ["", "--format text", "--format tsv", "--format csv", "-d whitespace", "--format csv -d space"];
const COLUMNS: [&str; 8] = [
    "",
    "--key 1",
    "--key 2 --value 1",
    "--key id",
    "--key id --value n",
    "--key 3 --key 1",
    "--key 2-",
    "--value 2-",
];
const ROWS: [&str; 8] = [
    "",
    "--header",
    "--no-header",
    "--skip 1",
    "--skip 3 --header",
    "--trim",
    "--unescape",
    "--missing skip",
];
const LINES: [&str; 4] = ["", "--comment #", "--keep-blank", "--verbatim"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [schema, format, flags, content @ ..] = data else { return };
    let (format, at) = (FORMATS[usize::from(*format) % 6], usize::from(*flags));
    let flags = [format, COLUMNS[at % 8], ROWS[at / 8 % 8], LINES[at / 64]].join(" ");
    let records = read(content, &flags, *schema);
    // Within quotes or after a backslash, a line end is a part of the key.
    if is_plain(content) && !content.contains(&b'"') && !content.contains(&b'\\') {
        let windows = Vec::from_iter(content.split(|&byte| byte == b'\n')).join(&b"\r\n"[..]);
        assert_eq!(read(&windows, &flags, *schema), records);
    }
});
