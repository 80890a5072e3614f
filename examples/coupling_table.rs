//! Prints the widths of couplers from 3 to 10 dB on alumina: `cargo run --example coupling_table`.

use deronde::{Frequency, Length, Model, Spec};

fn main() -> deronde::Result<()> {
    for coupling in [3.0, 6.0, 10.0] {
        let spec = Spec::builder()
            .frequency(Frequency::from_ghz(6.0))
            .coupling_db(coupling)
            .permittivity(9.8)
            .height(Length::from_mm(0.635))
            .model(Model::ClosedForm)
            .build()?;
        let design = deronde::design(&spec)?;
        let (strip, slot) = (
            design.geometry().strip_width(),
            design.geometry().slot_width(),
        );
        println!(
            "{:5.2} dB: strip {strip}, slot {slot}",
            design.center().coupling_db()
        );
    }
    Ok(())
}

#[test]
fn runs() {
    assert_eq!(main(), Ok(()));
}
