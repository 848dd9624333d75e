//! The operations on single values, as numpy defines them. A value is a word: an integer, a truth
//! value of 0 or 1, or the bits of a float.

#[inline(always)]
pub fn float(word: i64) -> f64 {
    f64::from_bits(word as u64)
}

#[inline(always)]
pub fn word(value: f64) -> i64 {
    value.to_bits() as i64
}

macro_rules! operations {
    (
        integers: $($int:ident($a:pat, $b:pat, $c:pat) => $whole:expr,)*;
        floats: $($real:ident($x:pat, $y:pat) => $value:expr,)*;
        functions: $($function:ident => $method:ident,)*
    ) => {
        /// A tape calls each by this name. Operands that one does not use are 0.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($int,)* $($real,)* $($function,)* }

        impl Op {
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($int) => Some(Self::$int),)*
                    $(stringify!($real) => Some(Self::$real),)*
                    $(stringify!($function) => Some(Self::$function),)*
                    _ => None,
                }
            }

            #[inline]
            pub fn apply(self, [a, b, c]: [i64; 3]) -> i64 {
                match self {
                    $(Self::$int => { let ($a, $b, $c) = (a, b, c); $whole })*
                    $(Self::$real => { let ($x, $y) = (float(a), float(b)); word($value) })*
                    $(Self::$function => word(float(a).$method()),)*
                }
            }
        }
    };
}

operations! {
    integers:
    Add(a, b, _) => a.wrapping_add(b),
    Subtract(a, b, _) => a.wrapping_sub(b),
    Multiply(a, b, _) => a.wrapping_mul(b),
    FloorDivide(a, b, _) => if b == 0 { 0 } else { a.wrapping_div(b) - i64::from(rounds_up(a, b)) },
    Remainder(a, b, _) => if b == 0 { 0 } else { a.wrapping_rem(b) + b * i64::from(rounds_up(a, b)) },
    Power(a, b, _) => power(a, b as u64),
    Min(a, b, _) => a.min(b),
    Max(a, b, _) => a.max(b),
    Abs(a, _, _) => a.wrapping_abs(),
    And(a, b, _) => a & b,
    Or(a, b, _) => a | b,
    Xor(a, b, _) => a ^ b,
    ShiftLeft(a, b, _) => if (0..64).contains(&b) { a << b } else { 0 },
    ShiftRight(a, b, _) => a >> (b as u64).min(63),
    Less(a, b, _) => i64::from(a < b),
    Equal(a, b, _) => i64::from(a == b),
    Where(test, a, b) => if test != 0 { a } else { b },
    Wrap(a, low, high) => (a.wrapping_sub(low) & high.wrapping_sub(low)).wrapping_add(low),
    Index(a, length, _) => (if a < 0 { a.wrapping_add(length) } else { a }).min(length.wrapping_sub(1)).max(0),
    Outside(a, low, high) => i64::from(a < low || a > high),
    AddOverflows(a, b, _) => i64::from(a.checked_add(b).is_none()),
    MultiplyOverflows(a, b, _) => i64::from(a.checked_mul(b).is_none()),
    ToFloat(a, _, _) => word(a as f64),
    ToInteger(a, _, _) => if float(a).abs() < 2f64.powi(63) { float(a) as i64 } else { i64::MIN },
    FloatLess(a, b, _) => i64::from(float(a) < float(b)),
    FloatAtMost(a, b, _) => i64::from(float(a) <= float(b)),
    FloatEqual(a, b, _) => i64::from(float(a) == float(b)),;

    floats:
    FloatAdd(x, y) => x + y,
    FloatSubtract(x, y) => x - y,
    FloatMultiply(x, y) => x * y,
    FloatDivide(x, y) => x / y,
    FloatFloorDivide(x, y) => divided(x, y).0,
    FloatRemainder(x, y) => divided(x, y).1,
    FloatMod(x, y) => x % y,
    FloatPower(x, y) => x.powf(y),
    FloatMin(x, y) => if x < y || x.is_nan() { x } else { y },
    FloatMax(x, y) => if x > y || x.is_nan() { x } else { y },
    Arctan2(x, y) => x.atan2(y),
    Hypot(x, y) => x.hypot(y),
    Copysign(x, y) => x.copysign(y),
    ToSingle(x, _) => f64::from(x as f32),
    Excess(x, _) => if x.is_nan() { f64::INFINITY } else if x > 0.0 { x } else { 0.0 },;

    functions:
    FloatAbs => abs, Floor => floor, Ceil => ceil, Trunc => trunc, Rint => round_ties_even,
    Sqrt => sqrt, Cbrt => cbrt, Exp => exp, Exp2 => exp2, Expm1 => exp_m1,
    Log => ln, Log2 => log2, Log10 => log10, Log1p => ln_1p,
    Sin => sin, Cos => cos, Tan => tan, Arcsin => asin, Arccos => acos, Arctan => atan,
    Sinh => sinh, Cosh => cosh, Tanh => tanh, Arcsinh => asinh, Arccosh => acosh, Arctanh => atanh,
}

/// Whether a division that truncates gives more than the floor.
fn rounds_up(a: i64, b: i64) -> bool {
    a.wrapping_rem(b) != 0 && (a < 0) != (b < 0)
}

fn power(base: i64, exponent: u64) -> i64 {
    let (high, low) = ((exponent >> 32) as u32, exponent as u32);
    let upper = if high == 0 { 1 } else { base.wrapping_pow(1 << 16).wrapping_pow(1 << 16) };
    upper.wrapping_pow(high).wrapping_mul(base.wrapping_pow(low))
}

/// Python's `divmod`, which gives infinity or NaN where Python would raise.
fn divided(x: f64, y: f64) -> (f64, f64) {
    let rest = x % y;
    if y == 0.0 {
        return (x / y, rest);
    }
    let is_across = rest != 0.0 && (rest < 0.0) != (y < 0.0);
    let quotient = ((x - rest) / y - f64::from(is_across)).round();
    let quotient = if quotient == 0.0 { 0f64.copysign(x / y) } else { quotient };
    (quotient, if is_across { rest + y } else { rest.copysign(y) })
}

/// The least and the greatest word that a node can hold.
pub type Range = [i64; 2];
pub const ANY: Range = [i64::MIN, i64::MAX];

/// The hull of exact results, or `ANY` if one of them wraps around.
pub fn hull(values: &[i128]) -> Range {
    let ends = [values.iter().min(), values.iter().max()];
    match ends.map(|end| end.and_then(|&end| i64::try_from(end).ok())) {
        [Some(low), Some(high)] => [low, high],
        _ => ANY,
    }
}

impl Op {
    /// Bounds on its result, from those on its operands.
    pub fn range(self, [a, b, c]: [Range; 3]) -> Range {
        let corners = |f: fn(i128, i128) -> i128| {
            hull(&[0, 1, 2, 3].map(|k| f(a[k / 2].into(), b[k % 2].into())))
        };
        let truth = |is_certain: bool, is_possible: bool| [is_certain.into(), is_possible.into()];
        let (has_no_sign, is_inside) = (a[0] >= 0 && b[0] >= 0, b[0] <= a[0] && a[1] <= c[0]);
        match self {
            Self::Multiply => corners(|x, y| x * y),
            Self::FloorDivide if b[0] > 0 => corners(i128::div_euclid),
            Self::Remainder if b[0] >= 0 => [0, (b[1] - 1).max(0)],
            Self::Power if has_no_sign && b[1] < 64 => {
                a[1].max(1).checked_pow(b[1] as u32).map_or(ANY, |high| [0, high])
            }
            Self::Min => [a[0].min(b[0]), a[1].min(b[1])],
            Self::Max => [a[0].max(b[0]), a[1].max(b[1])],
            Self::Abs if a[0] > i64::MIN => [a[0].max(-a[1]).max(0), a[1].max(-a[0])],
            Self::And if has_no_sign => [0, a[1].min(b[1])],
            Self::Or | Self::Xor if has_no_sign => {
                [0, i64::MAX >> ((a[1] | b[1]).leading_zeros() - 1)]
            }
            Self::ShiftRight if has_no_sign => [0, a[1]],
            Self::Less => truth(a[1] < b[0], a[0] < b[1]),
            Self::Equal => truth(false, a[0] <= b[1] && b[0] <= a[1]),
            Self::Where => [b[0].min(c[0]), b[1].max(c[1])],
            Self::Wrap if b[0] == b[1] && c[0] == c[1] && b[0] <= c[0] => [b[0], c[0]],
            Self::Index => [0, b[1].max(1) - 1],
            Self::Outside => truth(false, !(is_inside && b[0] == b[1])),
            Self::AddOverflows => truth(false, corners(|x, y| x + y) == ANY),
            Self::MultiplyOverflows => truth(false, corners(|x, y| x * y) == ANY),
            Self::FloatLess | Self::FloatAtMost | Self::FloatEqual => [0, 1],
            _ => ANY,
        }
    }

    /// The operand that it hands on unchanged, if their bounds show that.
    pub fn passes_on(self, [a, b, c]: [Range; 3]) -> Option<usize> {
        match self {
            Self::Min if a[1] <= b[0] => Some(0),
            Self::Min if b[1] <= a[0] => Some(1),
            Self::Max if a[0] >= b[1] => Some(0),
            Self::Max if b[0] >= a[1] => Some(1),
            Self::Abs if a[0] >= 0 => Some(0),
            Self::Where if a[0] > 0 => Some(1),
            Self::Where if a == [0, 0] => Some(2),
            Self::Wrap if b[1] <= a[0] && a[1] <= c[0] => Some(0),
            Self::Index if a[0] >= 0 && a[1] < b[0] => Some(0),
            _ => None,
        }
    }

    /// The operation that does the same to whole numbers, and whether its result is a float.
    pub fn on_integers(self) -> Option<(Self, bool)> {
        Some(match self {
            Self::FloatAdd => (Self::Add, true),
            Self::FloatSubtract => (Self::Subtract, true),
            Self::FloatMultiply => (Self::Multiply, true),
            Self::FloatMin => (Self::Min, true),
            Self::FloatMax | Self::Excess => (Self::Max, true),
            Self::FloatAbs => (Self::Abs, true),
            Self::FloatLess => (Self::Less, false),
            Self::FloatEqual => (Self::Equal, false),
            _ => return None,
        })
    }
}
