//! `setops` on tables: it reads the column that it is given, and never mixes columns unasked.

use crate::harness::{Folder, Outcome};

fn read(text: &str, flags: &str) -> Outcome {
    Folder::new()
        .with("t", text)
        .run(&format!("setops union t {flags}"))
}

/// The ids 5 and 12 beside amounts, as people and programs save them.
const TABLES: [&str; 13] = [
    "id,amount\n5,250\n12,99\n",
    "amount;id\r\n2,50;5\r\n0,99;12",
    "id\tamount\r5\t1,250\r12\t\r",
    "\u{feff}\"ID\",\"amount\"\n\"\",\"\"\n\"5\",\"1,250\"\n\n\"12\",\"99\"\n,\n",
    "Orders by id,,\nMade in 2024,,\n,,\n,id,amount\n,5,250\n,12,99\n",
    "Orders by id\n\nid, amount\n5, 250\n12, 99\n",
    " id | amount\n----+-------\n  5 |    250\n 12 |     99\n",
    "| id | amount |\n|:--|--:|\n| 5 | 250 |\n| 12 | 99 |\n",
    "id   amount\n 5      250\n12       99\n",
    "note,id,amount\n3\" disk,12,99\n\"a, \"\"b\"\"\n7,8,9\",5,250\n",
    "id,amount,note\n5,250\n12,99,late,,\n",
    "name, id, amount\nAnn Lee, 5, 250\nBo, 12, 99\n",
    "sep=;\nid;amount\n5;250\n12;99\n",
];

#[test]
fn a_table_is_refused_with_the_names_of_its_columns() {
    for text in TABLES
        .into_iter()
        .chain(["id,amount\n5,250", "id,amount\n5,\n,99"])
    {
        let outcome = read(text, "");
        outcome.assert_refused("`amount`");
        outcome.assert_refused("--column");
    }
    read(TABLES[0], "")
        .assert_refused("t: line 2: this is a table with the columns `id`, `amount`");
}

#[test]
fn a_named_column_gives_its_keys_alone() {
    for text in TABLES.into_iter().chain([
        "Year,2024\nid,amount\n5,250\n12,99",
        "id,2023,2024\n5,1,2\n12,3,4",
        "id,\"amount\n(net)\"\n5,250\n12,99",
        "ID,id\n1,5\n2,12",
        "id\n5\n12",
    ]) {
        assert_eq!(
            read(text, "--column id").quiet_success(),
            "5\n12\n",
            "{text:?}"
        );
    }
    assert_eq!(
        read(TABLES[0], "--column amount").quiet_success(),
        "99\n250\n"
    );
    assert_eq!(read("id,amount\n", "--column id").quiet_success(), "");
}

#[test]
fn a_table_without_a_header_needs_a_number_or_all_columns() {
    for text in ["5,250\n12,99", "5 250\n12 99\n", "Orders\n5;250;\n\n12;99;"] {
        read(text, "").assert_refused("this looks like a table of");
        assert_eq!(read(text, "--column 1").stdout, "5\n12\n");
        assert_eq!(read(text, "--column 2").stdout, "99\n250\n");
        assert_eq!(read(text, "--all-columns").stdout, "5\n12\n99\n250\n");
    }
    read("id,amount\n5,1,250\n12,99", "").assert_refused("line 3: this looks like a table");
    read("5,250\n12,", "").assert_refused("line 2: this looks like a table of 2 columns");
    read("5,250\n12,99", "--column id").assert_refused("give the number");
    read("5,Ann\n12,Bo", "").assert_refused("--column");
    assert_eq!(read("5;2,50\n12;0,99", "--column 1").stdout, "5\n12\n");
    assert_eq!(read(TABLES[0], "--column 1").stdout, "5\n12\n");
}

#[test]
fn a_list_is_no_table_and_may_stand_beside_one() {
    for text in [
        "5,12,7\n",
        "5,\n12,\n7,\n",
        "5 12\n7",
        "Ids, by age\n5,12,7",
        "Some ids\n5\n12\n7",
    ] {
        assert_eq!(read(text, "").stdout, "5\n7\n12\n", "{text:?}");
    }
    let long = Vec::from_iter((6..50_000).map(|key| key.to_string())).join(",");
    let quoted = format!("\"{}\"", long.replace(',', "\",\""));
    for list in [long, quoted] {
        let folder = Folder::new().with("t", TABLES[0]).with("list", list);
        let outcome = folder.run("setops intersection t list --column id");
        assert_eq!(outcome.quiet_success(), "12\n");
    }
}

#[test]
fn what_could_give_wrong_keys_is_refused_with_its_line() {
    for (text, column, reason) in [
        (
            "Orders\nid,amount\n5,250",
            "key",
            "line 2: there is no column `key`; this line has `id`, `amount`",
        ),
        ("amount,id\n1,250,5", "2", "line 2: this row has 3 cells"),
        ("amount\n250", "id", "there is no column `id`"),
        (
            "id,id\n5,6",
            "id",
            "line 1: `id` is the name of several columns",
        ),
        (
            "amount,id\n1,250,5",
            "id",
            "line 2: this row has 3 cells, but the table has 2",
        ),
        ("a id b\n1 5 2\n12 3", "id", "line 3: this row has 2 cells"),
        (
            "id,amount\n5,250\n,250",
            "id",
            "line 3: this row has no key in column 1",
        ),
        (
            "id,amount\n5,250\nTotal,250",
            "id",
            "line 3: `Total` is not an unsigned integer",
        ),
        ("id,name\nnone,Ann\n5,Bo", "id", "line 2: `none`"),
        ("id,name\n\"1,234\",Ann", "id", "line 2: `\"1,234\"`"),
        (
            "id,name\n5,\"Ann\n12,Bo",
            "id",
            "line 2: `\"Ann\\n12,Bo` has a quote",
        ),
        ("id,name\n5,\"Ann\n12,\"Bo\"\n", "id", "line 2: `\"Ann"),
        ("id,name\n5,\"A\nnn\"\nx,Bo", "id", "line 4: `x`"),
        ("name,id\nAnn,1.5\nBo,12", "2", "line 2: `1.5`"),
        ("5,250\n\n,\n12,99\nx,1", "1", "line 5: `x`"),
        (
            "5,250\n12,99",
            "3",
            "line 1: this row has no key in column 3",
        ),
        ("5,12,7", "1", "may be a list or a table's only row"),
        ("5", "0", "columns are numbered from 1"),
    ] {
        read(text, &format!("--column {column}")).assert_refused(reason);
    }
}
