//! The types of GDSII's records, and its real numbers.

pub(super) const HEADER: u8 = 0x00;
pub(super) const BGNLIB: u8 = 0x01;
pub(super) const LIBNAME: u8 = 0x02;
pub(super) const UNITS: u8 = 0x03;
pub(super) const ENDLIB: u8 = 0x04;
pub(super) const BGNSTR: u8 = 0x05;
pub(super) const STRNAME: u8 = 0x06;
pub(super) const ENDSTR: u8 = 0x07;
pub(super) const BOUNDARY: u8 = 0x08;
pub(super) const PATH: u8 = 0x09;
pub(super) const SREF: u8 = 0x0a;
pub(super) const AREF: u8 = 0x0b;
pub(super) const TEXT: u8 = 0x0c;
pub(super) const LAYER: u8 = 0x0d;
pub(super) const DATATYPE: u8 = 0x0e;
pub(super) const WIDTH: u8 = 0x0f;
pub(super) const XY: u8 = 0x10;
pub(super) const ENDEL: u8 = 0x11;
pub(super) const SNAME: u8 = 0x12;
pub(super) const COLROW: u8 = 0x13;
pub(super) const NODE: u8 = 0x15;
pub(super) const TEXTTYPE: u8 = 0x16;
pub(super) const PRESENTATION: u8 = 0x17;
pub(super) const STRING: u8 = 0x19;
pub(super) const STRANS: u8 = 0x1a;
pub(super) const MAG: u8 = 0x1b;
pub(super) const ANGLE: u8 = 0x1c;
pub(super) const PATHTYPE: u8 = 0x21;
pub(super) const BOX: u8 = 0x2d;
pub(super) const BOXTYPE: u8 = 0x2e;
pub(super) const BGNEXTN: u8 = 0x30;
pub(super) const ENDEXTN: u8 = 0x31;
/// The last record type of the format.
pub(super) const LAST: u8 = 0x3b;

/// An eight-byte real: a sign, a power of sixteen in excess 64, and a fraction.
pub(super) fn real(bytes: [u8; 8]) -> f64 {
    let fraction = (u64::from_be_bytes(bytes) & ((1 << 56) - 1)) as f64;
    let size = libm::scalbn(fraction, 4 * (i32::from(bytes[0] & 0x7f) - 64) - 56);
    if bytes[0] & 0x80 == 0 { size } else { -size }
}

/// The inverse of [`real`], which is exact for any size in a mask.
pub(super) fn real_bytes(value: f64) -> [u8; 8] {
    if value == 0.0 {
        return [0; 8];
    }
    let power = (libm::frexp(value).1 + 3).div_euclid(4);
    let mut bytes = (libm::scalbn(value.abs(), 56 - 4 * power) as u64).to_be_bytes();
    bytes[0] = (power + 64) as u8 | u8::from(value < 0.0) << 7;
    bytes
}

#[test]
fn reals_are_those_of_another_library_and_read_back() {
    let mut random = fastrand::Rng::with_seed(1);
    let heights = (0..2000).map(|_| f64::from(random.i32(..) >> random.u32(..31)) / 1e3);
    for value in heights.chain([1e-9, 1e-3, 0.0625, 1.0, 16.0, 256.0, 4096.0]) {
        assert_eq!(
            real_bytes(value),
            gds21::GdsFloat64::encode(value).to_be_bytes(),
            "{value}"
        );
        assert_eq!(real(real_bytes(value)), value);
    }
}
