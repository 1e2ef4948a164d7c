//! Reading the pages of one column in one row group, with allowances for old writers.

use std::fs::File;
use std::sync::Arc;

use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

pub fn reader(file: &Arc<File>, chunk: &ColumnChunkMetaData, rows: usize) -> Result<ColumnReader> {
    // Old writers give an offset of 0 where they mean none. The file's magic is there, and no page.
    let offset = chunk.dictionary_page_offset().filter(|&offset| offset > 0);
    let chunk = chunk.clone().into_builder().set_dictionary_page_offset(offset).build()?;
    let pages = SerializedPageReader::new(file.clone(), &chunk, rows, None)?;
    Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(FilledPages(pages))))
}

/// The library takes a page without values for the end of its column, so those are left out.
struct FilledPages(SerializedPageReader<File>);

impl Iterator for FilledPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.0.find(|page| {
            !page.as_ref().is_ok_and(|page| page.is_data_page() && page.num_values() == 0)
        })
    }
}

impl PageReader for FilledPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }
}
