use std::fmt;

use serde::{Serialize, Serializer};

/// How many or how much. Whole numbers are exact up to `u64::MAX`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity(Number);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Number {
    Whole(u64),
    Real(f64),
}

impl Quantity {
    pub(crate) const ZERO: Self = Self::whole(0);
    pub(crate) const ONE: Self = Self::whole(1);

    pub(crate) const fn whole(count: u64) -> Self {
        Self(Number::Whole(count))
    }

    pub(crate) fn new(number: f64) -> Self {
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        if number.fract() == 0.0 && (0.0..=EXACT).contains(&number) {
            Self(Number::Whole(number as u64))
        } else {
            Self(Number::Real(number))
        }
    }

    /// The exact count, unless the quantity has a fraction or is too large.
    pub fn as_u64(self) -> Option<u64> {
        match self.0 {
            Number::Whole(count) => Some(count),
            Number::Real(_) => None,
        }
    }

    /// The nearest floating-point number.
    pub fn as_f64(self) -> f64 {
        match self.0 {
            Number::Whole(count) => count as f64,
            Number::Real(amount) => amount,
        }
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        self.combine(other, u64::checked_add, |a, b| a + b)
    }

    #[inline]
    pub(crate) fn times(self, other: Self) -> Self {
        self.combine(other, u64::checked_mul, |a, b| a * b)
    }

    #[inline]
    fn combine(
        self,
        other: Self,
        exact: impl Fn(u64, u64) -> Option<u64>,
        real: impl Fn(f64, f64) -> f64,
    ) -> Self {
        if let (Number::Whole(a), Number::Whole(b)) = (self.0, other.0)
            && let Some(count) = exact(a, b)
        {
            return Self(Number::Whole(count));
        }
        Self::new(real(self.as_f64(), other.as_f64()))
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Number::Whole(count) => fmt::Display::fmt(&count, f),
            Number::Real(amount) if amount.abs() >= 1e19 => fmt::LowerExp::fmt(&amount, f),
            Number::Real(amount) => fmt::Display::fmt(&amount, f),
        }
    }
}

impl Serialize for Quantity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Number::Whole(count) => serializer.serialize_u64(count),
            Number::Real(amount) => serializer.serialize_f64(amount),
        }
    }
}
