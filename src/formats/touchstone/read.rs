//! Touchstone files of S-, Y- or Z-parameters, in version 1 or 2.

use std::path::Path;

use num_complex::Complex64;

use super::waves::{Kind, scattering};
use crate::base::error::Error;
use crate::base::error::Result;
use crate::base::sorting::Sorting;
use crate::base::text;
use crate::base::text::folded;
use crate::base::text::printable;
use crate::base::text::quoted;

const MOST_BYTES: usize = 100_000_000;
/// No passive part returns this much, however it was calibrated.
pub(crate) const PASSIVE: f64 = 10.0;
/// And no amplifier this much, which is 120 dB.
pub(crate) const ACTIVE: f64 = 1e6;
const MOST_PORTS: usize = 999;
/// A wave that stays under this was not measured.
const NOTHING: f64 = 1e-9;
const EXPORT_AGAIN: &str = "export it again as Touchstone S-parameters";

/// The S-matrix at each of some rising frequencies.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Network {
    /// Each port's reference, in ohms.
    pub impedances: Vec<f64>,
    /// Hertz, and the entries row by row.
    pub points: Vec<(f64, Vec<Complex64>)>,
    /// The entries that only fill a place, as those of a one-path analyser do.
    pub absent: Vec<usize>,
    /// What its reader should know of how it was read.
    pub remarks: Vec<String>,
}

/// One frequency, as the file has it.
struct Point {
    hertz: f64,
    entries: Vec<Complex64>,
    /// The numbers of a `! Port Impedance` comment.
    impedances: Vec<f64>,
}

/// Reads the file at `path`, whose extension tells the number of ports in version 1. No wave may be over `largest`.
pub(crate) fn from_file(path: &Path, largest: f64) -> Result<Network> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let ports = extension
        .strip_prefix(['s', 'y', 'z'])
        .and_then(|it| it.strip_suffix('p')?.parse().ok());
    parse_up_to(&text::read(path, MOST_BYTES)?.text, ports, largest).map_err(|error| {
        let problem = &error.diagnostics[0];
        Error::input(
            format!(
                "cannot read {}: {}",
                printable(&path.to_string_lossy()),
                problem.message()
            ),
            problem.help(),
        )
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    MagnitudeAngle,
    DecibelAngle,
    RealImaginary,
}

/// Which part of a symmetric matrix is written.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Full,
    Lower,
    Upper,
}

/// What the option line and the keywords have said so far.
struct Reader {
    /// The greatest magnitude of a wave.
    largest: f64,
    is_version_2: bool,
    has_options: bool,
    ports: Option<usize>,
    hertz: f64,
    form: Form,
    part: Part,
    /// Whether a two-port's entries come column by column.
    by_columns: bool,
    kind: Kind,
    /// Those of the option line: one, or one for each port.
    resistances: Vec<f64>,
    /// Whether the last line was a `! Port Impedance` comment, which the next may go on with.
    in_impedances: bool,
    /// The row and the column of each pair of numbers, in the file's order.
    places: Vec<(usize, usize)>,
    /// For each entry, whether it has been anything but a filler.
    is_given: Vec<bool>,
    /// Where `[Reference]` is given, the ports' own impedances.
    references: Option<Vec<f64>>,
    stated_count: Option<usize>,
    in_information: bool,
    /// The numbers of the frequency that is being read.
    pending: Vec<f64>,
    points: Vec<Point>,
}

#[cfg(any(test, fuzzing))]
pub(crate) fn parse(text: &str, ports: Option<usize>) -> Result<Network> {
    parse_up_to(text, ports, PASSIVE)
}

fn parse_up_to(text: &str, ports: Option<usize>, largest: f64) -> Result<Network> {
    let mut reader = Reader {
        largest,
        is_version_2: false,
        has_options: false,
        ports,
        hertz: 1e9,
        form: Form::MagnitudeAngle,
        part: Part::Full,
        by_columns: true,
        kind: Kind::Traveling,
        resistances: Vec::new(),
        in_impedances: false,
        places: Vec::new(),
        is_given: Vec::new(),
        references: None,
        stated_count: None,
        in_information: false,
        pending: Vec::new(),
        points: Vec::new(),
    };
    for (index, line) in text.lines().enumerate() {
        let (line, comment) = line.split_once('!').unwrap_or((line, ""));
        let goes_on = reader
            .line(line.trim_matches(text::is_blank))
            .map_err(|error| {
                let problem = &error.diagnostics[0];
                Error::input(
                    format!("in line {}, {}", index + 1, problem.message()),
                    problem.help(),
                )
            })?;
        if !goes_on {
            break;
        }
        reader.comment(comment);
    }
    reader.finish()
}

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::input(message, EXPORT_AGAIN))
}

/// Some analysers write the decimal comma of their locale.
fn number(word: &str) -> Result<f64> {
    match word
        .parse()
        .or_else(|_| word.replace(',', ".").parse::<f64>())
    {
        Ok(value) if value.is_finite() => Ok(value),
        // A wave of exactly zero, in decibels.
        Ok(f64::NEG_INFINITY) => Ok(-1e4),
        _ => refuse(format!("{} is not a finite number", quoted(word))),
    }
}

impl Reader {
    /// Takes a line without its comment, and says whether S-parameters may follow.
    fn line(&mut self, line: &str) -> Result<bool> {
        if let Some((keyword, rest)) = line.strip_prefix('[').and_then(|it| it.split_once(']')) {
            return self.keyword(&folded(keyword), rest.trim());
        }
        if line.is_empty() || self.in_information {
            return Ok(true);
        }
        match line.strip_prefix('#') {
            // Only the first option line counts.
            Some(_) if self.has_options => Ok(true),
            Some(options) => self.options(options).map(|()| true),
            None => self.numbers(line),
        }
    }

    /// Field solvers and scikit-rf give each frequency's own references in a comment after it.
    fn comment(&mut self, comment: &str) {
        let comment = comment.trim().to_lowercase();
        for (name, kind) in [("power", Kind::Power), ("pseudo", Kind::Pseudo)] {
            if self.kind == Kind::Traveling
                && comment.contains(&format!("uses the {name} definition"))
            {
                self.kind = kind;
            }
        }
        let numbers = comment
            .strip_prefix("port impedance")
            .or(self.in_impedances.then_some(&comment));
        let numbers = numbers.and_then(|it| {
            it.split_whitespace()
                .map(|it| number(it).ok())
                .collect::<Option<Vec<f64>>>()
        });
        self.in_impedances = numbers.is_some() && !comment.is_empty();
        if let Some((point, numbers)) = self.points.last_mut().zip(numbers) {
            point.impedances.extend(numbers);
        }
    }

    fn options(&mut self, options: &str) -> Result<()> {
        self.has_options = true;
        let mut words = options.split_whitespace().peekable();
        while let Some(word) = words.next() {
            match word.to_lowercase().as_str() {
                "hz" => self.hertz = 1.0,
                "khz" => self.hertz = 1e3,
                "mhz" => self.hertz = 1e6,
                "ghz" => self.hertz = 1e9,
                "thz" => self.hertz = 1e12,
                "ma" => self.form = Form::MagnitudeAngle,
                "db" => self.form = Form::DecibelAngle,
                "ri" => self.form = Form::RealImaginary,
                "r" => {
                    while let Some(word) = words.next_if(|it| !it.starts_with(char::is_alphabetic))
                    {
                        self.resistances.push(number(word)?);
                    }
                }
                "s" | "ohm" | "ohms" => {}
                "y" => self.kind = Kind::Admittances,
                "z" => self.kind = Kind::Impedances,
                "g" | "h" => {
                    return refuse(format!("the data are {}-parameters", word.to_uppercase()));
                }
                _ => return refuse(format!("the option {} is unknown", quoted(word))),
            }
        }
        Ok(())
    }

    fn keyword(&mut self, keyword: &str, rest: &str) -> Result<bool> {
        let count = || {
            rest.parse()
                .or_else(|_| refuse(format!("{} is not a count", quoted(rest))))
        };
        match keyword {
            "endinformation" => self.in_information = false,
            _ if self.in_information => {}
            "noisedata" | "end" => return Ok(false),
            _ if !(self.points.is_empty() && self.pending.is_empty()) => {
                return refuse("a keyword stands among the data");
            }
            "begininformation" => self.in_information = true,
            "version" => self.is_version_2 = true,
            "numberofports" => self.ports = Some(count()?),
            "numberoffrequencies" => self.stated_count = Some(count()?),
            "twoportdataorder" => self.by_columns = folded(rest) == "2112",
            "matrixformat" => {
                self.part = match folded(rest).as_str() {
                    "full" => Part::Full,
                    "lower" => Part::Lower,
                    "upper" => Part::Upper,
                    _ => return refuse(format!("the matrix format {} is unknown", quoted(rest))),
                }
            }
            "reference" => {
                self.references = Some(Vec::new());
                return self.numbers(rest);
            }
            "networkdata" | "numberofnoisefrequencies" => {}
            "mixedmodeorder" => return refuse("the data are mixed-mode"),
            _ => return refuse(format!("the keyword {} is unknown", quoted(keyword))),
        }
        Ok(true)
    }

    fn ports(&self) -> Result<usize> {
        match self.ports {
            Some(ports @ 1..=MOST_PORTS) => Ok(ports),
            Some(ports) => refuse(format!(
                "the data have {ports} ports, and the limit is {MOST_PORTS}"
            )),
            None => Err(Error::input(
                "nothing tells the number of ports",
                "give the file the extension .s4p or .s2p",
            )),
        }
    }

    fn places(&self, ports: usize) -> Vec<(usize, usize)> {
        let all = (0..ports * ports).map(|i| (i / ports, i % ports));
        match self.part {
            Part::Lower => all.filter(|(row, column)| column <= row).collect(),
            Part::Upper => all.filter(|(row, column)| column >= row).collect(),
            Part::Full if ports == 2 && self.by_columns => {
                all.map(|(row, column)| (column, row)).collect()
            }
            Part::Full => all.collect(),
        }
    }

    fn numbers(&mut self, line: &str) -> Result<bool> {
        let ports = self.ports()?;
        for (index, word) in line.split_whitespace().enumerate() {
            let value = number(word)?;
            if let Some(references) = self.references.as_mut().filter(|it| it.len() < ports) {
                references.push(value);
                continue;
            }
            if self.pending.is_empty() {
                let rises = self
                    .points
                    .last()
                    .is_none_or(|it| value * self.hertz > it.hertz);
                // In version 1, a two-port's noise figures follow at a frequency that falls.
                if !rises
                    && ports == 2
                    && !self.is_version_2
                    && line.split_whitespace().count() == 5
                {
                    return Ok(false);
                } else if index > 0 {
                    return refuse(format!("there are more numbers than {ports} ports need"));
                } else if !(0.0..1e18).contains(&(value * self.hertz)) {
                    return refuse(format!(
                        "the frequency {value} is out of range, or a number before it is missing"
                    ));
                } else if self.points.is_empty() {
                    (self.places, self.is_given) = (self.places(ports), vec![false; ports * ports]);
                }
            }
            self.pending.push(value);
            if self.pending.len() > 2 * self.places.len() {
                self.close_point(ports)?;
            }
        }
        Ok(true)
    }

    fn close_point(&mut self, ports: usize) -> Result<()> {
        let mut entries = vec![Complex64::ZERO; ports * ports];
        for (&(row, column), &[a, b]) in
            self.places.iter().zip(self.pending[1..].as_chunks::<2>().0)
        {
            let wave = match self.form {
                Form::RealImaginary => Complex64::new(a, b),
                Form::MagnitudeAngle => Complex64::from_polar(a, b.to_radians()),
                Form::DecibelAngle => Complex64::from_polar(10_f64.powf(a / 20.0), b.to_radians()),
            };
            if !wave.is_finite() || self.has_waves() && wave.norm() > self.largest {
                return Err(Error::input(
                    format!("S{}{} is far above 1", row + 1, column + 1),
                    "check that the option line says MA, DB or RI as the data are",
                ));
            }
            let images = [row * ports + column, column * ports + row];
            for &place in &images[..1 + usize::from(self.part != Part::Full)] {
                entries[place] = wave;
                self.is_given[place] |= [a, b] != [0.0; 2] && wave.norm() > NOTHING;
            }
        }
        self.points.push(Point {
            hertz: self.pending[0] * self.hertz,
            entries,
            impedances: Vec::new(),
        });
        self.pending.clear();
        Ok(())
    }

    fn has_waves(&self) -> bool {
        !matches!(self.kind, Kind::Impedances | Kind::Admittances)
    }

    /// The ports' references, as the option line or `[Reference]` states them.
    fn stated(&self, ports: usize) -> Result<Vec<f64>> {
        let stated = match (&self.references, &self.resistances[..]) {
            (Some(references), _) => references.clone(),
            (None, []) => vec![50.0; ports],
            (None, [one]) => vec![*one; ports],
            (None, each) => each.to_vec(),
        };
        if stated.len() != ports {
            return refuse(format!(
                "it gives {} reference impedances for {ports} ports",
                stated.len()
            ));
        } else if !stated.iter().all(|it| (1e-3..1e6).contains(it)) {
            return refuse("a reference impedance is out of range");
        }
        Ok(stated)
    }

    /// The S-parameters of `point`: in the `stated` references, or in the first of them if they must be `converted`.
    fn waves(&self, point: Point, stated: &[f64], converted: bool) -> Result<Vec<Complex64>> {
        let (ports, mut entries) = (stated.len(), point.entries);
        if !converted {
            return Ok(entries);
        }
        let own = Vec::from_iter(
            point
                .impedances
                .as_chunks()
                .0
                .iter()
                .map(|&[re, im]| Complex64::new(re, im)),
        );
        let references = match own.len() {
            _ if !self.has_waves() => stated.iter().map(Complex64::from).collect(),
            count if count == ports => own,
            // A whole matrix has them on its diagonal.
            count if count == ports * ports => own.into_iter().step_by(ports + 1).collect(),
            _ => {
                return refuse(format!(
                    "the Port Impedance comment at {} Hz lacks a port, or is missing",
                    point.hertz
                ));
            }
        };
        if !references.iter().all(|it| it.re > 0.0) {
            return refuse(format!(
                "a port's impedance at {} Hz has no resistance",
                point.hertz
            ));
        }
        // Version 1 normalises Z and Y.
        for (place, entry) in entries
            .iter_mut()
            .enumerate()
            .filter(|_| !self.is_version_2 && !self.has_waves())
        {
            let scale = (stated[place / ports] * stated[place % ports]).sqrt();
            *entry *= if self.kind == Kind::Impedances {
                scale
            } else {
                1.0 / scale
            };
        }
        let waves = scattering(&entries, self.kind, &references, stated[0]);
        match waves.iter().all(|it| it.norm() <= self.largest) {
            true => Ok(waves),
            false => refuse(format!(
                "the data at {} Hz are those of no passive part",
                point.hertz
            )),
        }
    }

    fn finish(mut self) -> Result<Network> {
        if !self.pending.is_empty()
            || self
                .stated_count
                .is_some_and(|count| count > self.points.len())
        {
            return refuse("it is cut short");
        } else if self.points.is_empty() {
            return refuse("it holds no data");
        }
        let (stated, mut points, mut remarks) = (
            self.stated(self.ports()?)?,
            std::mem::take(&mut self.points),
            Vec::new(),
        );
        let count = points.len();
        points.order_by(|it| it.hertz);
        points.dedup_by_key(|it| it.hertz);
        if points.len() < count {
            remarks.push(format!(
                "repeats frequencies, of which the first is kept; points left out: {}",
                count - points.len()
            ));
        }
        let is_commented = self.has_waves() && points.iter().any(|it| !it.impedances.is_empty());
        if is_commented {
            remarks.push(format!("refers to the impedances of its Port Impedance comments, from which it is converted to {} ohm", stated[0]));
        }
        let converted = is_commented || !self.has_waves();
        let points = points
            .into_iter()
            .map(|it| Ok((it.hertz, self.waves(it, &stated, converted)?)));
        Ok(Network {
            points: points.collect::<Result<_>>()?,
            absent: (0..self.is_given.len())
                .filter(|it| count > 1 && self.has_waves() && !self.is_given[*it])
                .collect(),
            impedances: if converted {
                vec![stated[0]; stated.len()]
            } else {
                stated
            },
            remarks,
        })
    }
}
