//! Specs as people type them, and the refusals of those that cannot be read.

use deronde::{
    Capacitance, Compensation, Error, ErrorKind, Frequency, Impedance, Length, Model, Spec,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CLEAN: &str = r#"name = "café"
[coupler]
frequency = "6 GHz"
coupling = "3 dB"
impedance = "50 ohm"
[substrate]
permittivity = 9.8
height = "635 µm"
loss_tangent = 0.0001
[metal]
material = "copper"
thickness = "35 um"
"#;

/// All that a spec resolves to, without the places of its keys.
fn meaning(spec: deronde::Result<Spec>) -> String {
    let all = format!("{:?}", spec.unwrap_or_else(|error| panic!("{error}")));
    all.split_once("origin").unwrap().0.to_owned()
}

/// The clean spec with `line` in place of the one numbered `number`.
fn with_line(number: usize, line: &str) -> String {
    let mut lines: Vec<_> = CLEAN.lines().collect();
    lines[number - 1] = line;
    lines.join("\n")
}

fn from_bytes(bytes: &[u8]) -> deronde::Result<Spec> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my part.toml");
    std::fs::write(&path, bytes).unwrap();
    Spec::from_file(path)
}

fn lines_of(error: &Error) -> Vec<usize> {
    error
        .diagnostics()
        .iter()
        .map(|it| it.line().unwrap())
        .collect()
}

#[test]
fn every_encoding_reads_as_the_clean_file() {
    let clean = meaning(Spec::parse(CLEAN));
    let curly = CLEAN.replace("= \"", "= “").replace('"', "”");
    for text in [
        CLEAN.to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        curly,
    ] {
        for text in [&text, &format!("\u{feff}{text}")] {
            let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes().to_vec(), little, big] {
                assert_eq!(meaning(from_bytes(&bytes)), clean);
            }
        }
        let windows = encoding_rs::WINDOWS_1252.encode(&text).0;
        assert_eq!(meaning(from_bytes(&windows)), clean);
    }
}

#[test]
fn a_name_in_another_code_page_is_warned_of() {
    use encoding_rs::{GBK, UTF_8, WINDOWS_1251, WINDOWS_1252};
    for (name, encoding, warned) in [
        ("мост", WINDOWS_1251, true),
        ("电桥", GBK, true),
        ("größe", WINDOWS_1252, false),
        ("мост", UTF_8, false),
    ] {
        let text = with_line(1, &format!("name = '{name}'")).replace('µ', "u");
        let spec = meaning(from_bytes(&encoding.encode(&text).0));
        assert_eq!(spec.contains("save the file as UTF-8"), warned, "{name}");
    }
}

#[test]
fn every_spelling_reads_as_the_clean_file() {
    let clean = meaning(Spec::parse(CLEAN));
    #[rustfmt::skip]
    let spellings: &[(usize, &str, &[&str])] = &[
        (3, "FREQUENCY", &["'6ghz'", "'6000 MHz'", "'6000 mHz'", "'6e9 Hz'", "'6 000 MHz'",
            "'6,000,000 kHz'", "'6\u{a0}GHz'", "‘6 GHz’", "„6 GHz“", "\"6 GHz” # a “note”", "'６ GHz'"]),
        (4, "coupling", &["3", "3.0", "-3", "'-3 dB'", "'\u{2212}3 dB'", "\u{2013}3", "' 3DB '"]),
        (5, "Impedance", &["50", "'50 \u{3a9}'", "'50\u{2126}'", "'50 Ohms'"]),
        (7, "\u{a0}permittivity\u{a0}", &["'9.8'", "'9,8'", "98e-1"]),
        (8, "height", &["'635um'", "'635 \u{3bc}m'", "'25 mil'", "'25 MILS'", "'0.025 in'", "'.025\"'",
            "'0,635 mm'", "'0.635 Mm'", "'635000 nm'", "'0.0635 cm'", "'6.35e-4 m'"]),
        (9, "Loss-Tangent", &["1e-4", "'0,0001'"]),
        (11, "material", &["'COPPER'", "'Cu'", "'ｃｏｐｐｅｒ'"]),
        (12, "thickness", &["'1 oz'", "'1OZ'", "'1 oz copper'"]),
    ];
    for (number, key, values) in spellings {
        for value in *values {
            let text = with_line(*number, &format!("{key} = {value}"));
            assert_eq!(meaning(Spec::parse(&text)), clean, "{value}");
        }
    }
    let reshaped = "NAME = 'café'\nCoupler.frequency = '6 GHz'\ncoupler.coupling = 3\n\
        metal = { material = “copper”, thickness = “35 um” }\n\
        [SUBSTRATE]\npermittivity = 9.8\nheight = '25 mil'\nloss_tangent = 1e-4";
    assert_eq!(meaning(reshaped.parse()), clean);
    assert_eq!(meaning(format!("```toml\n{CLEAN}```\n").parse()), clean);
}

#[test]
fn a_name_is_kept_as_written_or_taken_from_the_file() {
    for name in ["the “best”, ‘one’ – #1", "<b>&../x", "it’s", "a”"] {
        for quote in ["\"", "'", "\"\"\""] {
            let text = with_line(1, &format!("name = {quote}{name}{quote}"));
            assert_eq!(Spec::parse(&text).unwrap().name(), name);
        }
    }
    assert_eq!(
        from_bytes(with_line(1, "").as_bytes()).unwrap().name(),
        "my part"
    );
    assert_eq!(Spec::parse(&with_line(1, "")).unwrap().name(), "coupler");
}

/// The line to replace, its replacement, the line of the one error, and words of that error.
#[rustfmt::skip]
const REFUSALS: &[(usize, &str, usize, &str)] = &[
    (8, "height = 0.635", 8, r#""0.635 mm" or "0.635 um" or "0.635 mil""#),
    (3, "frequency = 6", 3, r#""6 GHz" or "6 MHz""#),
    (8, "height = '1,270 mm'", 8, r#""1.270 mm" or "1270 mm""#),
    (8, "height = '1.2.7 mm'", 8, "is not a length"),
    (8, "height = '1 oz'", 8, "not a unit of a length"),
    (8, "height = '25 mill'", 8, r#"nearest is "mil""#),
    (3, "frequency = '6 Gz'", 3, r#"nearest is "GHz""#),
    (3, "frequency = 6 GHz # centre", 3, r#"write frequency = "6 GHz""#),
    (3, "band = [4 GHz, 8 GHz]", 3, r#"write band = ["4 GHz", "8 GHz"]"#),
    (3, "frequency =", 3, "has no value"),
    (3, "frequency = \"6 GHz", 3, "not TOML"),
    (3, "frequency: 6 GHz", 3, "`key = \"value\"`"),
    (3, "frequncy = '6 GHz'", 3, "nearest is `frequency`"),
    (7, "er = 9.8", 7, "nearest is `permittivity`"),
    (8, "thickness = '1 mm'", 8, "nearest is `height`"),
    (1, "impedance = 50", 1, "belongs in [coupler]"),
    (5, "model = 'closed-form'", 5, "belongs above the first table"),
    (6, "[substrat]", 6, "nearest is [substrate]"),
    (6, "[board]", 6, "unknown table"),
    (6, "[[substrate]]", 6, "must be one table"),
    (6, "[substrate", 6, "not TOML"),
    (7, "material = 'RO4030C'", 7, r#"nearest is "RO4003C""#),
    (11, "material = 'coper'", 11, r#"nearest is "copper""#),
    (5, "compensation = 'slots'", 5, r#"nearest is "slot""#),
    (1, "model = 'closed'", 1, r#"nearest is "closed-form""#),
    (7, "permittivity = nan", 7, "1 to 1000"),
    (7, "permittivity = 0.9", 7, "1 to 1000"),
    (7, "permittivity = true", 7, "is not a plain number"),
    (3, "frequency = 'inf GHz'", 3, "1 MHz to 1 THz"),
    (3, "frequency = '1e999 GHz'", 3, "finite"),
    (8, "height = '-1 mm'", 8, "1 um to 100 mm"),
    (8, "height = 0", 8, "1 um to 100 mm"),
    (4, "coupling = '0 dB'", 4, "above 0 and up to 60 dB"),
    (4, "coupling = -inf", 4, "above 0 and up to 60 dB"),
    (3, "band = ['8 GHz', '4 GHz']", 3, r#"["4 GHz", "8 GHz"]"#),
    (3, "band = ['4 GHz', '4000 MHz']", 3, "both edges"),
    (3, "band = ['4 GHz']", 3, "two frequencies"),
    (5, "band = ['4 GHz', '8 GHz']", 5, "both coupler.frequency and coupler.band"),
    (5, "Coupling = 6", 5, "given twice: here, and on line 4"),
    (5, "coupling = 6", 5, "given twice"),
    (3, "", 2, "coupler.frequency is missing"),
    (4, "", 2, "coupler.coupling is missing"),
    (7, "", 6, "substrate.permittivity is missing"),
    (12, "", 10, "metal.thickness is missing"),
    (12, "thickness = 0", 12, "above zero"),
    (12, "thickness = '3 mm'", 12, "over twice the substrate's height"),
    (5, "compensation = 'none'\ncompensation_frequency = '6 GHz'", 6, "no effect"),
    (1, "geometry.capacitance = '1 pF'", 1, "no effect"),
    (1, "sweep.points = 100002", 1, "2 to 100001"),
    (1, "sweep.points = 10.5", 1, "whole number"),
    (1, "sweep.start = '10 GHz'", 1, "from 10 GHz to 9 GHz"),
    (1, "sweep = { start = 1 GHz }", 1, "not TOML"),
    (1, "name = ' '", 1, "is empty"),
    (1, r#"name = "\u001b[2J""#, 1, "control character"),
];

#[test]
fn one_fault_is_one_error_at_its_line_with_a_remedy() {
    let mut failures = String::new();
    for (number, line, at, words) in REFUSALS {
        let error = Spec::parse(&with_line(*number, line)).expect_err(line);
        assert_eq!(error.kind(), ErrorKind::Input);
        if lines_of(&error) != [*at] || !error.to_string().contains(words) {
            failures += &format!("{line}:\n{error}\n\n");
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn all_errors_come_at_once_in_order() {
    let text = CLEAN
        .replace("\"6 GHz\"", "6 GHz")
        .replace("3 dB", "0 dB")
        .replace("9.8", "9,8")
        .replace("height", "hieght")
        .replace("copper", "gold")
        .replace("35 um", "1 oz");
    assert_eq!(lines_of(&Spec::parse(&text).unwrap_err()), [3, 4, 7, 8, 12]);
}

#[test]
fn what_is_no_spec_is_refused_briefly() {
    let many_keys: String = (0..50_000).map(|n| format!("k{n} = 1\n")).collect();
    for (text, words) in [
        ("#".repeat(1_000_001), "limit of 1 MB"),
        (format!("a = {}", "[".repeat(100_000)), "nested too deeply"),
        (
            format!("a = {}", "{a=".repeat(100_000)),
            "nested too deeply",
        ),
        (
            format!("{}a = 1", "a.".repeat(100_000)),
            "nested too deeply",
        ),
        (format!("a = {}", "“x ".repeat(100_000)), "quote"),
        (many_keys, "stopped after 50"),
        ("# nothing\n".to_owned(), "is empty"),
        ("\0\u{6}\0\u{2}\0\0\0\0\0\u{1c}".to_owned(), "is a mask"),
        ("\0\u{7}\0\u{3}\0\0\0\0\0\u{1c}".to_owned(), "is not text"),
    ] {
        let message = from_bytes(text.as_bytes()).unwrap_err().to_string();
        assert!(
            message.contains(words) && message.len() < 20_000,
            "{message}"
        );
    }
    assert_eq!(
        Spec::from_file("absent.toml").unwrap_err().kind(),
        ErrorKind::Io
    );
}

#[test]
fn the_builder_means_and_refuses_what_a_file_does() {
    let builder = Spec::builder()
        .name("café")
        .model(Model::FullWave)
        .frequency(Frequency::from_ghz(6.0))
        .coupling_db(3.0)
        .impedance(Impedance::from_ohms(50.0))
        .compensation(Compensation::Slot)
        .permittivity(9.8)
        .height(Length::from_mm(0.635))
        .metal("copper", Length::from_um(35.0))
        .set("Substrate.loss-tangent", "\"1e-4\"");
    assert_eq!(meaning(builder.build()), meaning(Spec::parse(CLEAN)));
    let band = (Frequency::from_ghz(4.0), Frequency::from_ghz(8.0));
    let bad = builder
        .permittivity(f64::NAN)
        .set("geometry.slot_widht", "1 mm")
        .band(band.0, band.1);
    let error = bad.build().unwrap_err();
    assert_eq!(error.diagnostics().len(), 3);
    assert!(error.to_string().contains("slot_width"));
}

#[test]
fn quantities_and_names_parse_on_their_own() {
    assert_eq!("0".parse::<Length>().unwrap().meters(), 0.0);
    assert_eq!(
        "120 fF".parse::<Capacitance>().unwrap(),
        "0.12pf".parse().unwrap()
    );
    assert_eq!("Closed_Form".parse(), Ok(Model::ClosedForm));
    assert_eq!("NONE".parse(), Ok(Compensation::None));
    for bad in [
        "", "1", "-1 mm", "1 oz", "nan mm", "1 2 mm", "1-2 mm", "1e mm", "1 1/2 in",
    ] {
        assert!(bad.parse::<Length>().is_err(), "{bad}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1982),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_never_panics_or_reaches_the_terminal(
        edits in prop::collection::vec(
            (0..CLEAN.len(), 0..4_usize, r#"[\[\]{}"'“”‘’=.,#\\\n\r\t\x00\x1b\x{9b}\x{202e}\x{a0}−µ0-9e-]{0,4}|.{0,3}"#),
            1..5,
        ),
    ) {
        let mut chars: Vec<char> = CLEAN.chars().collect();
        for (at, removed, inserted) in edits {
            let at = at.min(chars.len());
            chars.splice(at..(at + removed).min(chars.len()), inserted.chars());
        }
        if let Err(error) = Spec::parse(&String::from_iter(chars)) {
            let raw = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
            prop_assert!(!error.to_string().contains(raw));
            prop_assert!(lines_of(&error).is_sorted() && !error.diagnostics().is_empty());
        }
    }

    #[test]
    fn printed_quantities_parse_back(exponent in -9.0..12.0_f64) {
        let value = 10_f64.powf(exponent);
        let back = [
            Length::from_meters(value).to_string().parse::<Length>()?.meters(),
            Frequency::from_hz(value).to_string().parse::<Frequency>()?.hz(),
            Impedance::from_ohms(value).to_string().parse::<Impedance>()?.ohms(),
            Capacitance::from_pf(value).to_string().parse::<Capacitance>()?.pf(),
        ];
        // Five significant digits are printed.
        prop_assert!(back.iter().all(|back| (back / value - 1.0).abs() <= 5e-5));
    }

    #[test]
    fn equal_lengths_are_equal_to_the_bit(mils in 1..10_000_000_u64) {
        let nanometres = mils * 25_400;
        let exact: f64 = format!("{nanometres}e-9").parse()?;
        for text in [
            format!("{mils} mil"),
            format!("{}.{:03} in", mils / 1000, mils % 1000),
            format!("{}.{:03} um", nanometres / 1000, nanometres % 1000),
            format!("{},{:06} mm", nanometres / 1_000_000, nanometres % 1_000_000),
        ] {
            prop_assert_eq!(text.parse::<Length>()?.meters(), exact);
        }
    }
}
