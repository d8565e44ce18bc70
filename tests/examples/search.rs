//! `search`: its queries, and folders with files that cannot be read.

use crate::harness::{Folder, Outcome};

fn pets() -> Folder {
    Folder::new()
        .with("pets/a", "\u{feff}Cat, dog.")
        .with("pets/b", "cat\r\nfish\r\n")
        .with("pets/empty", "")
        .with("pets/more/c", "DOG and Éléphant; catalogue")
}

/// The names of the files that were found, without their folders.
#[track_caller]
fn found(outcome: &Outcome) -> String {
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    let names = outcome
        .stdout
        .lines()
        .flat_map(|path| path.rsplit(['/', '\\']).next());
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn answers_and_or_and_not() {
    let folder = pets();
    for (query, expected) in [
        ("cat", "a b"),
        ("éLÉPHANT", "c"),
        ("and", "c"),
        ("unicorn", ""),
        ("cat AND dog", "a"),
        ("cat dog", "a"),
        ("fish OR dog", "a b c"),
        ("NOT cat", "empty c"),
        ("NOT NOT cat", "a b"),
        ("NOT unicorn", "a b empty c"),
        ("cat NOT dog", "b"),
        ("NOT cat AND dog", "c"),
        ("fish OR dog AND NOT cat", "b c"),
    ] {
        assert_eq!(
            found(&folder.run(&format!("search pets {query}"))),
            expected,
            "{query}"
        );
    }
}

#[test]
fn a_query_may_be_one_argument() {
    let outcome = Outcome::of(pets().command("search pets").arg(" cat  AND dog "));
    assert_eq!(found(&outcome), "a");
}

#[test]
fn composed_and_decomposed_accents_match_each_other() {
    let folder = Folder::new()
        .with("a", "caf\u{e9}")
        .with("b", "cafe\u{301}")
        .with("c", "cafe");
    for (query, expected) in [("caf\u{e9}", "a b"), ("cafe\u{301}", "a b"), ("cafe", "c")] {
        assert_eq!(found(&folder.run(&format!("search . {query}"))), expected);
    }
}

#[test]
fn combining_marks_belong_to_their_word() {
    let folder = Folder::new()
        .with("hindi", "हिन्दी भाषा।")
        .with("pieces", "हिन दी, ย า ง่")
        .with("thai", "ภาษาไทยง่ายมาก")
        .with("code", "self.tree.len_of(don't) ❤\u{fe0f}cat");
    for (query, expected) in [
        ("हिन्दी", "hindi"),
        ("दी", "pieces"),
        ("ง่าย", "thai"),
        ("งาย", ""),
        ("NOT ง่าย", "code hindi pieces"),
        ("tree len don cat", "code"),
    ] {
        assert_eq!(
            found(&folder.run(&format!("search . {query}"))),
            expected,
            "{query}"
        );
    }
}

#[test]
fn utf16_is_read_if_it_has_a_byte_order_mark() {
    let folder = Folder::new().with("a", b"\xFF\xFEc\0a\0t\0");
    assert_eq!(found(&folder.run("search . cat")), "a");
}

#[test]
fn malformed_queries_are_refused() {
    let folder = pets();
    for (query, reason) in [
        ("", "must end with a word"),
        ("cat AND", "must end with a word"),
        ("cat NOT", "must end with a word"),
        ("OR cat", "OR needs a word before it"),
        ("cat OR AND dog", "AND needs a word before it"),
        ("cat NOT OR dog", "OR needs a word before it"),
        ("(cat OR dog)", "\"(cat\" is not a word"),
        ("cat*", "\"cat*\" is not a word"),
    ] {
        Outcome::of(folder.command("search pets").arg(query)).assert_refused(reason);
    }
    folder.run("search pets").assert_refused("<QUERY>");
}

#[test]
fn files_that_are_not_text_are_named_and_skipped() {
    let folder = pets()
        .with("pets/latin1", b"caf\xE9")
        .with("pets/utf16", b"c\0a\0t\0");
    let outcome = folder.run("search pets NOT dog");
    assert_eq!(found(&outcome), "b empty");
    for name in ["latin1", "utf16"] {
        assert!(outcome.stderr.contains(name), "{outcome:?}");
    }
}

#[test]
#[cfg(unix)]
fn broken_and_circular_links_are_named_and_skipped() {
    let folder = pets();
    for (target, link) in [
        ("nowhere", "pets/broken"),
        (".", "pets/circle"),
        ("a", "pets/link"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    let outcome = folder.run("search pets cat");
    assert_eq!(found(&outcome), "a b link");
    for name in ["pets/broken", "pets/circle"] {
        assert!(outcome.stderr.contains(name), "{outcome:?}");
    }
}

#[test]
#[cfg(unix)]
fn a_forbidden_file_is_named_and_skipped() {
    use std::os::unix::fs::PermissionsExt;

    let folder = pets();
    std::fs::set_permissions(folder.path("pets/a"), PermissionsExt::from_mode(0o200)).unwrap();
    let is_root = std::fs::read(folder.path("pets/a")).is_ok();
    let outcome = folder.run("search pets cat");
    assert_eq!(found(&outcome), if is_root { "a b" } else { "b" });
    assert_eq!(outcome.stderr.contains("skipped pets/a"), !is_root);
}

#[test]
fn the_folder_must_be_one_but_may_be_empty() {
    pets()
        .run("search missing cat")
        .assert_refused("cannot read missing: ");
    pets()
        .run("search pets/a cat")
        .assert_refused("cannot read pets/a: ");
    assert_eq!(found(&Folder::new().run("search . NOT cat")), "");
}

#[test]
fn with_no_arguments_it_searches_the_library_from_any_folder() {
    assert!(found(&Folder::new().run("search")).contains(".rs"));
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let outcome = pets().run_into_closed_pipe("search pets cat");
    assert_eq!(
        (outcome.status, &*outcome.stderr),
        (Some(0), "2 of 4 files match cat\n")
    );
}
