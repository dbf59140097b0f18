/// Folds `value` into `state` so that every bit of both reaches every bit of the result.
/// Sums of results are good digests of sets. It is not cryptographic.
#[inline]
pub fn mix(state: u64, value: u64) -> u64 {
    fn scramble(mut bits: u64) -> u64 {
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }
    scramble(scramble(state.wrapping_add(0x9e37_79b9_7f4a_7c15)) ^ value)
}
