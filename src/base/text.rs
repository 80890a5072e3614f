//! Users' text: reading it however it was saved, showing it safely, and matching it loosely.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};

use super::error::{Error, Result};

/// A file's text, with `\n` line ends.
pub(crate) struct Decoded {
    pub text: String,
    /// The file is not Unicode, and was taken for Windows-1252.
    guessed: bool,
    /// An East Asian encoding that it may be in instead, in which what was read as a backslash is half of a letter.
    pub likelier: Option<&'static str>,
}

impl Decoded {
    /// Whether `part` of the text looks like another code page read as Windows-1252.
    /// Western words seldom have three accents in a row, or a symbol beside an accent.
    pub fn garbles(&self, part: &str) -> bool {
        let odd = |run: &str| match run.chars().count() {
            0 | 1 => false,
            2 => run.starts_with(['\u{c2}', '\u{c3}']) || !run.chars().all(char::is_alphabetic),
            _ => true,
        };
        let mut runs = part.split(|c: char| c.is_ascii());
        self.guessed && runs.any(|run| odd(run) && self.text.contains(run))
    }
}

/// The text of the file or pipe at `path`. At most `limit` bytes are accepted.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Decoded> {
    let name = printable(&path.to_string_lossy());
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", Path::new(&name), &cause))?;
    check_size(&name, bytes.len(), limit)?;
    decode(&bytes).ok_or_else(|| {
        Error::input(
            format!("{name} is not text in UTF-8, UTF-16 or Windows-1252, or is damaged"),
            "check the path, or save the file again as plain text in UTF-8",
        )
    })
}

/// Refuses the input called `name` if its `size` is over `limit`, both in bytes.
pub(crate) fn check_size(name: &str, size: usize, limit: usize) -> Result<()> {
    if size <= limit {
        return Ok(());
    }
    Err(Error::input(
        format!("{name} is over the limit of {} MB", limit as f64 / 1e6),
        "check that it is the right file, or shorten it",
    ))
}

pub(crate) fn decode(bytes: &[u8]) -> Option<Decoded> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    let text = tidy(&text);
    let guessed = encoding == WINDOWS_1252;
    let hides_one = |(encoding, _): &(&'static Encoding, _)| {
        let other = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        other.is_some_and(|it| it.matches('\\').count() < text.matches('\\').count())
    };
    let others = [(SHIFT_JIS, "Shift-JIS"), (BIG5, "Big5"), (GBK, "GBK")];
    let likelier = others
        .into_iter()
        .filter(|_| guessed)
        .find(hides_one)
        .map(|it| it.1);
    (!text.contains('\0')).then_some(Decoded {
        text,
        guessed,
        likelier,
    })
}

/// The encoding of text without a byte-order mark. In UTF-16, half of each ASCII character is zero.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let mostly = |is_ascii: fn(&[u8]) -> bool| {
        4 * bytes.chunks_exact(2).filter(|pair| is_ascii(pair)).count() > bytes.len()
    };
    if mostly(|pair| pair[0] != 0 && pair[1] == 0) {
        UTF_16LE
    } else if mostly(|pair| pair[0] == 0 && pair[1] != 0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// `text` with `\n` line ends, and without a byte-order mark, a DOS end mark or padding.
pub(crate) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0'])
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Whether `c` could move a terminal's cursor or reorder what it shows.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Whether `c` shows as a gap or as nothing.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Whether `c` is a hyphen, or what a word processor makes of one.
pub(crate) fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2014}' | '\u{2212}')
}

/// The ASCII character that `c` is the full-width form of, as East Asian keyboards type it; or `c`.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        c => c,
    }
}

/// `text` with each control character replaced by one harmless character.
pub(crate) fn printable(text: &str) -> String {
    let shown = |c| match c {
        '\t' => ' ',
        c if is_control(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(shown).collect()
}

/// `text` for a message: printable, and cut short if it is long.
pub(crate) fn brief(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", printable(&text[..end])),
        None => printable(text),
    }
}

/// [`brief`], in quotes.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", brief(text))
}

/// The letters and digits of a name, in lower case.
pub(crate) fn folded(name: &str) -> String {
    let kept = name.chars().map(narrow).filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// A name that is at least this like a known one is taken for a slip of the finger.
pub(crate) const SLIP: f64 = 0.6;

/// How alike two names are, from 0 to 1.
pub(crate) fn likeness(a: &str, b: &str) -> f64 {
    let (a, b) = (folded(&brief(a)), folded(&brief(b)));
    (strsim::normalized_damerau_levenshtein(&a, &b) + strsim::jaro_winkler(&a, &b)) / 2.0
}

/// The first of `known` whose name is most like `found`.
pub(crate) fn nearest<'a, T>(
    found: &str,
    known: impl IntoIterator<Item = (&'a str, T)>,
) -> Option<T> {
    let scored = known
        .into_iter()
        .map(|(name, item)| (likeness(found, name), item));
    scored
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, item)| item)
}

/// The item that `found` names, whatever its case and punctuation.
///
/// `names` gives an item's name and then its aliases; `what` is the kind of item, for the refusal.
pub(crate) fn choose<'a, T>(
    found: &str,
    what: &str,
    items: &'a [T],
    names: impl Fn(&T) -> (&'static str, &'static [&'static str]),
) -> Result<&'a T> {
    let spellings = || {
        items.iter().flat_map(|item| {
            let (name, aliases) = names(item);
            let all = std::iter::once(name).chain(aliases.iter().copied());
            all.map(move |spelling| (spelling, item))
        })
    };
    let wanted = folded(found);
    if let Some((_, item)) = spellings().find(|(name, _)| folded(name) == wanted) {
        return Ok(item);
    }
    let holds = |name: &str| wanted.len() > 3 && folded(name).contains(&wanted);
    let near = spellings().filter(|it| likeness(found, it.0) >= SLIP || holds(it.0));
    let near = nearest(found, near).map_or(String::new(), |item| {
        format!("the nearest is \"{}\"; ", names(item).0)
    });
    let all: Vec<_> = items.iter().map(|item| names(item).0).collect();
    Err(Error::input(
        format!("unknown {what} {}", quoted(found)),
        format!("{near}write one of {}", all.join(", ")),
    ))
}

/// The SHA-256 of `bytes`, as `sha256sum` prints it.
pub(crate) fn checksum(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

/// The same for a file, which need not fit in memory.
pub(crate) fn file_checksum(path: &Path) -> io::Result<String> {
    let (mut file, mut sum) = (
        BufReader::with_capacity(1 << 16, File::open(path)?),
        Sha256::new(),
    );
    while let piece @ [_, ..] = file.fill_buf()? {
        let length = piece.len();
        sum.update(piece);
        file.consume(length);
    }
    Ok(hexadecimal(&sum.finalize()))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
