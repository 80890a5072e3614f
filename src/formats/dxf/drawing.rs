//! The text of a DXF R12 file. Lock files promise its bytes, down to the header's unused defaults.

use std::fmt::Write;

use crate::formats::layers::style;
use crate::spec::Layer;

/// The header and the tables, as words of `code=value`.
const HEAD: &str = include_str!("../../../templates/r12.dxf.txt");
/// The handles that the header counts for the records of [`HEAD`]. None is written.
const HEAD_HANDLES: usize = 17;
/// The window that opens on the drawing, as a multiple of the drawing's size.
const VIEW_MARGIN: f64 = 1.2;

/// In the drawing's unit.
#[derive(Clone, Copy)]
pub(super) struct Location {
    pub x: f64,
    pub y: f64,
}

/// A block or the entities of a drawing.
#[derive(Default)]
pub(super) struct Groups {
    text: String,
    handles: usize,
    /// Those that count only outside a block.
    ends: usize,
}

/// With twelve decimals at most, and one at least.
fn real(value: f64) -> String {
    let mut digits = format!("{value:.12}");
    let needed = digits.trim_end_matches('0');
    digits.truncate(needed.len() + usize::from(needed.ends_with('.')));
    digits
}

impl Groups {
    /// R12 is ASCII. A caret stands before a control character's letter, and so needs a blank after itself.
    fn group(&mut self, code: &str, value: &str) -> &mut Self {
        let is_short = matches!(code.parse(), Ok(60..80 | 170..180));
        let padding = if is_short {
            6_usize.saturating_sub(value.len())
        } else {
            0
        };
        // Writing to a `String` cannot fail.
        let _ = write!(self.text, "{code:>3}\r\n{:padding$}", "");
        for letter in value.chars() {
            match letter {
                '^' => self.text.push_str("^ "),
                '\0'..' ' => self.text.extend(['^', char::from(letter as u8 + b'@')]),
                ' '..='\x7f' => self.text.push(letter),
                _ => self.text += &format!("\\U+{:04X}", u32::from(letter)),
            }
        }
        self.text.push_str("\r\n");
        self
    }

    fn words(&mut self, words: &str) -> &mut Self {
        for (code, value) in words.split_whitespace().filter_map(|it| it.split_once('=')) {
            self.group(code, value);
        }
        self
    }

    fn record(&mut self, kind: &str, layer: &str) -> &mut Self {
        self.handles += 1;
        self.group("0", kind).group("8", layer)
    }

    fn at(&mut self, Location { x, y }: Location) -> &mut Self {
        self.group("10", &real(x))
            .group("20", &real(y))
            .group("30", "0.0")
    }

    /// A closed polyline of zero width. Each vertex comes with the bulge of the side that leaves it.
    pub fn closed(&mut self, layer: &str, vertices: impl IntoIterator<Item = (Location, f64)>) {
        self.record("POLYLINE", layer)
            .words("66=1 10=0.0 20=0.0 30=0.0 70=1");
        for (location, bulge) in vertices {
            self.record("VERTEX", layer).at(location);
            if bulge != 0.0 {
                self.group("42", &real(bulge));
            }
            self.words("70=0 50=0.0");
        }
        self.group("0", "SEQEND").group("8", layer).ends += 1;
    }

    pub fn text(&mut self, layer: &str, text: &str, location: Location, height: f64) {
        self.record("TEXT", layer)
            .at(location)
            .group("40", &real(height))
            .group("1", text);
    }

    pub fn insert(&mut self, block: &str, location: Location) {
        self.record("INSERT", "0")
            .group("2", block)
            .at(location)
            .words("210=0.0 220=0.0 230=1.0")
            .ends += 1;
    }

    /// The file of these entities, which opens on the `extents`. Each of the `layers` has the colour of a mask's layer.
    pub fn file<'a>(
        &self,
        layers: impl IntoIterator<Item = (&'a str, Layer)>,
        block: Option<(&str, Self)>,
        [min, max]: [Location; 2],
    ) -> Vec<u8> {
        let layers = Vec::from_iter(layers);
        let in_block = block.as_ref().map_or(0, |(_, it)| it.handles + 2);
        let handles = HEAD_HANDLES + layers.len() + in_block + self.handles + self.ends;
        let mut head = HEAD.replace("{next_handle}", &format!("{handles:X}"));
        for (name, value) in [
            ("{min_x}", min.x),
            ("{min_y}", min.y),
            ("{max_x}", max.x),
            ("{max_y}", max.y),
            ("{center_x}", (min.x + max.x) / 2.0),
            ("{center_y}", (min.y + max.y) / 2.0),
            ("{view}", VIEW_MARGIN * (max.x - min.x).max(max.y - min.y)),
        ] {
            head = head.replace(name, &real(value));
        }
        let (before, after) = head
            .split_once("{layers}")
            .expect("the template has a place for the layers");
        let mut file = Self::default();
        file.words(before);
        for (name, layer) in layers {
            let color = style(layer).dxf_color;
            file.words("0=LAYER")
                .group("2", name)
                .words(&format!("70=0 62={color} 6=CONTINUOUS"));
        }
        file.words(after);
        if let Some((name, block)) = block {
            file.words("0=SECTION 2=BLOCKS 0=BLOCK 8=0")
                .group("2", name);
            file.words("70=0 10=0.0 20=0.0 30=0.0")
                .group("3", name)
                .words("1=")
                .text += &block.text;
            file.words("0=ENDBLK 8=0 0=ENDSEC");
        }
        file.words("0=SECTION 2=ENTITIES").text += &self.text;
        file.words("0=ENDSEC 0=EOF");
        file.text.into_bytes()
    }
}

#[test]
fn any_text_stays_one_line_of_ascii() {
    let mut groups = Groups::default();
    groups.group("1", "a^b\r\n5 \u{b5}m");
    assert_eq!(groups.text, "  1\r\na^ b^M^J5 \\U+00B5m\r\n");
}
