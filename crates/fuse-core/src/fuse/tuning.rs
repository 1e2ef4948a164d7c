//! The measured settings. `cargo run --release -p fusefn-core --example tune` prints [`TABLE`].
//!
//! They decide the bytes of new files, but a reader needs none of them.

use fusefn_query::fuse::shape::EdgeLayout;

use super::setting::Setting;

/// Row `i` of the table is for sets of 2^(i + `FIRST_ROW_LOG`) keys up to twice as many. Smaller sets take the first
/// row, and larger sets the last.
const FIRST_ROW_LOG: u32 = 4;

struct Column {
    lag: u8,
    /// The `segment_log` and `load` of a [`Setting`].
    rows: [(u8, u16); 20],
}

#[rustfmt::skip]
const TABLE: [Column; 7] = [
    // Paired, line_log 6
    Column { lag: 6, rows: [(4, 664), (4, 728), (4, 728), (4, 856), (5, 920), (6, 920), (7, 920), (8, 920), (8, 920), (9, 920), (9, 936), (10, 936), (11, 936), (11, 940), (12, 940), (13, 940), (13, 944), (13, 946), (13, 950), (13, 946)] },
    // Paired, line_log 7
    Column { lag: 6, rows: [(4, 664), (4, 728), (4, 728), (4, 856), (5, 920), (6, 920), (7, 920), (8, 920), (8, 920), (8, 952), (9, 936), (10, 936), (11, 936), (11, 940), (12, 940), (13, 940), (13, 944), (13, 958), (13, 954), (13, 956)] },
    // K3, line_log 0
    Column { lag: 13, rows: [(3, 600), (3, 728), (3, 920), (4, 920), (5, 856), (6, 856), (6, 856), (6, 872), (7, 872), (8, 904), (9, 904), (9, 904), (10, 904), (10, 908), (11, 908), (12, 908), (12, 910), (12, 912), (12, 916), (12, 914)] },
    // K4, line_log 0
    Column { lag: 12, rows: [(3, 600), (3, 728), (3, 984), (4, 984), (5, 984), (5, 968), (6, 968), (6, 968), (7, 968), (7, 964), (8, 964), (9, 980), (9, 968), (10, 964), (11, 968), (11, 972), (12, 976), (12, 972), (12, 974), (12, 974)] },
    // K5, line_log 0
    Column { lag: 11, rows: [(3, 600), (3, 728), (3, 792), (4, 984), (4, 984), (5, 920), (5, 984), (6, 968), (7, 984), (7, 984), (8, 968), (8, 968), (9, 980), (10, 984), (10, 984), (11, 988), (12, 984), (12, 992), (12, 990), (12, 988)] },
    // K6, line_log 0
    Column { lag: 18, rows: [(3, 600), (3, 728), (3, 792), (4, 856), (4, 984), (5, 984), (5, 936), (6, 952), (6, 956), (7, 956), (8, 976), (8, 980), (9, 980), (10, 988), (10, 984), (11, 984), (11, 984), (11, 992), (11, 992), (11, 990)] },
    // K7, line_log 0
    Column { lag: 18, rows: [(3, 600), (3, 728), (3, 792), (4, 856), (4, 984), (5, 984), (5, 920), (6, 952), (6, 956), (7, 956), (7, 960), (8, 980), (9, 980), (9, 980), (10, 984), (11, 992), (11, 992), (11, 992), (11, 992), (11, 992)] },
];

pub(super) fn setting(layout: EdgeLayout, line_log: u8, keys: u64) -> Setting {
    let short_lines = layout == EdgeLayout::Paired && line_log <= 6;
    let Column { lag, rows } = &TABLE[if short_lines { 0 } else { layout.span() as usize - 1 }];
    let row = keys.max(1).ilog2().saturating_sub(FIRST_ROW_LOG) as usize;
    let (segment_log, load) = rows[row.min(rows.len() - 1)];
    Setting { segment_log, load, lag: *lag }
}

/// How many cells per ten thousand keys a layer may spend on cuts. Mid-sized sets pay more, so that
/// they too can use several threads. The layouts that are chosen for their size pay least.
pub(super) fn cut_allowance(layout: EdgeLayout, keys: u64) -> u64 {
    match layout {
        EdgeLayout::Paired | EdgeLayout::K3 | EdgeLayout::K4 if keys < 4_000_000 => 70,
        EdgeLayout::Paired | EdgeLayout::K3 | EdgeLayout::K4 => 40,
        _ => 20,
    }
}

/// A load, in keys per thousand cells, at which the XOR system of a small layer has a solution more
/// often than not. It is a little below the orientability threshold.
pub(super) fn solvable_load(layout: EdgeLayout) -> u16 {
    match layout {
        EdgeLayout::K3 => 905,
        EdgeLayout::Paired => 950,
        EdgeLayout::K4 => 965,
        _ => 980,
    }
}

/// A setting and a number of cells with which a small layer peels whole, about four times in five.
/// Its segments are long, since in short ones two keys would often have the same edge.
pub(super) fn roomy(layout: EdgeLayout, keys: u64, usual: Setting) -> (Setting, u64) {
    let log = ((2 * keys.max(1).ilog2() + 5) / 3).saturating_sub(layout.span().saturating_sub(3));
    (Setting { segment_log: log.max(3) as u8, load: 1000, ..usual }, keys + keys / 3 + 16)
}

/// The usual setting with a lower load. Three cells a key are chosen for speed, so that layout gets the most
/// room that keeps it no larger than a fuse graph without bumping.
pub(super) fn relaxed(layout: EdgeLayout, keys: u64, usual: Setting) -> Setting {
    let lower = match (layout, keys) {
        (EdgeLayout::K3, ..11_500) => 58,
        (EdgeLayout::K3, ..12_500 | 32_768..55_000) => 40,
        (EdgeLayout::K3, ..200_000) => 24,
        (EdgeLayout::K3, ..500_000) => 16,
        (EdgeLayout::K3, ..4_000_000) => 7,
        (EdgeLayout::K4, 16_000..500_000) => 8,
        _ => 0,
    };
    Setting { load: usual.load - lower, ..usual }
}
