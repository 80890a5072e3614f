//! Tests through the public API and the command line.

mod advice;
mod api;
mod architecture;
mod board;
mod boxes;
mod cache;
mod capacitors;
mod check;
mod cli;
mod closed_form;
mod common;
mod drawing;
mod export;
mod extremes;
mod flattery;
mod folder;
mod foreign;
mod full_wave;
mod inputs;
mod layout;
mod library;
mod mask_options;
mod measured;
mod metal;
mod order;
mod package;
mod panel;
mod parts;
mod polygons;
mod process;
mod references;
mod released;
mod report;
mod search;
mod simulate;
mod size;
mod spec;
mod stubs;
mod surroundings;
mod tolerance;
mod verdict;
#[cfg(unix)]
mod verify;
mod vias;
#[cfg(unix)]
mod writing;
