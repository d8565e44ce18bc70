//! `table`. The example itself asserts that its indexes agree.

use crate::harness::Folder;

#[test]
fn a_name_is_refused_until_its_owner_gives_it_up() {
    let report = Folder::new().run("table").quiet_success();
    let lines = Vec::from_iter(report.lines());
    assert_eq!(lines[1], "user 2 takes oak: Err(NameTaken)");
    assert_eq!(lines[4], r#"rows: {1: "elm", 2: "oak"}"#);
    assert!(lines[5].ends_with("both indexes agreed."));
}
