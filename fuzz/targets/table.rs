#![no_main]

use fusefn_fuzz::{is_plain, read};

const FORMATS: [&str; 6] =
    ["", "--format text", "--format tsv", "--format csv", "-d whitespace", "--format csv -d space"];
const COLUMNS: [&str; 6] =
    ["", "--key 1", "--key 2 --value 1", "--key id", "--key id --value n", "--key 3 --value 3"];
const ROWS: [&str; 7] =
    ["", "--header", "--no-header", "--skip 1", "--skip 3 --header", "--trim", "--unescape"];
const LINES: [&str; 4] = ["", "--comment #", "--keep-blank", "--comment // --keep-blank"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [schema, flags, content @ ..] = data else { return };
    let at = usize::from(*flags);
    let flags =
        [FORMATS[at % 6], COLUMNS[at / 6 % 6], ROWS[at / 36 % 7], LINES[usize::from(schema / 64)]]
            .join(" ");
    let records = read(content, &flags, *schema);
    // Within quotes or after a backslash, a line end is a part of the key.
    if is_plain(content) && !content.contains(&b'"') && !content.contains(&b'\\') {
        let windows = Vec::from_iter(content.split(|&byte| byte == b'\n')).join(&b"\r\n"[..]);
        assert_eq!(read(&windows, &flags, *schema), records);
    }
});
