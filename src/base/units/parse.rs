//! Quantities as people type them.
//!
//! Scaling is done on the decimal digits, so `635um`, `0.635 mm` and `25 mil` are the same `f64`.

use std::str::FromStr;

use super::{Capacitance, Frequency, Impedance, Length, significant};
use crate::base::error::{Error, Result};
use crate::base::sorting::Sorting;
use crate::base::text::{brief, is_blank, is_dash, narrow, nearest, quoted};

/// A unit of `factor * 10^exponent` SI units.
struct Unit {
    symbol: &'static str,
    /// In lower case, without spaces.
    aliases: &'static [&'static str],
    factor: u32,
    exponent: i64,
}

const fn unit(
    symbol: &'static str,
    factor: u32,
    exponent: i64,
    aliases: &'static [&'static str],
) -> Unit {
    Unit {
        symbol,
        aliases,
        factor,
        exponent,
    }
}

/// A value that is this many decades from its example was probably meant in another unit.
const UNLIKELY: f64 = 1.4;

/// A kind of quantity, and the ways to write it.
pub(crate) struct Measure {
    noun: &'static str,
    units: &'static [Unit],
    /// The units offered for a bare number. Where there are none, a bare number is in SI units.
    likely: &'static [&'static str],
    /// A value as a spec would give it.
    pub example: &'static str,
}

/// The copper weight comes last. One ounce a square foot is 35 um by the trade's convention.
#[rustfmt::skip]
const LENGTHS: [Unit; 9] = [
    unit("mm", 1, -3, &["millimeter", "millimeters", "millimetre", "millimetres"]),
    unit("um", 1, -6, &["\u{b5}m", "\u{3bc}m", "micron", "microns", "micrometer", "micrometers",
        "micrometre", "micrometres"]),
    unit("mil", 254, -7, &["mils", "thou"]),
    unit("in", 254, -4, &["inch", "inches", "\"", "\u{2033}"]),
    unit("uin", 254, -10, &["\u{b5}in", "\u{3bc}in", "microinch", "microinches"]),
    unit("nm", 1, -9, &["nanometer", "nanometers", "nanometre", "nanometres"]),
    unit("cm", 1, -2, &["centimeter", "centimeters", "centimetre", "centimetres"]),
    unit("m", 1, 0, &["meter", "meters", "metre", "metres"]),
    unit(OUNCE, 35, -6, &["ounce", "ounces", "oz/ft2", "oz/ft\u{b2}", "ozcu", "ozcopper",
        "ozofcopper"]),
];
const OUNCE: &str = "oz";

pub(crate) static LENGTH: Measure = Measure {
    noun: "a length",
    units: LENGTHS.split_at(LENGTHS.len() - 1).0,
    likely: &["mm", "um", "mil"],
    example: "\"0.635 mm\"",
};
pub(crate) static METAL_THICKNESS: Measure = Measure {
    noun: "a thickness",
    units: &LENGTHS,
    likely: &["um", "mil", OUNCE],
    example: "\"3 um\"",
};
/// Case is ignored, so `mhz` and `mHz` are megahertz: no coupler works at millihertz.
pub(crate) static FREQUENCY: Measure = Measure {
    noun: "a frequency",
    units: &[
        unit("GHz", 1, 9, &["gigahertz"]),
        unit("MHz", 1, 6, &["megahertz"]),
        unit("kHz", 1, 3, &["kilohertz"]),
        unit("Hz", 1, 0, &["hertz"]),
        unit("THz", 1, 12, &["terahertz"]),
    ],
    likely: &["GHz", "MHz", "Hz"],
    example: "\"6 GHz\"",
};
pub(crate) static IMPEDANCE: Measure = Measure {
    noun: "an impedance",
    units: &[unit("ohm", 1, 0, &["ohms", "\u{3c9}"])],
    likely: &[],
    example: "\"50 ohm\"",
};
#[rustfmt::skip]
pub(crate) static SHEET_RESISTANCE: Measure = Measure {
    noun: "a sheet resistance",
    units: &[unit("ohm", 1, 0, &["ohms", "\u{3c9}", "ohm/sq", "ohms/sq", "\u{3c9}/sq", "ohm/square", "ohms/square",
        "\u{3c9}/square", "ohm/\u{25a1}", "ohms/\u{25a1}", "\u{3c9}/\u{25a1}", "ohmpersquare", "ohmspersquare"])],
    ..IMPEDANCE
};
pub(crate) static CAPACITANCE: Measure = Measure {
    noun: "a capacitance",
    units: &[
        unit("pF", 1, -12, &["picofarad", "picofarads"]),
        unit("fF", 1, -15, &["femtofarad", "femtofarads"]),
        unit("nF", 1, -9, &["nanofarad", "nanofarads"]),
        unit(
            "uF",
            1,
            -6,
            &["\u{b5}f", "\u{3bc}f", "microfarad", "microfarads"],
        ),
        unit("F", 1, 0, &["farad", "farads"]),
    ],
    likely: &["pF", "fF"],
    example: "\"0.1 pF\"",
};
pub(crate) static RESISTANCE: Measure = Measure {
    noun: "a resistance",
    units: &[
        unit("ohm", 1, 0, &["ohms", "\u{3c9}", "r"]),
        unit("kohm", 1, 3, &["kohms", "k\u{3c9}", "k"]),
    ],
    ..IMPEDANCE
};
pub(crate) static INDUCTANCE: Measure = Measure {
    noun: "an inductance",
    units: &[
        unit("nH", 1, -9, &["nanohenry", "nanohenries"]),
        unit("pH", 1, -12, &["picohenry", "picohenries"]),
        unit(
            "uH",
            1,
            -6,
            &["\u{b5}h", "\u{3bc}h", "microhenry", "microhenries"],
        ),
        unit("H", 1, 0, &["henry", "henries"]),
    ],
    likely: &["nH", "pH"],
    example: "\"0.2 nH\"",
};
pub(crate) static CONDUCTIVITY: Measure = Measure {
    noun: "a conductivity",
    units: &[unit("S/m", 1, 0, &[]), unit("MS/m", 1, 6, &[])],
    likely: &[],
    example: "\"4.1e7 S/m\"",
};
pub(crate) static DECIBELS: Measure = Measure {
    noun: "a level in decibels",
    units: &[unit("dB", 1, 0, &["decibel", "decibels"])],
    likely: &[],
    example: "\"3 dB\"",
};
pub(crate) static DEGREES: Measure = Measure {
    noun: "an angle",
    units: &[unit(
        "deg",
        1,
        0,
        &["degree", "degrees", "\u{b0}", "\u{ba}"],
    )],
    likely: &[],
    example: "\"3 deg\"",
};
pub(crate) static PERCENT: Measure = Measure {
    noun: "a share of the power",
    units: &[unit("%", 1, 0, &["percent", "pct"])],
    likely: &["%"],
    example: "\"5 %\"",
};
pub(crate) static NUMBER: Measure = Measure {
    noun: "a plain number",
    units: &[],
    likely: &[],
    example: "9.8",
};
pub(crate) static LOSS_TANGENT: Measure = Measure {
    example: "0.002",
    ..NUMBER
};
pub(crate) static FACTOR: Measure = Measure {
    example: "1.5",
    ..NUMBER
};
pub(crate) static COUNT: Measure = Measure {
    example: "201",
    ..NUMBER
};
pub(crate) static FEW: Measure = Measure {
    example: "2",
    ..NUMBER
};
pub(crate) static ROUGHNESS: Measure = Measure {
    likely: &["um", "nm"],
    example: "\"1 um\"",
    ..LENGTH
};

impl Unit {
    fn is(&self, typed: &str) -> bool {
        let lower = typed.trim_end_matches('.').to_lowercase();
        let lower = lower.replace(' ', "");
        self.symbol.eq_ignore_ascii_case(&lower) || self.aliases.contains(&lower.as_str())
    }
}

/// Whether `text` gives a thickness as a weight of copper.
pub(crate) fn is_copper_weight(text: &str) -> bool {
    LENGTHS[LENGTHS.len() - 1].is(split(&plain(text)).1)
}

impl Measure {
    /// The finite value of `text` in SI units.
    pub fn parse(&self, text: &str) -> Result<f64> {
        let cleaned = plain(text);
        let (number, typed_unit) = split(&cleaned);
        let found = || quoted(text);
        let malformed = || {
            Error::input(
                format!("{} is not {}", found(), self.noun),
                format!("write a finite number such as {}", self.example),
            )
        };
        let decimal = match Decimal::parse(number) {
            Ok(decimal) => decimal,
            Err(Flaw::Malformed) => return Err(malformed()),
            Err(Flaw::Ambiguous) => {
                let with = |mark| quoted(&cleaned.replacen(',', mark, 1));
                return Err(Error::input(
                    format!(
                        "{} is ambiguous: its comma may mark decimals or thousands",
                        found()
                    ),
                    format!("write {} or {}", with("."), with("")),
                ));
            }
        };
        let value = if typed_unit.is_empty() {
            let value = decimal.scaled(1, 0);
            if value != 0.0 && !self.likely.is_empty() {
                let ways = self
                    .readings(value)
                    .into_iter()
                    .map(|unit| format!("\"{} {unit}\"", brief(number)));
                return Err(Error::input(
                    format!("{} is ambiguous: {} needs a unit", found(), self.noun),
                    format!("write {}", ways.collect::<Vec<_>>().join(" or ")),
                ));
            }
            value
        } else if let Some(unit) = self.units.iter().find(|unit| unit.is(typed_unit)) {
            decimal.scaled(unit.factor, unit.exponent)
        } else if self.units.is_empty() || typed_unit.contains(|c: char| c.is_ascii_digit()) {
            return Err(malformed());
        } else {
            return Err(self.unknown_unit(typed_unit));
        };
        // Adding zero turns a negative zero into zero.
        value
            .is_finite()
            .then_some(value + 0.0)
            .ok_or_else(malformed)
    }

    /// The units that the bare `number` may be in. If the usual one makes it unlike the example, the likeliest comes first.
    fn readings(&self, number: f64) -> Vec<&'static str> {
        let mut symbols = self.likely.to_vec();
        let typical = self.parse(self.example.trim_matches('"')).unwrap_or(1.0);
        let decades = |unit: &Unit| {
            (number.abs().log10() + f64::from(unit.factor).log10() + unit.exponent as f64
                - typical.log10())
            .abs()
        };
        let offered = self
            .units
            .iter()
            .filter(|it| symbols.contains(&it.symbol) || (it.factor, it.exponent) == (1, 0));
        if self
            .units
            .iter()
            .any(|it| it.symbol == symbols[0] && decades(it) > UNLIKELY)
            && let Some(best) = offered.min_by(|a, b| decades(a).total_cmp(&decades(b)))
        {
            symbols.retain(|it| *it != best.symbol);
            symbols.insert(0, best.symbol);
        }
        symbols
    }

    /// `value` to twelve digits, in the largest decimal unit that keeps it at or above one.
    pub fn show(&self, value: f64) -> String {
        let size = |unit: &Unit| 10_f64.powi(unit.exponent as i32);
        let mut units = Vec::from_iter(
            self.units
                .iter()
                .filter(|unit| unit.factor == 1 && unit.exponent % 3 == 0),
        );
        units.order_by_key(|unit| -unit.exponent);
        let fitting = units
            .iter()
            .find(|unit| value.abs() >= size(unit) * (1.0 - 1e-12));
        match fitting.or(units.last()).filter(|_| value != 0.0) {
            Some(unit) => format!("{} {}", significant(value / size(unit), 12), unit.symbol),
            None => significant(value, 12),
        }
    }

    /// The same, but zero too has a unit.
    pub fn with_unit(&self, value: f64) -> String {
        match self.units.first().filter(|_| value == 0.0) {
            Some(unit) => format!("0 {}", unit.symbol),
            None => self.show(value),
        }
    }

    /// Whether a number needs no unit.
    pub fn takes_bare_numbers(&self) -> bool {
        self.likely.is_empty()
    }

    fn unknown_unit(&self, typed: &str) -> Error {
        let spellings = self.units.iter().flat_map(|unit| {
            let all = std::iter::once(&unit.symbol).chain(unit.aliases);
            all.map(|spelling| (*spelling, unit.symbol))
        });
        let near = nearest(typed, spellings).unwrap_or_default();
        let all: Vec<_> = self.units.iter().map(|unit| unit.symbol).collect();
        Error::input(
            format!("{} is not a unit of {}", quoted(typed), self.noun),
            format!("the nearest is \"{near}\"; write one of {}", all.join(", ")),
        )
    }
}

/// `text` with ASCII for typographic spaces and dashes, and decimals for foils' fractions.
fn plain(text: &str) -> String {
    let ascii = |c| match c {
        c if is_blank(c) => ' ',
        c if is_dash(c) => '-',
        '\u{2019}' => '\'',
        c => narrow(c),
    };
    let text: String = text.chars().map(ascii).collect();
    let text = text.trim();
    let fractions = [
        ("1/2", "0.5"),
        ("\u{bd}", "0.5"),
        ("1/4", "0.25"),
        ("\u{bc}", "0.25"),
    ];
    for (fraction, decimal) in fractions {
        match text.strip_prefix(fraction) {
            Some(rest) if rest.trim_start().starts_with(char::is_alphabetic) => {
                return format!("{decimal} {}", rest.trim_start());
            }
            _ => {}
        }
    }
    text.to_owned()
}

/// The number and the unit of `text`. No unit starts with an `e`.
fn split(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.,_' eE".contains(c));
    let (number, unit) = text.split_at(end.unwrap_or(text.len()));
    (number.trim_end(), unit)
}

enum Flaw {
    Malformed,
    Ambiguous,
}

/// `digits * 10^exponent`, exactly.
struct Decimal {
    negative: bool,
    digits: String,
    exponent: i64,
}

impl Decimal {
    fn parse(text: &str) -> std::result::Result<Self, Flaw> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text).trim_start();
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| Flaw::Malformed)?;
        // The decimal mark is the last point or comma, unless that mark is repeated.
        let mark = mantissa
            .rfind(['.', ','])
            .filter(|&at| !mantissa[..at].contains(&mantissa[at..=at]));
        let (whole, fraction) =
            mark.map_or((mantissa, ""), |at| (&mantissa[..at], &mantissa[at + 1..]));
        let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let groups: Vec<_> = whole.split([',', '.', ' ', '_', '\'']).collect();
        let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
        let in_thousands = leads(groups[0]) && groups[1..].iter().all(|group| group.len() == 3);
        let digits = groups.concat() + fraction;
        if digits.is_empty() || !all_digits(&digits) || (groups.len() > 1 && !in_thousands) {
            return Err(Flaw::Malformed);
        }
        let comma = mark.is_some_and(|at| &mantissa[at..=at] == ",");
        if comma && leads(whole) && fraction.len() == 3 {
            return Err(Flaw::Ambiguous);
        }
        Ok(Self {
            negative: text.starts_with('-'),
            digits,
            exponent: i64::from(exponent) - fraction.len() as i64,
        })
    }

    /// The `f64` nearest to this number times `factor * 10^exponent`.
    fn scaled(&self, factor: u32, exponent: i64) -> f64 {
        let mut carry = 0;
        let mut reversed = Vec::with_capacity(self.digits.len());
        for digit in self.digits.bytes().rev() {
            carry += u32::from(digit - b'0') * factor;
            reversed.push(char::from(b'0' + (carry % 10) as u8));
            carry /= 10;
        }
        let digits: String = reversed.iter().rev().collect();
        let sign = if self.negative { "-" } else { "" };
        let text = format!("{sign}{carry}{digits}e{}", self.exponent + exponent);
        text.parse().unwrap_or(f64::NAN)
    }
}

macro_rules! from_text {
    ($($name:ident: $measure:ident),+) => {$(
        /// Reads a value as a spec gives it. A negative one is refused.
        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                let value = $measure.parse(text)?;
                if value < 0.0 {
                    return Err(Error::input(
                        format!("{} is negative", quoted(text)),
                        format!("write {} of zero or more, such as {}", $measure.noun, $measure.example),
                    ));
                }
                Ok(Self(value))
            }
        }
    )+};
}

from_text!(Length: LENGTH, Frequency: FREQUENCY, Impedance: IMPEDANCE, Capacitance: CAPACITANCE);

/// Reads decibels as a spec does: `0.2`, `0.2 dB` or `0,2dB`.
///
/// # Errors
/// If the text is not a finite number, or has another unit.
pub fn parse_decibels(text: &str) -> Result<f64> {
    DECIBELS.parse(text)
}
