//! The starter specs that `deronde new` prints.

/// Each template's name, one-line description and text. The first is the default.
pub(crate) static TEMPLATES: &[(&str, &str, &str)] = &[
    (
        "thin-film",
        "a 3 dB coupler in gold on alumina",
        include_str!("../../templates/thin-film.toml"),
    ),
    (
        "pcb",
        "a 6 dB coupler in copper on a laminate board",
        include_str!("../../templates/pcb.toml"),
    ),
    (
        "band",
        "an equal split across a band",
        include_str!("../../templates/band.toml"),
    ),
    (
        "analysis",
        "the performance of given dimensions",
        include_str!("../../templates/analysis.toml"),
    ),
    (
        "library",
        "many couplers, for `deronde library`",
        include_str!("../../templates/library.toml"),
    ),
];
