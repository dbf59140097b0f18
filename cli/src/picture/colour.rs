//! A colour, which prints as `#rrggbb`.

use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub struct Colour(pub u32);

impl Colour {
    /// The hue is in degrees, and the others are fractions.
    pub fn from_hsl(hue: f64, saturation: f64, lightness: f64) -> Self {
        let reach = saturation * lightness.min(1.0 - lightness);
        let channel = |offset: f64| {
            let turn = (offset + hue / 30.0) % 12.0;
            let level = lightness - reach * (turn - 3.0).min(9.0 - turn).clamp(-1.0, 1.0);
            (level * 255.0).round() as u32
        };
        Self(channel(0.0) << 16 | channel(8.0) << 8 | channel(4.0))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}
