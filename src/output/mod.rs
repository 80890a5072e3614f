//! What is written or said about a design or a study, and the jobs that end in it.

mod carrier;
mod catalogue;
mod comparison;
mod csv;
mod dies;
mod fab;
mod fab_files;
mod folder;
pub(crate) mod jobs;
pub(crate) mod json;
mod kicad;
mod klayout;
mod library;
mod lock;
mod mounting;
mod order;
mod overview;
pub(crate) mod package;
mod parts_list;
mod report;
mod s_parameters;
mod simulation;
mod summary;
mod svg;
mod table;
mod tables;
mod tolerance;
