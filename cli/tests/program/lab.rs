use crate::Folder;

fn rows(arguments: &str) -> Vec<Vec<String>> {
    let text = Folder::new().stdout(&format!("lab {arguments} --format csv"));
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

#[test]
fn thresholds_are_those_of_the_papers() {
    let rows = rows("thresholds --precision 1e-3");
    let row = |k: &str, l: &str| rows.iter().find(|row| row[..2] == [k, l]).unwrap();
    assert_eq!([&row("3", "1")[2], &row("2", "2")[2]], ["0.9179352767", "0.8970118682"]);
    assert!(row("4", "1")[3].starts_with("0.7722"));
    assert!(number(&row("7", "1")[4]) < 0.99906 && 0.99906 < number(&row("7", "1")[5]));
}

#[test]
fn fuse_graphs_peel_where_plain_ones_do_not() {
    let rows = rows("peel --cells 100000 --trials 3 --loads 0.78,0.87,0.96");
    assert_eq!(
        rows,
        [
            ["0.78", "1.000", "1.000", "1.000"],
            ["0.87", "0.000", "1.000", "1.000"],
            ["0.96", "0.000", "0.000", "0.000"]
        ]
    );
}

#[test]
fn a_band_that_is_too_narrow_does_not_peel() {
    for bandwidth in [3, 100] {
        let rows =
            rows(&format!("peel --cells 20000 --trials 2 --loads 0.8 --bandwidth {bandwidth}"));
        assert_eq!(rows, [["0.8", "1.000", "1.000", "0.000"]]);
    }
}

#[test]
fn the_wave_runs_from_the_ends_to_the_middle() {
    let rows = rows("peel --wave --cells 200000");
    let halfway: Vec<f64> = rows[3 * 40..4 * 40].iter().map(|row| number(&row[2])).collect();
    assert!(halfway[2] < 0.01 && halfway[20] > 0.5 && halfway[37] < 0.01, "{halfway:?}");
}

#[test]
fn allocation_succeeds_below_the_threshold_alone() {
    let rows = rows("cuckoo --cells 10000 --trials 2 --loads 0.89,0.94");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| number(&row[2]))),
        [1., 1., 1., 1., 0., 0., 0., 0.]
    );
    assert!(rows[0][1] == "local search" && number(&rows[0][3]) < number(&rows[1][3]));
}

#[test]
#[ignore = "long"]
fn retrieval_says_which_rows_reproduce() {
    let rows = rows("retrieval --keys 200000");
    assert_eq!([&rows[0][2], &rows[0][6]], ["23.46", "reproduced"]);
    assert_eq!([&rows[3][2], &rows[3][6]], ["", "does not peel"]);
    assert!(rows[10][0] == "fusefn balanced" && number(&rows[10][2]) < 12.0);
    // No structure is smaller than its cells, and twenty chunks add little to those.
    for (row, load) in rows[6..9].iter().zip([0.91, 0.97, 0.9995]) {
        let beyond_cells = number(&row[2]) - 100.0 * (1.0 / load - 1.0);
        assert!((0.2..0.5).contains(&beyond_cells), "{row:?}");
    }
}

/// The reserve of Luby et al. with D = 150 has no cell, one and two, where an edge wants three.
#[test]
fn retrieval_ends_for_few_keys() {
    for keys in [1000, 23_000, 45_000] {
        let rows = rows(&format!("retrieval --keys {keys}"));
        assert!(rows.len() == 12 && rows[5][0].ends_with("D=150"));
        assert!(rows[6..9].iter().all(|row| number(&row[2]) > number(&row[1]) - 0.3), "{rows:?}");
    }
}

#[test]
fn fuse_tables_win_only_for_many_differences() {
    let rows = rows("iblt --differences 20000,100 --arity 4 --trials 6");
    let column = |at: usize| Vec::from_iter(rows.iter().map(|row| number(&row[at])));
    let (cells, bytes, rounds) = (column(5), column(6), column(7));
    assert_eq!([&rows[0][..2], &rows[3][..2]], [["100", "plain"], ["20000", "fuse"]]);
    assert!(cells[0] < cells[1] && cells[3] < cells[2] - 0.1 && rounds[3] > rounds[2], "{rows:?}");
    // Plain graphs with k = 4 peel up to a load of 0.7723.
    assert!((cells[2] - 1.0 / 0.7723).abs() < 0.02 && (bytes[2] - 13.0 * cells[2]).abs() < 0.1);
}

#[test]
fn tables_decode_just_when_they_have_room() {
    for (room, success) in [("0.9", "0.000"), ("2", "1.000")] {
        let rows = rows(&format!("iblt --differences 1001 --arity 4 --trials 5 --room {room}"));
        assert_eq!([&rows[0][4], &rows[1][4]], [success; 2]);
    }
}

#[test]
fn tables_plots_and_mistakes() {
    let folder = Folder::new();
    assert!(
        folder
            .stdout("lab peel --cells 1000 --loads 0.5")
            .starts_with("| load | plain | fuse  | banded |\n")
    );
    for experiment in [
        "cuckoo --cells 100 --loads 2",
        "peel --cells 100 --loads 0 --wave",
        "thresholds --precision 1",
        "retrieval --keys 1000",
        "iblt --differences 10 --types 10000 --trials 1 --room 0.5",
    ] {
        let svg = folder.stdout(&format!("lab {experiment} --format svg"));
        assert!(
            svg.starts_with("<svg")
                && svg.contains("<polyline")
                && svg.trim_end().ends_with("</svg>")
        );
    }
    folder.run("lab thresholds --precision 0").fails(2, &["at least 1e-7"]);
    folder.run("lab peel --loads nan").fails(2, &["a load is from 0 to 2"]);
    folder.run("lab peel --bandwidth 2").fails(2, &["--bandwidth is from 3 to 250000"]);
    folder.run("lab iblt --room 0").fails(2, &["from 0.5 to 4 cells"]);
    folder.run("lab peel --types 4000000000").fails(2, &["2^29"]);
}
