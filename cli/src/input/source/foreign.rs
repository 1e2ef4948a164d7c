//! Well-known formats that cannot be read.

/// What to do with a stream that starts like this, if it is such a format.
pub fn advice(start: &[u8]) -> Option<&'static str> {
    Some(match start[..] {
        [b'P', b'K', 3, 4, ..] => "it is a zip archive or a workbook: unzip it, or save it as CSV",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "it is an Office document: save it as CSV",
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
            "it is compressed with xz: pipe it through `xz -dc`"
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..] => {
            "it is compressed with bzip2: pipe it through `bzip2 -dc`"
        }
        [b'7', b'z', 0xBC, 0xAF, ..] => "it is a 7z archive: pipe it through `7z x -so`",
        [4, 0x22, 0x4D, 0x18, ..] => "it is compressed with lz4: pipe it through `lz4 -dc`",
        [0x89, b'F', b'U', b'S', b'E', b'F', b'N', ..] => {
            "it is a fusefn file, which holds no keys"
        }
        _ if start
            .get(257..265)
            .is_some_and(|magic| magic == b"ustar\x0000" || magic == b"ustar  \0") =>
        {
            "it is a tar archive: unpack it, and give the folder"
        }
        _ => return None,
    })
}
