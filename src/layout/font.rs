//! A stencil font of square cells. No letter has a hole, and no two cells meet only at a corner,
//! so every stroke and every gap is at least one cell wide.

use std::collections::{BTreeMap, BTreeSet};

use super::shape::{Point, Polygon};

/// From one letter to the next, in cells.
const ADVANCE: i32 = 6;
const HEIGHT: i32 = 7;
/// What stands for a character that the font lacks.
const PLACEHOLDER: &str = "..... ##### ##### ##### ##### ##### .....";
/// What ends a text that was cut short.
const ELLIPSIS: &str = "..... ..... ..... ..... ..... ..... #.#.#";

/// Each letter's rows, from the top.
#[rustfmt::skip]
const LETTERS: &[(char, &str)] = &[
    ('A', "##### #...# #...# #.### #...# #...# #...#"),
    ('B', "####. #..#. #..#. #.### #...# #...# ###.#"),
    ('C', "##### #.... #.... #.... #.... #.... #####"),
    ('D', "####. #..## #...# #...# #...# #..## #.##."),
    ('E', "##### #.... #.... ####. #.... #.... #####"),
    ('F', "##### #.... #.... ####. #.... #.... #...."),
    ('G', "##### #.... #.... #..## #...# #...# #####"),
    ('H', "#...# #...# #...# ##### #...# #...# #...#"),
    ('I', ".###. ..#.. ..#.. ..#.. ..#.. ..#.. .###."),
    ('J', "....# ....# ....# ....# #...# #...# #####"),
    ('K', "#..## #.##. #.#.. ###.. #.#.. #.##. #..##"),
    ('L', "#.... #.... #.... #.... #.... #.... #####"),
    ('M', "##### #.#.# #.#.# #.#.# #...# #...# #...#"),
    ('N', "###.# #.#.# #.#.# #.#.# #.#.# #.#.# #.###"),
    ('O', "##.## #...# #...# #...# #...# #...# ##.##"),
    ('P', "##### #...# #...# #.### #.... #.... #...."),
    ('Q', "##.## #...# #...# #...# #...# ##### ...#."),
    ('R', "##### #...# #...# #.### #..#. #..## #...#"),
    ('S', ".#### ##... #.... ##### ....# ...## ####."),
    ('T', "##### ..#.. ..#.. ..#.. ..#.. ..#.. ..#.."),
    ('U', "#...# #...# #...# #...# #...# #...# #####"),
    ('V', "#...# #...# #...# ##.## .#.#. .###. ..#.."),
    ('W', "#...# #...# #...# #.#.# #.#.# #.#.# #####"),
    ('X', "#...# ##.## .###. ..#.. .###. ##.## #...#"),
    ('Y', "#...# #...# #...# ##### ..#.. ..#.. ..#.."),
    ('Z', "##### ...## ..##. .##.. ##... #.... #####"),
    ('0', "##.## #...# #...# #.#.# #...# #...# ##.##"),
    ('1', ".##.. ..#.. ..#.. ..#.. ..#.. ..#.. #####"),
    ('2', "##### ....# ....# ##### #.... #.... #####"),
    ('3', "##### ....# ....# .#### ....# ....# #####"),
    ('4', "#...# #...# #...# ##### ....# ....# ....#"),
    ('5', "##### #.... #.... ##### ....# ....# #####"),
    ('6', "####. #.... #.... ##### #...# #...# ##.##"),
    ('7', "##### ....# ....# ...## ...#. ...#. ...#."),
    ('8', "##.## #...# #...# ##### #...# #...# ##.##"),
    ('9', "##.## #...# #...# ##### ....# ....# .####"),
    (' ', "..... ..... ..... ..... ..... ..... ....."),
    ('-', "..... ..... ..... .###. ..... ..... ....."),
    ('_', "..... ..... ..... ..... ..... ..... #####"),
    ('.', "..... ..... ..... ..... ..... .##.. .##.."),
    (',', "..... ..... ..... ..... .##.. .##.. ..#.."),
    ('+', "..... ..#.. ..#.. ##### ..#.. ..#.. ....."),
    ('/', "....# ...## ..##. ..#.. .##.. ##... #...."),
    ('(', "..##. .##.. .#... .#... .#... .##.. ..##."),
    (')', ".##.. ..##. ...#. ...#. ...#. ..##. .##.."),
];

/// Filled cells in a box, by their lower left corners.
pub(super) struct Cells {
    filled: BTreeSet<(i32, i32)>,
    size: (i32, i32),
}

impl Cells {
    /// Rows from the top with spaces between them, in which `#` is a filled cell.
    pub fn picture(rows: &str) -> Self {
        let mut cells = Self {
            filled: BTreeSet::new(),
            size: (0, 0),
        };
        for (y, row) in (0..).zip(rows.rsplit(' ')) {
            let filled = (0..).zip(row.chars()).filter(|(_, cell)| *cell == '#');
            cells.filled.extend(filled.map(|(x, _)| (x, y)));
            cells.size = (row.len() as i32, y + 1);
        }
        cells
    }

    pub fn square(side: i32) -> Self {
        let filled = (0..side).flat_map(|x| (0..side).map(move |y| (x, y)));
        Self {
            filled: filled.collect(),
            size: (side, side),
        }
    }

    /// The outlines. `place` takes cells to the right of the box's middle, and above it.
    pub fn polygons(&self, place: impl Fn(f64, f64) -> Point) -> Vec<Polygon> {
        // Every bare side of a cell, with the cell on its left.
        let mut next = BTreeMap::new();
        for &(x, y) in &self.filled {
            let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)];
            let neighbors = [(x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y)];
            for side in (0..4).filter(|&side| !self.filled.contains(&neighbors[side])) {
                next.insert(corners[side], corners[(side + 1) % 4]);
            }
        }
        let from_middle = |at: i32, size: i32| f64::from(2 * at - size) / 2.0;
        let mut polygons = Vec::new();
        while let Some((&start, _)) = next.first_key_value() {
            let (mut at, mut points) = (start, Vec::new());
            while let Some(to) = next.remove(&at) {
                points.push(place(
                    from_middle(at.0, self.size.0),
                    from_middle(at.1, self.size.1),
                ));
                at = to;
            }
            polygons.push(Polygon::through(points));
        }
        polygons
    }
}

/// How many letters fit in this many cells.
pub(super) fn letters_in(cells: f64) -> usize {
    ((cells + 1.0) / f64::from(ADVANCE)) as usize
}

/// `text` in capitals, cut short to at most `most` letters.
pub(super) fn line(text: &str, most: usize) -> Cells {
    let letter = |c: char| {
        LETTERS
            .iter()
            .find(|(known, _)| *known == c.to_ascii_uppercase())
    };
    let mut pictures: Vec<_> = text
        .chars()
        .map(|c| letter(c).map_or(PLACEHOLDER, |it| it.1))
        .collect();
    if pictures.len() > most {
        pictures.truncate(most);
        if let Some(last) = pictures.last_mut() {
            *last = ELLIPSIS;
        }
    }
    let size = (pictures.len() as i32 * ADVANCE - 1, HEIGHT);
    let moved = |(index, picture): (i32, &str)| {
        let cells = Cells::picture(picture).filled.into_iter();
        cells.map(move |(x, y)| (x + index * ADVANCE, y))
    };
    Cells {
        filled: (0..).zip(pictures).flat_map(moved).collect(),
        size,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::tests::assert_simple;

    #[test]
    fn letters_differ_and_have_neither_holes_nor_touching_corners() {
        let pictures = LETTERS.iter().map(|it| it.1).chain([PLACEHOLDER, ELLIPSIS]);
        assert_eq!(
            pictures.clone().collect::<BTreeSet<_>>().len(),
            LETTERS.len() + 2
        );
        for picture in pictures {
            let cells = Cells::picture(picture);
            assert_eq!((cells.size, picture.len()), ((5, 7), 41));
            let has = |x, y| cells.filled.contains(&(x, y));
            for &(x, y) in &cells.filled {
                for side in [-1, 1] {
                    let joined = has(x + side, y) || has(x, y + 1);
                    assert!(!has(x + side, y + 1) || joined, "{picture}");
                }
            }
            // A hole would come out clockwise.
            for polygon in cells.polygons(|x, y| Point::new((2.0 * x) as i32, (2.0 * y) as i32)) {
                assert_simple(polygon.points());
            }
        }
    }

    #[test]
    fn long_text_is_cut_and_unknown_characters_are_blocks() {
        assert_eq!(line("ab", 2).filled, line("AB", 9).filled);
        assert_eq!(line("耦", 1).filled, Cells::picture(PLACEHOLDER).filled);
        assert_eq!(line("ab", 1).filled, Cells::picture(ELLIPSIS).filled);
        assert_eq!(line(&"x".repeat(200), letters_in(58.0)).size, (53, 7));
    }
}
