//! Tests through the public API and the command line.

mod check;
mod cli;
mod closed_form;
mod common;
mod export;
mod full_wave;
mod layout;
mod lock;
mod mask_options;
mod process;
mod references;
mod report;
mod spec;
