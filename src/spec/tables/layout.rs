//! `[layout]`.

use super::pinout;
use crate::base::units::Length;
use crate::spec::checked::Checked;
use crate::spec::key::Entries;
use crate::spec::launch::{Launch, Revision};
use crate::spec::layer::Layer;
use crate::spec::pinout::{Pinout, PinoutOptions};

pub(in crate::spec) const REVISION_KEY: &str = "layout.launch_revision";

/// What `[layout]` asks for, in metres. `None` leaves the choice to the layout.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LayoutOptions {
    /// The margin of the keep-out beyond the disks' rims.
    pub keepout: Option<f64>,
    /// From the slot's axis to a cell's ports, or to a board's first bends.
    pub feed_length: Option<f64>,
    /// `None` for a cell.
    pub board: Option<BoardOptions>,
    /// `None` for ports at the corners.
    pub pinout: Option<PinoutOptions>,
}

/// What `[layout]` asks of a board.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoardOptions {
    /// Whether the ports are on the left and right edges, and not on the top and bottom ones.
    pub sideways: bool,
    pub port_pitch: Option<f64>,
    pub bend_radius: Option<f64>,
    /// Along x.
    pub width: Option<f64>,
    /// Along y.
    pub height: Option<f64>,
    pub labels: bool,
    pub marks: bool,
    pub launch: LaunchOptions,
}

/// What `[layout]` asks of a board's launches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LaunchOptions {
    pub kind: Launch,
    /// Whether the spec asks for them. If they are only the default, a board that they do not fit goes without.
    pub is_asked: bool,
    /// In the order of [`Self::SIZES`].
    pub sizes: [Option<f64>; 8],
    pub revision: Revision,
    pub thru: bool,
}

impl LaunchOptions {
    pub const NONE: Self = Self {
        kind: Launch::None,
        is_asked: true,
        sizes: [None; 8],
        revision: Revision::Second,
        thru: false,
    };
    pub const SIZES: [&str; 8] = [
        "layout.pad_pitch",
        "layout.pad_width",
        "layout.pad_length",
        "layout.via_diameter",
        "layout.mounting_hole",
        "layout.pin_pad_width",
        "layout.pin_pad_opening",
        "layout.signal_pad_width",
    ];
    /// Places in [`Self::SIZES`].
    pub const PIN: usize = 5;
    pub const OPENING: usize = 6;
    pub const SIGNAL: usize = 7;

    /// Whether they are connectors with a pad for the pin, and with metal up to the board's edge.
    pub fn reach_the_edge(&self) -> bool {
        (self.kind, self.revision) == (Launch::Sma, Revision::Second)
    }
}

impl LayoutOptions {
    pub fn has_launches(&self) -> bool {
        self.board.is_some_and(|it| it.launch.kind != Launch::None)
    }

    pub fn pinout(&self) -> Option<Pinout> {
        self.pinout.map(|options| options.kind)
    }

    /// Those of [`Layer::OPTIONAL`] that it draws on.
    pub fn layers(&self) -> Vec<Layer> {
        let is_drawn = |layer: &Layer| {
            self.pinout()
                .is_some_and(|kind| kind.layers().contains(layer))
                || *layer == Layer::Vias && self.has_launches()
                || *layer == Layer::Launch
                    && self
                        .board
                        .is_some_and(|board| board.launch.reach_the_edge())
        };
        Layer::OPTIONAL.into_iter().filter(is_drawn).collect()
    }
}

/// A lock file that names no launch is from before there were any.
fn launch(keys: &mut Checked<'_>, is_pcb: bool, is_board: bool) -> LaunchOptions {
    let is_lock = keys.number("format") == Some(1.0) || keys.gives("mask_sha256");
    let named = Launch::ALL
        .into_iter()
        .find(|it| keys.choice("layout.launch") == Some(it.name()));
    let usual = if is_pcb && is_board && !is_lock {
        Launch::Sma
    } else {
        Launch::None
    };
    let (kind, thru) = (
        named.unwrap_or(usual),
        keys.flag("layout.thru") == Some(true),
    );
    let given = LaunchOptions::SIZES.into_iter().filter(|it| keys.gives(it));
    let given = given.chain(keys.gives(REVISION_KEY).then_some(REVISION_KEY));
    let given = Vec::from_iter(given.chain(thru.then_some("layout.thru")));
    let is_in_doubt = named.is_none() && keys.mentions("layout.launch");
    for key in given
        .iter()
        .filter(|_| kind == Launch::None && !is_in_doubt)
    {
        keys.refuse(
            key,
            format!("{key} has no effect without a launch"),
            "give a board launch = \"sma\" or \"probe\", or leave the key out",
        );
    }
    let is_first = match keys.number(REVISION_KEY) {
        Some(revision) => revision == 1.0,
        None => keys
            .number("format")
            .map_or(is_lock, |format| format <= 2.0),
    };
    let options = LaunchOptions {
        kind,
        is_asked: named.is_some() || !given.is_empty(),
        sizes: LaunchOptions::SIZES.map(|it| keys.number(it)),
        revision: if is_first {
            Revision::First
        } else {
            Revision::Second
        },
        thru,
    };
    let signal = LaunchOptions::SIZES[LaunchOptions::SIGNAL];
    if is_first && kind != Launch::None && keys.gives(signal) {
        keys.refuse(
            signal,
            format!("{signal} has no effect on a launch of revision 1"),
            "set launch_revision = 2, or leave the key out",
        );
    }
    let has_no_pin = kind != Launch::None && !options.reach_the_edge();
    for key in given
        .into_iter()
        .filter(|key| has_no_pin && key.starts_with("layout.pin_pad"))
    {
        keys.refuse(
            key,
            format!(
                "{key} has no effect: only a connector's launch of revision 2 has a pad for a pin"
            ),
            "set launch = \"sma\" and launch_revision = 2, or leave the key out",
        );
    }
    options
}

pub(in crate::spec) fn read(keys: &mut Checked<'_>, is_pcb: bool) -> Option<LayoutOptions> {
    let is_board = keys.choice("layout.form")? == "board";
    let pinout = pinout::read(keys, is_pcb);
    let is_cornered = keys.choice(pinout::KEY) == Some("corners");
    let mut board = BoardOptions {
        sideways: keys.choice("layout.port_edges")? == "left-right",
        port_pitch: keys.number("layout.port_pitch"),
        bend_radius: keys.number("layout.bend_radius"),
        width: keys.number("layout.board_width"),
        height: keys.number("layout.board_height"),
        labels: keys.flag("layout.labels")?,
        marks: keys.flag("layout.marks")?,
        launch: launch(keys, is_pcb, is_board),
    };
    let asked = [
        ("layout.launch", board.launch.kind != Launch::None),
        ("layout.port_edges", board.sideways && is_cornered),
        (
            "layout.port_pitch",
            board.port_pitch.is_some() && is_cornered,
        ),
        (
            "layout.bend_radius",
            board.bend_radius.is_some() && is_cornered,
        ),
        ("layout.board_width", board.width.is_some()),
        ("layout.board_height", board.height.is_some()),
    ];
    for (key, _) in asked.into_iter().filter(|(_, given)| *given && !is_board) {
        keys.refuse(
            key,
            format!("{key}: only a board has this, and the layout is a cell"),
            "add form = \"board\" to [layout], or leave the key out",
        );
    }
    board.sideways |= pinout.is_some();
    Some(LayoutOptions {
        pinout,
        keepout: keys.number("layout.keepout"),
        feed_length: keys.number("layout.feed_length"),
        board: is_board.then_some(board),
    })
}

pub(in crate::spec) fn entries(options: &LayoutOptions) -> Entries {
    let length =
        |(key, value): (&'static str, Option<f64>)| Some((key, Length(value?).exact().into()));
    let form = options.board.map_or("cell", |_| "board");
    let mut entries = Entries::from_iter([("layout.form", form.into())]);
    entries.extend(length(("layout.keepout", options.keepout)));
    entries.extend(length(("layout.feed_length", options.feed_length)));
    entries.extend(
        options
            .pinout
            .iter()
            .flat_map(|own| pinout::entries(own, options.board.is_some())),
    );
    if let Some(board) = options.board {
        let edges = if board.sideways {
            "left-right"
        } else {
            "top-bottom"
        };
        entries.extend([("layout.port_edges", edges.into())]);
        let lengths = [
            ("layout.port_pitch", board.port_pitch),
            ("layout.bend_radius", board.bend_radius),
            ("layout.board_width", board.width),
            ("layout.board_height", board.height),
        ];
        entries.extend(lengths.into_iter().filter_map(length));
        entries.extend([
            ("layout.labels", board.labels.into()),
            ("layout.marks", board.marks.into()),
            ("layout.launch", board.launch.kind.name().into()),
        ]);
        entries.extend(
            LaunchOptions::SIZES
                .into_iter()
                .zip(board.launch.sizes)
                .filter_map(length),
        );
        entries.extend(
            options
                .has_launches()
                .then(|| {
                    [
                        ("layout.thru", board.launch.thru.into()),
                        (REVISION_KEY, (board.launch.revision as i64).into()),
                    ]
                })
                .into_iter()
                .flatten(),
        );
    }
    entries
}
