//! What `setops` accepts as a file of integers, and what it says about anything else.

use crate::harness::{Folder, Outcome};

fn read(contents: impl AsRef<[u8]>) -> Outcome {
    Folder::new()
        .with("keys.csv", contents)
        .run("setops union keys.csv")
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn every_separator_and_spelling_gives_the_same_keys() {
    for text in [
        "1,20,300",
        "300;1;20;1;300",
        "1 20\t300\n",
        "1\r\n20\r\n300\r\n",
        "1\r20\r300\r",
        "\n\n 1 ,,; 20,\r\r\n\t\n300,",
        "\"1\",\"20\"\r\n\"300\"",
        "\u{feff}\"1\",20,300",
        "1|20|300",
        "\"\",\"\"\n\"1\",\"20\"\n\"\",\"\"\n\"300\"",
        "01,020,000000000000000000000000000300",
    ] {
        assert_eq!(read(text).quiet_success(), "1\n20\n300\n", "{text:?}");
    }
}

#[test]
fn a_title_and_a_header_are_skipped_with_a_note() {
    for (above, note) in [
        ("id\n", "line 1: `id` is skipped as a title or header\n"),
        ("\u{feff}\"id\"\r\n", "line 1: `\"id\"`"),
        (
            "\n,,\nOrders of 2024,,\r\r\nid,part 2\r",
            "line 3: `Orders of 2024,,` is skipped as a title or header, and 1 more",
        ),
        (
            "2024 sales report\nMade on May 5, 2025\n-----\n编号\n",
            "and 3 more",
        ),
    ] {
        let outcome = read(format!("{above}20\r\n1"));
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (Some(0), "1\n20\n"),
            "{outcome:?}"
        );
        assert!(outcome.stderr.contains(note), "{outcome:?}");
    }
    assert_eq!(read(b"Num\xE9ro\n7").stdout, "7\n");
}

#[test]
fn text_is_refused_unless_it_can_only_be_a_heading() {
    for (text, reason) in [
        (
            "id\n",
            "line 1: `id` is not an unsigned integer, and no key follows",
        ),
        ("Orders\n\nid\n,\n", "line 1: `Orders`"),
        ("id\r\n1\r\ntotal\r\n2", "line 3: `total`"),
        ("id,7\n8", "line 1: `id`"),
        ("ids 5 6 7\n8", "line 1: `ids`"),
        ("7 x\n8", "line 1: `x`"),
        ("id\n12a\n8", "line 2: `12a`"),
        ("-1\n8", "line 1: `-1` has a minus sign"),
        ("1.2E+17\n8", "line 1: `1.2E+17`"),
    ] {
        read(text).assert_refused(reason);
    }
}

#[test]
fn a_line_may_be_of_any_length() {
    let keys = Vec::from_iter((0..50_000).map(|key| key.to_string()));
    assert_eq!(read(keys.join(",")).quiet_success(), keys.join("\n") + "\n");
}

#[test]
fn a_file_without_keys_is_the_empty_set() {
    for bytes in [&b""[..], b"\r\n\n", b" ,;\t", b"\xEF\xBB\xBF", b"\xFF\xFE"] {
        assert_eq!(read(bytes).quiet_success(), "", "{bytes:?}");
    }
}

#[test]
fn keys_span_all_of_u64() {
    let output = read("18446744073709551615 9223372036854775808 0").quiet_success();
    assert_eq!(output, "0\n9223372036854775808\n18446744073709551615\n");
}

#[test]
fn utf16_is_read_if_it_has_a_byte_order_mark() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(
            read(utf16("\u{feff}20\r\n1\r\n", order)).quiet_success(),
            "1\n20\n"
        );
        read(utf16("\u{feff}20\r\nné", order)).assert_refused("line 2: `né`");
        read(utf16("20\r\n1\r\n", order)).assert_refused("byte order mark");
    }
}

#[test]
fn broken_encodings_are_refused_with_their_line() {
    for bytes in [
        &b"1\n2\xFF\n"[..],
        b"\xEF\xBB\xBF1\n2\xC3",
        b"\xFF\xFE1\0\n\x002\x003",    // UTF-16, cut off in a character
        b"\xFF\xFE1\0\n\x002\0\0\xD8", // half of a surrogate pair
    ] {
        read(bytes).assert_refused("keys.csv: line 2: `2\u{fffd}` is not text");
    }
}

#[test]
fn a_bad_token_is_quoted_with_the_reason() {
    let not_integers = [
        "id",
        "0x10",
        "1_000",
        "3-5",
        "-",
        "'7'",
        "\"\"",
        "\"1\"\"2\"",
        "#",
        "٣",
    ];
    let others = [
        ("18446744073709551616", "is above the greatest key"),
        ("\"99999999999999999999999\"", "is above the greatest key"),
        ("1.200", "is not an unsigned integer in plain digits"),
        ("5E+00", "is not an unsigned integer in plain digits"),
        ("+7", "is not an unsigned integer in plain digits"),
        ("-1", "has a minus sign"),
        ("\"-1\"", "has a minus sign"),
        ("\"7", "has an unmatched quote"),
        ("7\"", "has an unmatched quote"),
        ("\"", "has an unmatched quote"),
    ];
    let not_integers = not_integers.map(|token| (token, "is not an unsigned integer"));
    for (token, why) in not_integers.into_iter().chain(others) {
        read(format!("1,2\n3,{token},4\n"))
            .assert_refused(&format!("keys.csv: line 2: `{token}` {why}"));
    }
}

#[test]
fn a_quoted_number_with_a_thousands_separator_is_not_read_as_two() {
    read("\"1,234\"").assert_refused("line 1: `\"1` has an unmatched quote");
}

#[test]
fn each_kind_of_line_end_counts_as_one_line() {
    for text in [
        "1\n\n2\nx",
        "1\r\n\r\n2\r\nx\r\n",
        "1\r\r2\rx\r",
        "1\n\r2\r\nx",
    ] {
        read(text).assert_refused("line 4: `x`");
    }
}

#[test]
fn messages_are_short_and_show_invisible_characters() {
    read("1\u{a0}000").assert_refused(r"`1\u{a0}000`");
    read("1\n\u{feff}2").assert_refused(r"`\u{feff}2`");
    read("\x1b[2J").assert_refused(r"`\u{1b}[2J`");
    read("é".repeat(100_000)).assert_refused(&format!("`{}...`", "é".repeat(40)));
}
