//! The spec that a command is given.

use std::path::{Path, PathBuf};

use clap::Args;

use super::general::General;
use crate::{Error, ErrorKind, Result, Spec, SpecBuilder};

#[derive(Args)]
pub(super) struct Input {
    /// The spec, a TOML file. `deronde new` prints one
    #[arg(required_unless_present = "settings")]
    spec: Option<PathBuf>,

    /// Give or replace a key of the spec, as in --set coupling=6dB --set metal.thickness=5um
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
}

pub(super) fn setting(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write KEY=VALUE, as in coupling=6dB")?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

/// The keys of `file`, with those of the command line.
pub(super) fn keys(file: Option<&Path>, settings: &[(String, String)]) -> Result<SpecBuilder> {
    let keys = file.map_or(Ok(Spec::builder()), SpecBuilder::from_file)?;
    let settings = settings.iter();
    Ok(settings.fold(keys, |keys, (key, value)| keys.set(key, value)))
}

impl Input {
    /// The file, if it is JSON, as a panel's is.
    pub fn panel(&self) -> Result<Option<&Path>> {
        let is_json = |path: &&Path| {
            path.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("json"))
        };
        match self.spec.as_deref().filter(is_json) {
            Some(_) if !self.settings.is_empty() => Err(Error::custom(
                ErrorKind::Input,
                "a panel's dies are what their lock files say",
                "leave out --set",
            )),
            panel => Ok(panel),
        }
    }

    /// The spec, with the command line's keys and model.
    pub fn read(&self, general: &General) -> Result<Spec> {
        let spec = keys(self.spec.as_deref(), &self.settings)?.build()?;
        let model = general.model.unwrap_or(spec.model());
        Ok(spec.with_model(model))
    }
}
