//! The JSON Schema of a spec, from the table of keys.

use serde_json::{Map, Value, json};

use super::key::Key;
use super::materials::{METALS, SUBSTRATES};
use super::model::Model;
use super::validated::Spec;
use super::value::{Kind, Range, WEAKEST};
use super::{key_table, keys, part_table};
use crate::coupler::synthesis::Compensation;

/// A number, and something that could be its unit. The program itself checks the rest.
const QUANTITY: &str = "[0-9\u{bc}\u{bd}]";

impl Spec {
    /// The JSON Schema of a spec or a library file, for completion in editors.
    pub fn json_schema() -> String {
        format!("{:#}\n", schema())
    }
}

/// For editors: it offers each key and name in its usual spelling, though a spec may use others.
fn schema() -> Value {
    let mut properties = properties(keys::in_table(""), value);
    for table in keys::tables() {
        properties.insert(
            table.to_owned(),
            object(self::properties(keys::in_table(table), value)),
        );
    }
    properties.insert(part_table::TABLE.to_owned(), parts());
    let mut library = self::properties(
        key_table::all().filter(|key| Key::named(key.name()).is_ok_and(|it| it.path == key.path)),
        varied,
    );
    library.insert(
        "rows".to_owned(),
        json!({
            "type": "string",
            "description": "A CSV file with one coupler a row, and keys as column names.",
        }),
    );
    for table in keys::tables() {
        let inner = object(self::properties(keys::in_table(table), varied));
        library.insert(
            table.to_owned(),
            Key::named(table).map_or(
                inner.clone(),
                |key| json!({ "anyOf": [inner, varied(key)] }),
            ),
        );
    }
    // Other keys may be named with their tables.
    properties.insert(
        "library".to_owned(),
        json!({ "type": "object", "properties": library }),
    );
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "deronde spec",
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
    })
}

fn parts() -> Value {
    let mut part = object(properties(part_table::KEYS.iter(), value));
    for (name, example) in [
        ("ports", json!(["P5", "P6"])),
        ("file", json!("amplifier.s2p")),
    ] {
        part["properties"][name]["examples"] = json!([example]);
    }
    let port = json!({ "type": ["string", "integer"], "pattern": "[0-9]", "minimum": 1 });
    let ports = &mut part["properties"]["ports"];
    (ports["type"], ports["items"], ports["minItems"]) =
        (json!(["array", "string", "integer"]), port, json!(1));
    part["required"] = json!(["ports"]);
    json!({ "type": "object", "description": "What is mounted on the mask's ports, by name.", "additionalProperties": part })
}

fn properties(
    keys: impl Iterator<Item = &'static Key>,
    schema: fn(&Key) -> Value,
) -> Map<String, Value> {
    keys.map(|key| (key.name().to_owned(), schema(key)))
        .collect()
}

fn object(properties: Map<String, Value>) -> Value {
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn quantity(range: Range) -> Value {
    let (minimum, maximum) = if range.measure.takes_bare_numbers() {
        (range.least, range.most)
    } else {
        (0.0, 0.0)
    };
    let mut schema = json!({
        "type": ["string", "number"],
        "pattern": QUANTITY,
        "minimum": minimum,
        "maximum": maximum,
    });
    if !(range.least..=range.most).contains(&minimum) {
        schema = json!({ "type": "string", "pattern": QUANTITY });
    }
    schema
}

fn value(key: &Key) -> Value {
    let names = |names: &mut dyn Iterator<Item = &str>| json!({ "enum": Vec::from_iter(names) });
    let mut schema = match key.kind {
        Kind::Quantity(range) | Kind::Tolerance(range) => quantity(range),
        Kind::Count(range) => {
            json!({ "type": "integer", "minimum": range.least, "maximum": range.most })
        }
        Kind::Band(range) => {
            json!({ "type": "array", "items": quantity(range), "minItems": 2, "maxItems": 2 })
        }
        Kind::Coupling => {
            json!({
                "type": ["string", "number"],
                "pattern": "[0-9]|^equal$",
                "minimum": -WEAKEST,
                "maximum": WEAKEST,
            })
        }
        Kind::Name => json!({ "type": "string", "minLength": 1 }),
        Kind::Layer => json!({ "type": ["string", "integer"] }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Choice(all) => names(&mut all.iter().copied()),
        Kind::Model => names(&mut Model::ALL.iter().map(|it| it.name())),
        Kind::Compensation => names(&mut Compensation::ALL.iter().map(|it| it.name())),
        Kind::Substrate => names(&mut SUBSTRATES.iter().map(|it| it.name)),
        Kind::Metal => names(&mut METALS.iter().map(|it| it.name)),
    };
    let allowed = match key.kind {
        Kind::Quantity(range) | Kind::Count(range) | Kind::Band(range) | Kind::Tolerance(range) => {
            format!(" From {}.", range.words)
        }
        _ => String::new(),
    };
    schema["description"] =
        format!("{}{}.{allowed}", key.doc[..1].to_uppercase(), &key.doc[1..]).into();
    schema["examples"] = json!([typed(&key.kind.example())]);
    if let Some(default) = key.default {
        schema["default"] = typed(default);
    }
    schema
}

/// What follows the `=` in a spec, as JSON.
fn typed(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or(text.into())
}

/// A key under `[library]`: one value, a list, or a range.
fn varied(key: &Key) -> Value {
    let one = value(key);
    let mut forms = vec![
        json!({ "type": "array", "items": one, "minItems": 1 }),
        one.clone(),
    ];
    if key.kind.measure().is_some() {
        let parts = json!({
            "from": one,
            "to": one,
            "step": { "type": ["string", "number"] },
            "count": { "type": "integer", "minimum": 1 },
        });
        forms.push(json!({ "type": "object", "properties": parts }));
    }
    json!({ "description": one["description"], "anyOf": forms })
}
