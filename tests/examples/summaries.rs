//! `intervals` and `order_book`. Each checks its random queries itself; these are its printed answers.

use crate::harness::Folder;

#[test]
fn intervals() {
    let output = Folder::new().run("intervals").quiet_success();
    let expected = [
        r#"at 9:     ["on call", "stand-up"]"#,
        r#"10 to 15: ["on call", "lunch", "workshop"]"#,
    ];
    assert!(output.starts_with(&expected.join("\n")), "{output}");
}

#[test]
fn order_book() {
    let output = Folder::new().run("order_book").quiet_success();
    let expected = [
        "levels: {101: 400, 102: 150, 105: 1000}",
        "volume up to 104: 550",
        "an order for 550 fills at 102",
        "an order for 551 fills at 105",
        "an order for 2000 does not fill",
    ];
    assert!(output.starts_with(&expected.join("\n")), "{output}");
}
