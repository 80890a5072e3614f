//! Progress on standard error: a bar on a terminal, and elsewhere a line now and then.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::output::aside;
use crate::Session;

const STEPS: u64 = 1000;
/// The time left is told once a job has run this long.
const SETTLING: Duration = Duration::from_secs(3);
/// A job that is expected to take longer says so first.
const LONG: Duration = Duration::from_secs(10);
const BETWEEN_LINES: Duration = Duration::from_secs(15);

/// Runs `job` in `session`, under a bar that makes way for warnings and is gone when it ends.
pub(super) fn with_bar<T>(session: Session, job: impl FnOnce(Session) -> T) -> T {
    let bar = ProgressBar::new(STEPS);
    if let Ok(style) = ProgressStyle::with_template("[{bar:30}] {percent:>3} %  {wide_msg}") {
        bar.set_style(style.progress_chars("=> "));
    }
    let (last_line, moving, suspended) = (Mutex::new(Instant::now()), bar.clone(), bar.clone());
    let waiting = bar.clone();
    let outcome = job(session
        .on_estimate(move |time| {
            if time > LONG {
                waiting.suspend(|| aside(&format!("expected time: about {}", HumanDuration(time))));
            }
        })
        .on_progress(move |stage, share| advance(&moving, &last_line, stage, share))
        .on_warning(move |warning| suspended.suspend(|| aside(&format!("warning: {warning}")))));
    bar.finish_and_clear();
    outcome
}

fn advance(bar: &ProgressBar, last_line: &Mutex<Instant>, stage: &str, share: f64) {
    bar.set_position(bar.position().max((share * STEPS as f64) as u64));
    let mut message = stage.to_owned();
    if bar.elapsed() > SETTLING && (1e-6..1.0).contains(&share) {
        message += &format!(
            ", about {} left",
            HumanDuration(bar.elapsed().mul_f64(1.0 / share - 1.0))
        );
    }
    if let Ok(mut last) = last_line.lock()
        && bar.is_hidden()
        && last.elapsed() > BETWEEN_LINES
    {
        *last = Instant::now();
        aside(&format!("{:.0} %: {message}", 100.0 * share));
    }
    bar.set_message(message);
}
