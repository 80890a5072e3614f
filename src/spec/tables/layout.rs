//! `[layout]`.

use super::Entries;
use crate::spec::checked::Checked;
use crate::spec::keys::Key;

pub(in crate::spec) static KEYS: &[Key] = &[];

/// What `[layout]` asks for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LayoutOptions {}

pub(in crate::spec) fn read(_keys: &mut Checked<'_>) -> Option<LayoutOptions> {
    Some(LayoutOptions {})
}

pub(in crate::spec) fn entries(_options: &LayoutOptions) -> Entries {
    Entries::new()
}
