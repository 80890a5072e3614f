//! Runs whole commands in a scratch folder. GNU time reads their peak memory.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use tempfile::TempDir;

/// Whether `cargo bench` started this. `cargo test --all-targets` does too, on a build that users do not get.
pub fn is_asked_for() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}

/// A file of this project.
pub fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// A spec for a library of `100 * hundreds` closed-form couplers.
pub fn library(hundreds: usize) -> String {
    format!(
        "model = 'closed-form'\nsubstrate = {{ permittivity = 9.8, height = '0.635 mm' }}\n\
         output = {{ keepout_layer = 'none' }}\n[library]\ncoupling = {{ from = 3, to = 10, count = 100 }}\n\
         frequency = {{ from = '5 GHz', to = '12 GHz', count = {hundreds} }}\n"
    )
}

/// One finished command.
pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: Output,
}

impl Run {
    /// Its time and memory, as two cells of a table.
    pub fn cells(&self) -> String {
        format!("{} | {:.0} MB", duration(self.seconds), self.megabytes)
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.1 => format!("{:.0} ms", seconds * 1e3),
        ..10.0 => format!("{seconds:.2} s"),
        _ => format!("{seconds:.0} s"),
    }
}

/// A folder that holds the example specs.
pub struct Bench(TempDir);

impl Bench {
    pub fn new() -> Self {
        let bench = Self(tempfile::tempdir().expect("a temporary folder should be available"));
        for example in fs::read_dir(source("examples"))
            .expect("there are examples")
            .flatten()
        {
            if let Ok(bytes) = fs::read(example.path()) {
                bench.write(&example.file_name().to_string_lossy(), bytes);
            }
        }
        bench
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).expect("the folder should be writable");
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs `line`, whose words are between spaces, with an empty cache and no folder `out`.
    /// The word `deronde` stands for the binary.
    pub fn attempt(&self, line: &str) -> Run {
        self.run(&format!("time --quiet --format=%M --output=peak {line}"))
    }

    /// The memory is that of the last run under GNU time.
    fn run(&self, line: &str) -> Run {
        let path = |name| self.path(name);
        for folder in ["cache", "out"] {
            let _ = fs::remove_dir_all(path(folder));
        }
        let mut words = line.split(' ').map(|word| {
            if word == "deronde" {
                env!("CARGO_BIN_EXE_deronde")
            } else {
                word
            }
        });
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words);
        command
            .current_dir(&self.0)
            .env("XDG_CACHE_HOME", path("cache"));
        let start = Instant::now();
        let output = command.output().expect("the program should be installed");
        let seconds = start.elapsed().as_secs_f64();
        let kibibytes = fs::read_to_string(path("peak"))
            .ok()
            .and_then(|it| it.trim().parse::<f64>().ok());
        Run {
            seconds,
            megabytes: kibibytes.expect("GNU time should write the peak") * 1024.0 / 1e6,
            output,
        }
    }

    /// The run of median time among `runs`, all of which must succeed. Only the first is slowed by GNU time.
    pub fn median(&self, line: &str, runs: usize) -> Run {
        let mut all = Vec::from_iter((0..runs).map(|run| {
            if run == 0 {
                self.attempt(line)
            } else {
                self.run(line)
            }
        }));
        for Run { output, .. } in &all {
            assert!(
                output.status.success(),
                "{line}: {}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
        all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        all.swap_remove(runs / 2)
    }
}
