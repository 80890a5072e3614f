//! Tests through the public API and the command line.

mod check;
mod cli;
mod closed_form;
mod common;
mod export;
mod full_wave;
mod layout;
mod lock;
mod process;
mod mask_options;
mod references;
mod report;
mod spec;
