//! The options that every command has.

use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::progress::with_bar;
use crate::{Error, Length, Model, Session};

#[derive(Args)]
pub(super) struct General {
    /// The model to use, in place of the spec's [default: the most accurate]
    #[arg(long, global = true, ignore_case = true, help_heading = "General options",
          value_parser = PossibleValuesParser::new(Model::ALL.iter().map(|model| model.name())).try_map(|name| parse::<Model>(&name)))]
    pub model: Option<Model>,

    /// Print one JSON document in place of text
    #[arg(long, global = true, help_heading = "General options")]
    pub json: bool,

    /// Print all that the report holds of a design, and not only its summary
    #[arg(short, long, global = true, help_heading = "General options")]
    pub verbose: bool,

    /// Neither read nor write the cache of solved designs and masks
    #[arg(long, global = true, help_heading = "General options")]
    no_cache: bool,
}

impl General {
    /// Runs `job` in a session that shows its progress and its warnings.
    pub fn run<T>(&self, job: impl FnOnce(Session) -> T) -> T {
        let session = Session::new();
        with_bar(
            if self.no_cache {
                session
            } else {
                session.user_cache()
            },
            job,
        )
    }
}

/// Reads an option's value as a spec would.
pub(super) fn parse<T: FromStr<Err = Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Error| error.to_string())
}

/// The same for a length that may be negative.
pub(super) fn signed(text: &str) -> Result<Length, String> {
    match text.trim().strip_prefix(['-', '\u{2212}']) {
        Some(size) => parse::<Length>(size).map(|it| Length::from_meters(-it.meters())),
        None => parse(text),
    }
}
