//! Well-known files that hold rows in another form, and how to convert each. Any other is refused as not being text.

pub const SPREADSHEET: &str = "it is a spreadsheet or another Office document: save it as CSV, or run `libreoffice --headless --convert-to csv FILE`";

pub const NUMPY_MAGIC: &[u8] = b"\x93NUMPY";

const ARROW: &str = "it is a Feather or Arrow file: convert it with `python -c \"import pyarrow.feather as f, pyarrow.parquet as p; p.write_table(f.read_table('FILE'), 'rows.parquet')\"`";
const ORC: &str = "it is an ORC file: convert it with `python -c \"import pyarrow.orc as o, pyarrow.parquet as p; p.write_table(o.read_table('FILE'), 'rows.parquet')\"`";
const TAR: &str = "it is a tar archive: unpack it with `tar -xf FILE`, and give the folder";
const SAM: &str = "it has aligned reads, as SAM, BAM or CRAM: pipe in `samtools fasta FILE`";
const PICKLE: &str = "it is a Python pickle: load it, and write it out with `json.dump`";
pub const NUMPY_ROWS: &str = "pipe in `python -c \"import json, numpy; [print(json.dumps(row, default=bytes.decode)) for row in numpy.load('FILE').tolist()]\"`, with --format jsonl";

/// Where each magic lies, its bytes, and what to tell the user.
const MAGICS: &[(usize, &[u8], &str)] = &[
    (0, b"\x89FUSEFN\n", "it is a fusefn file, which holds no keys"),
    (
        0,
        b"SQLite format 3\0",
        "it is an SQLite database: pipe in `sqlite3 -csv FILE 'SELECT key, value FROM TABLE'`, with --format csv",
    ),
    (
        8,
        b"DUCK@\0\0\0",
        "it is a DuckDB database: export it with `duckdb FILE -c \"COPY TABLE TO 'rows.parquet'\"`",
    ),
    (
        0,
        b"PGDMP\x01",
        "it is a PostgreSQL dump: restore it, and export with `psql -c '\\copy TABLE to rows.csv csv header'`",
    ),
    (0, b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", SPREADSHEET),
    (0, b"ARROW1\0\0", ARROW),
    (0, b"FEA1\0\0\0\0", ARROW),
    (0, b"Obj\x01", "it is an Avro file: pipe in `fastavro FILE`, with --format jsonl"),
    (
        0,
        b"\x89HDF\r\n\x1A\n",
        "it is an HDF5 file: export a dataset with `h5dump -d DATASET -b LE -o keys.bin FILE`",
    ),
    (
        0,
        b"RDX3\nX\n",
        "it is an R data file: load it, and export it with `write.csv(x, 'rows.csv', row.names = FALSE)`",
    ),
    (
        0,
        b"X\n\0\0\0",
        "it is an R data file: export it with `write.csv(readRDS('FILE'), 'rows.csv', row.names = FALSE)`",
    ),
    (0, b"\x80\x04\x95", PICKLE),
    (0, b"\x80\x05\x95", PICKLE),
    (0, b"BAM\x01", SAM),
    (0, b"CRAM\x03", SAM),
    (0, b"@HD\tVN:", SAM),
    (0, b"@SQ\tSN:", SAM),
    (
        0,
        b"PK\x07\x08",
        "it is a part of a split zip archive: join the parts with `zip -s 0 FILE --out whole.zip`",
    ),
    (0, b"%PDF-1.", "it is a PDF document: convert it with `pdftotext -layout FILE`"),
    (0, b"{\\rtf1", "it is an RTF document: save it as plain text, or run `pandoc -t plain FILE`"),
    (0, b"7z\xBC\xAF\x27\x1C", "it is a 7z archive: pipe it through `7z x -so`"),
    (0, b"Rar!\x1A\x07", "it is a RAR archive: pipe it through `unrar p -inul`"),
    (0, b"\x04\x22\x4D\x18", "it is compressed with lz4: pipe it through `lz4 -dc`"),
    (0, b"LZIP\x01", "it is compressed with lzip: pipe it through `lzip -dc`"),
    (0, b"\x89LZO\0", "it is compressed with lzop: pipe it through `lzop -dc`"),
    (0, b"\x1F\x9D", "it is compressed with compress: pipe it through `gzip -dc`"),
    (0, b"\xFF\x06\0\0sNaPpY", "it is compressed with Snappy: pipe it through `snzip -dc`"),
    (257, b"ustar\x0000", TAR),
    (257, b"ustar  \0", TAR),
];

/// What to do with a file that starts like this, if it is such a file. Raw records can start with anything, so if it
/// `is_binary` only a long magic counts.
pub fn advice(start: &[u8], is_binary: bool) -> Option<&'static str> {
    let has = |&&(at, magic, _): &&(usize, &[u8], &str)| {
        start.get(at..at + magic.len()) == Some(magic) && (!is_binary || magic.len() >= 6)
    };
    // These letters could start a word too.
    let is_orc = !is_binary && start.starts_with(b"ORC") && start.iter().any(|&byte| byte < b'\t');
    MAGICS.iter().find(has).map(|&(_, _, advice)| advice).or(is_orc.then_some(ORC))
}
