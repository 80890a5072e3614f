//! Fuzzes the reader that the variable `READER` names.

#![no_main]

use std::sync::LazyLock;

use deronde::fuzzing::{library, mask, panel, quantity, spec, touchstone};

static READER: LazyLock<fn(&[u8])> = LazyLock::new(|| match std::env::var("READER").as_deref() {
    Ok("quantity") => quantity,
    Ok("spec") => spec,
    Ok("library") => library,
    Ok("touchstone") => touchstone,
    Ok("gds" | "dxf") => mask,
    Ok("panel") => panel,
    _ => panic!("set READER as .ci/fuzz/run does"),
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READER(bytes));
