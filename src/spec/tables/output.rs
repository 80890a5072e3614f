//! `[output]`.

use super::Entries;
use crate::spec::checked::Checked;
use crate::spec::keys::Key;

pub(in crate::spec) static KEYS: &[Key] = &[];

/// What `[output]` asks for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct OutputOptions {}

pub(in crate::spec) fn read(_keys: &mut Checked<'_>) -> Option<OutputOptions> {
    Some(OutputOptions {})
}

pub(in crate::spec) fn entries(_options: &OutputOptions) -> Entries {
    Entries::new()
}
