//! `setops` with `IntSet`, and with Roaring files.

use std::fs;

use roaring::{RoaringBitmap, RoaringTreemap};

use crate::harness::Folder;

fn folder() -> Folder {
    let (mut narrow, mut wide) = (Vec::new(), Vec::new());
    RoaringBitmap::from([1, 2, 70_000])
        .serialize_into(&mut narrow)
        .unwrap();
    RoaringTreemap::from([2, 1 << 40])
        .serialize_into(&mut wide)
        .unwrap();
    Folder::new()
        .with("cut", &narrow[..narrow.len() - 1])
        .with("twice", narrow.repeat(2))
        .with("narrow", narrow)
        .with("wide", wide)
        .with("none", [0; 8])
        .with("text", ";0;2;70000")
}

#[test]
fn both_kinds_of_set_read_text_and_roaring_files() {
    let folder = folder();
    for flag in ["", "--int-set"] {
        for (arguments, expected) in [
            (
                "union narrow wide text none",
                "0\n1\n2\n70000\n1099511627776\n",
            ),
            ("intersection narrow text", "2\n70000\n"),
            ("difference narrow wide", "1\n70000\n"),
            ("symmetric-difference narrow text --count", "2\n"),
        ] {
            assert_eq!(
                folder
                    .run(&format!("setops {arguments} {flag}"))
                    .quiet_success(),
                expected
            );
        }
    }
    let timed = folder.run("setops --int-set --draws 1000").quiet_success();
    assert!(timed.contains("Every result equals BTreeSet's."));
}

#[test]
fn it_writes_what_roaring_reads() {
    let folder = folder();
    let written = || fs::File::open(folder.path("out")).unwrap();
    assert_eq!(
        folder
            .run("setops union text --write-roaring out")
            .quiet_success(),
        ""
    );
    assert!(
        RoaringBitmap::deserialize_from(written())
            .unwrap()
            .iter()
            .eq([0, 2, 70_000])
    );
    let line = "setops union wide --int-set --count --write-roaring out";
    folder
        .run(line)
        .assert_refused("the key 1099511627776 needs --roaring-bits 64");
    assert_eq!(
        folder
            .run(&format!("{line} --roaring-bits 64"))
            .quiet_success(),
        "2\n"
    );
    assert!(
        RoaringTreemap::deserialize_from(written())
            .unwrap()
            .iter()
            .eq([2, 1 << 40])
    );
}

#[test]
fn a_bad_roaring_file_is_named_with_its_fault() {
    let folder = folder();
    folder
        .run("setops union cut")
        .assert_refused("cut: the Roaring data is cut short");
    folder
        .run("setops union twice")
        .assert_refused("bytes follow the Roaring bitmap");
    let narrow = fs::read(folder.path("narrow")).unwrap();
    folder
        .with("java", [&[0, 0, 0, 0, 1, 0, 0, 0, 0], &narrow[..]].concat())
        .run("setops union java")
        .assert_refused("the legacy form of Java's Roaring64NavigableMap");
}

#[test]
fn a_vast_set_needs_int_set() {
    let (mut all, mut bytes) = (RoaringBitmap::full(), Vec::new());
    all.optimize();
    all.serialize_into(&mut bytes).unwrap();
    let folder = folder().with("all", bytes);
    folder
        .run("setops union all --count")
        .assert_refused("add --int-set");
    assert_eq!(
        folder
            .run("setops difference all text --count --int-set")
            .quiet_success(),
        "4294967293\n"
    );
}
