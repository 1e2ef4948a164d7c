//! Writing a code: a record for each stage, and then the table of values.

use fusefn_query::ribbon::stages::{Record, TABLE_SLACK};

use super::code::{Code, Stage};

pub(super) fn encode(code: &Code) -> Vec<u8> {
    let (mut bytes, tabled) = (Vec::new(), code.tabled.len() as u64);
    for (index, &Stage { width, is_filter, symbol }) in code.stages.iter().enumerate() {
        let table_at = if is_filter { tabled } else { symbol.min(tabled) };
        let next = code.stages.get(index + 1).map_or(symbol, |next| next.symbol);
        let counted = code.base.wrapping_add(symbol).wrapping_sub(tabled);
        let record = Record {
            last_leaf: (next - symbol).wrapping_sub(1),
            offset: if is_filter { code.value_of(symbol) } else { counted },
            tabled: (tabled - table_at) as u32,
            table_at: table_at as u32,
            // A stage of no bits has no layers, and reads as zero at any width.
            width: width.max(1),
            is_filter,
        };
        bytes.extend(record.encode());
    }
    let entry_bytes = code.entry_bytes();
    code.tabled.iter().for_each(|value| bytes.extend(&value.to_le_bytes()[..entry_bytes]));
    bytes.extend([0; TABLE_SLACK]);
    bytes
}
