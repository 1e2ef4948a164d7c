//! Parquet's logical types, and its odd and damaged files.

use std::sync::Arc;

use parquet::data_type::{
    ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
};
use parquet::file::metadata::{
    ParquetMetaDataReader, ParquetMetaDataWriter, RowGroupMetaData, RowGroupMetaDataBuilder,
};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use retrieval::Labels;

use crate::{Folder, filter};

/// A file in which every column has the same `values`.
fn table<T: DataType>(fields: &str, values: &[T::T]) -> Vec<u8> {
    let schema = parse_message_type(&format!("message m {{ {fields} }}")).unwrap();
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    while let Some(mut column) = group.next_column().unwrap() {
        column.typed::<T>().write_batch(values, None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

fn column<T: DataType>(field: &str, values: &[T::T]) -> Vec<u8> {
    table::<T>(&format!("required {field};"), values)
}

/// The same pages under a footer whose one row group is changed.
fn with_footer(file: &[u8], change: fn(RowGroupMetaData) -> RowGroupMetaDataBuilder) -> Vec<u8> {
    let length = u32::from_le_bytes(file[file.len() - 8..][..4].try_into().unwrap()) as usize;
    let (pages, footer) = file[..file.len() - 8].split_at(file.len() - 8 - length);
    let metadata = ParquetMetaDataReader::decode_metadata(footer).unwrap();
    let group = change(metadata.row_group(0).clone()).build().unwrap();
    let (mut file, metadata) =
        (pages.to_vec(), metadata.into_builder().set_row_groups(vec![group]).build());
    ParquetMetaDataWriter::new(&mut file, &metadata).finish().unwrap();
    file
}

#[test]
fn each_type_as_a_key_and_as_a_label() {
    let folder = Folder::new();
    let fixed =
        |field, bytes: &[u8]| column::<FixedLenByteArrayType>(field, &[bytes.to_vec().into()]);
    for (file, text) in [
        (column::<Int32Type>("int32 c (DATE)", &[11_016]), "2000-02-29"),
        (column::<Int32Type>("int32 c (DATE)", &[-1]), "1969-12-31"),
        (column::<Int32Type>("int32 c (TIME_MILLIS)", &[3_723_500]), "01:02:03.5"),
        (
            column::<Int64Type>("int64 c (TIMESTAMP_MICROS)", &[86_401_000_000]),
            "1970-01-02 00:00:01",
        ),
        (column::<Int32Type>("int32 c (DECIMAL(9,2))", &[-5]), "-0.05"),
        (column::<Int32Type>("int32 c (UINT_32)", &[-1]), "4294967295"),
        (column::<FloatType>("float c", &[0.1]), "0.1"),
        (column::<DoubleType>("double c", &[2.5]), "2.5"),
        (fixed("fixed_len_byte_array(2) c (FLOAT16)", &[0x66, 0x2E]), "0.1"),
        (
            fixed("fixed_len_byte_array(16) c (DECIMAL(38,0))", &(1i128 << 64).to_be_bytes()),
            "18446744073709551616",
        ),
        (
            fixed("fixed_len_byte_array(16) c (UUID)", &Vec::from_iter(0..16)),
            "00010203-0405-0607-0809-0a0b0c0d0e0f",
        ),
    ] {
        folder.assert_builds(&filter([text]), "filter", "t", &file);
        let labels = Labels::build([(text, text)]).unwrap();
        folder.assert_builds(
            labels.as_bytes(),
            "function --values label --key c --value c",
            "t",
            file,
        );
    }
}

#[test]
fn floats_that_are_no_keys() {
    let folder = Folder::new();
    for number in [f64::NAN, 2f64.powi(53) + 2.0] {
        folder.write("t", column::<DoubleType>("double c", &[1.0, number]));
        folder.run("build filter t -o out").fails(1, &["t: record 2"]);
    }
}

#[test]
fn what_a_column_could_also_be_is_said() {
    let folder = Folder::new();
    folder
        .assert_builds(&filter(["7"]), "filter", "t", column::<Int64Type>("int64 c", &[7]))
        .says(&["--key-type u64"]);
    folder.write("t", column::<ByteArrayType>("binary c", &["00ff00ff00ff00ff".into()]));
    folder.run("build filter t -o out --key-type hex").fails(1, &["--encoding utf-8"]);
    folder.run("build filter t -o out --key-type hex --encoding utf-8").succeeds().warns(0);
    assert_eq!(folder.stdout("query out 00ff00ff00ff00ff"), "true\n");
}

#[test]
fn a_number_counts_the_columns_at_the_top() {
    let fields =
        "required group pair { required int32 a; required int32 b; } required int32 day (DATE);";
    let (folder, file) = (Folder::new(), table::<Int32Type>(fields, &[1]));
    folder.assert_builds(&filter(["1970-01-02"]), "filter --key 2", "t", &file);
    folder.assert_builds(&filter(["1"]), "filter --key pair.b", "t", &file);
    folder.run("build filter t -o out --key 1").fails(1, &["struct", "pair.a"]);
}

#[test]
fn footers_of_old_writers_and_damaged_ones() {
    let (folder, file) = (Folder::new(), column::<Int32Type>("int32 c", &[1, 2, 3]));
    let old = with_footer(&file, |group| {
        let chunk = group.column(0).clone();
        let start = chunk.dictionary_page_offset().unwrap();
        let chunk =
            chunk.into_builder().set_dictionary_page_offset(Some(0)).set_data_page_offset(start);
        group.into_builder().set_column_metadata(vec![chunk.build().unwrap()])
    });
    folder.assert_builds(&filter(["1", "2", "3"]), "filter", "t", old);
    folder.write("t", with_footer(&file, |group| group.into_builder().set_num_rows(2)));
    folder.run("build filter t -o out").fails(1, &["damaged", "rows"]);
}
