//! A progress bar on standard error, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressStyle};

use crate::progress::Progress;

const STEPS: u64 = 1000;

/// Runs `job` under a bar that is gone when it ends.
pub(super) fn with_bar<T>(job: impl FnOnce(Progress<'_>) -> T) -> T {
    let bar = ProgressBar::new(STEPS);
    if let Ok(style) = ProgressStyle::with_template("[{bar:30}] {percent:>3} %  {msg}") {
        bar.set_style(style.progress_chars("=> "));
    }
    let outcome = job(Progress(&|stage, share| {
        bar.set_position(bar.position().max((share * STEPS as f64) as u64));
        bar.set_message(stage.to_owned());
    }));
    bar.finish_and_clear();
    outcome
}
